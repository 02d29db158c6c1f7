"""The report's section."""

from typing import Any

from islandkit import Chart, Results, Section, number


def section(results: Results) -> Section | None:
    if (totals := results.summary.get("tracking")) is None:
        return None
    money, operation = results.currency, results.tables["tracking/operation"]
    figures = {
        "Schedule met (PMGS)": number(totals["met_share"], "%"),
        "Shortfall (EIED)": number(totals["shortfall_mwh"], "MWh"),
        "Curtailed (ECU)": number(totals["curtailed_mwh"], "MWh"),
    }
    answer = f"The farm meets its schedule in {figures['Schedule met (PMGS)']} of the steps."
    if totals["benefit"] or totals["cost"]:
        figures["Battery's profit (OPB)"] = number(totals["profit"], money)
    if (sweep := results.sweep) is not None:
        met, profit = sweep["tracking.met_share"], sweep["tracking.profit"]
        answer = (
            f"The schedule is met most often in “{results.describe(met.idxmax())}”: {number(met.max(), '%')} of the "
            "steps."
        )
        answer += (
            f" Profit is highest in “{results.describe(profit.idxmax())}”, at {number(profit.max(), money)}."
            if profit.nunique() > 1
            else ""
        )
    powers = [
        {"series": operation["wind_mw"], "name": "wind", "carrier": "wind"},
        {"series": operation["schedule_mw"], "name": "schedule", "carrier": "load"},
        {"series": operation["battery_mw"], "name": "battery", "carrier": "storage"},
    ]
    levels = [
        {"series": operation[name], "name": name.split("_")[1]} for name in operation if name.startswith("stored_")
    ]
    parts: list[Any] = [
        *results.sweep_charts("tracking.met_share", "Schedule met (PMGS)", "Share of steps (%)", scale=100),
        *results.sweep_charts("tracking.shortfall_mwh", "Shortfall (EIED)", "Energy (MWh)"),
        *results.sweep_charts("tracking.curtailed_mwh", "Curtailed (ECU)", "Energy (MWh)"),
        *results.sweep_charts("tracking.profit", "Profit (OPB)", f"Million {money}", scale=1e-6),
        Chart("Wind against the schedule", "Time", "Power (MW)", powers),
        Chart("State of charge", "Time", "Stored energy (MWh)", [levels[0] | {"carrier": "storage"}, *levels[1:]]),
    ]
    return Section("Schedule tracking", answer, figures, parts)
