import pytest

from forecause import InputError, linear_test
from forecause.analysis import Analysis, run_analysis
from forecause.methods.registry import METHODS
from forecause.render.write_up import methods_paragraph
from forecause.tables.dataset import Dataset
from forecause.tables.prepare import Prepared


def analyse(table, **settings):
    analysis = Analysis.checked({"dataset": "d", "cause": "ads", "effect": "sales", **settings})
    return run_analysis("a", analysis, Prepared(table, table, [], Dataset(path="shop.csv")).to_dict())


def test_the_default_is_the_quick_methods_and_the_verdict_both_ways(shop):
    results = analyse(shop)["results"]
    assert set(results) == {*METHODS, "verdict-reverse", "cs-reverse"} - {"timeline", "spectral", "dh"}
    assert results["verdict-reverse"]["cause"] == ["sales"]


def test_a_default_test_that_cannot_run_is_skipped_with_its_reason(shop):
    assert "one effect" in analyse(shop, effect=["sales", "rain"])["skipped"]["cs"]
    with pytest.raises(InputError, match="one effect"):
        analyse(shop, effect=["sales", "rain"], tests=["cs"])


def test_options_change_one_test_and_keep_the_rest(shop):
    results = analyse(shop, lags=2, options={"linear": {"lags": 3}})["results"]
    assert (results["linear"]["lags"], results["charn"]["lags"], results["verdict"]["max_lag"]) == (3, 2, 2)


def test_the_other_tests_see_the_adjusted_series(shop):
    walks = (shop - shop.mean()).cumsum()
    for adjust, seen in ((True, walks.diff()[1:]), (False, walks)):
        found = analyse(walks, lags=2, adjust=adjust, tests=["verdict", "linear"])["results"]["linear"]
        assert found["statistic"] == pytest.approx(linear_test(cause=seen.ads, effect=seen.sales, lags=2).statistic)


def test_ignored_controls_are_owned_up_to(shop):
    assert "ignores them" in analyse(shop, controls="rain")["results"]["dp"]["warnings"][-1]


def test_the_methods_paragraph_says_what_each_test_used(shop):
    tests = {"verdict": {"controls": []}, "linear": {"cause": "walk", "lags": 1}}
    text = methods_paragraph(analyse(shop.assign(walk=shop["ads"].cumsum()[::-1].values), controls="rain", tests=tests))
    assert "helps to predict sales, in the sense" in text
    assert "We differenced walk" in text
    assert "Linear Granger test (walk → sales, given rain, lags 1, robust)" in text
