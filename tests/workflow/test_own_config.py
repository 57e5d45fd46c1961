import json
import os
import shutil

import networkx as nx
import pytest
from running import FORECAUSE, SNAKEMAKE, products, run, times

from forecause import load_result, verdict
from forecause.files import PACKAGE, WORKFLOW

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


def test_both_ways_in_give_the_same_bytes(project, shop, tmp_path):
    status, said = run([*FORECAUSE, project / "my.yaml", "--out", "first"], tmp_path)
    assert status == 0, said
    status, said = run([*SNAKEMAKE, "-c1", "-s", WORKFLOW / "Snakefile", "--configfile", "my.yaml"], project)
    assert status == 0, said
    made = products(project)
    assert made == products(tmp_path / "first")
    assert sorted(made) == [
        "figures/rain/series.png",
        "figures/広告 ads/series.png",
        "figures/広告 ads/verdict.png",
        "results/rain/result.json",
        "results/report.html",
        "results/広告 ads/result.json",
    ]
    assert str(tmp_path).encode() not in made["results/rain/result.json"]
    stored = load_result(project / "results/広告 ads/result.json")["results"]["verdict"]
    assert stored == verdict(cause=shop["ads"], effect=shop["sales"]).to_dict()


def test_a_change_reruns_what_depends_on_it(project, shop, tmp_path):
    library = tmp_path / "library" / "forecause"
    shutil.copytree(PACKAGE, library, ignore=shutil.ignore_patterns("__pycache__"))
    (library / "workflow").symlink_to(WORKFLOW)

    def rebuilt():
        before = times(project)
        status, said = run([*FORECAUSE, "my.yaml"], project, PYTHONPATH=library.parent)
        assert status == 0, said
        return {name for name, time in times(project).items() if before.get(name) != time}

    everything = rebuilt()
    assert rebuilt() == set()
    (project / "my.yaml").write_text(CONFIG.replace("lags: 2", "lags: 3"), encoding="utf-8")
    assert rebuilt() == {"results/rain/result.json", "figures/rain/series.png", "results/report.html"}
    with (library / "render" / "style.py").open("a") as module:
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
        status, said = run([*FORECAUSE, project / "my.yaml", "--out", name], tmp_path)
        assert status == 0, said
    assert len(list(tmp_path.glob("split/results/_work/shares/*/*.json"))) == 9
    assert "results/pairs/table.csv" in products(tmp_path / "split")
    assert list(nx.read_graphml(tmp_path / "split/results/direct/graph.graphml").edges) == [("ads", "sales")]
    assert products(tmp_path / "split") == products(tmp_path / "whole")


def test_a_slip_stops_snakemake_before_any_job(project):
    (project / "my.yaml").write_text(CONFIG.replace("effect", "efect"), encoding="utf-8")
    status, said = run([*SNAKEMAKE, "-s", WORKFLOW / "Snakefile", "--configfile", "my.yaml"], project)
    assert status == 2
    assert "Did you mean 'effect'?" in said
    assert "Traceback" not in said
    assert not (project / "results").exists()
