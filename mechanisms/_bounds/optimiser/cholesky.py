"""The multifrontal Cholesky factor of a sum of the cells' small matrices: where it is kept, and solving with it.

A front is the upper half of a dense matrix, in a flat array whose rows are padded to whole tiles.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import Array
from ..._base.compiled import entry, kernel
from ..geometry.mesh import Indices
from .dissection import Tree

Places = NDArray[np.uint64]  # unsigned, which spares Numba's test for a negative index

# Rounding, as a share of the diagonal. Added to each pivot, it carries equations that follow from the others.
DEPENDENT = 1e-14
WIDEST_TILE = 8  # a tile on the diagonal reaches this far into the lower half


class Storage(NamedTuple):
    """Front k, of `widths[k]`, is built at `work[offsets[k]:]` and leaves its rows of U at `rows[kept[k]:]`."""

    widths: Indices
    offsets: Indices
    work: Array
    kept: Indices
    rows: Array


class Factor:
    """U, with UᵀU the matrix. Vectors are in the tree's order of elimination."""

    def __init__(self, tree: Tree, tile: int) -> None:
        widths = -(-np.diff(tree.starts) // tile) * tile
        kept = np.append(0, np.cumsum(widths * tree.pivots))
        # A front lies in the workspace before its halves' fronts, which are free again once it is assembled.
        offsets, areas = [0] * len(widths), (widths**2).tolist()
        for k, (left, right) in reversed(list(enumerate(tree.halves.reshape(-1, 2).tolist()))):
            if left >= 0:
                offsets[left] = offsets[k] + areas[k]
                offsets[right] = offsets[left] + areas[left]
        work = np.empty(np.add(offsets, areas).max())
        self.tree, self.storage = tree, Storage(widths, np.array(offsets), work, kept, np.empty(kept[-1]))

    def forward(self, vector: Array) -> Array:
        """U⁻ᵀ times a vector."""
        return _substitute(self.tree, self.storage, vector.copy(), False)

    def backward(self, vector: Array) -> Array:
        """U⁻¹ times a vector."""
        return _substitute(self.tree, self.storage, vector.copy(), True)


@kernel
def clear(array: Array, count: int) -> None:
    for i in range(count):
        array[i] = 0.0


@kernel
def opened(tree: Tree, storage: Storage, k: int, place: Places, local: Places) -> None:
    """Start front k with what its halves pass on, and note the `place` of each of its equations."""
    own, width = tree.members[tree.starts[k] : tree.starts[k + 1]], storage.widths[k]
    front = storage.work[storage.offsets[k] :]
    for i in range(width):
        start = i - i % WIDEST_TILE
        clear(front[i * width + start :], width - start)
    for i in range(len(own)):
        place[own[i]] = i
    for half in tree.halves[2 * k : 2 * k + 2]:
        if half >= 0:
            theirs, passed = (
                tree.members[tree.starts[half] : tree.starts[half + 1]],
                storage.work[storage.offsets[half] :],
            )
            size, done = np.uint64(len(theirs)), np.uint64(tree.pivots[half])
            for i in range(done, size):
                local[i] = place[theirs[i]]
            for i in range(done, size):
                target, source = local[i] * np.uint64(width), i * np.uint64(storage.widths[half])
                for j in range(i, size):
                    front[target + local[j]] += passed[source + j]


@entry("finite element")
def _substitute(tree: Tree, storage: Storage, vector: Array, backward: bool) -> Array:
    local = np.zeros(len(vector))
    _sweep(tree.starts, tree.members, tree.pivots, storage.widths, storage.kept, storage.rows, vector, local, backward)
    return vector


@kernel
def _sweep(
    starts: Indices,
    members: Indices,
    pivots: Indices,
    widths: Indices,
    kept: Indices,
    rows: Array,
    vector: Array,
    local: Array,
    backward: bool,
) -> None:
    for step in range(len(pivots)):
        k = len(pivots) - 1 - step if backward else step
        own = members[starts[k] : starts[k + 1]]
        size, width, one = np.uint64(len(own)), widths[k], np.uint64(1)
        for m in range(size):
            local[m] = vector[np.uint64(own[m])]
        for turn in range(pivots[k]):
            i = np.uint64(pivots[k] - 1 - turn if backward else turn)
            row = np.uint64(kept[k]) + i * np.uint64(width)
            if backward:
                total = local[i]
                # The value found last comes last, so that rows overlap in time.
                for j in range(len(own) - 1, np.int64(i), -1):
                    total -= rows[row + np.uint64(j)] * local[np.uint64(j)]
                local[i] = total * rows[row + i]
            else:
                value = local[i] * rows[row + i]
                local[i] = value
                for j in range(i + one, size):
                    local[j] -= value * rows[row + j]
        for m in range(size):
            vector[np.uint64(own[m])] = local[m]
