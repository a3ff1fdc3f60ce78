"""The Gram matrix of piecewise features, in single precision.

Two sums over the rows of each piece of a column give the products with all its features. With six pieces that is a
third of the arithmetic of BLAS on the features written out, and they are never written out whole.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numba
import numpy as np
from llvmlite import binding, ir
from numba.core import cgutils
from numba.extending import intrinsic

from glide.runtime.compiling import kernel, lean_kernel, vector_kernel
from glide.runtime.threads import Threads
from glide.stats.splines import Piecewise

_LANES, _VECTORS = 16, 3
_WIDTH = _LANES * _VECTORS  # features in a strip: their two sums fill twelve AVX2 registers
_BLOCK_ROWS = 1024  # a strip of this height stays in the second-level cache
# The sums in registers are laid out for the registers of AVX2. Other processors take the plain loop.
HAS_AVX2 = "+avx2" in binding.get_host_cpu_features().flatten().split(",")


class _Stacked(NamedTuple):
    """All columns. In a block of rows, `order[i, starts[i, block, p]:starts[i, block, p + 1]]` are in piece p."""

    first: np.ndarray
    pieces: np.ndarray
    weights: np.ndarray
    order: np.ndarray  # rows, counted from the start of their block
    offset: np.ndarray  # in that order
    starts: np.ndarray


def piecewise_gram(columns: list[Piecewise], first: np.ndarray, threads: Threads) -> np.ndarray:
    """Column i owns the features `first[i]:first[i + 1]`."""
    size, shape = first[-1], (len(columns), len(columns[0].piece))
    pieces = np.array([column.weights.shape[1] for column in columns])
    stacked = _Stacked(
        first,
        pieces,
        np.zeros((size, pieces.max(), 2), dtype=np.float32),
        np.empty(shape, dtype=np.uint16),
        np.empty(shape, dtype=np.float32),
        np.zeros((len(columns), -(-shape[1] // _BLOCK_ROWS), pieces.max() + 2), dtype=np.int32),
    )

    def stack(start: int, stop: int) -> None:
        for i in range(start, stop):
            stacked.weights[first[i] : first[i + 1], : pieces[i]] = columns[i].weights
            _sort_by_piece(columns[i].piece, columns[i].offset, stacked, i)

    threads.over_ranges(stack, len(columns))
    gram = np.empty((size, size))
    # The last strips meet the most columns, so they go first.
    threads.map(lambda low: _fill_strip(stacked, low, HAS_AVX2, gram), reversed(range(0, size, _WIDTH)))
    return gram


@kernel
def _sort_by_piece(piece: np.ndarray, offset: np.ndarray, stacked: _Stacked, i: int) -> None:
    order, sorted_offset = stacked.order[i], stacked.offset[i]
    for block, starts in enumerate(stacked.starts[i]):
        low = block * _BLOCK_ROWS
        in_block = piece[low : low + _BLOCK_ROWS]
        for p in in_block:
            starts[p + 2] += 1
        starts[0] = starts[1] = low
        for p in range(2, len(starts)):
            starts[p] += starts[p - 1]
        for row, p in enumerate(in_block):
            order[starts[p + 1]], sorted_offset[starts[p + 1]] = row, offset[low + row]
            starts[p + 1] += 1


@vector_kernel
def _fill_strip(stacked: _Stacked, low: int, in_registers: bool, gram: np.ndarray) -> None:
    """The products of `_WIDTH` features from `low` with all up to themselves, on both sides of the diagonal."""
    first, rows, high = stacked.first, stacked.order.shape[1], min(low + _WIDTH, len(gram))
    columns = np.searchsorted(first, high)
    memory = np.zeros(_BLOCK_ROWS * _WIDTH + _LANES, dtype=np.float32)
    strip = memory[(64 - np.int64(memory.ctypes.data) % 64) // 4 :]  # on a cache line
    sums, totals = np.empty((stacked.weights.shape[1], 2, _WIDTH), dtype=np.float32), np.zeros((first[columns], _WIDTH))
    products = np.empty(_WIDTH, dtype=np.float32)
    for block in range(stacked.starts.shape[1]):
        for i in range(columns):
            if first[i + 1] > low:
                _write_features(stacked, i, block, low, high, strip)
        for i in range(columns):
            starts = stacked.starts[i, block]
            for p in range(stacked.pieces[i]):
                span = slice(starts[p], starts[p + 1])
                if in_registers:
                    _sum_rows_in_registers(strip, stacked.order[i, span], stacked.offset[i, span], sums[p])
                else:
                    _sum_rows(strip, stacked.order[i, span], stacked.offset[i, span], sums[p])
            for feature in range(first[i], first[i + 1]):
                for j in range(_WIDTH):
                    products[j] = 0
                for p in range(stacked.pieces[i]):
                    level, slope = stacked.weights[feature, p, 0], stacked.weights[feature, p, 1]
                    for j in range(_WIDTH):
                        products[j] += level * sums[p, 0, j] + slope * sums[p, 1, j]
                for j in range(_WIDTH):
                    totals[feature, j] += products[j]
    for feature in range(high):
        for other in range(max(low, feature), high):
            gram[feature, other] = gram[other, feature] = totals[feature, other - low] / rows


@lean_kernel
def _write_features(stacked: _Stacked, i: int, block: int, low: int, high: int, strip: np.ndarray) -> None:
    """Those of column i that lie in `low:high`, into a strip that holds `_WIDTH` numbers for each row."""
    starts = stacked.starts[i, block]
    for feature in range(max(stacked.first[i], low), min(stacked.first[i + 1], high)):
        out = strip[feature - low :]
        for p in range(stacked.pieces[i]):
            level, slope = stacked.weights[feature, p, 0], stacked.weights[feature, p, 1]
            order, offset = stacked.order[i, starts[p] : starts[p + 1]], stacked.offset[i, starts[p] : starts[p + 1]]
            for k in range(len(order)):
                out[order[k] * np.uint64(_WIDTH)] = level + slope * offset[k]


@lean_kernel
def _sum_rows(strip: np.ndarray, order: np.ndarray, offset: np.ndarray, out: np.ndarray) -> None:
    """Write the sum of the strip's rows in `order` to `out[0]`, and their sum weighted by `offset` to `out[1]`."""
    out[:] = 0
    sums, weighted_sums = out[0], out[1]
    for place in range(len(order)):
        row, weight = strip[np.int64(order[place]) * _WIDTH :], offset[place]
        for j in range(len(sums)):
            sums[j] += row[j]
            weighted_sums[j] += weight * row[j]


