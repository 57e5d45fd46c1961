import pandas as pd
import pytest

from forecause import InputError, charn_test, linear_test
from forecause.analysis.documents import table_names
from forecause.analysis.entries import Analysis, Scan
from forecause.analysis.run import run_analysis
from forecause.methods.registry import METHODS
from forecause.reading.dataset import Dataset
from forecause.reading.prepare import Prepared
from forecause.render.listings.results import own_table
from forecause.render.paragraph import methods_paragraph


def analyse(table, **settings):
    analysis = Analysis.checked({"dataset": "d", "cause": "ads", "effect": "sales", **settings})
    return run_analysis("a", analysis, Prepared(table, table, [], Dataset(path="shop.csv")).to_dict())


def test_the_default_is_the_quick_methods_and_the_verdict_both_ways(shop):
    document = analyse(shop)
    results = document["results"]
    assert not document["skipped"]
    assert set(results) == {*METHODS, "verdict-reverse", "cs-reverse"} - {
        "response",
        "robustness",
        "forecast",
        "backtest",
        "timeline",
        "spectral",
        "dh",
    }
    assert results["charn"]["select"] == "aic"
    assert results["verdict-reverse"]["cause"] == ["sales"]


def test_a_default_test_that_cannot_run_is_skipped_with_its_reason(shop):
    assert "one effect" in analyse(shop, effect=["sales", "rain"])["skipped"]["cs"]
    with pytest.raises(InputError, match="one effect"):
        analyse(shop, effect=["sales", "rain"], tests=["cs"])


def test_options_change_one_test_and_keep_the_rest(shop):
    results = analyse(shop, lags=2, options={"linear": {"lags": 3}, "spectral": {}})["results"]
    assert (results["linear"]["lags"], results["spectral"]["lags"], results["verdict"]["max_lag"]) == (3, 2, 2)


def test_pt_beside_a_selection_tests_the_model_that_it_picks(shop):
    results = analyse(shop, tests={"selection": {"lags": [2, 3]}, "charn": {"draws": 99}})["results"]
    best = results["selection"]["leading"][0]
    assert (results["charn"]["terms"], results["charn"]["lags"]) == (best["terms"], best["lags"])


@pytest.mark.parametrize("options", [{"select": None}, {"cause_terms": ["gauss"]}, {"variance": "arch"}])
def test_pt_keeps_a_model_that_the_user_set(shop, options):
    found = analyse(shop, lags=2, tests={"selection": None, "charn": options})["results"]["charn"]
    assert found == charn_test(cause=shop["ads"], effect=shop["sales"], lags=2, **options).to_dict()


def test_pt_says_when_it_could_not_search(shop):
    results = analyse(shop, effect=["sales", "rain"], lags=1)["results"]
    assert "not the one that a search picks" in results["charn"]["warnings"][-1]


def test_a_panel_gets_its_tests_and_one_line_on_the_rest(shop):
    panel = shop.set_axis(pd.MultiIndex.from_product([list("abcde"), range(40)]))
    document = analyse(panel)
    assert set(document["results"]) == {"verdict", "verdict-reverse", "dh"}
    assert [label.startswith("stationarity, linear") for label in document["skipped"]] == [True]
    with pytest.raises(InputError, match="is a panel"):
        analyse(panel, tests=["timeline"])


def test_a_scan_checks_the_verdicts_options():
    assert Scan.checked({"dataset": "d", "max_lag": 3}).options["max_lag"] == 3
    with pytest.raises(InputError, match="alpha must be"):
        Scan.checked({"dataset": "d", "alpha": 2})


def test_the_other_tests_see_the_adjusted_series(shop, rng):
    walks = pd.DataFrame(rng.standard_normal(shop.shape).cumsum(axis=0), shop.index, shop.columns)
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
    assert "walk helps to predict sales (conditional on the past of rain) by a linear Granger" in text


def test_an_analysis_has_a_table_of_its_tests_and_one_for_each_that_says_more(shop):
    document = analyse(shop, tests={"verdict": None, "dp": None, "spectral": {"periods": [3, 7, 9]}})
    tables = {name: own_table(document, name) for name in table_names(document)}
    assert {name: len(rows) for name, rows in tables.items()} == {"table": 4, "table-verdict": 2, "table-spectral": 3}
    assert [row["pvalue"] for row in tables["table"]] == [each["pvalue"] for each in document["results"].values()]
    assert tables["table-verdict"][0]["slope"] == document["results"]["verdict"]["slope"]
