"""Checks on a rigid-block mechanism."""

from __future__ import annotations

from abc import abstractmethod
from functools import partial
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from tunnelrisk import mechanisms
from tunnelrisk.mechanisms import Block, Solution, Status
from tunnelrisk.reliability import Workers

from .._case import WEAKENING
from .._file.table import Fault
from .base import Check, Solved
from .support import Array, Solver, SupportCheck, factored, needed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .._case import Case, Values
    from .._file.document import Document


def _is_plain(check: Check) -> bool:
    return not {"support", "model_factor"} & check.model_fields_set


class BlockCheck(SupportCheck):
    side: ClassVar[str | None] = "unsafe"
    bounded_by: ClassVar[str] = "section-fe"
    shortfall: ClassVar[str] = "It misses the walls and the floor, so a circle in soil often needs twice its support"

    @abstractmethod
    def solution(self, case: Case, values: Values) -> Solution: ...

    @abstractmethod
    def block(self, case: Case) -> Block:
        """The governing block at mean values."""

    @abstractmethod
    def draw(self, case: Case, block: Block) -> Figure: ...

    @abstractmethod
    def cost(self, case: Case) -> float:
        """Roughly the seconds that a sample takes."""

    def is_bounded(self, document: Document) -> bool:
        return any(check.mechanism == self.bounded_by for check in document.checks.values())

    def is_within(self, document: Document) -> bool:
        """No block needs more than a static field does, so long as both have the same support and no model factor."""
        bounds = [check for check in document.checks.values() if check.mechanism == self.bounded_by]
        return _is_plain(self) and any(map(_is_plain, bounds))

    def verify(self, document: Document, name: str) -> None:
        for index, layer in enumerate(document.layers):
            if layer.strength_gradient and layer.strength_gradient.mean:
                problem = (
                    f"the block check '{name}' cannot take it: use mechanism = \"{self.bounded_by}\", or thin layers"
                )
                raise Fault(problem, "layers", index, "strength_gradient")

    def remarks(self, document: Document, name: str) -> list[str]:
        if self.is_bounded(document):
            return [f"{name}: a block mechanism errs on the unsafe side; design on the {self.bounded_by} bound"]
        return [
            f"{name}: a block mechanism errs on the unsafe side. {self.shortfall}, and the true probability of "
            f'collapse can be higher by orders of magnitude. Add a check with mechanism = "{self.bounded_by}"'
        ]

    def solvers(self, case: Case, workers: Workers, beta: float | None = None) -> list[Solver]:
        return [Solver(partial(self._modes, case), self.cost(case), partial(self._status, case))]

    def _modes(self, case: Case, values: Values) -> Array:
        return np.array(list(self.solution(case, values).modes.values())).T

    def _status(self, case: Case, values: Values) -> str:
        status = self.solution(case, values).status[0]
        return str(Status.OUT_OF_RANGE if status == Status.SOLVED else status)  # only a trough can fail unreported

    def safety_factor(self, case: Case, support: float, cores: int) -> float:
        solver = self.solvers(case, Workers())[0]
        return mechanisms.safety_factor(lambda factor: needed(case, solver, {**case.means, WEAKENING: factor}), support)

    def solve(self, case: Case, *, brief: bool = False, cores: int = 2) -> Solved:
        block = self.block(case)
        factor, warnings = (None, []) if brief else self.factor_and_warnings(case, cores)
        return Solved(
            mechanism=self.mechanism,
            side=self.side,
            required_support=float(factored(case, case.means, np.asarray(block.required_support))),
            safety_factor=factor,
            details={
                "mode": block.mode,
                "height": block.height,
                "width": block.width,
                "weight": block.weight,
                "outlines": [outline.round(4).tolist() for outline in block.outlines],
            },
            warnings=tuple(warnings),
            _draw=partial(self.draw, case, block),
        )
