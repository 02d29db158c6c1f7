"""Tables and charts in the report's units, by the `Label` over their figures."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from islandkit.figures import Label, is_a_small_load, report_unit
from islandkit.report.operation import other_units
from islandkit.results.parts import Chart, Section
from islandkit.results.results import StudyResults

_SMALL_FLEET_MW = 1.0


def is_small(results: StudyResults) -> bool:
    """Whether its report is in kW and kWh."""

    def total(table: str, *columns: str) -> float:
        found = results.tables.get(f"inputs/{table}", pd.DataFrame()).reindex(columns=["bus", *columns])
        return float(found.loc[~found["bus"].isin(list(other_units(results))), list(columns)].astype(float).sum().sum())

    if load_mw := total("loads", "p_set", "p_set (mean)"):
        return is_a_small_load(load_mw)
    return 0 < total("generators", "p_nom") < _SMALL_FLEET_MW


def _converted(head: Any) -> tuple[Any, float]:
    """The heading, and what its figures are multiplied by."""
    if not isinstance(head, Label):
        return head, 1.0
    unit, factor = report_unit(head.unit)
    return Label(head.text, unit), factor


def table_in_units(table: pd.DataFrame) -> pd.DataFrame:
    """Labels may head its columns, or its rows."""
    rows, columns = [_converted(name) for name in table.index] if table.index.dtype == object else [], []
    for name, column in table.items():
        head, factor = _converted(name)
        factors = factor * np.array([each for _, each in rows] or 1.0)
        if np.any(factors != 1):
            figures = pd.to_numeric(column, errors="coerce").astype(float) * factors
            column = figures if figures.count() == column.count() else figures.astype(object).fillna(column)
        columns.append(column.rename(head))
    table = pd.concat(columns, axis=1) if columns else table
    return table.set_axis(pd.Index([name for name, _ in rows], name=table.index.name)) if rows else table


def chart_in_units(chart: Chart) -> Chart:
    traces, layout, labels = [dict(trace) for trace in chart.traces], dict(chart.layout), {}
    is_a_map = any("z" in trace or isinstance(trace.get("series"), pd.DataFrame) for trace in traces)
    for axis, given in (("x", chart.x_label), ("y", chart.y_label)):
        labels[axis], factor = _converted(given)
        has_names = any(np.asarray(trace[axis]).dtype.kind not in "if" for trace in traces if axis in trace)
        if factor == 1 or is_a_map or has_names or "shapes" in layout:
            labels[axis] = given
            continue
        for trace in traces:
            if axis in trace:
                trace[axis] = np.asarray(trace[axis]) * factor
            if (series := trace.get("series")) is not None:
                trace["series"] = series * factor if axis == "y" else series.set_axis(series.index * factor)
            if bars := trace.get(f"error_{axis}"):
                scaled = {key: np.asarray(bars[key]) * factor for key in ("array", "arrayminus") if key in bars}
                trace[f"error_{axis}"] = bars | scaled
        if span := layout.get(f"{axis}axis", {}).get("range"):
            layout[f"{axis}axis"] = layout[f"{axis}axis"] | {"range": [factor * end for end in span]}
    return Chart(chart.title, labels["x"], labels["y"], traces, layout)


def section_in_units(section: Section) -> Section:
    """Its sheets stay as they are, as their formulas count on their units."""

    def part(item: str | Chart | pd.DataFrame) -> str | Chart | pd.DataFrame:
        if isinstance(item, Chart):
            return chart_in_units(item)
        return table_in_units(item) if isinstance(item, pd.DataFrame) else item

    columns = None if section.columns is None else table_in_units(section.columns)
    return replace(section, parts=[part(item) for item in section.parts], columns=columns)
