import csv
import io
import re
import warnings

import pandas as pd
import pytest

from forecause import InputError, causality_function, charn_test, plot, scan, verdict
from forecause.analysis.documents import figure_names, problem_document
from forecause.analysis.entries import Analysis
from forecause.analysis.run import run_analysis
from forecause.reading.dataset import Dataset
from forecause.reading.prepare import Prepared
from forecause.render.drawings.plot import figure_named
from forecause.render.drawings.series import series_figure
from forecause.render.listings.formats import as_csv, as_latex, as_markdown
from forecause.render.paragraph import methods_paragraph
from forecause.render.report import report


def test_csv_cannot_run_in_a_spreadsheet():
    cells = ["=cmd()", "+x", "-2+3", "@SUM(A1)", "-0.5", "-1e-05", "a,b", ""]
    found = next(csv.DictReader(io.StringIO(as_csv([dict(zip("abcdefgh", cells, strict=True))]))))
    assert list(found.values()) == ["'=cmd()", "'+x", "'-2+3", "'@SUM(A1)", "-0.5", "-1e-05", "a,b", ""]


def test_latex_and_markdown_keep_text_as_text():
    table = [{"β": r"\input{x} 5% & $_|<i>"}]
    assert r"\textbackslash{}input\{x\} 5\% \& \$\_\textbar{}\textless{}i\textgreater{} \\" in as_latex(table)
    assert r"$\beta$ \\" in as_latex(table)
    assert as_markdown(table).splitlines()[2] == r"| \\input{x} 5% \& \$\_\|\<i\> |"


@pytest.mark.parametrize("name", [r"_札幌$\frac{$", "long " * 60], ids=["underscore, Japanese and TeX", "long"])
def test_figures_show_any_name(shop, name):
    shop = shop.rename(columns={"ads": name})
    roles = {"cause": shop[name], "effect": shop["sales"]}
    for result in (verdict(**roles), charn_test(**roles, lags=1), causality_function(**roles), scan(shop)):
        figure = plot(result)
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # a missing glyph, or a layout that collapsed
            figure.savefig(io.BytesIO(), dpi=40)
        assert any(name[:9] in text.get_text() for text in figure.findobj(lambda artist: hasattr(artist, "get_text")))


@pytest.mark.parametrize("thing", [None, [1, 2], {"method": "mine"}, pd.DataFrame({"x": [1]})])
def test_plot_refuses_what_is_no_result(thing):
    with pytest.raises(InputError, match="plot takes the result"):
        plot(thing)


def analysed(table, dataset=None, **settings):
    data = Prepared(table, table, [], Dataset(path="shops.csv", **dataset or {})).to_dict()
    return run_analysis("a", Analysis(dataset="d", cause="ads", effect="sales", tests=["verdict"], **settings), data)


def test_a_panel_shows_each_units_slope_in_order(shop):
    document = analysed(pd.concat({name: shop[50 * k : 50 * (k + 1)] for k, name in enumerate("abcd")}))
    drawn = {name: figure_named("a", name, {"a": document}) for name in figure_names(document)}
    slopes = {unit["unit"]: unit["slope"] for unit in document["results"]["verdict"]["unit_slopes"]}
    units = drawn["verdict"].subfigs[0].axes[-1]
    assert [label.get_text() for label in units.get_xticklabels()] == sorted(slopes, key=slopes.get)
    assert "in 4 units" in methods_paragraph(document)


def test_holes_leave_the_cross_correlations_as_they_were(rng):
    x, noise = rng.standard_normal((2, 4000))
    table = pd.DataFrame({"x": x, "y": x + noise}).mask(rng.random((4000, 2)) < 0.2).drop(range(100, 600))
    heights = [bar[1, 1] for bar in series_figure(table).axes[2].collections[0].get_segments()]
    assert max(heights) == pytest.approx(0.5**0.5, abs=0.04)


def test_the_report_has_contents_and_tells_the_users_transforms(shop):
    document = analysed(shop, {"transform": ["log", "diff"], "where": {"town": "Ely"}}, known="rain")
    page = report({"a": document}, {}, {})
    done = page[page.rindex("What was done to the data") : page.rindex("Methods, for a")]
    assert "Took the natural logarithm and then the first difference of ads and sales." in done
    assert "Kept the rows where town is Ely." in done
    links = re.findall(r'href="#(.*?)">(.*?)</a>', page[page.index("<nav") : page.index("</nav>")])
    assert len(links) == 6
    assert all(f'id="{anchor}">{title}' in page for anchor, title in links)


def test_a_transform_is_told_under_any_spelling_that_the_reader_takes(shop):
    assert "We took the natural logarithm of ads." in methods_paragraph(
        analysed(shop, {"transform": {"ＡＤＳ": ["log"]}})
    )


def test_report_is_in_order_and_escapes_names(shop):
    name = "<script>alert(1)</script>"
    shop = shop.rename(columns={"ads": name})
    data = Prepared(shop, shop, ["A note on the file."], Dataset(path="<img>.csv")).to_dict()
    document = run_analysis("a", Analysis(dataset="d", cause=name, effect="sales", title="<u>"), data)
    page = report({"a": document, "b": problem_document("input", "<svg> is absent")}, {}, {})
    assert not any(tag in page for tag in ("<script", "<img>", "<u>", "<svg>"))
    parts = ["is absent", "A note on the file.", "the other way round", "Other tests", "Methods, for a", "Liu, Y."]
    assert sorted(parts, key=page.rindex) == parts
    assert page.rindex(parts[0]) < page.index("<dt>How much") < page.rindex(parts[1])
