"""Fit the response and the noise in turn. A single series is a panel of one unit."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import log

import numpy as np

from forecause.errors import InputError
from forecause.methods.response.background import numbered
from forecause.methods.response.design import ROWS_FOR_A_TERM, Design
from forecause.methods.response.noise import Noise, autoregression, row_weights
from forecause.methods.response.panel import Pooled, pooled
from forecause.methods.response.posterior import Posterior
from forecause.methods.response.prior import Windows, families
from forecause.model.parts import Part
from forecause.numerics.arrays import Floats, Ints
from forecause.numerics.regression import EXACT_FIT, residuals_on, row_blocks, symmetric_root
from forecause.numerics.stepwise import Selection

CONTROL_PENALTY = 4  # for each term, where AIC's is 2
MOST_CONTROL_TERMS = 60  # beyond those that are always held
MANY_COLUMNS = 0.01  # for each row
ENOUGH_ROUNDS, MOST_ROUNDS = 6, 20  # with next to no noise, what is imputed of the cause takes long to settle
SETTLED = 4  # the χ² of a round's change in the response, which is then too small to move the noise's fit
FAR_OFF = 100  # a χ² that is worth more than enough rounds


class Regression:
    """One unit's weighted regression on the whitened design, with all but the cause partialled out.

    After the design's own regressors come the start-up terms, the trends, a constant and the noise's lags. Those lags
    make this a Gauss–Newton step (Hatanaka 1974), so that the filter's own uncertainty reaches the response.
    """

    def __init__(self, design: Design, noise: Noise, response: Floats) -> None:
        self.design, self.noise, self._start_up = design, noise, design.start_up(response)
        self._start_columns = design.width - 1 + np.arange(len(self._start_up))
        self._columns = numbered(design.parts, design.first_part)
        self._columns |= numbered(design.trends, int(self._start_columns[-1]) + 1)
        products = np.sum([block @ block.T for _, block in self.blocks()], axis=0)
        products[self._start_columns, self._start_columns] += 1  # their prior
        self.chosen = self._selected(products, response)
        self.degrees = max(len(design) - noise.order - len(self.chosen) + len(self._start_up), 1)

        kept, square = [*range(len(response)), -1], products[np.ix_(self.chosen, self.chosen)]
        self.square = square = square + np.diag(1e-10 * square.diagonal() + 1e-300)
        self._partialling = np.eye(len(products))[kept]
        self._partialling[:, self.chosen] = -np.linalg.solve(square, products[np.ix_(self.chosen, kept)]).T
        self.products = self._partialling @ products @ self._partialling.T
        self.holds_the_cause = bool(self.products[0, 0] <= 1e-8 * products[0, 0])

    @property
    def parts(self) -> list[Part]:
        """Of the background, those that it holds."""
        return [part for part, columns in self._columns.items() if columns[0] in self.chosen]

    def blocks(self) -> Iterator[tuple[Ints, Floats]]:
        noise = self.noise
        for rows, block in self.design.blocks(noise.order):
            start_up, early = np.zeros((len(self._start_up), block.shape[1])), self._start_up[:, rows]
            start_up[:, : early.shape[1]] = early
            steps, block = self.design.steps[rows][noise.order :], noise.whitened(block)
            plain = [*(trend.terms[steps].T for trend in self.design.trends), np.ones(len(steps)), noise.lagged(rows)]
            block = np.vstack([block[:-1], noise.whitened(start_up), *plain, block[-1]])
            yield steps, block * noise.weights[rows][noise.order :]

    def _selected(self, products: Floats, response: Floats) -> list[int]:
        """A term is judged beside an outline of the cause's lags, so that it cannot take their work."""
        design, count, last = self.design, len(response), len(products) - 1
        outline = np.column_stack([design.windows.coarse(len(design) // ROWS_FOR_A_TERM), response])
        extended = products
        for _ in range(2):  # the outline's rows, and then its columns, go in before the effect's
            extended = np.vstack([extended[:-1], outline.T @ extended[:count], extended[-1]]).T
        search = Selection(extended, len(design) - self.noise.order + len(self._start_up))
        search.add([*design.required, *self._start_columns.tolist(), *range(last - 1 - self.noise.order, last)])
        # Against white noise, as in the first round, any slow swing would pass for a trend or for a control's work.
        doubtful = [] if self.noise.order else [part for part in design.trends if part not in design.background.own]
        columns = {part: numbers for part, numbers in self._columns.items() if part not in doubtful}
        search = design.background.choose(search, columns, list(range(last, len(extended) - 1)))
        if self.noise.order:  # the more series there are to choose from, the better a term must be
            search.forward(design.optional, CONTROL_PENALTY + 2 * log(len(design.others) or 1), MOST_CONTROL_TERMS)
        return [column for column in search.chosen if column < last]

    def next_noise(self, response: Floats, more: Iterable[tuple[Floats, Floats]] = ()) -> Noise:
        """From what the response leaves, and any `more` running totals of series, each with a response of its own."""
        design, coefficients = self.design, np.append(-response, 1) @ self._partialling
        own = np.append(coefficients[: design.width - 1], 1)
        values = np.concatenate([own @ block for _, block in design.blocks()])
        values[: self._start_up.shape[1]] += coefficients[self._start_columns] @ self._start_up
        for running, own in more:
            values -= design.passed(own, running)
        trends = [term for part in self.parts if part in design.trends for term in part.terms[design.steps].T]
        scale = design.noise_scale
        values = scale * residuals_on([1 / scale, *(term / scale for term in trends)], values / scale)
        whitening, innovations = autoregression(values, self.noise.weights, self._absorbed())
        first = len(whitening) - 1
        added = design.imputation_variance(response, whitening)[first:] + EXACT_FIT * np.nanvar(design.effect)
        weights = row_weights(innovations / scale[first:], added / scale[first:] ** 2, design.events) / scale[first:]
        return Noise(values, whitening, np.pad(weights, (first, 0), constant_values=weights[0]))

    def _absorbed(self) -> list[Floats]:
        """Series whose cross-products add up to the variance of the other series' fit, if that takes many columns.

        Without them the noise would seem to have less memory, and more terms would then seem to matter. With them a
        round is a step of the EM algorithm toward restricted maximum likelihood (Harville 1977).
        """
        design, chosen = self.design, np.array(self.chosen)
        held = (len(design.windows) <= chosen) & (chosen < design.first_part)
        if held.sum() < MANY_COLUMNS * len(design):
            return []
        columns = np.hstack([block[chosen[held]] for _, block in design.blocks()])
        return list(symmetric_root(np.linalg.inv(self.square)[np.ix_(held, held)]) @ columns)

    def scores(self, response: Floats) -> Iterator[tuple[Ints, Floats]]:
        """For runs of steps, each window times the error."""
        for steps, block in self.blocks():
            partialled = self._partialling @ block
            yield steps, partialled[:-1] * (np.append(-response, 1) @ partialled)


class Widened:
    """A regression with the windows of `more` series, given as running totals, between the cause's and the effect."""

    def __init__(self, regression: Regression, more: Sequence[Floats]) -> None:
        self.regression, self.more = regression, more
        products = np.sum([block @ block.T for _, block in self._blocks()], axis=0)
        kept = len(products) - len(regression.chosen)
        self._partialling = np.hstack([np.eye(kept), -np.linalg.solve(regression.square, products[kept:, :kept]).T])
        self.products = self._partialling @ products[:, :kept]

    def _blocks(self) -> Iterator[tuple[Ints, Floats]]:
        design, noise = self.regression.design, self.regression.noise
        for part, (steps, block) in zip(row_blocks(noise.order, len(design)), self.regression.blocks(), strict=True):
            rows = slice(part.start - noise.order, part.stop)
            sums = noise.whitened(np.vstack([design.window_sums(series, rows) for series in self.more]))
            rest = block[[-1, *self.regression.chosen]]
            yield steps, np.vstack([block[: len(design.windows)], sums * noise.weights[part], rest])

    def scores(self, basis: Floats, slopes: Floats) -> Iterator[tuple[Ints, Floats]]:
        """Of a fit on these combinations of the columns."""
        columns, errors = basis.T @ self._partialling[:-1], np.append(-basis @ slopes, 1) @ self._partialling
        return ((steps, columns @ block * (errors @ block)) for steps, block in self._blocks())


def clustered(scores: Sequence[Iterable[tuple[Ints, Floats]]], times: Sequence[Ints | None], weights: Floats) -> Floats:
    """A sandwich's meat, from each unit's scores. A panel's are summed by time first, for the shocks they share."""
    if len(scores) == 1:
        return np.asarray(np.sum([block @ block.T for _, block in scores[0]], axis=0) * weights[0] ** 2)
    by_time, length = np.zeros(0), 1 + max(int(at.max()) for at in times if at is not None)
    for own, at, weight in zip(scores, times, weights, strict=True):
        assert at is not None
        for steps, block in own:
            by_time = by_time if by_time.size else np.zeros((len(block), length))
            by_time[:, at[steps]] += weight * block
    by_time -= by_time.mean(axis=1, keepdims=True)
    return by_time @ by_time.T


@dataclass(frozen=True)
class ResponseFit:
    regressions: list[Regression]
    pooled: Pooled
    posterior: Posterior
    times: Sequence[Ints | None]

    def meat(self) -> Floats:
        own = self.pooled.own_responses(self.posterior.mean)
        scores = [each.scores(curve) for each, curve in zip(self.regressions, own, strict=True)]
        return clustered(scores, self.times, self.pooled.weights)


def least_squares(products: Floats, basis: Floats) -> tuple[Floats, Floats, float]:
    """On these combinations of the columns: the slopes, the inverse of their cross-products, and the RSS."""
    gram, cross = basis.T @ products[:-1, :-1] @ basis, products[:-1, -1] @ basis
    sizes = np.outer(*2 * [np.sqrt(gram.diagonal().clip(1e-100))])
    inverse = np.linalg.pinv(gram / sizes, 1e-10, hermitian=True) / sizes
    return inverse @ cross, inverse, max(float(products[-1, -1] - cross @ inverse @ cross), 1e-12 * products[-1, -1])


def fit(designs: Sequence[Design], times: Sequence[Ints | None], windows: Windows, same_row: bool) -> ResponseFit:
    """It starts from white noise, or else it can settle where the noise's memory does the cause's work."""
    prior = families(windows, same_row)
    response: Floats = np.zeros(len(windows))
    regressions = [
        Regression(each, Noise.white(each.effect[each.steps], each.noise_scale), response) for each in designs
    ]
    products = np.sum([each.products for each in regressions], axis=0)
    outline = windows.coarse(sum(map(len, designs)) // ROWS_FOR_A_TERM)[:, int(not same_row) :]
    response = outline @ least_squares(products, outline)[0]
    own: list[Floats] = [response] * len(designs)

    for number in range(MOST_ROUNDS):
        regressions = [
            Regression(last.design, last.next_noise(curve), curve) for last, curve in zip(regressions, own, strict=True)
        ]
        if all(each.holds_the_cause for each in regressions):
            raise InputError(
                "The cause is an exact function of time or of the other series, so its response cannot be told from "
                "theirs. If it follows the calendar, set season to none; else leave the other series out."
            )
        pool = pooled([each.products for each in regressions], response, prior[0], same_row)
        pool = replace(pool, weights=pool.weights / _design_effect(regressions, times, pool, response))
        degrees = max(float(pool.weights @ [each.degrees for each in regressions]), 1)
        posterior = Posterior(pool.products, degrees, prior if number else prior[:1], same_row)  # a quick first round
        change, response = posterior.mean - response, posterior.mean
        own = pool.own_responses(response)
        bar = SETTLED if number + 1 < ENOUGH_ROUNDS else FAR_OFF
        if number and change @ posterior.gram @ change < bar * posterior.variance:
            break
    return ResponseFit(regressions, pool, posterior, times)


def _design_effect(
    regressions: Sequence[Regression], times: Sequence[Ints | None], pool: Pooled, common: Floats
) -> float:
    """The factor by which shared shocks inflate a panel's variance. Its shape must not be fitted to those either."""
    if len(regressions) == 1:
        return 1
    scores = [each.scores(curve) for each, curve in zip(regressions, pool.own_responses(common), strict=True)]
    return max(1, float(np.trace(clustered(scores, times, pool.weights)) / np.trace(pool.products[:-1, :-1])))
