"""The prior on the response: a mixture of Gaussian laws, each a few shapes times normal coefficients.

This is kernel-based system identification (Pillonetto and De Nicolao 2010). docs/response.md has the equations.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product

import numpy as np

from forecause.numerics.arrays import Floats, Ints
from forecause.options import MAX_LAG

TAIL = 16  # the model goes on to this many times its reach, or cutting a slow response short would bend it
WIDENING, FAR_WIDENING = 1.12, 1.25  # of each knot over the one before: up to the reach, and beyond
WAVES = 11  # by which a flexible member departs from its envelope
# The prior probability of each kind of member. They were set on simulated links, and none is near a cliff.
SHARES = {"spike": 0.16, "decay": 0.19, "rise": 0.05, "box": 0.04, "hump": 0.08, "slow": 0.02, "lasting": 0.02}
SHARES |= {"flexible": 0.35, "inflow": 0.01, "rough": 0.08}
# Where the effect may well be a stock, half of the probability is first set aside for the members of one.
SHARES_OF_A_STOCK = {kind: share / 2 + {"lasting": 0.4, "inflow": 0.1}.get(kind, 0) for kind, share in SHARES.items()}
# The flexible members' variants: the sd of the envelope's coefficient, that of the first wave's, and the probability.
VARIANTS = {"close": (1, 0.15, 0.3), "loose": (1, 0.7, 0.45), "repaid": (0.1, 1, 0.25)}

Members = list[tuple[Floats, float]]  # envelopes, each with its relative probability


@dataclass(frozen=True)
class Windows:
    """The lags at which the response has a value of its own. Up to the reach, and up to MAX_LAG, that is each lag.

    Between two further ones it runs straight, since steps would show in a cause's changes. It keeps its last value
    for good, so that a response need never die down. A window is the lags that one value bears on.
    """

    horizon: int
    reach: int  # the last lag at which a response may start or peak
    rows: int
    accumulates: bool = False  # the effect has a unit root and the cause has none, as a stock and its inflow do

    @cached_property
    def knots(self) -> Ints:
        knots = list(range(min(self.reach, MAX_LAG) + 2))
        while knots[-1] <= max(self.reach, min(TAIL * self.reach, self.rows)):
            knots.append(int(knots[-1] * (WIDENING if knots[-1] <= self.reach else FAR_WIDENING)) + 1)
        return np.array(knots)

    @cached_property
    def widths(self) -> Floats:
        """How many lags each stands for."""
        gaps = np.diff(self.knots, prepend=-1, append=self.knots[-1] + 1)
        return np.asarray(gaps[:-1] + gaps[1:]) / 2

    def __len__(self) -> int:
        return len(self.knots)

    def by_lag(self, values: Floats, lags: int | None = None) -> Floats:
        """At the first so many lags, or up to the last knot."""
        places = np.interp(np.arange(lags or self.knots[-1] + 1), self.knots, np.arange(len(self)))
        left = places.astype(int).clip(max=len(self) - 2)
        return np.asarray(values[..., left] * (left + 1 - places) + values[..., left + 1] * (places - left))

    def coarse(self, most: int) -> Floats:
        """A column for each of at most so many runs of windows, whose lengths grow as Fibonacci's numbers do."""
        starts = [0, 1, 2]
        while starts[-1] + starts[-2] <= self.reach:
            starts.append(starts[-1] + starts[-2])
        runs = np.searchsorted([*starts[: max(most, 2)], self.reach + 1], self.knots, side="right")
        return 1.0 * (runs[:, None] == np.unique(runs[self.knots <= self.reach]))


@dataclass(frozen=True)
class Family:
    """Members with the same number of shapes."""

    shapes: Floats  # members × windows × shapes
    deviations: Floats  # of the shapes' coefficients: variants × shapes
    log_weights: Floats  # variants × members


