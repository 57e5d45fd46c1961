"""The one background: its parts at any date, idle rows, and the switches of its automatic steps."""

import json

import numpy as np
import pandas as pd
import pytest
from running import forecause
from scipy.signal import lfilter

from forecause import InputError, read_table, response, scan, timeline, verdict
from forecause.model.cycles import ScaledCycle, cycles_of, other_days_of, working_days_of
from forecause.model.frame import Choices, Frame
from forecause.model.null_model import fit_null
from forecause.model.parts import Growth, Shift, Trend
from forecause.model.shifts import excursion
from forecause.samples.rows import Clock
from forecause.studies.calibration import CASES


def drawn(name, rng, runs=1):
    return CASES[name].draw(rng, runs, CASES[name].length)


def as_json(command, file, *arguments):
    return json.loads(forecause([command, file, *arguments, "--json"], file.parent)[1])


def features(found):
    return {each.feature for each in found.background}


@pytest.mark.parametrize(("step", "rows"), [("h", 700), ("D", 900), ("B", 300), ("W", 300), ("MS", 90), ("QE", 50)])
def test_the_calendars_parts_go_on_past_the_record(step, rows):
    """They equal those of a longer record, which knows the later dates."""

    def parts_of(index):
        cycles = cycles_of(clock := Clock.of(index), "auto")
        return clock, [*cycles, *other_days_of(cycles), *working_days_of(clock), Shift(clock.times, 20)]

    dates = pd.date_range("2015-03-02", periods=rows + 9, freq=step)
    (clock, parts), (_, longer) = parts_of(dates[:rows]), parts_of(dates)
    assert len(parts) > 1
    for part, known in zip(parts, longer, strict=True):
        columns = np.vstack([part.terms, part.at(clock.times_of(dates[rows:]))])
        assert np.ptp(1.0 * columns - known.terms, axis=0) == pytest.approx(0, abs=1e-9), part.label


def test_fitted_parts_predict_the_rows_to_come(rng):
    steps = np.arange(330)
    truth = 0.02 * steps + (1 + steps / 200) * np.sin(2 * np.pi * steps / 9)
    clock = Clock.of(pd.RangeIndex(300))
    model = fit_null("y", truth[:300] + 0.7 * rng.standard_normal(300), Frame.of(clock, Choices()))
    parts, times = model.background.parts, clock.times_of(pd.RangeIndex(330))
    assert {part.feature for part in parts} == {"cycle", "growing cycle", "trend"}
    columns = np.column_stack([np.ones(330), *(part.at(times) for part in parts)])
    slopes = np.linalg.lstsq(columns[:300], model.background.series)[0]
    assert columns[300:] @ slopes == pytest.approx(truth[300:], abs=0.5)


def test_growth_and_a_scaled_cycle_go_on_too():
    clock = Clock.of(pd.date_range("2020", periods=70))
    later, series = clock.times_of(pd.date_range("2020", periods=84)[70:]), np.exp(0.03 * np.arange(84))
    growth = Growth.of(series[:70], clock.times)
    assert growth.at(later)[:, 0] * series[0] / growth.terms[0, 0] == pytest.approx(series[70:])
    assert Trend(clock.times).at(later)[0, 0] == pytest.approx(1 + 2 / 69)
    scaled = ScaledCycle.of(cycles_of(clock, "auto")[0], series[:70]).at(later)
    assert scaled.any() and scaled[:7] == pytest.approx(scaled[7:])


def test_the_verdict_the_response_and_a_scan_allow_for_the_same_shift(rng):
    [pair] = drawn("shared-shift-linear", rng)
    found, alone = verdict(**pair), response(**pair)
    row = scan(pd.DataFrame(pair)).set_index("cause").loc["cause"]
    assert found.response.total == pytest.approx(alone.total) == pytest.approx(row["total"])
    assert found.response.total_interval[0] < 0.5 < found.response.total_interval[1] < 1
    assert "shift" in features(found) & features(alone)


def test_a_part_that_the_cause_explains_is_left_out_and_told(rng):
    x = rng.standard_normal(300) + 8 * (np.arange(300) >= 150)
    found = verdict(cause=x, effect=np.r_[0, x[:-1]] + 0.2 * rng.standard_normal(300))
    assert [each.feature for each in found.background if each.scope == "test"] == ["shift"]
    assert any("since the cause can account for it" in step for step in found.steps)


