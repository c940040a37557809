"""Checks that ask what pressure the support must give."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated, ClassVar

import numpy as np
from numpy.typing import NDArray

from tunnelrisk.mechanisms import NoSafetyFactor, SolveError
from tunnelrisk.reliability import LimitState, Survey, Workers

from .._file.quantity import Quantity, Range
from .._file.sections import Pressure
from .._file.table import Fault
from .base import Check

if TYPE_CHECKING:
    from .._case import Case, Values

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Solver:
    """One bound on the required support. `required` gives a column for each mode, before the model factor.

    The other fields are those of `LimitState`; `identity` is whatever else its values depend on. A demand
    above `ceiling` stands for ground that no pressure holds.
    """

    required: Callable[[Values], Array]
    cost: float
    explain: Callable[[Values], str]
    nearby: Callable[[Values], Array] | None = None
    borders: Callable[[Values], Array] | None = None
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
    def solvers(self, case: Case, workers: Workers, beta: float | None = None) -> list[Solver]:
        """The solver to report, then its other bound. They are to be accurate near failure, or else near `beta`."""

    @abstractmethod
    def safety_factor(self, case: Case, support: float, cores: int) -> float:
        """The safety factor at mean values under this support. Raises `NoSafetyFactor`."""

    def limit_states(self, case: Case, workers: Workers) -> list[LimitState]:
        if case.support_name is None:
            problem = f"is missing, and the check '{case.name}' needs it for a probability: add it"
            raise case.study._refusal(Fault(problem, "loads", "support"))
        return [limit_state(case, solver) for solver in self.solvers(case, workers)]

    def factor_and_warnings(self, case: Case, cores: int) -> tuple[float | None, list[str]]:
        """The safety factor under the study's own support, if there is one."""
        if case.support_name is None:
            return None, []
        try:
            return self.safety_factor(case, case.means[case.support_name], cores), []
        except NoSafetyFactor as reason:
            return None, [f"{case.name}: no safety factor exists, as {reason}"]
        except SolveError as reason:
            return None, [f"{case.name}: the safety factor was not found: in the weakened ground {reason}"]


def factored(case: Case, values: Values, required: Array) -> Array:
    """The required support with the check's model factor, which multiplies it where it is positive."""
    factor = case.option("model_factor", values)
    return required if factor is None else np.where(required > 0, (required.T * factor).T, required)


def needed(case: Case, solver: Solver, values: Values) -> float:
    """The support that one set of values needs, with the model factor."""
    row = {name: np.array([value], dtype=float) for name, value in values.items()}
    return float(factored(case, row, solver.required(row)).max())


def limit_state(case: Case, solver: Solver, support: float | None = None) -> LimitState:
    """The margin under the study's support or, scaled to another mean, under `support`."""
    return LimitState(
        partial(_margin, case, solver.required, support),
        cost=solver.cost,
        threads=True,
        nearby=partial(_margin, case, solver.nearby, support) if solver.nearby else None,
        borders=solver.borders,
        worse=solver.worse,
        guide=solver.guide,
        explain=solver.explain,
        name=f"{case.name} {solver.label}".strip(),
        warnings=solver.warnings,
        fingerprint=case.fingerprint(solver.label, solver.identity, support),
    )


def _margin(case: Case, required: Callable[[Values], Array], mean: float | None, values: Values) -> Array:
    demand, name = factored(case, values, required(values)), case.support_name
    if mean is None:
        assert name
        return values[name][:, None] - demand
    if name in case.inputs.variables:
        # Dividing through keeps the support's CoV, and makes the margin move one for one with its mean.
        assert name
        return mean - demand * (case.means[name] / values[name][:, None])
    return mean - demand


def blow_out(case: Case, support: float) -> list[str]:
    """A warning if a support is more than the weight on the crown."""
    overburden = float(case.ground(case.means).overburden(case.means["tunnel.cover"]))
    if support <= overburden:
        return []
    return [
        f"{case.name}: a support of {support:.4g} kPa exceeds the overburden at the crown, {overburden:.4g} kPa. "
        "Applied as a pressure it risks a blow-out, which is not checked"
    ]
