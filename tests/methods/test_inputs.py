"""What every test of causality does with good, awkward and bad input."""

import dataclasses
import json
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecause import InputError
from forecause.methods.registry import METHODS

OPTIONS = {name: {"lags": 2} for name in ("linear", "charn", "selection", "spectral")} | {"cs": {"surrogates": 19}}
OPTIONS["backtest"] = {"horizon": 2, "start": 0.9}
ALL = {
    name: partial(method.function, **OPTIONS.get(name, {}))
    for name, method in METHODS.items()
    if "cause" in method.parameters and name != "dh"  # which takes only panels
}
ALL["searched"] = partial(ALL["charn"], select="aic", draws=19)
every_method = pytest.mark.parametrize("test", ALL.values(), ids=ALL)
NEED_A_WHOLE_STRETCH = ("cs",)
every_regression = pytest.mark.parametrize(
    "test", [ALL[name] for name in ("verdict", "response", "linear", "charn", "searched", "selection")]
)


def put(table, value, row=50):
    table = table.astype(object)
    table.iloc[row, 0] = value
    return table


def numbers(result):
    fields = json.dumps(result.to_dict())  # robustness holds a verdict, with warnings of its own
    return json.loads(fields, object_hook=lambda each: each | {"warnings": None})


@every_method
def test_result_is_frozen_and_states_itself(test, shop):
    shop = shop.rename(columns={"ads": "<b>ads"})
    result = test(cause=shop["<b>ads"], effect=shop["sales"])
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["effect"] == ["sales"]
    assert "<b>ads" in str(result)
    assert "&lt;b&gt;ads" in result._repr_html_()
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.nobs = 1
    with pytest.raises(TypeError):
        test(shop["<b>ads"], shop["sales"])


@every_method
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t.assign(sales=3.0), "'sales' is constant"),
        (lambda t: t.assign(ads=2 * t.sales + 1), "same series"),
        (lambda t: put(t, "twelve"), "'ads' holds 'twelve' at 2021-02-20"),
        (lambda t: put(t, np.inf), "'ads' holds inf at 2021-02-20"),
        (lambda t: pd.concat([t, t.iloc[[7]] + 1]), "two rows for 2021-01-08"),
        (lambda t: t.head(9), r"There are 9 usable rows.*at least \d+"),
        (lambda t: t.assign(ads=np.nan), "'ads' holds no numbers"),
        (lambda t: t.set_axis(t.index.strftime("%d/%m/%Y")), "index holds text"),
    ],
)
def test_bad_input_is_named(test, shop, spoil, message):
    table = spoil(shop)
    with pytest.raises(InputError, match=message):
        test(cause=table["ads"], effect=table["sales"])


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: put(t, np.nan), "'ads' has no value at 2021-02-20.*interpolate.*longest"),
        (lambda t: put(t, None).reset_index(drop=True), "no value at data row 51"),
        (lambda t: t.drop(t.index[50:53]), "gap of 3 row.*2021-02-19.*interpolate"),
        (lambda t: put(t, np.nan).reset_index(drop=True).dropna(), "gap of 1 row"),
    ],
)
def test_holes_are_skipped_and_counted_or_else_named(name, shop, spoil, message):
    table = spoil(shop)
    if name not in NEED_A_WHOLE_STRETCH:
        assert "rows were skipped" in " ".join(ALL[name](cause=table["ads"], effect=table["sales"]).warnings)
    else:
        with pytest.raises(InputError, match=message):
            ALL[name](cause=table["ads"], effect=table["sales"])


@pytest.mark.parametrize("name", ALL)
def test_a_constant_cause_is_refused_or_else_adds_nothing(name, shop):
    data = {"cause": 0 * shop["ads"], "effect": shop["sales"]}
    if name == "forecast":
        found = ALL[name](**data)
        assert "ads is constant" in " ".join(found.warnings)
        np.testing.assert_allclose(found.path.forecast, found.path.without)
    else:
        with pytest.raises(InputError, match="'ads' is constant"):
            ALL[name](**data)


@every_method
def test_a_column_has_one_role(test, shop):
    with pytest.raises(InputError, match="'sales' is both cause and effect"):
        test(cause=shop[["ads", "sales"]], effect=shop["sales"])


@pytest.mark.parametrize("name", [name for name in ALL if name not in ("forecast", "backtest")])  # whose ends differ
def test_series_are_aligned_by_time_or_refused(name, shop):
    test = ALL[name]
    expected = numbers(test(cause=shop["ads"][5:-3], effect=shop["sales"][5:-3]))
    aligned = test(cause=shop["ads"][5:], effect=shop["sales"][:-3][::-1])
    assert numbers(aligned) == expected
    assert "aligned by time" in " ".join(aligned.warnings)
    counted = shop.reset_index()
    with pytest.raises(InputError, match="different indexes"):
        test(cause=counted["ads"][1:], effect=counted["sales"][:-1])
    with pytest.raises(InputError, match="differ in length"):
        test(cause=shop["ads"].to_numpy()[1:], effect=shop["sales"].to_numpy())


