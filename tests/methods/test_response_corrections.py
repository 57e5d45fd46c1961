"""Each correction of the response, on a case that needs it: the response is clearly worse without it."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from made_up import as_panel
from scipy.signal import lfilter

from forecause import response, tuning
from forecause.methods.response import background, bands, design, fit, intervals, noise, panel, posterior, prior
from forecause.studies.cases.shared import SHARED

ROLES = ("cause", "effect")


def ar(rng, rows, memory):
    return lfilter([1], [1, -memory], rng.standard_normal(rows + 300))[300:]


def pair(x, weights, errors, **options):
    """The cause runs for longer than the record, so that the first rows have a past."""
    rows = len(errors)
    return {"cause": x[-rows:], "effect": lfilter(weights, [1], x)[-rows:] + errors, **options}


def recipe(name):
    return lambda rng: SHARED[name].draw(rng, 1, SHARED[name].length)[0]


def swings_follow_the_cause(rng):
    x = rng.standard_normal(400)
    return pair(x, [1], np.abs(x) ** 1.5 * rng.choice([-1, 1], 400))


def wandering(rng):
    return pair(ar(rng, 60, 1), [0], ar(rng, 40, 1))


def spike_and_tail(rng):
    return pair(ar(rng, 400, 0.3), [0, 0.6, *[0.05] * 8], ar(rng, 300, 0.6), horizon=24)


def faint_and_slow(rng):
    return pair(ar(rng, 300, 0), [0, *[0.04] * 25], ar(rng, 200, 0.3))


def steps_before_the_record(rng):
    return pair(np.repeat(rng.standard_normal(30), 20), 0.05 * 0.95 ** np.arange(400), 0.01 * ar(rng, 120, 0))


def many_controls(rng):
    controls = pd.DataFrame({f"z{number}": ar(rng, 100, 0.95) for number in range(12)})
    return pair(ar(rng, 100, 0.9), [0], ar(rng, 100, 0.9), controls=controls)


def real_spikes(rng):
    x = ar(rng, 200, 0)
    x[[40, 90, 150]] = 15
    return pair(x, [0, *[0.1] * 10], 0.05 * ar(rng, 200, 0))


def spikes_that_meet(rng):
    x = rng.standard_normal(300)
    x[[50, 140, 230]] = 40
    return pair(x, [0, 0, 1], 2 * rng.standard_normal(300))


def burst(rng):
    return pair(ar(rng, 300, 0.5), [0, 1], rng.standard_normal(300) * np.where(np.arange(300) < 100, 10, 1))


def heavy_tails(rng):
    return pair(ar(rng, 300, 0.5), [0, 1], rng.standard_t(1, 300), outliers=False)


def holes_in_the_cause(rng):
    series = pair(ar(rng, 300, 0), [0, 1], 0.02 * ar(rng, 300, 0))
    return series | {"cause": np.where(rng.random(300) < 0.1, np.nan, series["cause"])}


def weekly_counts(rng):
    days = pd.date_range("2021", periods=420)
    reported = np.where(days.day_of_week > 4, 0.5, 1.2)
    return {role: pd.Series(rng.poisson(500 * np.exp(0.05 * ar(rng, 420, 0.99)) * reported), days) for role in ROLES}


def sharing(background, slope=0.5):
    def draw(rng):
        x, errors = (ar(rng, 300, 0.5) + background(np.arange(300)) for _ in ROLES)
        return pair(x, [0, slope], errors)

    return draw


def fast_growth(rng):
    return {role: np.exp(0.03 * (np.arange(200) + ar(rng, 200, 0.5))) for role in ROLES}


def shared_shocks(rng):
    return as_panel(*(rng.standard_normal((2, 1, 40)) + 0.3 * rng.standard_normal((2, 10, 40))))


def units_that_differ(rng):
    x, errors = rng.standard_normal((2, 4, 100))
    return as_panel(x, np.roll(x, 1, axis=1) * rng.normal(1, 0.5, (4, 1)) + 0.3 * errors)


def five_causes(rng):
    return {"cause": pd.DataFrame(rng.standard_normal((100, 5))).add_prefix("x"), "effect": rng.standard_normal(100)}


def error(truth):
    return lambda found: abs(found.total - truth)


def width(found):
    return np.ptp(found.total_interval)


def overconfidence(truth):
    """The error, in widths of the interval."""
    return lambda found: error(truth)(found) / width(found)


def at_once(found):
    return abs(found.by_lag.estimate[0])


class Correction(NamedTuple):
    case: object
    off: list  # what to set, to switch it off
    loss: object  # of one response
    runs: int = 6


def nothing(*_, **__):
    return []


def no_start_up(self, _):
    return np.zeros((1, 1))


NEVER_LASTING = prior.SHARES | {"lasting": 1e-300, "inflow": 1e-300}
WITHOUT_LASTING = [(prior, "SHARES", NEVER_LASTING), (prior, "SHARES_OF_A_STOCK", NEVER_LASTING), (prior, "TAIL", 1)]
WITH_INTERVALS = intervals.with_intervals
CORRECTIONS = {
    "sandwich": Correction(
        swings_follow_the_cause,
        [(bands, "_meats", nothing)],
        lambda found: abs(at_once(found) - 1) / np.ptp(found.at_once_interval),
    ),
    "bias of the noise's memory": Correction(wandering, [(noise, "BIAS", 0)], overconfidence(0), 40),
    "tempering": Correction(spike_and_tail, [(posterior, "TEMPERING", 1)], overconfidence(1)),
    "vague draws": Correction(faint_and_slow, [(posterior, "VAGUE_SCALE", 1e-9)], overconfidence(1)),
    "start-up": Correction(steps_before_the_record, [(design.Design, "start_up", no_start_up)], error(1 - 0.95**21), 8),
    "noise that controls absorb": Correction(many_controls, [(fit, "MANY_COLUMNS", 1e9)], overconfidence(0), 12),
    "doubt of a replaced cause": Correction(real_spikes, [(background, "LARGEST_DOUBT", 0)], width),
    "outliers that meet": Correction(spikes_that_meet, [(background, "COINCIDENCE", 0)], error(1)),
    "local variance": Correction(burst, [(noise, "VARIANCE_PENALTY", 1e9)], width),
    "weight of wild rows": Correction(heavy_tails, [(noise, "APART", 1e9)], error(1)),
    "variance of imputed values": Correction(
        holes_in_the_cause, [(design.Design, "imputation_variance", lambda self, *_: np.zeros(len(self)))], width
    ),
    "scaled cycle": Correction(weekly_counts, [(background, "LONGEST_SCALED", 0)], at_once),
    "shared shift": Correction(recipe("shared-shift-linear"), [(tuning, "MOST_SHIFTS", 0)], error(0.5)),
    "shared growth": Correction(recipe("shared-growth"), [(tuning, "STEADY_GROWTH", 1)], overconfidence(0)),
    "shift and shift back": Correction(
        sharing(lambda t: 3 * (t // 100 == 1)), [(background, "pairwise", nothing)], error(0.5)
    ),
    "faint shift": Correction(
        sharing(lambda t: 1.5 * (t >= 150)), [(background, "_faint_shifts", nothing)], error(0.5), 24
    ),
    "excursion": Correction(recipe("shared-dip-linear"), [(background, "excursion", nothing)], error(0.5)),
    "noise that grows": Correction(
        fast_growth, [(background.PairBackground, "noise_scale", np.ones(200))], overconfidence(0)
    ),
    "lasting shapes": Correction(recipe("stock"), WITHOUT_LASTING, error(33)),
    "odds of a stock": Correction(recipe("weak-stock"), [(prior, "SHARES_OF_A_STOCK", prior.SHARES)], error(9.9), 12),
    "shared shocks": Correction(shared_shocks, [(fit, "_design_effect", lambda *_: 1)], error(0)),
    "sampling of units": Correction(
        units_that_differ, [(panel.Pooled, "sampling_errors", lambda *_: 0)], overconfidence(1)
    ),
    "number of causes": Correction(
        five_causes,
        [(intervals, "with_intervals", lambda each, alpha, _, *rest: WITH_INTERVALS(each, alpha, 1, *rest))],
        overconfidence(0),
        3,
    ),
}


@pytest.fixture
def _fresh_prior():
    yield
    prior.families.cache_clear()


@pytest.mark.usefixtures("_fresh_prior")
@pytest.mark.parametrize("name", CORRECTIONS)
def test_the_response_needs_it(name, rng, monkeypatch):
    case, off, loss, runs = CORRECTIONS[name]
    samples = [case(rng) for _ in range(runs)]
    kept = np.mean([loss(response(**sample)) for sample in samples])
    for setting in off:
        monkeypatch.setattr(*setting)
    prior.families.cache_clear()
    dropped = np.mean([loss(response(**sample)) for sample in samples])
    assert kept < 0.9 * dropped
