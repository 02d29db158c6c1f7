"""The report's section."""

from typing import Any

import pandas as pd

from islandkit import Chart, Label, Results, Section, number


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
        figures["Battery's profit (OPB)"] = number(totals["profit"], money, short=True)
    columns = ranking = None
    if results.sweep is not None and len(results.sweep) > 1:
        answer, columns, ranking = _compared(results, results.sweep)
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
        *results.sweep_charts("tracking.shortfall_mwh", "Shortfall (EIED)", Label("Energy", "MWh")),
        *results.sweep_charts("tracking.curtailed_mwh", "Curtailed (ECU)", Label("Energy", "MWh")),
        *results.sweep_charts("tracking.profit", "Profit (OPB)", Label("Profit", money)),
        Chart("Wind against the schedule", "Time", Label("Power", "MW"), powers),
        Chart(
            "State of charge", "Time", Label("Stored energy", "MWh"), [levels[0] | {"carrier": "storage"}, *levels[1:]]
        ),
    ]
    return Section(
        "Schedule tracking", answer, figures, parts, assumptions=_prices(results), columns=columns, ranking=ranking
    )


def _prices(results: Results) -> dict[str, str]:
    options, money = results.manifest["case"]["plugins"]["tracking"], results.currency
    prices = {
        "Tariff": (results.summary["tracking"]["tariff_per_mwh"], "MWh"),
        "Penalty for a shortfall": (options["penalty"], "MWh"),
        f"Price of a battery that lasts {options['cycle_life']:,.0f} cycles": (options["battery_cost_per_kwh"], "kWh"),
    }
    return {name: number(price, f"{money}/{per}") for name, (price, per) in prices.items() if price}


def _compared(results: Results, sweep: pd.DataFrame) -> tuple[str, pd.DataFrame, pd.Series]:
    met, profit = (sweep[f"tracking.{key}"].astype(float) for key in ("met_share", "profit"))
    columns = {
        "Schedule met (%)": 100 * met,
        Label("Profit", results.currency): profit,
        Label("Shortfall", "MWh"): sweep["tracking.shortfall_mwh"],
    }
    surest = results.ranked(-met).index[0]
    answer = f"The schedule is met most often in “{results.describe(surest)}”: {number(met[surest], '%')} of the steps."
    if profit.nunique() < 2:
        return answer, pd.DataFrame(columns), (-met).rename("how often the schedule is met")
    best = results.ranked(-profit).index[0]
    first = f"Profit is highest in “{results.describe(best)}”, at {number(profit[best], results.currency, short=True)}."
    first += " That counts the battery's wear from cycling, but neither its ageing nor interest on its price."
    return f"{first}\n{answer}", pd.DataFrame(columns), (-profit).rename("profit")
