"""The response against a plain version of docs/response.md, and against other programs."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.stats.meta_analysis import combine_effects
from statsmodels.tsa.api import ARDL, VAR, AutoReg

from forecause import read_table, response
from forecause.methods.response.background import PairBackground
from forecause.methods.response.bands import margins
from forecause.methods.response.design import Design, Imputed
from forecause.methods.response.fit import Regression
from forecause.methods.response.noise import Noise, autoregression
from forecause.methods.response.panel import pooled
from forecause.methods.response.posterior import Posterior
from forecause.methods.response.prior import Windows, families
from forecause.model.background import Background
from forecause.model.frame import Choices, Frame
from forecause.samples.rows import Clock

HERE = Path(__file__).parent


def plain_regression(x, y, knots, noise, last):
    """The whitened, weighted columns: the cause's windows, those with a flat prior, the start-up ones, the effect."""
    x, y, before, p = x - x.mean(), y - y.mean(), knots[-1] + 1, noise.order
    rho = 1 - np.mean(np.diff(x) ** 2) / 2 / x.var()
    hats = [np.interp(np.arange(before + len(y)), knots, each) for each in np.eye(len(knots))]
    by_lag = (last - last[-1]) @ hats

    def cause(t):
        return x[t] if t >= 0 else rho**-t * x[0]

    def error(t, stretch):
        return x.std() * np.sqrt(1 - rho ** (-2 * t)) if t < 0 and np.ceil(np.log2(-t)) == stretch else 0

    def row(t):
        windows = [sum(hat[k] * cause(t - k) for k in range(t + before + 1)) for hat in hats]
        stretches = range(int(np.ceil(np.log2(before))) + 1)
        return [*windows, *(sum(by_lag[k] * error(t - k, s) for k in range(before)) for s in stretches), y[t]]

    raw, times = np.array([row(t) for t in range(len(y))]), range(p, len(y))
    white = np.array([noise.weights[t] * sum(noise.whitening[j] * raw[t - j] for j in range(p + 1)) for t in times])
    flat = np.array([noise.weights[t] * np.r_[1, noise.values[t - p : t]] for t in times])
    return white[:, : len(last)], flat, white[:, len(last) : -1], white[:, -1]


def plain_posterior_mean(windows, flat, start_up, y, prior, same_row):
    """Each member's marginal likelihood from the covariance of all the rows."""
    contrasts = np.linalg.svd(flat)[0][:, flat.shape[1] :].T
    white = np.linalg.inv(np.linalg.cholesky(contrasts @ (np.eye(len(y)) + start_up @ start_up.T) @ contrasts.T))
    x, y, rows = white @ contrasts @ windows, white @ contrasts @ y, len(contrasts)
    explained = (x[:, 0] @ y) ** 2 / (x[:, 0] @ x[:, 0])
    free = max(10, rows * explained / (y @ y - explained)) / (x[:, 0] @ x[:, 0])
    logs, means = [], []
    for family in prior:
        for (variant, member), log_weight in np.ndenumerate(family.log_weights):
            shapes = family.shapes[member] * family.deviations[variant]
            for scale in 4 * 3.0 ** np.arange(int(np.log(1000 * rows) / np.log(3)) + 1):
                for at_once in (0, free)[: 1 + same_row]:
                    kernel = scale * shapes @ shapes.T / np.sum((x @ shapes) ** 2)
                    kernel[0, 0] += at_once
                    covariance = np.eye(rows) + x @ kernel @ x.T
                    solved = np.linalg.solve(covariance, y)
                    logs.append(log_weight - (np.linalg.slogdet(covariance)[1] + rows * np.log(y @ solved)) / 2)
                    means.append(kernel @ x.T @ solved)
    return np.average(means, axis=0, weights=np.exp(logs - np.max(logs)))


@pytest.mark.parametrize("same_row", [True, False])
def test_one_round_equals_the_plain_formula(rng, same_row):
    x = lfilter([1], [1, -0.6], rng.standard_normal(40))
    y = lfilter([0.3, 0.2, 0.8, 0.5], [1], x) + rng.standard_normal(40)
    windows = Windows(horizon=4, reach=6, rows=40)
    last, prior = 0.1 + 0.5**windows.knots, families(windows, same_row)
    noise = Noise(rng.standard_normal(40), np.array([1, -0.5, 0.1]), rng.uniform(0.5, 1.5, 40))
    frame = Frame.of(Clock.of(pd.RangeIndex(40)), Choices(trend=False))
    bare = PairBackground.of(Background.of("x", x, frame), Background.of("y", y, frame), [], windows.reach)
    regression = Regression(Design(x, y, [], [], bare, windows, same_row), noise, last)
    posterior = Posterior(regression.products, regression.degrees, prior, same_row)
    expected = plain_posterior_mean(*plain_regression(x, y, windows.knots, noise, last), prior, same_row)
    assert posterior.mean == pytest.approx(expected, abs=1e-8)


