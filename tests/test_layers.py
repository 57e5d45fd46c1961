import ast
import re
from collections import Counter
from graphlib import TopologicalSorter

import pytest

from forecause.files import PACKAGE, WORKFLOW
from forecause.methods.registry import METHODS
from forecause.pipeline.plan import STAGE_SKIPS, stage_code

LAYERS = [
    "numerics",
    "words",
    "samples",
    "model",
    "methods",
    "reading",
    "analysis",
    "studies",
    "render",
    "papers",
    "config",
    "pipeline",
    "cli",
]


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_point_one_way(layer):
    later = "|".join(LAYERS[LAYERS.index(layer) + 1 :])
    files = list((PACKAGE / layer).rglob("*.py"))
    assert files
    pattern = rf"^\s*(from|import) forecause(\.| import )({later})\b"
    assert [file.name for file in files if re.search(pattern, file.read_text(encoding="utf-8"), re.MULTILINE)] == []


def files_of(module):
    path = PACKAGE.parent.joinpath(*module.split("."))
    return {file for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file()}


def imports_of(file):
    """The library's files that this one imports when it is loaded."""
    nodes = [node for node in ast.parse(file.read_bytes()).body if isinstance(node, ast.ImportFrom)]
    modules = [name for node in nodes for name in (node.module, *(f"{node.module}.{n.name}" for n in node.names))]
    return {found for module in modules for found in files_of(module)}


def test_no_modules_import_each_other_in_a_circle():
    graph = {file: imports_of(file) - {file} for file in PACKAGE.rglob("*.py")}
    assert set(TopologicalSorter(graph).static_order()) == set(graph)


def test_each_class_has_a_name_of_its_own():
    trees = [ast.parse(file.read_bytes()) for file in PACKAGE.rglob("*.py")]
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert len(names) > 100
    assert [name for name, count in names.items() if count > 1] == []


@pytest.mark.parametrize("stage", STAGE_SKIPS)
def test_a_stages_digest_covers_what_its_scripts_import(stage):
    rules = "".join(path.read_text(encoding="utf-8") for path in WORKFLOW.glob("rules/*.smk"))
    scripts = re.findall(rf'code_digest\("{stage}"\),\s+script:\s+"../(.*)"', rules)
    waiting = [WORKFLOW / script for script in scripts]
    if stage in ("analyse", "simulate"):
        waiting += [file for method in METHODS.values() for file in files_of(method.function.__module__)]
    needed = set()
    while waiting:
        file = waiting.pop()
        if file not in needed:
            needed.add(file)
            waiting += imports_of(file)
    assert scripts
    assert {file for file in needed if file.is_relative_to(PACKAGE)} - set(stage_code(stage)) == set()
