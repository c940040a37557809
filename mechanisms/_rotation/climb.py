"""Local maxima of the support that a trial needs. SciPy's optimisers cannot be called from a kernel."""

import math
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.compiled import inlined, kernel
from .trial import UNKNOWNS, Layout, Problem, attempt

SMALLEST_SIMPLEX = 0.03  # of the first
MOST_MOVES = 2000  # many times what a climb takes: past it the sample fails
STENCIL = 0.025  # spans the ripples that the grid leaves in the support; a wider one misses the top of a bent ridge
NEWTON_STEPS, LONGEST_STEP = 4, 0.15
LAST_STEP = 3e-3  # the next would be about its square, and change nothing that shows
DAMPING = 0.03  # of the allowance: it keeps an unknown that hardly counts where it is


class Room(NamedTuple):
    """To work in."""

    simplex: Array
    values: Array
    centre: Array
    point: Array
    matrix: Array  # Newton's equations, with their right side as the last column


@inlined
def blank_room() -> Room:
    simplex, matrix = np.zeros((UNKNOWNS + 1, UNKNOWNS)), np.zeros((UNKNOWNS, UNKNOWNS + 1))
    return Room(simplex, np.zeros(UNKNOWNS + 1), np.zeros(UNKNOWNS), np.zeros(UNKNOWNS), matrix)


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
    simplex, values, centre, point, _ = room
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
def _shifted(problem: Problem, layout: Layout, x: Array, a: int, b: int, step: float, point: Array) -> float:
    """With unknowns a and b moved by one step; they may be the same one."""
    copy(x, point)
    point[a], point[b] = x[a] + step, x[b] + step
    return attempt(problem, layout, point).required


@kernel
def _solve(matrix: Array, n: int) -> bool:
    """By Gauss and Jordan, in place. False unless the matrix is positive definite."""
    for a in range(n):
        pivot = matrix[a, a]
        if not 0 < pivot < np.inf:
            return False
        for column in range(UNKNOWNS + 1):
            matrix[a, column] /= pivot
        for b in range(n):
            factor = matrix[b, a] if b != a else 0.0
            for column in range(UNKNOWNS + 1):
                matrix[b, column] -= factor * matrix[a, column]
    return True


@kernel
def polish(problem: Problem, layout: Layout, room: Room, x: Array, allowance: float) -> bool:
    """Newton's steps on a wide stencil. Unlike the simplex's, their end moves smoothly with the ground.

    False if they find no smooth maximum, to within the allowance in kPa.
    """
    matrix, point, n = room.matrix, room.point, layout.unknowns
    value, gain = attempt(problem, layout, x).required, np.inf
    for _step in range(NEWTON_STEPS):
        for a in range(n):
            for b in range(a, -1, -1):
                up = _shifted(problem, layout, x, a, b, STENCIL, point)
                down = _shifted(problem, layout, x, a, b, -STENCIL, point)
                bend = 2 * value - up - down
                if a == b:
                    matrix[a, a], matrix[a, UNKNOWNS] = bend, (up - down) * STENCIL / 2
                else:
                    matrix[a, b] = matrix[b, a] = (bend - matrix[a, a] - matrix[b, b]) / 2
        for a in range(n):
            matrix[a, a] += DAMPING * allowance
        if not _solve(matrix, n):
            return False
        length = 0.0
        for a in range(n):
            length = math.hypot(length, matrix[a, UNKNOWNS])
        copy(x, point)
        for a in range(n):
            point[a] += matrix[a, UNKNOWNS] * LONGEST_STEP / max(length, LONGEST_STEP)
        gain = attempt(problem, layout, point).required - value
        if not gain > -allowance:
            return False
        value += gain
        copy(point, x)
        if length < LAST_STEP:
            break
    return gain < allowance
