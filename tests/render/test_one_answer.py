"""The finding, the table, the figure's title and the methods paragraph give the same numbers, on many inputs."""

import re

import numpy as np
import pandas as pd
import pytest
from made_up import as_panel
from scipy.signal import lfilter

from forecause import plot, response, scan, verdict
from forecause.analysis.entries import Analysis
from forecause.analysis.run import run_analysis
from forecause.methods.tables import rows_of
from forecause.reading.dataset import Dataset
from forecause.reading.prepare import Prepared
from forecause.render.paragraph import main_paragraph
from forecause.render.write_up import told
from forecause.studies.calibration import CASES

NUMBER = r"(−?[\d,.]*\d(?:e[+-]\d+)?)%?"
WITH_INTERVAL = rf"{NUMBER}[^()\d]*?(?:within \d+ \w+ )?\((?:95%: )?{NUMBER} to {NUMBER}\)"
SIMULATED = ["white", "same-day", "random-walks", "common-break", "linear", "late", "square", "threshold"]
RECIPES = ["hump-0.9", "spike-0.3", "at-once-0.9", "repaid-0.3", "one-wave", "shared-growth", "stock", "huge-cell"]


def analysed(table, method="verdict", transform=None, **roles):
    data = Prepared(table, table, [], Dataset(path="data.csv", **({"transform": transform} if transform else {})))
    analysis = Analysis(dataset="d", effect="y", tests=[method], both_directions=False, **{"cause": "x"} | roles)
    return run_analysis("a", analysis, data.to_dict())


def totals_in(text):
    """The first size that has an interval, or what a repaid one falls back to."""
    text = text.rpartition("falls back to")[2] if "falls back to" in text else text.rpartition("goes with")[2]
    shown = re.search(WITH_INTERVAL, text).groups()
    if text.lstrip().startswith("a fall"):
        return ["−" + shown[0], "−" + shown[2], "−" + shown[1]]
    return list(shown)


def rounds_to(values, shown):
    """A total and its interval. A bare 0 is rounded as finely as the interval's width calls for."""
    for value, text in zip(values, shown, strict=True):
        number, (whole, _, decimals) = float(text.replace("−", "-").replace(",", "")), text.partition(".")
        digits = whole.replace(",", "")
        unit = 10.0 ** -len(decimals) if decimals else 10.0 ** (len(digits) - len(digits.rstrip("0")))
        if abs(value - number) > 0.5001 * (unit if number else (values[2] - values[1]) / 5):
            return False
    return True


def check(document):
    [result] = document["results"].values()
    row, lines = rows_of(result)[0], dict(result["finding"]["lines"])
    title = plot(result).subfigs[0].get_suptitle().replace("\n", " ")
    paragraph, column = (
        main_paragraph(document).text,
        next(iter({"percent_change", "change_per_percent"} & set(row)), "total"),
    )

    shown = totals_in(lines["How much"])
    assert shown == totals_in(title.partition("Total ")[2].partition(": ")[2])
    assert rounds_to([row[column + end] for end in ("", "_low", "_high")], shown)
    assert [row["total_low"], row["total_high"]] == result["response"]["total_interval"]
    assert lines["How much"] in paragraph and lines["How much"] in told(result)
    [pvalue] = re.findall(r"p [=<] [\d.]+\d", result["finding"]["answer"])
    assert pvalue in title and pvalue in paragraph

    delay = re.search(r"(?:Half|Most) of .* comes (?:within )?(an?|\d+) ", lines.get("How late", ""))
    assert bool(delay) == (row["delay"] is not None) == ("Delay:" in title)
    if delay:
        stated = (delay[1], re.search(r"Delay: (\w+)", title)[1])
        assert {int(each) if each.isdigit() else 1 for each in stated} == {row["delay"]}
        assert lines["How late"] in paragraph

    is_clear = row["total_low"] > 0 or row["total_high"] < 0
    mixed = not result["detected"] and result["response"]["comes_later"] and is_clear
    assert row["conclusion"] == ("link" if result["detected"] else "mixed" if mixed else "none")
    assert result["finding"]["answer"].startswith({"link": "Yes", "mixed": "Mixed", "none": "No"}[row["conclusion"]])
    if row["conclusion"] == "none" and is_clear:
        assert "nothing clearly comes after" in lines["How much"]


