"""One trial mechanism: from the search's unknowns to the support that it needs."""

import math
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.compiled import kernel
from .bands import Extent, Profile, take_tangents, weight_over
from .rim import Face, Grid
from .surface import Axis, Paths, Surface, grow, trace_paths
from .work import Balance, Support, balance

# The unknowns. The axis lies sinh² of the first two, in rim heights, behind the face and above the rim: that reaches
# zero smoothly, and a translation soon. The others choose the tangents, and count only in curved ground.
BEHIND, ABOVE, STRESS, DECAY, UNKNOWNS = range(5)
NEAREST = 1e-3  # in rim heights: on the rim itself the axis would leave a path of no radius
USUAL_STRESS = 0.25  # on a block, as a share of the weight over the rim's height
STRESS_RATE = 3.0  # makes a step in that unknown count about as much as one in the others
LARGEST_UNKNOWN = 7.0  # past this, 300,000 rim heights away, rounding would blur the paths


class Problem(NamedTuple):
    """One sample, and room to work in."""

    profile: Profile
    face: Face
    support: Support
    grid: Grid
    bands: Array
    paths: Paths
    surface: Surface


class Layout(NamedTuple):
    """What a problem's grid and bands hold at present."""

    extent: Extent
    rows: int
    bands: int
    unknowns: int


@kernel
def axis_of(extent: Extent, x: Array) -> Axis:
    size = extent.bottom - extent.top
    behind, above = NEAREST + math.sinh(x[BEHIND]) ** 2, NEAREST + math.sinh(x[ABOVE]) ** 2
    return Axis(size * behind, extent.top - size * above)


@kernel
def attempt(problem: Problem, layout: Layout, x: Array) -> Balance:
    extent, rows, count, unknowns = layout
    for index in range(unknowns):
        if not abs(x[index]) < LARGEST_UNKNOWN:
            return Balance(-np.inf, extent.top)
    grid, bands, axis = problem.grid, problem.bands, axis_of(extent, x)
    if unknowns > STRESS:
        usual = USUAL_STRESS * weight_over(problem.profile.strata, extent.top, extent.bottom)
        stress = usual * math.exp(STRESS_RATE * x[STRESS])
        take_tangents(bands, count, problem.profile.strata, extent, stress, x[DECAY] ** 2)
    trace_paths(problem.paths, grid, rows, bands, count, axis, problem.face.crown)
    grow(problem.surface, problem.paths, grid, rows, bands, count, axis)
    return balance(problem.surface, problem.paths, grid, rows, bands, count, axis, problem.support)
