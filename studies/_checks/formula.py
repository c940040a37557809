"""`formula`: any margin that is an arithmetic expression of `[variables]`."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

from tunnelrisk.mechanisms import SolveError
from tunnelrisk.reliability import LimitState, Workers

from .._file.expression import Expression, parse
from .._file.table import Fault, nearest
from .base import Check, Solved

if TYPE_CHECKING:
    from .._case import Case
    from .._file.document import Document


class Formula(Check):
    margin: str
    serviceability: bool = False

    needs: ClassVar[tuple[str, ...]] = ("variables",)
    reads: ClassVar[tuple[str, ...]] = ("variables",)

    @cached_property
    def expression(self) -> Expression:
        return parse(self.margin)

    @cached_property
    def names(self) -> set[str]:
        return self.expression.names

    @property
    def collapse(self) -> bool:
        return not self.serviceability

    def uses(self, name: str) -> bool:
        return name in self.names

    def verify(self, document: Document, name: str) -> None:
        try:
            if unknown := sorted(self.names - set(document.variables)):
                raise Fault(
                    f"'{unknown[0][:30]}' is not in [variables]; {nearest(unknown[0][:30], document.variables)}"
                )
        except Fault as fault:
            raise Fault(str(fault), "checks", name, "margin") from None

    def solve(self, case: Case, *, brief: bool = False, cores: int = 2) -> Solved:
        if not math.isfinite(margin := float(self.expression(case.means).min())):
            raise SolveError(
                f"the margin is {margin} at mean values: check its divisions, roots, logarithms and powers"
            )
        return Solved(mechanism=self.mechanism, margin=margin)

    def limit_states(self, case: Case, workers: Workers) -> list[LimitState]:
        cost = 1e-7 + 5e-9 * self.expression.size + 3e-8 * case.inputs.dimension
        return [LimitState(self.expression, cost=cost, threads=True, name=case.name, fingerprint=case.fingerprint())]
