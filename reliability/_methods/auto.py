"""FORM, checked by sampling."""

from .form import run

__all__ = ["run"]
