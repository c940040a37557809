"""`settlement`: a serviceability limit on the surface's settlement or slope."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, Annotated, ClassVar, Self

import numpy as np
from pydantic import model_validator

from tunnelrisk.mechanisms import SolveError, Status
from tunnelrisk.reliability import LimitState, Workers

from .._file.quantity import Quantity, Range
from .._file.sections import Movement
from .base import Check, Solved
from .support import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .._case import Case, Values


class Settlement(Check):
    limit: Movement | None = None
    slope_limit: Annotated[Quantity, Range(0, 1, usual=(0, 0.05), slip="write 1 in 500 as 0.002")] | None = None

    needs: ClassVar[tuple[str, ...]] = ("tunnel", "trough")
    reads: ClassVar[tuple[str, ...]] = ("tunnel", "trough")
    tolerates: ClassVar[tuple[str, ...]] = ("layers", "water", "loads")
    assumptions: ClassVar[str] = "The trough is a greenfield one, and does not depend on the layers or the support."

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if not self.slope_limit:
            self.require("limit", because="a settlement check needs it, or slope_limit")
        return self

    @property
    def collapse(self) -> bool:
        return False

    def _margins(self, case: Case, values: Values) -> Array:
        trough, opening = case.trough(values), case.opening(values)
        assert trough
        measures = {"limit": trough.max_settlement, "slope_limit": trough.max_slope}
        return np.array([case.option(key, values) - measures[key](opening) for key in measures if getattr(self, key)]).T

    def solve(self, case: Case, *, brief: bool = False, cores: int = 2) -> Solved:
        trough, opening = case.trough(case.means), case.opening(case.means)
        assert trough
        if math.isnan(settlement := float(trough.max_settlement(opening))):
            raise SolveError(Status.OUT_OF_RANGE)
        moved = trough.movement(opening, np.linspace(0, 2, 801) * max(opening.axis_depth, opening.width))
        return Solved(
            mechanism=self.mechanism,
            max_settlement=settlement,
            margin=float(self._margins(case, case.means).min()),
            details={
                "max_slope": float(trough.max_slope(opening)),
                **{
                    f"max_{key}": float(np.abs(getattr(moved, key)).max())
                    for key in ("horizontal", "strain", "curvature")
                },
                **{key: case.option(key, case.means) for key in ("limit", "slope_limit")},
            },
            _draw=partial(self._figure, case),
        )

    def _figure(self, case: Case) -> Figure:
        from tunnelrisk.mechanisms import drawing

        ground, trough = case.ground(case.means), case.trough(case.means)
        assert trough
        return drawing.settlement(ground if ground.layers else None, case.opening(case.means), trough)

    def limit_states(self, case: Case, workers: Workers) -> list[LimitState]:
        given = case.study._document.trough
        integrated = given and given.convergence and not given.simplified
        state = LimitState(
            partial(self._margins, case),
            cost=5e-5 if integrated else 3e-7,
            threads=True,
            explain=lambda _: str(Status.OUT_OF_RANGE),
            name=case.name,
            fingerprint=case.fingerprint(),
        )
        return [state]
