"""The scenarios that `sweep` and `scenarios` spell out."""

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from islandkit import limits
from islandkit.case.document import Document
from islandkit.errors import InputError, Keys, Placed, Problems, suggest
from islandkit.network.data import LaterYear
from islandkit.quantities import quantity

Changes = Mapping[str, Any]  # values by Component.name.attribute, or by a dotted path into the case


class Variation(dict[str, Any]):
    """Changes that planning asks for, with what no key of a case can say.

    A `screening` run only steers a search, so it is not checked or listed. One that is `loaded_only` takes no step.
    One `with_own_step` also takes that of the plugin that asks, and `with_tables` gives that step's tables.
    With `only_for`, it takes only the steps of those plugins, and what they need.
    """

    def __init__(
        self,
        changes: Changes,
        *,
        year: LaterYear | None = None,
        screening: bool = False,
        loaded_only: bool = False,
        with_own_step: bool = False,
        with_tables: bool = False,
        only_for: frozenset[str] | None = None,
    ) -> None:
        super().__init__(changes)
        self.year, self.screening, self.loaded_only = year, screening, loaded_only
        self.with_own_step, self.with_tables, self.only_for = with_own_step, with_tables, only_for


@dataclass(frozen=True)
class Variant:
    name: str
    inputs: dict[str, Any]  # its first columns in sweep.csv
    document: Document
    choices: tuple["Choice", ...] = ()  # what makes it of the case as written


@dataclass(frozen=True)
class Choice:
    """One value on one axis of a sweep, or a named scenario's changes."""

    column: str
    label: Any
    changes: Changes
    keys: Keys  # where the case gives it


def with_choices(case: Document, choices: Iterable[Choice]) -> Document:
    document = case
    for choice in choices:
        document = document.changed(choice.changes, partial(case.place, *choice.keys))
    return document


def _label(value: Any) -> Any:
    if isinstance(value, Mapping):
        return " ".join(f"{key}={_label(item)}" for key, item in value.items())
    if isinstance(value, list):
        return " ".join(str(_label(item)) for item in value)
    return Path(value).name if isinstance(value, str) and Path(value).is_absolute() else value


def _axes(document: Document, sweep: Any, keys: Keys) -> list[list[Choice]]:
    axes, problems = [], Problems()
    if not isinstance(sweep or {}, Mapping):
        raise InputError(f"{document.place(*keys)}: a sweep lists values by key, like `Generator.wind.p_nom: [1, 2]`.")
    for key, values in (sweep or {}).items():
        place = document.place(*keys, key)
        if isinstance(values, list) and values:
            axes.append([Choice(key, _label(value), {key: value}, (*keys, key)) for value in values])
        elif isinstance(values, Mapping) and values and all(isinstance(v or {}, Mapping) for v in values.values()):
            axes.append([Choice(key, name, changes or {}, (*keys, key)) for name, changes in values.items()])
        else:
            text = f"sweep.{key}: give a list of values, like [1, 2], or names with their changes."
            problems.append(Placed.at(place, text, "give the values to run."))
    problems.raise_any()
    return axes


def changed(document: Document, changes: Changes, place: str) -> Variant:
    """A scenario that a plugin asks for, whose values may well be numpy's."""
    changes = {key: value.item() if isinstance(value, np.generic) else value for key, value in changes.items()}
    for key, value in changes.items():
        if isinstance(value, np.ndarray | pd.Series):
            raise InputError(f"{place}: {key} takes one value. Change a series in the `prepare` hook.")
    inputs = {key: _as_input(key, _label(value)) for key, value in changes.items()}
    name = " ".join(f"{key}={label}" for key, label in inputs.items())
    return Variant(name, inputs, document.changed(changes, lambda _: place))


def _as_input(key: str, label: Any) -> Any:
    """sweep.csv holds bare numbers. A invalid unit is told where the value is used."""
    with suppress(InputError):
        return quantity(key, label)
    return label


def expand(document: Document) -> list[Variant]:
    """Every combination of the sweep's values, and then the named scenarios."""
    named = document.data.get("scenarios") or {}
    if isinstance(named, Mapping):
        named = {name: changes for name, changes in named.items() if changes is not False}
    if not isinstance(named, Mapping) or not all(isinstance(changes or {}, Mapping) for changes in named.values()):
        raise InputError(f"{document.place('scenarios')}: give each scenario a name, and under it the keys it changes.")
    axes = _axes(document, document.data.get("sweep"), ("sweep",))
    families: list[tuple[str, dict[str, Any], list[list[Choice]]]] = [("", {}, axes)] if axes or not named else []
    for name, changes in named.items():
        changes = dict(changes or {})
        families.append((str(name), changes, _axes(document, changes.pop("sweep", None), ("scenarios", name, "sweep"))))
    if (count := sum(prod(map(len, axes)) for _, _, axes in families)) > limits.SCENARIOS:
        raise InputError(
            f"{document.place('sweep')}: {count:,} scenarios are over the limit of {limits.SCENARIOS:,}. Sweep "
            "fewer values."
        )
    variants = []
    for family, changes, axes in families:
        own = Choice("family", family, changes, ("scenarios", family))
        endings = Counter(axis[0].column.rpartition(".")[2] for axis in axes)
        for choices in product(*axes):
            parts = [family] if family else []
            inputs = {"family": family} if any(axes for name, _, axes in families if name) else {}
            for choice in choices:
                ending = choice.column.rpartition(".")[2]
                text = str(choice.label).lower() if isinstance(choice.label, bool) else choice.label
                parts.append(f"{ending if endings[ending] == 1 else choice.column}={text}")
                inputs[choice.column] = _as_input(choice.column, choice.label)
            made_of = (own, *choices)
            variants.append(Variant(" ".join(parts) or "base", inputs, with_choices(document, made_of), made_of))
    names = Counter(variant.name for variant in variants)
    if repeated := [name for name, count in names.items() if count > 1]:
        raise InputError(f"{document.place('sweep')}: the scenario '{repeated[0]}' comes twice. Remove the repeat.")
    if (baseline := document.data.get("baseline")) is not None and str(baseline) not in names:
        text = f"no scenario '{baseline}'. {suggest(str(baseline), names)}"
        raise InputError(Placed.at(document.place("baseline"), text))
    return variants
