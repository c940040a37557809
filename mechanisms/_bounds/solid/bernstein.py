"""Bernstein polynomials on a tetrahedron.

Such a polynomial is everywhere a weighted mean of its values at the control points. So a stress that is within yield
at those is so everywhere, and a strain dissipates no more than the mean of theirs.
"""

from functools import cache
from itertools import combinations_with_replacement

import numpy as np
from scipy.special import factorial

from ..._base.arrays import Array
from ..geometry.mesh import Indices

# Of stress and strain. For equal time degree 1 gives a far higher static bound, and its velocities lock in clay.
DEGREE = 2


@cache
def control_points(degree: int) -> Indices:
    """Each as the corners that it is the mean of."""
    return np.array(list(combinations_with_replacement(range(4), degree)), np.intp)


@cache
def powers(degree: int) -> Indices:
    """How many times each control point has each corner."""
    return (control_points(degree)[..., None] == np.arange(4)).sum(axis=1)


@cache
def beside(degree: int, step: int) -> Indices:
    """The control point of the next degree up or down that has each corner once more or less, or else -1."""
    numbers = {tuple(row): k for k, row in enumerate(powers(degree + step).tolist())}
    stepped = powers(degree)[:, None] + step * np.eye(4, dtype=int)
    return np.array([[numbers.get(tuple(row), -1) for row in point] for point in stepped.tolist()])


def weights(degree: int, shares: Array) -> Array:
    """Of the control points, at places that are given as shares of the four corners."""
    return factorial(degree) * (shares[..., None, :] ** powers(degree) / factorial(powers(degree))).prod(axis=-1)


def lattice(degree: int) -> Indices:
    """The small tetrahedra between the control points, after Edelsbrunner and Grayson (2000)."""
    numbers = {tuple(point): k for k, point in enumerate(control_points(degree).tolist())}
    schemes = control_points(4 * degree).reshape(-1, degree, 4).swapaxes(1, 2).tolist()
    cells = np.array([[numbers[tuple(point)] for point in scheme] for scheme in schemes])
    return cells[(np.diff(cells, axis=1) != 0).all(axis=1)]
