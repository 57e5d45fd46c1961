"""The examples in the manual run, and print what it says."""

import doctest
import re
import shlex

import pytest
import yaml
from running import SNAKEMAKE, forecause, run

from forecause import load_result
from forecause.config.load import checked_config
from forecause.files import WORKFLOW

PAGES = [WORKFLOW / "README.md", *sorted(WORKFLOW.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def pages_with(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, language)], ids=lambda p: p.name)


@pytest.fixture
def checkout(page, tmp_path, monkeypatch):
    """A newcomer starts with the README or the tutorial, so their commands must work from an empty folder."""
    if page.name not in ("README.md", "tutorial.md"):
        forecause(["examples"], tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pages_with("console")
def test_commands(page, checkout):
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, _, shown = example.partition("\n")
        program, *arguments = shlex.split(command)
        assert program == "forecause"
        status, said = forecause(arguments, checkout)
        assert status == (2 if shown.startswith("forecause:") else 0), said
        said = re.sub(r"(?m)^Testing .*: \d+ of \d+\n", "", said)  # the progress of a slow run
        assert said.startswith(shown.strip())


@pages_with("pycon")
def test_python(page, checkout):
    forecause(["examples"], checkout)
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0


@pages_with("yaml")
def test_configs(page):
    for block in blocks(page, "yaml"):
        config = checked_config(yaml.safe_load(block))
        assert config.analyses or config.studies


@pages_with("snakemake")
def test_use_as_a_module(page, checkout):
    (checkout / "Snakefile").write_text(blocks(page, "snakemake")[0])
    status, said = run([*SNAKEMAKE, "forecause_all"], checkout)
    assert status == 0, said
    assert load_result("results/eggs/result.json")["results"]["verdict"]["cause"] == ["eggs"]
    assert "data:image/png" in (checkout / "results/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r'(?:\]\(|src=")([^)"#:]+)[)"#]', page.read_text(encoding="utf-8")):
        assert (page.parent / link).exists()
