"""A backtest never looks ahead, and its numbers are those of its forecasts."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from forecause import InputError, backtest, forecast, plot

VALUES = ["forecast", "low", "high", "without"]


def linked(rows=160, seed=0, strength=2.0):
    x, noise, z = np.random.default_rng(seed).standard_normal((3, rows))
    table = pd.DataFrame({"x": x, "y": 10 + strength * np.roll(x, 2) + noise, "z": z})
    return table.set_axis(pd.date_range("2000", periods=rows, freq="MS"))


@pytest.fixture(scope="module")
def found():
    table = linked(300)
    return backtest(cause=table.x, effect=table.y, horizon=3)


def test_the_gain_is_that_of_the_known_process(found):
    np.testing.assert_allclose(found.by_horizon.gain, [1 - 5**-0.5] * 2 + [0], atol=0.06)
    assert list(found.by_horizon.pvalue < 0.001) == [True, True, False]
    assert found.coverage == pytest.approx(0.8, abs=0.06)
    assert not found.gain_changes


def test_the_scores_are_those_of_the_forecasts(found):
    rows = found.forecasts
    errors, others = ((rows.actual - rows[name]).abs() for name in ("forecast", "without"))
    assert found.gain == pytest.approx(1 - errors.mean() / others.mean()) == found.over_time.gain.iloc[-1]
    np.testing.assert_allclose(found.by_horizon.error, errors.groupby(rows.step).mean())
    np.testing.assert_allclose(found.by_horizon.squared_error_without, (others**2).groupby(rows.step).mean())
    np.testing.assert_array_equal(rows.actual, linked(300).y[rows.time])
    assert all(row.origin + pd.DateOffset(months=row.step) == row.time for row in rows.itertuples())
    np.testing.assert_array_equal(
        [bar.get_height() for bar in plot(found).axes[0].patches][1:], found.by_horizon.gain[:2]
    )


def test_the_sentence_gives_the_gain_at_the_horizon():
    table = linked()
    found = backtest(cause=table.x, effect=table.y, horizon=2, start=0.7)
    assert f"Two months ahead, x cuts the error in y by {found.by_horizon.gain[2]:.0%}" in found.summary


@pytest.mark.parametrize("lead", [0, -3, 2])
@pytest.mark.parametrize("cut", [97, 110])
def test_changing_later_rows_changes_no_earlier_forecast(rng, lead, cut):
    """The series have holes, a cycle, an outlier and swings that grow, so that every automatic step has work."""
    table = np.exp(0.2 * linked(140).add(np.sin(np.arange(140) * np.pi / 6) + np.arange(140) / 10, axis=0))
    table.iloc[[30, 93, 96], 0] = table.iloc[[50, 90], 1] = np.nan
    table.iloc[92, 1] *= 50
    table["feast"] = 1.0 * (rng.random(140) < 0.2)
    later = np.arange(140)[:, None] > cut + np.array([lead, 0, 0, 3])

    def run(given):
        cause, effect = given.x.iloc[: 137 + lead], given.y.iloc[:137]
        rows = backtest(cause=cause, effect=effect, controls=given.z[:137], known=given.feast, horizon=3, start=0.65)
        return rows.forecasts.set_index(["origin", "step"])[VALUES]

    before, after = run(table), run(table.mask(later, table - 300 * rng.random(table.shape)))
    origin, following = table.index[[cut, cut + 1]]
    pd.testing.assert_frame_equal(before.loc[:origin], after.loc[:origin], rtol=1e-9)
    assert not np.allclose(before.loc[following], after.loc[following])


def test_in_a_panel_no_unit_sees_another_units_future(rng):
    parts = {unit: linked(50, unit).iloc[2 * unit :] for unit in range(4)}
    table = pd.concat(parts)
    changed = table.copy()
    changed[table.index.get_level_values(1) > "2003-01-01"] *= 7
    before, after = (backtest(cause=t.x, effect=t.y, horizon=2, start="2002-10").forecasts for t in (table, changed))
    early = before.origin <= "2003-01-01"
    assert set(before[early].unit) == set(parts)
    pd.testing.assert_frame_equal(before[early][VALUES], after[early][VALUES], rtol=1e-9)


def test_the_first_origin_has_the_forecast_that_would_have_been_made():
    table = linked()
    options = {"horizon": 3, "transform": {"y": ["log", "diff"]}}
    rows = backtest(cause=table.x, effect=table.y, start="2011-01", **options).forecasts
    then = forecast(cause=table.x[:"2011-01"], effect=table.y[:"2011-01"], **options)
    np.testing.assert_allclose(rows[VALUES][:3], then.path)


def test_a_cause_that_is_published_late_gets_no_credit_for_its_lead():
    table = linked(240)
    assert abs(backtest(cause=table.x[:-2], effect=table.y, horizon=1).gain) < 0.03


def test_a_link_that_stops_is_told_and_dated():
    table = linked(400, strength=2.0 * (np.arange(400) < 220))
    found = backtest(cause=table.x, effect=table.y, horizon=1)
    assert found.gain_changes
    assert abs(table.index.get_loc(found.periods[0].last) - 220) < 10
    assert "it helped, and then did harm" in found.summary


def test_a_useless_cause_costs_little(rng):
    series = lfilter([1], [1, -0.8], rng.standard_normal((6, 2, 150)))
    gains = [backtest(cause=x, effect=y, horizon=3, start=0.6).gain for x, y in series]
    assert abs(np.mean(gains)) < 0.03


def test_series_that_start_to_move_late_are_forecast():
    table = linked(120)
    found = backtest(cause=table.x.where(table.index > "2005", 0), effect=table.y.where(table.index > "2004", 0))
    assert np.isfinite(found.forecasts[VALUES]).all(axis=None)


def test_one_slip_that_rules_the_errors_is_warned_of():
    table = linked()
    found = backtest(cause=table.x, effect=table.y.mask(table.index == "2011-01-01", 3000), horizon=1, start=0.6)
    assert "Over half of the error" in found.warnings[-1]
    assert found.over_time.error["2011-04":].max() < 5


@pytest.mark.parametrize("start", ["2011-01", 2011, 133, 133 / 160, pd.Timestamp("2010-12-15")])
def test_start_is_a_time_a_year_a_count_or_a_share(start):
    table = linked()
    assert backtest(cause=table.x, effect=table.y, start=start).forecasts.origin[0] == pd.Timestamp("2011-01-01")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"horizon": 27}, "The largest is 26"),
        ({"start": "2000-05", "horizon": 2}, "can be from 2002-06-01 to 2012-07-01"),
        ({"start": "soon"}, "start must be a time"),
        ({"cause": None}, "needs a cause"),
    ],
)
def test_what_cannot_be_tried_is_refused(options, message):
    table = linked()
    with pytest.raises(InputError, match=message):
        backtest(**{"cause": table.x, "effect": table.y} | options)
