"""The effective radial stress at failure in a TRET row, by the meanings in the AGS4 dictionary.

TRET_MEMB and TRET_FILC are corrections that were applied already, and TRET_MEAN is a peak that need not be at failure,
so none of them enters.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..conditions import Shearing
from .rows import Record, first_given

STRESSES = tuple(f"TRET_{name}" for name in ("CONP", "CELL", "PWPI", "PWPF", "BACK", "DEVF", "CVP", "CRP", "CU"))
GAUGE_ERROR = 5.0  # kPa
SAME_STRESS = 0.1
LEAST_SKEMPTON_A = -0.7  # dense sands and heavily overconsolidated clays reach about -0.5
LEAST_BACK_PRESSURE = 50.0  # kPa
MOST_DILATANT_GAIN, MOST_SUCTION = 5.0, 100.0  # on the consolidation pressure, and in kPa

IMPLAUSIBLE = "TRET_CELL less TRET_PWPF is implausible, as if only one held the back pressure"
_LACKING = "a TRET stage lacks its deviator stress, or what gives its effective stress"


@dataclass(frozen=True)
class Radial:
    """`note` says why there is no stress, where it is NaN, and otherwise what was assumed."""

    stress: float
    note: str = ""


def radial_stress(row: Record, shearing: Shearing) -> Radial:
    if not row["TRET_DEVF"] > 0:
        return Radial(math.nan, _LACKING)
    cell, pore = row["TRET_CELL"], row["TRET_PWPF"]
    back = first_given(row["TRET_PWPI"], row["TRET_BACK"])
    # After anisotropic consolidation TRET_CONP may be the vertical, the mean or the radial stress.
    anisotropic = shearing.anisotropic or _differ(row["TRET_CVP"], row["TRET_CONP"])
    start = first_given(row["TRET_CRP"], math.nan if anisotropic else row["TRET_CONP"])
    drained = shearing.drained
    if drained is None and math.isnan(pore) and math.isnan(row["TRET_CU"]):
        found = _drained(start, cell, pore, back, anisotropic=anisotropic)
        return Radial(
            found.stress, found.note or "no test type or pore pressure is given, so the test was taken as drained"
        )
    if drained:
        return _drained(start, cell, pore, back, anisotropic=anisotropic)
    stress = first_given(cell - pore, start + row["TRET_PWPI"] - pore)  # the cell pressure holds the back pressure
    if math.isnan(stress):
        return Radial(math.nan, _LACKING)
    rise = first_given(start, cell - back) - stress
    too_dilatant = rise < min(LEAST_SKEMPTON_A * row["TRET_DEVF"], -LEAST_BACK_PRESSURE)
    if stress < -1 or too_dilatant or stress > MOST_DILATANT_GAIN * row["TRET_CONP"] + MOST_SUCTION:
        return Radial(math.nan, IMPLAUSIBLE)
    return Radial(stress)


def _drained(start: float, cell: float, pore: float, back: float, *, anisotropic: bool) -> Radial:
    # A pore pressure near zero may be the excess alone, with the back pressure still in the cell's.
    measured = cell - (pore if pore > LEAST_BACK_PRESSURE else first_given(back, pore))
    if math.isnan(start):
        if measured >= 0:
            return Radial(measured)
        lacking = (
            "anisotropically consolidated stages with no radial stress (TRET_CRP, or TRET_CELL and a pore pressure)"
        )
        return Radial(math.nan, lacking if anisotropic else _LACKING)
    if pore > LEAST_BACK_PRESSURE and measured > 0 and _differ(measured, start):
        return Radial(measured, "TRET_CELL less TRET_PWPF is not the consolidation pressure, and was taken as σ3′")
    return Radial(start)


def _differ(first: float, second: float) -> bool:
    return abs(first - second) > SAME_STRESS * second + GAUGE_ERROR
