import numpy as np
import pandas as pd
import plain
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR

from forecause import InputError, linear_test, plot, spectral_test

PERIODS = [2.5, 4, 7, 30]


@pytest.fixture
def notched(rng):
    """The filter 1 − L + L² stops a wave of 6 rows."""
    x, noise = rng.standard_normal((2, 2000))
    return {"cause": x, "effect": lfilter([0, 1, -1, 1], [1, -0.3], x) + lfilter([1], [1, -0.3], noise)}


@pytest.mark.parametrize(("robust", "covariance"), [(True, "HC3"), (False, "nonrobust")])
def test_each_period_is_statsmodels_f_test(rng, robust, covariance):
    x, y, z = rng.standard_normal((3, 150))
    design = np.c_[plain.lag_matrix(x, 4), sm.add_constant(plain.lag_matrix(np.c_[y, z], 4))]
    fit = sm.OLS(y[4:], design).fit(cov_type=covariance)
    found = spectral_test(cause=x, effect=y, controls=z, lags=4, periods=[2, *PERIODS], robust=robust)
    for period, statistic, pvalue in zip(found.periods, found.statistics, found.pvalues, strict=True):
        angles = 2 * np.pi * np.arange(1, 5) / period
        waves = [np.cos(angles), np.sin(angles)][: 1 if period == 2 else 2]
        expected = fit.f_test(np.pad(waves, [(0, 0), (0, 9)]))
        assert (statistic, pvalue) == pytest.approx((float(expected.fvalue), float(expected.pvalue)))


def test_strength_is_gewekes_formula(rng):
    x, noise = rng.standard_normal((2, 300))
    y = 0.5 * x + 0.4 * np.roll(x, 2) + noise
    fit, expected = VAR(np.c_[y, x]).fit(3), []
    root = np.linalg.cholesky(fit.sigma_u)
    for period in PERIODS:
        lag = np.exp(-2j * np.pi / period)
        psi = np.linalg.inv(np.eye(2) - sum(fit.coefs[k] * lag ** (k + 1) for k in range(3))) @ root
        expected.append(np.log(1 + abs(psi[0, 1]) ** 2 / abs(psi[0, 0]) ** 2))
    assert spectral_test(cause=x, effect=y, lags=3, periods=PERIODS).strength == pytest.approx(expected)


def test_a_filters_zero_is_found(notched):
    found = spectral_test(**notched, lags=4)
    assert found.periods[found.strength.argmin()] == pytest.approx(6, abs=0.3)
    assert found.adjusted_pvalues[found.periods == 6] > 0.05
    assert found.pvalue < 1e-10
    assert found.strength == pytest.approx(np.log1p((1 - 2 * np.cos(2 * np.pi / found.periods)) ** 2), abs=0.25)


def test_one_p_value_pays_for_all_the_periods(rng):
    periods = 24 / np.arange(1, 12)
    pairs = rng.standard_normal((100, 2, 120))
    results = [spectral_test(cause=x, effect=y, lags=8, periods=periods, draws=199) for x, y in pairs]
    assert np.mean([result.pvalues.min() <= 0.05 for result in results]) > 0.15
    assert np.mean([result.pvalue <= 0.05 for result in results]) <= 0.1


@pytest.mark.parametrize("lags", [1, 2])
def test_few_lags_give_every_period_the_linear_test(rng, lags):
    x, y = rng.standard_normal((2, 100))
    found = spectral_test(cause=x, effect=y, lags=lags, robust=False)
    expected = linear_test(cause=x, effect=y, lags=lags, robust=False).pvalue
    assert [found.pvalue, *found.pvalues] == pytest.approx([expected] * (1 + len(found.periods)))
    assert "every period has the same test" in str(found)


def test_periods_are_told_in_the_calendars_units(notched):
    hours = pd.date_range("2020-01-01", periods=2000, freq="3h")
    found = spectral_test(
        **{role: pd.Series(values, hours) for role, values in notched.items()}, lags=4, periods=[3, 6]
    )
    assert "clear at periods of 9 hours" in found.summary
    axes = plot(found).axes[0]
    assert (axes.get_xlabel(), list(axes.lines[0].get_xdata())) == ("Period (hours)", [9, 18])


def test_what_it_cannot_take_is_refused(shop):
    panel = shop.set_axis(pd.MultiIndex.from_product([range(4), range(50)]))
    with pytest.raises(InputError, match="is a panel"):
        spectral_test(cause=panel["ads"], effect=panel["sales"], lags=3)
    with pytest.raises(InputError, match="one effect"):
        spectral_test(cause=shop["ads"], effect=shop[["sales", "rain"]], lags=3)
    with pytest.raises(InputError, match="2 rows or more"):
        spectral_test(cause=shop["ads"], effect=shop["sales"], lags=3, periods=[0.25])
