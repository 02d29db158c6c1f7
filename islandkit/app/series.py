"""Series in the workbench: drawn as they are used, with problems in the page's words."""

import re
from collections.abc import Iterator
from typing import Any

import pandas as pd
from pydantic import BaseModel

from islandkit.app.draft import Draft, value_at
from islandkit.app.nodes import Node
from islandkit.arrays import Array
from islandkit.case.load import Study
from islandkit.case.schema import SeriesSource
from islandkit.case.targets import targets
from islandkit.errors import InputError, Place, Placed
from islandkit.network.attributes import plain_unit
from islandkit.quantities import is_power_or_energy
from islandkit.report.charts import figure
from islandkit.results.parts import Chart
from islandkit.results.words import key_in_words
from islandkit.series.axis import Axis

_MOST_PER_UNIT = 1.5
_OF_THE_START = {
    "exchange_rate": "Your money per euro", "own_prices": "I have my own prices", "rating_kw": "Rating (kW)",
    "height_m": "Measured at (m)",
}  # fmt: skip


def label_of(option: str) -> str:
    """As the forms have it."""
    known = SeriesSource.model_fields.get(option)
    return _OF_THE_START.get(option) or (known and known.title) or key_in_words(option)[0].capitalize()


def ask(option: str, example: str) -> str:
    is_an_example = example not in ("NAME", "RATE", "FACTOR", "")
    return (
        f"“{label_of(re.sub(r'^(load|pv|wind)_', '', option))}”"
        + f", such as {example.replace('_', ' ')}" * is_an_example
    )


def chart(values: Array, axis: Axis, unit: str) -> dict[str, Any]:
    series = pd.Series(values, axis.index)
    drawn = figure(Chart("", "", unit, [{"series": series}], {"height": 220, "margin": {"b": 30}}), {})
    drawn["layout"]["xaxis"] = {"type": "date"}
    facts = f"{axis}, in steps of {axis.step_s / 3600:g} h. Mean {series.mean():,.4g}, highest {series.max():,.4g}"
    facts += f" {unit}." if is_power_or_energy(unit) else "."
    return {"figure": drawn, "facts": facts}


def of_a_study(draft: Draft, study: Study, node: Node) -> dict[str, Any]:
    """`node` is a series of the case or of a plugin, or an asset's attribute."""
    scenario = next(each for each in study.scenarios if each.data)
    assert scenario.data is not None
    assert scenario.island is not None
    if node.keys[0] == "plugins":
        if (active := scenario.plugins.get(str(node.keys[1]))) is None:
            raise InputError("The first scenario does not use this series.")
        option = active.options
        for key in node.keys[2:]:
            option = getattr(option, "root", option)
            option = getattr(option, str(key)) if isinstance(option, BaseModel) else option[key]
        values, unit = scenario.island.by_step(option), "MW" if option.unit else ""
    else:
        key = str(node.keys[1]) if node.keys[0] == "series" else ".".join(map(str, node.keys[1:]))
        attribute, names = targets(scenario.data, key)
        values = scenario.island.asset(attribute.component, names[0]).series(attribute.name)
        unit = plain_unit(attribute) or "per unit" * attribute.name.endswith("_pu")
    is_in_kw = unit == "MW" and draft.forms.is_small
    return chart(values * (1000 if is_in_kw else 1), scenario.data.axis, "kW" if is_in_kw else unit)


def doubts(draft: Draft, study: Study) -> Iterator[Placed]:
    """What a new file leaves open, and the case would take on trust: that it is in MW, or per unit."""
    scenario = next(each for each in study.scenarios if each.data)
    assert scenario.data is not None
    for key, source in scenario.case.series.items():
        if value_at(draft.case, ("series", key, "file")) not in draft.files:
            continue
        if draft.forms.of_key((), key).measure.unit == "MW" and not study.inputs.column(source).unit:
            text = "The file does not say what its figures are in. Give a unit, such as kW."
            yield Placed.at(Place.of(key, ("series", key, "unit")), text)
        peak = study.inputs.series(source, study.inputs.column(source).axis).values.max() if key.endswith("_pu") else 0
        if peak > _MOST_PER_UNIT:
            text = f"It peaks at {peak:g} times the rating. For wind speeds add a power curve, or else give its unit."
            yield Placed.at(Place.of(key, ("series", key)), text)
