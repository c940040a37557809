"""The search, shared by both roof solvers, for where a falling block meets the roof.

A block's base has half-width L at depth zb. Under a curved roof with semi-axes (half_span, rise) these are
L = half_span sin θ and zb = cover + rise (1 − cos θ). The envelope theorem gives the slope of the support:

    dq/dθ ∝ (σv + s − q) half_span cos θ − τ rise sin θ,    with σv, s, q and τ taken at the base.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.compiled import inlined, kernel
from .._base.solution import SOLVED
from .._site.strata import (
    BOTTOM,
    COVER,
    ETA,
    GAMMA,
    HEIGHT,
    RISE,
    SUPPORT_WEIGHT,
    SURCHARGE,
    TOP,
    WIDTH,
    B,
    M,
    blank_strata,
    fill_strata,
    stratum_above,
    total_stress,
)
from .bracket import MAX_STEPS, Bracket, narrowed, next_guess


class Trial(NamedTuple):
    """One family's best block on a given base."""

    q: float
    s: float
    tau: float  # at the base
    top_depth: float
    top_width: float  # half of it. A negative one marks the formula's smooth continuation past the blocks that exist


# Arguments: strata, the stratum of the top (or CHIMNEY_TOP), the stratum of the base, zb, L, surcharge.
Family = Callable[[Array, int, int, float, float, float], Trial]
CHIMNEY_TOP = -1
NO_BLOCK = Trial(-np.inf, 0.0, 0.0, 0.0, -1.0)

# The records kept for each sample, and their fields. An arch cut off by the surface is kept apart because a
# trough lightens it; the continued chimney gives FORM a slope where no chimney exists.
BURIED_ARCH, SURFACE_ARCH, CHIMNEY, CONTINUED_CHIMNEY, RECORDS = range(5)
Q, BASE_WIDTH, BASE_DEPTH, TOP_WIDTH, TOP_DEPTH, SHIFT, FIELDS = range(7)

SCAN_STEP = math.radians(15)


@kernel
def better(best: Trial, trial: Trial, slack: float) -> Trial:
    """The greater of two trials, where a block that exists beats any that does not."""
    if trial.top_width >= -slack and (best.top_width < 0 or trial.q > best.q):
        return Trial(trial.q, trial.s, trial.tau, trial.top_depth, max(trial.top_width, 0.0))
    return best


@kernel
def record(best: Array, i: int, top: int, trial: Trial, q: float, zb: float, half: float) -> None:
    _, s, _, z0, x0 = trial
    if top == CHIMNEY_TOP:
        slot = CHIMNEY if x0 >= 0 else CONTINUED_CHIMNEY
    elif x0 >= 0:
        slot = BURIED_ARCH if z0 > 0 else SURFACE_ARCH
    else:
        return
    if q > best[Q, slot, i] or math.isnan(trial.q):
        best[Q, slot, i] = q
        if best.shape[0] > 1:
            best[BASE_WIDTH, slot, i], best[BASE_DEPTH, slot, i], best[SHIFT, slot, i] = half, zb, s
            best[TOP_WIDTH, slot, i], best[TOP_DEPTH, slot, i] = x0, z0


@kernel
def _at_axis(table: Array, i: int, q: float, zb: float) -> float:
    """The pressure at the axis of a support that has q at depth zb."""
    return q + table[SUPPORT_WEIGHT, i] * (table[COVER, i] + table[HEIGHT, i] / 2 - zb)


@kernel
def _cap(theta: float, sine: float, cosine: float, solid: bool) -> float:
    """∫ x dz (or ∫ x² dz for a solid) over a unit circle, from its crown to the angle θ."""
    if solid:
        drop = sine * sine / (1 + cosine)
        return drop * drop * (1 - drop / 3)
    return (theta - sine * cosine) / 2


@kernel
def _highest_top(strata: Array, base: int, half: float) -> int:
    """The highest stratum that an arch could reach: a straight envelope narrows it by η b a metre, whatever s."""
    top = base
    while top > 0 and half > -1e-6:
        top -= 1
        if strata[top, M] == 1:
            half -= strata[top, ETA] * strata[top, B] * (strata[top, BOTTOM] - strata[top, TOP])
    return top


@inlined
def _search_curved(
    family: Family, solid: bool, strata: Array, table: Array, best: Array, i: int
) -> None:  # fmt: skip
    half_span, rise, cover = table[WIDTH, i] / 2, table[RISE, i], table[COVER, i]
    start, cap_start, cap_weight = 1e-7, 0.0, 0.0
    for base in range(stratum_above(strata, cover), stratum_above(strata, cover + rise) + 1):
        end = math.acos(1 - min((strata[base, BOTTOM] - cover) / rise, 1.0))
        if end <= start:
            continue
        net_weight = strata[base, GAMMA] - table[SUPPORT_WEIGHT, i]
        cells = math.ceil((end - start) / SCAN_STEP)
        highest = _highest_top(strata, base, half_span * math.sin(end))
        for top in range(CHIMNEY_TOP, base + 1):
            if top != CHIMNEY_TOP and (top < highest or strata[top, B] == 0):
                continue
            # Scan for the slope to turn negative, close in on that root, then scan on.
            cell, step, theta, scanned, scanned_slope = 0, -1, start, start, 0.0
            bracket = Bracket(0.0, 0.0, 0.0, 0.0)
            while True:
                sine, cosine = math.sin(theta), math.cos(theta)
                half, zb = half_span * sine, max(cover + rise * (1 - cosine), strata[base, TOP])
                trial = family(strata, top, base, zb, half, table[SURCHARGE, i])
                cap = cap_weight + net_weight * (_cap(theta, sine, cosine, solid) - cap_start)
                q = trial.q - cap * rise / (sine * sine if solid else sine)
                record(best, i, top, trial, _at_axis(table, i, q, zb), zb, half)
                gain = (total_stress(strata, base, zb) + trial.s - q) * half_span * cosine
                loss = trial.tau * rise * sine
                slope = (gain - loss) / (abs(gain) + loss)
                if step < 0:
                    if scanned_slope > 0 > slope:
                        bracket, step = Bracket(scanned, scanned_slope, theta, slope), 0
                    scanned, scanned_slope = theta, slope
                else:
                    bracket, step = narrowed(bracket, theta, slope), step + 1
                    if not abs(slope) > 1e-7 or step == MAX_STEPS:
                        step = -1
                if step >= 0:
                    theta = next_guess(bracket, step)
                elif cell < cells:
                    cell += 1
                    theta = start + (end - start) * cell / cells
                else:
                    break
        cap_end = _cap(end, math.sin(end), math.cos(end), solid)
        cap_weight += net_weight * (cap_end - cap_start)
        start, cap_start = end, cap_end


@inlined
def search_roofs(family: Family, solid: bool, table: Array, curved: bool, best: Array, codes: Array) -> None:
    """Fill `best[field, record, sample]` and `codes[sample]`. `best` may hold the field Q alone."""
    strata = blank_strata(table)
    for i in range(table.shape[1]):
        _, code = fill_strata(table, i, strata)
        codes[i] = code
        for slot in range(RECORDS):
            best[Q, slot, i] = -np.inf if code == SOLVED else np.nan
        if code != SOLVED:
            continue
        if curved:
            _search_curved(family, solid, strata, table, best, i)
            continue
        half, zb = table[WIDTH, i] / 2, table[COVER, i]
        base = stratum_above(strata, zb)
        for top in range(CHIMNEY_TOP, base + 1):
            trial = family(strata, top, base, zb, half, table[SURCHARGE, i])
            record(best, i, top, trial, _at_axis(table, i, trial.q, zb), zb, half)
