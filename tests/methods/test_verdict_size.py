"""Which way, and how much."""

import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

from forecause import verdict
from forecause.studies.cases.processes import PROCESSES


def test_the_slope_and_its_interval_are_close_to_least_squares(shop):
    found = verdict(cause=shop["ads"], effect=shop["sales"])
    past = sm.add_constant(shop[["ads", "sales"]].shift())
    plain = sm.OLS(shop["sales"], past, missing="drop").fit()
    assert found.sign == 1
    assert (found.slope, *found.interval) == pytest.approx((plain.params["ads"], *plain.conf_int().loc["ads"]), abs=0.1)
    assert re.search(
        r"one more unit of ads goes with [\d.]+ more sales a day later \([\d.]+ to [\d.]+\)", found.summary
    )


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
    assert "one more unit of ads (the change of the logarithm) goes with" in said.summary


def test_the_slope_follows_the_units_and_the_sign(shop):
    plain, turned = (verdict(cause=scale * shop["ads"], effect=shop["sales"]) for scale in (1, -100))
    assert (turned.sign, turned.slope) == (-1, pytest.approx(plain.slope / -100))
    assert " less sales" in turned.summary


def test_after_a_logarithm_it_speaks_in_percent(rng):
    x, noise = 0.1 * rng.standard_normal((2, 400))
    logs = pd.DataFrame(
        {"price": x, "sales": -2 * np.roll(x, 3) + noise}, pd.date_range("1990", periods=400, freq="MS")
    )
    found = verdict(cause=logs["price"], effect=logs["sales"], transforms=dict.fromkeys(logs, ("log",)))
    size = re.search(r"1% more price goes with ([\d.]+)% less sales 3 months later", found.summary)
    assert float(size[1]) == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize(
    ("name", "phrase"), [("square", "rises after .* in either direction"), ("volatility", "the swings of effect grow")]
)
def test_a_curve_is_told_in_a_phrase_and_has_no_sign(rng, name, phrase):
    found = verdict(**PROCESSES[name].draw(rng, 1, 2000)[0])
    assert re.search(phrase, found.summary)
    assert found.sign is None


def test_with_no_link_it_says_what_the_data_allows(rng):
    x, y = rng.standard_normal((2, 400))
    found = verdict(cause=x, effect=y)
    assert (found.sign, found.detected) == (None, False)
    assert np.ptp(found.interval) == pytest.approx(2 * 1.96 / np.sqrt(400), rel=0.15)
    assert "still allows a linear link" in found.summary


def test_with_no_link_the_gain_is_about_nothing(rng):
    gains = [verdict(**series).gain for series in PROCESSES["random-walks"].draw(rng, 40, 50)]
    assert abs(np.median(gains)) < 0.02
