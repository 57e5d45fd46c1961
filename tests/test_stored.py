"""What users stored with a release opens, whole, in this one."""

import json
from pathlib import Path

import pytest

from forecause import InputError, __version__, load_result
from forecause.analysis.documents import FORMAT_VERSION, figure_names
from forecause.config.load import load_config
from forecause.render.drawings.plot import figure_named
from forecause.render.drawings.style import png
from forecause.render.paragraph import methods_paragraph
from forecause.render.report import report

FORMATS = [Path(__file__).parent / "stored" / f"format-{number}" for number in range(1, FORMAT_VERSION + 1)]


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
def test_config_and_results_load_and_render(folder):
    config = load_config(folder / "config.yaml")
    documents = {}
    for name in (*config.analyses, *config.scans, *config.studies):
        documents[name] = load_result(folder / name / "result.json")
        assert documents[name] == json.loads((folder / name / "result.json").read_bytes())
    images = {
        (owner, name): png(figure_named(owner, name, documents))
        for owner, document in documents.items()
        for name in figure_names(document)
    }
    assert report(documents, images, {}).count("<img") == len(images) == 7


@pytest.mark.parametrize("name", ["default", "pairs"])
def test_a_stored_verdict_is_described_as_it_was_computed(name):
    document = load_result(FORMATS[0] / name / "result.json")
    assert "score tests with sandwich variances" in methods_paragraph(document)
    assert "sandwich variances" not in methods_paragraph(document | {"versions": {"forecause": __version__}})


@pytest.mark.parametrize(("text", "message"), [('{"format_version": 999}', "Upgrade"), ("{", "cannot be read")])
def test_other_files_are_refused(tmp_path, text, message):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(InputError, match=message):
        load_result(tmp_path / "result.json")
