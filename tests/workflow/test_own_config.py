import json
import os
import shutil
import site
import venv
from textwrap import indent

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from running import SNAKEMAKE, forecause, products, run, times

from forecause import load_result, verdict
from forecause.files import PACKAGE, WORKFLOW
from forecause.pipeline import plan

FILE = "it's $(touch x) {a} 売上.csv"
CONFIG = f"""\
datasets:
  shop: {{path: {json.dumps(FILE)}}}
analyses:
  広告 ads: {{dataset: shop, cause: [ads], effect: [sales], tests: [verdict]}}
  rain: {{dataset: shop, cause: [rain], effect: [sales], tests: [linear], lags: 2}}
"""


@pytest.fixture
def project(tmp_path, shop):
    folder = tmp_path / "my study"
    folder.mkdir()
    shop.to_csv(folder / FILE)
    (folder / "my.yaml").write_text(CONFIG, encoding="utf-8")
    return folder


def test_both_ways_in_give_the_same_bytes_and_paths_may_have_spaces(project, shop, tmp_path):
    status, said = forecause(["run", project / "my.yaml", "--out", "first", "--figure-formats", "pdf,svg"], tmp_path)
    assert status == 0, said

    checkout = tmp_path / "My Drive"
    for part in ("rules", "scripts", "profiles"):
        shutil.copytree(WORKFLOW / part, checkout / part)
    shutil.copy(WORKFLOW / "Snakefile", checkout)
    venv.create(checkout / ".venv", symlinks=True)
    borrowed = "".join(f"import site; site.addsitedir({folder!r})\n" for folder in site.getsitepackages())
    (next(checkout.glob(".venv/lib/*/site-packages")) / "borrowed.pth").write_text(borrowed)
    (project / "my.yaml").write_text(f"{CONFIG}figure_formats: [pdf, svg]", encoding="utf-8")
    command = [checkout / ".venv/bin/python", "-m", "snakemake", "--cores", "2", "-s", checkout / "Snakefile"]
    status, said = run([*command, "--configfile", "my.yaml"], project)
    assert status == 0, said
    assert "Building DAG of jobs" in said  # plain Snakemake keeps its talk
    assert "The report is" in said

    made = products(project)
    assert made == products(tmp_path / "first")
    figures = ["rain/series", "広告 ads/series", "広告 ads/verdict-reverse", "広告 ads/verdict"]
    assert sorted(made) == [
        *(f"figures/{name}.{form}" for name in figures for form in ("pdf", "png", "svg")),
        "results/rain/result.json",
        *(f"results/rain/table.{form}" for form in ("csv", "md", "tex")),
        "results/report.html",
        "results/広告 ads/result.json",
        *(f"results/広告 ads/table.{form}" for form in ("csv", "md", "tex")),
    ]
    assert made["figures/rain/series.pdf"].startswith(b"%PDF")
    assert b"<svg" in made["figures/rain/series.svg"]
    assert made["results/report.html"].count(b"data:image/png;base64,iVBOR") == len(figures)
    assert str(tmp_path).encode() not in made["results/rain/result.json"]
    stored = load_result(project / "results/広告 ads/result.json")["results"]["verdict"]
    assert stored == verdict(cause=shop["ads"], effect=shop["sales"]).to_dict()


def test_a_run_prints_the_verdicts_and_keeps_snakemakes_talk_in_its_log(project, shop):
    (project / "my.yaml").write_text(CONFIG, encoding="shift_jis")
    status, said = forecause(["run", "my.yaml"], project)
    lines = [line for line in said.splitlines() if not line.startswith("Running my.yaml: ")]
    assert status == 0, said
    finding = indent(str(verdict(cause=shop["ads"], effect=shop["sales"]).finding), "  ").splitlines()
    assert lines[: len(finding) + 1] == ["広告 ads", *finding]
    assert "rain" in lines
    assert lines[-1] == f"The report is {project / 'results/report.html'}"
    assert "rule report:" in next(project.glob(".snakemake/log/*")).read_text(encoding="utf-8")
    assert forecause(["run", "my.yaml"], project)[1].splitlines()[1:] == lines

    status, said = forecause(["run", "my.yaml", "--", "figures/rain/series.svg"], project)
    assert (status, (project / "figures/rain/series.svg").exists()) == (0, True)
    assert "helps to predict" not in said
    assert "Unlocked" in forecause(["run", "my.yaml", "--", "--unlock"], project)[1]
    status, said = forecause(["run", "my.yaml", "--", "figures/rain/series.gif"], project)
    assert (status, "No rule to produce" in said) == (1, True)
    status, said = forecause(["run", "my.yaml", "--", "--no-such-option"], project)
    assert (status, "unrecognized arguments" in said) == (2, True)


