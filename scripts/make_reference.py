"""Writes docs/reference.md from the schemas."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel

from islandkit.case.schema import Case
from islandkit.network.attributes import EXTRA, Attribute
from islandkit.registry import Registry

PAGE = Path(__file__).parents[1] / "docs/reference.md"
BUILT_IN = (
    "lifecycle",
    "risk",
    "sizing",
    "tariff",
    "resilience",
    "backcast",
    "rule_curve",
    "frequency",
    "explain",
    "wind_limits",
    "reserves",
    "btm_storage",
    "adequacy",
    "finance",
    "hps",
    "tracking",
    "market",
)


def _models_in(kind: Any) -> list[type[BaseModel]]:
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        return [kind]
    return [model for member in get_args(kind) for model in _models_in(member)]


def _tables(model: type[BaseModel], heading: str, seen: set[type]) -> Iterator[str]:
    yield f"{heading}\n"
    if "root" in model.model_fields:
        (item,) = _models_in(model.model_fields["root"].annotation)
        yield f"Names of your choice, each with a [{item.__name__}](#{item.__name__.lower()}).\n"
    else:
        yield "| Key | Default | Meaning |\n|---|---|---|"
        for name, field in model.model_fields.items():
            is_plain = isinstance(field.default, bool | int | float | str | list) and field.default not in ("", [])
            default = "required" if field.is_required() else f"`{json.dumps(field.default)}`" if is_plain else ""
            choices = [f"`{each}`" for each in get_args(field.annotation) if isinstance(each, str | int)]
            links = [f"See [{each.__name__}](#{each.__name__.lower()})." for each in _models_in(field.annotation)]
            meaning = [
                field.description or "",
                *([f"One of {', '.join(choices)}."] if len(choices) > 1 else []),
                *links,
            ]
            yield f"| `{name}` | {default} | {' '.join(meaning)} |"
        yield ""
    for field in model.model_fields.values():
        for inner in _models_in(field.annotation):
            if inner not in seen:
                seen.add(inner)
                yield from _tables(inner, f"### {inner.__name__}", seen)


def _row(attribute: Attribute) -> str:
    default = attribute.default
    is_none = default == "" or (isinstance(default, float) and not math.isfinite(default))
    meaning = attribute.description + (" May be a series." if attribute.varies else "")
    cells = (
        attribute.component,
        f"`{attribute.name}`",
        attribute.unit,
        "" if is_none else f"`{json.dumps(default)}`",
        meaning,
    )
    return f"| {' | '.join(cells)} |"


def page() -> str:
    registry, seen = Registry(), set[type]()
    plugins = [registry.load(name).declared for name in BUILT_IN]
    lines = [
        "# Reference\n",
        "Made from the schemas by `scripts/make_reference.py`. `islandkit schema` prints the same as JSON, for "
        "editors.",
        "Unknown keys are errors. Under `extends`, mappings merge, while lists and the entries of `set`, `series` and",
        "`sweep` are replaced.\n",
        *_tables(Case, "## Case", seen),
        *(line for plugin in plugins for line in _tables(plugin.options, f"## Plugin {plugin.name}", seen)),
        "## Network attributes\n",
        "These come on top of [PyPSA's](https://docs.pypsa.org).\n",
        "| Component | Attribute | Unit | Default | Meaning |\n|---|---|---|---|---|",
        *map(_row, (*EXTRA, *(attribute for plugin in plugins for attribute in plugin.attributes))),
    ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
