"""The search for the critical face mechanism.

The cost is smooth only while the top block keeps its kind and each ray's end keeps its stratum. Newton's method
finds the best mechanism of one such choice; this file tries the choices. Nothing carries over between samples.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Array
from .._base.compiled import NO, YES, ZERO, entry, kernel
from .._base.solution import INADMISSIBLE, NOT_CONVERGED, SOLVED
from .._site.strata import (
    BOTTOM,
    COVER,
    ETA,
    GAMMA_EFF,
    GRADIENT,
    HEIGHT,
    LAYER,
    SIGMA_T,
    SURCHARGE,
    TOP,
    WATER_DEPTH,
    A,
    B,
    M,
    P,
    blank_strata,
    effective_stress,
    fill_strata,
    stratum_above,
    total_stress,
)
from .newton import MU_RATIO, minimise
from .work import (
    ANY_TOP,
    BAND,
    EXPONENT,
    GAIN,
    LOWER,
    SOIL_COLUMNS,
    STRENGTH,
    STRESS,
    STRESS_SLOPE,
    TENSION,
    UPPER,
    VALUE_ONLY,
    Fan,
    cost_of,
    depth_range,
    top_cost,
)

ROUGH_MU, LAST_MU = 2e-5, 1e-8
# How far above the least cost a choice may be, in units of the overburden, and how many to improve in vain.
WORTH_FINISHING, WORTH_IMPROVING, PATIENCE = 3e-3, 0.02, 4
DEEPEST_START, WIDEST_START, NARROWEST_START = 1.3, 3.5, 0.3  # in face heights
WIDTH_STEP = 1.1  # between the widths at which the top block's kind is looked at
AFRESH, MOVED = YES, NO
SKIN = 1e-3  # the radii that stand for a skin in a drawing
HAIR = 1e-9  # of the face: an interface this near the crown or the invert is on it


class Span(NamedTuple):
    """The strata at the crown and at the invert, and the deepest that the mechanism may enter."""

    first: int
    last: int
    deepest: int


class Pool(NamedTuple):
    """The choices tried for one sample, a row each, and room for Newton's method."""

    zones: Array
    tops: NDArray[np.int64]
    unknowns: Array
    costs: Array
    open: NDArray[np.bool_]  # its neighbours are yet to be tried
    fresh: NDArray[np.bool_]  # it began from a spiral, and not from a neighbour
    factor: Array
    room: Array


@kernel
def _scale_strata(strata: Array, count: int, cover: float, height: float, scale: float, soils: Array) -> None:
    for j in range(count):
        soils[j, UPPER], soils[j, LOWER] = (strata[j, TOP] - cover) / height, (strata[j, BOTTOM] - cover) / height
        soils[j, STRESS], soils[j, STRESS_SLOPE] = strata[j, P] / scale, strata[j, GAMMA_EFF] * height / scale
        soils[j, EXPONENT], soils[j, TENSION] = 1 / strata[j, M], strata[j, SIGMA_T] / scale
        soils[j, GAIN] = strata[j, ETA] * strata[j, GRADIENT] * height / scale
        base = strata[j, B] * scale if strata[j, B] > 0 else strata[j, A]
        soils[j, STRENGTH] = strata[j, ETA] * base ** (1 / strata[j, M]) / scale


@kernel
def _friction(soils: Array, j: int) -> float:
    """tan φ at a middling stress."""
    if soils[j, TENSION] == np.inf:
        return 0.0
    return min(soils[j, STRENGTH] * soils[j, EXPONENT] * (soils[j, TENSION] + 0.2) ** (soils[j, EXPONENT] - 1), 1.5)


