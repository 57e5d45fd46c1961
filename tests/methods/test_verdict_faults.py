"""What real series have: shifts, cycles, wild cells, holidays, holes, and values that were filled in."""

import numpy as np
import pandas as pd
import pytest

from forecause import scan, verdict
from forecause.studies.calibration import CASES


def one(name, rng, length=300):
    return CASES[name].draw(rng, 1, length)[0]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("stacked", "a level shift in"),
        ("undated-cycle", "a cycle of 12 rows"),
        ("growing-cycle", "a cycle that grows"),
    ],
)
def test_it_says_what_it_allowed_for(rng, name, words):
    assert words in " ".join(verdict(**one(name, rng)).steps)


@pytest.mark.parametrize("role", ["cause", "effect"])
def test_a_wild_cell_is_named_and_changes_little(shop, role):
    series = {"cause": shop["ads"].copy(), "effect": shop["sales"].copy()}
    clean = verdict(**series)
    series[role]["2021-03-05"] = 5e6
    found = verdict(**series)
    assert (found.kind, found.lag, found.slope) == ("linear", 1, pytest.approx(clean.slope, rel=0.05))
    assert [(cell.series, cell.time, cell.value) for cell in found.wild] == [(series[role].name, "2021-03-05", 5e6)]


@pytest.mark.parametrize(("rows", "noise"), [(120, 0), (120, 0.01), (20, 0)])
def test_a_stretch_in_which_the_effect_stands_still_hides_no_link(rng, rows, noise):
    x, shocks = rng.standard_normal((2, 300))
    y = np.where(np.arange(300) < rows, noise * shocks, 0.5 * np.roll(x, 1) + shocks)
    found = verdict(cause=x, effect=y)
    assert (found.detected, found.lag, found.lost) == (True, 1, 0)
    if not noise:
        assert found.slope == pytest.approx(np.polyfit(x[rows - 1 : -1], y[rows:], 1)[0], abs=0.07)


def test_working_days_make_no_link(rng):
    months = pd.date_range("1990", periods=300, freq="ME")
    days = pd.Series([len(pd.bdate_range(end.replace(day=1), end)) for end in months], months)
    found = [verdict(cause=2 * days + x, effect=2 * days + y) for x, y in rng.standard_normal((20, 2, 300))]
    assert sum(each.detected for each in found) <= 4
    assert "working-day cycle in cause and effect" in " ".join(found[0].steps)


def test_a_control_reaches_as_far_back_as_the_lags(rng):
    z, a, b = rng.standard_normal((3, 300))
    table = pd.DataFrame({"x": np.roll(z, 11) + a, "y": np.roll(z, 12) + b, "z": z})
    table.index = pd.date_range("1990", periods=300, freq="MS")
    assert verdict(cause=table["x"], effect=table["y"]).pvalue < 1e-6
    assert verdict(cause=table["x"], effect=table["y"], controls=table["z"]).pvalue > 0.01


def test_a_single_step_draws_a_warning(rng):
    found = verdict(cause=1.0 * (np.arange(200) > 90), effect=rng.standard_normal(200))
    assert "only once or twice" in " ".join(found.warnings)


def test_a_holiday_must_be_known_since_a_control_enters_only_by_its_past(rng):
    runs = CASES["holiday"].draw(rng, 10, 300)
    assert all(verdict(cause=run["cause"], effect=run["effect"], controls=run["known"]).detected for run in runs)
    assert sum(verdict(**run).detected for run in runs) <= 2


def test_a_link_a_year_later_is_within_reach(rng):
    x, noise = rng.standard_normal((2, 120))
    table = pd.DataFrame({"x": x, "y": np.roll(x, 12) + noise}, pd.date_range("2001", periods=120, freq="MS"))
    assert verdict(cause=table["x"], effect=table["y"]).lag == 12


def test_absent_rows_are_holes_and_no_lag_crosses_them(shop):
    kept = shop.index.day > 4
    absent, blank = (
        verdict(cause=t["ads"], effect=t["sales"])
        for t in (shop[kept], shop.where(pd.Series(kept, shop.index), axis=0))
    )
    assert (absent.pvalue, absent.nobs, absent.lost) == (pytest.approx(blank.pvalue), blank.nobs, blank.lost)
    assert absent.nobs <= kept.sum() - 7  # each month's first row lacks its lag
    assert absent.lost > 24


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda s: s.where(np.arange(len(s)) % 3 == 0).ffill(), "forward fill"),
        (lambda s: s.where(np.arange(len(s)) % 3 == 0).interpolate(), "interpolated"),
        (lambda s: s.rolling(21, win_type="gaussian", center=True).mean(std=2.5), "smoothed"),
    ],
)
def test_values_that_were_not_measured_draw_a_warning(shop, spoil, words):
    assert not verdict(cause=shop["ads"], effect=shop["sales"]).warnings
    assert words in " ".join(verdict(cause=spoil(shop["ads"]), effect=shop["sales"]).warnings)


def test_a_scan_has_one_line_for_all_that_it_differenced(rng):
    walks = pd.DataFrame(rng.standard_normal((500, 4)).cumsum(axis=0), columns=list("abcd"))
    assert sum("unit root" in step for step in scan(walks).attrs["steps"]) == 1
