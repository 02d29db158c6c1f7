"""The report's section."""

from typing import Any

import pandas as pd

from islandkit import Chart, Label, Results, Section, number


def section(results: Results) -> Section | None:
    figures: dict[str, str] = {}
    parts: list[Any] = []
    if totals := results.summary.get("hps"):

        def flow(name: str) -> pd.Series:
            return results.tables[f"schedule/hps.{name}"].sum(axis=1)

        layers = (
            ("direct", "wind", "direct_mw"),
            ("from store", "storage", "discharge_mw"),
            ("undelivered", "unserved", "undelivered_mw"),
        )
        traces = [
            {"series": flow(table), "name": name, "carrier": carrier, "stackgroup": "order"}
            for name, carrier, table in layers
        ]
        traces.append(
            {"series": -flow("curtailed_mw"), "name": "curtailed", "carrier": "curtailed", "stackgroup": "lost"}
        )
        heads = {
            "available_mwh": "Available",
            "delivered_mwh": "Delivered",
            "curtailed_mwh": "Curtailed",
            "absorbed_mwh": "Absorbed",
            "imbalance_mwh": "Imbalance",
        }
        table = pd.DataFrame(
            {Label(head, "MWh"): {n: own[key] for n, own in totals["stations"].items()} for key, head in heads.items()}
        )
        figures = {
            "Stations deliver": number(totals["delivered_mwh"], "MWh"),
            "Curtailed in stations": number(totals["curtailed_share"], "%"),
        }
        parts = [
            table.rename_axis("Station"),
            Chart("How orders are met", "Time", Label("Power", "MW"), traces),
            Chart(
                "State of charge",
                "Time",
                Label("Stored energy", "MWh"),
                [{"series": flow("stored_mwh"), "carrier": "storage"}],
            ),
        ]
    parts += results.sweep_charts(
        "hps.curtailed_share", "Curtailment inside the stations", "Share of their renewables (%)", scale=100
    )
    parts += results.sweep_charts("hps.imbalance_mwh", "Imbalances", Label("Energy", "MWh"))
    return Section("Hybrid stations", figures=figures, parts=parts) if parts else None
