"""The JSON schema of case files, with the options of every plugin that loads."""

from typing import Any

from pydantic.json_schema import models_json_schema

from islandkit.case.schema import Case
from islandkit.quantities import is_power_or_energy, unit_by_name
from islandkit.registry import Loaded, Registry


def case_schema(registry: Registry) -> dict[str, Any]:
    plugins = {name: each.declared for name, each in registry.load_all().items() if isinstance(each, Loaded)}
    models: list[Any] = [Case, *(plugin.options for plugin in plugins.values())]
    references, shared = models_json_schema([(model, "validation") for model in models])
    definitions = shared["$defs"]
    case = definitions.pop(references[Case, "validation"]["$ref"].rpartition("/")[2])
    case["properties"]["plugins"]["properties"] = {
        name: {
            "description": plugin.description,
            "anyOf": [references[plugin.options, "validation"], {"type": ["null", "boolean"]}],
        }
        for name, plugin in plugins.items()
    }
    for definition in (case, *definitions.values()):
        _loosen(definition)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **case,
        "title": "islandkit case",
        "$defs": definitions,
    }


def _loosen(schema: Any) -> None:
    """Allow the shorthands that the reader takes: one item for a list, a blank for defaults, a number for text, a
    number with a unit, and `false` for an entry that is dropped.

    Nothing is required, because a case may leave it to the one that it extends.
    """
    if isinstance(schema, list):
        for item in schema:
            _loosen(item)
    elif isinstance(schema, dict):
        schema.pop("required", None)
        for name, field in schema.get("properties", {}).items():
            if (
                is_power_or_energy(field.get("unit", ""))
                or unit_by_name(name)
                or name in ("min", "max", "first_max", "step")
            ):
                for choice in field.get("anyOf", [field]):
                    if choice.get("type") == "number":
                        choice["type"] = ["number", "string"]
        for key, value in schema.items():
            if key not in ("default", "enum", "const"):
                _loosen(list(value.values()) if key == "properties" else value)
        if isinstance(entry := schema.get("additionalProperties"), dict) and ("$ref" in entry or "oneOf" in entry):
            schema["additionalProperties"] = {"anyOf": [entry, {"const": False}]}
        if schema.get("type") == "object":
            schema["type"] = ["object", "null"]
        elif schema.get("type") == "string" and not {"enum", "const"} & set(schema):
            schema["type"] = ["string", "number"]
        elif schema.pop("or_one", False):
            schema["anyOf"] = [{"type": schema.pop("type"), "items": schema["items"]}, schema.pop("items")]
