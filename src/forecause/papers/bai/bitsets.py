"""Box sums in any number of coordinates, 64 pairs to a machine word.

The points are taken a block at a time. For each coordinate, row k of a table has a bit for each of the
block's k lowest points, so the points in any run of ranks are the XOR of two rows. A box is the AND of its
runs, and a count is a population count. Weights are summed one binary digit at a time.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from forecause.numerics.arrays import Ints
from forecause.numerics.threads import in_threads
from forecause.papers.bai.compiled import kernel

WORDS = 16
BLOCK = 64 * WORDS

# Numba unrolls a loop over so few words into scalar code. Spelled as one LLVM vector, a row takes the widest
# instructions that the processor has. These stay in this file because numba's cache watches only one.
_VECTOR = ir.VectorType(ir.IntType(64), WORDS)


class _RowType(types.Type):
    pass


_ROW = _RowType("row")
register_model(_RowType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _llvm(builder: Any, name: str, returns: Any, row: Any) -> Any:
    return builder.call(
        builder.module.declare_intrinsic(f"llvm.{name}.v{WORDS}i64", (), ir.FunctionType(returns, [_VECTOR])),
        [row],
    )


def _row_operation(emit: Callable[[Any, Any, Any], Any]) -> Any:
    return intrinsic(lambda _, left, right: (_ROW(_ROW, _ROW), lambda _, builder, __, rows: emit(builder, *rows)))


_and = _row_operation(lambda builder, left, right: builder.and_(left, right))
_xor = _row_operation(lambda builder, left, right: builder.xor(left, right))
_double_and_count = _row_operation(
    lambda builder, total, bits: builder.add(builder.add(total, total), _llvm(builder, "ctpop", _VECTOR, bits))
)


@intrinsic
def _total(_: Any, row: Any) -> Any:
    return types.int64(_ROW), lambda _, builder, __, rows: _llvm(builder, "vector.reduce.add", ir.IntType(64), *rows)


@intrinsic
def _row(_: Any, table: Any, index: Any) -> Any:
    """Row `index` of a contiguous table of words, counting through all its leading axes."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.load(builder.gep(builder.bitcast(words, _VECTOR.as_pointer()), [arguments[1]]), align=8)

    return _ROW(table, types.int64), emit


def sums(rank: Ints, low: Ints, high: Ints, ends: Ints, weights: Ints, threads: int) -> Ints:
    coordinates, points = rank.shape
    digits = _digits(weights)

    def share(thread: int) -> Ints:
        out = np.zeros((4, points), np.int64)
        tables, rows = _aligned_zeros(coordinates, BLOCK + 1, WORDS), np.empty((coordinates, points + 1), np.uint16)
        for block in range(thread, len(digits), threads):
            start, stop = block * BLOCK, min((block + 1) * BLOCK, points)
            _fill_tables(rank, start, stop, tables, rows)
            # Points are sorted by the first coordinate, so only a run of them can be near this block.
            _add_block(tables, rows, digits[block], low, high, ends, low[0, start], high[0, stop - 1], out)
        return out

    return np.sum(in_threads(share, range(threads), threads), axis=0)


def _aligned_zeros(*shape: int) -> Ints:
    """Words that start on a cache line, so that no load straddles two."""
    words = np.zeros(math.prod(shape) + 8, np.int64)
    return words[-(words.ctypes.data // 8) % 8 :][: math.prod(shape)].reshape(shape)


def _digits(weights: Ints) -> Ints:
    """[block, b, s] has a bit for each of the block's points whose weight in space s has binary digit b set."""
    blocks = math.ceil(weights.shape[1] / BLOCK)
    padded = np.zeros((4, blocks * BLOCK), np.min_scalar_type(weights.max()))
    padded[:, : weights.shape[1]] = weights
    digits = _aligned_zeros(blocks, int(weights.max()).bit_length(), 4, WORDS)
    for digit in range(digits.shape[1]):
        words = np.packbits(padded & (1 << digit) > 0, bitorder="little").view("<i8")
        digits[:, digit] = words.reshape(4, blocks, WORDS).swapaxes(0, 1)
    return digits


@kernel
def _fill_tables(rank: Ints, start: int, stop: int, tables: Ints, rows: Ints) -> None:
    """Fill each coordinate's table, and `rows[d, r]`, the number of the block's points with a rank below r."""
    for d in range(len(rank)):
        table, below = tables[d], rows[d]
        for r in range(len(below)):
            below[r] = 0
        for point in range(start, stop):
            below[rank[d, point] + 1] = 1
        count = 0
        for r in range(len(below)):
            count += below[r]
            below[r] = count
        for point in range(start, stop):
            row = below[rank[d, point] + 1]
            for word in range(WORDS):
                table[row, word] = 0
            table[row, (point - start) >> 6] = 1 << (point & 63)
        for row in range(stop - start):
            for word in range(WORDS):
                table[row + 1, word] |= table[row, word]


@kernel
def _add_block(
    tables: Ints, rows: Ints, digits: Ints, low: Ints, high: Ints, ends: Ints, start: int, stop: int, out: Ints
) -> None:
    """Add the weight of the block's points that are near it to each point from `start` to `stop`."""
    own_end, cause_end, lead_end = ends[0], ends[1], ends[2]

    def run(d: int, i: int) -> Any:
        first = d * (BLOCK + 1)
        return _xor(_row(tables, first + rows[d, low[d, i]]), _row(tables, first + rows[d, high[d, i]]))

    def within(near: Any, first: int, last: int, i: int) -> Any:
        for d in range(first, last):
            near = _and(near, run(d, i))
        return near

    for i in range(start, stop):
        own = within(run(0, i), 1, own_end, i)
        with_cause, with_lead = within(own, own_end, cause_end, i), within(own, cause_end, lead_end, i)
        with_both = _and(with_cause, with_lead)
        c1 = c2 = c3 = c4 = _xor(own, own)
        for digit in range(len(digits) - 1, -1, -1):
            c1 = _double_and_count(c1, _and(with_both, _row(digits, 4 * digit)))
            c2 = _double_and_count(c2, _and(with_cause, _row(digits, 4 * digit + 1)))
            c3 = _double_and_count(c3, _and(with_lead, _row(digits, 4 * digit + 2)))
            c4 = _double_and_count(c4, _and(own, _row(digits, 4 * digit + 3)))
        out[0, i] += _total(c1)
        out[1, i] += _total(c2)
        out[2, i] += _total(c3)
        out[3, i] += _total(c4)
