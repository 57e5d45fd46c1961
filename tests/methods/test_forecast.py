"""Forecasts of processes whose best forecast is known."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter

from forecause import InputError, forecast, plot


def dated(values, name, freq="MS"):
    return pd.Series(values, pd.date_range("1950", periods=len(values), freq=freq), name=name)


def lagged_link(rng, rows=300, freq="MS"):
    """The effect is 10 + 2 · cause(t − 2) + noise."""
    x, noise = rng.standard_normal((2, rows))
    return dated(x, "x", freq), dated(10 + 2 * np.roll(x, 2) + noise, "y", freq)


def test_it_comes_near_the_best_forecast_of_a_known_process_and_its_interval(rng):
    gaps, widths = [], []
    for _ in range(6):
        shocks, noise = rng.standard_normal((2, 1000))
        x = lfilter([1], [1, -0.6], shocks)
        y = lfilter([0, 1.5], [1, -0.5], x) + lfilter([1], [1, -0.5], noise)
        first = 0.5 * y[-1] + 1.5 * x[-1]
        path = forecast(cause=x, effect=y, horizon=2).path
        gaps.append(path.forecast - [first, 0.5 * first + 1.5 * 0.6 * x[-1]])
        widths.append(path.high - path.low)
    deviations = np.sqrt([1, 1 + 0.5**2 + 1.5**2])
    assert (np.abs(gaps).mean(axis=0) < 0.2 * deviations).all()  # which adds 3% to the error
    np.testing.assert_allclose(np.mean(widths, axis=0), 2 * stats.norm.ppf(0.9) * deviations, rtol=0.15)


def test_without_is_the_forecast_from_all_but_the_cause(rng):
    x, y = lagged_link(rng)
    z = dated(rng.standard_normal(300), "z")
    alone = forecast(effect=y, controls=z).path
    np.testing.assert_allclose(forecast(cause=x, effect=y, controls=z).path.without, alone.forecast)
    np.testing.assert_allclose(alone.without, alone.forecast)


@pytest.mark.parametrize("freq", ["MS", "ME", "QS", "YS", "W-MON", "D", "B", "6h"])
def test_the_path_has_the_dates_that_follow(rng, freq):
    times = pd.date_range("2001-01-01", periods=67, freq=freq)
    found = forecast(effect=pd.Series(rng.standard_normal(60), times[:60]), horizon=7)
    assert list(found.path.index) == list(times[60:])
    assert list(found.path) == ["forecast", "low", "high", "without"]


def test_days_keep_their_hour_over_a_change_of_the_clocks(rng):
    times = pd.date_range(end="2021-04-01", periods=67, tz="Europe/Paris")
    assert list(forecast(effect=pd.Series(rng.standard_normal(60), times[:60]), horizon=7).path.index) == list(
        times[60:]
    )


def test_units_and_origins_of_the_series_change_nothing_else(rng):
    x, y = lagged_link(rng)
    plain, moved = forecast(cause=x, effect=y - 10).path, forecast(cause=-1e-5 - 1e-6 * x, effect=1e4 * (y - 11)).path
    np.testing.assert_allclose(moved / 1e4 + 1, plain, atol=1e-4)


def test_a_cause_that_runs_on_is_taken_as_given(rng):
    x, y = lagged_link(rng)
    x.iloc[-4:] = [2, -2, 2, -2]
    found = forecast(cause=x, effect=y.iloc[:-4], horizon=6)
    np.testing.assert_allclose(found.path.forecast[2:], [14, 6, 14, 6], atol=0.7)
    assert found.leads == {"x": 4}
    assert "x runs on 4 months past y" in found.summary


def test_a_cause_that_ends_sooner_is_forecast_from_its_own_end(rng):
    x, y = lagged_link(rng)
    x.iloc[-2] = 2.5
    found = forecast(cause=x.iloc[:-1], effect=y, horizon=2)
    assert found.path.index[0] == y.index[-1] + pd.offsets.MonthBegin()
    np.testing.assert_allclose(found.path.forecast, [15, 10], atol=0.8)
    assert np.diff(found.path.high - found.path.low) > 1.5


def test_several_causes_and_holes(rng):
    x, y = lagged_link(rng, 600)
    z = dated(rng.standard_normal(600), "z")
    y, holes = y - 2 * z.shift(fill_value=0), np.pad(rng.random(580) < 0.1, 10)
    x.iloc[-2], z.iloc[-1] = 1.5, -1.5
    found = forecast(cause=pd.concat([x.mask(holes[::-1]), z], axis=1), effect=y.mask(holes), horizon=1)
    assert found.path.forecast.item() == pytest.approx(16, abs=0.8)


def test_a_stock_keeps_its_inflow(rng):
    x = rng.standard_normal(400)
    x[-2:] = 2
    y = np.cumsum(np.roll(x, 2) + 0.1 * rng.standard_normal(400))
    np.testing.assert_allclose(forecast(cause=x, effect=y, horizon=5).path.forecast - y[-1], [2, 4, 4, 4, 4], atol=0.5)


def test_a_yearly_cycle_goes_on(rng):
    cycle = 5 * np.sin(np.arange(132) * np.pi / 6)
    found = forecast(effect=dated(cycle[:120] + 0.5 * rng.standard_normal(120), "y"), horizon=12)
    np.testing.assert_allclose(found.path.forecast, cycle[120:], atol=0.7)


def test_a_straight_line_goes_on(rng):
    found = forecast(cause=rng.standard_normal(200), effect=np.arange(200.0), horizon=3)
    np.testing.assert_allclose(found.path, np.tile([[200], [201], [202]], 4), atol=1e-3)


def test_a_day_of_closing_is_forecast_as_closed(rng):
    y = lagged_link(rng, freq="D")[1]
    path = forecast(effect=y.where(y.index.day_of_week < 6, 0), horizon=7).path
    assert (path[path.index.day_of_week == 6] == 0).all(axis=None)
    assert path[path.index.day_of_week < 6].forecast.between(8, 12).all()


def test_counts_that_die_out_are_never_negative(rng):
    path = forecast(effect=rng.poisson(np.linspace(30, 0.1, 120)), horizon=30).path
    assert (path >= 0).all(axis=None)
    assert (path.low == 0).any()


def test_an_effect_of_0_and_1_gets_a_chance(rng):
    x = rng.standard_normal(800)
    x[-2:] = -2, 2
    found = forecast(cause=x, effect=rng.random(800) < stats.norm.cdf(2 * np.roll(x, 2)), horizon=3)
    np.testing.assert_allclose(found.path.forecast, [0, 1, 0.5], atol=0.12)
    assert found.centre == "chance"
    assert found.path.stack().between(0, 1).all()


@pytest.mark.parametrize(("steps", "centre"), [(["log"], "median"), (["log", "diff"], "median"), (["diff"], "mean")])
def test_a_transform_is_undone(rng, steps, centre):
    y = dated(100 * np.exp(np.cumsum(0.01 + 0.002 * rng.standard_normal(200))), "y")
    found = forecast(effect=y, transform={"y": steps}, horizon=4, stabilize=False)
    np.testing.assert_allclose(found.path.forecast, y.iloc[-1] * np.exp(0.01 * np.arange(1, 5)), rtol=0.01)
    assert found.centre == centre
    assert f"is a {centre}" in found.summary
    assert np.all(np.diff(found.path.high - found.path.low) > 0)


def test_a_known_series_acts_on_its_future_rows_and_needs_them(rng):
    feast = dated(1.0 * (rng.random(303) < 0.1), "feast")
    feast.iloc[-3:] = 0, 1, 0
    y = dated(8 * feast.to_numpy()[:300] + rng.standard_normal(300), "y")
    np.testing.assert_allclose(forecast(effect=y, known=feast, horizon=3).path.forecast, [0, 8, 0], atol=0.8)
    with pytest.raises(InputError, match=r"'feast' .* none for 1975-04-01.* horizon of 3"):
        forecast(effect=y, known=feast, horizon=4)


def test_each_unit_of_a_panel_gets_its_own_forecast(rng):
    x, noise = rng.standard_normal((2, 20, 25))
    levels = 10.0 * np.arange(20)
    index = pd.MultiIndex.from_product([[f"u{k}" for k in range(20)], range(2000, 2025)])
    y = levels[:, None] + 2 * np.roll(x, 1, axis=1) + 0.5 * noise
    found = forecast(cause=pd.Series(x.ravel(), index), effect=pd.Series(y.ravel(), index), horizon=2)
    assert list(found.path.index[:3]) == [("u0", 2025), ("u0", 2026), ("u1", 2025)]
    assert np.abs(found.path.forecast[::2] - levels - 2 * x[:, -1]).mean() < 0.35
    assert "first 6 of 20 units" in plot(found).get_suptitle()


def test_a_refusal_names_the_largest_horizon_which_then_works(rng):
    y = rng.standard_normal(90)
    with pytest.raises(InputError, match="The largest is 30"):
        forecast(effect=y, horizon=31)
    assert np.isfinite(forecast(effect=y, horizon=30).path).all(axis=None)
    with pytest.raises(InputError, match=r"29 usable rows.*at least 30"):
        forecast(effect=y[:29])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 80}, "level must be"),
        ({"horizon": 0}, "horizon must be"),
        ({"transform": {"yy": "log"}}, "Did you mean 'y'"),
        ({"transform": {"x": "log"}}, "has no log"),
        ({"transform": {"y": "cube"}}, "cannot be 'cube'"),
        ({"effect": pd.concat(lagged_link(np.random.default_rng(1)), axis=1)}, "one effect"),
        ({"cause": lagged_link(np.random.default_rng(1), 100)[0]}, "200 rows before the effect"),
    ],
)
def test_bad_input_is_refused_by_name(rng, options, message):
    x, y = lagged_link(rng)
    with pytest.raises(InputError, match=message):
        forecast(**{"cause": x, "effect": y} | options)


def test_what_may_be_absurd_is_warned_of(rng):
    x, y = lagged_link(rng)
    assert forecast(cause=x, effect=y).warnings == ()
    assert "may be a slip" in forecast(effect=y.mask(y.index == y.index[-1], 60)).warnings[-1]
    assert "stood still" in forecast(effect=y.mask(y.index >= y.index[-30], 0)).warnings[-1]
    assert "outside its past range" in forecast(cause=x.mask(x.index > x.index[-3], 15), effect=y[:-2]).warnings[-1]
    growth = np.exp(0.1 * np.arange(90) + 0.02 * rng.standard_normal(90))
    assert "far outside the range" in forecast(effect=growth, horizon=30).warnings[-1]


def test_an_old_slip_moves_the_forecast_no_more_than_an_ordinary_value(rng):
    x, y = lagged_link(rng)
    slipped = forecast(cause=x, effect=y.mask(y.index == y.index[-5], 5000))
    np.testing.assert_allclose(slipped.path, forecast(cause=x, effect=y).path, atol=y.std())


def test_it_is_stored_tabled_and_drawn(rng):
    x, y = lagged_link(rng)
    found = forecast(cause=x, effect=y, horizon=3)
    stored = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert stored["path"]["time"] == ["1975-01-01", "1975-02-01", "1975-03-01"]
    np.testing.assert_array_equal(found.to_frame()[list(found.path)], found.path)
    lines = {line.get_label(): line.get_ydata() for line in plot(stored).axes[0].lines}
    np.testing.assert_array_equal(lines["Forecast"][1:], found.path.forecast)
    np.testing.assert_array_equal(lines["Without x"][1:], found.path.without)