@kernel
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@kernel
def _lay_out(fan: Fan, span: Span, pool: Pool, row: int, ray: int, radius: float, growth: float) -> None:
    """A mechanism to start from: a spiral that has this radius on `ray`, then runs straight to the invert."""
    y, zones = pool.unknowns[row], pool.zones[row]
    first, last, deepest = span
    blocks, friction = len(zones) - 1, _friction(fan.soils, last)
    turn = math.pi / 2 / blocks
    x, z = radius * fan.rays[ray, 0], radius * fan.rays[ray, 1]
    for i in range(blocks + 1):
        cosine, sine = fan.rays[i, 0], fan.rays[i, 1]
        r = radius * math.exp(growth * turn * (i - ray)) if i <= ray else x / (x * sine + (1 - z) * cosine)
        zones[i] = min(max(stratum_above(fan.strata, fan.cover + fan.height * r * sine), first), deepest)
        dip = turn * max(i - 0.5, 0.0)
        speed = math.exp(2 * friction * (dip - math.pi / 2)) / r
        y[3 * i], y[3 * i + 1], y[3 * i + 2] = -speed * math.sin(dip), speed * math.cos(dip), r
    zones[0], zones[blocks], y[3 * blocks], y[3 * blocks + 2] = first, last, -1.0, 1.0


@kernel
def _regret(fan: Fan, y: Array, top: int) -> float:
    """The change in cost when the block held on top, which may not exist on this base, gives way to the best."""
    return y[1] * (top_cost(fan, ANY_TOP, y[2]).cost - top_cost(fan, top, y[2]).cost)


@kernel
def _attempt(fan: Fan, pool: Pool, count: int, top: int, afresh: bool) -> int:
    """Solve the choice laid out in row `count` of the pool, unless it was tried before and is no fresh start.

    Returns the new count.
    """
    y, zones = pool.unknowns[count], pool.zones[count]
    blocks, least = len(zones) - 1, np.inf
    for row in range(count):
        differences = 1 if afresh or pool.fresh[row] or pool.tops[row] != top else 0
        for i in range(blocks):
            differences += pool.zones[row, i] != zones[i]
        if not differences:
            return count
        least = min(least, pool.costs[row])
    if count == len(pool.costs) - 1:
        return count
    for i in range(1, blocks):
        upper, lower = depth_range(fan.soils, zones[i])
        sine = fan.rays[i, 1]
        inset = min(0.2 * (lower - upper), 0.02 * sine)
        y[3 * i + 2] = min(max(y[3 * i + 2] * sine, upper + inset), lower - inset) / sine
    rough_mu = ROUGH_MU * 9 / max(blocks, 9)
    first_mu = rough_mu / MU_RATIO if afresh else 10 * rough_mu  # more smoothing would forget where it came from
    if afresh and count > 0:  # so would moving before the velocities have settled
        fan.width_held[0] = True
        minimise(fan, y, zones, top, first_mu, 5 * rough_mu, pool.factor, pool.room)
        fan.width_held[0], first_mu = False, rough_mu
    cost = minimise(fan, y, zones, top, first_mu, rough_mu, pool.factor, pool.room)
    cost += (cost_of(fan, y, zones, top, 0.999 * rough_mu, VALUE_ONLY) - cost) / 0.001  # without the terms in μ
    if cost + _regret(fan, y, top) < least + WORTH_FINISHING:
        cost = minimise(fan, y, zones, top, rough_mu, LAST_MU, pool.factor, pool.room)
    cost += _regret(fan, y, top)
    pool.costs[count], pool.tops[count], pool.open[count] = np.inf if math.isnan(cost) else cost, top, True
    pool.fresh[count] = afresh
    return count + 1


@kernel
def _try_neighbours(fan: Fan, span: Span, pool: Pool, count: int, row: int) -> int:
    """Try the choices next to one: an end onto, off or across an interface, the next end onto it, or another top."""
    y, zones, top = pool.unknowns[row], pool.zones[row], pool.tops[row]
    blocks = len(zones) - 1
    for i in range(1, blocks):
        upper, lower = depth_range(fan.soils, zones[i])
        depth = y[3 * i + 2] * fan.rays[i, 1]
        for way in (-1, 1):
            zone = zones[i] + way / 2
            touching = abs(depth - (upper if way < 0 else lower)) < 0.01
            beside = way * (zones[i + way] - zones[i]) > 0
            if not ((touching or beside) and span.first <= zone <= span.deepest):
                continue
            for further in range(2):
                _copy(y, pool.unknowns[count])
                _copy(zones, pool.zones[count])
                pool.zones[count, i] = zone
                if further and upper == lower and 0 < i - way < blocks:
                    pool.zones[count, i - way] = zones[i]
                elif further and upper < lower:
                    pool.zones[count, i] = zone + way / 2
                if pool.zones[count, i] == int(pool.zones[count, i]):  # start it well clear, or it may only fall back
                    pool.unknowns[count, 3 * i + 2] = (upper if way < 0 else lower) * 1.07**way / fan.rays[i, 1]
                    for ray in range(i):
                        if way < 0 and pool.zones[count, ray] == int(pool.zones[count, ray]):
                            pool.unknowns[count, 3 * ray + 2] *= min(
                                pool.unknowns[count, 3 * i + 2] / y[3 * i + 2], 1.0
                            )
                count = _attempt(fan, pool, count, top, MOVED)
    governing = top_cost(fan, ANY_TOP, y[2]).kind
    for octave in range(-3, 4):
        other = top_cost(fan, ANY_TOP, y[2] * 1.25**octave).kind
        if other != governing:
            _copy(y, pool.unknowns[count])
            _copy(zones, pool.zones[count])
            count = _attempt(fan, pool, count, other, MOVED)
    return count


