"""The checks at mean values, in tables and drawings."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

from tunnelrisk.reliability import NoAnswer

from .._checks.base import AtMeans, Solved
from .._output.files import slugs
from .._output.picture import Picture
from .._output.table import Table, table
from .base import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def solved_tables(checks: Mapping[str, Solved]) -> list[Table]:
    collapse = [
        (name, c.mechanism, c.side, c.required_support, c.required_support_low, c.support, c.safety_factor)
        for name, c in checks.items()
        if c.required_support is not None
    ]
    blocks = [
        (name, *(c.details[key] for key in ("mode", "height", "width", "weight")))
        for name, c in checks.items()
        if "mode" in c.details
    ]
    troughs = [
        (name, 1000 * c.max_settlement, c.details["max_slope"], c.details["limit"], c.details["slope_limit"])
        for name, c in checks.items()
        if c.max_settlement is not None
    ]
    wedges = [
        (
            name,
            *(
                c.details[key]
                for key in ("earth_pressure", "water_pressure", "daub_support", "dip", "stability_number")
            ),
        )
        for name, c in checks.items()
        if "daub_support" in c.details
    ]
    lifts = [
        (name, c.details["greatest_support"], c.details["daub_greatest_support"], c.support)
        for name, c in checks.items()
        if "greatest_support" in c.details
    ]
    parts = dict.fromkeys(
        ("earth (kPa)", "water (kPa)", "with DAUB's factors (kPa)", "dip (degrees)", "stability number"), ".1f"
    )
    limits = dict.fromkeys(("greatest (kPa)", "with DAUB's factor (kPa)", "support (kPa)"), ".1f")
    formulas = [(name, c.margin) for name, c in checks.items() if c.mechanism == "formula"]
    pressures = {"required (kPa)": ".1f", "low bound (kPa)": ".1f", "support (kPa)": ".1f", "safety factor": ".2f"}
    sizes = {"height from base (m)": ".2f", "width (m)": ".2f", "weight (kN/m; kN in 3D)": ",.0f"}
    movements = {"settlement (mm)": ".1f", "slope": ".3g", "limit (m)": ".3g", "slope limit": ".3g"}
    return [
        table("support", "Support at mean values", {"check": "", "mechanism": "", "side": ""} | pressures, collapse),
        table("wedges", "The wedge at mean values", {"check": ""} | parts, wedges),
        table("blow-out", "Blow-out at mean values", {"check": ""} | limits, lifts),
        table("blocks", "The ground that moves", {"check": "", "mode": ""} | sizes, blocks),
        table("settlement", "Largest movement of the surface", {"check": ""} | movements, troughs),
        table("margins", "Formulas at mean values", {"check": "", "margin": ".4g"}, formulas),
    ]


@dataclass(frozen=True, kw_only=True, repr=False)
class DrawnResult(Result):
    """Another command's result, whose report also draws the checks at mean values."""

    _cores: int = 2

    @cached_property
    def _at_means(self) -> dict[str, AtMeans]:
        """Each check of the first study that has an answer there."""
        found = {}
        for name, case in self._problem.cases.items():
            with suppress(NoAnswer):
                found[name] = case.solve(brief=True, cores=self._cores)
        return found

    def _drawings(self) -> list[Picture]:
        return mechanism_pictures(self._at_means)


def mechanism_pictures(checks: Mapping[str, AtMeans]) -> list[Picture]:
    return [
        Picture(f"mechanism-{slug}", f"{name}: {solved.mechanism}, at mean values", partial(_titled, draw))
        for slug, (name, (solved, draw)) in zip(slugs(checks), checks.items(), strict=True)
        if draw
    ]


def _titled(draw: Callable[[], Figure]) -> Figure:
    """A drawing that cannot be taken for the design when it is copied out of the report."""
    figure = draw()
    top = figure.axes[0]
    top.set_title(f"At mean values\n{top.get_title()}".strip(), fontsize=10)
    return figure
