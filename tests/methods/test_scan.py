import dataclasses
import inspect
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter

from forecause import InputError, scan, verdict
from forecause.methods.scans.merge import merged
from forecause.methods.scans.scan import scan_to_dict
from forecause.methods.scans.scanner import Scanner
from forecause.model.frame import Choices

CHAIN = {("a", "b"), ("b", "c"), ("a", "d")}
both_ways = pytest.mark.parametrize("direct", [False, True], ids=["pairwise", "direct"])


def noise(rng, rows, names):
    return pd.DataFrame(rng.standard_normal((rows, len(names))), columns=list(names))


def before(series, lag=1):
    return series.shift(lag, fill_value=0)


def chain(rng, rows=400):
    """a → b → c, and a → d later, so that a → c and b → d show too. e is unrelated."""
    table = noise(rng, rows, "abcde")
    table["b"] += before(table["a"])
    table["c"] -= before(table["b"])
    table["d"] += before(table["a"], 2)
    return table


def panel(rng, units=8, rows=50):
    return pd.concat({f"unit {k}": chain(rng, rows) * (k + 1) + 10 * k for k in range(units)})


def links(pairs, below=0.005):
    """At a stricter bar than a scan's own, which lets a false link through in one table of a few."""
    found = pairs[pairs["qvalue"] < below]
    return set(zip(found["cause"], found["effect"], strict=True))


def row(pairs, cause, effect):
    return pairs.set_index(["cause", "effect"]).loc[cause, effect]


def assert_verdicts(table, pairs, **roles):
    for pair in pairs.itertuples():
        alone = verdict(cause=table[pair.cause], effect=table[pair.effect], **roles)
        assert pair.pvalue == pytest.approx(alone.pvalue, rel=1e-6)
        if pair.detected:
            assert (pair.kind, pair.lag, pair.nobs) == (alone.kind, alone.lag, alone.nobs)


def test_links_through_a_third_series_go_away_and_name_it(rng):
    table = chain(rng)
    pairwise, pairs = scan(table), scan(table, direct=True)
    assert links(pairwise) >= CHAIN | {("a", "c"), ("b", "d")}
    assert links(pairs) == CHAIN
    assert [row(pairs, *pair)["explained_by"] for pair in ("ac", "bd")] == ["b", "a"]
    assert "b" in row(pairs, "a", "c")["given"]
    assert row(pairs, "a", "c")["pairwise_pvalue"] == row(pairwise, "a", "c")["pvalue"]
    assert row(pairs, "b", "c")[["kind", "lag", "sign"]].tolist() == ["linear", 1, -1]
    assert pairs["qvalue"].tolist() == pytest.approx(stats.false_discovery_control(pairs["pvalue"]))


def test_the_explainer_is_not_just_the_strongest_cause(rng):
    table = chain(rng, 600)
    table["c"] += 2 * before(table["e"])
    pair = row(scan(table, direct=True), "a", "c")
    assert (pair["given"][:2], pair["explained_by"]) == (("e", "b"), "b")


def test_a_driver_that_acts_by_a_curve_or_on_the_spread_is_given(rng):
    table = noise(rng, 1000, "abcd")
    table["b"] = 0.4 * table["b"] + before(table["a"])
    table["c"] += 1.5 * before(table["a"], 2).abs()
    table["d"] *= 0.3 + before(table["a"], 2).abs()
    pairs = scan(table, direct=True)
    assert links(pairs) == {("a", "b"), ("a", "c"), ("a", "d")}
    assert [row(pairs, "a", effect)["kind"] for effect in "cd"] == ["nonlinear", "variance"]
    assert [row(pairs, "b", effect)["explained_by"] for effect in "cd"] == ["a", "a"]


def test_a_cause_that_acts_only_through_another_is_found(rng):
    table = noise(rng, 400, "abc")
    table["c"] += before(table["a"] * (1 + 0.6 * table["b"]))
    assert links(scan(table, direct=True)) == {("a", "c"), ("b", "c")}


