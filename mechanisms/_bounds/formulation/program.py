"""Each bound as a second-order cone program: the least pressure for which stresses are in equilibrium and in yield.

Where no uniform pressure holds, that program has no solution. So a share of the load may be relieved, at a price so
high that none is relieved otherwise. The optimum is then finite for any ground, and its slope shows the way back.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..._base.arrays import Array
from ..._site.strata import LAYER, TOP
from ..._site.strength import Strength
from ..geometry.mesh import Indices, Mesh
from ..geometry.site import FAR, Site
from . import cones, equilibrium
from .cones import Cones

RELIEF_PRICE = 1000.0  # in units of stress, for relieving the whole load
# Clean sand at a bare surface sits on its cone's tip. This much strength, in units, gives the cone an inside.
HAIR = 1e-6


@dataclass(frozen=True)
class Answer:
    """What an optimiser returned, not yet checked: the unknowns, and the multipliers of equations and yield."""

    x: Array
    pressure: float
    relief: float
    multipliers: Array
    z: Array

    @property
    def value(self) -> float:
        return self.pressure + RELIEF_PRICE * self.relief


@dataclass(frozen=True)
class Strip:
    """Corners on the far boundary whose normal stress p + `way` · d is carried on through ground of one strength."""

    corners: Indices
    way: float
    strength: Strength
    effective: Array
    gain: Array


@dataclass(frozen=True)
class Program:
    """Stresses are in `unit`s. `like` is a program for a sample close by, whose layout this one shares."""

    site: Site
    mesh: Mesh
    is_static: bool
    knots: int
    unit: float
    like: Program | None = field(default=None, repr=False)

    def beside(self, site: Site, mesh: Mesh) -> Program:
        return replace(self, site=site, mesh=mesh, like=self)

    @cached_property
    def equations(self) -> equilibrium.Equations:
        if self.like and self.like.mesh is self.mesh:
            return self.like.equations
        return (equilibrium.static if self.is_static else equilibrium.kinematic)(self.site, self.mesh)

    @cached_property
    def loads(self) -> Array:
        equations, loads = self.equations, np.zeros(len(self.equations.pressure))
        at = np.flatnonzero(equations.pressure)
        loads[at] = equations.pressure[at] * self.site.balancing(equations.depths[at]) / self.unit
        return loads

    @cached_property
    def strata(self) -> Indices:
        """Each corner's stratum, which is that of its triangle."""
        if self.like and np.array_equal(self.like.site.strata[:, LAYER], self.site.strata[:, LAYER]):
            return self.like.strata
        return np.repeat(self.site.stratum(self.mesh.corners[..., 1].mean(axis=1)), 3)

    @cached_property
    def depths(self) -> Array:
        """Where each corner's ground is read. For the kinematic bound, there the work on a linear strain is exact."""
        depths = self.mesh.corners[..., 1]
        return (depths if self.is_static else (depths + depths.sum(axis=1, keepdims=True)) / 4).ravel()

    @cached_property
    def effective(self) -> Array:
        """The effective overburden that each corner's p adds to.

        It is concave where a water table cuts a triangle, so its corner values err low, as the static bound needs.
        The kinematic one takes its tangent, which errs high.
        """
        return self.site.overburden(self.depths, effective=True, within=None if self.is_static else self.strata)

    @cached_property
    def gain(self) -> Array:
        """What a strength gradient adds to each corner's Mohr radius."""
        return self.site.gain(self.depths, self.strata)

    def materials(self) -> Iterator[tuple[Strength, Indices]]:
        """Each stratum's strength, and the corners that have it."""
        for index in np.flatnonzero(np.bincount(self.strata)):
            yield self.site.strength(int(index)), np.flatnonzero(self.strata == index)

    def lines(self, strength: Strength) -> tuple[Array, Array]:
        highest = 1.3 * float(self.site.overburden(np.array(self.site.invert), effective=True))
        return strength.lines(highest, self.knots, inner=self.is_static)

    @cached_property
    def far_corners(self) -> tuple[Indices, Indices]:
        """The corners at both ends of each side on the far boundary: of the upright sides, and of the floor."""
        if self.like:
            return self.like.far_corners
        triangles, sides = np.nonzero(self.site.edge_kinds(self.mesh)[self.mesh.sides] == FAR)
        corners = 3 * triangles[:, None] + (sides[:, None] + [1, 2]) % 3
        upright = np.abs(self.mesh.normals[triangles, sides]).argmax(axis=1) == 0
        return corners[upright].ravel(), corners[~upright].ravel()

    def strips(self) -> Iterator[Strip]:
        """Where the static field goes on beyond the mesh. Under the floor, a stratum is weakest at its top."""
        if not self.is_static:
            return
        site, (beside, under), bottom = self.site, self.far_corners, self.site.box.bottom
        for index, row in enumerate(site.strata):
            if len(at := beside[self.strata[beside] == index]):
                yield Strip(at, 1.0, site.strength(index), self.effective[at], self.gain[at])
            if len(under) and index >= site.stratum(np.array(bottom)):
                top = np.full(len(under), max(row[TOP], bottom))
                gain = site.gain(top, np.full(len(under), index))
                yield Strip(under, -1.0, site.strength(index), site.overburden(top, effective=True), gain)

    @cached_property
    def cones(self) -> Cones:
        """Under a curved envelope the radius R is one more unknown, which lines hold down."""
        radii, owners, rows = np.zeros((len(self.depths), 3)), [np.empty(0, np.intp)], [np.empty((0, 4))]

        def add(corners: Indices, *terms: Array | float) -> None:
            rows.append(np.stack(np.broadcast_arrays(*terms), axis=-1).reshape(-1, 4))
            owners.append(np.repeat(corners, len(rows[-1]) // len(corners)))

        def at_rest(strength: Strength, effective: Array, gain: Array) -> tuple[Array, Array]:
            intercepts, slopes = self.lines(strength)
            return np.maximum((intercepts + np.outer(effective, slopes) + gain[:, None]) / self.unit, HAIR), slopes

        for strength, at in self.materials():
            limits, slopes = at_rest(strength, self.effective[at], self.gain[at])
            if strength.straight:
                radii[at, 0], radii[at, 1] = limits[:, 0], slopes[0]
            else:
                radii[at, 2] = 1
                add(at, limits, slopes, 0.0, -1.0)
        for strip in self.strips():
            # A strip's stress δ has a Mohr circle of radius |δ|/2, about a centre that it moves by δ/2.
            limits, slopes = at_rest(strip.strength, strip.effective, strip.gain)
            for sign in (1.0, -1.0):
                most = (2 * limits / np.maximum(1 - sign * slopes, HAIR)).min(axis=1)
                add(strip.corners, most, -sign, -sign * strip.way, 0.0)
        owner = np.concatenate(owners)
        starts = np.append(0, np.cumsum(np.bincount(owner, minlength=len(radii))))
        return Cones(radii, starts, np.vstack(rows)[np.argsort(owner, kind="stable")])

    def at_rest(self) -> Array:
        """Unknowns that leave the overburden as it is, and lie well inside every yield condition."""
        (radii, starts, lines), x = self.cones, np.zeros((len(self.depths), 4))
        curved = np.flatnonzero(radii[:, 2])
        if len(curved):
            x[curved, 3] = np.minimum.reduceat(np.where(lines[:, 3], lines[:, 0], np.inf), starts[curved]) / 4
        return x

    def imbalance(self, answer: Answer) -> Array:
        equations = self.equations
        return (
            equations.balance(answer.x[:, :3]) + equations.pressure * answer.pressure - (1 - answer.relief) * self.loads
        )

    def dual_value(self, answer: Answer) -> float:
        """The value that the multipliers vouch for, under the loads that the answer in fact balances."""
        constants = cones.slacks(self.cones, np.zeros_like(answer.x), 1.0)
        return -float((answer.multipliers * (self.loads + self.imbalance(answer))).sum() + (answer.z * constants).sum())
