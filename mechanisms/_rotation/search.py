"""The search for the critical block. Nothing carries over between samples.

A block may take the whole face or the part between any two changes of soil, and may stop under a stronger soil.
Each such extent is searched on a coarse grid. The best are polished on a finer one, and valued on two finer still.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Array
from .._base.compiled import ZERO, entry, kernel
from .._base.solution import NOT_CONVERGED, OUT_OF_RANGE, SOLVED
from .._site.strata import (
    COVER,
    HEIGHT,
    LAYER,
    RISE,
    SIGMA_T,
    SUPPORT_WEIGHT,
    SURCHARGE,
    TOP,
    WIDTH,
    B,
    blank_strata,
    fill_strata,
    stratum_above,
    total_stress,
)
from .bands import BAND_COLUMNS, STRATUM, THIN_BANDS, Extent, Profile, fill_bands, is_curved, number_soils, weight_over
from .climb import Room, blank_room, climb, copy, polish
from .rim import Face, blank_grid, fill_grid
from .surface import blank_paths, blank_surface
from .trial import ABOVE, BEHIND, DECAY, STRESS, UNKNOWNS, Layout, Problem, attempt
from .work import Support

COARSE, MIDDLING = ZERO + 12, ZERO + 24  # divisions of the grid
# A grid's error is under this many times the rim's weight plus the support, over the divisions.
LARGEST_ERROR = 3.0
THINNEST = 1e-4  # of the face's height: a thinner part gets no block of its own

# Starts: the axis's direction from the rim's top, back from the vertical, at distances that double until they pass
# the ground surface; and in curved ground three stresses, each twenty times the last.
DIRECTIONS = tuple(math.radians(angle) for angle in (5, 20, 40, 60, 80))
FIRST_DISTANCE, LAST_DISTANCE = 0.25, 4.0  # in rim heights, and in the depth of the rim's bottom under the lid
STRESSES, FIRST_DECAY = (-1.0, 0.0, 1.0), 0.5
FIRST_STEP, EDGE_STEP = 0.15, 0.05  # of a climb from a start, and of one from a coarser grid's maximum

# Shares of the weight over the rim's height.
TOLERANCE = 1e-5  # between the corners of a simplex that has settled
BEND = 4e-4  # over the polishing stencil: some twenty times the grid's ripples
WORTH_FINISHING = 0.02  # of that weight plus what the ground holds up: more than the coarse grid's error

SAME_END = 0.03  # climbs that end this near each other have found one maximum
NEAR_LID = 0.5  # in rim heights: a lid is tried once the tip of a block comes so near it

# Columns of a mechanism's record. Its unknowns come first.
RIM_TOP, RIM_BOTTOM, LID, VALUE, RECORD = range(UNKNOWNS, UNKNOWNS + 5)


class Shape(NamedTuple):
    """Whether the roof and the floor are curved."""

    roof: bool
    floor: bool


class Nodes(NamedTuple):
    """A grid, and by column and row the angle at which each node's path leaves the block."""

    depths: Array
    ends: NDArray[np.int64]
    offsets: Array
    angles: Array


class Found(NamedTuple):
    records: int  # how many there are now, or −1 if a climb failed
    tip: float


@kernel
def lay_out(problem: Problem, extent: Extent, divisions: int) -> Layout:
    rows = fill_grid(problem.grid, problem.face, extent.top, extent.bottom, divisions)
    count, unknowns = fill_bands(problem.bands, problem.profile, extent), STRESS
    for band in range(count):
        if is_curved(problem.profile.strata, int(problem.bands[band, STRATUM])):
            unknowns = UNKNOWNS
    return Layout(extent, rows, count, unknowns)


