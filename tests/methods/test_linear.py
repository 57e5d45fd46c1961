import numpy as np
import plain
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.multivariate.multivariate_ols import _MultivariateOLS
from statsmodels.tsa.stattools import grangercausalitytests

from forecause import linear_test


@given(seed=st.integers(0, 10**6), lags=st.integers(1, 6), wander=st.booleans())
def test_textbook_f_equals_statsmodels(seed, lags, wander):
    data = np.random.default_rng(seed).standard_normal((120, 2))
    data = 100 + data.cumsum(axis=0) if wander else data
    f, p, residual_df, df = grangercausalitytests(data, [lags])[lags][0]["ssr_ftest"]
    ours = linear_test(cause=data[:, 1], effect=data[:, 0], lags=lags, robust=False)
    assert (ours.statistic, ours.pvalue) == pytest.approx((f, p), rel=1e-7)
    assert ours.df == (df, residual_df)


def test_controls_enter_both_models(rng):
    x, y, z = rng.standard_normal((3, 150))
    without = sm.add_constant(plain.lag_matrix(np.c_[y, z], 2))
    full = sm.OLS(y[2:], np.c_[without, plain.lag_matrix(x, 2)]).fit()
    expected = full.compare_f_test(sm.OLS(y[2:], without).fit())[1]
    assert linear_test(cause=x, effect=y, controls=z, lags=2, robust=False).pvalue == pytest.approx(expected)


def test_several_effects_give_wilks_lambda(rng):
    x, y = rng.standard_normal(150), rng.standard_normal((150, 2))
    design = np.c_[np.ones(147), plain.lag_matrix(y, 3), plain.lag_matrix(x, 3)]
    wilks = _MultivariateOLS(y[3:], design).fit().mv_test([("cause", np.eye(10)[7:], None)]).results["cause"]["stat"]
    assert linear_test(cause=x, effect=y, lags=3, robust=False).pvalue == pytest.approx(wilks.iloc[0]["Pr > F"])


def test_robust_statistic_is_the_hc2_score_test(rng):
    x, y = rng.standard_normal((2, 150))
    own = sm.add_constant(plain.lag_matrix(y, 2))
    null = sm.OLS(y[2:], own).fit()
    terms = plain.residuals(plain.lag_matrix(x, 2), own)
    weights = null.resid**2 / (1 - null.get_influence().hat_matrix_diag)
    score = terms.T @ null.resid
    expected = score @ np.linalg.solve(terms.T * weights @ terms, score) / 2
    assert linear_test(cause=x, effect=y, lags=2).statistic == pytest.approx(expected)
