"""Equilibrium and yield on a mesh, as a cone program."""
