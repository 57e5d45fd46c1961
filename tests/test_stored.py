"""What users stored with a release opens, whole, in this one."""

import json
import re
from pathlib import Path

import pytest

from forecause import InputError, __version__, load_result
from forecause.analysis.documents import FORMAT_VERSION, figure_names
from forecause.analysis.entries import Analysis, Scan
from forecause.config.load import Config, load_config
from forecause.papers.presentation import whole_report
from forecause.reading.dataset import Dataset, Source
from forecause.reading.prepare import table_from_dict
from forecause.render.drawings.plot import figure_named
from forecause.render.drawings.style import png
from forecause.render.paragraph import methods_paragraph

FORMATS = [Path(__file__).parent / "stored" / f"format-{number}" for number in range(1, FORMAT_VERSION + 1)]
FORMATS.insert(4, FORMATS[3].with_name("format-4-more"))


@pytest.mark.parametrize(("folder", "figures"), list(zip(FORMATS, [8, 10, 6, 7, 7, 8], strict=True)))
def test_config_and_results_load_and_render(folder, figures):
    config = load_config(folder / "config.yaml")
    documents = {}
    for name in (*config.analyses, *config.scans, *config.studies, *config.comparisons):
        documents[name] = load_result(folder / name / "result.json")
        assert documents[name] == json.loads((folder / name / "result.json").read_bytes())
    images = {
        (owner, name): png(figure_named(owner, name, documents))
        for owner, document in documents.items()
        for name in figure_names(document)
    }
    assert whole_report(documents, images, {}).count("<img") == figures


@pytest.mark.parametrize("model", [Config, Dataset, Source, Analysis, Scan])
def test_every_key_is_in_a_stored_config(model):
    text = "".join((folder / "config.yaml").read_text(encoding="utf-8") for folder in FORMATS)
    assert {key for key in model.model_fields if not re.search(rf"\b{key}:", text)} <= {"papers"}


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


def test_a_result_keeps_its_methods_paragraph():
    document = load_result(FORMATS[3] / "homes" / "result.json")
    document["paragraphs"]["verdict"]["text"] = "As it was written then."
    assert methods_paragraph(document).startswith("As it was written then.")


@pytest.mark.parametrize("name", ["offsets", "named"])
def test_a_stored_table_keeps_its_clock(name):
    times = table_from_dict(load_result(FORMATS[5] / name / "result.json")["data"]["raw"]).index
    assert [time.isoformat() for time in times[[0, -1]]] == ["2023-03-23T00:00:00+01:00", "2023-03-29T00:00:00+02:00"]
