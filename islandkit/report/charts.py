"""From a `Chart` to plotly's JSON: one look for all, and compact enough for a year to fit in a mail."""

import base64
import html
from typing import Any

import numpy as np
import pandas as pd

from islandkit.figures import Label
from islandkit.results.parts import Chart

_MOST_POINTS = 9000
_THREE_DIGITS = ",.3~r"
_INK, _GRID = "#243040", "#e4e8ee"
# Okabe and Ito's colours, which stay apart in grey print and for colour-blind readers.
_FIXED = {
    "wind": "#0072b2", "solar": "#f0c419", "storage": "#009e73", "battery": "#009e73", "station": "#56b4e9",
    "load": "#111111", "unserved": "#d5202a", "curtailed": "#cc79a7", "thermal": "#8a7563", "charging": "#94dcc4",
    "spare": "#d5dbe3",
}  # fmt: skip
_OF_FUELS = ("#8a7563", "#d55e00", "#5d6470", "#b9a48f", "#7a4f8a", "#a8611a", "#3f3a36", "#9aa5b1")
_PLAIN = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5d6470", "#7a4f8a", "#8c9a1b", "#111111")
_ZOOMS = [{"count": days, "step": "day", "label": label} for days, label in ((1, "day"), (7, "week"), (30, "month"))]


def carrier_colours(generators: pd.DataFrame | None) -> dict[str, str]:
    colours = dict(_FIXED)
    fuels = 0
    for carrier, kind in carriers_of(generators).drop_duplicates("carrier").itertuples(index=False):
        if kind in ("wind", "solar"):
            colours[carrier] = _FIXED[kind]
        elif carrier not in colours:
            colours[carrier], fuels = _OF_FUELS[fuels % len(_OF_FUELS)], fuels + 1
    return colours


def carriers_of(generators: pd.DataFrame | None) -> pd.DataFrame:
    """`carrier` and `kind` by generator. The kind stands in for a missing carrier."""
    if generators is None:
        return pd.DataFrame(columns=["carrier", "kind"])
    named = generators.get("carrier", generators["kind"]).fillna("")
    return pd.DataFrame({"carrier": named.where(named != "", generators["kind"]), "kind": generators["kind"]})


