"""Compiled comparisons of each time t with t + offset, 64 pairs to a word, for the bootstrap of Bai's test.

Each series is compared once. A coordinate is a shift of its series' bits, and a window is the AND of its coordinates.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from forecause.numerics.arrays import Floats, Ints
from forecause.papers.bai.compiled import kernel
from forecause.papers.bai.embedding import CAUSE, LEAD, OWN


@intrinsic
def _near(_: Any, values: Any, early: Any, late: Any, radius: Any) -> Any:
    """Bit k says whether |values[early + k] − values[late + k]| ≤ radius. Numba cannot pack bits by itself."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        vector, bits = ir.VectorType(arguments[3].type, 64), values.dtype.bitwidth

        def load(start: Any) -> Any:
            return builder.load(builder.bitcast(builder.gep(data, [start]), vector.as_pointer()), align=bits // 8)

        absolute = builder.module.declare_intrinsic(f"llvm.fabs.v64f{bits}", (), ir.FunctionType(vector, [vector]))
        distances = builder.call(absolute, [builder.fsub(load(arguments[1]), load(arguments[2]))])
        first = ir.IntType(32)(0)
        radius = builder.insert_element(vector(None), arguments[3], first)
        radius = builder.shuffle_vector(radius, radius, ir.VectorType(first.type, 64)(None))
        return builder.bitcast(builder.fcmp_ordered("<=", distances, radius), ir.IntType(64))

    return types.uint64(values, types.int64, types.int64, values.dtype), emit


@intrinsic
def _popcount(_: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, words: builder.ctpop(*words)


def resampled_counts(series: Floats, layouts: Ints, times: Ints, offsets: Ints, radii: Floats) -> Ints:
    """The pairs that are near in the senses of C₁…C₄, as 4 × layouts × offsets × radii × rows of `times`.

    The layouts are embeddings of the same `series`, and one draw of times serves them all.
    """
    draws, length = times.shape
    words, cases = length // 64 + 1, (len(offsets), len(radii))
    near = np.zeros((len(series), *cases, words + 1, draws), np.uint64)  # a shift reads one word further
    _compare(series, times, offsets, radii, np.zeros(64 * words + offsets.max(), series.dtype), near)
    counts = np.zeros((4, len(layouts), *cases, draws), np.int64)
    pairs = length - layouts[:, :, 2].max() - offsets
    _count(near, layouts, (OWN, LEAD, CAUSE), pairs, np.empty((3, draws), np.uint64), counts)
    return counts


@kernel
def _compare(series: Floats, times: Ints, offsets: Ints, radii: Floats, drawn: Floats, near: Ints) -> None:
    for row in range(len(series)):
        for draw in range(len(times)):
            for t in range(times.shape[1]):
                drawn[t] = series[row, times[draw, t]]
            for k in range(len(offsets)):
                for r in range(len(radii)):
                    offset, radius = offsets[k], radii[r]
                    for word in range(near.shape[3] - 1):
                        near[row, k, r, word, draw] = _near(drawn, 64 * word, 64 * word + offset, radius)


@kernel
def _count(near: Ints, layouts: Ints, roles: tuple[int, int, int], pairs: Ints, windows: Ints, counts: Ints) -> None:
    """The draws are innermost, so that several go into one instruction.

    `roles` is passed in because Numba's cache would not notice a change to another file's constants.
    """
    own_window, lead_window, cause_window = windows[roles[0]], windows[roles[1]], windows[roles[2]]
    _, _, radii, _, draws = near.shape
    for case in range(len(layouts) * len(pairs) * radii):
        e, k, r = case // (len(pairs) * radii), case // radii % len(pairs), case % radii
        for word in range((pairs[k] + 63) // 64):
            left = pairs[k] - 64 * word
            for which in range(3):
                for draw in range(draws):
                    windows[which, draw] = -1 if left >= 64 else (1 << left) - 1
            for c in range(layouts.shape[1]):
                window, row, shift = np.uint64(layouts[e, c, 0]), np.uint64(layouts[e, c, 1]), layouts[e, c, 2]
                first, down, up = np.uint64(word + shift // 64), np.uint64(shift % 64), np.uint64(63 - shift % 64)
                for draw in range(draws):
                    low, high = near[row, k, r, first, draw], near[row, k, r, first + np.uint64(1), draw]
                    windows[window, draw] &= low >> down | high << up << np.uint64(1)
            for draw in range(draws):
                own = own_window[draw]
                lead, cause = own & lead_window[draw], own & cause_window[draw]
                counts[0, e, k, r, draw] += _popcount(lead & cause)
                counts[1, e, k, r, draw] += _popcount(cause)
                counts[2, e, k, r, draw] += _popcount(lead)
                counts[3, e, k, r, draw] += _popcount(own)
