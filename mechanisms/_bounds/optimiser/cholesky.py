"""The multifrontal Cholesky factor of Σ B C Bᵀ, where each triangle has one block B and a 3 × 3 C at each corner.

A front is the upper half of a dense matrix, in a flat array whose rows are padded to whole tiles.
"""

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import Array
from ..._base.compiled import entry, kernel
from ..geometry.mesh import Indices
from .dissection import Tree
from .tile import TILE, subtract_tile

Places = NDArray[np.uint64]  # unsigned, which spares Numba's test for a negative index

# Rounding, as a share of the diagonal. Added to each pivot, it carries equations that follow from the others.
DEPENDENT = 1e-14
WIDEST_BLOCK = 16  # equations in one triangle, in whole tiles


class Factor:
    """U, with UᵀU the matrix. Vectors are in the tree's order of elimination."""

    def __init__(self, tree: Tree, blocks: Array, ranks: Indices) -> None:
        self._tree, self._ranks = tree, ranks
        self._blocks = np.zeros((len(blocks), 9, WIDEST_BLOCK))
        self._blocks[..., : blocks.shape[1]] = blocks.swapaxes(1, 2)
        widths = -(-np.diff(tree.starts) // TILE) * TILE
        self._kept = np.append(0, np.cumsum(widths * tree.pivots))
        # A front lies in the workspace before its halves' fronts, which are free again once it is assembled.
        offsets, areas = [0] * len(widths), (widths**2).tolist()
        for k, (left, right) in reversed(list(enumerate(tree.halves.reshape(-1, 2).tolist()))):
            if left >= 0:
                offsets[left] = offsets[k] + areas[k]
                offsets[right] = offsets[left] + areas[left]
        self._offsets = np.array(offsets)
        self._work, self._rows = np.empty((self._offsets + areas).max()), np.empty(self._kept[-1])

    def update(self, weights: Array) -> None:
        blocks = self._blocks.reshape(len(self._blocks), -1)
        _factor(self._tree, blocks, self._ranks, weights, self._offsets, self._work, self._kept, self._rows)

    def forward(self, vector: Array) -> Array:
        """U⁻ᵀ times a vector."""
        return _substitute(self._tree, self._kept, self._rows, vector.copy(), False)

    def backward(self, vector: Array) -> Array:
        """U⁻¹ times a vector."""
        return _substitute(self._tree, self._kept, self._rows, vector.copy(), True)


@entry("finite element")
def _factor(
    tree: Tree, blocks: Array, ranks: Indices, weights: Array, offsets: Indices, work: Array, kept: Indices, rows: Array
) -> None:
    order, first, last, halves, rank, starts, members, pivots = tree
    place, local, diagonal = np.zeros(len(rank), np.uint64), np.zeros(len(rank), np.uint64), np.zeros(len(rank))
    product, stiffness = np.zeros(9 * WIDEST_BLOCK), np.zeros(WIDEST_BLOCK**2)
    for k in range(len(pivots)):
        own = members[starts[k] : starts[k + 1]]
        width, front = _padded(len(own)), work[offsets[k] :]
        _clear(front, width * width)
        for i in range(len(own)):
            place[own[i]] = i
        if halves[2 * k] < 0:
            for t in order[first[k] : last[k]]:
                _stiffness(stiffness, product, blocks[t], weights[3 * t :], ranks.shape[1])
                _add_triangle(front, width, place, stiffness, ranks[t], diagonal)
        else:
            for half in halves[2 * k : 2 * k + 2]:
                theirs = members[starts[half] : starts[half + 1]]
                _add_half(front, width, place, work[offsets[half] :], theirs, pivots[half], local)
        _eliminate(front, width, rows[kept[k] :], pivots[k], own, diagonal)


@kernel
def _padded(size: int) -> int:
    return (size + TILE - 1) // TILE * TILE


@kernel
def _clear(array: Array, count: int) -> None:
    for i in range(count):
        array[i] = 0.0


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
    _clear(stiffness, len(stiffness))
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
def _add_half(front: Array, width: int, place: Places, half: Array, theirs: Indices, done: int, local: Places) -> None:
    size = np.uint64(len(theirs))
    for i in range(np.uint64(done), size):
        local[i] = place[theirs[i]]
    for i in range(np.uint64(done), size):
        target, source = local[i] * np.uint64(width), i * np.uint64(_padded(len(theirs)))
        for j in range(i, size):
            front[target + local[j]] += half[source + j]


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


@entry("finite element")
def _substitute(tree: Tree, kept: Indices, rows: Array, vector: Array, backward: bool) -> Array:
    _sweep(tree.starts, tree.members, tree.pivots, kept, rows, vector, np.zeros(len(vector) + TILE), backward)
    return vector


@kernel
def _sweep(
    starts: Indices,
    members: Indices,
    pivots: Indices,
    kept: Indices,
    rows: Array,
    vector: Array,
    local: Array,
    backward: bool,
) -> None:
    for step in range(len(pivots)):
        k = len(pivots) - 1 - step if backward else step
        own = members[starts[k] : starts[k + 1]]
        size, width, one = np.uint64(len(own)), _padded(len(own)), np.uint64(1)
        for m in range(size):
            local[m] = vector[np.uint64(own[m])]
        for turn in range(pivots[k]):
            i = np.uint64(pivots[k] - 1 - turn if backward else turn)
            row = np.uint64(kept[k]) + i * np.uint64(width)
            if backward:
                total = local[i]
                for j in range(
                    len(own) - 1, np.int64(i), -1
                ):  # the value found last comes last, so that rows overlap in time
                    total -= rows[row + np.uint64(j)] * local[np.uint64(j)]
                local[i] = total * rows[row + i]
            else:
                value = local[i] * rows[row + i]
                local[i] = value
                for j in range(i + one, size):
                    local[j] -= value * rows[row + j]
        for m in range(size):
            vector[np.uint64(own[m])] = local[m]
