import numpy as np
import pandas as pd
import plain
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox

from forecause import InputError, charn_test, select_model, simulate_charn
from forecause.papers.dou.diagnostics import cross_correlations, diagnose, partial_autocorrelations
from forecause.papers.dou.model import arch_covariance
from forecause.papers.dou.two_step import weighted_chi2_tail

AS_DOU = {"intercept": False, "standardize": False}


def g(values):
    return np.exp(-(values**2) / 2)


@given(seed=st.integers(0, 10**6), lags=st.integers(1, 4))
def test_pt_is_the_formula_of_example_1(seed, lags):
    rng = np.random.default_rng(seed)
    x, y = rng.standard_normal((2, 90))
    variance = rng.uniform(0.5, 2, 90)
    root = np.sqrt(variance[lags:, None])
    first = plain.residuals(y[lags:] / root[:, 0], plain.lag_matrix(np.c_[y, g(y)], lags) / root)
    second = plain.residuals(first, plain.lag_matrix(np.c_[x, g(y) * x], lags) / root)
    result = charn_test(cause=x, effect=y, lags=lags, variance=variance, reference="chi2", **AS_DOU)
    assert result.statistic == pytest.approx(first @ first - second @ second)
    assert result.pvalue == pytest.approx(stats.chi2.sf(result.statistic, 2 * lags))
    assert result.residuals_h1[:, 0] == pytest.approx(second * root[:, 0])


def test_several_effects_and_causes(rng):
    x, y = rng.standard_normal((150, 2)), rng.standard_normal((150, 2)) @ [[1, 0.6], [0, 1]]
    first = plain.residuals(y[1:], plain.lag_matrix(np.c_[y, g(y)], 1))
    second = plain.residuals(first, plain.lag_matrix(np.c_[x, g(np.linalg.norm(y, axis=1))[:, None] * x], 1))
    expected = np.trace(np.linalg.solve(first.T @ first / 149, first.T @ first - second.T @ second))
    result = charn_test(cause=x, effect=y, lags=1, **AS_DOU)
    assert (result.statistic, result.df) == (pytest.approx(expected), 8)


def test_lemma_1_weights_come_from_the_information_matrix(rng):
    y = rng.standard_normal(200)
    x = 0.8 * y + rng.standard_normal(200)
    own, added = plain.lag_matrix(np.c_[y, g(y)], 1), plain.lag_matrix(np.c_[x, g(y) * x], 1)
    rest = plain.residuals(added, own)
    weights = np.linalg.eigvals(np.linalg.solve(added.T @ added, rest.T @ rest))
    result = charn_test(cause=x, effect=y, lags=1, **AS_DOU)
    simulated = np.mean(rng.chisquare(1, (400_000, 2)) @ weights > result.statistic)
    assert result.pvalues["lemma"] == pytest.approx(simulated, abs=0.004)


@pytest.mark.parametrize("df", [1, 2, 7, 40, 400])
@pytest.mark.parametrize("pvalue", [0.9999, 0.5, 0.05, 1e-8, 1e-60])
def test_equal_weights_give_chi2(df, pvalue):
    assert weighted_chi2_tail(3 * stats.chi2.isf(pvalue, df), np.full(df, 3.0)) == pytest.approx(
        pvalue, rel=1e-6, abs=0
    )


@given(small=st.floats(1e-6, 0.9), value=st.floats(1e-3, 200))
def test_paired_weights_give_a_sum_of_exponentials(small, value):
    expected = (np.exp(-value / 2) - small * np.exp(-value / (2 * small))) / (1 - small)
    assert weighted_chi2_tail(value, np.array([1, 1, small, small])) == pytest.approx(expected, rel=1e-6, abs=0)


def test_units_do_not_matter_by_default(rng):
    x, y = rng.standard_normal((2, 150))
    small = charn_test(cause=x, effect=y, lags=2, variance=1)
    large = charn_test(cause=5000 + 900 * x, effect=3000 * y, lags=2, variance=3000**2)
    assert large.statistic == pytest.approx(small.statistic)


def test_a_wrong_known_variance_is_pointed_out(rng):
    x, y = rng.standard_normal((2, 300))
    assert "times the variance given" in " ".join(charn_test(cause=x, effect=y, lags=1, variance=4).warnings)


def test_bootstrap_is_seeded_and_near_the_sandwich(rng):
    x, y = rng.standard_normal((2, 400))
    first, second = (charn_test(cause=x, effect=y, lags=2, reference="bootstrap", seed=3) for _ in range(2))
    assert first == second
    assert first.pvalue == pytest.approx(first.pvalues["sandwich"], abs=0.04)


def test_fitted_variance_recovers_a_simulated_arch():
    path = simulate_charn(
        mean=lambda past: 0 * past[0], scale=lambda past: np.sqrt(1 + 0.3 * past[0] ** 2), length=20_000
    )
    y = path[0]
    assert arch_covariance(y[1:], y[:-1] ** 2)[:, 0, 0] == pytest.approx(1 + 0.3 * y[:-1, 0] ** 2, rel=0.1)


