"""Equilibrium as linear equations: stresses @ σ + pressure · q = loads.

The unknowns are (p, d, τ) at each corner of each triangle, with σx = p + d and σz = p − d, over and above an
all-round pressure σv(z). That pressure balances the weight and the surcharge by itself, so only the opening is loaded.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .._ground import Array
from .mesh import Indices, Mesh
from .site import FAR, INSIDE, LINING, PRESSURE, SURFACE, SYMMETRY, Site


@dataclass(frozen=True)
class Equations:
    stresses: sparse.csr_array
    pressure: Array
    loads: Array
    kept: Indices | None = None  # for the kinematic equations, the velocities that their rows stand for


def _traction(n: Array) -> Array:
    """From vectors n, the matrices that turn (p, d, τ) into σ·n."""
    x, z = n[..., 0], n[..., 1]
    return np.stack([np.stack([x, x, z], axis=-1), np.stack([z, -z, x], axis=-1)], axis=-2)


def _matrix(parts: list[tuple[Array, Indices, Indices]], count: int, mesh: Mesh) -> sparse.csr_array:
    """From coefficients on (p, d, τ), the rows that they are in, and the corners that they act on."""
    entries = [
        np.broadcast_arrays(values, rows[..., None], 3 * at[..., None] + np.arange(3)) for values, rows, at in parts
    ]
    values, rows, columns = (np.concatenate([part[k].ravel() for part in entries]) for k in range(3))
    return sparse.csr_array((values, (rows, columns)), shape=(count, 9 * len(mesh.triangles)))


def static(site: Site, mesh: Mesh) -> Equations:
    """Equilibrium at every point: inside each triangle, across each edge, and on the boundary. Rows are stresses."""
    count, kinds = len(mesh.triangles), site.edge_kinds(mesh)
    corners = np.arange(3 * count).reshape(count, 3)
    lengths = np.linalg.norm(mesh.normals, axis=-1, keepdims=True)
    divergence = _traction(mesh.normals / lengths.max(axis=1, keepdims=True))
    parts = [(divergence, 2 * np.arange(count)[:, None, None] + np.arange(2), corners[..., None])]

    # Each edge has rows for the normal and the shear traction at its two ends, which its triangles' shares sum to.
    n = mesh.normals / lengths
    resolved = np.stack([n, n[..., ::-1] * [-1, 1]], axis=-2) @ _traction(n)
    starts_first = np.roll(mesh.triangles, -1, axis=1) < np.roll(mesh.triangles, -2, axis=1)
    sign = np.where(starts_first | mesh.on_boundary[mesh.sides], 1.0, -1.0)[..., None, None]
    for turn, end in ((-1, ~starts_first), (-2, starts_first)):
        rows = 2 * count + 4 * mesh.sides + 2 * end
        parts.append((sign * resolved, rows[..., None] + np.arange(2), np.roll(corners, turn, axis=1)[..., None]))
    applies = np.stack([np.isin(kinds, (INSIDE, SURFACE, PRESSURE)), ~np.isin(kinds, (LINING, FAR))], axis=-1)
    loaded = np.zeros((len(kinds), 2, 2))
    loaded[kinds == PRESSURE, :, 0] = -1
    loads = loaded * site.overburden(mesh.nodes[mesh.edges][..., 1])[..., None]
    kept = np.flatnonzero(np.append(np.ones(2 * count, bool), np.tile(applies, 2)))
    pressure, loads = (np.append(np.zeros(2 * count), part)[kept] for part in (loaded, loads))
    return Equations(_matrix(parts, 2 * count + 4 * len(kinds), mesh)[kept], pressure, loads)


def velocity_nodes(mesh: Mesh) -> Indices:
    """Each triangle's six: its corners, then the middles of its sides."""
    return np.hstack([mesh.triangles, len(mesh.nodes) + mesh.sides])


def shape_gradients(mesh: Mesh) -> Array:
    """The gradient of each triangle's six quadratic shape functions at its corners: (triangle, corner, node, axis)."""
    linear = -mesh.normals / (2 * mesh.areas[:, None, None])
    gradients = np.zeros((len(mesh.triangles), 3, 6, 2))
    for corner in range(3):
        ahead, behind = (corner + 1) % 3, (corner + 2) % 3
        gradients[:, corner, :3] = -linear
        gradients[:, corner, corner] = 3 * linear[:, corner]
        gradients[:, corner, 3 + ahead], gradients[:, corner, 3 + behind] = 4 * linear[:, behind], 4 * linear[:, ahead]
    return gradients


def kinematic(site: Site, mesh: Mesh) -> Equations:
    """Equilibrium only against the velocities of six-node triangles, whose values are the rows' multipliers."""
    count, kinds, nodes = len(mesh.triangles), site.edge_kinds(mesh), velocity_nodes(mesh)
    total = len(mesh.nodes) + len(mesh.edges)
    work = _traction(shape_gradients(mesh) * (mesh.areas / (3 * site.height))[:, None, None, None])
    corners = np.arange(3 * count).reshape(count, 3, 1, 1)
    stresses = _matrix([(work, 2 * nodes[:, None, :, None] + np.arange(2), corners)], 2 * total, mesh)

    along = np.column_stack([mesh.edges, len(mesh.nodes) + np.arange(len(mesh.edges))])
    loaded = kinds[mesh.sides] == PRESSURE
    on_wall = along[mesh.sides[loaded]]
    shares = -mesh.normals[loaded][:, None] * np.array([1, 1, 4])[:, None] / (6 * site.height)  # Simpson's rule
    depths = np.append(mesh.nodes[:, 1], mesh.midpoints[:, 1])
    pressure, loads, free = np.zeros((total, 2)), np.zeros((total, 2)), np.ones((total, 2), bool)
    np.add.at(pressure, on_wall, shares)
    np.add.at(loads, on_wall, shares * site.overburden(depths[on_wall])[..., None])
    free[along[np.isin(kinds, (LINING, FAR))]] = False
    free[along[kinds == SYMMETRY], 0] = False
    kept = np.flatnonzero(free)
    return Equations(stresses[kept], pressure.ravel()[kept], loads.ravel()[kept], kept)
