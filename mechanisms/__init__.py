"""Ground, openings and limit-analysis solvers: arrays in, arrays out. Knows no probability."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._ground import Envelope, Ground, Layer, Water, dilatancy_from_angle
from ._opening import Opening
from ._safety import NoSafetyFactor, safety_factor
from ._solution import Block, Solution, SolveError, Status
from ._trough import GaussianTrough, Movement, StochasticTrough, Trough

if TYPE_CHECKING:
    from ._bounds import Bound, Bounds, HeldMesh, face_fe, section_fe
    from ._face import face, face_block
    from ._roof import roof, roof_block
    from ._roof_3d import roof_3d, roof_3d_block

# Solvers load on first use, so that reading a study costs no import of Numba or Matplotlib.
_LAZY = {
    "Bound": "._bounds",
    "Bounds": "._bounds",
    "HeldMesh": "._bounds",
    "section_fe": "._bounds",
    "face_fe": "._bounds",
    "face": "._face",
    "face_block": "._face",
    "roof": "._roof",
    "roof_block": "._roof",
    "roof_3d": "._roof_3d",
    "roof_3d_block": "._roof_3d",
}

__all__ = [
    "Block",
    "Bound",
    "Bounds",
    "Envelope",
    "GaussianTrough",
    "Ground",
    "HeldMesh",
    "Layer",
    "Movement",
    "NoSafetyFactor",
    "Opening",
    "Solution",
    "SolveError",
    "Status",
    "StochasticTrough",
    "Trough",
    "Water",
    "dilatancy_from_angle",
    "face",
    "face_block",
    "face_fe",
    "roof",
    "roof_3d",
    "roof_3d_block",
    "roof_block",
    "safety_factor",
    "section_fe",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_LAZY[name], __name__), name)