@kernel
def _scan(problem: Problem, layout: Layout, x: Array, closed: Array, cut_off: Array) -> None:
    """Record the best start whose block closes, and the best whose block reaches the lid: each may have a maximum."""
    top, bottom, lid = layout.extent
    closed[VALUE] = cut_off[VALUE] = -np.inf
    distance = FIRST_DISTANCE
    while distance < LAST_DISTANCE * (bottom - lid) / (bottom - top):
        for direction in DIRECTIONS:
            for stress in STRESSES:
                if stress == 0 or layout.unknowns > STRESS:
                    x[BEHIND] = math.asinh(math.sqrt(distance * math.sin(direction)))
                    x[ABOVE] = math.asinh(math.sqrt(distance * math.cos(direction)))
                    x[STRESS], x[DECAY] = stress, FIRST_DECAY
                    required, tip = attempt(problem, layout, x)
                    record = closed if tip > lid else cut_off
                    if required > record[VALUE]:
                        copy(x, record)
                        record[VALUE] = required
        distance *= 2


@kernel
def _explore(problem: Problem, room: Room, extent: Extent, records: Array, count: int) -> Found:
    """Add the maxima of one extent to the records."""
    layout, first, tip = lay_out(problem, extent, COARSE), count, np.inf
    tolerance = TOLERANCE * weight_over(problem.profile.strata, extent.top, extent.bottom)
    _scan(problem, layout, room.point, records[first], records[first + 1])
    for start in range(first, first + 2):
        if records[start, VALUE] == -np.inf:
            continue
        record = records[count]
        copy(records[start], record)
        record[VALUE] = climb(problem, layout, room, record, FIRST_STEP, tolerance)
        if math.isnan(record[VALUE]):
            return Found(-1, tip)
        record[RIM_TOP], record[RIM_BOTTOM], record[LID] = extent
        tip = min(tip, attempt(problem, layout, record).tip)
        apart = 0.0
        for index in range(layout.unknowns):
            apart = max(apart, abs(record[index] - records[first, index]))
        count += count == first or apart > SAME_END
    return Found(count, tip if count > first else 0.0)


@kernel
def _explore_rim(problem: Problem, room: Room, top: float, bottom: float, records: Array, count: int) -> int:
    """With no lid, and then under each soil that is harder to pull apart than the one below it."""
    strata, soils = problem.profile.strata, problem.profile.soils
    tip = 0.0
    for k in range(stratum_above(strata, bottom) + 1):
        lid = strata[k, TOP]
        if k > 0:
            harder = strata[k - 1, SIGMA_T] > strata[k, SIGMA_T] or is_curved(strata, k - 1)
            reached = tip - NEAR_LID * (bottom - top) < lid <= top
            if not (harder and reached and soils[k] != soils[k - 1] and strata[k, B] > 0):
                continue
        count, reach = _explore(problem, room, Extent(top, bottom, lid), records, count)
        if count < 0:
            break
        tip = min(tip, reach) if k else reach
    return count


@kernel
def _on_grid(problem: Problem, extent: Extent, x: Array, divisions: int) -> float:
    return attempt(problem, lay_out(problem, extent, divisions), x).required


@kernel
def _credible(change: float, largest: float) -> float:
    """A change between grids, faded out past the largest error: one of them has then fallen off an edge."""
    size = min(abs(change), 2 * largest - abs(change))
    return math.copysign(size, change) if size > 0 else 0.0


