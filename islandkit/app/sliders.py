"""Sizes and the fuel price as sliders. Each position is a scenario of the case, run under a controller."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from islandkit.app.forms import capital
from islandkit.app.series import ask
from islandkit.app.workspace import CASE
from islandkit.case.load import Scenario, Study, load_study
from islandkit.errors import InputError
from islandkit.figures import number, written_in_kw
from islandkit.planning.sizing.options import Range
from islandkit.planning.sizing.words import in_words, label
from islandkit.quantities import unit_by_name
from islandkit.report.charts import carrier_colours, figure
from islandkit.report.operation import dispatch_chart
from islandkit.report.units import chart_in_units
from islandkit.results.results import StudyResults
from islandkit.study.collect import quick_results

_FUEL, _WEEK_H, _SMALL_MW = "fuel", 168, 1.0
_MOST_KEPT = 4
_loaded: dict[Path, tuple[list[tuple[int, int] | None], "Sliders"]] = {}


@dataclass(frozen=True)
class Sliders:
    study: Study
    scenario: Scenario
    ranges: list[dict[str, Any]]
    scenarios: list[str]  # those that search

    @property
    def control(self) -> str:
        """The case's own, unless that plans ahead, which takes seconds."""
        assert self.scenario.schedule is not None
        return self.scenario.schedule.control.replace("optimal", "load_following")

    def _checked(self, given: dict[str, Any]) -> dict[str, float]:
        values = {}
        for each in self.ranges:
            value = values[each["name"]] = given.get(each["name"], each["value"])
            if not isinstance(value, int | float) or not each["min"] <= value <= each["max"]:
                raise InputError("The ranges have changed. Open “Try sizes” again.")
        return values

    def _sizes_and_prices(self, values: dict[str, float], of: Scenario) -> tuple[dict[str, float], dict[str, float]]:
        """The slider is of the first genset's fuel, and every other's follows in proportion."""
        factor = next((values[_FUEL] / each["value"] for each in self.ranges if each["name"] == _FUEL), 1.0)
        sizes = {key: value for key, value in values.items() if key not in (_FUEL, "week")}
        return sizes, {f"set.{key}": price * factor for key, price in _fuel_prices(of).items() if factor != 1}

    def at(self, given: dict[str, Any]) -> dict[str, Any]:
        sizes, prices = self._sizes_and_prices(values := self._checked(given), self.scenario)
        quicker = {"schedule.control": self.control, "plugins.lifecycle.rough": True}
        quicker |= {"plugins.sizing": False}
        results = quick_results(
            self.study, self.study.changed(self.scenario, sizes | prices | quicker, "sizing"), "lifecycle"
        )
        life, money, period = results.summary["lifecycle"], self.study.case.currency, results.summary["schedule"]
        fuel_l = results.tables["lifecycle/operation"]["fuel_l"].iloc[0]
        shown = {
            "Cost per kWh, all in": number((life["lcoe_per_mwh"] or np.nan) / 1000, f"{money}/kWh" if money else ""),
            "Investment": number(life["investment"], money, short=True),
            "Fuel in the first year": number(fuel_l, "litres", short=True) if np.isfinite(fuel_l) else "not known",
            "Renewable share": number(period["renewable_share"], "%"),
            "Load not served": number(period["unserved_share"], "%") if period["unserved_share"] > 1e-9 else "none",
        }
        with written_in_kw(results.tables["schedule/totals"]["load_mw"].max() < _SMALL_MW):
            chart = replace(
                dispatch_chart(_of_a_week(results, int(values["week"]))), title="", x_label="", layout={"height": 300}
            )
            drawn = figure(chart_in_units(chart), carrier_colours(results.tables["inputs/generators"]))
        return {"figures": shown, "figure": drawn, "control": self.control.replace("_", " ")}

    def full_run(self, given: dict[str, Any]) -> tuple[str, dict[str, Any]]:
        """The name and the keys of a case that runs this design in full. The baseline gets the fuel price alone."""
        sizes, prices = self._sizes_and_prices(values := self._checked(given), self.scenario)
        with written_in_kw(any(each["unit"] == "kW" for each in self.ranges)):
            name = capital(in_words(sizes)) if sizes else "As it stands"
        name += f", with fuel at {number(values[_FUEL])} a litre" if prices else ""
        changes = {
            each.name: self._sizes_and_prices(values, each)[1] | (sizes if each.name in self.scenarios else {})
            for each in self.study.scenarios
        }
        keys: dict[str, Any] = {"plugins": {"sizing": False}, "scenarios": changes}
        return name, keys | {"show": self.scenarios[0]}  # even if the baseline beats it


