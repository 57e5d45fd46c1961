import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from forecause import InputError, plot, timeline
from forecause.methods.timeline.search import Search
from forecause.methods.timeline.stretches import stretches

ROWS = np.arange(400)
DAYS = pd.date_range("2020-01-01", periods=400)


def driven(rng, slope, noise=1, lag=1):
    a, b = rng.standard_normal((2, 400))
    x = lfilter([1], [1, -0.5], a)
    y = lfilter([1], [1, -0.4], slope * np.roll(x, lag) + noise * b)
    return {"cause": pd.Series(x, DAYS, name="x"), "effect": pd.Series(y, DAYS, name="y")}


def test_the_search_is_the_plain_formula(rng):
    terms, errors, shares = rng.standard_normal((2, 62)), rng.standard_normal(62), np.array([1, 0.4])
    search, link, change = Search(terms, shares, np.ones(2), 12), [], []
    usual = np.mean(errors**2)
    for first, end in zip(*stretches(21, 4, 21), strict=True):  # in bins of three rows
        inside = (3 * first <= np.arange(62)) & (np.arange(62) < 3 * end)
        for term, share in zip(terms, shares, strict=True):
            a, e = term[inside], errors[inside]
            link.append((a @ e) ** 2 / (a @ a) / max(np.mean(e**2), usual) + 2 * np.log(share * len(a) / 62))
            b, f = term[~inside], errors[~inside]
            if len(b) >= 12:
                variance = max(np.mean(e**2), usual) / (a @ a) + max(np.mean(f**2), usual) / (b @ b)
                price = -2 * np.log(share * min(len(a), len(b)) / 62)
                change.append((a @ e / (a @ a) - b @ f / (b @ b)) ** 2 / variance - price)
    found = search.change(errors[:, None]).merits
    assert search.link(errors[:, None]).merits.flatten() == pytest.approx(link, abs=1e-3)
    assert found[found > -1e6] == pytest.approx(change, abs=1e-3)


@pytest.mark.parametrize("kind", [Search.link, Search.change])
def test_a_draw_reaches_a_merit_just_if_its_best_stretch_does(rng, kind):
    search = Search(rng.standard_normal((30, 500)), rng.random(30), np.ones(30), 20)
    scores = kind(search, rng.standard_normal((500, 40)))
    best = scores.merits.max(axis=(0, 1))
    assert scores.reach(np.median(best)).tolist() == (best > np.median(best)).tolist()


def test_a_stretch_is_dated_and_sized_in_the_datas_units(rng):
    series = driven(rng, -1.0 * ((ROWS >= 150) & (ROWS < 280)), lag=2)
    series["cause"].iloc[40:70] = np.nan
    found = timeline(cause=10 * series["cause"], effect=1000 * series["effect"], draws=199)
    assert (found.pvalue, found.change_pvalue, found.lag) == (0.005, 0.005, 2)
    assert np.abs((pd.DatetimeIndex(found.stretch) - DAYS[[150, 279]]).days).max() <= 15
    assert found.slope == pytest.approx(-100, rel=0.25)
    assert "less y 2 days later" in found.summary
    assert found.to_dict()["stretch"][0] == str(found.stretch[0].date())
    assert "Strongest stretch" in plot(found).axes[0].get_legend_handles_labels()[1]


def test_a_link_that_changes_sign_is_found_and_followed(rng):
    found = timeline(**driven(rng, np.where(ROWS < 200, 0.5, -0.5)), draws=199)
    assert max(found.pvalue, found.change_pvalue) <= 0.01
    quarter = len(found.course.times) // 4
    assert found.course.low[quarter] > 0 > found.course.high[-quarter]


def test_a_steady_link_seldom_changes_though_the_variance_does(rng):
    results = [timeline(**driven(rng, 0.6, np.where(ROWS < 200, 1, 3)), draws=39) for _ in range(40)]
    assert all(result.detected for result in results)
    assert sum(result.change_pvalue <= 0.05 for result in results) <= 5
    assert sum(np.all((result.course.low < 0.6) & (result.course.high > 0.6)) for result in results) >= 35


def test_no_link_is_seldom_found(rng):
    assert sum(timeline(**driven(rng, 0), draws=39).detected for _ in range(40)) <= 5


def test_a_control_explains_a_link_away(rng):
    z, a, b = rng.standard_normal((3, 400))
    series = {"cause": np.roll(z, 1) + a, "effect": np.roll(z, 2) + b, "draws": 199}
    assert timeline(**series).span is None
    assert timeline(**series).pvalue <= 0.01 < timeline(**series, controls=z).pvalue


def test_the_seed_decides_the_draws(rng):
    series = driven(rng, 0)
    assert timeline(**series, seed=1) == timeline(**series, seed=1) != timeline(**series, seed=2)


def test_what_it_cannot_take_is_refused(shop):
    panel = shop.set_axis(pd.MultiIndex.from_product([range(4), range(50)]))
    with pytest.raises(InputError, match="is a panel"):
        timeline(cause=panel["ads"], effect=panel["sales"])
    with pytest.raises(InputError, match="one effect"):
        timeline(cause=shop["ads"], effect=shop[["sales", "rain"]])
    with pytest.raises(InputError, match="shortest must be"):
        timeline(cause=shop["ads"], effect=shop["sales"], shortest=150)


def test_rare_events_that_are_unrelated_have_no_stretch(rng):
    found = [timeline(cause=x, effect=y, draws=39) for x, y in rng.poisson(0.05, (25, 2, 300))]
    assert sum(each.detected for each in found) <= 4


def test_every_lag_up_to_a_cycle_is_tried(rng):
    x, noise = rng.standard_normal((2, 200))
    months = pd.date_range("1990", periods=200, freq="MS")
    assert timeline(cause=pd.Series(x, months), effect=pd.Series(np.roll(x, 9) + noise, months), draws=39).lag == 9