@pytest.mark.parametrize("name", SIMULATED + RECIPES)
def test_on_cases_of_every_kind_and_size(rng, name):
    case = CASES[name]
    for pair, scale in zip(case.draw(rng, 3, getattr(case, "length", 150)), (1, -3e4, 2e-4), strict=True):
        check(analysed(pd.DataFrame({"x": pair["cause"], "y": scale * pair["effect"]})))


@pytest.mark.parametrize("transform", [{"x": "log"}, {"y": "log"}, {"x": "log", "y": "log"}])
def test_in_percent(rng, transform):
    x, errors = 0.2 * rng.standard_normal((2, 240))
    table = pd.DataFrame({"x": x, "y": lfilter([0, -0.5, -0.4, -0.3], 1, x) + errors})
    check(analysed(table.set_index(pd.date_range("2000", periods=240, freq="MS")), transform=transform))


def slow_and_smooth(rng):
    """The effect's own past holds nearly all that the cause's could add."""
    x = lfilter([1], [1, -0.95], rng.standard_normal(400))
    y = lfilter([0, 0.1], [1, -0.9], x) + lfilter([1], [1, -0.5], 2 * rng.standard_normal(400))
    return {"cause": x[-80:], "effect": y[-80:]}


def test_a_link_that_only_the_response_shows_is_mixed_and_keeps_its_interval(rng):
    pairs = [slow_and_smooth(rng) for _ in range(30)]
    pair = next(each for each in pairs if verdict(**each).conclusion == "mixed")
    found = verdict(**pair)
    assert not found.detected
    assert found.response.total_interval == response(**pair).total_interval
    assert "The test does not show a link, but the response does. About 1 in 20" in found.summary
    check(analysed(pd.DataFrame({"x": pair["cause"], "y": pair["effect"]})))


def test_a_later_part_that_goes_against_the_same_rows_is_said(rng):
    x, errors = rng.standard_normal((2, 400))
    found = verdict(cause=x, effect=2 * x - 0.8 * np.roll(x, 2) + errors)
    assert re.search(r"The later part goes the other way, with a fall of 0\.[789]", found.summary)


def test_several_causes_have_a_row_each(rng):
    table = pd.DataFrame(rng.standard_normal((200, 5)), columns=["tv", "radio", "web", "post", "y"])
    table["y"] += np.roll(table["tv"], 1) - 0.8 * np.roll(table["web"], 3)
    [result] = analysed(table, cause=list(table)[:4])["results"].values()
    rows = {row["cause"]: row for row in rows_of(result)[1:]}
    assert {name: row["delay"] for name, row in rows.items()} == {"tv": 1, "web": 3, "radio": None, "post": None}
    for line in result["finding"]["table"]:
        row, shown = rows[line["Cause"]], totals_in(line["Total (95%)"])
        assert rounds_to([row["total"], row["total_low"], row["total_high"]], shown)
    assert len(told(result).split()) < 130


def test_each_unit_of_a_panel_has_its_own_delay(rng):
    x, errors = rng.standard_normal((2, 6, 150))
    delays = [2, 2, 2, 2, 7, 7]
    y = np.array([np.roll(own, delay) for own, delay in zip(x, delays, strict=True)]) + errors
    found = verdict(**as_panel(x, y))
    assert found.units["delay"].tolist() == found.to_frame().dropna(subset="unit")["delay"].tolist() == delays
    assert "later in 6 of 6, and a fall in 0. They differ in timing, with delays of 2 to 7 rows" in found.summary
    assert "cannot say how late" not in found.summary


def test_a_unit_that_has_the_common_delay_is_marked(rng):
    x, errors = rng.standard_normal((2, 12, 150))
    y = np.vstack([np.roll(x[:11], 2, axis=1), np.roll(x[11], 7)]) + errors
    found = verdict(**as_panel(x, y))
    assert found.to_frame().dropna(subset="unit")["own_shape"].tolist() == [False] * 11 + [True]


