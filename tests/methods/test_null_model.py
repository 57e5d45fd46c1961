"""The null model, and the scores against it, beside statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.stattools import adfuller

from forecause import verdict
from forecause.methods.scoring.score import Sums, variance_factor, z_scores
from forecause.model.frame import Choices, Frame
from forecause.model.null_model import fit_null
from forecause.samples.rows import Clock
from forecause.studies.cases.processes import PROCESSES


def own(series):
    return fit_null("y", series, Frame.of(Clock.of(pd.RangeIndex(len(series))), Choices()))


def test_the_innovations_are_those_of_an_autoregression(rng):
    series = PROCESSES["persistent"].draw(rng, 1, 3000)[0]["effect"]
    model = own(series)
    errors = AutoReg(series, model.mean.order).fit().resid
    assert model.mean.errors * model.unit == pytest.approx(errors, abs=0.03)


@pytest.mark.filterwarnings("ignore:adfuller currently returns")
def test_a_unit_root_is_kept_where_dickey_and_fuller_keep_it(rng):
    runs = [run["effect"] for length in (150, 600) for run in PROCESSES["near-unit-root"].draw(rng, 25, length)]
    theirs = np.array([adfuller(series, 0, "ct", None)[0] > -3.41 for series in runs])
    assert 0.2 < theirs.mean() < 0.8
    assert np.mean([own(series).differenced for series in runs] == theirs) >= 0.8


def test_a_level_shift_is_dated(rng):
    [shift] = own(rng.standard_normal(200) + 5 * (np.arange(200) >= 130)).background.parts
    assert shift.step == 130


def sums(term, errors, spare):
    a, e = term, errors * np.sqrt(spare / (errors @ errors))
    parts = [a * e, a**2, a**2 * e**2, a**3 * e, a**3, a**4, a**2, 0 * a, a**0, e**2, e**3]
    return np.array(Sums(*(part.sum() for part in parts)))


def z_of(totals):
    return z_scores(totals, variance_factor(totals))


def test_a_score_is_the_t_test_where_its_assumptions_hold(rng):
    x = np.tile([-1.0, 1], 15)
    y = 0.5 * x + rng.standard_normal(30)
    plain = sm.OLS(y, sm.add_constant(x)).fit()
    assert z_of(sums(x, y - y.mean(), 29)) == pytest.approx(stats.norm.isf(plain.pvalues[1] / 2), rel=0.005)


def test_a_score_is_the_sandwich_where_the_variance_moves_with_the_term(rng):
    half = rng.standard_normal(20_000)
    x = np.concatenate([half, -half])
    y = 0.03 * x + x * rng.standard_normal(len(x))
    plain = sm.OLS(y, sm.add_constant(x)).fit(cov_type="HC0")
    assert z_of(sums(x, y - y.mean(), len(x) - 1)) == pytest.approx(plain.tvalues[1], rel=0.01)


def test_the_verdicts_statistic_is_near_the_plain_t(rng):
    x, noise = rng.standard_normal((2, 5000))
    y = 0.1 * np.roll(x, 1) + noise
    plain = sm.OLS(y[1:], sm.add_constant(np.column_stack([x, y])[:-1])).fit()
    assert verdict(cause=x, effect=y).statistic == pytest.approx(plain.tvalues[1], rel=0.07)
