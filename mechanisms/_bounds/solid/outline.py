"""The polygon that stands for half of the opening's wall. It has the opening's own crown, invert and area."""

from collections.abc import Sequence

import numpy as np

from ..._base.arrays import Array
from ..._site.opening import Opening

QUARTER_SIDES = 4  # on a quarter of a curve
UPRIGHT_SIDE = 0.35  # of the opening's mean size: the longest piece of a straight wall, roof or floor
MOST_PIECES = 4  # of one straight part
PULL = 0.4  # of the way to the next corner: an interface this near takes the corner, and so cuts fewer cells


def first_creases(opening: Opening, levels: Sequence[float]) -> Array:
    """The depths of the polygon's corners, from the crown to the invert."""
    crown, height, rise = float(opening.cover), float(opening.height), float(opening.rise) * opening.curved
    if opening.curved and not opening.flat_floor:
        drops = rise * (1 - np.cos(np.linspace(0, np.pi, 2 * QUARTER_SIDES + 1)))
    else:
        arch = rise * (1 - np.cos(np.linspace(0, np.pi / 2, QUARTER_SIDES * opening.curved + 1)))
        drops = np.append(arch, np.linspace(rise, height, _pieces(opening, height - rise) + 1)[1:])
    creases = crown + np.append(drops[:-1], height)
    free = list(range(1, len(creases) - 1))
    for level in levels:
        for k in free:
            if -PULL * (creases[k] - creases[k - 1]) < level - creases[k] < PULL * (creases[k + 1] - creases[k]):
                creases[k] = level
                free.remove(k)
                break
    return creases


def half_widths(opening: Opening, creases: Array) -> Array:
    """At the corners. Chords lie inside a curve, so their ends move out until the area is right."""
    widths = np.array(opening.half_width(creases), float)
    if not opening.curved:
        return np.full(len(creases), float(opening.width) / 2)
    moves = np.ones(len(creases))
    moves[0], moves[-1] = 0, opening.flat_floor
    missing = float(opening.area) / 2 - np.trapezoid(moves * widths, creases)
    return moves * (widths + missing / np.trapezoid(moves, creases))


def polygon(opening: Opening, creases: Array) -> Array:
    """Rows of (y, z), from the middle of the crown to that of the invert."""
    wall = np.column_stack([half_widths(opening, creases), creases])
    roof, floor = (np.linspace([0, z], [y, z], _pieces(opening, y), endpoint=False) for y, z in wall[[0, -1]])
    return np.vstack([roof, wall, floor[::-1]])


def _pieces(opening: Opening, length: float) -> int:
    """None for a length of next to nothing."""
    share = length / (UPRIGHT_SIDE * np.sqrt(opening.width * opening.height))
    return min(int(np.ceil(share - 0.1)), MOST_PIECES)
