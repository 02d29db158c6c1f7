"""From a case's keys to the island that they describe."""

import re
import zlib
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np

from islandkit.case.document import Document
from islandkit.case.inputs import Inputs
from islandkit.case.schema import Case, Period
from islandkit.errors import InputError, Problems, suggest
from islandkit.network import settle, validate
from islandkit.network.attributes import LIST_NAMES, Attribute, Schema
from islandkit.network.island import Island, Series
from islandkit.network.source import Source, Timed, typed
from islandkit.options import to_seconds
from islandkit.series.axis import Axis, check_steps
from islandkit.series.synthetic import forecast_of

FORECASTS = {"Generator": ("p_max_pu", "p_forecast_pu"), "Load": ("p_set", "p_forecast")}


def assemble(case: Case, document: Document, inputs: Inputs, schema: Schema) -> Island:
    problems, source = Problems(), Source()
    paths: list[Path | None] = [None] if inputs.given_network is not None else [Path(p) for p in case.network]
    if not paths:
        problems.append(f"{document.place()}: names no network. Add `network: FOLDER`.")
    for path in paths:
        with problems.collect(document.place("network") if path and not path.exists() else ""):
            source.merge(inputs.network(path, schema))
    has_network = not problems
    problems += source.problems
    columns = {}
    for key, series in case.series.items():
        with problems.collect(f"{document.place('series', key)}: series {key}"):
            if series.file:
                columns[key] = inputs.column(series)
    axis = None
    if has_network:
        with problems.collect(document.place("period")):
            first = next((column.axis for column in columns.values()), None)
            if first or not problems or source.axis:
                axis = _axis(source, first, case.period)
    if not has_network:
        raise InputError(*problems)
    island = Island(axis or Axis(0, 3600, 1), source.tables, schema, source.origins)
    island._warnings += source.warnings
    island._is_utc = any(column.is_utc for column in columns.values())
    if island._is_utc and (local := [key for key, column in columns.items() if not column.is_utc]):
        island.warn(
            f"{document.place('series', local[0])}: {local[0]} has no time zone, while other series are in UTC. "
            "It is taken as UTC: set its `timezone` to say so, or to shift it."
        )
    _apply_series(case, document, inputs, island, problems, has_axis=axis is not None)
    for key, value in case.set.items():
        place = document.place("set", key)
        with problems.collect(f"{place}: {key}"):
            attribute, targets = _targets(island, key)
            _put(island, attribute.component, targets, key.rpartition(".")[2], typed(attribute, value), place)
    settle.drop_inactive(island)
    for component, table in island._tables.items():
        for name, row in table.items():
            for key in [key for key, value in row.items() if isinstance(value, Timed)]:
                timed = row.pop(key)
                if axis is None:
                    continue
                if not source.is_dated and timed.axis == source.axis:
                    timed = inputs.once((timed, axis.start_s), lambda t=timed: _moved(t, axis.start_s))  # type: ignore[misc]
                with problems.collect():
                    place = island._origins.get((component, name, key), "the network")
                    row[key] = inputs.laid(timed, axis, f"{place}: {key} of '{name}'")
    sound = Problems()
    validate.check_values(island, sound)
    if not sound and axis:
        settle.fill_implied(island, problems)
        _apply_maintenance(case, document, island, problems)
        settle.expand_modules(island, problems)
        validate.check_rules(island, problems)
        _make_forecasts(case, document, island, problems)
    elif axis:
        _check_the_sound_assets(island, sound)
    Problems(problems + sound).raise_any()
    validate.warn_of_the_implausible(island)
    return island


def _check_the_sound_assets(island: Island, problems: Problems) -> None:
    """One asset's bad value must not hide another's contradiction."""
    for component, table in island._tables.items():
        faulty = {name for name in table if any(f"{component} '{name}'" in text for text in problems)}
        island._tables[component] = {name: row for name, row in table.items() if name not in faulty}
    for row in island._tables["StorageUnit"].values():
        row.pop("behind", None)
    settle.fill_implied(island, problems)
    validate.check_rules(island, problems)


def _moved(timed: Timed, start_s: int) -> Timed:
    return Timed(Axis(start_s, timed.axis.step_s, timed.axis.steps), timed.values)


def end_seconds(stamp: str, step_s: int) -> int:
    """When the last step that a stamp includes is over."""
    is_date = re.fullmatch(r"[\d/-]+", stamp) is not None
    return to_seconds(stamp)[0] + (86_400 if is_date else step_s)