def test_more_series_than_rows_allow(rng):
    table = chain(rng, 90).join(noise(rng, 90, [f"x{k}" for k in range(20)]))
    pairs = scan(table, direct=True, max_lag=4)  # 100 lagged columns
    assert links(pairs) == CHAIN
    assert pairs["given"].map(len).max() <= 3


def test_shared_shocks_alone_make_no_links(rng):
    tables = (noise(rng, 150, "abcde").add(rng.standard_normal(150), axis=0).ewm(alpha=0.5).mean() for _ in range(12))
    assert 0.01 < (pd.concat(scan(table, direct=True) for table in tables)["pvalue"] < 0.05).mean() < 0.09


def test_each_pair_uses_the_rows_that_it_has(rng):
    table = chain(rng)[list("abce")]
    table.loc[:149, "e"] = np.nan
    table.loc[rng.choice(400, 20), "b"] = np.nan
    pairs = scan(table)
    assert_verdicts(table, pairs)
    assert row(pairs, "a", "e")["nobs"] < 250 < 390 < row(pairs, "a", "c")["nobs"]
    assert "holes in b" in pairs.attrs["warnings"][0]


@pytest.mark.parametrize("holes", [slice(None, None, 4), slice(0, 700)], ids=["scattered", "late start"])
def test_a_cause_does_not_stand_in_for_the_holes_of_a_given_series(rng, holes):
    table = chain(rng, 2000)[list("abc")]
    table.iloc[holes, 1] = np.nan
    pairs = scan(table, direct=True)
    assert links(pairs) == {("a", "b"), ("b", "c")}
    assert row(pairs, "a", "c")["nobs"] <= 1500


def test_a_series_that_lacks_most_rows_is_not_said_to_be_given(rng):
    table = chain(rng)[list("abc")]
    table.loc[:299, "b"] = np.nan
    assert row(scan(table, direct=True), "a", "c")[["detected", "given"]].tolist() == [True, ()]


@both_ways
def test_series_that_never_meet_are_left_out_with_a_note(rng, direct):
    table = chain(rng)[list("abe")]
    table.loc[200:, "b"] = table.loc[:200, "e"] = np.nan
    pairs = scan(table, direct=direct)
    assert len(pairs) == 4
    assert "2 pairs were left out: b → e and e → b" in pairs.attrs["warnings"][-1]


@both_ways
def test_useless_columns_are_left_out_with_a_note(rng, direct):
    table = chain(rng, 150)[list("abc")]
    extras = {"U.S. Flat": 3.0, "twin": 2 * table["a"] + 1, "counter": np.arange(150), "empty": np.nan}
    pairs = scan(table.assign(**extras), direct=direct)
    pd.testing.assert_frame_equal(pairs, scan(table, direct=direct))
    notes = [
        "'U.S. Flat' (it is constant",
        "'twin' (it is the same series as 'a'",
        "'counter' (it is an exact",
        "'empty'",
    ]
    assert all(note in pairs.attrs["warnings"][0] for note in notes)
    with pytest.raises(InputError, match=r"at least two columns.*is constant"):
        scan(table[["a"]].assign(flat=1), direct=direct)


@pytest.mark.parametrize("parts", ["a", "ae"])
def test_nothing_is_a_direct_cause_of_a_formula(rng, parts):
    table = chain(rng, 200).assign(formula=lambda table: table[list(parts)].sum(axis=1).shift(2))
    pairs = scan(table, direct=True)
    assert "formula" not in set(pairs["effect"])
    assert "'formula' is an exact function of the past" in pairs.attrs["warnings"][-1]


def test_series_that_had_the_same_step_share_a_line(rng):
    steps = scan(noise(rng, 200, "abc").add(np.arange(200) / 50, axis=0)).attrs["steps"]
    assert [step.partition(". ")[0] for step in steps if "trend" in step] == [
        "Allowed for a linear trend in a, b and c"
    ]


