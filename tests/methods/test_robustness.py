import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up import as_panel
from overflow import overflow
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR
from statsmodels.tsa.stattools import grangercausalitytests

from forecause import InputError, plot, robustness, verdict
from forecause.methods.linear.careful import lags_by_aic
from forecause.methods.robustness.placebos import _shifts
from forecause.samples.sample import gather

MONTHS = pd.date_range("2000", periods=300, freq="MS")


def ar(rng, memory, rows=300, size=1):
    return size * lfilter([1], [1, -memory], rng.standard_normal(rows))


def pair(x, y, index=None):
    return {"cause": pd.Series(x, index, name="x"), "effect": pd.Series(y, index, name="y")}


def line(found, topic):
    return dict(found.finding.lines).get(topic, "")


def rows(found, check):
    return found.table.query("check == @check")


@pytest.fixture(scope="module")
def monthly():
    rng = np.random.default_rng(1)
    x, z = ar(rng, 0.5), ar(rng, 0.5)
    y = 0.6 * np.roll(x, 2) + ar(rng, 0.5) + 2 * (MONTHS.month == 12)
    table = pd.DataFrame({"x": x, "y": y, "z": z}, MONTHS)
    return table, robustness(cause=table.x, effect=table.y, controls=table.z, splits="2010-06")


def test_each_variant_is_the_verdict_that_a_user_would_get(monthly):
    table, found = monthly
    by_choice = found.table.set_index("choice")
    blanked = table.copy()
    blanked.loc["2005-06":"2010-04", "y"] = np.nan
    for choice, data, options in (
        ("As reported", table, {}),
        ("Without June 2005 to April 2010", blanked, {}),
        ("Only January 2000 to May 2010", table[:"2010-05"], {}),
        ("Only June 2010 to December 2024", table["2010-06":], {}),
        ("With shorter lags (up to 25)", table, {"max_lag": 25}),
        ("With longer lags (up to 100)", table, {"max_lag": 100}),
        ("In differences", table.diff(), {}),
        ("With no cycles", table, {"season": None}),
        ("Without z", table, {"controls": None}),
    ):
        own = verdict(**{"cause": data.x, "effect": data.y, "controls": data.z} | options)
        size = own.response
        expected = [own.pvalue, size.total, *size.total_interval, own.to_dict()["delay"] or np.nan, own.nobs]
        assert by_choice.loc[choice, ["pvalue", "total", "low", "high", "delay", "nobs"]].tolist() == pytest.approx(
            expected, rel=1e-6, abs=1e-300, nan_ok=True
        ), choice
    assert list(found.table)[:8] == ["check", "choice", "pvalue", "total", "low", "high", "delay", "nobs"]
    assert found.table["check"][0] == "verdict"
    assert found.stable
    assert "With no trend" not in by_choice.index  # which had done nothing


def test_the_seasons_share_out_the_rows_and_keep_their_past(monthly):
    found = monthly[1]
    assert rows(found, "seasons")["nobs"].sum() == found.nobs
    assert len(rows(found, "seasons").query("low < 0.6 < high")) == 4


def test_a_sign_that_turns_in_one_season_is_named(rng):
    days = pd.date_range("2015", periods=1500)
    x = ar(rng, 0.3, 1500)
    y = np.where(days.month.isin([6, 7, 8]), -1, 1) * np.roll(x, 1) + ar(rng, 0.3, 1500)
    found = robustness(**pair(x, y, days))
    assert rows(found, "seasons")["outcome"].tolist() == ["stands", "stands", "other sign", "stands"]
    assert "Only June to August, the total has the other sign" in line(found, "Exceptions")


def test_the_textbook_tests_equal_statsmodels_and_do_not_count(rng):
    x, y = rng.standard_normal((2, 200)).cumsum(axis=1)
    found = robustness(**pair(x, y))
    tests = rows(found, "tests").set_index("choice")
    for lags, (plain, _) in grangercausalitytests(np.column_stack([y, x]), [2, 5, 10]).items():
        assert tests.loc[f"Textbook F, {lags} lags", "pvalue"] == pytest.approx(plain["ssr_ftest"][1])
    assert set(tests["outcome"]) == {"not counted"}
    assert ["a unit root" in note for note in tests["note"]] == [True] * 5 + [False]
    assert "textbook F is known to raise false alarms" in line(found, "Other tests")


@pytest.mark.parametrize("order", [1, 3, 6])
def test_the_lags_by_aic_equal_statsmodels(rng, order):
    x = ar(rng, 0.5)
    y = 0.5 * np.roll(x, order) + ar(rng, 0.3)
    assert lags_by_aic(gather(x, y), 12) == VAR(np.column_stack([y, x])).select_order(12).aic == order


