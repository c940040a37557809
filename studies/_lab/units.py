"""Stated units, as factors to kPa, kN/m³, degrees and metres."""

import math
import re
import statistics
import unicodedata
from collections.abc import Sequence

from .samples import Lab

STRESS, WEIGHT, ANGLE, LENGTH = "stress", "unit weight", "angle", "length"
_G = 9.81
_FACTORS = {
    STRESS: {
        **dict.fromkeys(("kpa", "kn/m2"), 1.0),
        **dict.fromkeys(("mpa", "mn/m2", "n/mm2"), 1e3),
        **dict.fromkeys(("pa", "n/m2"), 1e-3),
        **dict.fromkeys(("kg/cm2", "kgf/cm2"), 98.0665),
        **{"gpa": 1e6, "bar": 100.0, "psi": 6.894757, "ksi": 6894.757, "psf": 0.04788026, "ksf": 47.88026},
    },
    WEIGHT: {
        **dict.fromkeys(("mg/m3", "t/m3", "g/cm3", "g/cc", "g/ml"), _G),
        **dict.fromkeys(("pcf", "lb/ft3"), 0.1570875),
        **{"kn/m3": 1.0, "n/m3": 1e-3, "kg/m3": _G / 1000},
    },
    ANGLE: dict.fromkeys(("deg", "degree", "degrees", "°", "o", "度"), 1.0)
    | dict.fromkeys(("rad", "radians"), 180 / math.pi),
    LENGTH: {"m": 1.0, "mbgl": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048},
}


def _spelled(unit: str) -> str:
    text = re.sub(r"[\s^()\[\].·]", "", unicodedata.normalize("NFKC", unit).casefold()).replace("−", "-")
    return re.sub(r"(c?m|mm)-([23])$", r"/\1\2", text)


def is_unit(text: str) -> bool:
    return any(_spelled(text) in factors for factors in _FACTORS.values())


def stated(unit: str, measure: str) -> float | None:
    return _FACTORS[measure].get(_spelled(unit))


def factor(lab: Lab, column: str, unit: str, measure: str, values: Sequence[float], stress_unit: str | None) -> float:
    """For one column. A unit that is not stated is never taken without a warning."""
    if unit.strip() in ("", "-") and measure == STRESS and stress_unit:
        unit = stress_unit
    if unit.strip() not in ("", "-"):
        if (found := stated(unit, measure)) is None:
            raise lab.refusal(
                f"'{unit}' is not a known unit of {measure}: use one of {', '.join(_FACTORS[measure])}", column=column
            )
        if measure == STRESS and stress_unit and stated(stress_unit, STRESS) != found:
            lab.notes.append(f"{column} states {unit}, which is used and not {stress_unit}")
        return found
    typical = statistics.median(values) if values else 0.0
    if measure == ANGLE and 0 < max(values, default=0) < 1.6:
        raise lab.refusal("looks to be in radians: state its unit in the heading, as (deg) or (rad)", column=column)
    weight = "Mg/m3" if typical < 4 else "kN/m3" if typical < 50 else "pcf" if typical < 250 else "kg/m3"
    assumed = {STRESS: "kPa", WEIGHT: weight, ANGLE: "degrees", LENGTH: "m"}[measure]
    remedy = "give --unit, such as --unit MPa" if measure == STRESS else "state it in the heading"
    if values:
        lab.notes.append(f"{column} states no unit, and was taken to be in {assumed}: if it is not, {remedy}")
    return _FACTORS[measure][_spelled(assumed)]