def test_a_panel(rng):
    table = panel(rng)[list("abc")].drop(("unit 2", 20))
    table.loc["unit 0", "c"] = np.nan
    pairwise, pairs = scan(table), scan(table, direct=True)
    assert_verdicts(table, pairwise)
    assert links(pairwise) - links(pairs) == {("a", "c")}
    assert row(pairs, "a", "c")["explained_by"] == "b"
    assert row(pairs, "b", "a")["pvalue"] == row(pairwise, "b", "a")["pvalue"]  # with nothing given, as the verdict
    assert pairs.attrs["units"] == 8
    assert "c (1 of 8)" in pairs.attrs["warnings"][0]


def test_a_panel_with_an_event_that_some_units_never_have(rng):
    table = panel(rng)[list("ab")].assign(strike=1.0 * (rng.random(400) < 0.2), region=np.arange(400) // 50)
    table.loc["unit 1", "strike"] = 0
    pairs = scan(table, known=["strike"])
    assert_verdicts(table, pairs, known=table["strike"])
    assert "'region' (no unit will do" in pairs.attrs["warnings"][0]


@both_ways
def test_a_series_that_is_known_ahead_makes_no_link(rng, direct):
    table = noise(rng, 400, "ab").assign(holiday=1.0 * (rng.random(400) < 0.15))
    table["a"] += 2 * table["holiday"].shift(-1, fill_value=0)
    table["b"] += 2 * table["holiday"]
    assert links(scan(table[["a", "b"]], direct=direct)) == {("a", "b")}
    pairs = scan(table, known=["holiday"], direct=direct)
    assert (len(pairs), links(pairs)) == (2, set())
    if not direct:
        assert_verdicts(table, pairs, known=table["holiday"])


def test_a_direct_scan_is_the_same_however_it_is_split(rng):
    table = chain(rng, 200)
    table.loc[:30, "b"] = table.loc[100, "a"] = np.nan
    whole, split = (
        scan(table, direct=True),
        merged(
            [Scanner(table, direct=True).pairs_of(each) for each in reversed(Scanner(table).pieces())],
            Scanner(table, direct=True),
        ),
    )
    assert scan_to_dict(split) == scan_to_dict(whole)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"known": "rian"}, "no column 'rian' to take as known ahead. Did you mean 'rain'"),
        ({"known": "rain", "controls": "rain"}, "both control and known"),
        ({"direct": "no"}, "direct must be True or False"),
        ({"max_lag": 150}, "a verdict up to lag 150"),
    ],
)
def test_bad_options(shop, options, message):
    with pytest.raises(InputError, match=message):
        scan(shop, **options)


@pytest.mark.parametrize("function", [scan, verdict])
def test_the_public_signatures_spell_out_the_one_set_of_choices(function):
    spelt = {name: (each.annotation, each.default) for name, each in inspect.signature(function).parameters.items()}
    for field in dataclasses.fields(Choices):
        assert spelt[field.name] == (field.type, field.default)


def test_released_options_work_and_a_misspelt_one_is_named(shop):
    seen = []
    options = {"max_lag": 2, "season": None, "trend": False, "difference": False, "alpha": 0.1, "seed": 1}
    pairs = scan(shop, controls=(), progress=lambda *count: seen.append(count), **options)
    assert (pairs.attrs["max_lag"], pairs.attrs["alpha"], seen[-1]) == (2, 0.1, (3, 3))
    with pytest.raises(TypeError, match=r"scan\(\) got an unexpected keyword argument 'max_lags'"):
        scan(shop, max_lags=2)


def test_the_command_imports_nothing_slow_that_it_can_do_without(shop, tmp_path):
    shop.to_csv(tmp_path / "shop.csv")
    code = """
import atexit, sys
from forecause.cli import main
atexit.register(lambda: print({"matplotlib", "networkx", "numba"} & sys.modules.keys()))
main(["scan", sys.argv[1], "--direct"])
"""
    done = subprocess.run(
        [sys.executable, "-c", code, tmp_path / "shop.csv"], capture_output=True, text=True, check=True
    )
    assert done.stdout.endswith("set()\n")


