"""`roof-3d`: a solid of revolution drops from a flat or domed roof."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from tunnelrisk import mechanisms
from tunnelrisk.mechanisms import Block, Solution

from .block import BlockCheck

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .._case import Case, Values


class Roof3D(BlockCheck):
    assumptions: ClassVar[str] = (
        "A rigid solid of revolution drops from a disc or a dome of the opening's span. That suits a dome or a short "
        "unsupported length; in a long tunnel the plane roof governs."
    )

    def solution(self, case: Case, values: Values) -> Solution:
        return mechanisms.roof_3d(case.ground(values), case.opening(values))

    def block(self, case: Case) -> Block:
        return mechanisms.roof_3d_block(case.ground(case.means), case.opening(case.means))

    def draw(self, case: Case, block: Block) -> Figure:
        from tunnelrisk.mechanisms import drawing

        return drawing.solid(case.ground(case.means), case.opening(case.means), block)

    def cost(self, case: Case) -> float:
        straight = all(layer.envelope.m == 1 for layer in case.ground(case.means).layers)
        each = (1e-6 if straight else 2e-5) * (13 if case.opening(case.means).curved else 1)
        return min(each * case.strata**2, 5e-3)
