"""Sums of rows of indicators, which are packed two to a byte."""

from collections.abc import Callable
from typing import Any, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

BYTES = 64  # of a row in a block: one cache line
BLOCK = 2 * BYTES  # indicators; the first half of them lie in the low halves of the bytes
_BATCH = 15  # rows whose sum still fits in half a byte


def pack_indicators(codes: np.ndarray, first: np.ndarray) -> np.ndarray:
    """(blocks, rows, bytes), in which column i sets the indicator `first[i]` plus its code."""
    rows = codes.shape[1]
    size = -(-first[-1] // BLOCK) * rows * BYTES
    memory = np.zeros(size + BYTES, dtype=np.uint8)
    packed = memory[-memory.ctypes.data % BYTES :][:size].reshape(-1, rows, BYTES)
    for own, start in zip(codes, first, strict=False):
        block, place = np.divmod(own + start, BLOCK)
        packed[block, np.arange(rows), place % BYTES] |= np.where(place < BYTES, 1, 16).astype(np.uint8)
    return packed


@intrinsic
def _generate_count(_typing_context: Any, block: Any, rows: Any, counted: Any) -> Any:
    """Write the sum of the block's `rows` to `counted`. Numba's own loops keep it in memory, and are far slower."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        block, rows, counted = (
            context.make_array(kind)(context, builder, value)
            for kind, value in zip(signature.args, arguments, strict=True)
        )
        narrow, wide, index = (
            ir.VectorType(ir.IntType(8), BYTES),
            ir.VectorType(ir.IntType(16), BYTES),
            rows.nitems.type,
        )
        lines, out = builder.bitcast(block.data, narrow.as_pointer()), builder.bitcast(counted.data, wide.as_pointer())
        batch, totals = cgutils.alloca_once(builder, narrow), [cgutils.alloca_once(builder, wide) for _ in range(2)]
        for total in totals:
            builder.store(wide(None), total)
        with cgutils.for_range_slice(builder, index(0), rows.nitems, index(_BATCH)) as (low, _):
            high = builder.add(low, index(_BATCH))
            high = builder.select(builder.icmp_signed("<", high, rows.nitems), high, rows.nitems)
            builder.store(narrow(None), batch)
            with cgutils.for_range(builder, high, start=low) as loop:
                row = builder.zext(builder.load(builder.gep(rows.data, [loop.index])), index)
                line = builder.load(builder.gep(lines, [row]), align=1)
                builder.store(builder.add(builder.load(batch), line), batch)
            both = builder.load(batch)
            halves = builder.and_(both, narrow([15] * BYTES)), builder.lshr(both, narrow([4] * BYTES))
            for total, half in zip(totals, halves, strict=True):
                builder.store(builder.add(builder.load(total), builder.zext(half, wide)), total)
        for place, total in enumerate(totals):
            builder.store(builder.load(total), builder.gep(out, [index(place)]), align=2)

    return numba.void(block, rows, counted), generate


count_rows = cast(Callable[[np.ndarray, np.ndarray, np.ndarray], None], _generate_count)
