"""The config's JSON Schema, for editors. To renew the shipped copy: python -m forecause.config.schema"""

import json
from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel, create_model
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema

from forecause.analysis.comparison import Comparison
from forecause.analysis.entries import Analysis, Scan, Step
from forecause.config.designs import DESIGNS
from forecause.config.load import Config
from forecause.files import SCHEMA, write_whole
from forecause.methods.registry import METHODS
from forecause.settings import Flag
from forecause.studies.study import Study

NULL = {"type": "null"}


class _AsWritten(GenerateJsonSchema):
    """What `Settings` takes, which pydantic cannot tell from the types alone."""

    def str_schema(self, schema: Any) -> JsonSchemaValue:
        return super().str_schema(schema) | {"type": ["string", "number"]}  # a column may be called 2020

    def model_schema(self, schema: Any) -> JsonSchemaValue:
        fields = schema["cls"].model_fields
        keys = super().model_schema(schema)["properties"]
        for key, field in fields.items():
            if flag := next((each for each in field.metadata if isinstance(each, Flag)), None):
                keys[key]["description"] = flag.help
        return {"type": "object", "properties": keys, "additionalProperties": False}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _ref(name: str) -> JsonSchemaValue:
    return {"$ref": f"#/definitions/{name}"}


def _test_model(name: str) -> type[BaseModel]:
    """One entry under `tests`: the keys of a `Step`, with the method's options beside them."""
    keys: dict[str, Any] = {key: (field.annotation, None) for key, field in Step.model_fields.items()}
    del keys["options"]
    for key in METHODS[name].options:
        option = METHODS[name].parameters[key]
        keys[key] = option.annotation, None if option.default is option.empty else option.default
    return create_model(f"test_{name}", **keys)


def _chosen_by(key: str, kinds: dict[str, str]) -> JsonSchemaValue:
    """An entry whose `key` names its kind. Where that is left to the shipped config, any kind will do."""
    cases = [{"if": {"properties": {key: {"const": name}}}, "then": _ref(kind)} for name, kind in kinds.items()]
    return {
        "if": {"required": [key]},
        "then": {"properties": {key: {"enum": list(kinds)}}, "allOf": cases},
        "else": {"anyOf": [_ref(kind) for kind in kinds.values()]},
    }


def _or_null(schema: JsonSchemaValue) -> JsonSchemaValue:
    return {"if": NULL, "else": schema}  # unlike anyOf, this leaves an editor's message on the key that is wrong


def _each_needs(keys: Iterable[str]) -> JsonSchemaValue:
    return {"additionalProperties": {"required": list(keys)}}


def config_schema() -> JsonSchemaValue:
    tests = {name: _test_model(name) for name in METHODS}
    models: list[Any] = [(model, "validation") for model in (Config, *DESIGNS.values(), *tests.values())]
    _, found = models_json_schema(models, ref_template="#/definitions/{model}", schema_generator=_AsWritten)
    parts = found["$defs"]

    parts["Study"] = _chosen_by("design", {name: design.__name__ for name, design in DESIGNS.items()})
    parts["Test"] = _chosen_by("method", {name: model.__name__ for name, model in tests.items()})
    by_label = {
        name: _or_null({"if": {"required": ["method"]}, "then": _ref("Test"), "else": _ref(model.__name__)})
        | {"description": METHODS[name].question}
        for name, model in tests.items()
    }
    parts["Tests"] = {"type": "object", "properties": by_label, "additionalProperties": _or_null(_ref("Test"))}
    method = {"enum": list(METHODS)}
    listed = {"anyOf": [method, {"type": "array", "items": method}]}
    parts["Analysis"]["properties"] |= {
        "tests": {"if": {"type": "object"}, "then": _ref("Tests"), "else": listed},
        "options": _ref("Tests"),
    }

    top = parts.pop("Config")
    top["properties"] = {key: _or_null(schema) for key, schema in top["properties"].items()}
    top["properties"]["extends"] = {"const": "papers", "description": "Start from the shipped config, and change it."}
    entries: dict[str, type[BaseModel]] = {
        "analyses": Analysis,
        "scans": Scan,
        "comparisons": Comparison,
        "studies": Study,
    }
    whole = {
        section: _each_needs(key for key, field in model.model_fields.items() if field.is_required())
        for section, model in entries.items()
    }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A Forecause config",
        **top,
        "if": {"required": ["extends"]},
        "else": {"properties": whole},
        "definitions": parts,
    }


def schema_text() -> str:
    return json.dumps(config_schema(), indent=1, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    write_whole(SCHEMA, schema_text())