@kernel
def _try_wider_tops(fan: Fan, span: Span, pool: Pool, count: int) -> int:
    """Start just past each width at which the top block changes its kind.

    An arch's need grows ever faster with its width until it breaks through, so an optimum lies a little beyond.
    Its basin can be so shallow that a wider start slides through it, or is caught in a stratum below the invert.
    """
    first, _, deepest = span
    blocks, radius = len(fan.rays) - 1, max(pool.unknowns[0, 2], NARROWEST_START)
    kind = top_cost(fan, ANY_TOP, radius).kind
    while radius < WIDEST_START:
        radius, narrower = radius * WIDTH_STEP, kind
        kind = top_cost(fan, ANY_TOP, radius).kind
        if kind != narrower:
            _lay_out(fan, span, pool, count, blocks, 1.0, -math.log(radius * WIDTH_STEP) / (math.pi / 2))
            count = _attempt(fan, pool, count, kind, AFRESH)
            if first < deepest:  # a straight side keeps clear of the strata below
                _lay_out(fan, span, pool, count, ZERO, radius * WIDTH_STEP, 0.0)
                count = _attempt(fan, pool, count, kind, AFRESH)
    return count


@kernel
def _best_row(fan: Fan, span: Span, pool: Pool) -> int:
    """Start from spirals, and from each ray's end on each change of soil; then improve the best choices."""
    first, last, deepest = span
    blocks, count = len(fan.rays) - 1, ZERO
    friction = _friction(fan.soils, last)
    _lay_out(fan, span, pool, count, blocks, 1.0, friction)
    count = _attempt(fan, pool, count, ANY_TOP, AFRESH)

    # A wide mechanism competes where a wider top block needs disproportionately more. In one straight envelope
    # the flow rule caps the width, and only a top that reaches other ground or a surcharge can do that.
    plain, widest = first == last and fan.soils[last, EXPONENT] == 1, WIDEST_START
    if plain and friction > 0.1:
        widest = min(widest, math.exp(math.pi / 2 * (1 - friction**2) / (2 * friction)) / 1.2)
    changes_kind = top_cost(fan, ANY_TOP, widest).kind != top_cost(fan, ANY_TOP, pool.unknowns[0, 2]).kind
    if not plain or (changes_kind and (first > 0 or fan.surcharge > 0)):
        _lay_out(fan, span, pool, count, blocks, 1.0, -math.log(widest) / (math.pi / 2))
        count = _attempt(fan, pool, count, ANY_TOP, AFRESH)
    if not plain:
        count = _try_wider_tops(fan, span, pool, count)
    if first < last:
        _lay_out(fan, span, pool, count, ZERO, NARROWEST_START, 0.0)
        count = _attempt(fan, pool, count, ANY_TOP, AFRESH)
    if last > 0:
        for radius in (0.55, 1.0, 1.6):
            _lay_out(fan, span, pool, count, blocks, 1.0, -math.log(radius) / (math.pi / 2))
            count = _attempt(fan, pool, count, ANY_TOP, AFRESH)
    for j in range(first, deepest):
        level = fan.soils[j, LOWER]
        if level < DEEPEST_START and fan.strata[j, LAYER] != fan.strata[j + 1, LAYER]:
            for ray in range(1, blocks):
                if level < WIDEST_START * fan.rays[ray, 1]:
                    _lay_out(fan, span, pool, count, ray, level / fan.rays[ray, 1], _friction(fan.soils, j))
                    pool.zones[count, ray] = j + 0.5
                    count = _attempt(fan, pool, count, ANY_TOP, AFRESH)
    idle, least = 0, np.inf
    while True:
        best, chosen = 0, -1
        for row in range(count):
            best = row if pool.costs[row] < pool.costs[best] else best
            if pool.open[row] and (chosen < 0 or pool.costs[row] < pool.costs[chosen]):
                chosen = row
        idle, least = 0 if pool.costs[best] < least - 1e-6 else idle + 1, pool.costs[best]
        if count == len(pool.costs) - 1:
            return -1
        if chosen < 0 or (chosen != best and (idle > PATIENCE or pool.costs[chosen] > least + WORTH_IMPROVING)):
            return best
        pool.open[chosen] = False
        count = _try_neighbours(fan, span, pool, count, chosen)


