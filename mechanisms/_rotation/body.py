"""A solved block as a solid: its outline, its surface and its weight."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base.arrays import Array
from .._site.strata import BOTTOM, GAMMA, TOP
from .search import Nodes
from .surface import Axis

SLICES, MERIDIANS = 90, 60  # of the net that is drawn
ARC_STEP = np.radians(1)  # between an outline's points where it follows one path


@dataclass(frozen=True)
class Body:
    nodes: Nodes
    axis: Axis
    lid: float

    @cached_property
    def radii(self) -> Array:
        return np.hypot(self.axis.behind, self.nodes.depths - self.axis.depth)

    @cached_property
    def starts(self) -> Array:
        """Each row's angle at the face."""
        return self._angle_at(self.nodes.depths)

    @cached_property
    def offsets(self) -> Array:
        """By column and row. Columns beyond the rim are put on it."""
        return self.nodes.offsets[self._columns]

    @cached_property
    def angles(self) -> Array:
        """Where each node's path leaves the block."""
        angles = self.nodes.angles[self._columns, np.arange(len(self.radii))]
        return np.clip(angles, self.starts, np.maximum(self._angle_at(self.lid), self.starts))

    @property
    def reaches_lid(self) -> bool:
        return bool(np.any((self.angles >= self._angle_at(self.lid)) & (self.angles > self.starts)))

    def outline(self) -> Array:
        """In the centre plane, from the top of the rim round to its bottom."""
        angles = self.angles[0]
        steps = np.cumsum(np.append(0, 1 + np.abs(np.diff(angles)) // ARC_STEP))
        along = np.arange(steps[-1] + 1)
        return np.column_stack(self._place(np.interp(along, steps, self.radii), np.interp(along, steps, angles)))

    def weight(self, strata: Array) -> float:
        per_area = np.zeros_like(self.angles)
        for row in strata:
            enters, leaves = np.maximum(self._angle_at(row[BOTTOM]), self.starts), self._angle_at(row[TOP])
            per_area += row[GAMMA] * self.radii * np.maximum(np.minimum(self.angles, leaves) - enters, 0)
        # A trapezium from the rim would miss half of a wall that follows the paths, as it does in undrained ground.
        widths, inner = np.diff(self.offsets, axis=0), per_area[:-1]
        outer = np.where(self.offsets[1:] == self.offsets[-1], inner, per_area[1:])
        per_radius = np.sum(widths * (inner + outer), axis=0)
        per_radius[[0, -1]] = np.where(self.offsets[-1, [0, -1]] > 0, per_radius[[1, -2]], 0)
        return float(np.trapezoid(per_radius, self.radii))

    def net(self) -> Array:
        """Points by slice and meridian. A slice is the block's edge in one plane through the axis."""
        slices = np.linspace(self.starts[-1], self.angles.max(), SLICES + 1)[:-1] + 1e-9
        edges = [self._edge(angle) for angle in slices]
        column, row = np.unravel_index(self.angles.argmax(), self.angles.shape)
        x, depth = self._place(self.radii[row], self.angles[column, row])
        tip = np.column_stack([np.full(MERIDIANS, x), np.zeros(MERIDIANS), np.full(MERIDIANS, depth)])
        return np.array([*edges, tip])

    def _edge(self, angle: float) -> Array:
        """Paths that have yet to cross the face, or have reached the lid, are drawn there."""
        lids = self._angle_at(self.lid)
        reach = np.clip(angle, self.starts, np.maximum(lids, self.starts))
        widths = np.where(self.angles >= reach, self.offsets, -1.0).max(axis=0)
        widths[[0, -1]] = np.where(reach > self.starts, -1.0, widths)[[0, -1]]
        inside = np.flatnonzero(widths >= 0)
        rows, offsets = np.pad(inside, 1, "edge"), np.pad(widths[inside], 1)
        length = np.cumsum(np.append(0, np.hypot(np.diff(self.radii[rows]), np.diff(offsets))))
        even = np.linspace(0, length[-1], MERIDIANS)
        x, depth = self._place(self.radii[rows], reach[rows])
        return np.column_stack([np.interp(even, length, values) for values in (x, offsets, depth)])

    @cached_property
    def _columns(self) -> np.ndarray:
        return np.minimum(np.arange(self.nodes.ends.max() + 1)[:, None], self.nodes.ends)

    def _angle_at(self, depth: float | Array) -> Array:
        return np.arccos(np.clip((depth - self.axis.depth) / self.radii, -1, 1))

    def _place(self, radii: Array, angles: Array) -> tuple[Array, Array]:
        x, depth = radii * np.sin(angles) - self.axis.behind, self.axis.depth + radii * np.cos(angles)
        return x, np.maximum(depth, self.lid)
