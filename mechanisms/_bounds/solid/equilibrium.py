"""Equilibrium on tetrahedra, as linear equations in the stresses at their control points.

Each point has a stress of six terms, over and above an all-round pressure σv(z), and pushes on four places. Each place
has three equations.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..._base.arrays import Array
from ..geometry.mesh import Indices, Mask
from ..geometry.site import FAR, LINING, PRESSURE, SYMMETRY
from .bernstein import DEGREE, beside, control_points, lattice, powers, weights
from .mesh import Tetrahedra, distinct
from .region import Region

# A symmetric tensor is (xx, yy, zz, √2 xy, √2 xz, √2 yz), so that work is a dot product.
TERMS = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])
SCALES = np.where(np.eye(3), 1, np.sqrt(0.5))


def tensors(terms: Array) -> Array:
    return terms[..., TERMS] * SCALES


@dataclass(frozen=True)
class Equations:
    """Point i adds its stress times `vectors[i, k]` to the three equations `rows[i, k]`, where they are not -1.

    A pressure on the wall at `depths[j]` enters equation `wall_rows[j]` by `wall_shares[j]`.
    """

    vectors: Array
    rows: Indices
    kept: Mask
    wall_rows: Indices
    wall_shares: Array
    depths: Array

    def loading(self, pressures: Array | float) -> Array:
        return np.bincount(self.wall_rows, self.wall_shares * pressures, np.count_nonzero(self.kept)).astype(float)

    @cached_property
    def pressure(self) -> Array:
        return self.loading(1.0)

    @property
    def blocks(self) -> Array:
        """What each of a point's six terms adds to each of its twelve equations."""
        return np.einsum("mij,pkj->pkim", tensors(np.eye(6)), self.vectors).reshape(-1, 12, 6)

    def balance(self, stresses: Array) -> Array:
        parts = np.einsum("pij,pkj->pki", tensors(stresses), self.vectors)
        return np.bincount(self.rows.ravel() + 1, parts.ravel(), np.count_nonzero(self.kept) + 1)[1:].astype(float)

    def strains(self, multipliers: Array) -> Array:
        """The transpose of `balance`."""
        gradients = np.einsum("pki,pkj->pij", np.append(multipliers, 0)[self.rows], self.vectors)
        return np.einsum("pij,mij->pm", gradients, tensors(np.eye(6)))

    def tractions(self) -> sparse.csr_array:
        """The static equations on the faces as a matrix, with the others left empty."""
        on_face = np.tile(powers(DEGREE) == 0, (len(self.rows) // len(powers(DEGREE)), 1))[..., None] & (self.rows >= 0)
        blocks, rows = self.blocks, self.rows.reshape(-1, 12)
        point, row, term = np.nonzero(blocks * on_face.reshape(-1, 12, 1))
        entries = blocks[point, row, term], (rows[point, row], 6 * point + term)
        return sparse.csr_array(entries, shape=(len(self.pressure), 6 * len(blocks)))


def _of_those_kept(
    vectors: Array, places: Indices, kept: Mask, loaded: Indices, shares: Array, depths: Array
) -> Equations:
    numbers = np.where(kept.ravel(), np.cumsum(kept) - 1, -1).reshape(-1, 3)
    held = kept[loaded]
    wall = numbers[loaded][held], shares[held], np.broadcast_to(depths[:, None], held.shape)[held]
    return Equations(vectors.reshape(-1, 4, 3), numbers[places].reshape(-1, 4, 3), kept, *wall)


def static(site: Region, mesh: Tetrahedra) -> Equations:
    """Equilibrium at every point: inside each cell, across each face, and on the boundary. Rows are stresses.

    A point that has corner k enters the cell's divergence. One that has not lies on side k, and enters its traction.
    The far boundary takes no shear, and passes its normal stress on to a strip that runs out to infinity.
    """
    count, inner, lower = len(mesh.cells), beside(DEGREE, -1), len(powers(DEGREE - 1))
    areas = np.linalg.norm(mesh.normals, axis=-1, keepdims=True)
    normals, (point, side) = mesh.normals / areas, np.nonzero(inner < 0)
    vectors = np.where((inner < 0)[..., None], normals[:, None], (mesh.normals / areas.max(axis=1)[:, None])[:, None])
    nodes = mesh.cells[:, control_points(DEGREE)[point]]
    _, on_faces = distinct(np.concatenate([nodes, len(mesh.nodes) + mesh.sides[:, side, None]], axis=-1))
    places = lower * np.arange(count)[:, None, None] + inner
    places[:, point, side] = on_faces = lower * count + on_faces

    kinds, kept = site.face_kinds(mesh)[mesh.sides[:, side]], np.ones((on_faces.max() + 1, 3), bool)
    sliding, loaded = np.isin(kinds, (FAR, SYMMETRY)), kinds == PRESSURE
    kept[on_faces[kinds == LINING]] = False
    kept[on_faces[sliding], np.abs(normals[:, side][sliding]).argmax(axis=1)] = False
    depths = mesh.nodes[nodes[loaded], 2].mean(axis=1)
    return _of_those_kept(vectors, places, kept, on_faces[loaded], -normals[:, side][loaded], depths)


def velocity_places(mesh: Tetrahedra) -> Indices:
    """Each cell's control points for velocities one degree above the stresses. Cells that touch share them."""
    return distinct(mesh.cells[:, control_points(DEGREE + 1)])[1]


def kinematic(site: Region, mesh: Tetrahedra) -> Equations:
    """Equilibrium only against continuous velocities, whose control values are the rows' multipliers."""
    places, (point, side) = velocity_places(mesh), np.nonzero(powers(DEGREE + 1) == 0)
    normals, points = mesh.normals / site.height**2, len(powers(DEGREE))
    vectors = np.repeat(-(DEGREE + 1) / (3 * points) * normals[:, None], points, axis=1)

    kinds, on_faces = site.face_kinds(mesh)[mesh.sides[:, side]], places[:, point]
    kept, loaded = np.ones((places.max() + 1, 3), bool), kinds == PRESSURE
    kept[on_faces[np.isin(kinds, (LINING, FAR))]] = False
    kept[on_faces[kinds == SYMMETRY], 1] = False
    # Against one Bernstein polynomial, a linear pressure does the work of its value at that polynomial's centroid.
    centroids = (powers(DEGREE + 1)[point] + (np.arange(4) != side[:, None])) / (DEGREE + 4)
    depths = np.einsum("tc,pc->tp", mesh.corners[..., 2], centroids)[loaded]
    shares = -normals[:, side][loaded] / np.count_nonzero(side == 0)
    return _of_those_kept(vectors, places[:, beside(DEGREE, 1)], kept, on_faces[loaded], shares, depths)


def sampled(mesh: Tetrahedra, velocities: Array) -> tuple[Array, Indices, Array]:
    """A finer mesh through the velocities' control points: its nodes, its cells, and the velocities at its nodes."""
    places, shares = velocity_places(mesh), powers(DEGREE + 1) / (DEGREE + 1)
    nodes, at_nodes = np.empty_like(velocities), np.empty_like(velocities)
    nodes[places], at_nodes[places] = shares @ mesh.corners, weights(DEGREE + 1, shares) @ velocities[places]
    return nodes, places[:, lattice(DEGREE + 1)].reshape(-1, 4), at_nodes
