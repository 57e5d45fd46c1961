"""Box sums in any number of coordinates, 64 pairs to a machine word.

The points are taken a block at a time. For each coordinate, row k of a table has a bit for each of the
block's k lowest points, so the points in any run of ranks are the XOR of two rows. A box is the AND of its
runs, and a count is a population count. Weights are summed one binary digit at a time.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from forecause.methods.neighbours.compiled import kernel
from forecause.methods.numerics.arrays import Ints
from forecause.methods.numerics.threads import in_threads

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
    def share(thread: int) -> Ints:
        return _block_sums(rank, low, high, ends, weights, np.arange(0, rank.shape[1], BLOCK)[thread::threads].copy())

    return np.sum(in_threads(share, range(threads), threads), axis=0)


@kernel
def _aligned_zeros(rows: int) -> Ints:
    """Words that start on a cache line, so that no load straddles two."""
    words = np.zeros(rows * WORDS + 8, np.uint64)
    first = -(np.int64(words.ctypes.data) // 8) % 8
    return words[first : first + rows * WORDS]


@kernel
def _fill_table(ranks: Ints, table: Ints, rows: Ints) -> None:
    """Fill one coordinate's table, and `rows[r]`, the number of the block's points with a rank below r."""
    start = 0
    for row, point in enumerate(np.argsort(ranks)):
        for word in range(WORDS):
            table[row + 1, word] = table[row, word]
        table[row + 1, point >> 6] |= np.uint64(1) << np.uint64(point & 63)
        rows[start : ranks[point] + 1] = row
        start = ranks[point] + 1
    rows[start:] = len(ranks)


@kernel
def _digits(weights: Ints) -> Ints:
    """[b, s] has a bit for each point whose weight in space s has binary digit b set."""
    digits = _aligned_zeros(4 * (int(np.log2(max(weights.max(), 1))) + 1)).reshape(-1, 4, WORDS)
    for space in range(4):
        for point, weight in enumerate(weights[space]):
            for digit in range(len(digits)):
                digits[digit, space, point >> 6] |= np.uint64((weight >> digit) & 1) << np.uint64(point & 63)
    return digits


@kernel
def _block_sums(rank: Ints, low: Ints, high: Ints, ends: Ints, weights: Ints, starts: Ints) -> Ints:
    coordinates, points = rank.shape
    out = np.zeros((4, points), np.int64)
    tables = _aligned_zeros(coordinates * (BLOCK + 1)).reshape(coordinates, BLOCK + 1, WORDS)
    rows = np.empty((coordinates, points + 1), np.uint16)
    own_end, cause_end, lead_end = ends

    def run(d: int, i: int) -> Any:
        first = d * (BLOCK + 1)
        return _xor(_row(tables, first + rows[d, low[d, i]]), _row(tables, first + rows[d, high[d, i]]))

    def box(first: int, last: int, i: int) -> Any:
        near = run(first, i)
        for d in range(first + 1, last):
            near = _and(near, run(d, i))
        return near

    for start in starts:
        stop = min(start + BLOCK, points)
        for d in range(coordinates):
            _fill_table(rank[d, start:stop], tables[d], rows[d])
        digits = _digits(weights[:, start:stop])
        # Points are sorted by the first coordinate, so only a run of them can be near this block.
        for i in range(low[0, start], high[0, stop - 1]):
            own = box(0, own_end, i)
            with_cause, with_lead = (
                _and(own, box(own_end, cause_end, i)),
                _and(own, box(cause_end, lead_end, i)),
            )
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
    return out