def _axis(source: Source, first_series: Axis | None, period: Period) -> Axis:
    """The network's own if it has time series, else the first series', else the period's."""
    timed = [
        v for table in source.tables.values() for row in table.values() for v in row.values() if isinstance(v, Timed)
    ]
    own = source.axis if source.axis and (source.axis.steps > 1 or timed) else None
    whole = own or first_series or (None if period.start and period.end else source.axis)
    if whole and whole is source.axis and not source.is_dated and (period.start or first_series):
        start_s = to_seconds(period.start)[0] if period.start else first_series.start_s  # type: ignore[union-attr]
        whole = Axis(start_s, whole.step_s, whole.steps)
    step_s = round(period.step_h * 3600) if period.step_h else whole.step_s if whole else 3600
    step_s = round(step_s / 60) * 60 if period.step_h and step_s > 55 else step_s
    if whole is None and not (period.start and period.end):
        raise InputError("nothing gives the time axis. Add snapshots, a `series` file, or `period` with start and end.")
    start_s = to_seconds(period.start)[0] if period.start else whole.start_s  # type: ignore[union-attr]
    end_s = end_seconds(period.end, step_s) if period.end else whole.end_s  # type: ignore[union-attr]
    if whole and (start_s - whole.start_s) % min(step_s, whole.step_s):
        start_s += -(start_s - whole.start_s) % whole.step_s
    if (steps := (end_s - start_s) // step_s) < 1:
        raise InputError(f"period: holds no step{f' of {whole}' if whole else ''}. Put its start before its end.")
    check_steps(steps, "period")
    return Axis(start_s, step_s, steps)


def _matching(island: Island, component: str, pattern: str) -> list[str]:
    if component not in LIST_NAMES:
        raise InputError(f"'{component}' is not a component. {suggest(component, LIST_NAMES)}")
    table = island._tables[component]
    if pattern in table or "*" not in pattern:
        return [island.asset(component, pattern).name]
    if names := [name for name in table if fnmatchcase(name, pattern.replace("[", "[[]"))]:
        return names
    raise InputError(f"no {component} matches '{pattern}'. {suggest(pattern, table)}")


def _targets(island: Island, key: str) -> tuple[Attribute, list[str]]:
    component, _, rest = key.partition(".")
    pattern, _, name = rest.rpartition(".")
    if not pattern:
        raise InputError("write it as Component.name.attribute, like Generator.wind.p_nom.")
    names = _matching(island, component, pattern)
    if attribute := island._schema.find(component, name):
        return attribute, names
    raise InputError(f"a {component} has no attribute '{name}'. {suggest(name, island._schema.names(component))}")


def _put(island: Island, component: str, names: list[str], attribute: str, value: Any, place: str) -> None:
    for name in names:
        row = island._tables[component][name]
        row[attribute], island._origins[component, name, attribute] = value, place
        if value is None:
            del row[attribute]


def _apply_series(
    case: Case, document: Document, inputs: Inputs, island: Island, problems: Problems, has_axis: bool
) -> None:
    for key, series in case.series.items():
        place = document.place("series", key)
        with problems.collect(f"{place}: series {key}"):
            attribute, names = _targets(island, key)
            if not attribute.varies:
                raise InputError(f"{attribute.name} cannot vary in time. Put one value under `set`.")
            _put(island, attribute.component, names, attribute.name, None, place)
            if has_axis:
                values = inputs.series(series, island._axis)
                unit = inputs.column(series).unit if series.file else None
                if attribute.name.endswith("_pu") and series.unit not in (None, "%") and series.scale == 1:
                    island.warn(
                        f"{place}: {key} is per unit of p_nom, yet is read in {unit}. Set `scale` to 1 / p_nom."
                    )
                _put(island, attribute.component, names, attribute.name, values, place)


def _apply_maintenance(case: Case, document: Document, island: Island, problems: Problems) -> None:
    axis = island._axis
    starts_s = axis.start_s + axis.step_s * np.arange(axis.steps)
    for pattern, outages in case.maintenance.items():
        place = f"{document.place('maintenance', pattern)}: maintenance of {pattern}"
        with problems.collect(place):
            is_in = np.ones(axis.steps, dtype=bool)
            for outage in outages:
                from_s, to_s = to_seconds(outage.start)[0], end_seconds(outage.end, axis.step_s)
                if to_s <= from_s:
                    raise InputError("ends before it starts. Swap the dates.")
                is_in &= (starts_s + axis.step_s <= from_s) | (starts_s >= to_s)
            if is_in.all() and outages:
                island.warn(f"{place} lies outside the period, {axis}.")
            for name in _matching(island, "Generator", pattern):
                unit = island.asset("Generator", name)
                for attribute in ("p_max_pu", "p_forecast_pu", *(() if unit["committable"] else ("p_min_pu",))):
                    if not np.isnan(unit.series(attribute)).all():
                        unit.set(attribute, unit.series(attribute) * is_in)


def _make_forecasts(case: Case, document: Document, island: Island, problems: Problems) -> None:
    for key, wanted in case.forecasts.items():
        component, _, pattern = key.partition(".")
        with problems.collect(f"{document.place('forecasts', key)}: forecasts.{key}"):
            if component not in FORECASTS:
                raise InputError("write it as Generator.name or Load.name.")
            of, name = FORECASTS[component]
            for asset in (island.asset(component, name) for name in _matching(island, component, pattern)):
                if name in asset.attributes or (component == "Generator" and asset["committable"]):
                    raise InputError(f"{asset} is thermal, or has {name} already. Remove it here.")
                actual = Series(asset.series(of))
                size = actual.values.max() if component == "Load" else 1.0
                top = np.full(island.steps, np.inf if component == "Load" else max(1.0, actual.values.max()))
                if component == "Generator" and island.kind(asset) == "solar":
                    top[actual.values == 0] = 0  # nobody forecasts sun at night
                # Plants with the same weather get the same error; others get errors of their own.
                seed = [wanted.seed, zlib.crc32(np.round(actual.values[:48] / (size or 1), 6).tobytes())]
                made = forecast_of(actual.values, island.step_h, wanted.error * size, wanted.correlation_h, seed, top)
                asset.set(name, made)


def forecast_island(island: Island) -> Island:
    """The island as the operator expects it."""
    forecast = Island(island._axis, island._tables, island._schema, island._origins)
    forecast._is_forecast, forecast._is_utc, forecast._warnings = True, island._is_utc, island._warnings
    for component, (actual, expected) in FORECASTS.items():
        for row in forecast._tables[component].values():
            if expected in row:
                row[actual] = row[expected]
    return forecast
