"""Limit states in over 1,000 dimensions whose probabilities are known, by closed forms or by one integral."""

import math
from typing import NamedTuple

import numpy as np
from scipy import integrate, stats

from tunnelrisk.reliability import Field, Inputs, LimitState, Variable

SIDE, CELL = 32, 1e6  # cells this many scales wide are independent, with a variance of 1/CELL along each axis
EDGES = CELL * np.arange(SIDE + 1)
INPUTS = Inputs({"z": Variable("normal", mean=0, sd=1), "depth": Variable("normal", mean=0, sd=1)}).varying(
    Field(["z"], edges=(EDGES, EDGES), scales=(1, 1), common_share=0)
)
AXES = np.linalg.qr(np.random.default_rng(0).standard_normal((SIDE**2, 40)))[0].T  # so that no cell is special
normal = stats.norm


class Problem(NamedTuple):
    """`sloped` takes 40 standard normal coordinates and the depth, and gives the margin and its 40 slopes."""

    sloped: object
    pf: float
    borders: object = None

    def state(self, cost=1.0):
        def gradient(values):
            margin, slopes = self.sloped(AXES @ values["z"].ravel() * CELL, values["depth"][0])
            return margin, {"z": (slopes @ AXES * CELL).reshape(SIDE, SIDE)}

        def margin(values):
            rows = zip(values["z"], values["depth"], strict=True)
            return np.array([self.sloped(AXES @ z.ravel() * CELL, depth)[0] for z, depth in rows])

        return LimitState(margin, gradient=gradient, borders=self.borders, cost=cost, threads=True)


def planes(levels, normals):
    """The least of the margins level − normal · u."""
    normals = np.array([np.pad(row, (0, 40 - len(row))) for row in normals], float)

    def sloped(u, _):
        least = np.argmin(margins := np.array(levels) - normals @ u)
        return margins[least], -normals[least]

    return sloped


def over(density, function, low=-10, high=10):
    return integrate.quad(lambda x: density(x) * function(x), low, high, epsabs=0, limit=200)[0]


def _bowl(u, _):
    return 5.2 - u[0] - 0.05 * u[1:21] @ u[1:21], -np.concatenate([[1], 0.1 * u[1:21], np.zeros(19)])


def _saturating(u, _):
    """As a lognormal strength makes it, with a weak side to the left and to the right."""
    strength = math.exp(-0.2 * (u[0] + 0.5 * abs(u[1])))
    return strength - math.exp(-0.9), -0.2 * strength * np.pad([1, 0.5 * np.sign(u[1])], (0, 38))


def _jump(u, depth):
    return 4.5 - u[0] - 3.5 * (depth > 3.2), -np.eye(40)[0]


PROBLEMS = {
    "flat": Problem(planes([3.8], [[1]]), normal.sf(3.8)),
    "two modes": Problem(planes([3.8, 3.9], [[1], [0, 1]]), 1 - normal.cdf(3.8) * normal.cdf(3.9)),
    "opposite modes": Problem(planes([3.8, 3.8], [[1], [-1]]), 2 * normal.sf(3.8)),
    "bowl": Problem(_bowl, over(stats.chi2(20).pdf, lambda s: normal.sf(5.2 - 0.05 * s), 0, 200)),
    "thirty local modes": Problem(
        planes([4.5] * 30, np.column_stack([np.full(30, 0.8), 0.6 * np.eye(30)])),
        over(normal.pdf, lambda t: -np.expm1(30 * normal.logcdf((4.5 - 0.8 * t) / 0.6))),
    ),
    "saturating": Problem(_saturating, 2 * over(normal.pdf, lambda s: normal.sf(4.5 - 0.5 * s), 0)),
    "steep beside flat": Problem(
        planes([4, 3900], [[1], [800, 600]]),
        normal.sf(4) + over(normal.pdf, lambda t: normal.sf((3.9 - 0.8 * t) / 0.6), high=4),
    ),
    "jump": Problem(
        _jump, normal.cdf(3.2) * normal.sf(4.5) + normal.sf(3.2) * normal.sf(1), lambda values: values["depth"] - 3.2
    ),
    "likely": Problem(planes([-0.5, 0.5], [[1], [0, 1]]), 1 - normal.cdf(-0.5) * normal.cdf(0.5)),
}
