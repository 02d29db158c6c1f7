"""The charts of the paper's Figs. 2 and 6 to 16."""

from typing import Any

import pandas as pd

from islandkit import Chart, Label, Results, key_in_words
from islandkit_plugins.market.narratives import actors

_CARRIERS = {"wind": "wind", "storage": "storage", "joint": "station"}
_MOST_GROUPS = 6
_BOX = {"type": "box", "marker": {"size": 3}, "line": {"width": 1}}
_BY_SIZE = (
    ("B.storage.net_revenue", "B: net revenue of storage alone"),
    ("B.storage.specific_revenue_per_mwh", "B: specific revenue of storage alone"),
    ("C.joint.net_revenue", "C: net revenue of the owner"),
    ("C.joint.specific_revenue_per_mwh", "C: specific revenue of the owner"),
    ("D.wind.direct_energy_share", "C to E: wind that is sold directly"),
    ("D.storage.charging_cost", "D: what the store pays the farm"),
    ("D.storage.net_revenue", "D: net revenue of the store"),
    ("D.wind.direct_revenue_share", "D: the farm's revenue from direct sales"),
    ("E.storage.net_revenue", "E: net revenue of the store"),
    ("C.storage.net_revenue", "C: net revenue of the store, which charges for free"),
)


def _axis(results: Results, key: str) -> tuple[Label, float]:
    """A result's label, and the factor that gives it that unit."""
    if key.endswith("_share"):
        return Label("Share", "%"), 100
    if key.endswith("_per_mwh"):
        return Label("Specific revenue", f"{results.currency}/MWh"), 1
    return Label(f"Total {results.period}", results.currency), 1


def _boxes(results: Results, sweep: pd.DataFrame, key: str, title: str, across: str, by: list[str]) -> Chart:
    (label, factor), rows = _axis(results, key), sweep.dropna(subset=f"market.{key}")
    groups = [(", ".join(map(str, name)), own) for name, own in rows.groupby(by, sort=False)] if by else [("", rows)]
    traces = [
        _BOX | {"x": own[across], "y": factor * own[f"market.{key}"].astype(float), "name": name}
        for name, own in (groups if len(groups) <= _MOST_GROUPS else [("", rows)])
    ]
    layout = {"boxmode": "group", "xaxis": {"type": "category"}}
    return Chart(title, Label(*key_in_words(across, results.currency)), label, traces, layout)


def over_the_matrix(results: Results) -> list[Chart]:
    """Each box spans the sites and the years."""
    if (sweep := results.sweep) is None:
        return []
    options, charts = results.manifest["case"]["plugins"]["market"], []
    swept = [key for key in results.summary["sweep"]["swept"] if sweep[key].nunique() > 1]
    for key, title in (("net_revenue", "Net revenue"), ("specific_revenue_per_mwh", "Specific revenue")):
        boxes = [
            _BOX | {"y": sweep[f"market.{n}.{a}.{key}"].dropna(), "name": f"{n} {a}", "carrier": _CARRIERS[a]}
            for n, a in actors(results.summary["market"])
        ]
        label = _axis(results, key)[0]
        charts.append(
            Chart(f"{title} by narrative, over all scenarios", "Narrative", label, boxes, {"showlegend": False})
        )
        if options["site_axis"] in swept:
            charts.append(
                _boxes(results, sweep, f"A.wind.{key}", f"A: {title.lower()} by site", options["site_axis"], [])
            )
    chosen = [key for key in swept if key not in (options["site_axis"], options["year_axis"])]
    if chosen and len(chosen) < len(swept):
        across, *by = sorted(chosen, key=lambda key: sweep[key].dtype.kind not in "if")
        charts += [_boxes(results, sweep, key, title, across, by) for key, title in _BY_SIZE]
    return charts


def risks(results: Results) -> list[Any]:
    if (table := results.tables.get("market/risk")) is None:
        return []
    money, names = f"{results.currency}/MWh", {f"{n}.{a}": f"{n} {a}" for n, a in actors(results.summary["market"])}
    rows = table[table["actor"].isin(list(names))].replace({"actor": names})
    means = rows.pivot_table("mean_per_mwh", "actor", "risk").reindex(list(names.values())).rename_axis("Narrative")
    ranges = rows.melt(["risk", "actor"], ["min_per_mwh", "mean_per_mwh", "max_per_mwh"]).dropna()
    boxes = [
        _BOX | {"x": own["actor"], "y": own["value"], "name": risk} for risk, own in ranges.groupby("risk", sort=False)
    ]
    return [
        "Risk is the range of specific revenue over the years at one site (temporal), or over the sites in one year "
        "(spatial).",
        means.rename(columns=lambda name: Label(f"Mean {name} risk", money)),
        Chart("Risk by narrative", "Narrative", Label("Range", money), boxes, {"boxmode": "group", "showlegend": True}),
    ]


def prices(results: Results) -> list[Chart]:
    totals, ranks = results.summary["market"], results.tables["market/rank_map"]
    if (curves := results.tables.get("market/price_duration")) is None:
        curves = pd.Series(totals["price_exceeded_by_percent"], name="price").rename(int).to_frame()
    shades = {"colorscale": [[0, "#f4f6f8"], [1, "#0072b2"]], "colorbar": {"title": {"text": "%"}, "thickness": 12}}
    heat = {"type": "heatmap", "z": 100 * ranks.to_numpy().T, "x": ranks.index, "y": [int(rank) for rank in ranks]}
    hour = "Hour of the day" + (f", in {totals['clock']}" if "clock" in totals else "")
    lines = [{"series": curves[name], "name": name} for name in curves]
    return [
        Chart("Price duration", Label("Share of the time", "%"), Label("Price", f"{results.currency}/MWh"), lines),
        Chart(
            "How often each hour has each price rank",
            hour,
            "Rank (1 is highest)",
            [heat | shades],
            {"yaxis": {"autorange": "reversed"}},
        ),
    ]
