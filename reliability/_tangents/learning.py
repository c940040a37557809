"""Choosing where to solve: at each mode's design point, and far out where another mode could hide."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._base.errors import NoAnswer
from .._base.normal import REACH, Array
from .._base.result import DesignPoint
from .._evaluation.model import Model
from . import leads
from .facet import Facet, Space
from .leads import Lead
from .pool import Pool
from .surface import Tangents

BATCH = 4  # solves at once. It is fixed, so that the answer does not depend on the number of workers
FIRST_ROUNDS, LATER_ROUNDS = 6, 2  # of those batches: once the modes are known, checks teach more than they do
POOL, MOST_KEPT = 8000, 6  # samples of the surface in each round, and the design points that they start from
# These are distances in standard space, or differences in β.
FIRST_STEP = 4.5  # a margin that steepens makes a longer one overshoot
WINDOW = 1.5  # a mode this far behind the likeliest adds under 2% to pf
GUIDE_WINDOW = 4.0  # a guide's modes are all solved once, as it may be far out for some of them
CLOSE = 0.5  # a design point this near to a solve is known; one further behind may be further off
SAFE_SIDE = 0.25  # of a design point, where it is solved
BEYOND_BORDER, ALL_ADVERSE = 1.5, 2.5
# A scout goes well past the limit, so that a mode which only leans on its axis comes to govern there.
SCOUT_RATIO, NEAREST_SCOUT, FURTHEST_SCOUT = 1.7, 5.0, 9.0


class NoSlope(NoAnswer):
    """The margin is infinite where it matters, so it has no tangent there."""


class Learner:
    """A surface that is to be right at the margin's limit or, given `beta`, at the capacity that has that index."""

    def __init__(self, model: Model, beta: float | None) -> None:
        self.model, self.beta, self.capacity, state = model, beta, 0.0, model.limit_state
        lent = model.guide
        self.guide = guide = lent if isinstance(lent, Tangents) else None
        self.surface = Tangents(Space(model.inputs, state.borders), source=state.fingerprint)
        self.points: list[DesignPoint] = []
        self.modes: list[Lead] = []
        self._tried, self._margins = np.empty((0, model.dimension)), np.empty(0)
        if guide and guide.source and guide.source == state.fingerprint:
            self.surface, self.guide = replace(guide, borrowed=()), replace(guide, own=())
            self._tried = np.vstack([facet.place.u for facet in guide.own])
            self._margins = np.array([facet.margin for facet in guide.own])

    @property
    def index(self) -> float:
        """The likeliest design point's β."""
        return self.modes[0].point.beta if self.modes else np.inf

    def start(self) -> None:
        self.model.evaluations += len(self.surface.own)  # those of its own survey
        if self.guide is None:
            self.add(self.solve(np.zeros((1, self.model.dimension))))
            if self.modes:
                self.add(self.solve(np.clip(self.index, -FIRST_STEP, FIRST_STEP) * self.modes[0].point.direction[None]))
            self.tell("looking for other modes")
            self.add(self.solve(self._scouts()))
        else:
            self.add([])
            first = self._unsolved(GUIDE_WINDOW)[: 2 * BATCH]
            self.add(self.solve(first if len(first) or self.surface.own else np.zeros((1, self.model.dimension))))
        self.settle(FIRST_ROUNDS)

    def settle(self, rounds: int = LATER_ROUNDS) -> None:
        for _ in range(rounds):
            self.tell("closing on the likeliest failures")
            if not len(u := self._unsolved(WINDOW)[:BATCH]) or self.model.left < 4 * BATCH:
                break
            self.add(self.solve(u))

    def aim(self, beta: float | None) -> None:
        self.beta, self.capacity = beta, 0.0
        self.add([])

    def solve(self, u: Array) -> list[Facet]:
        """The planes at these points. A failed solve is refused, unless it lies too far out to matter."""
        if not len(u):
            return []
        margins, gradients = self.model.tangents(u)
        self._tried, self._margins = np.vstack([self._tried, u]), np.append(self._margins, margins)
        matters = np.linalg.norm(u, axis=1) < max(min(self.index, REACH), 2) + WINDOW
        self.model.refuse_any(u[np.isnan(margins) & matters])
        sound = np.isfinite(margins) & np.isfinite(gradients).all(axis=1)
        if np.any(~sound & (matters | (margins < 0))):
            raise NoSlope(f"the margin has no slope{self.model.where(u[~sound][0])}: use kriging")
        stencils = self.surface.space.around(u)
        return [Facet.through(stencils[k], float(margins[k]), gradients[k]) for k in np.flatnonzero(sound)]

    def add(self, solved: Sequence[Facet]) -> None:
        self.surface = self.surface.adding(solved)
        if self.guide and self.guide.facets:
            self.surface = self.surface.guided_by(self.guide)
        # The samples are only an integration rule, so have no seed. Without `beta` they lie round the last modes.
        rng, radius = np.random.default_rng(0), self.beta or float(np.clip(self.index, 1, FURTHEST_SCOUT))
        pool = Pool.around(self.surface, [*self.points[:MOST_KEPT], *self.at_index(radius)], rng, POOL)
        if self.beta is not None:
            self.capacity = pool.capacity(self.surface.at(pool.places), self.beta)
        shifted = self.surface.plus(self.capacity)
        found = leads.strays(shifted, leads.leads(shifted), pool.places, pool.weights)
        self.modes = leads.modes(shifted, found)
        self.points = [lead.point for lead in (*self.modes, *found)]

    def tell(self, stage: str) -> None:
        figure = f"β ≈ {self.index:.2f}" if self.beta is None else f"about {self.capacity:.4g} for β = {self.beta:g}"
        self.model.tell(f"{stage}; {figure}" if self.modes else stage)

    def at_index(self, beta: float) -> list[DesignPoint]:
        """Where each plane, and each border, would lead at this distance from the origin."""
        ways = np.array(leads.descents(self.surface, self.surface.facets, beta))
        ways = ways[np.argsort(self.surface(beta * ways)[:, 0], kind="stable")]
        across = [point for point in leads.crossings(self.surface) if point.beta < beta + 1]
        return [*across, *(DesignPoint(beta, way, 1.0, None) for way in ways)]

    def _unsolved(self, window: float) -> Array:
        """Where to solve for the modes that are not yet known.

        Only a solve that holds shows where a limit lies: a steep mode may hide a flat one that fails well before it.
        At a border the safe side says nothing of the mode, so there the solve is just across it.
        """
        space, found = self.surface.space, []
        for lead in self.modes:
            beta, direction = max(lead.point.beta, -FIRST_STEP), lead.point.direction
            behind = max(beta, 0) - max(self.index, 0)
            places = space.at(np.outer([beta - SAFE_SIDE, beta], direction))
            sides = places.borders > 0
            bracketed = np.array_equal(*sides) and lead.facet(places)[0] > 0
            u = places.u[0 if bracketed else 1]
            near = np.linalg.norm(self._tried - u, axis=1) < CLOSE + min(behind, WINDOW) / 2
            if near.any():
                near &= ((space.at(self._tried).borders > 0) == sides[1]).all(axis=1)
                near &= ~(self._margins + self.capacity < 0) | (not bracketed)
            found += [u] * bool(behind < window and not near.any())
        return np.array(found).reshape(-1, self.model.dimension)

    def _scouts(self) -> Array:
        """Far out along each input, and across each border: once just over it, and once with every input adverse."""
        inputs, worse = self.model.inputs, self.model.limit_state.worse or {}
        radius = float(np.clip(SCOUT_RATIO * self.index, NEAREST_SCOUT, FURTHEST_SCOUT))
        ways = [(row, worse.get(name)) for name, row in zip(inputs.variables, inputs.copula.root, strict=True)]
        scouts = [radius * sign * row for row, way in ways for sign in (1, -1) if way in (None, sign)]
        adverse = inputs.copula.inverse_root @ np.array([way or 0 for _, way in ways], float)
        for point in leads.crossings(self.surface):
            if point.beta < max(self.index, 2) + WINDOW:
                scouts += [point.u, point.u + BEYOND_BORDER * point.direction + ALL_ADVERSE * adverse]
        return np.array(scouts).reshape(-1, self.model.dimension)
