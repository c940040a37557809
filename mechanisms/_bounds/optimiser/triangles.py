"""The equations of a mesh of triangles, as the interior-point method uses them.

Its matrix is Σ B C Bᵀ, where each triangle has one block B, and a 3 × 3 compliance C at each corner.
"""

import numpy as np

from ..._base.arrays import Array
from ..._base.compiled import entry, kernel
from ..formulation.equilibrium import Equations
from ..geometry.mesh import Indices, Mesh
from .cholesky import DEPENDENT, Factor, Places, Storage, clear, opened
from .dissection import Tree, dissect, halved
from .tile import TILE, subtract_tile

WIDEST_BLOCK = 16  # equations in one triangle, in whole tiles


class TriangleSystem:
    def __init__(self, mesh: Mesh, equations: Equations) -> None:
        tree, blocks = dissect(halved(mesh), equations.rows), equations.blocks
        self.factor, self._blocks, self._ranks = Factor(tree, TILE), blocks, np.append(tree.rank, -1)[equations.rows]
        self._padded = np.zeros((len(blocks), 9, WIDEST_BLOCK))
        self._padded[..., : blocks.shape[1]] = blocks.swapaxes(1, 2)

    def balance(self, x: Array) -> Array:
        return _balance(self._blocks, self._ranks, x, len(self.factor.tree.rank))

    def strains(self, multipliers: Array) -> Array:
        return _strains(self._blocks, self._ranks, multipliers)

    def factorise(self, compliance: Array) -> None:
        blocks = self._padded.reshape(len(self._padded), -1)
        _factor(self.factor.tree, self.factor.storage, blocks, self._ranks, compliance)


@entry("finite element")
def _balance(blocks: Array, ranks: Indices, x: Array, count: int) -> Array:
    total = np.zeros(count)
    for t in range(len(blocks)):
        for i in range(ranks.shape[1]):
            if ranks[t, i] >= 0:
                part = 0.0
                for corner in range(3):
                    at, k = 3 * t + corner, 3 * corner
                    part += blocks[t, i, k] * x[at, 0] + blocks[t, i, k + 1] * x[at, 1] + blocks[t, i, k + 2] * x[at, 2]
                total[ranks[t, i]] += part
    return total


@entry("finite element")
def _strains(blocks: Array, ranks: Indices, multipliers: Array) -> Array:
    """The transpose of `_balance`."""
    strains = np.zeros((3 * len(blocks), 4))
    for t in range(len(blocks)):
        for corner in range(3):
            p, d, tau, k = 0.0, 0.0, 0.0, 3 * corner
            for i in range(ranks.shape[1]):
                own = multipliers[ranks[t, i]] if ranks[t, i] >= 0 else 0.0
                p, d, tau = p + own * blocks[t, i, k], d + own * blocks[t, i, k + 1], tau + own * blocks[t, i, k + 2]
            strains[3 * t + corner, 0], strains[3 * t + corner, 1], strains[3 * t + corner, 2] = p, d, tau
    return strains


@entry("finite element")
def _factor(tree: Tree, storage: Storage, blocks: Array, ranks: Indices, weights: Array) -> None:
    order, first, last, halves, rank, starts, members, pivots = tree
    widths, offsets, work, kept, rows = storage
    place, local, diagonal = np.zeros(len(rank), np.uint64), np.zeros(len(rank), np.uint64), np.zeros(len(rank))
    product, stiffness = np.zeros(9 * WIDEST_BLOCK), np.zeros(WIDEST_BLOCK**2)
    for k in range(len(pivots)):
        opened(tree, storage, k, place, local)
        front = work[offsets[k] :]
        if halves[2 * k] < 0:
            for t in order[first[k] : last[k]]:
                _stiffness(stiffness, product, blocks[t], weights[3 * t :], ranks.shape[1])
                _add_triangle(front, widths[k], place, stiffness, ranks[t], diagonal)
        _eliminate(front, widths[k], rows[kept[k] :], pivots[k], members[starts[k] :], diagonal)


@kernel
def _stiffness(stiffness: Array, product: Array, block: Array, weights: Array, size: int) -> None:
    for corner in range(3):
        start = 3 * corner * WIDEST_BLOCK
        p, d, tau = block[start:], block[start + WIDEST_BLOCK :], block[start + 2 * WIDEST_BLOCK :]
        for a in range(3):
            row = product[start + a * WIDEST_BLOCK :]
            wp, wd, wt = weights[corner, a, 0], weights[corner, a, 1], weights[corner, a, 2]
            for i in range(WIDEST_BLOCK):
                row[i] = -(wp * p[i] + wd * d[i] + wt * tau[i])
    clear(stiffness, len(stiffness))
    for i in range(0, size, TILE):
        for j in range(i, size, TILE):
            subtract_tile(stiffness, product, block, i, j, 9, WIDEST_BLOCK)


@kernel
def _add_triangle(front: Array, width: int, place: Places, stiffness: Array, ranks: Indices, diagonal: Array) -> None:
    for i in range(len(ranks)):
        if ranks[i] >= 0:
            one = place[ranks[i]]
            diagonal[ranks[i]] += stiffness[i * WIDEST_BLOCK + i]
            for j in range(i, len(ranks)):
                if ranks[np.uint64(j)] >= 0:
                    other = place[np.uint64(ranks[np.uint64(j)])]
                    at = min(one, other) * np.uint64(width) + max(one, other)
                    front[at] += stiffness[np.uint64(i * WIDEST_BLOCK + j)]


@kernel
def _eliminate(front: Array, width: int, rows: Array, pivots: int, members: Indices, diagonal: Array) -> None:
    """Write U's rows, with the reciprocal on their diagonal, and leave in the front what it passes on."""
    for top in range(0, width, TILE):
        for j in range(top, width, TILE):
            subtract_tile(front, rows, rows, top, j, min(top, pivots), width)
        for i in range(top, min(top + TILE, pivots)):
            source, row = front[i * width + i : (i + 1) * width], rows[i * width + i :]
            floor = DEPENDENT * diagonal[members[i]]
            scale = 1 / np.sqrt(max(source[0], 0) + floor) if source[0] > -floor else 0.0
            for j in range(len(source)):
                row[j] = scale * source[j]
            row[0] = scale
            for later in range(i + 1, top + TILE):
                target, rest = front[later * width + later : (later + 1) * width], rows[i * width + later :]
                factor = rest[0]
                for j in range(len(target)):
                    target[j] -= factor * rest[j]
