import io
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest
from matplotlib.patches import FancyBboxPatch
from overflow import overflow

from forecause import InputError, plot, scan
from forecause.cli.handlers.outputs import Outputs
from forecause.cli.handlers.scan import scan_file
from forecause.methods.scans.scan import scan_to_dict
from forecause.render.drawings.scan import scan_figure
from forecause.render.drawings.style import image
from forecause.render.graph import graphml, scan_graph
from forecause.render.listings.formats import as_csv

NAME = 'R&D <"x">'


@pytest.fixture
def table(shop, rng):
    """ads → sales → stock, which falls."""
    return shop.rename(columns={"rain": NAME}).assign(stock=500 * rng.standard_normal(200) - np.roll(shop["sales"], 2))


@pytest.fixture
def command(table, tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    table.to_csv(tmp_path / "shop.csv")

    def run(report=None, graph=None, **settings):
        scan_file([tmp_path / "shop.csv"], {}, settings, Outputs(report=report, graph=graph))
        return capsys.readouterr().out

    return run


def stored(names, links):
    """A scan in the form of the first release, which had no signs."""
    pairs = [
        {"cause": a, "effect": b, "pvalue": 0.5, "qvalue": 0.5, "detected": False, "kind": None, "lag": None}
        | ({"pvalue": 1e-4, "qvalue": 1e-3, "detected": True, "kind": "variance", "lag": 2} if (a, b) in links else {})
        for a, b in permutations(names, 2)
    ]
    return {"method": "scan", "columns": names, "alpha": 0.05, "pairs": pairs}


def texts(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def test_graphml_holds_every_series_and_what_is_known_of_each_link(table):
    pairs = scan(table, direct=True)
    graph = nx.read_graphml(io.BytesIO(graphml(scan_to_dict(pairs))))
    assert list(graph) == ["ads", "sales", NAME, "stock"]
    assert dict(graph.edges) == dict(scan_graph(pairs).edges)
    assert [(a, b, link["kind"], link["lag"], link["sign"]) for a, b, link in graph.edges(data=True)] == [
        ("ads", "sales", "linear", 1, 1),
        ("sales", "stock", "linear", 2, -1),
    ]
    with pytest.raises(InputError, match="Only a scan"):
        scan_graph(table)


def test_arrows_are_marked_with_lag_and_sign(table):
    figure = plot(scan(table, direct=True))
    assert texts(figure) == ["ads", "sales", "stock", "1 (+)", "2 (−)"]
    assert figure.axes[0].get_xlabel() == f"No link found: {NAME}"
    assert [text.get_text() for text in figure.legends[0].texts] == ["Positive (+)", "Negative (−)", "Linear"]
    assert texts(scan_figure([stored(["a", "b"], {("a", "b")})])) == ["a", "b", "lag 2"]


@pytest.mark.parametrize("shape", ["star", "couples"])
def test_thirty_series_do_not_overlap(shape):
    names = [f"A long name {k}" for k in range(30)]
    links = {(names[0 if shape == "star" else k - 1], names[k]) for k in range(1, 30, 1 if shape == "star" else 2)}
    patches = plot(stored(names, links)).axes[0].patches
    boxes = [patch.get_bbox() for patch in patches if isinstance(patch, FancyBboxPatch)]
    assert len(boxes) == 30
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


@pytest.mark.parametrize(("count", "linked"), [(31, 31), (4, 0)])
def test_too_many_series_or_no_links_give_the_matrix(count, linked):
    names = [f"s{k}" for k in range(count)]
    assert plot(stored(names, {(names[0], name) for name in names[1:linked]})).axes[0].get_ylabel() == "Cause"


def test_the_matrix_takes_an_effect_that_was_left_out():
    result = stored(list("abc"), set())
    result["pairs"] = [pair for pair in result["pairs"] if pair["effect"] != "b"]
    assert plot(result).axes[0].collections[0].get_array().mask[:, 1].all()


@pytest.mark.parametrize(("form", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_the_same_scan_gives_the_same_image(form, start):
    result = stored(list("abc"), {("a", "b"), ("b", "a"), ("b", "c")})
    content = image(scan_figure([result]), form)
    assert content.startswith(start)
    assert content == image(scan_figure([result]), form)


def test_terminal_and_report_list_the_links_and_fold_the_rest(command, tmp_path):
    said = command(tmp_path / "scan.html", tmp_path / "links.graphml", direct=True)
    assert all(part in said for part in ("linear (−), lag 2", "explained by sales", "3 of the 12 pairs"))
    assert "none found" not in said
    shown, explained, rest, *_ = (tmp_path / "scan.html").read_text(encoding="utf-8").split("<details>")
    assert "linear (−), lag 2" in shown
    assert "explained by sales" in explained
    assert (rest.count("none found"), NAME in rest) == (9, False)
    assert len(nx.read_graphml(tmp_path / "links.graphml").edges) == 2


def test_with_no_link_the_terminal_shows_the_nearest(command):
    assert command(columns=["ads", NAME]).count("none found") == 2


def test_a_graph_of_no_known_form_is_refused(command, tmp_path):
    with pytest.raises(InputError, match=r"\.graphml"):
        command(graph=tmp_path / "shop.csv")


def test_a_list_of_names_is_one_cell():
    assert as_csv([{"given": ["a", "b"]}]) == "given\na; b\n"


def test_a_name_is_broken_at_spaces_only():
    names = ["industrial_production_index", "year-on-year change in consumer prices"]
    labels = texts(plot(stored(names, {tuple(names)})))[:2]
    assert [label.split() for label in labels] == [name.split() for name in names]
    assert "\n" in labels[1]


def test_a_link_within_a_row_has_no_arrowhead_and_a_hidden_driver_has_a_box():
    result = stored(list("abc"), {("a", "b")}) | {"direct": True, "factors": [dict.fromkeys("abc", 0.8)]}
    for pair in result["pairs"]:
        pair |= {"same_row": -0.4, "same_row_qvalue": 0.001 if "a" not in (pair["cause"], pair["effect"]) else 0.9}
    figure = scan_figure([result])
    assert texts(figure) == ["a", "b", "c", "lag 2", "−0.40", "Hidden driver"]
    styles = [
        type(patch.get_arrowstyle()).__name__ for patch in figure.axes[0].patches if hasattr(patch, "get_arrowstyle")
    ]
    assert (styles.count("Curve"), styles.count("CurveFilledB")) == (2, 1 + 3)


def test_one_target_gets_a_ranked_figure(table):
    pairs = scan(table, effects="stock")
    figure = plot(pairs)
    evidence, totals, _ = figure.axes
    assert [label.get_text() for label in evidence.get_yticklabels()] == pairs["cause"].tolist()
    assert [line.get_xdata()[1] for line in totals.lines[:3]] == pairs["total_sd"].tolist()
    assert not overflow(figure)


def test_some_causes_of_some_effects_get_a_matrix_of_just_those(shop):
    axes = plot(scan(shop, causes=["rain"], effects=["ads", "sales"], alpha=1e-6)).axes[0]
    assert [[tick.get_text() for tick in ticks] for ticks in (axes.get_yticklabels(), axes.get_xticklabels())] == [
        ["rain"],
        ["ads", "sales"],
    ]
