"""The report of a user's analysis, as a colleague first sees it."""

import re

import pytest
from statsmodels.tsa.stattools import grangercausalitytests

from forecause.analysis.entries import Analysis
from forecause.analysis.run import run_analysis
from forecause.reading.dataset import Dataset
from forecause.reading.prepare import Prepared
from forecause.render.drawings.plot import figure_named
from forecause.render.report import report


def analysed(table, **settings):
    analysis = Analysis.checked({"dataset": "d", "cause": "ads", "effect": "sales", **settings})
    return run_analysis("a", analysis, Prepared(table, table, [], Dataset(path="shop.csv")).to_dict())


def unfolded(page):
    innermost = re.compile(r"<details><summary>([^<]*)</summary>(?:(?!<details>).)*?</details>", re.DOTALL)
    while innermost.search(page):
        page = innermost.sub(r"\1", page)
    return page.partition("<body>")[2]


def test_it_leads_with_one_answer_and_its_figure_and_folds_the_rest(shop):
    document = analysed(shop)
    page = unfolded(report({"a": document}, {("a", name): b"" for name in ("verdict", "verdict-reverse", "series")}))
    assert (page.count('class="finding'), page.count("<img"), page.count("<table")) == (1, 1, 1)
    assert page.index('class="finding') < page.index("<img") < page.index("A check, the other way round")
    assert len(re.sub("<[^>]*>", " ", page).split()) < 600


def test_the_f_of_adjusted_series_has_that_of_the_given_ones_beside_it(shop):
    shop = shop.cumsum()
    document = analysed(shop, tests={"verdict": None, "linear": {"lags": 2, "robust": False}})
    linear = document["results"]["linear"]
    statistic = grangercausalitytests(shop[["sales", "ads"]], [2])[2][0]["ssr_ftest"][0]
    assert linear["as_given"]["statistic"] == pytest.approx(statistic)
    [row] = re.findall("<tr><td[^>]*>Linear Granger test.*", unfolded(report({"a": document}, {})))
    assert f"{linear['statistic']:.3f}" in row
    assert f"adjusted. As given, and as on the command line: {statistic:.3f} on 198 rows" in row


def test_the_cross_correlations_are_of_the_effect_with_each_cause(shop):
    document = analysed(shop[["ads", "rain", "sales"]], cause=["ads", "rain"], tests=["linear"])
    titles = [axes.get_title("left") for axes in figure_named("a", "series", {"a": document}).axes]
    assert titles[3:] == ["sales (t) with ads (t − lag)", "sales (t) with rain (t − lag)"]