def test_simulator_takes_lags_and_matrices():
    mixing = np.array([[1, 0], [0.6, 0.8]])
    paths = simulate_charn(
        mean=lambda past: 0.5 * past[1], scale=lambda _: mixing[None], length=400, series=2, lags=2, runs=100
    )
    shocks = (paths[:, 2:] - 0.5 * paths[:, :-2]).reshape(-1, 2)
    assert np.cov(shocks.T) == pytest.approx(mixing @ mixing.T, abs=0.03)
    with pytest.raises(InputError, match="explodes"):
        simulate_charn(mean=lambda past: past[0] ** 3, scale=lambda _: 1, length=100)


@pytest.mark.filterwarnings("ignore:The design matrix is rank-deficient")
@pytest.mark.parametrize("cause", ["ordinary", "two-valued", "nearly the effect"])
def test_search_equals_a_loop_of_fits(rng, cause):
    x, y = rng.standard_normal((2, 120))
    x = {"ordinary": x, "two-valued": np.sign(x), "nearly the effect": y + 1e-5 * x}[cause]
    ranking = select_model(cause=pd.Series(x, name="x"), effect=pd.Series(y, name="y"), lags=[1, 3], standardize=False)
    terms = {"y": y, "x": x, "g(y)": g(y), "g(x)": g(x), "g(y)·x": g(y) * x}
    assert len(ranking) == 32
    assert ranking["aic"].is_monotonic_increasing
    for model in ranking.itertuples():
        design = plain.lag_matrix(np.column_stack([terms[name] for name in model.terms]), model.lags)[3 - model.lags :]
        fit = sm.OLS(y[3:], np.c_[np.ones(117), design]).fit()
        assert model.aic == pytest.approx(fit.aic + 2, abs=1e-6)  # statsmodels does not count the variance
        assert model.normality_pvalue == pytest.approx(stats.jarque_bera(fit.resid).pvalue, abs=1e-6)
        assert model.bic == pytest.approx(fit.bic + np.log(117), abs=1e-6)


def test_a_huge_search_is_refused(rng):
    with pytest.raises(InputError, match="past the limit"):
        select_model(cause=rng.standard_normal((500, 6)), effect=rng.standard_normal(500), lags=3)


def test_diagnostics_equal_statsmodels(rng):
    series = np.convolve(rng.exponential(size=200), [1, 0.3])
    found = diagnose(series)
    assert found.normality_pvalue == pytest.approx(stats.jarque_bera(series).pvalue, rel=1e-6, abs=0)
    assert found.whiteness_pvalue == pytest.approx(acorr_ljungbox(series, [10])["lb_pvalue"].item())
    assert cross_correlations(series[:, None], 8)[:, 0, 0] == pytest.approx(sm.tsa.acf(series, nlags=8))
    assert partial_autocorrelations(series, 8) == pytest.approx(sm.tsa.pacf(series, 8, method="ywm")[1:])


def test_pt_and_the_search_use_the_rows_that_have_their_lags(rng):
    x, y = rng.standard_normal((2, 150))
    variance = rng.uniform(0.5, 2, 150)
    x[[30, 31, 90]], y[[60, 120]] = np.nan, np.nan
    table = np.c_[y[2:], plain.lag_matrix(np.c_[y, g(y)], 2), plain.lag_matrix(np.c_[x, g(y) * x], 2)]
    kept = ~np.isnan(table).any(axis=1)
    weighted = (table / np.sqrt(variance[2:, None]))[kept]
    first = plain.residuals(weighted[:, 0], weighted[:, 1:5])
    second = plain.residuals(first, weighted[:, 5:])
    result = charn_test(cause=x, effect=y, lags=2, variance=variance, **AS_DOU)
    assert result.statistic == pytest.approx(first @ first - second @ second)
    assert "11 of 148 rows were skipped" in str(result)

    ranking = select_model(cause=x, effect=y, lags=2, **AS_DOU).set_index(["terms", "lags"])
    fit = sm.OLS(table[kept, 0], table[kept, 1:5]).fit()
    assert ranking["aic"].to_dict()[("effect", "g(effect)"), 2] == pytest.approx(fit.aic + 2)


@pytest.mark.parametrize("options", [{"variance": "arch"}, {"variance": np.linspace(1, 2, 198)}, {"select": "aic"}])
def test_an_absent_row_is_a_blank_one(shop, options):
    absent = shop.drop(shop.index[[50, 120]])
    blank = absent.reindex(shop.index)
    found = charn_test(cause=absent["ads"], effect=absent["sales"], lags=2, **options)
    if isinstance(options.get("variance"), np.ndarray):
        options = {"variance": pd.Series(options["variance"], absent.index).reindex(shop.index).to_numpy()}
    assert found.nobs == 192
    assert found.statistic == charn_test(cause=blank["ads"], effect=blank["sales"], lags=2, **options).statistic > 0
