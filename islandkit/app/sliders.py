"""Sizes and the fuel price as sliders, with estimates that follow them."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from islandkit.app.editing import version_of
from islandkit.app.fields import in_words
from islandkit.app.workspace import CASE
from islandkit.case.load import Scenario, Study, load_study
from islandkit.errors import InputError
from islandkit.figures import Label, number, written_in_kw
from islandkit.network.trace import Trace
from islandkit.quantities import unit_by_name
from islandkit.report.charts import carrier_colours, figure
from islandkit.report.units import chart_in_units
from islandkit.results.parts import Chart
from islandkit.series.axis import Axis
from islandkit.study.evaluation import Evaluation
from islandkit.study.evaluator import Evaluator
from islandkit.study.memo import Memo
from islandkit.study.output import Output
from islandkit.study.progress import Progress
from islandkit.study.sharing import SharedWork
from islandkit.study.step import Step
from islandkit.study.workers import Workers

Estimator = Callable[[dict[str, float], float], Output]
_FUEL, _WEEK_H, _SMALL_MW = "fuel", 168, 1.0
_LAYERS = {"thermal": "gensets", "solar": "sun", "wind": "wind", "storage": "discharging", "unserved": "not served"}


@dataclass(frozen=True)
class Sliders:
    estimate: Estimator
    axis: Axis
    ranges: list[dict[str, Any]]
    fuel_prices: dict[str, float]  # by key of `set`
    currency: str
    scenarios: list[str]  # those that search

    def _checked(self, given: dict[str, Any]) -> dict[str, float]:
        values = {}
        for each in self.ranges:
            value = values[each["name"]] = given.get(each["name"], each["value"])
            if not isinstance(value, int | float) or not each["min"] <= value <= each["max"]:
                raise InputError(f"{each['label']} must lie between {each['min']:g} and {each['max']:g}.")
        return values

    def _fuel_factor(self, values: dict[str, float]) -> float:
        return values[_FUEL] / next(iter(self.fuel_prices.values())) if self.fuel_prices else 1.0

    def at(self, given: dict[str, Any]) -> dict[str, Any]:
        values = self._checked(given)
        found = self.estimate(values, self._fuel_factor(values))
        figures, flows_mw = found.summary, found.tables["flows_mw"].set_axis(self.axis.index)
        steps = max(round(_WEEK_H * 3600 / self.axis.step_s), 1)
        week = flows_mw.iloc[min(int(values["week"]) - 1, (len(flows_mw) - 1) // steps) * steps :][:steps]
        traces = [
            {"series": week[key], "name": name, "carrier": key, "stackgroup": "out"} for key, name in _LAYERS.items()
        ]
        traces += [{"series": week["charging"], "name": "charging", "carrier": "charging", "stackgroup": "in"}]
        chart = Chart(
            "",
            "",
            Label("Power", "MW"),
            [*traces, {"series": week["load"], "name": "load", "carrier": "load"}],
            {"height": 300},
        )
        shown = {
            "Cost per kWh, all in": number(
                figures["cost_per_mwh"] / 1000, f"{self.currency}/kWh" if self.currency else ""
            ),
            "Investment": number(figures["investment"], self.currency, short=True),
            "Fuel in the first year": number(figures["fuel_l"], "litres", short=True)
            if np.isfinite(figures["fuel_l"])
            else "not known",
            "Renewable share": number(figures["renewable_share"], "%"),
            "Load not served": number(figures["unserved_share"], "%") if figures["unserved_share"] > 1e-9 else "none",
        }
        with written_in_kw(flows_mw["load"].max() < _SMALL_MW):
            return {"figures": shown, "figure": figure(chart_in_units(chart), carrier_colours(None))}

    def changes(self, given: dict[str, Any]) -> dict[str, Any]:
        """The keys of a case that runs this design in truth. The baseline gets the fuel price alone."""
        values = self._checked(given)
        sizes = {key: value for key, value in values.items() if key not in (_FUEL, "week")}
        prices = {key: price * self._fuel_factor(values) for key, price in self.fuel_prices.items()}
        keys: dict[str, Any] = {"plugins": {"sizing": False}, "set": prices | ({} if self.scenarios else sizes)}
        if self.scenarios:  # it is shown even if the baseline beats it
            keys |= {"scenarios": dict.fromkeys(self.scenarios, sizes), "show": self.scenarios[0]}
        return keys


def _estimator(study: Study, scenario: Scenario) -> Estimator | None:
    """The plugin makes it from what the island as it stands comes to."""
    sizing, quicker = scenario.plugins["sizing"], {"plugins.risk": False} if "risk" in scenario.plugins else {}
    if "lifecycle" not in scenario.plugins:
        return None
    plain = study.changed(scenario, quicker | {"plugins.lifecycle.rough": True}, "sizing")
    evaluation = Evaluation.of(plain, is_detailed=True, asked_by=sizing)
    with closing(Workers(1, None, False)) as workers:
        Evaluator(study, SharedWork(memo := Memo(None), workers, Progress())).evaluate([evaluation])
    if evaluation.error:
        raise evaluation.error
    found: Estimator | None = sizing.call(
        "estimator", **Step("sizing", evaluation, "").task(memo).hook_arguments(Trace())
    )
    return found


def sliders_of(study: Path) -> Sliders:
    return _sliders(study, version_of(study))


@lru_cache(maxsize=4)
def _sliders(folder: Path, version: str) -> Sliders:
    study = load_study(folder / CASE)
    searching = [each for each in study.scenarios if "sizing" in each.plugins and each.data]
    if not searching or study.case.sweep or not (estimate := _estimator(study, searching[0])):
        raise InputError(
            "Quick estimates need a case without a sweep that searches for the sizes of generators and batteries "
            "on one bus. This one runs under “Runs”."
        )
    scenario, ranges = searching[0], []
    assert scenario.data is not None
    assert scenario.island is not None
    for key, sizes in scenario.plugins["sizing"].options.vary.items():
        low, high, step = (
            (min(sizes), max(sizes), None) if isinstance(sizes, list) else (sizes.min, sizes.top, sizes.step)
        )
        step = step or 10 ** np.floor(np.log10((high - low or 1) / 20))
        unit, scale = (
            ("kW", 1000)
            if unit_by_name(key) == "MW" and high < 5 * _SMALL_MW and scenario.island.load_mw.max() < _SMALL_MW
            else (unit_by_name(key) or "h", 1)
        )
        value = float(f"{low + step * round((high - low) / step / 4):.12g}")
        ranges.append(
            {
                "name": key,
                "label": in_words(key),
                "min": low,
                "max": high,
                "step": step,
                "value": value,
                "unit": unit,
                "scale": scale,
            }
        )
    prices = {
        k: v
        for k, v in scenario.case.set.items()
        if k.endswith(".fuel_price_per_l") and isinstance(v, int | float) and v > 0
    }
    for price in list(prices.values())[:1]:
        own = {"min": price / 4, "max": 3 * price, "step": price / 20, "value": price, "unit": study.case.currency}
        ranges.append({"name": _FUEL, "label": "Fuel, per litre", "scale": 1} | own)
    weeks = max(round(scenario.data.axis.steps * scenario.data.axis.step_s / 3600 / _WEEK_H), 1)
    ranges.append(
        {
            "name": "week",
            "label": "Week shown",
            "min": 1,
            "max": weeks,
            "step": 1,
            "value": (weeks + 1) // 2,
            "unit": "",
            "scale": 1,
        }
    )
    return Sliders(
        estimate,
        scenario.data.axis,
        ranges,
        prices,
        study.case.currency,
        [each.name for each in searching if study.is_sweep],
    )
