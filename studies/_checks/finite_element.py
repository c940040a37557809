"""`section-fe` and `face-fe`: rigorous bounds from both sides, by finite element limit analysis."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from pydantic import Field

from tunnelrisk import mechanisms
from tunnelrisk.mechanisms import Ground, NoSafetyFactor, SolveError
from tunnelrisk.reliability import Workers, critical_values

from .base import Solved
from .support import Array, Solver, SupportCheck, factored, limit_state

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from tunnelrisk.mechanisms import Bound, Bounds

    from .._case import Case, Values

COST = 2.0
ROUGH_GAP = 0.3  # for the mesh that only finds where the real one is needed


class FiniteElementCheck(SupportCheck):
    gap: float = Field(default=0.05, ge=0.005, le=0.5)

    side: ClassVar[str | None] = "safe"

    @abstractmethod
    def bounds(self, case: Case, ground: Ground, values: Values, gap: float) -> Bounds: ...

    def _rough(self, case: Case) -> Bounds:
        return self.bounds(case, case.ground(case.means), case.means, max(ROUGH_GAP, self.gap))

    def _shortfall(self, bounds: Bounds) -> tuple[str, ...]:
        if math.isinf(bounds.kinematic.required_support):
            return ("no uniform pressure can hold this opening, which counts as a failure",)
        if math.isinf(bounds.static.required_support):
            return ("no uniform pressure could be shown to hold this opening, which counts as a failure",)
        short = f"the gap is still {bounds.gap:.1%} on {bounds.triangles:,} triangles; both bounds hold"
        return () if bounds.converged else (short,)

    def solve(self, case: Case, *, brief: bool = False) -> Solved:
        bounds = self.bounds(case, case.ground(case.means), case.means, self.gap)
        high, low = factored(
            case, case.means, np.array([bounds.static.required_support, bounds.kinematic.required_support])
        )
        factor, warnings = (None, []) if brief or math.isinf(high) else self.factor_and_warnings(case)
        return Solved(
            mechanism=self.mechanism,
            side=self.side,
            required_support=float(high),
            required_support_low=float(low),
            safety_factor=factor,
            details={"gap": bounds.gap, "triangles": bounds.triangles, "can_be_held": math.isfinite(high)},
            warnings=(*(f"{case.name}: {text}" for text in self._shortfall(bounds)), *warnings),
            _draw=partial(_figure, case, bounds),
        )

    def safety_factor(self, case: Case, support: float) -> float:
        """On the safe side, and on a mesh made for the weakened ground, whose mechanism is wider."""
        ground, opening = case.ground(case.means), case.opening(case.means)
        target = support / case.option("model_factor", case.means, 1.0)
        rough = self._rough(case).kinematic
        factor = mechanisms.safety_factor(
            lambda factor: rough.solve(ground.weakened(factor), opening).required_support,
            target,
            tolerance=5e-3,
            largest=10,
        )
        for retreat in (0.95, 0.85, 0.7):  # the static factor is below the kinematic one
            bound = self.bounds(case, ground.weakened(retreat * factor), case.means, self.gap).static
            if math.isfinite(bound.required_support):
                break
        factor, step = retreat * factor, 0.0
        for _ in range(10):
            slope = (bound.nearby(ground.weakened(factor * (1 + 1e-4)), opening) - bound.required_support) / 1e-4
            if not slope > 0:
                break
            step = float(np.clip((target - bound.required_support) / slope, -0.3, 0.3))
            if abs(step) < 2e-3:
                return factor * math.exp(step)
            factor *= math.exp(step)
            bound = bound.solve(ground.weakened(factor), opening)
        if step < 0:
            raise NoSafetyFactor("no shear strength was found at which the static bound falls to this support")
        raise NoSafetyFactor(
            f"no uniform pressure holds the opening past a factor of about {factor:.2g}, before it needs this support"
        )

    def solvers(self, case: Case, workers: Workers, beta: float | None = None) -> list[Solver]:
        focus = self._critical(case, workers, beta)
        bounds = self.bounds(case, case.ground(focus), focus, self.gap)
        if math.isinf(bounds.static.required_support):  # such a mesh is not refined for anything
            focus, bounds = case.means, self.bounds(case, case.ground(case.means), case.means, self.gap)
        warnings = () if bounds.converged else self._shortfall(bounds)
        return [
            _solver(case, bounds.static, "(safe side)", repr(focus), warnings),
            _solver(case, bounds.kinematic, "(unsafe side)", repr(focus)),
        ]

    def _critical(self, case: Case, workers: Workers, beta: float | None) -> Values:
        """The inputs at which the mesh is to be accurate: the design point, found on a rough mesh."""
        if not case.inputs.dimension:
            return case.means
        rough = _solver(case, self._rough(case).kinematic, "(rough mesh)", "")
        state = limit_state(case, rough, None if beta is None else 0.0)
        return critical_values(state, case.inputs, beta=beta, workers=workers)


class SectionFE(FiniteElementCheck):
    assumptions: ClassVar[str] = (
        "A long tunnel in plane strain, under one uniform pressure all round, in perfectly plastic ground with an "
        "undisturbed water field. The face and a blow-out are not checked."
    )

    def bounds(self, case: Case, ground: Ground, values: Values, gap: float) -> Bounds:
        return mechanisms.section_fe(ground, case.opening(values), gap=gap)


class FaceFE(FiniteElementCheck):
    assumptions: ClassVar[str] = (
        "A heading in plane strain, with a rigid, rough lining and one uniform pressure on the face, in perfectly "
        "plastic ground with an undisturbed water field. The lining and a blow-out are not checked."
    )

    def uses(self, name: str) -> bool:
        return name != "tunnel.width"

    def bounds(self, case: Case, ground: Ground, values: Values, gap: float) -> Bounds:
        return mechanisms.face_fe(ground, case.opening(values), gap=gap)


def _solver(case: Case, bound: Bound, label: str, identity: str, warnings: tuple[str, ...] = ()) -> Solver:
    required, nearby, explain = (
        partial(_required, case, bound),
        partial(_nearby, case, bound),
        partial(_explain, case, bound),
    )
    return Solver(required, COST, explain, nearby=nearby, label=label, identity=identity, warnings=warnings)


def _rows(values: Values) -> Iterator[Values]:
    for row in range(len(values["tunnel.cover"])):
        yield {name: float(column[row]) for name, column in values.items()}


def _solved(case: Case, bound: Bound, row: Values) -> Bound | SolveError:
    try:
        return bound.solve(case.ground(row), case.opening(row))
    except SolveError as error:
        return error


def _required(case: Case, bound: Bound, values: Values) -> Array:
    found = (_solved(case, bound, row) for row in _rows(values))
    return np.array([[math.nan if isinstance(one, SolveError) else one.required_support] for one in found])


def _nearby(case: Case, bound: Bound, values: Values) -> Array:
    first, *others = _rows(values)
    if isinstance(found := _solved(case, bound, first), SolveError):
        return np.full((1 + len(others), 1), math.nan)
    return np.array(
        [[found.required_support], *([found.nearby(case.ground(row), case.opening(row))] for row in others)]
    )


def _explain(case: Case, bound: Bound, values: Values) -> str:
    return str(_solved(case, bound, next(_rows(values))))


def _figure(case: Case, bounds: Bounds) -> Figure:
    from tunnelrisk.mechanisms import drawing

    return drawing.collapse(case.ground(case.means), case.opening(case.means), bounds)