@every_method
def test_newest_first_and_blank_ends_change_nothing(test, shop):
    padded = shop.reindex(pd.date_range("2020-12-29", periods=206))[::-1]
    result = test(cause=padded["ads"], effect=padded["sales"])
    assert numbers(result) == numbers(test(cause=shop["ads"], effect=shop["sales"]))
    assert "6 rows with blanks" in " ".join(result.warnings)


@every_method
def test_weekends_and_holidays_are_no_holes(test, shop):
    days = pd.bdate_range("2021-01-04", periods=240)
    trading = shop.set_axis(days.delete([20, 90, 91])[:200])
    assert "3 absent days were taken as holidays" in str(test(cause=trading["ads"], effect=trading["sales"]))


def test_a_long_closure_is_a_hole(shop):
    closed = shop.set_axis(pd.bdate_range("2021-01-04", periods=240).delete(range(90, 105))[:200])
    with pytest.raises(InputError, match="gap of 15"):
        ALL["cs"](cause=closed["ads"], effect=closed["sales"])


@every_regression
@pytest.mark.parametrize(
    "effect",
    [lambda x: 3 * np.roll(x, 1) + 2, lambda x: np.sin(np.arange(200)), lambda x: np.arange(200.0)],
    ids=["copy", "wave", "counter"],
)
def test_an_exact_function_of_the_past_is_refused(test, rng, effect):
    x = rng.standard_normal(200)
    with pytest.raises(InputError, match="exact function"):
        test(cause=x, effect=effect(x))


@every_regression
@pytest.mark.parametrize("role", ["cause", "effect"])
def test_spikes_are_refused(test, rng, role):
    series = {"cause": rng.standard_normal(200), "effect": rng.standard_normal(200), role: np.eye(200)[[40, 90]].sum(0)}
    with pytest.raises(InputError, match="is 0 in all but 2"):
        test(**series)


@pytest.mark.parametrize("name", ["linear", "charn", "bai", "bwz", "dp"])
@pytest.mark.parametrize("lags", [0, -1, 1.5, True, "2", 10**9])
def test_bad_lags_are_refused(name, lags, shop):
    with pytest.raises(InputError, match="lags must be a whole number"):
        ALL[name](cause=shop["ads"], effect=shop["sales"], lags=lags)


@pytest.mark.parametrize("name", ["linear", "charn", "bwz", "dp", "cs"])
def test_random_walks_are_warned_of(name, rng):
    x, y = rng.standard_normal((2, 200)).cumsum(axis=1)
    assert "unit root" in " ".join(ALL[name](cause=x, effect=y).warnings)


SHAPES = {
    "normal": lambda r, n: r.standard_normal(n),
    "binary": lambda r, n: r.random(n) < 0.3,
    "counts": lambda r, n: r.poisson(0.2, n),
    "step": lambda r, n: np.arange(n) > n / 2,
    "alternating": lambda r, n: np.arange(n) % 2,
    "dead end": lambda r, n: r.standard_normal(n) * (np.arange(n) < 6),
    "growth": lambda r, n: np.exp(r.random(n).cumsum() / 3),
    "outlier": lambda r, n: r.standard_normal(n) + 1e9 * (np.arange(n) == n // 3),
    "tiny": lambda r, n: 1e-90 * r.standard_normal(n),
    "huge": lambda r, n: 1e90 * r.standard_normal(n),
}


@every_method
@pytest.mark.filterwarnings("error")
@given(st.integers(0, 10**6), st.sampled_from([4, 15, 25, 31, 45, 85, 150]), *[st.sampled_from(list(SHAPES))] * 2)
def test_odd_series_give_a_result_or_an_input_error(test, seed, rows, cause, effect):
    rng = np.random.default_rng(seed)
    try:
        result = test(cause=SHAPES[cause](rng, rows), effect=SHAPES[effect](rng, rows)).to_dict()
    except InputError:
        return
    json.dumps(result, allow_nan=False)
    assert 0 <= result.get("pvalue", 0) <= 1


@pytest.mark.parametrize(
    "index", [pd.to_timedelta(range(200), "s"), pd.Index(range(1800, 2000))], ids=["spans", "years"]
)
def test_other_kinds_of_time_are_sorted_aligned_and_checked(shop, index):
    test, table = ALL["linear"], shop.set_axis(index)
    expected = test(cause=shop["ads"][1:].to_numpy(), effect=shop["sales"][1:].to_numpy()).statistic
    assert test(cause=table["ads"][::-1], effect=table["sales"][1:]).statistic == expected
    holed = table.drop(index[40:60])
    assert "22 of 198 rows were skipped" in str(test(cause=holed["ads"], effect=holed["sales"]))


def test_markets_may_keep_different_holidays(shop):
    table = shop.set_axis(pd.bdate_range("2021-01-04", periods=200))
    result = ALL["linear"](cause=table["ads"].drop(table.index[20]), effect=table["sales"].drop(table.index[70]))
    assert result.nobs == 196
    assert "2 absent days were taken as holidays" in str(result)


def test_a_word_is_no_switch(shop):
    with pytest.raises(InputError, match="trend must be True or False"):
        ALL["verdict"](cause=shop["ads"], effect=shop["sales"], controls=[], trend="no")
