"""`roof`: a block drops from the roof, in plane strain."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from tunnelrisk import mechanisms
from tunnelrisk.mechanisms import Block, Ground, Solution

from .block import BlockCheck

if TYPE_CHECKING:
    from .._case import Case, Values


class Roof(BlockCheck):
    assumptions: ClassVar[str] = "A rigid block drops vertically, in plane strain. The walls and the floor stand."

    def solution(self, case: Case, ground: Ground, values: Values) -> Solution:
        return mechanisms.roof(ground, case.opening(values))

    def block(self, case: Case) -> Block:
        return mechanisms.roof_block(case.ground(case.means), case.opening(case.means))

    def cost(self, case: Case) -> float:
        strata = len(case.study._document.layers) + ("water.depth" in case.means)
        return (2e-6 if case.opening(case.means).curved else 3e-7) * strata**2
