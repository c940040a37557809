"""For a costly solver with gradients: a surface of its tangent planes, checked and corrected by fresh solves.

docs/methods.md gives the method.
"""
