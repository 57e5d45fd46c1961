"""The parts of a forecast, against plain formulas and statsmodels."""

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR

from forecause.methods.forecast.accuracy import pvalue_above_zero
from forecause.methods.forecast.equation import Moments
from forecause.methods.forecast.process import Autoregression, stable


@pytest.fixture
def pair(rng):
    x = lfilter([1], [1, -0.6], rng.standard_normal(5000))
    return np.column_stack([lfilter([0.4, 0.8], [1, -0.5, 0.2], x) + rng.standard_normal(5000) + 3, x])


def as_process(fit):
    return Autoregression(np.concatenate([np.eye(2)[None], -fit.coefs]), fit.intercept)


def test_with_many_rows_the_slopes_are_those_of_least_squares(pair):
    moments, fit = Moments([pair], [np.ones(5000)], 2), VAR(pair).fit(2)
    np.testing.assert_allclose(moments.slopes(False, None), fit.coefs[:, 0], atol=0.01)
    np.testing.assert_allclose(moments.constants(fit.coefs[:, 0], False), fit.intercept[:1])


def test_the_recursion_is_that_of_statsmodels(pair):
    fit = VAR(pair).fit(3)
    found = as_process(fit).forecasts(pair, np.array([100, 4999]), 6, np.zeros(2, int), None)
    np.testing.assert_allclose(found, [fit.forecast(pair[:end], 6)[:, 0] for end in (101, 5000)])


@pytest.mark.parametrize("lead", [-2, 3])
def test_ragged_ends_give_the_gaussian_conditional_mean(pair, lead):
    fit, behind = VAR(pair).fit(2), max(-lead, 0)
    steps, responses = behind + 4, fit.ma_rep(10)
    loadings = np.block([[responses[abs(a - b)] * (a >= b) for b in range(steps)] for a in range(steps)])
    covariance = loadings @ np.kron(np.eye(steps), fit.sigma_u) @ loadings.T
    mean, actual = fit.forecast(pair[: 101 - behind], steps).ravel(), pair[101 - behind :][:steps].ravel()
    known = [2 * step + (lead > 0) for step in range(abs(lead))]
    expected = mean + covariance[:, known] @ np.linalg.solve(covariance[np.ix_(known, known)], (actual - mean)[known])
    found = as_process(fit).forecasts(pair, np.array([100]), 4, np.array([0, lead]), fit.sigma_u)
    np.testing.assert_allclose(found[0], expected[2 * behind :: 2])


def test_passing_a_cause_through_a_response_is_a_convolution(pair):
    response, (y, x) = np.array([0.3, 1, 0.5, 0]), pair[:50].T
    rest, cause = (
        Autoregression(np.array([1, -slope])[:, None, None], np.array([c])) for slope, c in ((0.4, 2), (0.7, 1))
    )
    xs, rests = list(x), [y[-1] - np.convolve(x, response)[49]]
    for _ in range(5):
        xs.append(1 + 0.7 * xs[-1])
        rests.append(2 + 0.4 * rests[-1])
    found = rest.passing(response[None], [cause]).forecasts(pair, np.array([49]), 5, np.zeros(2, int), None)
    np.testing.assert_allclose(found[0], np.convolve(xs, response)[50:55] + rests[1:])


def test_only_an_explosive_root_is_drawn_in():
    explosive, calm = (np.poly(roots)[:, None, None] for roots in ([1.25, 0.5], [0.9, 0.5]))
    np.testing.assert_allclose(np.roots(stable(explosive).ravel()), [1, 0.4])
    np.testing.assert_array_equal(stable(calm), calm)


def test_the_pvalue_is_that_of_the_cosine_series_formula(rng):
    series = 0.1 + rng.standard_normal(216)
    times, count = np.arange(1, 217) - 0.5, 14  # 0.4 · 216^(2/3)
    variance = np.mean([2 / 216 * (series @ np.cos(np.pi * k * times / 216)) ** 2 for k in range(1, count + 1)])
    assert pvalue_above_zero(series, 1) == pytest.approx(stats.t.sf(series.mean() / np.sqrt(variance / 216), count))


def test_the_pvalue_holds_its_level_on_errors_that_overlap(rng):
    overlapping = lfilter(np.ones(12), [1], rng.standard_normal((2000, 212)))[:, 12:]
    assert 0.03 < np.mean([pvalue_above_zero(series, 12) <= 0.05 for series in overlapping]) < 0.08
