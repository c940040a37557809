"""Why a design fails, or may be out."""

from __future__ import annotations

import math

from tunnelrisk.reliability import Workers, beta_from_pf

from ..._checks.support import pressure_in_words
from ..._results.estimates import figure
from .confirming import CONFIRMED_WITHIN, Confirmed
from .system import System

SAME_SUPPORT = 0.02  # two bounds this close are in no order, at the precision of their surfaces


def out_of_order(high: float, low: float) -> list[str]:
    warning = (
        f"the safe-side bound asked {high:.1f} kPa, less than the unsafe-side one, so its surface has missed failures. "
        "The larger is given, and more may be needed: try another seed"
    )
    return [warning] * (low > max(high, 0) * (1 + SAME_SUPPORT))


def reason(system: System, low: System | None, workers: Workers) -> str:
    """Why no support will do: by the unsafe-side bound if that shows it, as only then is it certain."""
    if system.lifts and math.isfinite(system.least):
        needs = f"'{system.governing.case.name}' needs {max(system.least, 0):.1f} kPa, "
        needs += f"and a blow-out allows {system.greatest:.1f}"
        return needs + ", but together they fail too often" * (max(system.least, 0) <= system.greatest)
    curve = (low if low and math.isinf(low.least) else system).governing
    if curve.fragility.capacity(system.beta) <= curve.ceiling or math.isinf(curve.ceiling):
        scatters = curve.case.site.random_support
        return "its support scatters too widely" if scatters else "it fails too often under any"
    found = curve.afresh(curve.ceiling, workers).estimate
    text = f"with a probability of {figure(found)} no {pressure_in_words(curve.case.site.mean)} holds the opening, "
    text += (
        "as one part of it would blow out before another is held"
        if curve.case.site.mean.opening.support_unit_weight
        else "as the crown would blow out before the invert is held"
    )
    if found.design_point and found.importance:
        name = max(found.importance, key=found.importance.__getitem__)
        value = f"{found.design_point[name]:.3g} {curve.case.site.entries[name].quantity.unit}".strip()
        text += f". That is likeliest where {name} is {value}, against a mean of {curve.case.inputs.means[name]:.3g}"
    return text


def generous(system: System, found: Confirmed) -> list[str]:
    """Rounding up accounts for some excess."""
    expected = max(system.beta, beta_from_pf(float(system.pf(found.support))))
    excess = beta_from_pf((found.estimate.interval or (found.estimate.pf,))[-1]) > expected + CONFIRMED_WITHIN
    random = any(curve.case.inputs.dimension for curve in system.curves.values())
    return [f"the design may be more than is needed: {found.in_words(system.beta)}"] * (
        found.support > 0 and random and excess
    )
