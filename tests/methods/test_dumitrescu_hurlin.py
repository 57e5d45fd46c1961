import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from forecause import InputError, dh_test, read_table
from forecause.files import WORKFLOW
from forecause.studies.cases.panels import Panel


def drawn(rng, panel):
    return panel.draw(rng, 1, panel.length)[0]


def plain_walds(series, lags):
    """Each unit's Wald statistic and its number of rows, by statsmodels."""
    for _, unit in pd.DataFrame(series).groupby(level=0):
        unit = unit.loc[: unit.dropna().index[-1]]  # a unit ends with its last whole row
        past = pd.concat([unit[role].shift(lag) for role in ("effect", "cause") for lag in range(1, lags + 1)], axis=1)
        fit = sm.OLS(unit["effect"].to_numpy(), sm.add_constant(past.to_numpy()), missing="drop").fit()
        yield lags * float(fit.f_test(np.eye(1 + 2 * lags)[-lags:]).fvalue), fit.nobs


def test_a_balanced_panel_gives_the_papers_formulas(rng):
    series, units, lags, rows = drawn(rng, Panel(8, 30, slope=0.2)), 8, 2, 28
    w_bar = np.mean([wald for wald, _ in plain_walds(series, lags)])
    scale = np.sqrt(units / (2 * lags) * (rows - 2 * lags - 5) / (rows - lags - 3))
    z_tilde = scale * ((rows - 2 * lags - 3) / (rows - 2 * lags - 1) * w_bar - lags)
    found = dh_test(**series, lags=lags)
    assert (found.w_bar, found.z_bar) == pytest.approx((w_bar, np.sqrt(units / (2 * lags)) * (w_bar - lags)))
    assert (found.statistic, found.pvalue) == pytest.approx((z_tilde, 2 * stats.norm.sf(abs(z_tilde))))


def test_grunfelds_ten_firms():
    """The expected values are from an independent implementation."""
    firms = read_table(WORKFLOW / "examples/firms.csv", unit="firm").drop("American Steel")
    found = dh_test(cause=firms["value"], effect=firms["investment"], lags=1)
    expected = 3.022629, 4.522735, 3.289600, 0.001003
    assert (found.w_bar, found.z_bar, found.statistic, found.pvalue) == pytest.approx(expected, abs=1e-6)
    given = dh_test(cause=firms["value"], effect=firms["investment"], controls=firms["capital"], lags=1)
    assert "investment, given capital, in " in given.summary


def test_ragged_units_each_have_their_own_moments(rng):
    series = drawn(rng, Panel(8, 80, ragged=True))
    walds, rows = np.array(list(plain_walds(series, 2))).T
    means, variances = stats.f.stats(2, rows - 5)
    found = dh_test(**series, lags=2)
    assert found.statistic == pytest.approx((walds - 2 * means).sum() / np.sqrt(4 * variances.sum()))
    assert found.units["rows"].tolist() == rows.tolist()
    assert "rows were skipped" in str(found)


def test_shared_shocks_are_warned_of_whatever_their_signs(rng):
    shared = drawn(rng, Panel(20, 40, shared=True))
    signs = np.repeat(np.resize([1, -1], 20), 40)
    assert "share shocks" in str(dh_test(**shared, lags=1))
    assert "share shocks" in str(dh_test(cause=shared["cause"], effect=shared["effect"] * signs, lags=1))
    assert not dh_test(**drawn(rng, Panel(20, 40)), lags=1).warnings


def test_short_units_and_random_walks_are_warned_of(rng):
    assert "small biases" in str(dh_test(**drawn(rng, Panel(60, 15)), lags=1))
    walks = {role: values.groupby(level=0).cumsum() for role, values in drawn(rng, Panel(6, 60)).items()}
    assert "assumes stationary" in str(dh_test(**walks, lags=1))


def test_a_short_unit_is_left_out_and_named(rng):
    series = {role: values.iloc[:-24] for role, values in drawn(rng, Panel(6, 30)).items()}
    found = dh_test(**series, lags=1)
    assert len(found.units) == 5
    assert "1 of 6 units were left out: 5" in str(found)


def test_what_is_no_panel_is_refused(rng, shop):
    with pytest.raises(InputError, match="needs a panel"):
        dh_test(cause=shop["ads"], effect=shop["sales"], lags=1)
    with pytest.raises(InputError, match="at least two units"):
        dh_test(**drawn(rng, Panel(1, 30)), lags=1)
    with pytest.raises(InputError, match="No unit can be used"):
        dh_test(**drawn(rng, Panel(5, 12)), lags=3)


@pytest.mark.parametrize("slope", [0, 0.5])
def test_trends_in_short_units_draw_a_warning(rng, slope):
    index = pd.MultiIndex.from_product([range(12), range(16)])
    x, y = (pd.Series(each.ravel(), index) for each in rng.standard_normal((2, 12, 16)) + 2 * slope * np.arange(16))
    assert ("assumes stationary" in " ".join(dh_test(cause=x, effect=y, lags=1).warnings)) == bool(slope)