def _json(value: Any, key: str = "") -> Any:
    """Text is escaped, since plotly reads tags in it. Long arrays go as bytes."""
    if isinstance(value, dict):
        return {name: _json(item, name) for name, item in value.items()}
    if isinstance(value, pd.Series | pd.Index | pd.DataFrame | np.ndarray):
        array = np.asarray(value)
        if array.dtype.kind in "fiub" and array.size > 200:
            code = "i1" if array.dtype.kind == "b" or array.dtype == np.int8 else "f4"
            packed = {"dtype": code, "bdata": base64.b64encode(array.astype(f"<{code}").tobytes()).decode()}
            return packed | ({"shape": ",".join(map(str, array.shape))} if array.ndim > 1 else {})
        value = array.astype(str).tolist() if array.dtype.kind == "M" else array.tolist()
    if isinstance(value, list | tuple | range):
        return [_json(item, key) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not np.isfinite(value):
        return None
    if isinstance(value, str):
        return value if key.endswith("template") else html.escape(value, quote=False)
    return value if value is None or isinstance(value, int | float) else html.escape(str(value), quote=False)


def _over_time(trace: dict[str, Any], series: pd.Series | pd.DataFrame) -> tuple[dict[str, Any], pd.Timedelta]:
    step = series.index[1] - series.index[0] if len(series) > 1 else pd.Timedelta(hours=1)
    if (every := -(-len(series) // _MOST_POINTS)) > 1:
        series, step = (series.groupby(series.index[np.arange(len(series)) // every * every]).mean(), step * every)
    start, step_ms = series.index[0], step.total_seconds() * 1000
    if isinstance(series, pd.DataFrame):
        # A time stamp is its step's start, but plotly centres a cell on it.
        cells = {"z": series.to_numpy().T, "y": list(series.columns), "x0": str(start + step / 2), "dx": step_ms}
        return {"type": "heatmap"} | cells | trace, step
    values, line = series.to_numpy(float), {"shape": "hv", "width": 1.2} | trace.get("line", {})
    if line["shape"] == "hv" and trace.get("type", "scatter") == "scatter" and trace.get("mode", "lines") == "lines":
        # Hover picks the nearest point, so each stands in the middle of its step. Two more draw the outer halves.
        middle = {"xperiod": step_ms, "xperiod0": str(start), "xperiodalignment": "middle"}
        values, start, trace = np.pad(values, 1, "edge"), start - step, middle | trace
        line["shape"] = "hvh"
    return {"y": values, "x0": str(start), "dx": step_ms} | trace | {"line": line}, step


def _with_unit(axis: str, label: str | Label, is_named: bool) -> str:
    """A part of a hover template. The user's words cannot act as tags or fields in it."""
    text, unit = (label.text, label.unit_in_words) if isinstance(label, Label) else (label, "")
    text, unit = (html.escape(each).replace("%{", "% {") for each in (text, unit))
    return f"{text}: " * (is_named or not unit) + f"%{{{axis}}} {unit}".rstrip()


def _hover(trace: dict[str, Any], chart: Chart, is_over_time: bool) -> dict[str, str]:
    if trace["type"] == "heatmap":
        return {"zhoverformat": _THREE_DIGITS}
    if trace["type"] not in ("scatter", "bar") or trace.get("orientation") == "h" or "hoverinfo" in trace:
        return {}
    lines = [_with_unit("y", chart.y_label, not is_over_time)]
    if not is_over_time:
        lines = [*["%{text}"] * ("text" in trace), _with_unit("x", chart.x_label, True), *lines]
    return {"hovertemplate": "<br>".join(lines) + "<extra></extra>" * ("name" not in trace)}


def figure(chart: Chart, colours: dict[str, str]) -> dict[str, Any]:
    """With the key `note` if long series were averaged."""
    traces, index, note = [], None, ""
    for given in chart.traces:
        trace = dict(given)
        series, colour = trace.pop("series", None), colours.get(trace.pop("carrier", ""))
        if is_over_time := series is not None and isinstance(series.index, pd.DatetimeIndex):
            index, (trace, step) = series.index, _over_time(trace, series)
            note = (
                f"Means over {step / pd.Timedelta(hours=1):g} h. The tables hold every step."
                if len(index) > _MOST_POINTS
                else ""
            )
        elif series is not None:
            trace = {"x": series.index, "y": series.to_numpy()} | trace
        if trace.setdefault("type", "scatter") == "scatter":
            trace.setdefault("mode", "lines")
        if colour:
            trace["marker"] = {"color": colour} | trace.get("marker", {})
            trace |= {"line": {"color": colour} | trace.get("line", {})} if trace["type"] == "scatter" else {}
        if "stackgroup" in trace:
            trace |= {"line": trace.get("line", {}) | {"width": 0}} | ({"fillcolor": colour} if colour else {})
        traces.append(_hover(trace, chart, is_over_time) | trace)
    axis = {
        "gridcolor": _GRID,
        "zerolinecolor": "#b8c0cc",
        "automargin": True,
        "exponentformat": "B",
        "minexponent": 5,  # 2.5M for millions, and digits below
        "separatethousands": True,
    }
    layout: dict[str, Any] = {
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": _INK},
        "colorway": _PLAIN,
        "margin": {"l": 50, "r": 12, "t": 10, "b": 40},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "showlegend": len(traces) > 1,
        "height": 340,
        "xaxis": axis | {"title": {"text": str(chart.x_label), "standoff": 6}},
        "yaxis": axis | {"title": {"text": str(chart.y_label), "standoff": 6}, "hoverformat": _THREE_DIGITS},
        "hoverlabel": {"namelength": -1},
    }
    if chart.x_label == "Year":
        layout["xaxis"] |= {"separatethousands": False}
    if index is not None:
        ends = {"minallowed": str(index[0]), "maxallowed": str(index[-1] + step)}
        layout["xaxis"] |= {"type": "date", "hoverformat": "%a %-d %b %Y, %H:%M"} | ends
        layout["hovermode"] = "x unified"
        if index[-1] - index[0] > pd.Timedelta(days=14):
            middle = index[len(index) // 2].normalize()
            buttons = [button | {"stepmode": "backward"} for button in _ZOOMS] + [{"step": "all"}]
            layout["xaxis"] |= {
                "rangeselector": {"buttons": buttons, "x": 1, "xanchor": "right", "y": -0.3, "yanchor": "top"}
            }
            layout["xaxis"] |= {"range": [str(middle), str(min(middle + pd.Timedelta(days=7), index[-1]))]}
            layout["height"], layout["margin"]["b"] = 370, 95
    for key, value in chart.layout.items():
        layout[key] = layout.get(key, {}) | value if isinstance(value, dict) else value
    return {"data": _json(traces), "layout": _json(layout), "note": note}
