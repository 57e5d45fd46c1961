"""PT on the model that a search picks."""

import numpy as np
import pandas as pd
import plain
import pytest
from scipy import stats

from forecause import InputError, charn_test, select_model
from forecause.papers.dou import search
from forecause.papers.dou.candidates import candidates_of, terms_of
from forecause.papers.dou.terms import fixed_terms
from forecause.samples.sample import gather
from forecause.studies.cases.processes import PROCESSES


def g(values):
    return np.exp(-(values**2) / 2)


@pytest.fixture
def roles(rng):
    x, z, noise = rng.standard_normal((3, 200))
    y = 0.3 * np.roll(x, 2) + 0.8 * g(np.roll(z, 1)) + noise
    return {"cause": pd.Series(x, name="x"), "effect": pd.Series(y, name="y"), "controls": pd.Series(z, name="z")}


@pytest.mark.parametrize("criterion", ["aic", "aicc", "bic"])
@pytest.mark.parametrize("cause", [lambda x: x, np.sign], ids=["ordinary", "two-valued"])
def test_the_winner_is_the_best_of_select_model(roles, criterion, cause):
    roles["cause"] = cause(roles["cause"])
    ranking = select_model(**roles, lags=[1, 2, 4])
    best = ranking[ranking[criterion] < ranking[criterion].min() + 1e-8]
    result = charn_test(**roles, lags=[1, 2, 4], select=criterion, draws=19)
    assert (result.terms, result.lags) in zip(best["terms"], best["lags"], strict=True)
    assert (result.models, result.nobs) == (768, 196)
    assert ", ".join(result.terms) in str(result)


def test_the_naive_pvalue_is_pt_on_the_winner(roles):
    pair = {"cause": roles["cause"], "effect": roles["effect"], "own_terms": "linear", "cause_terms": "linear"}
    searched, given = (
        charn_test(**pair, lags=[2], select="aic", reference="sandwich", draws=99),
        charn_test(**pair, lags=2),
    )
    assert (searched.terms, searched.models) == (("y", "x"), 2)
    assert searched.statistic == pytest.approx(given.statistic)
    assert searched.naive_pvalue == pytest.approx(given.pvalue)
    assert searched.naive_pvalue < searched.pvalue == 0.01


def test_the_pvalue_equals_a_loop_of_searches(rng):
    x, noise = rng.standard_normal((2, 80))
    y = 0.35 * np.roll(x, 1) + noise
    sample = gather(x, y)
    candidates = candidates_of(sample, terms_of(sample, None, False), 2, fixed_terms(sample, True))
    (drawn,) = search.unlinked_effects(candidates, 39, np.random.default_rng(5))
    owns, causes = ([y], [y, g(y)]), [[], [x], [g(x)], [x, g(x)]]
    models = [(own, cause + gate, p) for own in owns for cause in causes for gate in ([], [g(y) * x]) for p in (1, 2)]

    def past(terms, lags):
        return plain.lag_matrix(np.column_stack(terms), lags)[2 - lags :]

    def aic(response, own, cause, lags):
        design = np.c_[np.ones(78), past(own + cause, lags)]
        return 78 * np.log(np.square(plain.residuals(response, design)).sum()) + 2 * design.shape[1]

    def smallness(response):
        own, cause, lags = min(models, key=lambda model: aic(response, *model))
        if not cause:
            return 1
        own, cause = np.c_[np.ones(78), past(own, lags)], past(cause, lags)
        first, rest = plain.residuals(response, own), plain.residuals(cause, own)
        second = plain.residuals(first, cause)
        weights = np.linalg.eigvals(np.linalg.solve(cause.T @ cause, rest.T @ rest)).real
        scale = (weights**2).sum() / weights.sum()
        return stats.chi2.sf(78 * (1 - second @ second / (first @ first)), weights.sum() / scale, scale=scale)

    expected = (1 + sum(smallness(response) <= smallness(y[2:]) for response in drawn.T)) / 40
    result = charn_test(cause=x, effect=y, lags=2, select="aic", standardize=False, draws=39, seed=5)
    assert 0.025 < expected < 1
    assert result.pvalue == expected


def test_paying_for_the_search_brings_false_alarms_down(rng):
    pairs = PROCESSES["shared-volatility"].draw(rng, 200, 150)
    results = [charn_test(**pair, lags=2, select="aic", draws=39, seed=run) for run, pair in enumerate(pairs)]
    assert np.mean([result.pvalue <= 0.05 for result in results]) <= 0.08
    assert np.mean([result.naive_pvalue <= 0.05 for result in results]) >= 0.11


def test_a_curved_link_is_found(rng):
    pairs = PROCESSES["absolute"].draw(rng, 30, 300)
    assert np.mean([charn_test(**pair, lags=2, select="aic", draws=39).pvalue <= 0.05 for pair in pairs]) > 0.6


def test_a_winner_without_the_cause_gives_no_evidence(rng):
    x, y = rng.standard_normal((2, 300))
    result = charn_test(cause=x, effect=y, lags=2, select="bic")
    assert (result.statistic, result.df, result.pvalue, result.naive_pvalue) == (0, 0, 1, 1)
    assert "which leaves out cause" in str(result)


def test_draws_follow_the_seed_and_not_the_batches(rng, monkeypatch):
    x, noise = rng.standard_normal((2, 200))
    options = {"cause": x, "effect": 0.2 * np.roll(x, 1) + noise, "lags": 2, "select": "aic", "draws": 499}
    whole = charn_test(**options)
    monkeypatch.setattr(search, "BATCH_CELLS", 10_000)
    assert charn_test(**options) == whole
    assert len({charn_test(**options, seed=seed).pvalue for seed in range(4)}) > 1


def test_a_season_is_in_every_model(rng):
    wave = np.tile([3.0, 0, -1, 0, -2, 1, -1], 40)
    x, y = rng.standard_normal((2, 280)) + np.array([wave, np.roll(wave, 1)])
    assert charn_test(cause=x, effect=y, lags=2, select="aic", draws=99).pvalue == 0.01
    assert charn_test(cause=x, effect=y, lags=2, select="aic", draws=99, season=7).pvalue > 0.05


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"select": "AIK"}, "select cannot be 'AIK'"),
        ({"select": False}, "select cannot be False"),
        ({"variance": "arch"}, "Leave out variance, or select"),
        ({"select": None, "gate_order": ["y", "x", "z"]}, "Give select too"),
        ({"select": None, "lags": [1, 2]}, "lags must be a whole number"),
        ({"lags": 15, "draws": 100_000}, "past the limit of about 20 seconds"),
        ({"effect": np.random.default_rng(1).random((200, 2))}, "takes one effect"),
    ],
)
def test_what_a_search_cannot_do_is_refused(roles, options, message):
    with pytest.raises(InputError, match=message):
        charn_test(**roles | {"lags": 2, "select": "aic"} | options)
