"""`wedge`: the sliding wedge of practice, with DAUB's factored figure."""

from __future__ import annotations

import math
from collections.abc import Collection
from functools import partial
from typing import TYPE_CHECKING, Annotated, ClassVar

from tunnelrisk import mechanisms
from tunnelrisk.mechanisms import SolveError, Status
from tunnelrisk.reliability import Workers

from .._file.quantity import Quantity, Range
from .._file.sections import SiteTables
from .base import AtMeans, Check, Solved
from .site import Array, RandomSite, Site
from .support import Solver, SupportCheck, factored, needed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


DAUB_EARTH, DAUB_WATER = 1.5, 1.05  # the factors of the 2016 recommendations


def daub_support(earth: float, water: float) -> float:
    """Ground that stands by itself is not allowed to hold back the water."""
    return DAUB_EARTH * max(earth, 0.0) + DAUB_WATER * water


class Wedge(SupportCheck):
    lateral_ratio: Annotated[Quantity, Range(0, 3, ends="(]", usual=(0.2, 1.2), slip="K1 is from Ka to 1")] | None = (
        None
    )

    at_face: ClassVar[bool] = True
    ignores: ClassVar[tuple[str, ...]] = ("support_unit_weight",)  # a rigid face feels only the mean pressure
    title: ClassVar[str] = "Sliding wedge"
    method: ClassVar[str] = "Limit equilibrium (DAUB, 2016), by a search for the dip that needs most support."
    assumptions: ClassVar[str] = (
        "A wedge slides into a rectangular face under a prism of ground, with the mean strength over the face. It may "
        "err on either side."
    )

    def is_bounded(self, others: Collection[Check]) -> bool:
        return any(check.at_face and check.side == "safe" for check in others)

    def remarks(self, tables: SiteTables, others: Collection[Check]) -> list[str]:
        unbounded = [
            'the wedge may err on either side. For a safe-side figure, add a check with mechanism = "face-3d-fe"'
        ]
        curved = ["a curved envelope counts by its chord, from no stress to the effective overburden"]
        has_curve = any(layer.envelope not in ("mohr_coulomb", "undrained") for layer in tables.layers)
        bounded = ["it counts in the system, and may ask more than the safe-side bound: if so, you may remove it"]
        return (bounded if self.is_bounded(others) else unbounded) + curved * has_curve

    def solvers(self, site: RandomSite, workers: Workers, beta: float | None = None) -> list[Solver]:
        return [_solver(site.mean)]

    def safety_factor(self, site: Site, support: float, cores: int) -> float:
        return mechanisms.safety_factor(lambda factor: needed(_solver(site), site.weakened(factor)), support)

    def solve(self, site: Site, *, brief: bool = False, cores: int = 2) -> AtMeans:
        found = _wedge(site)
        if math.isnan(required := float(factored(site, found.required_support))):
            raise SolveError(Status.OUT_OF_RANGE)
        factor, warnings = (None, []) if brief else self.factor_and_warnings(site, cores)
        support = max(required, 0.0) if site.support is None else site.support + site.support_error
        solved = Solved(
            mechanism=self.mechanism,
            required_support=required,
            safety_factor=factor,
            details=conventional(site, found, support),
            warnings=tuple(warnings),
        )
        return AtMeans(solved, partial(_figure, site, found))


def conventional(site: Site, found: mechanisms.Wedge, support: float) -> dict[str, float | None]:
    """The figures of practice, under a pressure at the axis. Only an undrained face has a stability number."""
    earth, water, dip, strength = map(float, (found.earth, found.water, found.dip, found.undrained_strength))
    released = float(site.ground.overburden(site.opening.axis_depth)) - support
    return {
        "daub_support": daub_support(earth, water),
        "earth_pressure": earth,
        "water_pressure": water,
        "dip": dip,
        "stability_number": released / strength if strength > 0 else None,
    }


def _wedge(site: Site) -> mechanisms.Wedge:
    given = {key: value for key, value in site.own.items() if key == "lateral_ratio"}
    return mechanisms.wedge(site.ground, site.opening, **given)


def _solver(mean: Site) -> Solver:
    return Solver(_required, 2e-6 * (2 + len(mean.ground.layers)), _explain)


def _required(site: Site) -> Array:
    return _wedge(site).required_support[:, None]


def _explain(site: Site) -> str:
    return f"{Status.OUT_OF_RANGE}, or {Status.BUOYANT}"


def _figure(site: Site, found: mechanisms.Wedge) -> Figure:
    from tunnelrisk.mechanisms import drawing

    return drawing.sliding_wedge(site.ground, site.opening, found)
