"""Meshes of tetrahedra, and splitting their edges."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from ..._base.arrays import Array
from ..geometry.mesh import Indices, Mask

ENDS = np.array(list(combinations(range(4), 2)))  # the corners of a tetrahedron's edges; edge 5 − k faces edge k
FACING = np.array([[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]])  # the corners of its sides
ON_PLANE = 1e-9  # m


@dataclass(frozen=True)
class Tetrahedra:
    """Nodes in rows of (x, y, z), and cells of positive volume. Side k of a cell faces its corner k.

    The opening's wall is a polygon, with corners at the depths `creases`.
    """

    nodes: Array
    cells: Indices
    creases: Array

    @classmethod
    def from_array(cls, packed: Array) -> Tetrahedra:
        nodes, creases, cells = np.split(packed[2:], np.cumsum(packed[:2]).astype(int))
        return cls(nodes.reshape(-1, 3), cells.astype(np.intp).reshape(-1, 4), creases)

    def to_array(self) -> Array:
        sizes = [self.nodes.size, self.creases.size]
        return np.concatenate([sizes, self.nodes.ravel(), self.creases, self.cells.ravel()], dtype=float)

    @cached_property
    def corners(self) -> Array:
        return self.nodes[self.cells]

    @cached_property
    def normals(self) -> Array:
        """Each side's outward normal, as large as the side."""
        spans = self.corners[:, 1:] - self.corners[:, :1]
        inward = np.cross(np.roll(spans, -1, axis=1), np.roll(spans, -2, axis=1)) / 2
        return np.concatenate([inward.sum(axis=1, keepdims=True), -inward], axis=1)

    @cached_property
    def volumes(self) -> Array:
        return np.einsum("ti,ti->t", self.normals[:, 1], self.corners[:, 0] - self.corners[:, 1]) / 3

    @cached_property
    def _face_table(self) -> tuple[Indices, Indices]:
        return distinct(self.cells[:, FACING])

    @property
    def faces(self) -> Indices:
        """The three nodes of each face."""
        return self._face_table[0]

    @property
    def sides(self) -> Indices:
        """The face on each side of each cell."""
        return self._face_table[1]

    @cached_property
    def _edge_table(self) -> tuple[Indices, Indices]:
        return distinct(self.cells[:, ENDS])

    @property
    def edges(self) -> Indices:
        """The two nodes of each edge."""
        return self._edge_table[0]

    @property
    def cell_edges(self) -> Indices:
        return self._edge_table[1]

    @cached_property
    def lengths(self) -> Array:
        return np.linalg.norm(self.nodes[self.edges[:, 0]] - self.nodes[self.edges[:, 1]], axis=1)

    @cached_property
    def on_boundary(self) -> Mask:
        return np.bincount(self.sides.ravel()) == 1

    @cached_property
    def neighbours(self) -> Indices:
        """The cell across each side of each cell, or -1."""
        own = np.arange(len(self.cells))[:, None]
        both = np.bincount(self.sides.ravel(), np.repeat(own, 4)).astype(np.intp)
        return np.where(self.on_boundary[self.sides], -1, both[self.sides] - own)

    def moved(self, nodes: Array, creases: Array) -> Tetrahedra:
        """The same cells on other nodes. Their faces need not be found again."""
        other = Tetrahedra(nodes, self.cells, creases)
        vars(other)["_face_table"] = self._face_table
        return other

    def of_cells(self, cells: Indices) -> Tetrahedra:
        """Other cells on these nodes, less the nodes that they leave unused."""
        used, numbers = np.unique(cells, return_inverse=True)
        return replace(self, nodes=self.nodes[used], cells=numbers.reshape(-1, 4))

    def split(self, chosen: Mask, points: Array) -> Tetrahedra:
        """Put a node at `points` on the chosen edges. All cells take the longest first, so their faces still match."""
        order = np.flatnonzero(chosen)[np.argsort(-self.lengths[chosen], kind="stable")]
        count = len(self.nodes) + len(order)
        keys = self.edges[order] @ [count, 1]
        turns = np.append(np.argsort(keys), len(order))
        keys = np.append(np.sort(keys), count**2)
        done, cells = [], self.cells
        while len(cells):
            own = np.sort(cells[:, ENDS], axis=-1) @ [count, 1]
            place = np.searchsorted(keys, own)
            turn = np.where(keys[place] == own, turns[place], len(order))
            whole = turn.min(axis=1) == len(order)
            done.append(cells[whole])
            cells, turn = cells[~whole], turn[~whole]
            ends, new = ENDS[turn.argmin(axis=1)].T[..., None], len(self.nodes) + turn.min(axis=1, keepdims=True)
            cells = np.vstack([np.where(np.arange(4) == end, new, cells) for end in ends])
        return replace(self, nodes=np.vstack([self.nodes, points[order]]), cells=np.vstack(done))

    def halved(self, chosen: Mask) -> Tetrahedra:
        return self.split(chosen, self.nodes[self.edges].mean(axis=1))

    def cut_at(self, level: float, axis: int = 2) -> Tetrahedra:
        """Split every edge that crosses a depth, or a plane across another axis, so that no cell does."""
        first, second = self.nodes[self.edges].transpose(1, 0, 2)
        before, after = level - first[:, axis], second[:, axis] - level
        crossing = (before * after > 0) & (np.minimum(np.abs(before), np.abs(after)) > ON_PLANE)
        points = first + (second - first) * (before / np.where(crossing, before + after, 1))[:, None]
        points[:, axis] = level
        return self.split(crossing, points) if crossing.any() else self


def distinct(groups: Indices) -> tuple[Indices, Indices]:
    """The different sets of nodes among those along the last axis, and which of them each is."""
    rows = np.sort(groups, axis=-1).reshape(-1, groups.shape[-1])
    keys = np.ravel_multi_index(tuple(rows.T), tuple(rows.max(axis=0) + 1))
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return rows[first], which.reshape(groups.shape[:-1])
