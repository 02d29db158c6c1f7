"""Putting a case's series, and the network's own, on the study's axis."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from islandkit.case.document import Document
from islandkit.case.inputs import Inputs
from islandkit.case.schema import Case, SeriesSource
from islandkit.case.targets import targets
from islandkit.errors import InputError, Problems
from islandkit.network.data import NetworkData, Series
from islandkit.network.source import Source, Timed
from islandkit.network.trace import Access, Trace
from islandkit.series.axis import Axis
from islandkit.series.column import FileSeries
from islandkit.series.customers import connections
from islandkit.series.read_options import TO_SHARE

_PLAINLY_LOCAL_H = 2  # from UTC. Nearer, the sun cannot tell a local clock from UTC


def local_offset_h(source: Source, columns: Mapping[str, FileSeries]) -> float | None:
    """The island's clock against UTC, by the series' keys: as a file states it, the load's first, or by the sun."""
    stated = (columns[key].local_offset_h for key in sorted(columns, key=lambda key: not key.startswith("Load.")))
    by_the_sun = (column.offset_by_the_sun_h() for key, column in columns.items() if key.endswith(".p_max_pu"))
    return (
        source.local_offset_h
        or next(filter(None, stated), None)
        or next((hours for hours in by_the_sun if hours is not None), None)
    )


def check_local_series(
    case: Case, document: Document, source: Source, columns: dict[str, FileSeries], trace: Trace, problems: Problems
) -> None:
    """Where other series are in UTC. A synthetic one without a zone follows the local clock, if that is known."""
    offset_h, has_measured_load = local_offset_h(source, columns), any(key.startswith("Load.") for key in columns)
    is_plainly_local = abs(offset_h or 0) >= _PLAINLY_LOCAL_H or bool(source.local_offset_h)
    local = f" The island's clock seems to be UTC{offset_h:+g}." if offset_h else ""
    for network in source.without_a_zone:
        text = "has series without a time zone, while others are in UTC."
        fix = "Give its `timezone`, like `network: {network: FOLDER, timezone: Asia/Manila}`, or UTC."
        if is_plainly_local:
            problems.append(f"{document.place('network')}: {network} {text}{local} {fix}")
        else:
            trace.warn(f"The network {text} It is taken as UTC.", document.place("network"), fix=fix)
    for key, series in case.series.items():
        follows_the_clock = series.customers or (series.synthetic and not series.synthetic.wind)
        is_made_up = follows_the_clock and not series.timezone and offset_h is None
        if not is_made_up and (key not in columns or columns[key].is_utc):
            continue
        place, text = document.place("series", key), f"{key} has no time zone, while other series are in UTC."
        if is_plainly_local or (series.synthetic and series.synthetic.solar and has_measured_load):
            problems.append(f"{place}: {text}{local} Give its `timezone`, like Asia/Manila or UTC.")
        else:
            trace.warn(f"{text} It is taken as UTC.", place, fix="Set its `timezone` to say so, or to shift it.")


def apply_series(
    case: Case, document: Document, inputs: Inputs, draft: Access, problems: Problems, has_axis: bool, local_h: float
) -> None:
    for key, series in case.series.items():
        place = document.place("series", key)
        with problems.collect(place.named(f"series {key}")):
            if key.startswith("plugins."):
                if has_axis:
                    values = inputs.series(series, draft.data.axis, draft.data.is_utc, None, local_h)
                    draft.data = draft.data.with_attached(repr(series), values)
                continue
            attribute, names = targets(draft.data, key)
            if not attribute.varies:
                raise InputError(f"{attribute.name} cannot vary in time. Put one value under `set`.")
            draft.data = draft.data.with_value(attribute.component, names, attribute.name, None, place)
            if has_axis:
                is_a_price = attribute.unit.startswith("money") or "cost" in attribute.name  # it keeps its own dates
                year = None if is_a_price else case.period.weather_year
                values = inputs.series(series, draft.data.axis, draft.data.is_utc, year, local_h)
                if not is_a_price and (years := inputs.weather_years(series)):
                    draft.data = replace(draft.data, weather_years={**draft.data.weather_years, key: years})
                if attribute.name.endswith("_pu") and series.file and not series.power_curve:
                    rating_mw = draft.data.tables[attribute.component][names[0]].get("p_nom")
                    values = _per_unit(values, series, inputs.column(series), rating_mw, place, key, draft.trace)
                draft.data = draft.data.with_value(attribute.component, names, attribute.name, values)
                if series.customers and attribute.component == "Load":
                    count = sum(connections(inputs.customers(series)).values())
                    draft.data = draft.data.with_value("Load", names, "connections", float(count), place)


def _per_unit(
    values: Series,
    series: SeriesSource,
    column: FileSeries,
    rating_mw: float | None,
    place: str,
    key: str,
    trace: Trace,
) -> Series:
    """Converts a series of power for a per-unit attribute. The file may be of 1 kW of plant, or of a larger one."""
    peak = float(np.abs(values.values).max())
    if column.unit is None or (column.unit in TO_SHARE and peak > 0.02) or peak == 0:
        return values
    as_written = peak / column.factor
    if (
        not series.unit and peak <= 0.02 < as_written <= 1.5
    ):  # the file's own figures, with `scale`, are per unit already
        return Series(values.values / column.factor)
    if series.scale != 1 or (0.02 < peak <= 1.5 and rating_mw == 1):
        return values
    text = f"is per unit of p_nom, yet is read in {column.unit} and peaks at {peak:.3g}."
    if peak <= 0.02 and as_written <= 1500:
        raise InputError(
            f"{text} If it is the output of 1 kW of plant, set `unit: {'W' if as_written > 1.5 else 'kW'}/kWp`. For "
            "another plant, set `scale` to 1 over its MW."
        )
    example = (
        f" If that is p_nom, set `scale: {1 / rating_mw:.6g}`."
        if rating_mw and rating_mw != 1 and peak <= 1.25 * rating_mw
        else ""
    )
    trace.warn(f"{key} {text}", place, fix=f"Divide it by the MW of the plant that it was measured on.{example}")
    return values


def with_own_series_laid(
    data: NetworkData, source: Source, axis: Axis | None, inputs: Inputs, problems: Problems
) -> NetworkData:
    """The series of the network's own files, on the study's axis."""
    for component, table in data.tables.items():
        laid = {name: {key: v for key, v in row.items() if not isinstance(v, Timed)} for name, row in table.items()}
        for name, row in table.items():
            for key, timed in row.items():
                if axis is None or not isinstance(timed, Timed):
                    continue
                if not source.is_dated and timed.axis == source.axis:
                    timed = inputs.once((timed, axis.start_s), lambda t=timed: _moved(t, axis.start_s))  # type: ignore[misc]
                with problems.collect():
                    laid[name][key] = inputs.laid(
                        timed, axis, f"{data.origin(component, name, key)}: {key} of '{name}'"
                    )
        data = data.with_table(component, laid)
    return data


def drop_leap_days(draft: Access, lacking: list[str]) -> None:
    axis = draft.data.axis
    if lacking and (is_leap := axis.on_leap_day).any() and not is_leap.all():
        draft.data = draft.data.at_steps(replace(axis, steps=int((~is_leap).sum()), skips_leap_days=True), ~is_leap)
        draft.trace.warn(f"29 February is missing from {lacking[0]}, so the study leaves that day out.")


def _moved(timed: Timed, start_s: int) -> Timed:
    return Timed(Axis(start_s, timed.axis.step_s, timed.axis.steps), timed.values)
