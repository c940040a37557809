"""The equations of a mesh of tetrahedra, as the interior-point method uses them.

Its matrix is Σ B LᵀL Bᵀ over the control points, where B turns a stress into its pushes along four vectors.
"""

import numpy as np

from ..._base.arrays import Array
from ..._base.compiled import entry, kernel
from ..geometry.mesh import Indices
from ..solid.cones import SOLVER, UNKNOWNS
from ..solid.equilibrium import Equations
from ..solid.mesh import Tetrahedra
from .bisection import bisected
from .cholesky import DEPENDENT, Factor, Places, Storage, opened
from .dissection import Tree, dissect
from .panels import PANEL, STRIP, eliminate

HALF_ROOT = np.sqrt(0.5)


class TetrahedronSystem:
    def __init__(self, mesh: Tetrahedra, equations: Equations) -> None:
        parts = bisected(mesh.corners.mean(axis=1), mesh.neighbours)
        tree = dissect(parts, equations.rows.reshape(len(mesh.cells), -1))
        self.factor, self._vectors = Factor(tree, STRIP), equations.vectors
        self._ranks = np.append(tree.rank, -1)[equations.rows.reshape(-1, 12)]

    def balance(self, x: Array) -> Array:
        return _balance(self._vectors, self._ranks, x, len(self.factor.tree.rank))

    def strains(self, multipliers: Array) -> Array:
        return _strains(self._vectors, self._ranks, multipliers)

    def factorise(self, roots: Array) -> None:
        _factor(self.factor.tree, self.factor.storage, self._vectors, self._ranks, roots)


@kernel
def _push(vectors: Array, stress: Array, pushes: Array) -> None:
    xy, xz, yz = HALF_ROOT * stress[3], HALF_ROOT * stress[4], HALF_ROOT * stress[5]
    for k in range(4):
        x, y, z = vectors[k, 0], vectors[k, 1], vectors[k, 2]
        pushes[3 * k] = stress[0] * x + xy * y + xz * z
        pushes[3 * k + 1] = xy * x + stress[1] * y + yz * z
        pushes[3 * k + 2] = xz * x + yz * y + stress[2] * z


@entry(SOLVER)
def _balance(vectors: Array, ranks: Indices, x: Array, count: int) -> Array:
    total, pushes = np.zeros(count), np.empty(12)
    for i in range(len(x)):
        _push(vectors[i], x[i], pushes)
        for m in range(12):
            if ranks[i, m] >= 0:
                total[ranks[i, m]] += pushes[m]
    return total


@entry(SOLVER)
def _strains(vectors: Array, ranks: Indices, multipliers: Array) -> Array:
    """The transpose of `_balance`."""
    strains, own = np.zeros((len(ranks), UNKNOWNS)), np.empty(12)
    for i in range(len(ranks)):
        for m in range(12):
            own[m] = multipliers[ranks[i, m]] if ranks[i, m] >= 0 else 0.0
        xx = yy = zz = xy = xz = yz = 0.0
        for k in range(4):
            x, y, z = vectors[i, k, 0], vectors[i, k, 1], vectors[i, k, 2]
            u, v, w = own[3 * k], own[3 * k + 1], own[3 * k + 2]
            xx, yy, zz = xx + u * x, yy + v * y, zz + w * z
            xy, xz, yz = xy + u * y + v * x, xz + u * z + w * x, yz + v * z + w * y
        strains[i, 0], strains[i, 1], strains[i, 2] = xx, yy, zz
        strains[i, 3], strains[i, 4], strains[i, 5] = HALF_ROOT * xy, HALF_ROOT * xz, HALF_ROOT * yz
    return strains


@entry(SOLVER)
def _factor(tree: Tree, storage: Storage, vectors: Array, ranks: Indices, roots: Array) -> None:
    order, first, last, halves, rank, starts, members, pivots = tree
    widths, offsets, work, kept, rows = storage
    place, local, floors = np.zeros(len(rank), np.uint64), np.zeros(len(rank), np.uint64), np.zeros(len(rank))
    points, widest = len(ranks) // len(order), 0
    for width in widths:
        widest = max(widest, width)
    packed, pushes = np.zeros(PANEL * widest), np.empty((UNKNOWNS, 12))
    for k in range(len(pivots)):
        opened(tree, storage, k, place, local)
        front = work[offsets[k] :]
        if halves[2 * k] < 0:
            for cell in order[first[k] : last[k]]:
                for i in range(points * cell, points * (cell + 1)):
                    for term in range(UNKNOWNS):
                        _push(vectors[i], roots[i, term], pushes[term])
                    _add_point(front, widths[k], place, ranks[i], pushes, floors)
        eliminate(front, widths[k], rows[kept[k] :], pivots[k], members[starts[k] :], floors, packed)


@kernel
def _add_point(front: Array, width: int, place: Places, ranks: Indices, pushes: Array, floors: Array) -> None:
    for m in range(12):
        for n in range(m, 12):
            if ranks[m] >= 0 and ranks[n] >= 0:
                total = 0.0
                for term in range(UNKNOWNS):
                    total += pushes[term, m] * pushes[term, n]
                one, other = place[np.uint64(ranks[m])], place[np.uint64(ranks[n])]
                front[min(one, other) * np.uint64(width) + max(one, other)] += total
                if m == n:
                    floors[ranks[m]] += DEPENDENT * total