@intrinsic
def _generate_sums(_typing_context: Any, strip: Any, order: Any, offset: Any, out: Any) -> Any:
    """The same as `_sum_rows`, whose sums numba keeps in memory. That makes a non-linear fit over 10% slower."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        strip, order, offset, out = (
            context.make_array(kind)(context, builder, value)
            for kind, value in zip(signature.args, arguments, strict=True)
        )
        vector, index = ir.VectorType(ir.FloatType(), _LANES), order.nitems.type
        zeros, lane_zero = vector(None), ir.VectorType(ir.IntType(32), _LANES)(None)

        def vector_at(array: Any, place: Any) -> Any:
            return builder.gep(builder.bitcast(array.data, vector.as_pointer()), [place])

        sums = [cgutils.alloca_once_value(builder, zeros) for _ in range(2 * _VECTORS)]
        with cgutils.for_range(builder, order.nitems) as loop:
            row, weight = (builder.load(builder.gep(array.data, [loop.index])) for array in (order, offset))
            weights = builder.shuffle_vector(builder.insert_element(zeros, weight, index(0)), zeros, lane_zero)
            start = builder.mul(builder.zext(row, index), index(_VECTORS))
            for v in range(_VECTORS):
                values = builder.load(vector_at(strip, builder.add(start, index(v))), align=4)
                weighted = builder.fmul(values, weights, flags=["contract"])
                for total, term in ((sums[v], values), (sums[_VECTORS + v], weighted)):
                    builder.store(builder.fadd(builder.load(total), term, flags=["contract"]), total)
        for v, total in enumerate(sums):
            builder.store(builder.load(total), vector_at(out, index(v)), align=4)

    return numba.void(strip, order, offset, out), generate


_sum_rows_in_registers = cast(Callable[..., None], _generate_sums)
