"""One unit's series, as the columns of the response's regression."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.fft import next_fast_len

from forecause.methods.response.background import PairBackground
from forecause.methods.response.prior import Windows
from forecause.numerics.arrays import Floats, Ints, median, standardized
from forecause.numerics.regression import BLOCK_ROWS, row_blocks
from forecause.options import usual_lags
from forecause.samples.refusals import refuse_too_large
from forecause.samples.rows import Rows
from forecause.samples.sample import require_rows

ROWS_FOR_A_TERM = 8
MOST_SINGLE_LAGS = 120  # of all the controls and known series, to choose among


@dataclass(frozen=True)
class Imputed:
    """A centred series, with its holes and the steps before its record filled in as for an AR(1)."""

    values: Floats
    errors: Floats  # the sd of each value's error, which is 0 where it was seen
    innovation: float  # the sd of one step

    @classmethod
    def of(cls, series: Floats, before: int) -> "Imputed":
        values, size = np.concatenate([np.full(before, np.nan), series]), float(np.nanstd(series)) + 1e-300
        seen, holes = np.flatnonzero(~np.isnan(values)), np.flatnonzero(np.isnan(values))
        memory = np.clip(1 - np.mean(np.square(np.diff(values[seen]) / size)) / 2, 0, 0.9999)
        after = np.searchsorted(seen, holes)
        left, right = seen[(after - 1).clip(0)], seen[after.clip(max=len(seen) - 1)]
        a, b = memory ** np.abs(holes - left) * (left < holes), memory ** np.abs(right - holes) * (right > holes)
        values[holes] = (a * (1 - b**2) * values[left] + b * (1 - a**2) * values[right]) / (1 - (a * b) ** 2)
        errors = np.zeros(len(values))
        errors[holes] = size * np.sqrt((1 - a**2) * (1 - b**2) / (1 - (a * b) ** 2))
        return cls(values, errors, size * float(np.sqrt(1 - memory**2)))


class Design:
    """The columns are the cause's windows, the other series' windows, the background's parts, and last the effect."""

    def __init__(
        self,
        cause: Floats,
        effect: Floats,
        controls: list[Floats],
        known: list[Floats],
        background: PairBackground,
        windows: Windows,
        same_row: bool,
    ) -> None:
        self.background, self.windows, self.before = background, windows, int(windows.knots[-1]) + 1
        # A filter turns a trend into one of its own kind, so trends need no whitening, and are no columns here.
        self.parts, self.trends = (
            [part for part in background.parts if (part.feature == "trend") == are] for are in (False, True)
        )
        self.cause_mean = float(np.nanmean(cause))
        self.cause, self.effect = cause - self.cause_mean, effect - np.nanmean(effect)
        self.imputed = Imputed.of(self.cause, self.before)
        self.imputed.errors[self.before :] += background.doubts * np.nanstd(self.cause)
        self.others = [standardized(series) for series in (*controls, *known)]

        firsts = [int(not same_row)] * len(controls) + [0] * len(known)
        self.steps, held = self._rows(firsts[: len(controls)])
        self.noise_scale = background.noise_scale[self.steps]
        spans = [(0, 0, 0)] * len(windows)  # the cause's own columns come first
        self.required = list[int]()
        for number, first in enumerate(firsts):
            count = held if number < len(controls) else 1
            self.required += range(len(spans), len(spans) + count)
            spans += [(number + 1, *span) for span in _spans(first, count, len(firsts), windows.reach)]
        self.optional = sorted(set(range(len(windows), len(spans))) - set(self.required))
        self.first_part, self.width = len(spans), len(spans) + sum(part.terms.shape[1] for part in self.parts) + 1
        require_rows(len(self.steps), len(self.required) + 6, f"a response beside {len(firsts)} other series")
        refuse_too_large(min(len(self.steps), BLOCK_ROWS), self.width)

        self._running = self.running([self.cause, *self.others])
        self._spans = np.array(spans[len(windows) :], int).reshape(-1, 3).T[:, :, None]

    def _rows(self, firsts: list[int]) -> tuple[Ints, int]:
        """The steps that can be used, and how many lags of each control are held: fewer, if holes make them dear."""
        rows = int(np.count_nonzero(~np.isnan(self.effect)))
        most = min(usual_lags(rows) + 1, rows // (ROWS_FOR_A_TERM * max(len(firsts), 1)), self.windows.reach)
        for held in range(max(most, 1), 0, -1):
            lags = [range(first, first + held) for first in firsts] + [range(1)] * (len(self.others) - len(firsts))
            steps = Rows.having([(self.effect, [0]), *zip(self.others, lags, strict=True)]).steps
            if 2 * len(steps) >= rows:
                break
        return steps, held

    def __len__(self) -> int:
        return len(self.steps)

    @property
    def lost(self) -> int:
        """Rows, to holes. Idle ones are no loss."""
        idle = self.background.effect.idle.rows[self.steps[0] :]
        return int(len(idle) - idle.sum() - len(self))

    @cached_property
    def events(self) -> int:
        """The rows at which the effect is not at its median. In a series of rare events they are all that count."""
        values = self.effect[self.steps]
        return int(np.count_nonzero(values != median(values)))

    def blocks(self, overlap: int = 0) -> Iterator[tuple[slice, Floats]]:
        """Runs of rows, each with the `overlap` rows before it. A column of the design is a row of the array."""
        for part in row_blocks(overlap, len(self)):
            rows = slice(part.start - overlap, part.stop)
            yield rows, self._whole[:, rows] if len(self) <= BLOCK_ROWS else self._block(rows)

    @cached_property
    def _whole(self) -> Floats:
        return self._block(slice(None))

    def _block(self, rows: slice) -> Floats:
        steps, (series, lows, highs) = self.steps[rows], self._spans
        now = series * self._running.shape[1] + self.before + 1 + steps
        held, parts = self._running.take(now - lows) - self._running.take(now - highs), self.parts
        causes = self.window_sums(self._running[0], rows)
        return np.vstack([causes, held, *(part.terms[steps].T for part in parts), self.effect[steps]])

    def running(self, series: Sequence[Floats]) -> Floats:
        """The running totals of centred series, each imputed from as far before the record as the model reaches."""
        return np.cumsum([np.r_[0, Imputed.of(each, self.before).values] for each in series], axis=1)

    def window_sums(self, running: Floats, rows: slice = slice(None)) -> Floats:
        """A row for each window, from a series' `running` total. The last window has no end."""
        steps, knots = self.steps[rows], self.windows.knots
        near = running[steps[0] + 1 : steps[-1] + self.before + 2]
        twice = np.r_[0, np.cumsum(near - near[0])]  # from nearby, so that a long record costs no digits
        # The sums of all lags from some point on, each averaged over the points between two knots.
        at = twice[steps - steps[0] + self.before - np.r_[-1, knots][:, None]]
        onward = -np.diff(at, axis=0) / np.diff(knots, prepend=-1)[:, None] + near[0]
        return -np.diff(onward, axis=0, append=0)

    def passed(self, response: Floats, running: Floats | None = None) -> Floats:
        """What this response makes of the cause, or of another series."""
        running = self._running[0] if running is None else running
        return np.concatenate([response @ self.window_sums(running, rows) for rows in row_blocks(0, len(self))])

    def start_up(self, response: Floats) -> Floats:
        """What the first rows get from an error of one sd in the cause's level before the record.

        There is a row for each of some stretches of that time, which double in length as they go back. What
        never dies down is a constant, and needs none.
        """
        stretches = np.ceil(np.log2(np.arange(self.before, 0, -1)))
        errors = self.imputed.errors[: self.before] * (stretches == np.arange(stretches[0] + 1)[:, None])
        effects = convolved(errors, self.windows.by_lag(response - response[-1]))[:, self.before :]
        return effects[:, self.steps[self.steps < effects.shape[1]]]

    def imputation_variance(self, response: Floats, whitening: Floats) -> Floats:
        """What the errors of the cause's imputed values add to each row's innovation, if they are independent."""
        errors = self.imputed.errors.copy()
        errors[: self.before] = self.imputed.innovation  # their lasting part is in `start_up`
        weights = np.convolve(self.windows.by_lag(response), whitening)[: self.before]
        return convolved(errors**2, weights**2)[self.before + self.steps].clip(0)


def _spans(first: int, held: int, series: int, reach: int) -> list[tuple[int, int]]:
    """Single lags, and then sums over runs of lags, both those that double in length and those from the first lag."""
    singles = max(held, min(reach + 1 - first, MOST_SINGLE_LAGS // series))
    ends = [min(2**power, reach) + 1 for power in range(1, int(np.ceil(np.log2(max(reach, 2)))) + 1)]
    return [
        *((lag, lag + 1) for lag in range(first, first + singles)),
        *pairwise(ends),
        *((first, e) for e in ends[1:]),
    ]


def convolved(values: Floats, weights: Floats) -> Floats:
    """Along the last axis, by the fast Fourier transform."""
    length = values.shape[-1] + weights.shape[-1] - 1
    size = next_fast_len(length, real=True)
    return np.fft.irfft(np.fft.rfft(values, size) * np.fft.rfft(weights, size), size)[..., :length]
