"""Collapse of the roof in plane strain: a rigid block drops as an arch or as a chimney."""

from . import _falling
from ._crown import SHIFT, TOP_WIDTH
from ._ground import Array, Ground
from ._opening import Opening
from ._roof_kernel import half_widths, solve_roofs
from ._solution import Block, Solution


def roof(ground: Ground, opening: Opening) -> Solution:
    """The support that the worst falling block needs, for each sample.

    A mechanism gives a lower limit on the support that is truly needed: it errs on the unsafe side.
    """
    return _falling.solve(solve_roofs, ground, opening)


def roof_block(ground: Ground, opening: Opening) -> Block:
    """The governing block of a single sample."""
    return _falling.block(solve_roofs, _outline, ground, opening, solid=False)


def _outline(strata: Array, depths: Array, record: Array, chimney: bool) -> Array:
    return half_widths(strata, depths, record[TOP_WIDTH], record[SHIFT])
