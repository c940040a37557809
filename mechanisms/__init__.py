"""Ground, openings and limit-analysis solvers: arrays in, arrays out. Knows no probability."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._ground import Envelope, Ground, Layer, Water, dilatancy_from_angle
from ._opening import Opening
from ._safety import NoSafetyFactor, safety_factor
from ._solution import Block, Solution, SolveError, Status

if TYPE_CHECKING:
    from ._roof import roof, roof_block

# Solvers load on first use, so that reading a study costs no import of Numba or Matplotlib.
_LAZY = {
    "roof": "._roof",
    "roof_block": "._roof",
}

__all__ = [
    "Block",
    "Envelope",
    "Ground",
    "Layer",
    "NoSafetyFactor",
    "Opening",
    "Solution",
    "SolveError",
    "Status",
    "Water",
    "dilatancy_from_angle",
    "roof",
    "roof_block",
    "safety_factor",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_LAZY[name], __name__), name)
