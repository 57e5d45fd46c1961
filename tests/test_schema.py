import json
import re

import pytest
import yaml
from jsonschema import Draft7Validator

from forecause import InputError
from forecause.config.load import checked_config
from forecause.config.schema import schema_text
from forecause.files import SCHEMA, WORKFLOW

CONFIGS = [
    path
    for pattern in ("config.yaml", "examples/*.yaml", "tests/stored/*/config.yaml", "tests/workflow/*.yaml")
    for path in sorted(WORKFLOW.glob(pattern))
]
LEAST = "datasets: {d: {path: a.csv, %s}}\nanalyses: {a: {dataset: d, cause: x, effect: 2020, %s}}\n"


def faults(text):
    as_an_editor_sees_it = json.loads(json.dumps(yaml.safe_load(text), default=str))
    validator = Draft7Validator(json.loads(SCHEMA.read_bytes()))
    return [f"{fault.json_path}: {fault.message}" for fault in validator.iter_errors(as_an_editor_sees_it)]


def test_the_shipped_schema_is_current():
    assert SCHEMA.read_text(encoding="utf-8") == schema_text(), "Renew it: python -m forecause.config.schema"
    Draft7Validator.check_schema(json.loads(SCHEMA.read_bytes()))


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_our_configs_fit(path):
    assert faults(path.read_text(encoding="utf-8")) == []


def test_the_manuals_configs_fit():
    manual = "".join(page.read_text(encoding="utf-8") for page in WORKFLOW.glob("docs/*.md"))
    blocks = re.findall(r"^```yaml\n(.*?)^```", manual, re.DOTALL | re.MULTILINE)
    assert blocks
    assert [fault for block in blocks for fault in faults(block)] == []


@pytest.mark.parametrize(
    ("text", "fits"),
    [
        (LEAST % ("missing: -99, where: {Entity: Japan}, start: 2020-03-01, transform: log", "tests: linear"), True),
        (LEAST % ("missing: {x: [-1]}, frequency: M, aggregate: {x: sum}", "tests: [dp, cs], known: k"), True),
        (LEAST % ("", "tests: {dp: null, linear: {method: bai, offset: 3}, mine: {method: dp, cause: z}}"), True),
        (LEAST % ("", "options: {verdict: {max_lag: 3, season: null}, charn: {lags: [1, 2]}}"), True),
        ("extends: papers\nscans: null\nstudies: {bai-power: {runs: 9}}", True),
        (LEAST % ("tranform: log", ""), False),
        (LEAST % ("", "contrls: z"), False),
        (LEAST % ("", "tests: [lineer]"), False),
        (LEAST % ("", "options: {verdict: {max_lags: 3}}"), False),
        (LEAST % ("", "options: {verdict: {radius: 1}}"), False),
        (LEAST % ("", "tests: {mine: {method: dp, offset: 3}}"), False),
        (LEAST % ("", "") + "scan: {}", False),
        ("datasets: {d: {path: a.csv}}\nanalyses: {a: {dataset: d, cause: x}}", False),
        ("studies: {s: {design: bai-powr, runs: 9}}", False),
        ("extends: papers\nstudies: {bai-power: {rums: 9}}", False),
        ("extends: paper", False),
    ],
)
def test_the_schema_and_the_loader_agree(text, fits):
    assert (not faults(text)) == fits
    if fits:
        checked_config(yaml.safe_load(text))
    else:
        with pytest.raises(InputError):
            checked_config(yaml.safe_load(text))