@kernel
def _finish(problem: Problem, room: Room, record: Array, divisions: int) -> float:
    """Move a record to its maximum, and value it without the grid's error, which is in proportion to the step."""
    extent = Extent(record[RIM_TOP], record[RIM_BOTTOM], record[LID])
    weight = weight_over(problem.profile.strata, extent.top, extent.bottom)
    smooth = polish(problem, lay_out(problem, extent, MIDDLING), room, record, BEND * weight)
    if not smooth:
        # The maximum is an edge, as where the surface grazes an interface, and each grid has it in its own place.
        layout = lay_out(problem, extent, divisions)
        if math.isnan(climb(problem, layout, room, record, EDGE_STEP, TOLERANCE * weight)):
            return np.nan
    whole, half = _on_grid(problem, extent, record, divisions), _on_grid(problem, extent, record, divisions // 2)
    largest = LARGEST_ERROR * (weight + abs(whole)) / divisions
    error = _credible(whole - half, largest)
    if not smooth:  # the climb has made the most of this grid's faults, and only a finer one shows them
        finer = _credible(2 * (_on_grid(problem, extent, record, 2 * divisions) - whole), largest)
        return whole + min(finer, max(error, 0.0))
    check = _credible((half - _on_grid(problem, extent, record, divisions // 4)) / 2, largest)
    return whole + min(error, max(check, 0.0))


@kernel
def _search(problem: Problem, room: Room, cuts: Array, records: Array, divisions: int, best: Array) -> int:
    """Write the critical mechanism's record into `best`, and return a status."""
    strata, soils, face = problem.profile.strata, problem.profile.soils, problem.face
    cuts[0], parts = face.crown, 1
    for k in range(1, stratum_above(strata, face.invert) + 1):
        if soils[k] != soils[k - 1] and strata[k, TOP] > face.crown:
            cuts[parts], parts = strata[k, TOP], parts + 1
    cuts[parts], count = face.invert, ZERO
    for upper in range(parts):
        for lower in range(upper + 1, parts + 1):
            if count >= 0 and cuts[lower] - cuts[upper] > THINNEST * (face.invert - face.crown):
                count = _explore_rim(problem, room, cuts[upper], cuts[lower], records, count)

    overburden = total_stress(strata, stratum_above(strata, face.invert), face.invert)
    best[VALUE] = -np.inf
    for _ in range(count):  # from the most promising down
        record = records[0]
        for index in range(count):
            if records[index, VALUE] > record[VALUE]:
                record = records[index]
        margin = WORTH_FINISHING * (weight_over(strata, face.crown, face.invert) + abs(overburden - record[VALUE]))
        if record[VALUE] < best[VALUE] - margin:
            break
        record[VALUE] = _finish(problem, room, record, divisions)
        if math.isnan(record[VALUE]):
            return NOT_CONVERGED
        if record[VALUE] > best[VALUE]:
            for column in range(RECORD):
                best[column] = record[column]
        record[VALUE] = -np.inf
    return SOLVED if math.isfinite(best[VALUE]) else NOT_CONVERGED


@kernel
def _gradients_are_sound(strata: Array, count: int, gradients: Array) -> bool:
    for k in range(count):
        gradient = gradients[int(strata[k, LAYER])]
        if not (gradient == 0 or (0 < gradient < np.inf and strata[k, B] == 0)):
            return False
    return True


@entry("three-dimensional face")
def solve_rotations(
    table: Array, gradients: Array, shape: Shape, divisions: int, found: Array, codes: NDArray[np.uint8]
) -> Nodes:
    """Write each sample's record and status, and return the surface of the last sample's critical block."""
    strata, grid = blank_strata(table), blank_grid(max(2 * divisions, MIDDLING))
    size = len(strata)
    soils, cuts, bands = np.empty(size, np.int64), np.empty(size + 1), np.empty((size + THIN_BANDS + 1, BAND_COLUMNS))
    paths, surface, room = blank_paths(grid, bands), blank_surface(grid), blank_room()
    records = np.empty((size * (size + 1) * (size + 2) // 3 + 2, RECORD))  # two for each lid, top and bottom in order
    rows = 0
    for i in range(table.shape[1]):
        crown, invert, rise = table[COVER, i], table[COVER, i] + table[HEIGHT, i], table[RISE, i]
        face = Face(table[WIDTH, i] / 2, crown, invert, rise * shape.roof, rise * shape.floor)
        profile = Profile(strata, soils, gradients[i], table[SURCHARGE, i])
        support = Support(table[SUPPORT_WEIGHT, i], (crown + invert) / 2)
        problem = Problem(profile, face, support, grid, bands, paths, surface)
        count, code = fill_strata(table, i, strata)
        if code == SOLVED and not _gradients_are_sound(strata, count, gradients[i]):
            code = OUT_OF_RANGE
        if code == SOLVED:
            number_soils(profile, count)
            code = _search(problem, room, cuts, records, divisions, found[i])
        if code == SOLVED and i == table.shape[1] - 1:
            layout = lay_out(problem, Extent(found[i, RIM_TOP], found[i, RIM_BOTTOM], found[i, LID]), divisions)
            attempt(problem, layout, found[i])
            rows = layout.rows
        codes[i] = code
    return Nodes(grid.depths[:rows], grid.ends[:rows], grid.offsets, surface.angles)
