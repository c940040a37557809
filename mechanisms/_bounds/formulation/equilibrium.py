"""Equilibrium as linear equations: Σ block · σ + pressure · q = loads, summed over the triangles.

The unknowns are (p, d, τ) at each corner of each triangle, with σx = p + d and σz = p − d, over and above an
all-round pressure σv(z). That pressure balances the weight and the surcharge by itself, so only the opening is loaded.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..._base.arrays import Array
from ..geometry.mesh import Indices, Mask, Mesh
from ..geometry.site import FAR, INSIDE, LINING, PRESSURE, SURFACE, SYMMETRY, Site


@dataclass(frozen=True)
class Equations:
    """They depend on the mesh alone. Triangle t adds `blocks[t]` times its nine unknowns to the equations `rows[t]`.

    Of all the equations that could be written, those that are `kept` hold; in `rows` the others are -1. A pressure on
    the wall enters equation i by `pressure[i]`, at the depth `depths[i]`.
    """

    blocks: Array
    rows: Indices
    pressure: Array
    depths: Array
    kept: Mask

    def balance(self, stresses: Array) -> Array:
        parts = np.einsum("tij,tj->ti", self.blocks, stresses.reshape(-1, 9))
        return np.bincount(self.rows.ravel() + 1, parts.ravel(), len(self.pressure) + 1)[1:].astype(float, copy=False)

    def tractions(self) -> sparse.csr_array:
        """The static equations on the edges as a matrix, with the others left empty."""
        blocks, rows = self.blocks[:, 2:], self.rows[:, 2:]  # the first two rows are a triangle's own balance
        triangle, row, column = np.nonzero(blocks * (rows >= 0)[..., None])
        entries = blocks[triangle, row, column], (rows[triangle, row], 9 * triangle + column)
        return sparse.csr_array(entries, shape=(len(self.pressure), 9 * len(blocks)))


def _of_those_kept(blocks: Array, rows: Indices, pressure: Array, depths: Array, kept: Mask) -> Equations:
    numbers = np.where(kept, np.cumsum(kept) - 1, -1)
    return Equations(np.ascontiguousarray(blocks), numbers[rows], pressure[kept], depths[kept], kept)


def _traction(n: Array) -> Array:
    """From vectors n, the matrices that turn (p, d, τ) into σ·n."""
    x, z = n[..., 0], n[..., 1]
    return np.stack([x, x, z, z, -z, x], axis=-1).reshape(*x.shape, 2, 3)


def static(site: Site, mesh: Mesh) -> Equations:
    """Equilibrium at every point: inside each triangle, across each edge, and on the boundary. Rows are stresses.

    The far boundary takes no shear, and passes its normal stress on to a strip that runs out to infinity.
    """
    count, kinds = len(mesh.triangles), site.edge_kinds(mesh)
    lengths = np.linalg.norm(mesh.normals, axis=-1, keepdims=True)
    blocks, rows = np.zeros((count, 7, 2, 3, 3)), np.empty((count, 7), np.intp)
    blocks[:, 0], rows[:, 0] = _traction(mesh.normals / lengths.max(axis=1, keepdims=True)).swapaxes(1, 2), range(count)

    # Each edge has rows for the normal and the shear traction at its two ends, which its triangles' shares sum to.
    x, z = np.moveaxis(mesh.normals / lengths, -1, 0)
    cos, sin = x * x - z * z, 2 * x * z
    resolved = np.stack([np.ones_like(x), cos, sin, np.zeros_like(x), -sin, cos], axis=-1).reshape(count, 3, 2, 3)
    for side in range(3):
        start, end, edges = (side + 1) % 3, (side + 2) % 3, mesh.sides[:, side]
        in_order = mesh.triangles[:, start] < mesh.triangles[:, end]
        signed = np.where(in_order | mesh.on_boundary[edges], 1.0, -1.0)[:, None, None] * resolved[:, side]
        for pair, corner, second in ((1 + 2 * side, start, ~in_order), (2 + 2 * side, end, in_order)):
            blocks[:, pair, :, corner], rows[:, pair] = signed, count + 2 * edges + second
    applies = np.stack([np.isin(kinds, (INSIDE, SURFACE, PRESSURE)), kinds != LINING], axis=-1)
    pressure = np.zeros((len(kinds), 2, 2))
    pressure[kinds == PRESSURE, :, 0] = -1
    return _of_those_kept(
        blocks.reshape(count, 14, 9),
        (2 * rows[..., None] + np.arange(2)).reshape(count, 14),
        np.append(np.zeros(2 * count), pressure),
        np.append(np.zeros(2 * count), np.repeat(mesh.nodes[mesh.edges, 1], 2)),
        np.append(np.ones(2 * count, bool), np.tile(applies, 2)),
    )


def velocity_nodes(mesh: Mesh) -> Indices:
    """Each triangle's six: its corners, then the middles of its sides."""
    return np.hstack([mesh.triangles, len(mesh.nodes) + mesh.sides])


def shape_gradients(mesh: Mesh) -> Array:
    """The gradients of a triangle's six quadratic shape functions, times its area: (triangle, corner, node, axis)."""
    linear = -mesh.normals / 2
    gradients = np.zeros((len(mesh.triangles), 3, 6, 2))
    for corner in range(3):
        ahead, behind = (corner + 1) % 3, (corner + 2) % 3
        gradients[:, corner, :3] = -linear
        gradients[:, corner, corner] = 3 * linear[:, corner]
        gradients[:, corner, 3 + ahead], gradients[:, corner, 3 + behind] = 4 * linear[:, behind], 4 * linear[:, ahead]
    return gradients


def kinematic(site: Site, mesh: Mesh) -> Equations:
    """Equilibrium only against the velocities of six-node triangles, whose values are the rows' multipliers."""
    count, kinds = len(mesh.triangles), site.edge_kinds(mesh)
    total = len(mesh.nodes) + len(mesh.edges)
    work = _traction(shape_gradients(mesh) / (3 * site.height))

    along = np.column_stack([mesh.edges, len(mesh.nodes) + np.arange(len(mesh.edges))])
    loaded = kinds[mesh.sides] == PRESSURE
    shares = -mesh.normals[loaded][:, None] * np.array([1, 1, 4])[:, None] / (6 * site.height)  # Simpson's rule
    pressure, free = np.zeros((total, 2)), np.ones((total, 2), bool)
    np.add.at(pressure, along[mesh.sides[loaded]], shares)
    free[along[np.isin(kinds, (LINING, FAR))]] = False
    free[along[kinds == SYMMETRY], 0] = False
    return _of_those_kept(
        work.transpose(0, 2, 3, 1, 4).reshape(count, 12, 9),
        (2 * velocity_nodes(mesh)[..., None] + np.arange(2)).reshape(count, 12),
        pressure.ravel(),
        np.repeat(np.append(mesh.nodes[:, 1], mesh.midpoints[:, 1]), 2),
        free.ravel(),
    )