def _fuel_prices(scenario: Scenario) -> dict[str, float]:
    """By key: those that are in force, wherever the case gives them."""
    rows = scenario.data.tables["Generator"] if scenario.data else {}
    prices = {row.get("module_of") or name: row.get("fuel_price_per_l", 0) for name, row in rows.items()}
    return {f"Generator.{name}.fuel_price_per_l": price for name, price in prices.items() if price > 0}


def _of_a_week(results: StudyResults, week: int) -> StudyResults:
    period = results.manifest["period"]
    steps = max(round(_WEEK_H / period["step_h"]), 1)
    first = min(week - 1, (period["steps"] - 1) // steps) * steps
    results.tables = {
        name: table.iloc[first : first + steps] if isinstance(table.index, pd.DatetimeIndex) else table
        for name, table in results.tables.items()
    }
    return results


def sliders_of(study: Path) -> Sliders:
    """Loaded anew once any file has changed that it read, or that has come into its network's folder."""
    stamps, sliders = _loaded.pop(study, ([], None))
    if sliders is None or stamps != _stamps(sliders.study):
        stamps = _stamps((sliders := _sliders(study)).study)
    _loaded[study] = stamps, sliders
    for oldest in list(_loaded)[:-_MOST_KEPT]:
        _loaded.pop(oldest, None)
    return sliders


def _stamps(study: Study) -> list[tuple[int, int] | None]:
    networks = [each for scenario in study.scenarios for each in scenario.case.network if isinstance(each, str)]
    paths = map(Path, [*study.inputs.hashes, *networks])
    return [(path.stat().st_mtime_ns, path.stat().st_size) if path.exists() else None for path in paths]


def _sliders(folder: Path) -> Sliders:
    study = load_study(folder / CASE, ask=ask)
    searching = [each for each in study.scenarios if {"sizing", "lifecycle"} <= set(each.plugins) and each.data]
    if not searching or any(len(each.choices) > 1 for each in study.scenarios):
        raise InputError(
            "Sliders need a case with lifecycle and sizing, and without a sweep. This one runs under “Runs”."
        )
    scenario = searching[0]
    island = scenario.island
    assert island is not None
    vary = scenario.plugins["sizing"].options.vary
    ranges = [_of_a_size(key, sizes, island.load_mw.max()) for key, sizes in vary.items() if _holds_numbers(sizes)]
    for price in list(_fuel_prices(scenario).values())[:1]:
        ranges.append(_slider(_FUEL, "Fuel, per litre", price / 4, 3 * price, price / 20, price, study.case.currency))
    weeks = max(round(island.steps * island.step_h / _WEEK_H), 1)
    ranges.append(_slider("week", "Week shown", 1, weeks, 1, (weeks + 1) // 2, ""))
    return Sliders(study, scenario, ranges, [each.name for each in searching])


def _holds_numbers(choices: Range | list[Any]) -> bool:
    return isinstance(choices, Range) or all(type(each) in (int, float) for each in choices)


def _of_a_size(key: str, sizes: Range | list[float], peak_mw: float) -> dict[str, Any]:
    low, high, step = (min(sizes), max(sizes), None) if isinstance(sizes, list) else (sizes.min, sizes.top, sizes.step)
    step = step or 10 ** np.floor(np.log10((high - low or 1) / 20))
    value = float(f"{low + step * round((high - low) / step / 4):.12g}")
    unit = unit_by_name(key) or "h" * key.endswith(".max_hours")
    is_in_kw = unit == "MW" and high < 5 * _SMALL_MW and peak_mw < _SMALL_MW
    return _slider(key, capital(label(key).text), low, high, step, value, unit) | (
        {"unit": "kW", "scale": 1000} if is_in_kw else {}
    )


def _slider(name: str, label: str, low: float, high: float, step: float, value: float, unit: str) -> dict[str, Any]:
    return {
        "name": name,
        "label": label,
        "min": low,
        "max": high,
        "step": step,
        "value": value,
        "unit": unit,
        "scale": 1,
    }
