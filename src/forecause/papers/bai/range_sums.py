"""Box sums in three coordinates, as at lag 1, in n·log²n steps.

A window slides along the first coordinate while a Fenwick tree holds the points inside it, by their rank in
the second. For the third, each bound is split by its binary digits into aligned blocks of ranks, as in a
wavelet tree, and the sweep is repeated for each size of block.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from forecause.numerics.arrays import Ints
from forecause.numerics.threads import in_threads
from forecause.papers.bai.compiled import kernel

AHEAD = 12  # points; on long series the tree outgrows the cache, so its entries are asked for early


def sums(rank: Ints, low: Ints, high: Ints, weights: Ints, threads: int) -> Ints:
    levels = range(rank.shape[1].bit_length())
    shares = in_threads(lambda k: _three(rank, low, high, weights[0], levels[k::threads]), range(threads), threads)
    pairs = in_threads(lambda d: _two(rank[d], low[d], high[d], low[0], high[0], weights[d]), (1, 2), threads)
    running = np.concatenate([[0], np.cumsum(weights[3])])
    return np.array([np.sum(shares, axis=0), *pairs, running[high[0]] - running[low[0]]])


@intrinsic
def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address, flag = builder.gep(data, [arguments[1]]), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        builder.call(builder.module.declare_intrinsic("llvm.prefetch.p0", (), kind), [address, *map(flag, (0, 3, 1))])

    return types.void(array, types.int64), emit


@kernel
def _add(tree: Ints, position: int, weight: int, block: int) -> None:
    """Add to the tree of the aligned block that holds `position`."""
    end = (position | (block - 1)) + 1
    while position < end:
        tree[position] += weight
        position |= position + 1


@kernel
def _between(tree: Ints, first: int, last: int) -> int:
    """The sum over first ≤ position < last, both within one block."""
    total = 0
    while last > first:
        total += tree[last - 1]
        last &= last - 1
    while first > last:
        total -= tree[first - 1]
        first &= first - 1
    return total


@kernel
def _sweep(
    positions: Ints, runs: Ints, leaves: Ints, enters: Ints, weights: Ints, block: int, tree: Ints, out: Ints
) -> None:
    """Add to out[i] the weight in runs[i, 0:2] less that in runs[i, 2:4], of the points in i's window."""
    first = last = 0
    final = len(positions) - 1
    for i in range(len(positions)):
        for end in range(4):
            _prefetch(tree, runs[min(i + AHEAD, final), end])
        while last < enters[i]:
            _prefetch(tree, positions[min(last + AHEAD, final)])
            _add(tree, np.int64(positions[last]), weights[last], block)
            last += 1
        while first < leaves[i]:
            _prefetch(tree, positions[min(first + AHEAD, final)])
            _add(tree, np.int64(positions[first]), -weights[first], block)
            first += 1
        out[i] += _between(tree, np.int64(runs[i, 0]), np.int64(runs[i, 1]))
        out[i] -= _between(tree, np.int64(runs[i, 2]), np.int64(runs[i, 3]))


def _two(rank: Ints, low: Ints, high: Ints, leaves: Ints, enters: Ints, weights: Ints) -> Ints:
    runs, out = np.zeros((len(rank), 4), np.uint32), np.zeros(len(rank), np.int64)
    runs[:, 0], runs[:, 1] = low, high
    block = 1 << len(rank).bit_length()
    _sweep(rank, runs, leaves, enters, weights, block, np.zeros(len(rank) + block, np.int64), out)
    return out


def _three(rank: Ints, low: Ints, high: Ints, weights: Ints, wanted: range) -> Ints:
    """The part of each sum that comes from the `wanted` levels. Level k has blocks of 2ᵏ third ranks."""
    points = rank.shape[1]
    out = np.zeros(points, np.int64)
    positions = rank[1].copy()  # within a block, points stay in the order of the second coordinate
    runs = np.column_stack([low[1], high[1]] * 2)  # the second coordinate's run, in the block of each bound
    taken, zeros = np.empty_like(runs), np.zeros(points + 1, np.uint32)
    for level in reversed(range(points.bit_length())):
        _split(rank[2], low[2], high[2], level, zeros, positions, runs, taken)
        if level in wanted:
            block = 1 << level
            _sweep(positions, taken, low[0], high[0], weights, block, np.zeros(points + block, np.int64), out)
    return out


@kernel
def _split(
    rank: Ints, low: Ints, high: Ints, level: int, zeros: Ints, positions: Ints, runs: Ints, taken: Ints
) -> None:
    """Move `positions` and `runs` into blocks of half the size. `taken` gets the runs in the halves left behind."""
    for i in range(len(rank)):
        zeros[positions[i] + 1] = 1 - ((rank[i] >> level) & 1)
    for position in range(len(rank)):
        zeros[position + 1] += zeros[position]
    for i in range(len(rank)):
        positions[i] = _halves(zeros, positions[i], rank[i], level)[(rank[i] >> level) & 1]
        for end in range(4):
            bound = high[i] if end < 2 else low[i]
            lower, upper = _halves(zeros, runs[i, end], bound, level)
            is_upper = (bound >> level) & 1  # then all of the lower half lies below the bound
            runs[i, end], taken[i, end] = (upper, lower) if is_upper else (lower, 0)


@kernel
def _halves(zeros: Ints, position: int, rank: int, level: int) -> tuple[np.int64, np.int64]:
    """Where a position in the block of `rank` falls in that block's lower half, and in its upper half."""
    start = (np.int64(rank) >> (level + 1)) << (level + 1)
    lower = np.int64(zeros[position]) - start // 2  # each earlier block is whole, and half of it is lower
    return start + lower, np.int64(position) - lower + (1 << level)
