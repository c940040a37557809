"""The mechanisms that a study can check. A new one is a file here, and a line in `CHECKS`."""

from collections.abc import Mapping
from typing import Any

from .._file.spelling import plain
from .._file.table import Fault, choice
from .base import Check
from .face import Face
from .finite_element import FaceFE, SectionFE
from .formula import Formula
from .roof import Roof
from .roof_3d import Roof3D
from .settlement import Settlement

CHECKS: dict[str, type[Check]] = {
    "roof": Roof,
    "roof-3d": Roof3D,
    "face": Face,
    "section-fe": SectionFE,
    "face-fe": FaceFE,
    "settlement": Settlement,
    "formula": Formula,
}


def read_check(given: Any) -> Check:
    keys = [key for key in given if plain(str(key)) == "mechanism"] if isinstance(given, Mapping) else []
    if not keys:
        raise Fault(f"is missing: add it under [checks.NAME], as one of {', '.join(CHECKS)}", "mechanism")
    try:
        mechanism = choice(given[keys[0]], CHECKS, "mechanism")
    except Fault as fault:
        raise Fault(str(fault), "mechanism") from None
    return CHECKS[mechanism].read({**given, keys[0]: mechanism})
