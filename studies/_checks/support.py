"""Checks that ask what pressure the support must give."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, ClassVar

import numpy as np

from tunnelrisk.mechanisms import NoSafetyFactor, SolveError
from tunnelrisk.reliability import LimitState, Survey, Workers

from .._file.quantity import Quantity, Range
from .._file.sections import Pressure
from .._file.table import Fault
from .base import Check
from .site import Array, RandomSite, Site, Values, on_values


@dataclass(frozen=True)
class Solver:
    """One bound on the required support. `required` gives a column for each mode, before the model factor.

    The other fields are those of `LimitState`; `identity` is whatever else its values depend on. A demand
    above `ceiling` stands for ground that no pressure holds.
    """

    required: Callable[[Site], Array]
    cost: float
    explain: Callable[[Site], str]
    nearby: Callable[[Site], Array] | None = None
    borders: Callable[[Site], Array] | None = None
    worse: Mapping[str, int] | None = None
    guide: Survey | None = None
    ceiling: float = math.inf
    label: str = ""
    identity: str = ""
    warnings: tuple[str, ...] = ()


class SupportCheck(Check):
    support: Pressure | None = None
    model_factor: Annotated[Quantity, Range(0, 100, ends="(]", usual=(0.3, 5), slip="it multiplies")] | None = None

    needs: ClassVar[tuple[str, ...]] = ("tunnel", "layers")
    reads: ClassVar[tuple[str, ...]] = ("tunnel", "layers", "water", "loads")

    @abstractmethod
    def solvers(self, site: RandomSite, workers: Workers, beta: float | None = None) -> list[Solver]:
        """The solver to report, then its other bound. They are to be accurate near failure, or else near `beta`."""

    @abstractmethod
    def safety_factor(self, site: Site, support: float, cores: int) -> float:
        """The safety factor at mean values under this support. Raises `NoSafetyFactor`."""

    def limit_states(self, site: RandomSite, workers: Workers) -> list[LimitState]:
        if site.support_name is None:
            problem = f"is missing, and the check '{site.name}' needs it for a probability: add it"
            raise Fault(problem, "loads", "support")
        return [limit_state(site, solver) for solver in self.solvers(site, workers)]

    def factor_and_warnings(self, site: Site, cores: int) -> tuple[float | None, list[str]]:
        """The safety factor under the study's own support, if there is one."""
        if site.support is None:
            return None, []
        try:
            return self.safety_factor(site, site.support, cores), []
        except NoSafetyFactor as reason:
            return None, [f"{site.name}: no safety factor exists, as {reason}"]
        except SolveError as reason:
            return None, [f"{site.name}: the safety factor was not found: in the weakened ground {reason}"]


def factored(site: Site, required: Array) -> Array:
    """The required support with the check's model factor, which multiplies it where it is positive."""
    factor = site.own.get("model_factor")
    return required if factor is None else np.where(required > 0, (required.T * factor).T, required)


def needed(solver: Solver, site: Site) -> float:
    """The support that one sample needs, with the model factor."""
    batch = site.as_batch()
    return float(factored(batch, solver.required(batch)).max())


def limit_state(site: RandomSite, solver: Solver, support: float | None = None) -> LimitState:
    """The margin under the study's support or, scaled to another mean, under `support`."""
    return LimitState(
        partial(_margin, site, solver.required, support),
        cost=solver.cost,
        threads=True,
        nearby=partial(_margin, site, solver.nearby, support) if solver.nearby else None,
        borders=partial(on_values, solver.borders, site) if solver.borders else None,
        worse=solver.worse,
        guide=solver.guide,
        explain=partial(on_values, solver.explain, site),
        name=f"{site.name} {solver.label}".strip(),
        warnings=solver.warnings,
        fingerprint=site.fingerprint(solver.label, solver.identity, support),
    )


def _margin(site: RandomSite, required: Callable[[Site], Array], mean: float | None, values: Values) -> Array:
    samples = site.at(values)
    demand = factored(samples, required(samples))
    if mean is None:
        return samples.support[:, None] - demand
    if site.random_support:
        # Dividing through keeps the support's CoV, and makes the margin move one for one with its mean.
        return mean - demand * (site.mean.support / samples.support[:, None])
    return mean - demand


def blow_out(site: Site, support: float) -> list[str]:
    """A warning if a support is more than the weight on the crown."""
    overburden = float(site.ground.overburden(site.opening.cover))
    if support <= overburden:
        return []
    return [
        f"{site.name}: a support of {support:.4g} kPa exceeds the overburden at the crown, {overburden:.4g} kPa. "
        "Applied as a pressure it risks a blow-out, which is not checked"
    ]
