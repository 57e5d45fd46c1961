"""The response to an innovation in the cause, which has an equation of its own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from forecause.methods.response.background import numbered, offer_parts
from forecause.methods.response.design import Design
from forecause.methods.response.fit import CONTROL_PENALTY
from forecause.methods.response.noise import HIGHEST_ORDER, ROWS_FOR_A_LAG, persistence_bias
from forecause.model.parts import Trend
from forecause.numerics.arrays import Floats, filled
from forecause.numerics.regression import products_of, symmetric_root
from forecause.numerics.stepwise import Selection
from forecause.samples.rows import Rows
from forecause.samples.sample import require_rows

ORDER_PENALTY = 4  # for one more lag of both series, as in AIC
USUAL_ORDER = 4  # the least, where the rows allow it. A lag that is wrongly left out makes the band too narrow
DAMPING = 1e-3  # of the last lag in the transform, so that a path that does not die down cannot wrap around


@dataclass(frozen=True)
class CauseEquation:
    """x(t) = Σ aₖ x(t − k) + Σ cₖ y(t − k) + the innovation. The `slopes` are c₀, a₁, c₁, a₂, c₂, …"""

    slopes: Floats
    root: Floats  # of their covariance
    bias: Floats  # which the draws allow for. In the estimate it would cost more variance than it is worth

    def draws(self, rng: np.random.Generator, count: int) -> Floats:
        return np.asarray(self.slopes + self.bias + rng.standard_normal((count, len(self.slopes))) @ self.root)


def cause_equation(designs: Sequence[Design], same_row: bool) -> CauseEquation:
    """If the cause cannot act within a row, then what the two share there belongs to the effect's innovation."""
    most = max(1, min(HIGHEST_ORDER, int(np.median([len(each) for each in designs])) // (2 * ROWS_FOR_A_LAG)))
    while most > 1 and 2 * sum(len(_rows(each, most)) for each in designs) < sum(map(len, designs)):
        most -= 1
    block = _partialled(designs, most, same_row)
    search = Selection(products_of(list(block)), block.shape[1])
    costs = []
    for order in range(1, most + 1):
        search.add([0, 1, 2] if order == 1 else [2 * order - 1, 2 * order])
        costs.append(block.shape[1] * np.log(search.rss) + ORDER_PENALTY * order)

    block = _partialled(designs, min(most, max(int(np.argmin(costs)) + 2, USUAL_ORDER)), same_row)
    lags, rows = block[:-1], block.shape[1]
    inverse = np.linalg.pinv(lags @ lags.T, 1e-12, hermitian=True)
    slopes = inverse @ (lags @ block[-1])
    scores = lags * (block[-1] - slopes @ lags)
    covariance = inverse @ (scores @ scores.T) @ inverse * rows / (rows - len(lags) - len(designs))
    bias = persistence_bias(slopes[1::2].sum(), rows / len(designs)) * np.eye(len(slopes))[1]
    return CauseEquation(slopes, symmetric_root(covariance), bias)


def _rows(design: Design, order: int) -> Rows:
    return Rows.having([(design.cause, range(order + 1)), (design.effect, range(order + 1))])


def _partialled(designs: Sequence[Design], order: int, same_row: bool) -> Floats:
    """The regressors and last the cause, one in each row, without each unit's mean, background and other series."""
    blocks = []
    for design in designs:
        if len(rows := _rows(design, order)) < 2 * order + 4:
            continue
        lags = [rows.past(series, lag) for lag in range(1, order + 1) for series in (design.cause, design.effect)]
        lags.insert(0, rows.past(design.effect) * (not same_row))
        others = [rows.past(filled(series), lag) for lag in range(order + 1) for series in design.others]
        count, columns = len(lags), [*lags, np.ones(len(rows)), *others]
        # A part that is not needed takes from the cause's memory, so each must earn its place, and none is a mere bend.
        parts = [part for part in design.background.parts if not isinstance(part, Trend) or part.power == 1]
        numbers = numbered(parts, len(columns))
        columns += [*(term for part in numbers for term in part.terms[rows.steps].T), rows.past(design.cause)]
        search = Selection(products_of(columns), len(rows))
        search.add(list(range(count + 1)))
        offer_parts(search, numbers, parts)
        search.forward(range(count + 1, count + 1 + len(others)), CONTROL_PENALTY)
        given, block = np.array([columns[k] for k in search.chosen[count:]], float), np.array([*lags, columns[-1]])
        block -= np.linalg.lstsq(given @ given.T, given @ block.T, 1e-12)[0].T @ given
        blocks.append(block / (np.sqrt(search.rss / len(rows)) + 1e-100))
    require_rows(sum(block.shape[1] for block in blocks), 2 * order + 10 + len(designs), "the cause's own equation")
    return np.hstack(blocks)


def after_shock(responses: Floats, slopes: Floats, lags: int) -> Floats:
    """The first terms of β(L) / (1 − a(L) − c(L) β(L)), for each row of `responses` and `slopes`."""
    size = 4 * max(lags, slopes.shape[1])
    damping = DAMPING ** (np.arange(size) / (size // 4))

    def transform(coefficients: Floats) -> Floats:
        return np.fft.rfft(coefficients * damping[: coefficients.shape[1]], size)  # type: ignore[return-value]

    response, own = transform(responses[:, :lags]), transform(np.pad(slopes[:, 1::2], ((0, 0), (1, 0))))
    paths = np.fft.irfft(response / (1 - own - transform(slopes[:, ::2]) * response), size)[:, :lags] / damping[:lags]
    paths[:, 0] = responses[:, 0]  # exactly
    return np.asarray(paths)
