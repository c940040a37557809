"""One sample's ground and opening, and the region of it that is meshed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._ground import Array
from .._opening import Opening
from .._strata import BOTTOM, ETA, GAMMA, GAMMA_EFF, LAYER, SV, TOP, A, B, M, P
from .mesh import Indices, Mask, Mesh

# What holds on an edge.
INSIDE, SURFACE, SYMMETRY, PRESSURE, LINING, FAR = range(6)
SAME_LEVEL = 1e-5  # of the opening's height


@dataclass(frozen=True)
class Site:
    """A half cross-section with the opening at x ≥ 0 or, for a `heading`, a long section with the face at x = 0.

    The region reaches `reach` times the invert's depth beyond the opening.
    """

    strata: Array
    surcharge: float
    opening: Opening
    heading: bool
    reach: float = 2.0

    @property
    def crown(self) -> float:
        return float(self.opening.cover)

    @property
    def height(self) -> float:
        return float(self.opening.height)

    @property
    def invert(self) -> float:
        return self.crown + self.height

    @property
    def wall(self) -> float:
        return 0.0 if self.heading else float(self.opening.width) / 2

    @property
    def curved(self) -> bool:
        return self.opening.curved and not self.heading

    @property
    def box(self) -> tuple[float, float, float]:
        """Left, right and bottom."""
        beyond = self.reach * max(self.invert, self.wall)
        return -beyond * self.heading, self.wall + beyond, self.invert + 0.6 * beyond

    @property
    def apexes(self) -> Array:
        """The corners, where stress turns through a fan."""
        return np.empty((0, 2)) if self.curved else np.array([[self.wall, self.crown], [self.wall, self.invert]])

    @cached_property
    def interfaces(self) -> list[float]:
        """Depths at which the layer changes, moved onto the crown or the invert if all but on it."""
        found = self.strata[1:, TOP][np.diff(self.strata[:, LAYER]) > 0]
        for level in (self.crown, self.invert):
            found = np.where(np.abs(found - level) < SAME_LEVEL * self.height, level, found)
        return [float(depth) for depth in found if depth < self.box[2]]

    @property
    def levels(self) -> list[float]:
        """The interfaces, and the water table unless it would make a sliver: the bounds hold without it."""
        others = np.array([0, self.crown, self.invert, self.box[2], *self.interfaces])
        table = self.strata[1:, TOP][np.diff(self.strata[:, LAYER]) == 0]
        table = [float(z) for z in table if z < self.box[2] and np.abs(others - z).min() > 0.03 * self.height]
        on_opening = [z for z in (self.crown, self.invert) if np.any(np.abs(self.strata[:, TOP] - z) < 1e-9)]
        return sorted({*self.interfaces, *table, *on_opening})

    @property
    def axis_stress(self) -> float:
        return float(self.overburden(np.array(self.crown + self.height / 2)))

    @property
    def _at_opening(self) -> Array:
        return self.strata[self.stratum(np.array(self.crown)) : self.stratum(np.array(self.invert)) + 1].T

    @property
    def unit(self) -> float:
        """A stress that brings the programs' numbers to order one."""
        rows = self._at_opening
        return max(self.axis_stress, float((rows[ETA] * (rows[A] + rows[B] * self.axis_stress) ** (1 / rows[M])).min()))

    @property
    def small_support(self) -> float:
        """A support nearer zero than this is held to this one's gap: 5 kPa, the cohesion, or 2% of the overburden."""
        rows = self._at_opening
        return max(5.0, float((rows[ETA] * rows[A] ** (1 / rows[M])).min()), 0.02 * self.axis_stress)

    def enlarged(self) -> Site:
        return replace(self, reach=2 * self.reach)

    def stratum(self, depths: Array) -> Indices:
        return np.searchsorted(self.strata[:, BOTTOM], depths)

    def overburden(self, depths: Array, *, effective: bool = False, within: Indices | None = None) -> Array:
        """Vertical stress with the surcharge; along the line of the strata `within`, if they are given."""
        rows = self.strata[self.stratum(depths) if within is None else within]
        start, slope = (P, GAMMA_EFF) if effective else (SV, GAMMA)
        return self.surcharge + rows[..., start] + rows[..., slope] * (depths - rows[..., TOP])

    def distance(self, points: Array) -> Array:
        """Roughly how far points are from the opening; negative inside it."""
        x, z = points[..., 0], points[..., 1] - (self.crown + self.height / 2)
        if self.curved:
            return (np.hypot(x / self.wall, 2 * z / self.height) - 1) * min(self.wall, self.height / 2)
        across, down = x - self.wall, np.abs(z) - self.height / 2
        return np.hypot(np.maximum(across, 0), np.maximum(down, 0)) + np.minimum(np.maximum(across, down), 0)

    def onto_wall(self, points: Array) -> Array:
        """Points moved from the axis onto a curved wall."""
        centre = np.array([0, self.crown + self.height / 2])
        radii = np.linalg.norm((points - centre) / [self.wall, self.height / 2], axis=-1, keepdims=True)
        return centre + (points - centre) / radii

    def edge_kinds(self, mesh: Mesh) -> Indices:
        (x, z), (left, right, bottom), hair = mesh.midpoints.T, self.box, 1e-7 * self.height
        far = (x > right - hair) | (z > bottom - hair) | (self.heading & (x < left + hair))
        kinds = [INSIDE, SURFACE, FAR, LINING if self.heading else SYMMETRY]
        return np.select([~mesh.on_boundary, z < hair, far, x < (-hair if self.heading else hair)], kinds, PRESSURE)

    def apex_nodes(self, mesh: Mesh) -> Mask:
        return (np.linalg.norm(mesh.nodes[:, None] - self.apexes, axis=-1) < 1e-7 * self.height).any(axis=1)