def test_units_of_unlike_scale_get_no_curve_by_level(rng):
    x, errors = rng.standard_normal((2, 6, 200))
    y = np.roll(x, 1, axis=1) ** 2 + errors

    def levels(scales):
        return verdict(**as_panel(scales * x, scales * y)).levels

    assert levels(1) is not None
    assert levels(3.0 ** np.arange(6)[:, None]) is None


@pytest.mark.parametrize(("lag", "horizon"), [(8, 4), (20, 12), (30, 5)])
def test_a_link_beyond_a_short_horizon_gets_no_delay_from_the_noise_within_it(rng, lag, horizon):
    x, errors = lfilter([1], [1, -0.5], rng.standard_normal((2, 300)))
    pair = {"cause": x, "effect": np.roll(x, lag) + errors}
    for found in (response(**pair, horizon=horizon), verdict(**pair, max_lag=horizon).response):
        assert not found.comes_later and "Delay" not in found.finding.title
        assert f"Most of the response comes after {horizon} rows" in found.summary
    assert f"Most of it comes {lag} rows later" in response(**pair).summary


def test_a_total_that_a_short_horizon_cuts_names_that_horizon(rng):
    x, errors = rng.standard_normal((2, 400))
    pair = {"cause": x, "effect": lfilter([0, 1], [1, -0.8], x) + 0.1 * errors}
    cut, whole = response(**pair, horizon=14), response(**pair)
    assert not cut.unfinished and not cut.mostly_beyond
    assert all("within 14 rows" in text for text in (dict(cut.finding.lines)["How much"], cut.finding.title))
    assert "within" not in dict(whole.finding.lines)["How much"] + whole.finding.title


def test_a_curved_link_with_no_straight_part_is_timed_by_its_shape(rng):
    x, errors = rng.standard_normal((2, 300))
    found = verdict(cause=x, effect=np.roll(x, 5) ** 2 + errors)
    assert found.levels is not None and "5 rows later" in dict(found.finding.lines)["How late"]


def test_a_scan_withholds_the_delay_that_the_verdict_withholds(rng):
    shocks, errors = rng.standard_normal((2, 600))
    x = lfilter([1], [1, -0.9], shocks)
    table = pd.DataFrame({"x": x, "now": x + 3 * errors, "later": np.roll(x, 3) + rng.standard_normal(600)})
    pairs = scan(table).set_index(["cause", "effect"]).loc["x"]
    assert pairs["detected"].all() and pairs["total"].notna().all()
    assert not verdict(cause=table["x"], effect=table["now"]).response.comes_later
    assert pairs.loc["now", "delay"] is pd.NA and pairs.loc["later", "delay"] == 3


def test_a_cycle_is_told_in_the_calendars_units(rng):
    series = rng.standard_normal((2, 200)) + 3 * np.sin(2 * np.pi * np.arange(200) / 10.4)
    x, y = (pd.Series(each, pd.date_range("1800", periods=200, freq="YS")) for each in series)
    assert "a cycle of 10.4 years" in " ".join(verdict(cause=x, effect=y).steps)


def test_a_mixed_finding_on_one_swing_says_so_everywhere(rng):
    pairs = CASES["one-wave"].draw(rng, 40, 150)
    pair = next(each for each in pairs if verdict(**each).conclusion == "mixed")
    document = analysed(pd.DataFrame({"x": pair["cause"], "y": pair["effect"]}))
    [result] = document["results"].values()
    assert verdict(**pair).few_swings and rows_of(result)[0]["few_swings"]
    texts = told(result), main_paragraph(document).text, plot(result).subfigs[0].get_suptitle()
    assert all("too few swings" in text for text in texts)


def test_a_shape_in_the_causes_changes_is_told_as_such(rng):
    changes, errors = rng.standard_normal((2, 600))
    found = verdict(cause=changes.cumsum(), effect=np.exp(0.5 * np.roll(changes, 1)) * errors)
    assert found.kind == "variance" and "grow with the change in cause" in found.summary
