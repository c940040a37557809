"""The ways of failing that lines start from: design points, found from the mean and from scouts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import NoAnswer
from .._base.normal import Array
from .._evaluation.model import Model

FURTHEST = 7.0  # no solve is aimed at a greater index
NEAREST = -3.5  # nor at a smaller one
MOST_STEPS, MOST_WAYS, MOST_SCOUTED = 4, 12, 30
SAME_WAY = 0.95  # the cosine between two normals
CLOSE = 0.5  # in standard space, from a solve to the limit that it shows
WINDOW = 2.5  # in β. It is wide, as sampling may find one mode far likelier than its design point says
BEYOND = 0.25  # of its design point, where a mode is solved, so that it governs there
WIDE_SCOUTS, WIDE_SD, SCOUT_SCORE = 4, 2.0, 5.0
INSET, STEP = 0.05, 1e-4  # across a border; and for a border's slope


@dataclass(frozen=True)
class Way:
    """The plane of one solve at `u`. Beyond a border, `offset` is the nearest point across it; otherwise it is zero."""

    u: Array
    demand: float
    slope: float
    normal: Array
    offset: Array

    @cached_property
    def aside(self) -> float:
        return float(np.linalg.norm(self.offset))

    def reach(self, capacity: float) -> float:
        """How far along the normal the plane fails."""
        return float(self.normal @ self.u) + (capacity - self.demand) / self.slope

    def beta(self, capacity: float) -> float:
        return math.hypot(self.aside, max(self.reach(capacity), 0)) if self.aside else self.reach(capacity)

    def capacity(self, beta: float) -> float:
        """That at which the plane has this index."""
        along = float(remaining(beta, self.aside)) - float(self.normal @ self.u)
        return self.demand + self.slope * along if self.aside <= beta else -math.inf

    def at(self, beta: float) -> Array:
        return self.offset + remaining(beta, self.aside) * self.normal

    def is_like(self, other: Way) -> bool:
        return bool(self.normal @ other.normal > SAME_WAY) and np.array_equal(self.offset, other.offset)


def remaining(beta: float, aside: ArrayLike) -> Array:
    """How far along a normal a point of this index lies, once it has gone so far aside."""
    return np.where(np.greater(aside, 0), np.sqrt(np.maximum(max(beta, 0) ** 2 - np.square(aside), 0)), beta)


class Search:
    """For the ways to the margin's limit or, given `beta`, to the capacity at which the likeliest has that index."""

    def __init__(self, model: Model, beta: float | None) -> None:
        self.model, self.beta = model, beta
        self.ways: list[Way] = []
        self.origin = np.zeros(model.dimension)
        self.crossings = _crossings(model)
        # Lines hold what moves a border, so that no margin jumps along one.
        self.free = ~np.any([self.origin, *self.crossings], axis=0)

    @property
    def capacity(self) -> float:
        return 0.0 if self.beta is None else max(way.capacity(self.beta) for way in self.ways)

    @property
    def index(self) -> float:
        return float(np.clip(min(way.beta(self.capacity) for way in self.ways), NEAREST, FURTHEST))

    def explore(self) -> None:
        self.model.tell("seeking the likeliest failure")
        self._follow(self._solved([self.origin], [self.origin]))
        self.model.tell("looking for other modes")
        rng, inputs = self.model.rng("scouts"), self.model.inputs
        scouts = [way.at(-max(self.index, 2.0)) for way in self.ways]
        scouts += [*WIDE_SD * rng.standard_normal((WIDE_SCOUTS, self.model.dimension))]
        worse = self.model.limit_state.worse or {}
        for name in inputs.variables if len(inputs.variables) <= MOST_SCOUTED else ():
            scouts += [sign * _raising(self.model, name) for sign in (1, -1) if worse.get(name) in (None, sign)]
        self._follow(self._solved(scouts, [self.origin] * len(scouts)))
        if not self.ways:
            raise NoAnswer("the margin has no slope anywhere that was tried, so no line can be aimed: use subset")
        near = [point for point in self.crossings if np.linalg.norm(point) < self.index + WINDOW / 2]
        self._follow(self._solved(near, near))

    def resume(self, ways: Sequence[Way]) -> None:
        """From a like limit state's ways."""
        self._follow(self._solved([way.u for way in ways], [way.offset for way in ways]))
        if not self.ways:
            self.explore()

    def _follow(self, moving: list[Way]) -> None:
        """By Hasofer, Lind, Rackwitz and Fiessler's steps, each until it settles or turns into a known way."""
        for step in range(MOST_STEPS):
            fresh: list[Way] = []
            for way in moving:
                fresh += [way] * (not any(map(way.is_like, (*self.ways, *fresh))))
            aims = [self._aim(way) for way in fresh]
            stays = [np.linalg.norm(aim - way.u) < CLOSE + BEYOND for aim, way in zip(aims, fresh, strict=True)]
            self.ways += [way for way, stay in zip(fresh, stays, strict=True) if stay or step == MOST_STEPS - 1]
            going = [k for k, stay in enumerate(stays) if not stay and step < MOST_STEPS - 1]
            moving = self._solved([aims[k] for k in going], [fresh[k].offset for k in going])
        if self.ways:
            capacity, last = self.capacity, max(self.index, 0) + WINDOW
            self.ways.sort(key=lambda way: way.beta(capacity))
            self.ways = [way for k, way in enumerate(self.ways[:MOST_WAYS]) if not k or way.beta(capacity) < last]

    def _aim(self, way: Way) -> Array:
        if not self.ways:
            return way.at(self.beta or float(np.clip(way.beta(0.0), NEAREST, FURTHEST)))
        nearest = min(self.index, self.index / 2)
        return way.at(float(np.clip(way.beta(self.capacity) + BEYOND, nearest, min(self.index + WINDOW, FURTHEST))))

    def _solved(self, places: Sequence[Array], offsets: Sequence[Array]) -> list[Way]:
        """A failed solve is refused, unless it is a scout's and lies too far out to matter."""
        if not places:
            return []
        u, found = np.array(places), []
        margins, gradients = self.model.gradients(u)
        sound = np.isfinite(margins) & np.isfinite(gradients).all(axis=1)
        self.model.refuse_any(u[~sound & (np.linalg.norm(u, axis=1) <= (self.index if self.ways else FURTHEST))])
        for k in np.flatnonzero(sound).tolist():
            gradient = -gradients[k] * (self.free if offsets[k].any() else 1)
            if slope := float(np.linalg.norm(gradient)):
                found.append(Way(u[k], -float(margins[k]), slope, gradient / slope, offsets[k]))
            elif offsets[k].any():  # a jump alone
                normal = self.free / max(float(np.linalg.norm(self.free)), 1.0)
                found.append(Way(u[k], -float(margins[k]), 1e-9 * abs(margins[k]) + 1e-300, normal, offsets[k]))
        return found


