from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from forecause import InputError, charn_test, linear_test, scan, verdict
from forecause.methods.scans.merge import merged
from forecause.methods.scans.scanner import Piece, Scanner
from forecause.methods.scoring.combine import cauchy_combination
from forecause.model.cycles import cycles_of
from forecause.numerics.arrays import moving_average
from forecause.samples.rows import Clock
from forecause.studies.cases.processes import PROCESSES


@pytest.mark.parametrize("name", ["linear", "square", "absolute", "gated", "late", "volatility", "late-volatility"])
def test_kind_and_lag_of_a_clear_link(rng, name):
    found = verdict(**PROCESSES[name].draw(rng, 1, 2000)[0])
    assert (found.kind, found.lag) == PROCESSES[name].link
    assert found.gain > 0.01


def test_a_strong_link_in_the_mean_is_not_taken_for_one_in_the_variance(rng):
    x, noise = rng.standard_normal((2, 300))
    found = verdict(cause=x, effect=np.roll(x, 3) + 0.1 * noise)
    assert (found.kind, found.lag) == ("linear", 3)
    assert min(cell.pvalue for cell in found.evidence if cell.kind == "variance") > 0.001


def test_finds_the_product_of_two_causes(rng):
    causes = rng.standard_normal((200, 2))
    effect = 0.2 * np.roll(causes.prod(axis=1), 1) + 0.1 * rng.standard_normal(200)
    found = verdict(cause=causes, effect=effect)
    assert (found.kind, found.lag, found.strongest.cause) == ("nonlinear", 1, ("cause 1", "cause 2"))


def test_names_the_effect_of_a_group_that_responds(shop):
    assert verdict(cause=shop["ads"], effect=shop[["rain", "sales"]]).strongest.effect == "sales"


def test_a_control_explains_a_link_away(rng):
    series = PROCESSES["confounded"].draw(rng, 1, 1000)[0]
    assert verdict(cause=series["cause"], effect=series["effect"]).pvalue < 1e-6
    assert not verdict(**series).detected


@given(st.lists(st.floats(1e-9, 0.99), min_size=1, max_size=8))
def test_pooling_is_the_cauchy_combination(pvalues):
    weights = np.arange(1.0, len(pvalues) + 1)
    expected = stats.cauchy.sf(np.average(stats.cauchy.isf(pvalues), weights=weights))
    assert cauchy_combination(np.array(pvalues), weights) == pytest.approx(expected, rel=1e-5)


def test_gain_is_the_share_of_variance_explained_and_is_held_out(rng):
    x, noise = rng.standard_normal((2, 20_000))
    assert verdict(cause=x, effect=np.roll(x, 1) + noise).gain == pytest.approx(0.5, abs=0.02)
    assert np.mean([verdict(**series).gain for series in PROCESSES["white"].draw(rng, 40, 200)]) < 0


@given(st.floats(1e-6, 1e9), st.floats(-1e3, 1e3), st.sampled_from([-1, 1]))
def test_units_do_not_matter(scale, shift, sign):
    x, y = np.random.default_rng(1).standard_normal((2, 200))
    moved = verdict(cause=sign * scale * (x + shift), effect=scale * (y - shift))
    assert moved.pvalue == pytest.approx(verdict(cause=x, effect=y).pvalue, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "word", "switch"),
    [
        ("random-walks", "unit root", {"difference": False}),
        ("common-trend", "trend", {"trend": False}),
        ("common-week", "weekly", {"season": None}),
    ],
)
def test_each_adjustment_is_told_and_can_be_turned_off(rng, name, word, switch):
    series = PROCESSES[name].draw(rng, 1, 300)[0]
    assert word in " ".join(verdict(**series).steps)
    assert word not in " ".join(verdict(**series, **switch).steps)


@pytest.mark.parametrize(
    ("frequency", "rows", "names"),
    [
        ("h", 24 * 30, ["daily", "weekly"]),
        ("B", 200, ["weekly"]),
        ("D", 800, ["weekly", "yearly"]),
        ("W", 200, ["yearly"]),
        ("ME", 60, ["yearly"]),
        ("QS", 60, ["yearly"]),
        ("YS", 60, []),
    ],
)
def test_cycles_follow_the_dates(frequency, rows, names):
    assert [
        cycle.name for cycle in cycles_of(Clock.of(pd.date_range("2000", periods=rows, freq=frequency)), "auto")
    ] == names


def test_moving_average_equals_pandas(rng):
    series = np.concatenate([[0], rng.standard_normal(500)])
    expected = pd.Series(series).ewm(alpha=0.1, adjust=False).mean()
    assert moving_average(series, 0.9) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("cause", "is_link"), [("ads", True), ("rain", False)])
def test_the_caveat_that_applies_is_said(shop, cause, is_link):
    text = str(verdict(cause=shop[cause], effect=shop["sales"]))
    assert ("Predicting is not causing" in text, "does not show that there is none" in text) == (is_link, not is_link)


def test_scan_gives_each_pair_its_verdict_and_controls_the_discoveries(shop):
    pairs = scan(shop)
    assert len(pairs) == 6
    for pair in pairs.itertuples():
        assert pair.pvalue == pytest.approx(verdict(cause=shop[pair.cause], effect=shop[pair.effect]).pvalue)
    assert pairs["qvalue"].tolist() == pytest.approx(stats.false_discovery_control(pairs["pvalue"]))
    assert pairs.query("detected")[["cause", "effect", "kind", "lag"]].values.tolist() == [
        ["ads", "sales", "linear", 1]
    ]


def test_scan_is_the_same_however_it_is_split(shop):
    pieces = [Piece(effect, [cause]) for effect in shop for cause in shop if cause != effect]
    pd.testing.assert_frame_equal(
        merged([Scanner(shop).pairs_of(piece) for piece in reversed(pieces)], Scanner(shop)),
        scan(shop),
        check_exact=True,
    )


def test_scan_takes_controls(shop):
    pair = scan(shop, controls=["rain"]).iloc[0]
    assert pair.pvalue == pytest.approx(verdict(cause=shop.ads, effect=shop.sales, controls=shop.rain).pvalue)
    with pytest.raises(InputError, match="Did you mean 'rain'"):
        scan(shop, controls=["rian"])


@pytest.mark.parametrize("test", [verdict, partial(linear_test, lags=2), partial(charn_test, lags=2)])
def test_rare_events_that_never_meet_are_no_link(rng, test):
    pvalues = [test(cause=x, effect=y).pvalue for x, y in rng.poisson(0.03, (60, 2, 1000))]
    assert np.mean(np.array(pvalues) <= 0.05) <= 0.12


def test_a_control_may_act_late_and_through_a_curve(rng):
    runs = [
        verdict(cause=np.roll(z, 3) ** 2 + a, effect=np.roll(z, 4) ** 2 + b, controls=z)
        for z, a, b in rng.standard_normal((40, 3, 300))
    ]
    assert np.mean([run.detected for run in runs]) <= 0.15


def test_a_skewed_cause_can_be_linear(rng):
    runs = [verdict(cause=np.exp(a), effect=np.roll(np.exp(a), 1) + b) for a, b in rng.standard_normal((40, 2, 300))]
    assert np.mean([run.kind == "linear" for run in runs]) >= 0.75
