import html
import json
import re
from pathlib import Path

import pandas as pd
import pytest
from overflow import overflow
from running import forecause, products, times

from forecause import load_result
from forecause.files import WORKFLOW
from forecause.papers.catalogue import catalogue
from forecause.papers.presentation import figure_named

SMALL = Path(__file__).with_name("small.yaml")


def scorecard(folder):
    return pd.read_csv(folder / "results/scorecard.csv", keep_default_na=False)


def test_missing_data_stops_nothing_else_and_is_tried_again(tmp_path, request):
    status, said = forecause(["run", SMALL], tmp_path)
    assert status == 0, said
    for text in (said, (tmp_path / "results/report.html").read_text(encoding="utf-8")):
        assert "nhk_news_covid19_prefectures_daily_data.csv could not be had" in text
        assert "FORECAUSE_DATA_MIRROR" in text
    made = products(tmp_path)
    assert {"figures/okabe1994/figure-7.3.png", "results/dou2021/table-1.tex"} <= made.keys()
    assert "results/dou2021/table-2.csv" not in made
    assert "figures/okabe1994/figure-7.4.png" in made
    assert set(scorecard(tmp_path).query("status == 'not-run'")["paper"]) == {"dou2021"}
    assert "Not rebuilt: 10 of 17 analyses" in said
    check_sapporo(tmp_path, said)

    mirror = request.getfixturevalue("mirror")
    status, said = forecause(["run", SMALL], tmp_path, FORECAUSE_DATA_MIRROR=mirror, FORECAUSE_STRICT=1)
    assert status == 0, said
    check_whole_reproduction(tmp_path)
    agree = (scorecard(tmp_path).query("paper == 'bai2017'")["status"] == "reproduced").tolist()
    assert f"  {sum(agree)} of its {len(agree)} printed numbers reproduce.\n" in said
    assert "conclusion on COVID-19 does not hold" in said
    assert said.endswith(f"The report is {tmp_path / 'results/report.html'}\n")

    before = times(tmp_path)
    assert "Nothing to be done" in forecause(["run", SMALL], tmp_path, FORECAUSE_DATA_MIRROR=mirror)[1]
    assert times(tmp_path) == before

    status, said = forecause(["run", SMALL, "--", "--report", "own.html"], tmp_path, FORECAUSE_DATA_MIRROR=mirror)
    assert status == 0, said
    check_snakemakes_report((tmp_path / "own.html").read_text(encoding="utf-8"))


def check_snakemakes_report(page):
    entries, categories = (
        json.loads(re.search(rf"var {name} = ({{.*}});", page)[1]) for name in ("results", "categories")
    )
    for name, paper in catalogue().items():
        for kind, items in (("Figures", paper.figures), ("Tables", paper.tables)):
            listed = {Path(path).stem: path for path in categories[paper.title.partition(":")[0]][kind] if name in path}
            assert listed.keys() == items.keys()
            assert all(item.caption in html.unescape(entries[listed[key]]["caption"]) for key, item in items.items())


def check_whole_reproduction(folder):
    made = products(folder)
    assert {name for name in made if name.endswith(".png")} == {
        str(path.relative_to(WORKFLOW))
        for folder in made
        if folder.startswith("figures/")
        for path in (WORKFLOW / folder).parent.glob("*.png")
    }
    assert sum(name.endswith(".tex") and "beyond" not in name for name in made) == 11
    scores = scorecard(folder)
    assert set(scores["status"]) == {"reproduced", "explained", "differs"}
    assert scores.query("status != 'reproduced'")["note"].all()

    # The expected values are from an independent implementation.
    results = load_result(folder / "results/dou-model-10/result.json")["results"]
    assert results["pt-as-printed"]["statistic"] == pytest.approx(14.5144, abs=5e-5)
    assert results["pt"]["statistic"] == pytest.approx(48.78, abs=5e-3)
    assert results["pt"]["pvalues"]["sandwich"] == pytest.approx(0.015, abs=5e-4)
    selection = results["selection"]
    assert (selection["models"], selection["compared"]["rank"]) == (2048, 224)
    assert selection["leading"][0]["aic"] == pytest.approx(490.662, abs=5e-4)
    selection = load_result(folder / "results/dou-model-11/result.json")["results"]["selection"]
    assert (selection["models"], selection["compared"]["rank_aicc"]) == (3584, 1)
    assert selection["leading"][0]["aic"] == pytest.approx(632.992, abs=5e-4)
    assert results["pt-selected"]["terms"] == results["selection"]["leading"][0]["terms"]
    assert results["pt-selected"]["naive_pvalue"] < results["pt-selected"]["pvalue"] < 0.05
    panel = load_result(folder / "results/beyond+panel/result.json")["results"]["verdict"]
    units = {unit["unit"] for unit in panel["unit_slopes"]}
    assert (len(units), "Tokyo" in units) == (46, False)
    page = made["results/report.html"].decode()
    assert "conclusion on COVID-19 does not hold" in page
    opening = page.partition('<section id="dou2021">')[0]
    assert "in 5 of 6 stricter tests, and in 0 of 3 stricter tests on the ministry&#39;s counts" in opening
    assert (opening.count("<img"), opening.partition("<img")[0].count("p = ")) == (1, 0)
    assert "extract" not in page.partition("<h3>The data")[2]
    assert "bundled with Forecause was used" not in page
    assert page.partition('<section id="beyond">')[2].count("<img") == 8

    documents = {path.parent.name: load_result(path) for path in folder.glob("results/*/result.json")}
    drawn = {path: figure_named(path.parent.name, path.stem, documents) for path in folder.glob("figures/*/*.png")}
    assert {path: sides for path, figure in drawn.items() if (sides := overflow(figure))} == {}