def test_a_link_in_one_stretch_rests_on_it(rng):
    x = ar(rng, 0.5)
    inside = (MONTHS >= "2008-06") & (MONTHS < "2012-08")  # across the edge of two fifths
    found = robustness(**pair(x, 1.5 * np.roll(x, 1) * inside + ar(rng, 0.3), MONTHS))
    [stretch] = rows(found, "stretch").itertuples()
    first, last = map(pd.Timestamp, stretch.choice.removeprefix("Without ").split(" to "))
    assert (found.conclusion, found.stable, stretch.outcome) == ("link", False, "rests on")
    assert np.mean(((first <= MONTHS) & (last >= MONTHS)) != inside) < 0.05
    assert line(found, "Rests on").startswith(f"{stretch.choice}, p = 0.")


def test_a_link_that_turns_round_is_not_stable(rng):
    x, noise = rng.standard_normal((2, 400))
    found = robustness(**pair(x, np.roll(x, 1) * np.where(np.arange(400) < 280, 1, -1) + noise), splits=280)
    assert rows(found, "splits")["outcome"].tolist() == ["stands", "other sign"]
    assert not found.stable


def test_a_link_in_one_season_or_one_half_names_the_rows_that_it_needs(rng):
    months = pd.date_range("1950", periods=720, freq="MS")
    x, noise = rng.standard_normal((2, 720))
    in_winter = robustness(**pair(x, 2 * np.roll(x, 1) * months.month.isin([12, 1, 2]) + noise, months))
    assert "Without every December to February, p = 0." in line(in_winter, "Rests on")
    early = robustness(**pair(x, 0.6 * np.roll(x, 1) * (np.arange(720) < 360) + noise))
    assert line(early, "Rests on").startswith("Without rows 1 to 36")


def test_rows_that_are_left_out_do_not_spoil_a_sharp_total(rng):
    x = ar(rng, 0.9, 600)
    found = robustness(**pair(x, lfilter([0, 0, 1], [1, -0.5], x) + ar(rng, 0, 600, 0.01)))
    assert rows(found, "fifths")["total"].tolist() == pytest.approx([2] * 5, rel=0.01)


def test_totals_that_go_on_are_compared_only_over_the_same_lags(rng):
    x = ar(rng, 0.5)
    found = robustness(**pair(x, np.cumsum(np.roll(x, 1) + ar(rng, 0))))
    sized = found.table.dropna(subset="horizon")
    assert sized["comparable"].tolist() == (sized["horizon"] == 50).tolist() != [True] * len(sized)


def test_parts_that_lose_a_weak_link_for_their_few_rows_do_not_count(rng):
    causes = [ar(rng, 0.5) for _ in range(6)]
    runs = [robustness(**pair(x, 0.25 * np.roll(x, 1) + ar(rng, 0.5), MONTHS)) for x in causes]
    links = [found for found in runs if found.conclusion == "link"]
    lost = pd.concat(found.table for found in links).query("check in ('halves', 'seasons') and pvalue > 0.05")
    assert len(lost) >= 2 * len(links)
    assert np.mean(lost["outcome"] == "fewer rows") > 0.8
    assert sum(found.stable for found in links) >= len(links) - 1 >= 3


def test_a_link_that_only_a_control_shows_falls_without_it(rng):
    x, z = ar(rng, 0.3), ar(rng, 0, size=50)
    found = robustness(**pair(x, np.roll(0.5 * x + z, 1) + ar(rng, 0.3)), controls=pd.Series(z, name="z"))
    assert rows(found, "controls")["outcome"].tolist() == ["falls"]
    assert "Without z, p = 0." in line(found, "Exceptions")


def test_an_event_that_some_rows_lack_does_not_stop_them(monthly):
    table = monthly[0]
    strike = pd.Series(1.0 * (MONTHS.year == 2003), MONTHS, name="strike")
    found = robustness(cause=table.x, effect=table.y, known=strike)
    assert set(rows(found, "halves")["outcome"]) == {"stands"}


@pytest.mark.parametrize("units", [4, 24])
def test_a_panel_that_rests_on_one_unit_names_it(rng, units):
    x, y = rng.standard_normal((2, units, 60))
    y[2] += 2 * np.roll(x[2], 1)
    found = robustness(**as_panel(x, y))
    assert not found.stable
    assert "Without 2, p = 0." in line(found, "Rests on")
    assert rows(found, "tests")["choice"].iloc[0].startswith("Dumitrescu–Hurlin")


def test_with_no_link_the_smallest_pvalue_is_not_offered(rng):
    wave = 3 * np.sin(2 * np.pi * MONTHS.month / 12)
    found = robustness(**pair(wave + ar(rng, 0.3), np.roll(wave, 2) + ar(rng, 0.3), MONTHS))
    assert found.conclusion == "none"
    assert "No evidence" in line(found, "The finding")
    assert "the smallest of theirs is no finding" in line(found, "To report")
    assert (rows(found, "tests")["pvalue"] < 0.001).any()
    assert found.stable
    assert {shift % 12 for shift in found.placebos.shifts} == {0}


