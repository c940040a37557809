"""An interior-point method made for these programs, and Clarabel as its reference."""
