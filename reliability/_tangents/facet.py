"""One solve's tangent plane, and what other solves have shown of where it holds."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._base.normal import Array
from .._evaluation.limit_state import Margin
from .._inputs.joint import Inputs

STEP = 1e-4  # in standard space, for the slopes of the inputs' own maps
# These are distances in standard space: a margin over its slope.
NOISE = 0.01
JUMP, SHARPEST_BEND = 0.3, 0.3  # a plane ends at a border if it is this far out beyond it, and no gentle bend would do
CLEARANCE = 1e3  # by which it is then lifted out of the way
# Two planes are of one mode if their gradients are this close in direction and in size.
ALIKE_COSINE, ALIKE_RATIO = 0.8, 3.0
SLIGHT_TURN = 0.2  # of a gradient


@dataclass(frozen=True)
class Places:
    """Rows of standard coordinates, with each input's value in sds from its mean, and the limit state's borders."""

    u: Array
    x: Array
    borders: Array

    def __getitem__(self, rows: slice | np.ndarray | list[int]) -> Places:
        return Places(self.u[rows], self.x[rows], self.borders[rows])


@dataclass(frozen=True)
class Space:
    """Planes are drawn through the inputs' own values, in which a solver is far straighter than in standard space."""

    inputs: Inputs
    borders: Margin | None

    def at(self, u: Array) -> Places:
        values = self.inputs.from_standard(u)
        x = np.column_stack([(values[name] - v.mean) / v.sd for name, v in self.inputs.variables.items()])
        borders = np.asarray(self.borders(values), float).reshape(len(u), -1) if self.borders else x[:, :0]
        return Places(u, x, borders)

    def around(self, u: Array) -> list[Places]:
        """For each row, that point and then a small step from it along each axis."""
        steps = STEP * np.eye(u.shape[1] + 1, u.shape[1], -1)
        places = self.at((u[:, None] + steps).reshape(-1, u.shape[1]))
        return [places[row * len(steps) : (row + 1) * len(steps)] for row in range(len(u))]


@dataclass(frozen=True)
class Cut:
    """A plane is lifted wherever all of these borders have these signs."""

    borders: np.ndarray
    signs: Array
    lift: float


@dataclass(frozen=True)
class Facet:
    """`slope` is the gradient's size in standard space. Each of `bends` curves the plane up along one direction."""

    place: Places
    margin: float
    gradient: Array
    slope: float
    bends: tuple[Array, ...] = ()
    cuts: tuple[Cut, ...] = ()

    @classmethod
    def through(cls, stencil: Places, margin: float, gradient: Array) -> Facet:
        slope = float(np.linalg.norm((stencil.x[1:] - stencil.x[0]) @ gradient)) / STEP
        return cls(stencil[[0]], margin, gradient, max(slope, 1e-9 * abs(margin), 1e-300))

    def plane(self, places: Places) -> Array:
        return places.x @ self.gradient + (self.margin - self.place.x[0] @ self.gradient)

    def smooth(self, places: Places) -> Array:
        if not self.bends:
            return self.plane(places)
        bends = np.array(self.bends)
        return self.plane(places) + np.maximum((bends @ places.x.T - bends @ self.place.x.T).max(axis=0), 0) ** 2

    def __call__(self, places: Places) -> Array:
        lifts = [cut.lift * (places.borders[:, cut.borders] * cut.signs > 0).all(axis=1) for cut in self.cuts]
        return self.smooth(places) + np.max(lifts, axis=0, initial=0)

    def is_like(self, other: Facet) -> bool:
        own, theirs = np.linalg.norm(self.gradient), np.linalg.norm(other.gradient)
        in_size = max(own, theirs) <= ALIKE_RATIO * min(own, theirs)
        return bool(in_size and self.gradient @ other.gradient >= ALIKE_COSINE * own * theirs)

    def moved(self, solved: Facet, old: Facet) -> Facet:
        """With the difference between a solve and another surface's plane added. A large turn is not passed on."""
        turn = solved.gradient - old.gradient
        turn *= np.linalg.norm(turn) < SLIGHT_TURN * np.linalg.norm(old.gradient) and not (old.bends or self.bends)
        rise = solved.margin - float(old(solved.place)[0]) + float((self.place.x[0] - solved.place.x[0]) @ turn)
        return replace(self, margin=self.margin + rise, gradient=self.gradient + turn)

    def is_refuted_by(self, solved: Facet) -> bool:
        """Whether a solve within the same borders is far safer than this plane says."""
        same_side = np.array_equal(self.place.borders > 0, solved.place.borders > 0)
        return same_side and solved.margin - float(self(solved.place)[0]) > JUMP * self.slope

    def clear_of(self, solved: Facet) -> Facet:
        """Bent or cut, if need be, so as not to claim a worse margin than another solve found."""
        excess, offset = solved.margin - float(self(solved.place)[0]), solved.place.x[0] - self.place.x[0]
        if excess <= NOISE * self.slope:
            return self
        signs = np.where(solved.place.borders[0] > 0, 1.0, -1.0)
        crossed = np.flatnonzero(signs * self.place.borders[0] < 0)
        # A bend lies along the inputs that either plane depends on.
        weights = np.sum([g**2 / max(float(g @ g), 1e-300) for g in (self.gradient, solved.gradient)], axis=0) + 1e-3
        squared = max(float(offset @ (weights * offset)), 1e-12)
        if len(crossed) and excess > self.slope * max(JUMP, SHARPEST_BEND * squared / weights.max()):
            lift = CLEARANCE * (excess + max(self.slope, solved.slope))
            return replace(self, cuts=(*self.cuts, Cut(crossed, signs[crossed], lift)))
        need = 2 * (solved.margin - float(self.plane(solved.place)[0]))  # twice, to keep it clear round about too
        return replace(self, bends=(*self.bends, weights * offset / squared * np.sqrt(need)))
