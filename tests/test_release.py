import tomllib

import yaml

from forecause import __version__
from forecause.files import WORKFLOW


def test_every_file_gives_the_same_version():
    project = tomllib.loads((WORKFLOW / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert project["version"] == yaml.safe_load((WORKFLOW / "CITATION.cff").read_bytes())["version"] == __version__


def test_the_conda_environment_installs_the_pinned_versions():
    *_, pip = yaml.safe_load((WORKFLOW / "environment.yaml").read_bytes())["dependencies"]
    named = dict(line.split() for line in pip["pip"])
    assert (WORKFLOW / named["--editable"] / "Snakefile").exists()
    assert "snakemake==" in (WORKFLOW / named["--constraint"]).read_text(encoding="utf-8")
