"""Compiled comparisons of each time t with t + offset, 64 pairs to a word, for the bootstrap of Bai's test."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from forecause.methods.neighbours.compiled import kernel
from forecause.methods.numerics.arrays import Floats, Ints

_VECTOR = ir.VectorType(ir.DoubleType(), 64)


@intrinsic
def _near(_: Any, values: Any, early: Any, late: Any, radius: Any) -> Any:
    """Bit k says whether |values[early + k] − values[late + k]| ≤ radius. Numba cannot pack bits by itself."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data

        def load(start: Any) -> Any:
            return builder.load(builder.bitcast(builder.gep(data, [start]), _VECTOR.as_pointer()), align=8)

        absolute = builder.module.declare_intrinsic("llvm.fabs.v64f64", (), ir.FunctionType(_VECTOR, [_VECTOR]))
        distances = builder.call(absolute, [builder.fsub(load(arguments[1]), load(arguments[2]))])
        first = ir.IntType(32)(0)
        radius = builder.insert_element(_VECTOR(None), arguments[3], first)
        radius = builder.shuffle_vector(radius, radius, ir.VectorType(first.type, 64)(None))
        return builder.bitcast(builder.fcmp_ordered("<=", distances, radius), ir.IntType(64))

    return types.int64(values, types.int64, types.int64, types.float64), emit


@intrinsic
def _popcount(_: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda _, builder, __, words: builder.ctpop(*words)


@kernel
def resampled_probabilities(series: Floats, layout: Ints, times: Ints, offsets: Ints, radii: Floats) -> Floats:
    """C₁…C₄ for each row of `times`, offset and radius. One draw of times serves them all."""
    rows, length = len(series), times.shape[1]
    out = np.empty((len(times), len(offsets), len(radii), 4))
    drawn = np.zeros(rows * length + 64)  # the last word reads past the end, and those bits are masked
    starts = layout[:, 1] * length + layout[:, 2]
    lead_end, own_end = np.searchsorted(layout[:, 0], np.array([1, 2]))
    span = layout[:, 2].max()

    def window(first: int, last: int, t: int, offset: int, radius: float) -> int:
        bits = -1
        for coordinate in range(first, last):
            early = starts[np.uint64(coordinate)] + t
            bits &= _near(drawn, early, early + offset, radius)
        return bits

    for draw in range(len(times)):
        for row in range(rows):
            for t in range(length):
                drawn[np.uint64(row * length + t)] = series[row, times[draw, t]]
        for k, offset in enumerate(offsets):
            pairs = length - span - offset
            for r, radius in enumerate(radii):
                c1 = c2 = c3 = c4 = 0
                for t in range(0, pairs, 64):
                    own = window(lead_end, own_end, t, offset, radius)
                    if pairs - t < 64:
                        own &= (1 << (pairs - t)) - 1
                    lead = own & window(0, lead_end, t, offset, radius)
                    cause = own & window(own_end, len(starts), t, offset, radius)
                    c1, c2 = c1 + _popcount(lead & cause), c2 + _popcount(cause)
                    c3, c4 = c3 + _popcount(lead), c4 + _popcount(own)
                for j, count in enumerate((c1, c2, c3, c4)):
                    out[draw, k, r, j] = count / pairs
    return out
