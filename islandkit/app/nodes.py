"""The parts of a form. Each stands for one key of the study, and is a field or holds other parts."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, Literal

from islandkit.app.figures import Measure, has_a_unit
from islandkit.case.yaml_file import scalar
from islandkit.errors import InputError, Keys
from islandkit.files.numbers import is_number

Kind = Literal[
    "number", "list", "text", "choice", "switch", "file", "fixed",  # fields
    "group", "absent",  # keys that are known beforehand, and such a group that the case does not have
    "entries", "items",  # parts that the user adds, with a name or without
]  # fmt: skip
_LONGEST_TEXT = 2000


@dataclass(frozen=True)
class Mistyped:
    """Stands in the data for what could not be read, so that the form keeps showing it."""

    text: str
    unit: str
    problem: str
    is_a_list: bool


@dataclass
class Node:
    keys: Keys
    label: str
    kind: Kind
    value: Any = None
    default: Any = None
    help: str = ""
    measure: Measure = field(default_factory=Measure)
    types: frozenset[str] = frozenset()  # JSON's, of a field's value or of those in its list. Empty for any
    choices: dict[str, str] = field(default_factory=dict)  # labels by value, or by the name of an entry to add
    names: str = ""  # which of the form's lists suggests what to type
    children: list["Node"] = field(default_factory=list)
    actions: tuple[str, ...] = ()  # of: remove, rename, copy, draw, and add for a field that may become a group
    fresh: Any = None  # the value that adding it gives, or that a new entry or item gets
    off: Any = None  # the value that removing it gives. None takes the key out
    is_common: bool = False
    is_needed: bool = False
    is_folded: bool = False

    @property
    def name(self) -> str:
        return "/".join(map(str, self.keys))

    @property
    def is_in_a_row(self) -> bool:
        """Whether it is known by its place in a list, which another editor may shift."""
        return any(isinstance(key, int) for key in self.keys)

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def typed(self, text: Any, unit: str) -> Any:
        """The value for the file. None takes the key out."""
        if self.kind == "switch":
            return text is True
        if not (text := str(text).strip()):
            if self.is_needed:
                raise InputError("Give a value" + ", or 0 if there is none" * (self.kind == "number") + ".")
            return None
        if len(text) > _LONGEST_TEXT:
            raise InputError(f"Write at most {_LONGEST_TEXT:,} characters.")
        if self.kind == "choice":
            if text not in self.choices:
                raise InputError("Choose one of the list.")
            return text if "string" in self.types else scalar(text)
        if self.kind != "list":
            return self._one(text, unit)
        if text.startswith("["):
            raise InputError("Part the values with semicolons, and write no brackets.")
        if ";" not in text and text.count(",") == 1 and re.search(r"\d,\d", text):
            raise InputError("Is that one value or two? Write 1.5 for one, and 1; 5 for two.")
        parts = [part.strip() for part in re.split(";" if ";" in text else ",", text) if part.strip()]
        if len(parts) == 1 and all(map(is_number, text.split())):
            parts = text.split()
        if "rows" in self.types:
            return [[self._one(each, unit) for each in re.split(r"\s+|\s*[-–]\s*", part)] for part in parts]
        values = [self._one(part, unit) for part in parts]
        return values[0] if len(values) == 1 and (text in self.choices or "one" in self.types) else values

    def _one(self, text: str, unit: str) -> Any:
        takes_numbers = not self.types or {"number", "integer"} & self.types
        is_a_figure = is_number(text) or has_a_unit(text)
        if text in self.choices or ("string" in self.types and not (takes_numbers and is_a_figure)):
            return text
        if not is_a_figure and (not self.types or ("boolean" in self.types and scalar(text) is False)):
            return scalar(text)
        if has_a_unit(text) and not self.types and not self.measure.unit:
            return text
        return self.measure.value(text, unit, self.value)

    def text(self, value: Any, unit: str) -> str:
        if value is None or value != value:  # NaN is a default that stands for none
            return ""
        if self.kind == "file":
            return PurePath(str(value)).name
        if "rows" in self.types and isinstance(value, list | tuple):
            return "; ".join(self.measure.text(row, unit).replace(";", "") for row in value)
        return self.measure.text(value, unit)

    def in_words(self) -> str:
        """Its value with its unit, or its default."""
        value = self.default if self.value is None else self.value
        if self.kind == "switch":
            return "yes" if value else "no"
        unit = self.measure.unit_for(value)
        text = self.text(value, unit)
        return self.choices.get(text) or (text and f"{text}{'' if unit == '%' else ' '}{unit}".strip())

    def shown(self) -> dict[str, Any]:
        """What the page needs to draw it."""
        found = {key: getattr(self, key) for key in ("name", "label", "kind", "help", "names", "actions")}
        found |= {"choices": list(self.choices.items()), "is_common": self.is_common, "is_folded": self.is_folded}
        if self.kind in ("group", "entries", "items", "absent"):
            return found | {"children": [child.shown() for child in self.children]}
        if self.kind == "switch":
            return found | {"value": bool(self.default if self.value is None else self.value)}
        unit = self.measure.unit_for(self.default if self.value is None else self.value)
        found |= {"unit": unit, "units": self.measure.units(self.value), "default": self.text(self.default, unit)}
        if isinstance(self.value, Mistyped):
            return found | {"value": self.value.text, "unit": self.value.unit or unit}
        return found | {"value": self.text(self.value, unit)}