@entry("face")
def solve_faces(table: Array, rays: Array, required: Array, unknowns: Array, codes: np.ndarray) -> None:
    """Fill `required` and `codes` for each sample. `unknowns` is left with those of the last."""
    strata, size = blank_strata(table), len(unknowns)
    soils, tangents = np.empty((len(strata), SOIL_COLUMNS)), np.empty((2 * len(rays), len(strata)))
    gradient, hessian, local = np.empty(size), np.empty((size, BAND)), np.empty((5, 4))
    held = np.zeros(1, np.bool_)
    interfaces = len(strata) - 2 + (table[WATER_DEPTH].min() < np.inf if table.shape[1] else 0)
    rows = 100 + 100 * len(rays) * min(interfaces, 8)
    zones, tried = np.empty((rows, len(rays))), np.empty((rows, size))
    tops, costs, is_open = np.empty(rows, np.int64), np.empty(rows), np.empty(rows, np.bool_)
    pool = Pool(zones, tops, tried, costs, is_open, is_open.copy(), np.empty((size, BAND)), np.empty((2, size)))
    for i in range(table.shape[1]):
        count, codes[i] = fill_strata(table, i, strata)
        required[i] = np.nan
        if codes[i] != SOLVED:
            continue
        cover, height, surcharge = table[COVER, i], table[HEIGHT, i], table[SURCHARGE, i]
        first = stratum_above(strata, cover + HAIR * height)
        last = stratum_above(strata, cover + (1 - HAIR) * height)
        deepest = first  # the mechanism can pass only through strata that dilate as its first one does
        while deepest + 1 < count and (strata[deepest + 1, B] > 0) == (strata[first, B] > 0):
            deepest += 1
        if deepest < last:
            codes[i] = INADMISSIBLE
            continue

        overburden, skin, scale = 0.0, 0.0, 0.0
        for j in range(first, last + 1):
            upper, lower = max(strata[j, TOP], cover), min(strata[j, BOTTOM], cover + height)
            stress = total_stress(strata, j, (upper + lower) / 2)
            overburden += stress * (lower - upper) / height
            effective = effective_stress(strata, j, (upper + lower) / 2)
            skin += (effective + strata[j, SIGMA_T]) * (lower - upper) / height
            strength = strata[j, ETA] * (strata[j, A] + strata[j, B] * stress) ** (1 / strata[j, M])
            scale = max(scale, stress + surcharge + strength)
        _scale_strata(strata, count, cover, height, scale, soils)
        tangents.fill(1.0)
        fan = Fan(strata, soils, rays, cover, height, surcharge, scale, tangents, held, gradient, hessian, local)
        best = _best_row(fan, Span(first, last, deepest), pool)
        if best >= 0 and math.isfinite(pool.costs[best]):
            # As its radii vanish the fan becomes a skin that parts in tension, a limit that Newton cannot reach.
            required[i] = overburden - min(scale * pool.costs[best], skin)
            _copy(tried[best], unknowns)
            if skin < scale * pool.costs[best]:
                for ray in range(len(rays) - 1):
                    unknowns[3 * ray + 2] = SKIN
        else:
            codes[i] = NOT_CONVERGED
