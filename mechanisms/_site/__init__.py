"""Ground, water and openings, and the kernels' tables of them."""
