"""A heading in three dimensions: its tetrahedra, and equilibrium and yield on them."""
