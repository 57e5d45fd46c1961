"""Compiled comparisons of each time t with t + offset, for Bai's test and its bootstrap."""

import numpy as np

from forecause.methods.arrays import Floats, Ints
from forecause.methods.neighbours.compiled import kernel


@kernel
def _distances(series: Floats, layout: Ints, offset: int, out: Floats) -> None:
    """The maximum-norm distance between points t and t + offset, in each of the three windows."""
    pairs = series.shape[1] - layout[:, 2].max() - offset
    for coordinate in range(len(layout)):
        window, row, shift = layout[coordinate, 0], layout[coordinate, 1], layout[coordinate, 2]
        early, late, distance = series[row, shift:], series[row, shift + offset :], out[window]
        if coordinate and layout[coordinate - 1, 0] == window:
            for t in range(pairs):
                distance[t] = max(distance[t], abs(early[t] - late[t]))
        else:
            for t in range(pairs):
                distance[t] = abs(early[t] - late[t])


@kernel
def resampled_probabilities(series: Floats, layout: Ints, times: Ints, offsets: Ints, radii: Floats) -> Floats:
    """C₁…C₄ for each row of `times`, offset and radius. One draw of times serves them all."""
    length = series.shape[1]
    out = np.empty((len(times), len(offsets), len(radii), 4))
    drawn, distances = np.empty_like(series), np.empty((3, length))
    lead, own, cause = distances[0], distances[1], distances[2]
    span = layout[:, 2].max()
    for draw in range(len(times)):
        for row in range(len(series)):
            source, target, picks = series[row], drawn[row], times[draw]
            for t in range(length):
                target[t] = source[picks[t]]
        for k, offset in enumerate(offsets):
            _distances(drawn, layout, offset, distances)
            pairs = length - span - offset
            for r, radius in enumerate(radii):
                c1 = c2 = c3 = c4 = 0
                for t in range(pairs):
                    near_own, near_lead, near_cause = own[t] <= radius, lead[t] <= radius, cause[t] <= radius
                    c1 += near_own & near_lead & near_cause
                    c2 += near_own & near_cause
                    c3 += near_own & near_lead
                    c4 += near_own
                for j, count in enumerate((c1, c2, c3, c4)):
                    out[draw, k, r, j] = count / pairs
    return out
