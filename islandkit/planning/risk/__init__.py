"""What if we are wrong? One design through other weather years and futures, and what its cost is most sensitive to."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from islandkit import Findings, InputError, Island, Output, Plugin, Results, Section, hookimpl, number
from islandkit.planning.risk.measures import BY_YEAR, over_the_years, saving_over, tail_mean, typical_years
from islandkit.planning.risk.options import Future, RiskOptions
from islandkit.planning.risk.section import section
from islandkit.planning.risk.tornado import Asking, apply_scale, tornado

_RESULTS = (
    "mean_npc", "worst_npc", "tail_npc", "by_future", "by_year", "mean", "worst", "p90", "typical_years", "tornado",
    "by_project_year",
)  # fmt: skip
_PLAIN_VALUE = re.compile(r"[A-Z].*(?<!_extendable)|plugins\.risk\.scale\..*")  # a key that brings in no other series
_FOR_A_LENDER = ("cost_with_unserved", "served_mwh", "renewable_mwh", "generator_mwh")


@hookimpl
def declare() -> Plugin:
    description = "Lifetime cost over weather years and futures, and what it is most sensitive to."
    after = ["schedule", "baseline.lifecycle", "baseline.risk"]
    return Plugin("risk", description, RiskOptions, needs=["lifecycle"], after=after, results=_RESULTS)


@hookimpl
def prepare(island: Island, options: RiskOptions) -> None:
    if _years(island, options) and island.steps * island.step_h > 8784:
        raise InputError(
            "weather_years lays one year at a time on the period, which is longer. Give a `period` of one year."
        )
    apply_scale(island, options.scale)


def _years(island: Island, options: RiskOptions) -> list[int]:
    held = island.weather_years
    if options.weather_years and not held:
        raise InputError(
            "weather_years needs a file under `series` that holds several whole years. Give one, or remove it."
        )
    if options.weather_years == "all":
        if not (shared := sorted(set.intersection(*map(set, held.values())))):
            raise InputError(f"weather_years: the files of {', '.join(held)} share no whole year. Give files that do.")
        return shared
    for key, years in held.items():
        if lacking := [year for year in options.weather_years if year not in years]:
            listed = ", ".join(map(str, years))
            raise InputError(
                f"weather_years: the file of {key} does not hold {lacking[0]} whole. Choose from: {listed}."
            )
    return list(options.weather_years)


@hookimpl
def explore(island: Island, findings: Findings, progress: Callable[[str], None], options: RiskOptions) -> Asking:
    years, futures = _years(island, options), options.futures or {"as given": Future()}
    weathers = [{"period.weather_year": year} for year in years] or [{}]
    sets: dict[str, dict[str, Any]] = {"": {}}  # the case's own prices come first
    sets |= {name: future.set for name, future in futures.items()}
    if len(weathers) > 2:
        progress(f"Risk: {len(weathers)} weather years in {len(futures)} future(s).")
    runs = yield from _in_each_weather(island, findings, sets, weathers)
    for name, own in runs.items():
        for weather, each in zip(weathers, own, strict=True):
            if each.error:
                where = [f"futures.{name}"] * bool(name) + [f"the weather of {year}" for year in weather.values()]
                raise InputError(f"{' with '.join(where)}: {each.error}")
    summary = _over_futures({name: runs[name] for name in futures}, futures, options.tail, findings)
    tables = {"by_future": pd.DataFrame(summary["by_future"]).T.rename_axis("future")}
    if years:
        schedules = {year: each["schedule"].summary for year, each in zip(years, runs[""], strict=True)}
        summary["by_year"] = {y: {k: each[k] for k in (*BY_YEAR, *_FOR_A_LENDER)} for y, each in schedules.items()}
        tables["by_year"] = pd.DataFrame(summary["by_year"]).T[list(BY_YEAR)].astype(float).rename_axis("year")
        summary |= over_the_years(tables["by_year"])
        summary["typical_years"] = typical_years(schedules, _has_other_weather(island))
    _warn_of_shed_load(island, summary)
    summary["tornado"] = (yield from tornado(island, findings, options.scale)) if options.tornado else {}
    return Output(summary, tables)


def _in_each_weather(
    island: Island, as_given: Findings, sets: dict[str, dict[str, Any]], weathers: list[dict[str, int]]
) -> Asking:
    """By name, the findings in each weather. A future with no plant that feels the weather is run in one only."""
    runs: dict[str, list[Findings]] = {}
    if len(weathers) > 1 and not _feels_the_weather(island, as_given):
        # The case's own prices run in every year all the same, as they tell which years are typical.
        names = [name for name in sets if name and all(map(_PLAIN_VALUE.fullmatch, sets[name]))]
        found = yield [sets[name] | weathers[0] for name in names]
        alike = ((name, each) for name, each in zip(names, found, strict=True) if not each.error)
        runs = {name: [each] * len(weathers) for name, each in alike if not _feels_the_weather(island, each)}
    names = [name for name in sets if name not in runs]
    found = yield [sets[name] | weather for name in names for weather in weathers]
    return runs | {name: found[at * len(weathers) : (at + 1) * len(weathers)] for at, name in enumerate(names)}


def _feels_the_weather(island: Island, findings: Findings) -> bool:
    """False only if all that the years change is the availability of generators that never have a size."""
    if not all(key.startswith("Generator.") and key.endswith(".p_max_pu") for key in island.weather_years):
        return True
    steady = {unit.name for unit in island.assets("Generator") if not unit.varies("p_max_pu")}
    owned = {part["name"] for part in findings["lifecycle"].summary["timeline"] if part["component"] == "Generator"}
    return not owned <= steady or any(unit["p_nom_extendable"] for unit in island.assets("Generator"))


def _has_other_weather(island: Island) -> bool:
    """Whether the years may differ in more than wind, sun and load."""
    is_known = all(re.fullmatch(r"Generator\..*\.p_max_pu|Load\..*\.p_set", key) for key in island.weather_years)
    return not is_known or any(island.kind(u) == "other" and u.varies("p_max_pu") for u in island.assets("Generator"))


def _over_futures(
    runs: dict[str, list[Findings]], futures: dict[str, Future], tail: float, findings: Findings
) -> dict[str, Any]:
    """Weather averages out over a project's life, and a future does not."""
    weights = np.array([future.weight for future in futures.values()])
    weights, by_future, by_project_year = weights / weights.sum(), {}, {}
    of_baseline = findings["baseline.risk"].summary["by_future"] if "baseline.risk" in findings else {}
    for (name, own), weight in zip(runs.items(), weights, strict=True):
        keys = ("npc", "lcoe_per_mwh", "unserved_mwh", "npc_with_unserved")
        means = {key: np.mean([each.value(f"lifecycle.{key}") or 0.0 for each in own]) for key in keys}
        by_future[name] = {"weight": weight} | means
        if other := of_baseline.get(name):
            costs = (each[key] for each in (other, means) for key in ("npc", "npc_with_unserved"))
            by_future[name]["saving"] = saving_over(*costs)
        by_year = [each["lifecycle"].summary["by_year"] for each in own]
        by_project_year[name] = {
            result: np.mean([np.array(each[result], dtype=float) for each in by_year], axis=0).tolist()
            for result in by_year[0]
        }
    npc = np.array([own["npc"] for own in by_future.values()])
    worst, tail_npc = npc[weights > 0].max(), tail_mean(npc, weights, tail)
    totals = {"mean_npc": weights @ npc, "worst_npc": worst, "tail_npc": tail_npc}
    return totals | {"by_future": by_future, "by_project_year": by_project_year}


def _warn_of_shed_load(island: Island, summary: dict[str, Any]) -> None:
    years = [str(year) for year, own in summary.get("by_year", {}).items() if own["unserved_mwh"] > 1e-6]
    futures = [f"'{name}'" for name, own in summary["by_future"].items() if own["unserved_mwh"] > 1e-6]
    if years:
        most = number(summary["worst"]["unserved_mwh"], "MWh")
        island.warn(
            f"Load is shed in the weather of {', '.join(years)}: up to {most} a year. No cost holds a price for it."
        )
    elif futures and len(summary["by_future"]) > 1:
        island.warn(f"Load is shed in the future {', '.join(futures)}. No cost holds a price for it.")


@hookimpl
def report(results: Results) -> Section | None:
    return section(results)
