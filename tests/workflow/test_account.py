"""A run says what it did, keeps what it need not change, and writes over nobody's data."""

import hashlib
import io
import re

import pytest
from PIL import Image
from running import SNAKEMAKE, forecause, run, times

from forecause import __version__, load_result
from forecause.files import WORKFLOW

CONFIG = """\
datasets:
  shop: {path: shop.csv, credit: The till}
  far: {url: "http://127.0.0.1:9/far.csv?key=HUSH-HUSH"}
analyses:
  ads: {dataset: shop, cause: ads, effect: sales, tests: [linear], title: "Do <ads> *work*?"}
"""
FAR = "  rain: {dataset: far, cause: rain, effect: sales, tests: [linear]}\n"
RUN = ["run", "my.yaml"]
PLAIN = [*SNAKEMAKE, "-s", WORKFLOW / "Snakefile", "--config", "configfile=my.yaml", "--"]


@pytest.fixture
def project(tmp_path, shop):
    (tmp_path / "mirror").mkdir()
    for name in ("shop.csv", "mirror/far.csv"):
        shop.to_csv(tmp_path / name)
    (tmp_path / "my.yaml").write_text(CONFIG)
    return tmp_path


def test_a_figure_that_looks_the_same_keeps_its_bytes(project):
    assert forecause(RUN, project)[0] == 0
    path = project / "figures/ads/series.png"
    drawn = path.read_bytes()

    def after_a_rerun(patch_width):
        picture, other = Image.open(io.BytesIO(drawn)), io.BytesIO()
        picture.paste("red", (0, 0, patch_width, 1))
        picture.save(other, "png")
        path.write_bytes(other.getvalue())
        assert forecause([*RUN, "--", "--forceall"], project)[0] == 0
        before = times(project)
        assert "Nothing to be done" in forecause(RUN, project)[1]
        assert times(project) == before
        return {other.getvalue(): "kept", drawn: "replaced"}[path.read_bytes()]

    assert (after_a_rerun(3), after_a_rerun(100)) == ("kept", "replaced")


def test_the_last_lines_name_what_is_missing_and_what_is_old(project):
    (project / "my.yaml").write_text(CONFIG + FAR)
    status, said = run(PLAIN, project, FORECAUSE_DATA_MIRROR=project / "mirror")
    assert (status, "Not rebuilt" in said) == (0, False)

    (project / "my.yaml").write_text((CONFIG + FAR).replace("far.csv", "gone.csv"))
    ending = [
        "forecause: Not rebuilt: 1 of 2 analyses (rain).",
        "forecause: These files are old, as this run could not make them:",
        "  figures/rain/: series.png",
        "  results/rain/: table.csv, table.md, table.tex",
        "forecause: Missing data does not fail a run. To make it do so, set FORECAUSE_STRICT=1.",
    ]
    status, said = run(PLAIN, project)
    assert status == 0
    assert "\n".join(ending) in said.rpartition("%) done")[2]
    status, said = forecause(RUN, project)
    assert (status, said.splitlines()[-5:]) == (0, ending)
    assert forecause(RUN, project, FORECAUSE_STRICT=1)[0] == 1


def test_one_target_does_not_point_to_an_earlier_report(project):
    assert "The report is" in run(PLAIN, project)[1]
    status, said = run([*PLAIN, "figures/ads/series.svg"], project)
    assert (status, "(100%) done" in said, "The report is" in said) == (0, True, False)


@pytest.mark.parametrize("path", ["figures/{}/figure-6.1.png", "results/{}/table-4.1.csv"])
def test_after_a_swap_the_papers_path_points_to_the_variants(tmp_path, path):
    swap = "extends: papers\ndatasets: {sapporo: {end: 1980}}\nstudies: {okabe-rates: {runs: 2}}"
    (tmp_path / "my.yaml").write_text(swap)
    status, said = forecause([*RUN, "--", path.format("okabe1994")], tmp_path)
    advised = re.search(r"Ask for (\S+)", said)[1]
    assert (status, advised) == (1, path.format("okabe1994-variant"))
    assert forecause([*RUN, "--", advised], tmp_path)[0] == 0
    assert (tmp_path / advised).exists()


@pytest.mark.parametrize("path", ["results/ads/table.csv", "results/_logs/report.log", "results/ads/mine.csv"])
def test_data_at_the_path_of_an_output_is_refused(project, path):
    (project / path).parent.mkdir(parents=True)
    data = (project / "shop.csv").rename(project / path).read_bytes()
    (project / "my.yaml").write_text(CONFIG.replace("shop.csv", path))
    before = set(project.rglob("*"))
    status, said = forecause(RUN, project)
    if path.endswith("mine.csv"):
        assert status == 0, said
    else:
        assert (status, set(project.rglob("*"))) == (2, before)
        assert f"would write over your data in {path}" in said
        assert run(PLAIN, project)[0] == 2
        assert forecause([*RUN, "--out", "elsewhere"], project)[0] == 0
    assert (project / path).read_bytes() == data


def test_a_killed_runs_drafts_are_removed(project):
    drafts = [project / folder / ".a.csv.123.part" for folder in ("results/ads", "figures/ads", "data/downloads/far")]
    for path in [*drafts, project / "results/notes.part"]:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    assert forecause(RUN, project)[0] == 0
    assert [path.name for path in project.rglob("*.part")] == ["notes.part"]


def test_both_reports_say_what_they_hold(project):
    (project / "my.yaml").write_text(CONFIG + FAR)
    assert forecause(RUN, project, FORECAUSE_DATA_MIRROR=project / "mirror")[0] == 0
    last = (project / "results/report.html").read_text(encoding="utf-8").rpartition("<section")[2]
    digest = hashlib.sha256((project / "shop.csv").read_bytes()).hexdigest()
    series = load_result(project / "results/ads/result.json")["data"]["checksum"]
    for words in ("A local file", "A mirror folder", "far.csv?key=***", "The till", digest, series, __version__):
        assert words in last
    assert "HUSH-HUSH" not in last
    assert str(project) not in last

    status, said = forecause([*RUN, "--", "--report", "own.html"], project, FORECAUSE_DATA_MIRROR=project / "mirror")
    assert status == 0, said
    page = (project / "own.html").read_text(encoding="utf-8")
    assert "Do &lt;ads&gt; *work*?" in page
    assert "HUSH-HUSH" not in page


def test_the_linter_asks_only_for_an_environment_in_each_rule(tmp_path):
    said = run([*SNAKEMAKE, "--lint", "-s", WORKFLOW / "Snakefile"], tmp_path)[1]
    assert set(re.findall(r"\* (.*):", said)) == {"Specify a conda environment or container for each rule."}


def test_a_file_that_is_only_touched_does_not_hold_up_what_changed(project):
    """Snakemake would drop the first analysis on finding its input the same, and then never plan the figures."""
    config = CONFIG.replace('url: "http://127.0.0.1:9/far.csv?key=HUSH-HUSH"', "path: mirror/far.csv") + FAR
    (project / "my.yaml").write_text(config)
    assert forecause(RUN, project)[0] == 0
    (project / "shop.csv").touch()
    (project / "my.yaml").write_text(config.replace("cause: rain", "cause: ads"))
    assert forecause(RUN, project)[0] == 0
    assert "rain" not in (project / "results/rain/table.csv").read_text()
    assert "Does ads help" in (project / "results/report.html").read_text(encoding="utf-8")
