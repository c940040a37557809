"""A grid over half the face, or over its part between two depths, with its outer nodes on the rim."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Array
from .._base.compiled import inlined, kernel

SAME_ANGLE = 1e-7  # in radians: an arc shorter than this gets no rows


class Face(NamedTuple):
    """Quarter ellipses above and below upright walls. A rise or a dip of 0 is a flat roof or floor."""

    half_width: float
    crown: float
    invert: float
    rise: float
    dip: float


class Grid(NamedTuple):
    """Row j, from the top down, holds columns 0 to `ends[j]`. That last node is on the rim, as are the outer rows."""

    depths: Array
    ends: NDArray[np.int64]
    offsets: Array  # of each column from the centre plane


@inlined
def blank_grid(divisions: int) -> Grid:
    rows = 4 * divisions + 4
    return Grid(np.empty(rows), np.empty(rows, np.int64), np.empty(3 * divisions + 1))


@kernel
def _arc_angle(distance: float, rise: float) -> float:
    """The angle round an arc, from the centre plane, at a distance from its apex."""
    return math.acos(1 - distance / rise) if distance < rise else math.pi / 2


@kernel
def fill_grid(grid: Grid, face: Face, top: float, bottom: float, divisions: int) -> int:
    """Lay the grid between two depths, and return its number of rows.

    The flat, each arc and the wall have a fixed number of divisions, so the grid moves smoothly with its limits.
    """
    upper, lower = _arc_angle(top - face.crown, face.rise), _arc_angle(face.invert - bottom, face.dip)
    widest = min(_arc_angle(bottom - face.crown, face.rise), _arc_angle(face.invert - top, face.dip))
    upper, lower = min(upper, widest), min(lower, widest)
    column = upper_start = lower_start = 0
    start = grid.offsets[0] = 0.0
    for part, end in enumerate((min(upper, lower), max(upper, lower), widest)):
        if end - start > SAME_ANGLE:
            for step in range(1, divisions + 1):
                share = step / divisions
                column += 1
                grid.offsets[column] = math.sin(start + share * (end - start)) if part else share * math.sin(end)
            start = end
        upper_start, lower_start = column if end <= upper else upper_start, column if end <= lower else lower_start

    row = 0
    wall_top = top if upper_start == column else min(face.crown + face.rise, bottom)
    wall_bottom = bottom if lower_start == column else max(face.invert - face.dip, top)
    for i in range(upper_start, column):
        grid.depths[row], grid.ends[row] = face.crown + face.rise * (1 - math.sqrt(1 - grid.offsets[i] ** 2)), i
        row += 1
    steps = 0
    if wall_bottom - wall_top > SAME_ANGLE * (bottom - top):
        steps = divisions if face.rise > 0 else 2 * divisions
    for step in range(steps + 1):
        grid.depths[row], grid.ends[row] = wall_top + (wall_bottom - wall_top) * step / max(steps, 1), column
        row += 1
    for i in range(column - 1, lower_start - 1, -1):
        grid.depths[row], grid.ends[row] = face.invert - face.dip * (1 - math.sqrt(1 - grid.offsets[i] ** 2)), i
        row += 1
    grid.depths[0], grid.depths[row - 1] = top, bottom
    for i in range(column + 1):
        grid.offsets[i] *= face.half_width
    return row
