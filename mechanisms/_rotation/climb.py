"""Local maxima of the support that a trial needs. SciPy's optimisers cannot be called from a kernel."""

import math
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.compiled import inlined, kernel
from .trial import UNKNOWNS, Layout, Problem, attempt

SMALLEST_SIMPLEX = 0.03  # of the first
MOST_MOVES = 2000  # many times what a climb takes: past it the sample fails

NEWTON_STEPS = 6
FIRST_ARM, LONGEST_ARM, ARM_GROWTH = 0.025, 0.3, 3.0  # of the stencil: growth is for each step, at most
LONGEST_STEP = 2.0  # in arms: the quadratic tells nothing of what lies further
SETTLED, UNSETTLED = 1e-3, 0.2  # gains in bends: under the first the steps stop, and over the second they have failed


class Room(NamedTuple):
    """To work in."""

    simplex: Array
    values: Array
    centre: Array
    point: Array
    arms: Array
    slopes: Array
    bends: Array


@inlined
def blank_room() -> Room:
    n = UNKNOWNS
    simplex, arms, bends = np.zeros((n + 1, n)), np.zeros((n, n)), np.zeros((n, n))
    return Room(simplex, np.zeros(n + 1), np.zeros(n), np.zeros(n), arms, np.zeros(n), bends)


@kernel
def copy(source: Array, target: Array) -> None:
    for index in range(UNKNOWNS):
        target[index] = source[index]


@kernel
def _towards(problem: Problem, layout: Layout, origin: Array, aim: Array, share: float, point: Array) -> float:
    for index in range(UNKNOWNS):
        point[index] = origin[index] + share * (aim[index] - origin[index])
    return attempt(problem, layout, point).required


@kernel
def climb(problem: Problem, layout: Layout, room: Room, x: Array, step: float, tolerance: float) -> float:
    """Move x to a maximum by Nelder and Mead's method, and return its value, or NaN if it never settles."""
    simplex, values, centre, point = room.simplex, room.values, room.centre, room.point
    n = layout.unknowns
    for corner in range(n + 1):
        copy(x, simplex[corner])
        if corner < n:
            simplex[corner, corner] += step
        values[corner] = attempt(problem, layout, simplex[corner]).required
    for _move in range(MOST_MOVES):
        best = worst = 0
        for corner in range(n + 1):
            best = corner if values[corner] > values[best] else best
            worst = corner if values[corner] <= values[worst] else worst
        size, second_worst = 0.0, values[best]
        for index in range(UNKNOWNS):
            centre[index] = 0.0
            for corner in range(n + 1):
                size = max(size, abs(simplex[corner, index] - simplex[best, index]))
                if corner != worst:
                    centre[index] += simplex[corner, index] / n
                    second_worst = min(second_worst, values[corner])
        if size < SMALLEST_SIMPLEX * step or values[best] - values[worst] < tolerance:
            copy(simplex[best], x)
            return values[best]

        reflected = value = _towards(problem, layout, centre, simplex[worst], -1.0, x)
        if reflected > values[best] or reflected <= second_worst:
            share = -2.0 if reflected > values[best] else -0.5 if reflected > values[worst] else 0.5
            other = _towards(problem, layout, centre, simplex[worst], share, point)
            if other > reflected:
                value = other
                copy(point, x)
        if value > values[worst]:
            values[worst] = value
            copy(x, simplex[worst])
        else:
            for corner in range(n + 1):
                values[corner] = _towards(problem, layout, simplex[best], simplex[corner], 0.5, simplex[corner])
    return np.nan


@kernel
def _shifted(problem: Problem, layout: Layout, room: Room, x: Array, a: int, b: int, sign: float) -> float:
    """At x moved along arms a and b of the stencil, or along one arm if they are the same."""
    for index in range(UNKNOWNS):
        room.point[index] = x[index] + sign * (room.arms[a, index] + (a != b) * room.arms[b, index])
    return attempt(problem, layout, room.point).required


@kernel
def _measure(problem: Problem, layout: Layout, room: Room, x: Array, value: float) -> bool:
    """Slopes and bends along the arms. False if an arm reaches a block that never closes."""
    bends = room.bends
    for a in range(layout.unknowns):
        for b in range(a, -1, -1):
            up, down = _shifted(problem, layout, room, x, a, b, 1.0), _shifted(problem, layout, room, x, a, b, -1.0)
            if not math.isfinite(up + down):
                return False
            if a == b:
                bends[a, a], room.slopes[a] = 2 * value - up - down, (up - down) / 2
            else:
                bends[a, b] = bends[b, a] = (2 * value - up - down - bends[a, a] - bends[b, b]) / 2
    return True


@kernel
def _newton_step(room: Room, n: int, x: Array, bend: float) -> float:
    """Move x, and return the gain expected. The arms are made conjugate, and as long as gives this bend."""
    arms, bends, slopes = room.arms, room.bends, room.slopes
    expected = 0.0
    for a in range(n):
        pivot, length = max(bends[a, a], bend / ARM_GROWTH**2), 0.0
        for b in range(a + 1, n):
            pivot = max(pivot, abs(bends[a, b]) / ARM_GROWTH)
        for b in range(a + 1, n):
            factor = bends[a, b] / pivot
            slopes[b] -= factor * slopes[a]
            for index in range(n):
                arms[b, index] -= factor * arms[a, index]
                bends[b, index] -= factor * bends[a, index]
        step = min(max(slopes[a] / pivot, -LONGEST_STEP), LONGEST_STEP)
        expected += step * slopes[a] / 2
        for index in range(n):
            x[index] += step * arms[a, index]
            length = math.hypot(length, arms[a, index])
        for index in range(n):
            arms[a, index] *= min(math.sqrt(bend / pivot), LONGEST_ARM / length)
    return expected


@kernel
def polish(problem: Problem, layout: Layout, room: Room, x: Array, bend: float) -> bool:
    """Newton's steps by differences. Unlike the simplex's, their end moves smoothly with the ground.

    The stencil is turned and stretched until each arm sees a second difference of `bend`, in kPa: so it spans the
    grid's ripples even along a flat ridge. False if there is no smooth maximum.
    """
    for a in range(UNKNOWNS):
        for index in range(UNKNOWNS):
            room.arms[a, index] = FIRST_ARM * (a == index)
    best = value = attempt(problem, layout, x).required
    expected = np.inf
    for step in range(NEWTON_STEPS):
        if not _measure(problem, layout, room, x, value):
            return False
        copy(x, room.centre)
        expected = _newton_step(room, layout.unknowns, room.centre, bend)
        value = attempt(problem, layout, room.centre).required
        if not value > best - bend:
            return False
        best = max(best, value)
        copy(room.centre, x)
        if step > 0 and expected < SETTLED * bend:
            break
    return expected < UNSETTLED * bend
