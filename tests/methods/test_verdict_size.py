"""Which way, and how much."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

from forecause import plot, response, verdict
from forecause.methods.verdict import describe
from forecause.studies.cases.processes import PROCESSES
from forecause.studies.cases.slow import LAG_WEIGHTS, distributed_lag


def test_the_verdict_speaks_from_the_response(shop):
    series = {"cause": shop["ads"], "effect": shop["sales"], "seed": 3}
    found, alone = verdict(**series), response(**series)
    assert found.response == alone
    assert (found.lag, found.slope, found.interval, found.sign) == (1, alone.slope, alone.interval, 1)
    assert found.description.startswith(alone.summary)
    plain = sm.OLS(shop["sales"], sm.add_constant(shop[["ads", "sales"]].shift()), missing="drop").fit()
    low, high = plain.conf_int().loc["ads"]
    assert found.slope == pytest.approx(plain.params["ads"], abs=0.1)
    assert found.interval[0] < low < high < found.interval[1]  # since it allows for the choice of the lag
    assert "Most of it comes a day later" in found.summary


def test_a_pvalue_does_not_wait_for_the_description(shop, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(describe, "Estimate", None)
        patched.setattr(describe, "strongest_link", None)
        x, y = shop["ads"].to_numpy().copy(), shop["sales"].to_numpy().copy()
        found = verdict(cause=x, effect=y)
        assert found.detected
    expected = verdict(cause=x, effect=y).to_dict()
    x[:], y[:] = 0, 1
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict() == expected


def test_a_slow_link_is_given_its_total_and_delay(rng):
    pair, truth = distributed_lag(rng, 1000, LAG_WEIGHTS["hump"], 0.9)
    stored = verdict(**pair).to_dict()
    assert stored["total_interval"][0] < truth.sum() < stored["total_interval"][1]
    assert stored["delay"] == pytest.approx(13, abs=2)
    assert f"Half of it comes within {stored['delay']} rows" in stored["summary"]


def test_the_interval_holds_the_true_slope(rng):
    found = [verdict(**series) for series in PROCESSES["late"].draw(rng, 60, 600)]
    assert np.mean([each.interval[0] < 0.25 < each.interval[1] for each in found if each.lag == 4]) >= 0.85


def test_a_link_between_wandering_levels_has_its_lag_and_slope(rng):
    walks, noise = rng.standard_normal((20, 302)).cumsum(axis=1), rng.standard_normal((20, 300))
    effects = lfilter([1], [1, -0.4], 0.5 * walks[:, :-2] + noise)
    found = [verdict(cause=x[2:], effect=y) for x, y in zip(walks, effects, strict=True)]
    assert sum((each.lag, each.sign) == (2, 1) for each in found) >= 18
    assert np.median([each.slope for each in found]) == pytest.approx(0.5, abs=0.08)


def test_a_change_set_against_a_level_is_called_a_change(shop):
    said = verdict(cause=shop["ads"], effect=shop["sales"], transforms={"ads": ["log", "diff"], "sales": ["log"]})
    assert "1 in the log growth of ads goes with" in said.summary


def test_the_slope_follows_the_units_and_the_sign(shop):
    plain, turned = (verdict(cause=scale * shop["ads"], effect=shop["sales"]) for scale in (1, -100))
    assert (turned.sign, turned.slope) == (-1, pytest.approx(plain.slope / -100))
    assert "a fall of" in turned.summary


def test_after_a_logarithm_it_speaks_in_percent(rng):
    x, noise = 0.1 * rng.standard_normal((2, 400))
    logs = pd.DataFrame(
        {"price": x, "sales": -2 * np.roll(x, 3) + noise}, pd.date_range("1990", periods=400, freq="MS")
    )
    found = verdict(cause=logs["price"], effect=logs["sales"], transforms=dict.fromkeys(logs, ("log",)))
    size = re.search(r"rise of 1% in price goes with a fall of ([\d.]+)% in sales.* 3 months later", found.summary)
    assert float(size[1]) == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize(
    ("name", "phrase"),
    [("square", "curved: .* a rise of .* in effect .* a rise of"), ("volatility", "the swings of effect grow")],
)
def test_a_curve_is_told_in_a_phrase_and_has_no_sign(rng, name, phrase):
    found = verdict(**PROCESSES[name].draw(rng, 1, 2000)[0])
    assert re.search(phrase, found.summary)
    assert found.sign is None


def test_a_slight_bend_leaves_a_link_linear(rng):
    x, noise = rng.standard_normal((2, 5000))
    found = verdict(cause=x, effect=np.roll(x + 0.08 * x**2, 1) + noise)
    assert (found.kind, found.levels, found.slope) == ("linear", None, pytest.approx(1, abs=0.05))


def test_cold_and_heat_each_have_their_lags_and_both_show_in_the_total(rng):
    temperature = lfilter([0.6], [1, -0.8], rng.standard_normal(3000))
    cold, heat = np.maximum(-temperature, 0), np.maximum(temperature, 0) ** 2
    deaths = lfilter([0, 0.2], [1, -0.8], cold) + 0.3 * np.roll(heat, 1) + rng.standard_normal(3000)
    found = verdict(cause=temperature, effect=deaths)
    levels = found.levels
    truth = np.maximum(-levels.index, 0) + 0.3 * np.maximum(levels.index, 0) ** 2
    assert found.kind == "nonlinear"
    assert levels["total"].to_numpy() == pytest.approx(truth - truth[levels["total"].argmin()], abs=0.4)
    assert (levels["low"].iloc[[0, -1]] > 0).all()
    assert "Taken as a straight line" in found.summary
    assert "against the cause's level" in " ".join(axes.get_title("left") for axes in plot(found).axes)


@pytest.mark.parametrize(("memory", "accounts"), [(0, False), (0.7, True)])
def test_the_same_row_is_reported_with_or_without_a_link(rng, memory, accounts):
    x = lfilter([1], [1, -memory], rng.standard_normal(300))
    found = verdict(cause=x, effect=x + rng.standard_normal(300))
    assert "In the same row there is a rise" in found.summary
    assert found.detected == ("accounts for what the past predicts" in found.summary) == accounts


def test_the_echo_of_an_average_is_named(rng):
    a, b = rng.standard_normal((2, 200 * 30))
    last, mean = a.cumsum()[29::30], (0.6 * a + 0.8 * b).cumsum().reshape(-1, 30).mean(axis=1)
    assert "one series is an average" in verdict(cause=np.diff(last), effect=np.diff(mean)).summary


def test_with_no_link_the_bound_is_on_the_total(rng):
    found = [verdict(cause=x, effect=0.1 * np.roll(x, 3) + y) for x, y in rng.standard_normal((12, 2, 200))]
    missed = [each for each in found if not each.detected]
    assert sum(each.response.total_interval[0] < 0.1 < each.response.total_interval[1] for each in missed) >= 9
    assert missed[0].sign is None
    assert re.search(r"lasting rise .* no clear rise or fall in effect: .* \(95%: ", missed[0].summary)


def test_with_no_link_the_gain_is_about_nothing(rng):
    gains = [verdict(**series).gain for series in PROCESSES["random-walks"].draw(rng, 40, 50)]
    assert abs(np.median(gains)) < 0.02


def test_a_wiggle_does_not_give_a_slow_link_the_wrong_sign(rng):
    x, noise = rng.standard_normal((2, 2000))
    found = verdict(cause=x, effect=lfilter(np.r_[0, -0.5, np.full(12, 0.3)], 1, x) + 0.3 * noise)
    assert (found.sign, found.slope) == (1, pytest.approx(0.3, abs=0.06))
