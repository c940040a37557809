"""`roof`: a block drops from the roof, in plane strain."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from tunnelrisk import mechanisms
from tunnelrisk.mechanisms import Block, Solution

from .block import BlockCheck

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .._case import Case, Values


class Roof(BlockCheck):
    reads: ClassVar[tuple[str, ...]] = (*BlockCheck.reads, "trough")
    assumptions: ClassVar[str] = "A rigid block drops vertically, in plane strain. The walls and the floor stand."

    def solution(self, case: Case, values: Values) -> Solution:
        return mechanisms.roof(case.ground(values), case.opening(values), trough=case.trough(values))

    def block(self, case: Case) -> Block:
        return mechanisms.roof_block(case.ground(case.means), case.opening(case.means), trough=case.trough(case.means))

    def draw(self, case: Case, block: Block) -> Figure:
        from tunnelrisk.mechanisms import drawing

        return drawing.section(case.ground(case.means), case.opening(case.means), block)

    def cost(self, case: Case) -> float:
        trough = 1e-5 if "trough.convergence" in case.means else 0.0
        return (2e-6 if case.opening(case.means).curved else 3e-7) * case.strata**2 + trough
