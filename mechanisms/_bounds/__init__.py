"""Finite element limit analysis in plane strain. docs/bounds.md gives the method."""