@lru_cache(maxsize=8)
def families(windows: Windows, same_row: bool) -> tuple[Family, Family, Family]:
    """The textbook shapes, smooth departures from some of them, and a rough family that can be any curve."""
    lags, reach = windows.knots, windows.reach
    starts = [start for start in lags.tolist() if (not same_row) <= start <= reach]
    share_of = SHARES_OF_A_STOCK if windows.accumulates else SHARES
    early = [start for start in starts if start in (0, 1, 2, 3, 5, 8)]
    lengths = _geometric(0.5, 2 * reach, 1.35)
    falls, speeds = np.transpose(list(product(_geometric(2, 2 * reach, 1.35), (3, 6, 12))))

    def decay(start: int, length: float | Floats) -> Floats:
        return np.asarray(np.exp(-np.maximum(lags - start, 0) / length) * (lags >= start))

    def rise(start: int, length: Floats, speed: Floats) -> Floats:
        return decay(start, length) - decay(start - 1, length / speed) * (lags >= start)

    def hump(peak: float, width: float) -> Floats:
        return np.asarray(np.exp(-0.5 * (np.log((lags + 1) / peak) / width) ** 2) / (lags + 1))

    def gamma(start: int, shape: float, scale: float) -> Floats:
        return np.asarray(decay(start, scale) * (np.maximum(lags - start + 0.5, 0) / scale) ** (shape - 1))

    def summed(shapes: Floats) -> Floats:
        """The response of a stock, whose inflow has these shapes. Their windows lie along the first axis."""
        steps = (shapes.T * windows.widths).T
        return np.asarray(np.cumsum(steps, axis=0) - (steps - shapes) / 2)

    def weighed(**kinds: Members) -> tuple[Floats, Floats]:
        envelopes = np.array([envelope for members in kinds.values() for envelope, _ in members])
        envelopes[:, 0] *= same_row
        envelopes[:, -1] *= [kind == "lasting" for kind, members in kinds.items() for _ in members]
        shares = [share_of[kind] * _summing_to_one([odds for _, odds in members]) for kind, members in kinds.items()]
        return envelopes, np.log(np.concatenate(shares))

    envelopes, log_weights = weighed(
        spike=[(1.0 * (lags == start), 1 / start) for start in starts if start],
        decay=[
            (envelope, _odds(start, 2, length))
            for start in starts
            for envelope, length in zip(decay(start, np.c_[lengths]), lengths, strict=True)
        ],
        rise=[
            (envelope, _odds(start, 1, length))
            for start in starts[:10]
            for envelope, length in zip(rise(start, np.c_[falls], np.c_[speeds]), falls.tolist(), strict=True)
        ],
        box=[
            (1.0 * ((start <= lags) & (lags < end + 1)), _odds(end, 1.4))
            for start in starts
            for end in starts
            if start < min(2, end)
        ],
        hump=[
            (hump(peak, width), _odds(peak, 0.4))
            for width in (0.1, 0.17, 0.28, 0.42, 0.6, 0.9)
            for peak in _geometric(2, reach + 1, 1 + width / 3)
        ],
        slow=[
            (gamma(start, shape, scale), _odds(start, 1, scale))
            for start in early[:2]
            for shape in (1, 1.25, 1.5, 2, 3)
            for scale in _geometric(reach / 2 / shape, TAIL * reach / 2 / shape, 1.25)
        ],
        lasting=[
            *((1.0 * (lags >= start), 4 * _odds(start, 2)) for start in starts),
            *(
                (summed(decay(at, length)), _odds(at, 2, length))
                for at in early
                for length in _geometric(0.5, reach, 1.5)
            ),
        ],
    )
    textbook = Family(envelopes[:, :, None], np.ones((1, 1)), log_weights[None])

    envelopes, log_weights = weighed(
        flexible=[
            *((hump(peak, w), _odds(peak, 0.4)) for w in (0.25, 0.5) for peak in _geometric(3, reach + 1, 1 + w)),
            *((decay(at, length), _odds(at, 1, length)) for at in early for length in _geometric(1.5, 3 * reach, 2.4)),
        ]
    )
    shapes = _with_waves(envelopes, windows.widths)
    inflows = [(decay(at, length), _odds(at, 1, length)) for at in early[:2] for length in _geometric(1.5, reach, 2.4)]
    envelopes, of_stocks = weighed(inflow=inflows)
    shapes = np.concatenate([shapes, [summed(each) for each in _with_waves(envelopes, windows.widths)]])
    deviations = np.array([[level, *(wave / np.arange(1, WAVES + 1))] for level, wave, _ in VARIANTS.values()])
    variants = np.log([share for *_, share in VARIANTS.values()])
    flexible = Family(shapes, deviations, variants[:, None] + np.r_[log_weights, of_stocks])

    envelopes, log_weights = weighed(rough=[(decay(0, part * reach) / np.sqrt(lags + 1), 1) for part in (0.2, 1)])
    kernel = (np.eye(len(lags)) + np.exp(-np.abs(np.log((lags[:, None] + 1) / (lags + 1))))) / 2
    shapes = (envelopes / np.sqrt(windows.widths))[:, :, None] * np.linalg.cholesky(kernel)
    return textbook, flexible, Family(shapes, np.ones((1, len(lags))), log_weights[None])


def _with_waves(envelopes: Floats, widths: Floats) -> Floats:
    """Each envelope, and itself times cosines in its own running total. Those sum to 0, so they only move its mass."""
    mass = envelopes * widths
    mass /= mass.sum(axis=1, keepdims=True)
    angles = np.pi * np.arange(1, WAVES + 1)
    waves = np.diff(np.sin(np.cumsum(mass, axis=1)[:, :, None] * angles) / angles, axis=1, prepend=0)
    return np.asarray(np.concatenate([mass[:, :, None], np.sqrt(2) * waves], axis=2) / widths[:, None])


def _odds(lag: float, power: float, length: float = 1) -> float:
    """Late and long responses are less likely."""
    return float(max(lag, 1) ** -power * max(length, 1) ** -0.4)


def _geometric(first: float, last: float, ratio: float) -> list[float]:
    return [first * ratio**step for step in range(int(np.log(max(last / first, 1)) / np.log(ratio)) + 1)]


def _summing_to_one(odds: list[float]) -> Floats:
    return np.array(odds) / sum(odds)