@pytest.mark.parametrize(("case", "feature"), [("launched-together", "idle"), ("closed-on-sundays", "closed")])
def test_standing_still_together_is_no_link(rng, case, feature):
    pairs = drawn(case, rng, 40)
    found = [verdict(**pair) for pair in pairs]
    assert sum(each.detected for each in found) <= 4 < sum(verdict(**pair, shifts=False).detected for pair in pairs)
    assert feature in features(found[0])


def test_a_link_is_found_after_a_launch_and_in_a_shop_that_closes(rng):
    days = pd.date_range("2020", periods=400)
    for is_open in (np.arange(400) >= 250, days.day_of_week < 6):
        x = 10 + rng.standard_normal(400)
        y = (10 + 0.6 * np.roll(x, 1) + rng.standard_normal(400)) * is_open
        found = verdict(cause=pd.Series(x, days), effect=pd.Series(y, days))
        assert found.detected and found.response.total == pytest.approx(0.6, abs=0.25)


@pytest.mark.parametrize(("first", "holes"), [(200, 0.1), (330, 0)])
def test_closed_days_are_found_among_holes_and_after_a_few_weeks(rng, first, holes):
    days = pd.date_range("2020", periods=364)
    is_closed = (days.day_of_week == 6) & (np.arange(364) >= first)
    sales = pd.Series((100 + rng.standard_normal(364)) * ~is_closed, days).mask(rng.random(364) < holes)
    found = verdict(cause=pd.Series(rng.standard_normal(364), days), effect=sales)
    assert [each.count for each in found.background if each.feature == "closed"] == [(sales == 0).sum()]
    assert not any("smoothed" in warning for warning in found.warnings)


def test_short_pauses_that_both_share_draw_a_warning_whose_advice_works(rng):
    x, y = 5 + rng.standard_normal((2, 200))
    is_out = np.arange(200) % 60 >= 50
    assert not verdict(cause=x, effect=y * ~is_out).warnings
    assert "stand still together in 30 rows" in verdict(cause=x * ~is_out, effect=y * ~is_out).warnings[0]
    blank = response(cause=np.where(is_out, np.nan, x), effect=np.where(is_out, np.nan, y))
    assert blank.total_interval[0] < 0 < blank.total_interval[1] and "stand still" not in str(blank)


@pytest.mark.parametrize("rows", [[50, 51, 52], [0, 20, 50, 90, 130, 170, 199]])
def test_several_huge_cells_do_not_hide_a_link(rng, rows):
    x, errors = rng.standard_normal((2, 200))
    y = np.roll(x, 2) + errors
    y[rows] = 1e9 * (1 + rng.random(len(rows)))
    found = verdict(cause=x, effect=y)
    assert (found.detected, found.lag, len(found.wild), found.warnings) == (True, 2, len(rows), ())


def test_a_trend_that_both_share_is_held_beside_a_link(rng):
    for _ in range(5):
        x, own = np.exp(0.02 * np.arange(200) + 0.03 * rng.standard_normal((2, 200)))
        assert response(cause=x, effect=own + 0.5 * np.r_[1, x[:-1]]).total == pytest.approx(0.5, abs=0.35)


def test_a_pause_in_the_cause_alone_counts(rng):
    x = (5 + rng.standard_normal(200)) * (np.arange(200) % 100 < 70)
    found = verdict(cause=x, effect=0.3 * np.roll(x, 1) + rng.standard_normal(200))
    assert found.detected and "idle" not in features(found)


def test_the_advice_for_a_series_that_hardly_moves_works(rng):
    pair = {"cause": rng.standard_normal(200), "effect": np.r_[np.zeros(192), rng.standard_normal(8)]}
    with pytest.raises(InputError, match=r"stands still in all but 8 rows.*turn shifts off"):
        verdict(**pair)
    assert verdict(**pair, shifts=False).nobs > 150


