"""The innermost loop of the factorisation, written for the compiler's vector types.

Numba vectorises only long loops, and a front's rows are short. This is strict arithmetic, the same on any processor.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

TILE = 4


@intrinsic
def subtract_tile(_: Any, target: Any, left: Any, right: Any, i: Any, j: Any, count: Any, width: Any) -> Any:
    """target[i:i+4, j:j+4] -= left[:count, i:i+4].T @ right[:count, j:j+4], on flat arrays with rows of `width`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        target, left, right = (
            context.make_array(kind)(context, builder, array).data
            for kind, array in zip(signature.args[:3], arguments, strict=False)
        )
        i, j, count, width = arguments[3:]
        vector, lane = ir.VectorType(ir.DoubleType(), TILE), ir.IntType(32)

        def at(array: Any, row: Any, column: Any, kind: Any = vector) -> Any:
            place = builder.gep(array, [builder.add(builder.mul(row, width), column)])
            return builder.bitcast(place, kind.as_pointer())

        rows = [builder.add(i, i.type(offset)) for offset in range(TILE)]
        sums = [cgutils.alloca_once_value(builder, builder.load(at(target, row, j), align=8)) for row in rows]
        with cgutils.for_range(builder, count) as loop:
            across = builder.load(at(right, loop.index, j), align=8)
            for row, total in zip(rows, sums, strict=True):
                one = builder.load(at(left, loop.index, row, ir.DoubleType()))
                first = builder.insert_element(vector(ir.Undefined), one, lane(0))
                spread = builder.shuffle_vector(first, first, ir.VectorType(lane, TILE)(None))
                builder.store(builder.fsub(builder.load(total), builder.fmul(spread, across)), total)
        for row, total in zip(rows, sums, strict=True):
            builder.store(builder.load(total), at(target, row, j), align=8)

    return types.none(target, left, right, *[types.intp] * 4), generate
