"""How the surface moves."""