def test_draws_have_the_spread_of_least_squares_when_the_data_decides(rng):
    windows = Windows(horizon=6, reach=6, rows=6)
    x = rng.standard_normal((5_000, len(windows)))
    columns = np.column_stack([x, x[:, :-1] @ rng.standard_normal(len(windows) - 1) + rng.standard_normal(5_000)])
    posterior = Posterior(columns.T @ columns, 5_000, families(windows, True), True)
    draws, x = posterior.draws(rng, 4_000)[:, :-1], x[:, :-1]  # the last window has no end, and only some shapes use it
    assert draws.mean(axis=0) == pytest.approx(np.linalg.lstsq(x, columns[:, -1])[0], abs=0.3 * 5_000**-0.5)
    assert draws.std(axis=0) == pytest.approx(5_000**-0.5, rel=0.07)


def test_the_band_of_independent_normals_is_sidaks(rng):
    assert margins(np.zeros(10), rng.standard_normal((100_000, 10)), 0.05) == pytest.approx(2.80, rel=0.03)


def test_the_noise_is_statsmodels_autoregression(rng):
    values = lfilter([1], [1, -0.5, 0.3], rng.standard_normal(2_000))
    whitening, innovations = autoregression(values, np.ones(2_000))
    expected = AutoReg(values, len(whitening) - 1).fit()
    assert innovations == pytest.approx(expected.resid, abs=1e-8)
    assert -whitening[1:] == pytest.approx(expected.params[1:], abs=0.002)  # which lacks the correction of the bias


def test_holes_are_filled_with_their_conditional_means(rng):
    values = lfilter([1], [1, -0.8], rng.standard_normal(60))
    values[[10, 30, 31, 32]] = np.nan
    found, holes = Imputed.of(values, 3), np.isnan(np.r_[[np.nan] * 3, values])
    rho = found.values[2] / values[0]
    correlation = rho ** np.abs(np.subtract.outer(range(63), range(63)))
    slopes = np.linalg.solve(correlation[~holes][:, ~holes], correlation[~holes][:, holes])
    assert found.values[holes] == pytest.approx(values[~np.isnan(values)] @ slopes)
    left = 1 - np.vecdot(slopes.T, correlation[holes][:, ~holes])
    assert found.errors[holes] == pytest.approx(np.nanstd(values) * np.sqrt(left))


def test_a_panels_weights_are_dersimonian_and_lairds(rng):
    windows, slopes, sizes = Windows(1, 1, 1), rng.normal(1, 0.5, 8), rng.uniform(5, 200, 8)
    products = [size * np.outer(*2 * [[0, 1, 0, slope]]) for slope, size in zip(slopes, sizes, strict=True)]
    pool = pooled(products, np.array([0, 1.0, 0]), families(windows, False)[0], same_row=False)
    expected = combine_effects(slopes, 1 / sizes, method_re="dl")
    assert pool.products[1, -1] / pool.products[1, 1] == pytest.approx(expected.mean_effect_re)
    assert pool.spread[1, 1] ** 2 == pytest.approx(expected.tau2)


@pytest.fixture(scope="module")
def long_var():
    innovations = np.random.default_rng(1).standard_normal((30_000, 2)) @ [[1, 0.3], [0, 1]]
    first, second = np.array([[1.1, -0.1], [0.2, 0.9]]), np.array([[-0.4, 0], [0.1, -0.3]])
    for row in range(2, len(innovations)):
        innovations[row] += first @ innovations[row - 1] + second @ innovations[row - 2]
    return innovations


@pytest.mark.parametrize("same_row", [True, False])
def test_a_shock_gives_the_impulse_response_of_statsmodels_var(long_var, same_row):
    cause, effect = (0, 1) if same_row else (1, 0)  # the order of the Cholesky factor
    paths = VAR(long_var[:, [cause, effect]]).fit(2).irf(15).orth_irfs[:, :, cause]
    found = response(cause=long_var[:, 0], effect=long_var[:, 1], horizon=15, to="shock", same_row=same_row)
    assert found.by_lag.estimate == pytest.approx(paths[:, effect] / paths[0, cause], abs=0.015)


def test_a_unit_gives_the_multipliers_of_statsmodels_ardl(long_var):
    fitted = ARDL(long_var[:, 1], 2, long_var[:, :1], 2).fit().params
    expected = lfilter(fitted[3:], np.r_[1, -fitted[1:3]], np.eye(16)[0])
    found = response(cause=long_var[:, 0], effect=long_var[:, 1], horizon=15)
    assert found.by_lag.estimate == pytest.approx(expected, abs=0.015)


def test_housing_agrees_with_dlnm():
    homes = read_table(HERE.parents[1] / "examples" / "housing.csv")
    found = response(cause=homes["starts"], effect=homes["completions"])
    theirs = pd.read_csv(HERE / "reference" / "dlnm.csv").query("case == 'housing'")
    assert theirs["total"].between(found.by_lag.cumulative_low, found.by_lag.cumulative_high).all()
    assert found.total == pytest.approx(theirs["total"].iloc[-1], abs=theirs["error"].iloc[-1])
    assert (round(found.total, 1), found.delay) == (1, 7)
