"""Scans of some causes or effects, the glance that spares most pairs the full test, and scans in several processes."""

from multiprocessing import active_children

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from forecause import InputError, response, scan
from forecause.methods.scans import direct
from forecause.methods.scans import scan as scans
from forecause.methods.scans.glance import Glance
from forecause.methods.scans.merge import qvalues_of
from forecause.methods.scans.scanner import Piece, Scanner
from forecause.methods.scoring.pair import Side
from forecause.numerics import processes

both_ways = pytest.mark.parametrize("is_direct", [False, True], ids=["pairwise", "direct"])


@pytest.fixture(scope="module")
def table():
    """a → b → y, and c → y in other units. d shows only beside e, which it all but equals."""
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.standard_normal((300, 13)), columns=[*"abcdefghijkl", "y"])
    table["b"] += table["a"].shift(1, fill_value=0)
    table["d"] = table["e"] + 0.3 * table["d"]
    table["y"] += (0.6 * table["b"] - 0.6 * table["c"]).shift(1, fill_value=0)
    table["l"] += (1.5 * table["d"] - 2.5 * table["e"]).shift(1, fill_value=0)
    return table.assign(c=1000 * table["c"])


def by_pair(pairs):
    return pairs.set_index(["cause", "effect"]).sort_index()


@both_ways
@pytest.mark.parametrize(
    "asked", [{"effects": "y"}, {"causes": ["a"]}, {"causes": ["a", "b"], "effects": ["b", "y"]}], ids=str
)
def test_some_pairs_keep_their_pvalues_and_get_their_own_rate(table, is_direct, asked):
    some, whole = by_pair(scan(table, **asked, direct=is_direct)), by_pair(scan(table, direct=is_direct))
    causes, effects = (np.atleast_1d(asked.get(role, table.columns)) for role in ("causes", "effects"))
    assert list(some.index) == sorted((x, y) for x in causes for y in effects if x != y)
    assert some["pvalue"].tolist() == whole.loc[some.index, "pvalue"].tolist()
    assert some["qvalue"].tolist() == pytest.approx(stats.false_discovery_control(some["pvalue"]))


@given(st.lists(st.floats(0, 1), min_size=1, max_size=30))
def test_qvalues_equal_scipys(pvalues):
    assert qvalues_of(np.array(pvalues)) == pytest.approx(stats.false_discovery_control(pvalues))


def test_a_targets_totals_are_the_responses_and_can_be_compared(table):
    pairs = scan(table, effects=["y"]).set_index("cause")
    total = response(cause=table["c"], effect=table["y"]).total
    assert pairs.loc["c", "total"] == pytest.approx(total)
    assert pairs.loc["c", "total_sd"] == pytest.approx(total * table["c"].std() / table["y"].std(), rel=0.02)
    assert pairs["total_sd"].notna().all()
    assert pairs.loc[~pairs["detected"], "delay"].isna().all()


def test_a_trend_does_not_swell_a_total_in_standard_deviations(table):
    plain, trending = (scan(table.assign(b=table["b"] + slope * table.index), "B", "Y") for slope in (0, 0.5))
    assert trending["total_sd"][0] == pytest.approx(plain["total_sd"][0], rel=0.25)


def test_a_direct_scan_says_which_few_carry_the_rest(table):
    pairs = scan(table, effects=["y"], direct=True)
    assert "b and c carry the rest" in scans.scan_to_dict(pairs)["summary"]
    assert pairs.set_index("cause").loc["a", "explained_by"] == "b"
    assert "the rest" not in scans.scan_to_dict(scan(table, ["a", "b"], "y", direct=True))["summary"]


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"effects": "yy"}, "no column 'yy' to take as effect. Did you mean 'y'"),
        ({"causes": "a", "controls": "a"}, "both cause and control"),
        ({"effects": "flat"}, "'flat' is constant"),
        ({"effects": "y", "causes": "y"}, "at least two columns"),
        ({"causes": []}, "list of causes is empty"),
        ({"cores": 0}, "cores must be"),
    ],
)
def test_what_cannot_be_asked_is_refused(table, asked, message):
    with pytest.raises(InputError, match=message):
        scan(table.assign(flat=1.0), **asked)


def test_a_repeat_of_the_target_is_what_is_left_out(table):
    pairs = scan(table[["a", "b"]].assign(twice=2 * table["b"]), effects="twice")
    assert pairs["cause"].tolist() == ["a"]


def test_a_glance_is_close_to_the_full_test(table):
    scanner = Scanner(table.assign(f=table["f"].mask(table.index % 40 == 20), y=table["y"].mask(table.index == 99)))
    models = {name: scanner.table.models(name, scanner.table.own(name))[0] for name in scanner.names}
    effect, (rows, _) = models.pop("y"), scanner.pairs_of(Piece("y", scanner.causes))
    full = {row["cause"]: row["pvalue"] for row in rows}
    quick = Glance(*models.values()).unlinked(Side.of(effect), 0.1, False)
    assert len(quick) >= 6
    assert not quick.keys() & {"a", "b", "c"}
    gaps = np.array([full[cause] - pvalue for cause, pvalue in quick.items()])
    assert (gaps.min() > -0.1, np.median(np.abs(gaps)) < 0.06) == (True, True)  # the full test is the more cautious


def test_a_direct_scan_finds_the_same_without_the_glance(table, monkeypatch):
    quick = by_pair(scan(table, direct=True))
    monkeypatch.setattr(direct, "FEWEST_GLANCED", 99)
    full = by_pair(scan(table, direct=True))
    assert full.loc[("d", "l"), "detected"]
    assert quick["detected"].equals(full["detected"])
    small = full["pvalue"] < 0.05
    assert quick.loc[small, "pvalue"].tolist() == pytest.approx(full.loc[small, "pvalue"].tolist())
    assert (quick["pvalue"] != full["pvalue"]).mean() > 0.5


@pytest.mark.parametrize("forks", sorted({False, processes.FORKS}))
@pytest.mark.parametrize(("asked", "pieces"), [({"direct": True}, 13), ({"effects": "y"}, 3)], ids=str)
def test_several_processes_give_the_same(table, monkeypatch, forks, asked, pieces):
    calls, alone = [], scan(table, **asked)
    monkeypatch.setattr(processes, "WORTH_A_PROCESS", 1e-6)
    monkeypatch.setattr(processes, "FORKS", forks)
    monkeypatch.setattr("forecause.methods.scans.scanner.CAUSES_IN_A_PIECE", 5)
    shared = scan(table, **asked, cores=2, progress=lambda *counts: calls.append((*counts, len(active_children()))))
    assert scans.scan_to_dict(shared) == scans.scan_to_dict(alone)
    assert calls == [(done + 1, pieces, 2) for done in range(pieces)]
