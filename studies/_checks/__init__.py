"""The mechanisms that a study can check. A new one is a file here, and a line in `CHECKS`."""

from .base import Check
from .blow_out import BlowOut
from .face import Face
from .finite_element import FaceFE, SectionFE
from .formula import Formula
from .roof import Roof
from .roof_3d import Roof3D
from .settlement import Settlement
from .wedge import Wedge

CHECKS: dict[str, type[Check]] = {
    "roof": Roof,
    "roof-3d": Roof3D,
    "face": Face,
    "section-fe": SectionFE,
    "face-fe": FaceFE,
    "wedge": Wedge,
    "blow-out": BlowOut,
    "settlement": Settlement,
    "formula": Formula,
}
