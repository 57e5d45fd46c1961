import numpy as np
import pandas as pd
import pytest

from forecause import InputError, linear_test, verdict
from forecause.studies.cases.panels import Panel


def one(rng, *size, **options):
    return Panel(*size, **options).draw(rng, 1, size[1])[0]


def test_each_unit_gets_its_slope_and_the_mean_is_the_truth(rng):
    x, noise = rng.standard_normal((2, 12, 80))
    index = pd.MultiIndex.from_product([list("abcdefghijkl"), range(80)])
    levels = 50 * rng.standard_normal((12, 1))
    series = {"cause": x + levels, "effect": 0.5 * np.roll(x, 2, axis=1) + noise - levels}
    found = verdict(**{role: pd.Series(values.ravel(), index) for role, values in series.items()})
    assert (found.kind, found.lag, found.sign, found.slope) == ("linear", 2, 1, pytest.approx(0.5, abs=0.1))
    assert found.units.index.tolist() == list("abcdefghijkl")
    assert found.units.eval("low < 0.5 < high").sum() >= 10
    assert "12 of 12 respond in the same direction" in found.summary


def test_slopes_of_both_signs_are_found_and_have_no_sign(rng):
    found = verdict(**one(rng, 30, 60, slope=0.4, mixed=True))
    assert (found.detected, found.lag, found.sign) == (True, 1, None)
    assert found.agreement.pvalue < 0.001
    rising, falling = found.agreement.rising, found.agreement.falling
    assert min(rising, falling) >= 5
    assert f"A rise clearly comes later in {rising} of 30, and a fall in {falling}" in found.summary


def test_shared_shocks_do_not_pass_for_a_bend(rng):
    (x, shared), own = rng.standard_normal((2, 120)), rng.standard_normal((30, 120))
    index = pd.MultiIndex.from_product([range(30), range(120)])
    effect = pd.Series((np.roll(x, 1) + shared + 0.3 * own).ravel(), index)
    found = verdict(cause=pd.Series(np.tile(x, 30), index), effect=effect)
    assert (found.lag, found.levels) == (1, None)
    assert np.abs(found.response.by_lag.estimate[2:]).max() < 0.1


def test_the_order_level_and_scale_of_units_do_not_matter(rng):
    series = one(rng, 6, 40, ragged=True)
    units = series["cause"].index.get_level_values(0)
    moved = {
        role: (values * (1 + units) + 9 * units).sort_index(ascending=[False, True]) for role, values in series.items()
    }
    assert verdict(**moved).pvalue == pytest.approx(verdict(**series).pvalue, rel=1e-4)


def test_no_lag_runs_from_one_unit_into_the_next(rng):
    x, y = rng.standard_normal((2, 60, 15))
    x[:-1, -1] = y[1:, 0] = 3 * rng.standard_normal(59)
    index = pd.MultiIndex.from_product([range(60), range(15)])
    assert verdict(cause=x.ravel(), effect=y.ravel()).pvalue < 1e-6
    assert not verdict(cause=pd.Series(x.ravel(), index), effect=pd.Series(y.ravel(), index)).detected


def test_a_control_explains_a_panels_link_away(rng):
    z, a, b = rng.standard_normal((3, 800))
    index = pd.MultiIndex.from_product([range(16), range(50)])
    table = pd.DataFrame({"x": np.roll(z, 1) + a, "y": np.roll(z, 2) + b, "z": z}, index)
    assert verdict(cause=table["x"], effect=table["y"]).pvalue < 1e-6
    assert not verdict(cause=table["x"], effect=table["y"], controls=table["z"]).detected


def test_a_test_of_one_series_refuses_a_panel(rng):
    with pytest.raises(InputError, match="panel"):
        linear_test(**one(rng, 3, 40), lags=1)


def test_shared_shocks_are_taken_out_and_cost_little_power(rng):
    found = [verdict(**one(rng, 20, 40, shared=True, slope=0.16)) for _ in range(8)]
    assert sum(each.detected for each in found) >= 7
    assert "a common factor in the errors of effect" in " ".join(found[0].steps)


def test_shared_shocks_do_not_make_a_finding_mixed(rng):
    found = [verdict(**one(rng, 20, 40, shared=True, correlated=True)) for _ in range(12)]
    assert sum(each.conclusion == "mixed" for each in found) <= 3
