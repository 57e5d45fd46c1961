"""How far back a model looks, and the windows of lags that it averages over."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from forecause import tuning
from forecause.numerics.arrays import Floats
from forecause.numerics.regression import row_blocks


@dataclass(frozen=True)
class Lags:
    near: int  # most shapes of link are tried at each lag up to this
    most: int

    @classmethod
    def usual(cls, rows: int) -> "Lags":
        return cls(near_lags(rows), min(max(rows // tuning.ROWS_FOR_A_LAG, 1), tuning.MOST_LAGS))

    @property
    def windows(self) -> Floats:
        """A row for each window, with its weights on lags 1 to `most`."""
        return _windows(self.most)

    @cached_property
    def centres(self) -> list[int]:
        """The mean lag of each window."""
        return [round(centre) for centre in self.windows @ np.arange(1, self.most + 1)]

    def averaged(self, series: Floats, before: float = 0) -> Floats:
        """A row for each window, with its mean of the series before each step. The record is padded with `before`."""
        padded = np.concatenate([np.full(self.most, before), series[:-1]])
        past = np.ndarray((self.most, len(series)), float, padded, 0, padded.strides * 2)[::-1]
        means = np.empty((len(self.windows), len(series)))
        for part in row_blocks(0, len(series)):
            means[:, part] = self.windows @ np.ascontiguousarray(past[:, part])
        return means


@lru_cache(maxsize=256)
def _windows(most: int) -> Floats:
    lags, centres = np.arange(1, most + 1), tuning.FIRST_CENTRE * tuning.CENTRE_RATIO ** np.arange(20)
    bumps = [np.exp(-0.5 * (np.log(lags / centre) / tuning.WINDOW_WIDTH) ** 2) for centre in centres[centres <= most]]
    decays = [decay**lags for decay in tuning.DECAYS if 1 / (1 - decay) < most]
    windows = np.reshape([*bumps, *decays], (-1, most))
    return windows / windows.sum(axis=1, keepdims=True)


def near_lags(rows: int) -> int:
    return max(1, min(max(tuning.FEWEST_LAGS, int(rows ** (1 / 3) + 1e-9)), tuning.MOST_NEAR_LAGS, rows // 10))
