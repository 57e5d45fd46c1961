"""What the response finds in links whose truth is known, and how it says it."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from forecause import InputError, plot, response
from forecause.studies.cases.slow import COUNTS, LAG_WEIGHTS, SLOW, SMOOTH, distributed_lag
from forecause.words import amounts

HUMP = [0, 0, 0.2, 0.5, 0.8, 0.5, 0.2]


def link(rng, weights=HUMP, rows=400, memory=0.5):
    x = lfilter([1], [1, -memory], rng.standard_normal(rows + 100))
    y = lfilter(weights, [1], x) + lfilter([1], [1, -0.5], rng.standard_normal(rows + 100))
    return x[100:], y[100:]


def holds(interval, value):
    return interval[0] <= value <= interval[1]


def panel(rng, slopes, rows=60, noise=1.0):
    x, errors = rng.standard_normal((2, len(slopes), rows))
    y = np.c_[slopes] * np.roll(x, 2, axis=1) + np.c_[noise * np.ones(len(slopes))] * errors
    index = pd.MultiIndex.from_product([range(len(slopes)), range(rows)])
    return {"cause": pd.Series(x.ravel(), index), "effect": pd.Series((y + 9 * rng.random((len(y), 1))).ravel(), index)}


def test_the_fields_agree_with_each_other(rng):
    x, y = link(rng)
    found = response(cause=x, effect=y, horizon=20)
    curve = found.curve
    assert list(curve) == ["estimate", "low", "high", "cumulative", "cumulative_low", "cumulative_high"]
    assert list(curve.index) == list(range(21))
    assert curve["cumulative"].to_numpy() == pytest.approx(curve["estimate"].cumsum())
    assert found.total == curve["cumulative"].iloc[-1]
    assert holds(found.total_interval, 2.2)
    assert (found.lag, found.delay, found.repaid, found.unfinished) == (4, 4, False, False)
    assert found.to_frame().set_index("lag").equals(curve)
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["interval"] == list(found.interval)


def test_units_of_measure_and_the_seed_change_only_what_they_should(rng):
    x, y = link(rng)
    found, scaled = response(cause=x, effect=y), response(cause=5 - 1e-3 * x, effect=1e6 * y + 7)
    assert scaled.by_lag.estimate == pytest.approx(-1e9 * found.by_lag.estimate, rel=1e-5, abs=1e3)
    assert scaled.total_interval == pytest.approx(-1e9 * np.flip(found.total_interval), rel=1e-6)
    assert found == response(cause=x, effect=y)
    reseeded = response(cause=x, effect=y, seed=1)
    assert reseeded.total == found.total and reseeded.total_interval != found.total_interval
    assert reseeded.total_interval == pytest.approx(found.total_interval, rel=0.1)


@pytest.mark.parametrize("shape", LAG_WEIGHTS)
def test_bands_cover(rng, shape):
    held = []
    for pair, truth in (distributed_lag(rng, 150, LAG_WEIGHTS[shape], 0.3) for _ in range(12)):
        found, truth = response(**pair), truth[:26]
        band = (found.by_lag.low <= truth) & (truth <= found.by_lag.high)
        held.append([holds(found.total_interval, truth.sum()), band.all()])
    assert np.sum(held, axis=0).min() >= 10


@pytest.mark.parametrize(("name", "slope"), [("spikes", 0.2), ("sparse-counts", 0.3), ("long-delay", 0.6)])
def test_events_and_long_delays_get_their_lag_and_size(rng, name, slope):
    recipe = (COUNTS | SLOW)[name]
    found = [response(**pair) for pair in recipe.draw(rng, 8, recipe.length)]
    assert sum(each.lag == recipe.link[1] and holds(each.interval, slope) for each in found) >= 7
    assert np.median([each.slope for each in found]) == pytest.approx(slope, rel=0.25)


def test_a_step_test_is_neither_a_trend_nor_noise(rng):
    truth = lfilter([0.002], np.convolve([1, -0.98], [1, -0.8]), np.eye(34)[4]).sum()
    found = [response(**pair) for pair in SLOW["step-test"].draw(rng, 5, 200)]
    assert np.median([each.total for each in found]) == pytest.approx(truth, rel=0.07)
    assert "more is still to come" in found[0].summary


def test_a_short_horizon_cuts_the_curve_without_bending_it(rng):
    x, y = link(rng, memory=0.9)
    short, whole = response(cause=x, effect=y, horizon=3), response(cause=x, effect=y)
    assert short.by_lag.estimate == pytest.approx(whole.by_lag.estimate[:4])
    assert short.unfinished


def test_a_horizon_is_refused_with_the_largest_that_works(rng):
    x, y = link(rng, rows=900)
    with pytest.raises(InputError, match="The largest is 300"):
        response(cause=x, effect=y, horizon=301)
    found = response(cause=x, effect=y, horizon=300)
    assert (len(found.curve), found.delay) == (301, 4)


@pytest.mark.parametrize("options", [{"horizon": 0}, {"horizon": 2.5}, {"to": "impulse"}, {"same_row": "no"}])
def test_bad_options_are_named(rng, options):
    with pytest.raises(InputError, match=next(iter(options))):
        response(cause=rng.random(60), effect=rng.random(60), **options)


@pytest.mark.parametrize("series", [0, 1])
def test_wild_cells_and_holes_change_little(rng, series):
    pair = np.array(link(rng))
    clean = response(cause=pair[0], effect=pair[1])
    pair[series, [70, 250]] = 999, -1e5
    pair[series, rng.choice(np.r_[75:245, 255:395], 30, replace=False)] = np.nan
    found = response(cause=pair[0], effect=pair[1])
    assert found.total == pytest.approx(clean.total, abs=0.2)
    assert "(-100000 at data row 251 and 999 at data row 71)" in str(found)
    assert "rows were skipped" in str(found)


def test_rare_large_events_are_not_outliers(rng):
    frosts = rng.exponential(5, 600) * (rng.random(600) < 0.03)
    found = response(cause=frosts, effect=4 * np.roll(frosts, 7) + rng.standard_normal(600))
    assert (found.lag, found.slope) == (7, pytest.approx(4, abs=0.15))
    assert "keeps the outliers in" in str(found)


def test_a_quiet_stretch_counts_for_more(rng):
    x, noise = rng.standard_normal((2, 600))
    noise *= np.repeat([0.2, 3], 300)
    even = response(cause=x, effect=np.roll(x, 1) + rng.permutation(noise))
    assert np.ptp(response(cause=x, effect=np.roll(x, 1) + noise).interval) < 0.8 * np.ptp(even.interval)


def test_shared_seasons_trends_controls_and_events_are_not_the_causes_work(rng):
    months, (own, noise, weather) = np.arange(360), rng.standard_normal((3, 360))
    shared, feast = 3 * np.sin(months * np.pi / 6) + months / 40, 1.0 * (rng.random(360) < 0.2)
    x = own + shared + np.roll(weather, 1) + 2 * feast
    y = 0.5 * np.roll(x, 1) + noise + shared + 2 * np.roll(weather, 4) + 3 * feast
    table = pd.DataFrame(
        {"x": x, "y": y, "weather": weather, "feast": feast}, pd.date_range("1990", periods=360, freq="MS")
    )
    found = response(cause=table["x"], effect=table["y"], controls=table["weather"], known=table["feast"])
    assert found.by_lag.estimate[:5] == pytest.approx([0, 0.5, 0, 0, 0], abs=0.12)
    assert {each.label for each in found.background} >= {"yearly", "linear"}
    assert found.summary.startswith("With weather held, a lasting rise")


def test_a_cause_that_follows_the_calendar_is_refused_with_advice_that_works(rng):
    months = pd.date_range("1990", periods=120, freq="MS")
    december = pd.Series(1.0 * (months.month == 12), months)
    series = {"cause": december, "effect": 5 * december.shift(fill_value=0) + rng.standard_normal(120)}
    with pytest.raises(InputError, match="set season to none"):
        response(**series)
    assert response(**series, season=None, horizon=6).lag == 1


def test_each_cause_of_a_group_gets_its_curve(rng):
    a, b, noise = rng.standard_normal((3, 400))
    causes = pd.DataFrame({"weak": a, "strong": b + a})
    found = response(cause=causes, effect=np.roll(a + b, 5) - 0.5 * np.roll(a, 1) + noise)
    assert [(each.pair[0], each.lag) for each in (found, *found.others)] == [("strong", 5), ("weak", 1)]
    assert found.others[0].slope == pytest.approx(-0.5, abs=0.15)
    assert set(found.to_frame()["cause"]) == {"weak", "strong"}
    assert len(plot(found).subfigs) == 2


def test_the_same_row_is_told_apart_or_ruled_out(rng):
    x, noise = rng.standard_normal((2, 400))
    y = 1.5 * x + 0.8 * np.roll(x, 3) + noise
    found, without = response(cause=x, effect=y), response(cause=x, effect=y, same_row=False)
    assert found.delay == without.delay == 3
    assert "In the same row there is a rise of 1.5" in found.summary
    assert "cannot tell which moved the other" in found.summary
    assert not without.curve.loc[0].any()


def test_a_repaid_effect_is_called_so(rng):
    x, y = link(rng, [0, 1, 1, -0.5, -0.5, -0.5, -0.5])
    found = response(cause=x, effect=y)
    assert "at first" in found.summary
    assert "which falls back to" in found.summary
    assert found.delay in (1, 2)


def test_the_delay_is_that_of_the_peak_that_is_repaid(rng):
    x, y = link(rng, [2, 0, 1.5, 0, 0, 0, -2, -2], rows=2000)
    found = response(cause=x, effect=y)
    assert (found.repaid, found.delay) == (True, 2)


def test_with_no_link_the_interval_leaves_room_for_a_slow_one(rng):
    links = (link(rng, np.r_[np.zeros(8), np.full(16, 0.025)], 200, 0) for _ in range(10))
    found = [response(cause=x, effect=y) for x, y in links]
    assert sum(holds(each.total_interval, 0.4) for each in found) >= 9
    assert any("no clear rise or fall" in each.summary for each in found)


def test_one_swing_is_warned_of_unless_the_detail_fits_too(rng):
    waves = [response(**pair) for pair in SMOOTH["one-wave"].draw(rng, 8, 150)]
    clear = [each for each in waves if not holds(each.total_interval, 0)]
    assert clear
    assert all("too few swings" in str(each) for each in clear)
    x = np.arange(150) / 5 + rng.standard_normal(150)
    assert not response(cause=x, effect=np.roll(x, 1) + rng.standard_normal(150)).warnings


def test_a_weekly_pattern_that_grows_with_the_counts_is_no_link_within_the_day(rng):
    days, (a, b) = pd.date_range("2021", periods=420), lfilter([0.05], [1, -0.99], rng.standard_normal((2, 420)))
    reported = np.where(days.day_of_week > 4, 0.5, 1.2)
    cases, deaths = (pd.Series(rng.poisson(500 * np.exp(level) * reported), days) for level in (a, b))
    found = response(cause=cases, effect=deaths)
    assert "a cycle that grows or shrinks" in str(found)
    assert abs(found.by_lag.estimate[0]) < 0.15


def test_one_noisy_unit_does_not_rule_a_panel(rng):
    found = response(**panel(rng, [-0.4] * 11 + [30], noise=np.r_[np.ones(11), 200]))
    assert (found.lag, found.slope) == (2, pytest.approx(-0.4, abs=0.12))
    assert found.agreement.pvalue > 0.05
    assert len(found.units) == 12


def test_one_precise_unit_does_not_rule_a_panel_whose_units_differ(rng):
    slopes = [3, *np.linspace(0.5, 1.5, 11)]
    found = response(**panel(rng, slopes, noise=np.r_[0.02, np.ones(11)]))
    assert found.slope == pytest.approx(np.mean(slopes), abs=0.3)
    assert found.units["slope"].to_numpy() == pytest.approx(slopes, abs=0.4)
    assert "They differ by more than chance" in found.summary


def test_units_whose_signs_cancel_are_shown_at_their_lag(rng):
    found = response(**panel(rng, [1, -1] * 5))
    assert (found.lag, found.agreement.clearly_above, found.agreement.clearly_below) == (2, 5, 5)
    assert holds(found.total_interval, 0)


@pytest.mark.parametrize(
    ("done", "impulse", "amount"),
    [
        ({}, "1 in ads", "0.50 (0.40 to 0.60)"),
        ({"sales": ["log"]}, "1 in ads", "65% (49% to 82%)"),
        ({"ads": ["log", "diff"], "sales": ["log", "diff"]}, "1% in ads", "0.50% (0.40% to 0.60%)"),
        ({"ads": ["diff"]}, "1 in the change in ads", "0.50 (0.40 to 0.60)"),
    ],
)
def test_sizes_are_in_the_users_units(done, impulse, amount):
    words = amounts.wording_of("ads", "sales", done, (3, "hour"))
    assert (amounts.impulse(words), amounts.change(words, 0.5, (0.4, 0.6))) == (impulse, f"a rise of {amount}")
    assert amounts.span(words.step, 2, (1, 4)) == "6 hours (3 to 12)"