def test_a_change_reruns_what_depends_on_it(project, shop, tmp_path, monkeypatch):
    library = shutil.copytree(PACKAGE, tmp_path / "library", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(plan, "PACKAGE", library)
    monkeypatch.setattr(plan, "code_digest", plan.code_digest.__wrapped__)

    def rebuilt():
        before = times(project)
        status, said = forecause(["run", "my.yaml"], project)
        assert status == 0, said
        return {name for name, time in times(project).items() if before.get(name) != time}

    everything = rebuilt()
    assert rebuilt() == set()
    (project / "my.yaml").write_text(CONFIG.replace("lags: 2", "lags: 3"), encoding="utf-8")
    assert rebuilt() == {name for name in everything if "/rain/" in name} | {"results/report.html"}
    with (library / "render" / "drawings" / "style.py").open("a") as module:
        module.write("DPI = 50\n")
    assert rebuilt() == {name for name in everything if not name.endswith(".json")}
    shop[1:].to_csv(project / FILE)
    os.utime(project / FILE, (0, 0))  # as when an older copy is put in its place
    assert rebuilt() == everything


def test_split_jobs_give_the_same_files(project, tmp_path):
    template = """
        datasets: {{shop: {{path: {file}}}}}
        scans:
          pairs: {{dataset: shop, pairs_per_job: {pairs}}}
          direct: {{dataset: shop, pairs_per_job: {pairs}, direct: true}}
        studies:
          power: {{design: bai-power, runs: 1100, runs_per_job: {runs}, betas: {{50: [0.3]}}, offsets: [1], radii: [1]}}
    """
    for name, pairs, runs in (("whole", 100, 5000), ("split", 2, 500)):
        (project / "my.yaml").write_text(template.format(file=json.dumps(FILE), pairs=pairs, runs=runs))
        status, said = forecause(["run", project / "my.yaml", "--out", name], tmp_path)
        assert status == 0, said
    assert len(list(tmp_path.glob("split/results/_work/shares/*/*.json"))) == 9
    assert "results/pairs/table.csv" in products(tmp_path / "split")
    assert list(nx.read_graphml(tmp_path / "split/results/direct/graph.graphml").edges) == [("ads", "sales")]
    assert products(tmp_path / "split") == products(tmp_path / "whole")


def test_a_panel_and_data_with_holes(tmp_path, shop):
    units = {name: shop[50 * k : 50 * k + 50].set_axis(shop.index[:50]) for k, name in enumerate("NESW")}
    pd.concat(units, names=["shop"]).to_csv(tmp_path / "shops.csv")
    shop.loc[shop.index[[20, 90, 91]], "sales"] = np.nan
    shop.drop(shop.index[140:145]).to_csv(tmp_path / "holes.csv")
    (tmp_path / "my.yaml").write_text("""
        datasets: {shops: {path: shops.csv, unit: shop}, holes: {path: holes.csv}}
        analyses:
          panel: {dataset: shops, cause: ads, effect: sales}
          holes: {dataset: holes, cause: ads, effect: sales, tests: [verdict, linear]}
    """)
    status, said = forecause(["run", "my.yaml"], tmp_path)
    assert status == 0, said
    panel, holes = (load_result(tmp_path / f"results/{name}/result.json")["results"] for name in ("panel", "holes"))
    assert {unit["unit"] for unit in panel["verdict"]["unit_slopes"]} == set(units)
    assert panel["verdict"]["detected"] and panel["dh"]["pvalue"] < 0.01
    assert holes["verdict"]["detected"] and holes["linear"]["nobs"] < len(shop) - 8
    assert {"figures/panel/verdict.png", "figures/holes/series.png"} <= products(tmp_path).keys()


def test_a_study_may_have_the_name_of_a_rule(tmp_path):
    study = {"design": "stationarity-rates", "runs": 2, "length": 50, "deltas": [0.5]}
    names = ["report", "simulate", "mine"]
    (tmp_path / "my.yaml").write_text(json.dumps({"studies": dict.fromkeys(names, study)}))
    targets = ["report", "study+report", "results/simulate/table.md", "mine"]
    status, said = forecause(["run", "my.yaml", "--", *targets], tmp_path)
    assert status == 0, said
    assert {"results/report.html", *(f"results/{name}/table.csv" for name in names)} <= products(tmp_path).keys()


def test_a_slip_stops_snakemake_before_any_job(project):
    (project / "my.yaml").write_text(CONFIG.replace("effect", "efect"), encoding="utf-8")
    status, said = run([*SNAKEMAKE, "-s", WORKFLOW / "Snakefile", "--configfile", "my.yaml"], project)
    assert status == 2
    assert "Did you mean 'effect'?" in said
    assert "Traceback" not in said
    assert not (project / "results").exists()
