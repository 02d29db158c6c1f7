"""The report's parts on several islands and the cables between them."""

from typing import Any

import numpy as np
import pandas as pd

from islandkit.figures import Label, number
from islandkit.results.parts import Chart
from islandkit.results.results import StudyResults

_MOST_DRAWN, _MOST_CURVES = 30, 6


def cable_parts(results: StudyResults) -> list[Any]:
    totals = results.summary["schedule"]
    if not (cables := totals.get("cables")):
        return []
    of_buses = {
        "load_mwh": Label("Load", "MWh"),
        "generated_mwh": Label("Generated", "MWh"),
        "imported_mwh": Label("Imported", "MWh"),
        "exported_mwh": Label("Exported", "MWh"),
        "other_mwh": Label("To stores and plants", "MWh"),
        "unserved_mwh": Label("Not served", "MWh"),
        "running_cost": Label("Fuel and stand-by", results.currency),
    }
    of_cables = {
        "from": "From",
        "to": "To",
        "rating_mw": Label("Rating", "MW"),
        "forward_mwh": Label("Delivered", "MWh"),
        "backward_mwh": Label("Delivered back", "MWh"),
        "losses_mwh": Label("Losses", "MWh"),
        "use_share": "Use (%)",
        "at_limit_h": "At its limit (h)",
    }
    buses, table = (pd.DataFrame.from_dict(each, orient="index").round(6) for each in (totals["by_bus"], cables))
    table["use_share"] = 100 * table["use_share"].astype(float)
    return [
        _diagram(totals["by_bus"], cables),
        buses[list(of_buses)].rename(columns=of_buses).rename_axis("Bus"),
        table[list(of_cables)].rename(columns=of_cables).rename_axis("Cable"),
        _flows(results, cables),
    ]


def cable_flows_mw(results: StudyResults) -> list[tuple[str, pd.Series]]:
    """Each cable's name and flow."""
    cables = results.summary["schedule"].get("cables", {})
    tables = [results.tables[name] for kind in ("link", "line") if (name := f"schedule/{kind}_mw") in results.tables]
    return [(name, flow) for table in tables for name, flow in table.items() if name in cables]


def _flows(results: StudyResults, cables: dict[str, Any]) -> Chart | None:
    traces = [
        {"series": flow, "name": f"{name}, towards {cables[name]['to']}"}
        for name, flow in cable_flows_mw(results)
        if flow.any()
    ]
    return (
        Chart("Flow in the cables", "Time", Label("Power", "MW"), traces[:_MOST_CURVES], {"showlegend": True})
        if traces
        else None
    )


def _diagram(buses: dict[str, Any], cables: dict[str, Any]) -> Chart | None:
    """Buses lie on a circle, whatever their places on the map."""
    if len(buses) > _MOST_DRAWN:
        return None
    angles = np.pi * (1 + 2 * np.arange(len(buses)) / len(buses))
    place = dict(zip(buses, np.column_stack([np.cos(angles), np.sin(angles)]).round(9), strict=True))
    traces: list[dict[str, Any]] = []
    for name, own in cables.items():
        x, y = np.linspace(place[own["from"]], place[own["to"]], 3).T
        label = f"{name}: {number(own['use_share'], '%')} used" if own["use_share"] is not None else f"{name}: none"
        line = {"color": "#5d6470", "width": 3, "dash": "solid" if own["rating_mw"] != 0 else "dot"}
        traces.append(
            {"x": x, "y": y, "text": ["", label, ""], "mode": "lines+text", "textposition": "top center", "line": line}
        )
    x, y = np.array(list(place.values())).T
    marker = {"size": 26, "color": ["#d5202a" if own["unserved_mwh"] > 1e-6 else "#0072b2" for own in buses.values()]}
    traces.append(
        {"x": x, "y": y, "text": list(buses), "mode": "markers+text", "textposition": "bottom center", "marker": marker}
    )
    hidden = {"visible": False, "range": [-1.4, 1.4]}
    layout = {
        "xaxis": hidden,
        "yaxis": hidden,
        "showlegend": False,
        "hovermode": False,
        "height": 160 if len(buses) < 3 else 320,
    }
    return Chart("The network", "", "", traces, layout)
