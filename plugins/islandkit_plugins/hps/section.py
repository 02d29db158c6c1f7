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
            f"Stations deliver {results.period}": number(totals["delivered_mwh"], "MWh"),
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
    parts += _curtailment_by_size(results) or results.sweep_charts(
        "hps.curtailed_share", "Curtailment inside the stations", "Share of their renewables (%)", scale=100
    )
    parts += results.sweep_charts("hps.imbalance_mwh", "Imbalances", Label("Energy", "MWh"))
    return Section("Hybrid stations", figures=figures, parts=parts) if parts else None


def _curtailment_by_size(results: Results) -> list[Chart]:
    """Psarros's Figs. 5b, 6 and 7b."""
    sizes, sweep = results.store_sizes, results.sweep
    if sweep is None or sizes.empty or not {"schedule.wind_available_mwh", "hps.available_mwh"} <= set(sweep):
        return []
    names = [f"{owner}{key}_mwh" for owner in ("hps.", "schedule.wind_") for key in ("curtailed", "available")]
    lost_in, had_in, lost_out, had_out = (sweep[name].reindex(sizes.index).astype(float) for name in names)
    shares = sizes.assign(
        inside=100 * lost_in / had_in,
        outside=100 * lost_out / had_out,
        all=100 * (lost_in.fillna(0) + lost_out) / (had_in.fillna(0) + had_out),
    ).sort_values("energy_mwh")
    stations, central = shares[shares["inside"].notna()], shares[shares["inside"].isna()]

    def dots(rows: pd.DataFrame, column: str, name: str, mode: str) -> dict[str, Any]:
        return {"x": rows["energy_mwh"], "y": rows[column], "name": name, "mode": mode}

    def by_power(rows: pd.DataFrame) -> list[dict[str, Any]]:
        return [dots(own, "all", number(mw, "MW"), "lines+markers") for mw, own in rows.groupby("power_mw")]

    farms = {"inside": "in the stations", "outside": "outside them", "all": "all"}
    charts = {
        "All wind curtailed, with the battery in a station": by_power(stations),
        "Wind curtailed in and outside the stations": [
            dots(stations, key, name, "markers") for key, name in farms.items()
        ],
        "All wind curtailed, with a central battery": by_power(central),
    }
    labels = Label("Storage capacity", "MWh"), Label("Share of available wind", "%")
    return [Chart(title, *labels, traces, {"showlegend": True}) for title, traces in charts.items() if traces]