def check_sapporo(folder, said):
    """The expected rates are from an independent implementation, and from the paper."""
    scores = scorecard(folder).query("item in ('table-7.1', 'table-7.2')")
    assert scores["status"].value_counts().to_dict() == {"reproduced": 9, "explained": 12, "differs": 3}
    variance = scores[scores["quantity"].str.endswith("(V)")]
    assert variance["reproduced"].astype(float).round(3).tolist() == [0.767, 0.791, 0.895, 0.907, 0.698, 0.907]
    assert variance["other_reading"].astype(float).round(3).tolist() == [0.86, 0.674, 0.872, 1, 0.953, 0.907]
    together = scorecard(folder).query("quantity.str.startswith('Sunspots, Rain, Temperature')")
    assert together["status"].tolist() == ["differs", "reproduced"]
    table = pd.read_csv(folder / "results/okabe1994/table-7.1.csv", index_col="Series")
    assert table.loc["Sunspots, Temperature", ["(S)", "(S) 1821", "(S) printed"]].tolist() == ["S", "NS", "NS"]
    assert "computed on the sunspots of 1821 to 1920" in said
    page = (folder / "results/report.html").read_text(encoding="utf-8")
    assert "2 of its verdicts on stationarity turn over: those on sunspots with temperature" in page
    assert "the extract that is bundled with Forecause was used" in page
    assert "on the years that it names this pair does not" in page  # the caption of Figure 7.5
    assert not load_result(folder / "results/sunspots-temperature/result.json")["results"]["s-arctan"]["stationary"]
    provenance = page.partition('<section id="provenance">')[2]
    for words in (
        "bundled extract",
        "output/STATION_47412_VIEW_1.json",
        "Dou, X. (2021)",
        "arXiv:1703.01102",
        "Journal 134, 1–28",
    ):
        assert words in provenance


def test_strict_mode_fails_and_spares_a_committed_figure(tmp_path):
    figure = tmp_path / "figures/dou2021/figure-1.png"
    figure.parent.mkdir(parents=True)
    figure.write_bytes(b"committed")
    command = ["run", "--"]
    status, said = forecause([*command, "results/dou-joint/result.json"], tmp_path, FORECAUSE_STRICT=1)
    assert status != 0
    assert "could not be had" in said
    assert "RuleException" not in said
    status, said = forecause([*command, "--force", "figures/dou2021/figure-1.png"], tmp_path)
    assert (status, figure.read_bytes()) == (1, b"committed")
    assert "could not be had" in said


def test_a_swap_is_labelled_unscored_and_kept_apart(tmp_path, mirror):
    swap = "datasets: {covid: {columns: [Osaka, Yamanashi, Tokyo]}}"
    (tmp_path / "swap.yaml").write_text(SMALL.read_text() + swap)
    command = ["run", "swap.yaml", "--", "dou2021", "results/scorecard.csv"]
    status, said = forecause(command, tmp_path, FORECAUSE_DATA_MIRROR=mirror)
    assert status == 0, said
    assert all(folder.name.endswith("-variant") for folder in (tmp_path / "figures").iterdir())
    assert len(list(tmp_path.glob("figures/dou2021-variant/*.png"))) == 7
    assert "g(Osaka)·Tokyo" in (tmp_path / "results/dou2021-variant/table-2.csv").read_text(encoding="utf-8")
    results = load_result(tmp_path / "results/dou-model-10/result.json")["results"]
    best, tested = results["selection"]["leading"][0], results["pt-selected"]
    assert (tested["effect"], tested["terms"], tested["lags"]) == (["Osaka"], best["terms"], best["lags"])
    assert set(scorecard(tmp_path).query("paper == 'dou2021'")["status"]) == {"not-run"}
    assert "For Osaka on the ministry's counts, the paper's model tests Tokyo" in said
    assert "Kanagawa" not in said


def test_another_station_and_other_sunspots(tmp_path, rng):
    for name in ("spots", "warmth"):
        pd.DataFrame({"year": range(1821, 1989), name: rng.uniform(1, 9, 168)}).to_csv(
            tmp_path / f"{name}.csv", index=False
        )
    swap = """
sources: {sunspots: {path: spots.csv, rename: {spots: Sunspots}}, temperature: {path: warmth.csv}}
datasets: {sapporo: {columns: [Sunspots, Rain, warmth]}}
"""
    (tmp_path / "swap.yaml").write_text(SMALL.read_text() + swap)
    status, said = forecause(["run", "swap.yaml", "--", "okabe1994"], tmp_path)
    assert status == 0, said
    assert "In Test(S), Sunspots and warmth pass in raw and arctan form" in said
    assert len(list(tmp_path.glob("figures/okabe1994-variant/*.png"))) == 11
    table = pd.read_csv(tmp_path / "results/okabe1994-variant/table-7.2.csv")
    assert list(table) == ["Series", "(M)", "(V)", "(O)", "(S)"]
