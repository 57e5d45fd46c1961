import re

import pandas as pd
import pytest

from forecause import __version__, load_result, scan
from forecause.analysis.entries import Analysis, Scan
from forecause.analysis.run import run_analysis, scan_document
from forecause.files import PACKAGE, WORKFLOW
from forecause.methods.registry import METHODS
from forecause.reading.dataset import Dataset
from forecause.reading.prepare import Prepared, prepare
from forecause.render.paragraph import main_paragraph, other_paragraphs
from forecause.render.references import library
from forecause.render.report import report
from forecause.render.write_up import steps_taken


@pytest.fixture
def analysed(shop, tmp_path):
    def run(table=shop, dataset=None, **settings):
        table.to_csv(path := tmp_path / "shop.csv")
        analysis = Analysis.checked({"dataset": "d", "cause": "ads", "effect": "sales", **settings})
        data = prepare(Dataset.of_files([path], dataset or {}), [path], analysis.columns).to_dict()
        return run_analysis("a", analysis, data)

    return run


@pytest.mark.parametrize("name", METHODS)
def test_each_method_has_a_paragraph_that_cites_what_it_lists(analysed, shop, name):
    if "series" in METHODS[name].takes:
        document = analysed(tests=name)
    else:
        document = analysed(pd.concat({"a": shop, "b": shop**2}, names=["town"]), {"unit": "town"}, tests=name)
    paragraph = main_paragraph(document)
    assert all(part in paragraph.text for part in ("daily observations of ads and sales", f"Forecause {__version__}"))
    assert not re.search(r"None|[{}]| [,.]", paragraph.text)
    years = set(re.findall(r"[a-z.] \(?((?:19|20)\d\d)[);]", paragraph.text))
    assert years == {reference.year for reference in paragraph.references} != set()
    assert paragraph.bibtex.count("@") == len(paragraph.references)


@pytest.mark.parametrize(
    ("test", "words"),
    [
        ({"linear": {"lags": 3, "robust": False}}, ["lags 1 to 3", "classical F test", "3 and 190", "specified by us"]),
        ({"linear": {}}, ["lags 1 to 5", "HC2", "fixed by the rule"]),
        (
            {"bwz": {"lags": 2, "cause_lags": 3}},
            ["2 past values of sales", "3 past values of ads"],
        ),
        ({"bai": {"variance": "bootstrap", "draws": 50, "seed": 7, "offset": 9}}, ["50 draws (seed 7)", "l = 9"]),
        ({"charn": {"cause_terms": ["gauss"], "intercept": False}}, ["added g(v) for v = ads", "model had the terms"]),
        ({"charn": {"select": "bic", "lags": [2, 4], "draws": 99}}, ["P = 2 and 4", "BIC", "adjusted for the choice"]),
        ({"spectral": {"periods": [7, 2.5]}}, ["were 2.5 and 7 observations"]),
        ({"cs": {"degree": 2, "form": "log", "surrogates": 19}}, ["powers up to 2", "logarithms", "19 draws"]),
    ],
)
def test_a_paragraph_states_the_options(analysed, test, words):
    text = main_paragraph(analysed(tests=test)).text
    assert [part for part in words if part not in text] == []


def test_a_test_that_follows_a_search_is_described_with_its_options(analysed):
    document = analysed(tests={"selection": {"lags": 2, "gate_order": ["ads", "sales"]}, "charn": {"draws": 99}})
    assert "in the order ads, sales" in other_paragraphs(document)["charn"].text


def test_the_preparation_is_told_in_plain_words(analysed):
    dataset = {"frequency": "weekly", "aggregate": {"ads": "sum", "sales": "mean"}, "transform": ["sales=log"]}
    text = main_paragraph(analysed(dataset=dataset, tests="dp")).text
    assert "We converted ads to weekly values, by taking the sum in each period." in text
    assert "We took the natural logarithm of sales." in text


def test_a_step_is_told_with_its_own_direction(analysed, shop):
    document = analysed(shop.cumsum(), tests=["verdict", "dp"])
    assert sum("unit root" in step for step in steps_taken(document)) == 1
    document["results"]["verdict-reverse"]["steps"] = ["Differenced rain."]
    assert "Differenced rain." not in steps_taken(document)
    assert "Differenced rain." in report({"a": document}, {}, {}).partition("the other way round")[2]


def test_references_read_as_text_and_each_is_cited():
    assert str(library()["diks2006"]) == (
        "Diks, C. and Panchenko, V. (2006). A new statistic and practical guidelines for nonparametric Granger "
        "causality testing. Journal of Economic Dynamics and Control 30(9–10), 1647–1669. "
        "doi:10.1016/j.jedc.2005.08.008."
    )
    assert not any(re.search(r"[\\{}$]", str(reference)) for reference in library().values())
    texts = "".join(file.read_text(encoding="utf-8") for file in (PACKAGE / "render/templates/methods").rglob("*.txt"))
    assert set(re.findall(r'citet?\("(\w+)"', texts)) == set(library())


def test_a_scans_paragraph_names_every_series_in_the_fields_terms(rng):
    walks = pd.DataFrame(rng.standard_normal((120, 15)).cumsum(axis=0)).add_prefix("series ")
    data = Prepared(walks, walks, [], Dataset(path="walks.csv")).to_dict()
    text = main_paragraph(scan_document("s", Scan(dataset="d", max_lag=2), data, scan(walks, max_lag=2))).text
    assert "We did not reject a unit root in series" in text
    assert all(name in text.partition("ordered pairs")[2] for name in walks)
    assert not re.search(r"\d more|wander|swings|wild", text)


@pytest.mark.parametrize(
    ("folder", "words"), [("format-1/default", "sandwich variances"), ("format-2/holed", "one by one")]
)
def test_an_earlier_verdict_keeps_its_own_paragraph(folder, words):
    text = main_paragraph(load_result(WORKFLOW / "tests/stored" / folder / "result.json")).text
    assert words in text
    assert "distributed-lag" not in text