def followers(rng, factors, rows=400):
    """Twelve series that follow some AR(0.7) factors, and links from s0 to s1 and from s2 to s3."""
    shocks = 0.7 * rng.standard_normal((rows, 12))
    shocks[1:, [1, 3]] += 0.45 * shocks[:-1, [0, 2]]
    drivers = lfilter([1], [1, -0.7], rng.standard_normal((rows, factors)), axis=0)
    values = lfilter([1], [1, -0.2], shocks, axis=0) + drivers @ rng.uniform(0.7, 1.5, (factors, 12))
    return pd.DataFrame(values, columns=[f"s{k}" for k in range(12)])


@pytest.mark.parametrize("factors", [1, 2])
def test_a_hidden_driver_is_found_and_allowed_for(rng, factors):
    pairs = scan(followers(rng, factors), direct=True)
    assert 1 <= len(pairs.attrs["factors"]) <= factors
    assert links(pairs) == {("s0", "s1"), ("s2", "s3")}
    assert row(pairs, "s0", "s1")["total"] == pytest.approx(0.45, abs=0.25)
    assert "a hidden driver" in set(pairs["explained_by"].dropna())
    assert "hidden driver" in " ".join(pairs.attrs["steps"])
    assert (pairs["same_row_qvalue"] < 0.01).sum() <= 2


def test_a_pairwise_scan_warns_of_it(rng):
    assert "A direct scan allows for that" in " ".join(scan(followers(rng, 1, 150).iloc[:, 4:]).attrs["warnings"])


@pytest.mark.parametrize("at_once", [0, 1])
def test_a_column_that_drives_all_the_others_stays_a_cause(rng, at_once):
    table = noise(rng, 300, "abcdefghi")
    table[list("bcdefghi")] = table[list("bcdefghi")].add(before(table["a"]) + at_once * table["a"], axis=0)
    pairs = scan(table, direct=True)
    assert (pairs.attrs["factors"], links(pairs)) == ([], {("a", effect) for effect in "bcdefghi"})


def test_links_within_a_row_are_partial_correlations(rng):
    table = noise(rng, 1500, "abcd")
    table["b"] += 0.8 * table["a"]
    table["c"] -= 0.8 * table["b"]
    precision = np.linalg.inv(table.corr())
    plain = pd.DataFrame(-precision / np.sqrt(np.outer(*[precision.diagonal()] * 2)), table.columns, table.columns)
    for pairs, expected, linked in ((scan(table, direct=True), plain, 4), (scan(table), table.corr(), 6)):
        found = pairs.pivot(index="cause", columns="effect", values="same_row")
        assert found.stack().dropna().to_dict() == pytest.approx(found.T.stack().dropna().to_dict())
        assert (found - expected).abs().max(axis=None) < 0.02
        assert (pairs["same_row_qvalue"] < 0.001).sum() == linked


def test_few_rows_for_many_series_still_give_the_same_row(rng):
    table = noise(rng, 60, [f"x{k}" for k in range(18)])
    table["x1"] += 1.5 * table["x0"]
    pairs = scan(table, direct=True, max_lag=2)
    assert set(pairs.loc[pairs["same_row_qvalue"] < 0.01, "cause"]) == {"x0", "x1"}


def test_a_slow_link_gets_the_verdicts_delay_and_total(rng):
    table = noise(rng, 400, "abc")
    table["b"] += lfilter(np.r_[np.zeros(10), np.full(9, 0.25)], 1, table["a"])
    link, response = row(scan(table), "a", "b"), verdict(cause=table["a"], effect=table["b"]).response
    assert (link["delay"], link["total"]) == (response.delay, pytest.approx(response.total))
    assert (link["delay"], link["total"]) == (pytest.approx(14, abs=2), pytest.approx(2.25, abs=0.6))
    assert "over a window" in link["term"]


def test_a_direct_link_through_a_product_is_confirmed_by_the_verdict(rng):
    table = noise(rng, 400, "abc")
    table["c"] += before(table["a"] * (1 + 0.6 * table["b"]))
    assert row(scan(table, direct=True), "b", "c")["term"] == "product of b and a at lag 1"
    assert verdict(cause=table["b"], effect=table["c"], controls=table["a"]).pvalue < 1e-6