def _raising(model: Model, name: str) -> Array:
    """The likeliest point at which an input's score, or a field's mean one, is far above its median."""
    inputs = model.inputs
    cells = next((math.prod(field.shape) for field in inputs.fields if name in field.inputs), 0)
    slopes = inputs.standard_slopes(np.zeros(model.dimension), {name: 1 / max(cells, 1)})
    length = max(float(np.linalg.norm(slopes)), 1e-300)
    return SCOUT_SCORE * slopes / length / (length if cells else 1)


def _crossings(model: Model) -> list[Array]:
    """The nearest point just across each border that can move, by Newton's method."""
    borders, count = model.limit_state.borders, len(model.inputs.variables)
    if borders is None:
        return []

    def sloped(u: Array) -> tuple[Array, Array]:
        stencil = u + STEP * np.eye(count + 1, model.dimension, -1)
        values = np.asarray(borders(model.inputs.from_standard(stencil)), float).reshape(count + 1, -1)
        return values[0], np.pad((values[1:] - values[0]).T / STEP, [(0, 0), (0, model.dimension - count)])

    found, origin = [], np.zeros(model.dimension)
    first, slopes = sloped(origin)
    for border in np.flatnonzero(slopes.any(axis=1)):
        u, way = origin, slopes[border]
        for _ in range(2 * MOST_STEPS):
            value, slope = (part[border] for part in sloped(u))
            if slope.any() and np.linalg.norm(u) < 2 * FURTHEST:
                u, way = slope * (slope @ u - value) / (slope @ slope), slope
        found.append(u + INSET * way / np.linalg.norm(way) * (-1 if first[border] > 0 else 1))
    return found
