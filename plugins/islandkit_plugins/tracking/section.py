"""The report's section. It follows Sewnet's Tables 2 and 3, and Figs. 8 to 13."""

from typing import Any

import pandas as pd

from islandkit import Chart, Label, Results, Section, key_in_words, number

_STRATEGY = "plugins.tracking.strategy"
_STRATEGIES = {
    "single": "one battery, which charges or discharges as needed",
    "simultaneous": "two halves, one charging and one discharging, which swap together",
    "asynchronous": "two halves, each of which turns when it is full or empty",
}


def section(results: Results) -> Section | None:
    if (totals := results.summary.get("tracking")) is None:
        return None
    money, period, options = results.currency, results.period, results.manifest["case"]["plugins"]["tracking"]
    figures = {
        "Schedule met (PMGS)": number(totals["met_share"], "%"),
        f"Shortfall (EIED) {period}": number(totals["shortfall_mwh"], "MWh"),
        f"Curtailed (ECU) {period}": number(totals["curtailed_mwh"], "MWh"),
    }
    answer = f"The farm meets its schedule in {figures['Schedule met (PMGS)']} of the steps."
    if totals["benefit"] or totals["cost"]:
        figures[f"Battery's profit (OPB) {period}"] = number(totals["profit"], money, short=True)
    columns, ranking, tried = None, None, {options["strategy"]}
    if results.sweep is not None and len(results.sweep) > 1:
        answer, columns, ranking = _compared(results, results.sweep)
        tried |= set(results.sweep.get(_STRATEGY, ()))
    answer += "\n" + " ".join(f"“{name.title()}” is {text}." for name, text in _STRATEGIES.items() if name in tried)
    parts: list[Any] = [
        *results.sweep_charts("tracking.met_share", "Schedule met (PMGS)", Label("Share of steps", "%"), scale=100),
        *results.sweep_charts("tracking.shortfall_mwh", "Shortfall (EIED)", Label("Energy", "MWh")),
        *results.sweep_charts("tracking.curtailed_mwh", "Curtailed (ECU)", Label("Energy", "MWh")),
        *results.sweep_charts("tracking.profit", "Profit (OPB)", Label("Profit", money)),
        *_by_size_and_strategy(results),
        *_two_days(results, options["strategy"]),
        *_operation(results.tables["tracking/operation"]),
    ]
    return Section(
        "Schedule tracking",
        answer.strip(),
        figures,
        parts,
        assumptions=_prices(results),
        columns=columns,
        ranking=ranking,
    )


def _operation(operation: pd.DataFrame) -> list[Chart]:
    powers = [
        {"series": operation[f"{name}_mw"], "name": name, "carrier": carrier}
        for name, carrier in (("wind", "wind"), ("schedule", "load"), ("battery", "storage"))
    ]
    levels = [
        {"series": operation[name], "name": name.split("_")[1]} for name in operation if name.startswith("stored_")
    ]
    return [
        Chart("Wind against the schedule", "Time", Label("Power", "MW"), powers),
        Chart(
            "State of charge", "Time", Label("Stored energy", "MWh"), [levels[0] | {"carrier": "storage"}, *levels[1:]]
        ),
    ]


def _two_days(results: Results, strategy: str) -> list[Chart]:
    if (table := results.tables.get("tracking/two_days")) is None or strategy == "none":
        return []
    schedule = {"series": table["schedule_mw"], "name": "schedule", "carrier": "load"}
    charts = {
        "Delivered in the first two days, by strategy": {"none": "no battery", **{name: name for name in _STRATEGIES}},
        "The same with a larger battery": {strategy: "this size", "larger": "half as large again"},
    }
    return [
        Chart(
            title,
            "Time",
            Label("Power", "MW"),
            [*({"series": table[f"{k}_mw"], "name": n} for k, n in own.items()), schedule],
        )
        for title, own in charts.items()
    ]


def _by_size_and_strategy(results: Results) -> list[str | pd.DataFrame]:
    sweep, swept = results.sweep, results.summary.get("sweep", {}).get("swept", [])
    if sweep is None or _STRATEGY not in swept or len(swept) != 2:
        return []
    (other,) = set(swept) - {_STRATEGY}
    rows = sweep[sweep[_STRATEGY].isin(list(_STRATEGIES))].drop_duplicates(swept).set_index([other, _STRATEGY])
    words, unit = key_in_words(other, results.currency)

    def table(columns: dict[str, str], of_unit: str) -> pd.DataFrame:
        found = {
            Label(f"{name.title()}{part}", of_unit): own[key].droplevel(_STRATEGY).astype(float)
            for name, own in rows.groupby(_STRATEGY, sort=False)
            for key, part in columns.items()
            if key in own and own[key].notna().any()
        }
        return pd.DataFrame(found).rename(lambda at: at if isinstance(at, str) else number(at, unit)).rename_axis(words)

    halves = {"whole": "", "first": ", first half", "second": ", second half"}
    return [
        f"The benefit (OBB) {results.period}: what the battery adds to sales, and saves in penalties.",
        table({"tracking.benefit": ""}, results.currency),
        f"Changes between charging and discharging {results.period}.",
        table({f"tracking.role_changes.{half}": part for half, part in halves.items()}, ""),
    ]


def _prices(results: Results) -> dict[str, str]:
    options, totals = results.manifest["case"]["plugins"]["tracking"], results.summary["tracking"]
    life = f"{options['cycle_life']:,.0f} cycles" + (
        f", or {years:g} years" if (years := totals.get("life_years")) else ""
    )
    prices = {
        "Tariff": (totals["tariff_per_mwh"], "MWh"),
        "Penalty for a shortfall": (options["penalty"], "MWh"),
        f"Price of a battery that lasts {life}": (options["battery_cost_per_kwh"], "kWh"),
    }
    return {name: number(price, f"{results.currency}/{per}") for name, (price, per) in prices.items() if price}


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
    spread = "its life" if results.summary["tracking"].get("life_years") else "its cycles"
    paid = f"after the battery's price, spread over {spread} without interest"
    first = (
        f"“{results.describe(best)}” pays best: {number(profit[best], results.currency, short=True)} {results.period}, "
        f"{paid if sweep['tracking.cost'].any() else 'as the battery has no price'}."
    )
    return f"{first}\n{answer}", pd.DataFrame(columns), (-profit).rename("profit")