@pytest.mark.parametrize("role", ["cause", "effect"])
@pytest.mark.parametrize("size", [1e3, -1e9, 1e30, 9e99])
def test_the_size_of_one_cell_does_not_matter(rng, role, size):
    x, errors = rng.standard_normal((2, 200))
    pair = {"cause": x, "effect": np.roll(x, 2) + errors}
    pair[role][77] = size
    found = verdict(**pair)
    assert (found.detected, found.lag, [cell.value for cell in found.wild]) == (True, 2, [size])
    assert found.response.total == pytest.approx(1, abs=0.25)
    assert not any("once or twice" in warning for warning in found.warnings)


@pytest.fixture
def awkward(rng):
    """A series for each automatic step."""
    a, b, c, x = rng.standard_normal((4, 240))
    steps = np.arange(240)
    table = {"x": x, "stabilize": np.exp(steps / 60 + 0.1 * a), "outliers": b + 99 * (steps == 80)}
    return pd.DataFrame(table | {"shifts": c + 5 * (steps >= 120)}, pd.RangeIndex(1, 241, name="t"))


@pytest.mark.parametrize("switch", ["stabilize", "outliers", "shifts"])
def test_a_step_names_the_switch_that_turns_it_off(awkward, switch, tmp_path):
    def names_it(steps):
        return any(f"{switch}=False or --no-{switch}" in step for step in steps)

    pair, table = {"cause": awkward["x"], "effect": awkward[switch]}, awkward[["x", switch]]
    for method in (verdict, timeline, *[response] * (switch != "stabilize")):
        assert names_it(method(**pair).steps) and not names_it(method(**pair, **{switch: False}).steps)
    assert names_it(scan(table).attrs["steps"]) and not names_it(scan(table, **{switch: False}).attrs["steps"])

    table.to_csv(file := tmp_path / "data.csv")
    told = as_json("test", file, "--cause", "x", "--effect", switch, f"--no-{switch}")
    assert told["pvalue"] == pytest.approx(verdict(**pair, **{switch: False}).pvalue)
    assert not names_it(as_json("scan", file, f"--no-{switch}")["steps"])


def test_what_was_logged_is_not_transformed_again(rng, tmp_path):
    """The logarithm of a price that starts near 1 is near 0, and its swings seem to grow with its level."""
    level = np.linspace(0.3, 4, 300)
    table = pd.DataFrame({"oil": np.exp(level * (1 + 0.05 * rng.standard_normal(300))), "y": 1 + rng.random(300)})
    assert "transform" in features(verdict(cause=np.log(table["oil"]), effect=table["y"]))
    pvalues = []
    for cents in (1, 100):
        (table * [cents, 1]).to_csv(file := tmp_path / "oil.csv", index_label="t")
        logs, by_hand = read_table(file, transform="log"), np.log(read_table(file))
        told = as_json("test", file, "--cause", "oil", "--effect", "y", "--transform", "log")
        pvalues += [
            verdict(cause=logs["oil"], effect=logs["y"]).pvalue,
            verdict(cause=by_hand["oil"], effect=by_hand["y"], transforms={"oil": ["log"], "y": ["log"]}).pvalue,
            told["pvalue"],
        ]
    assert pvalues == pytest.approx([pvalues[0]] * 6)


def test_the_first_rows_of_a_record_that_starts_in_a_surge_do_not_decide(rng):
    days = np.arange(-40, 400)
    cases = 50 + 4000 * np.exp(-(((days - 12) / 9) ** 2)) + 1500 * np.exp(-(((days - 280) / 40) ** 2))
    cases = rng.poisson(cases * np.exp(0.1 * rng.standard_normal(len(days))))
    deaths = rng.poisson(0.05 * np.convolve(cases, np.r_[np.zeros(5), np.full(12, 1 / 12)])[: len(days)])
    assert all(verdict(cause=cases[first:], effect=deaths[first:]).detected for first in range(34, 42))


@pytest.mark.parametrize(("first", "end", "height"), [(60, 66, -12), (5, 8, 15), (150, 190, 10)])
def test_an_excursion_is_found_at_its_two_ends(rng, first, end, height):
    series = rng.standard_normal(200)
    series[first:end] += height
    series[100:103] = np.nan
    assert excursion(series) == [first, end]


@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_plain_noise_seldom_makes_an_excursion(rng, memory):
    found = [excursion(series) for series in lfilter([1], [1, -memory], rng.standard_normal((200, 150)))]
    assert sum(map(bool, found)) <= 10
