"""Eliminating a wide front, as meshes of tetrahedra have: a panel of rows at a time, packed to stay in the cache.

BLAS would be no faster by much, would round differently for each number of threads, and stops at a dependent equation.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..._base.arrays import Array
from ..._base.compiled import kernel
from ..geometry.mesh import Indices

STRIP = 8  # columns that are packed together
ROWS = 4  # of a strip, whose sums just fill the processor's vector registers
PANEL = 192  # rows: two strips of it fit the first cache
BAND = 192  # columns: so many of a panel fit the second


@kernel
def eliminate(
    front: Array, width: int, rows: Array, pivots: int, members: Indices, floors: Array, packed: Array
) -> None:
    """Write U's rows, with the reciprocal on their diagonal, and leave in the front what it passes on."""
    for start in range(0, pivots, PANEL):
        depth = min(PANEL, pivots - start)
        for top in range(start, start + depth, STRIP):
            if top > start:
                _update(front, width, packed, depth, top - start, top, top, width)
            for i in range(top, min(top + STRIP, pivots)):
                _pivot(front, width, rows, i, top, floors[members[i]])
                for j in range(top + STRIP, width, STRIP):
                    for m in range(STRIP):
                        packed[np.uint64(j * depth + (i - start) * STRIP + m)] = rows[np.uint64(i * width + j + m)]
        rest = (start + depth + STRIP - 1) // STRIP * STRIP
        for left in range(rest, width, BAND):
            right = min(left + BAND, width)
            for top in range(rest, right, STRIP):
                _update(front, width, packed, depth, depth, top, max(left, top), right)


@kernel
def _update(front: Array, width: int, packed: Array, depth: int, count: int, top: int, left: int, right: int) -> None:
    for j in range(left, right, STRIP):
        for i in range(0, STRIP, ROWS):
            _subtract(front, packed, (top + i) * width + j, top * depth + i, j * depth, count, width)


@kernel
def _pivot(front: Array, width: int, rows: Array, i: int, top: int, floor: float) -> None:
    source, row = front[i * width + i : (i + 1) * width], rows[i * width + i :]
    scale = 1 / np.sqrt(max(source[0], 0) + floor) if source[0] > -floor else 0.0
    for j in range(len(source)):
        row[j] = scale * source[j]
    row[0] = scale
    for later in range(i + 1, top + STRIP):
        target, rest = front[later * width + later : (later + 1) * width], rows[i * width + later :]
        factor = rest[0]
        for j in range(len(target)):
            target[j] -= factor * rest[j]


@intrinsic
def _subtract(_: Any, front: Any, packed: Any, target: Any, left: Any, right: Any, count: Any, width: Any) -> Any:
    """From the tile of the front at `target`, take the product of `count` rows of the strips at `left` and `right`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        front, packed = (
            context.make_array(kind)(context, builder, array).data
            for kind, array in zip(signature.args[:2], arguments, strict=False)
        )
        target, left, right, count, width = arguments[2:]
        vector, lane, whole = ir.VectorType(ir.DoubleType(), STRIP), ir.IntType(32), width.type
        fused = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(vector, [vector] * 3), f"llvm.fmuladd.v{STRIP}f64"
        )

        def at(array: Any, start: Any, offset: Any) -> Any:
            return builder.bitcast(builder.gep(array, [builder.add(start, offset)]), vector.as_pointer())

        sums = [cgutils.alloca_once_value(builder, vector(None)) for _ in range(ROWS)]
        with cgutils.for_range(builder, count) as loop:
            row = builder.mul(loop.index, whole(STRIP))
            across, down = builder.load(at(packed, right, row), align=8), builder.gep(packed, [builder.add(left, row)])
            for offset, total in enumerate(sums):
                one = builder.load(builder.gep(down, [whole(offset)]))
                first = builder.insert_element(vector(ir.Undefined), one, lane(0))
                spread = builder.shuffle_vector(first, first, ir.VectorType(lane, STRIP)(None))
                builder.store(builder.call(fused, [spread, across, builder.load(total)]), total)
        for offset, total in enumerate(sums):
            place = at(front, target, builder.mul(width, whole(offset)))
            builder.store(builder.fsub(builder.load(place, align=8), builder.load(total)), place, align=8)

    return types.none(front, packed, *[types.intp] * 5), generate