def test_a_placebo_is_the_verdict_on_the_moved_cause(monthly):
    table, found = monthly
    moved = pd.Series(np.roll(table.x, found.placebos.shifts[0]), MONTHS)
    assert found.placebos.pvalues[0] == pytest.approx(verdict(cause=moved, effect=table.y, controls=table.z).pvalue)
    assert found.placebos.as_strong == 0


@settings(max_examples=200)
@given(st.integers(30, 5000), st.integers(1, 60), st.sampled_from([(1, 1), (12, 1), (52.18, 1), (365.25, 7)]))
def test_placebos_stay_beyond_the_lags_and_in_phase(length, most, cycle):
    *shifts, whole = _shifts(length, most, *cycle)
    period, grain = cycle
    assert whole <= length
    assert all(most < shift < whole - most for shift in shifts)
    assert all(
        each % grain == 0 and abs(each - period * round(each / period)) <= grain / 2 for each in (*shifts, whole)
    )


def test_an_announced_cause_is_said_and_its_net_total_is_0(rng):
    x = 1.0 * (rng.random(209) < 0.1)
    found = robustness(**pair(x[:-1], lfilter([-40, 100, -40, -20], 1, x)[1:] + ar(rng, 0.3, 208, 12)))
    [leads] = rows(found, "leads").itertuples()
    assert leads.low < -40 < leads.high < 0
    assert found.leads.net_interval[0] < 0 < found.leads.net_interval[1]
    assert "announced" in line(found, "Its leads")


@pytest.mark.parametrize("length", [150, 400])  # the verdict itself refuses the longer one
def test_a_cause_that_holds_the_future_of_the_effect_is_said(rng, length):
    y = pd.Series(ar(rng, 0.5, length), name="y")
    found = robustness(cause=y.rolling(7, center=True).mean().rename("x"), effect=y)
    assert "x holds the future of y" in line(found, "Its leads")
    assert not found.stable


def test_rises_and_falls_get_their_own_totals(rng):
    moves = rng.standard_normal(240)
    y = lfilter([0, 0.4], [1, -0.6], np.where(moves > 0, moves, 0.4 * moves).cumsum()) + ar(rng, 0.5, 240, 0.4)
    levels = pair(moves.cumsum(), y)
    changes = {role: each.diff() for role, each in levels.items()} | {"transforms": {"x": ["diff"], "y": ["diff"]}}
    for found in (robustness(**levels), robustness(**changes)):
        assert rows(found, "shape").set_index("choice")["total"].to_dict() == pytest.approx(
            {"Rises": 1, "Falls": 0.4, "Their difference": 0.6}, abs=0.15
        )
        assert "for its rises" in line(found, "Its shape")
    assert rows(found, "differences")[["outcome", "note"]].values.tolist() == [
        ["not run", "The series are differences already."]
    ]


def test_a_plain_link_has_none_of_those(monthly):
    found = monthly[1]
    assert not (found.leads.shown or found.asymmetric or line(found, "Rests on"))


def test_what_cannot_be_run_is_listed_with_its_reason(rng):
    x = rng.standard_normal(33)
    found = robustness(**pair(x, 2 * np.roll(x, 1) + rng.standard_normal(33)))
    assert set(rows(found, "halves")["outcome"]) == {"not run"}
    assert all("needs at least 30" in note for note in rows(found, "halves")["note"])
    assert (found.stable, found.finding.answer) == (False, "Too few rows to tell")


@pytest.mark.parametrize("split", [2010, "2010", "2010Q1", pd.Timestamp("2010"), [pd.Timestamp("2010").date()]])
def test_a_split_takes_any_form_of_a_time(monthly, split):
    table = monthly[0]["2006":"2013"]
    assert rows(robustness(cause=table.x, effect=table.y, splits=split), "splits")["choice"].tolist() == [
        "Only January 2006 to December 2009",
        "Only January 2010 to December 2013",
    ]


@pytest.mark.parametrize("split", ["1990", "2040-01", "soon", 0.5, True, [["2010"]]])
def test_a_split_outside_the_rows_is_refused(monthly, split):
    with pytest.raises(InputError, match="from 2000-02-01 to 2024-12-01"):
        robustness(cause=monthly[0].x, effect=monthly[0].y, splits=split)


def test_progress_runs_to_its_end(shop):
    calls = []
    robustness(cause=shop.ads, effect=shop.sales, progress=lambda *counts: calls.append(counts))
    assert calls == [(done, len(calls)) for done in range(1, len(calls) + 1)]


def test_the_figure_has_every_variant_and_stays_inside(shop):
    shop = shop.rename(columns={"ads": "long " * 30, "rain": "wet " * 30})
    found = robustness(cause=shop.iloc[:, 0], effect=shop.sales, controls=shop.iloc[:, 2])
    figure = plot(found)
    assert not overflow(figure)
    drawn = [mark.get_xdata()[0] for mark in figure.axes[1].lines if mark.get_marker() == "o"]
    assert drawn == pytest.approx(found.table["total"].dropna().tolist())
