"""The report's section. Its charts follow Dratsas's Figs. 4, 6 to 8 and 14."""

from typing import Any

import pandas as pd

from islandkit import Chart, Label, Results, Section, number

_ENHANCED = (
    "With enhanced dependability, the operator counts the wind as firm up to the battery's rating, and so lets more of "
    "it in."
)
# Results that were stored without the whole gain have only the battery's own part.
_WHOLE = {"extra_wind_mwh": "discharged_mwh", "total_cost_saved": "cost_saved", "total_co2_saved_t": "co2_saved_t"}


def section(results: Results) -> Section | None:
    if (totals := results.summary.get("btm_storage")) is None:
        return None
    wind, cost, co2 = (key if key in totals else part for key, part in _WHOLE.items())
    period, money = results.period, results.currency
    extra, saved = number(totals[wind], "MWh"), number(totals[cost], money, short=True)
    figures = {
        f"Extra wind sold {period}": extra,
        f"Fuel cost saved {period}": saved,
        "Renewables with battery": number(totals["renewable_share"], "%"),
    }
    if totals[co2]:
        figures[f"CO₂ saved {period}"] = number(totals[co2], "t")
    answer = f"With the battery, the farm sells {extra} more {period} than without it."
    if abs(let_in_mwh := totals["let_in_mwh"]) > 1e-9:
        answer += (
            f" Of that, {number(totals['discharged_mwh'], 'MWh')} pass through the battery, and "
            f"{number(let_in_mwh, 'MWh')} go straight to the grid."
        )
    has_neighbours = (
        len(results.summary["wind_limits"].get("farms", ())) > results.tables["btm_storage/injected_mw"].shape[1]
    )
    answer += f" The island saves {saved} of fuel{', with what its other farms gain' * has_neighbours}."
    is_swept = "plugins.btm_storage.enhanced_dependability" in results.summary.get("sweep", {}).get("swept", [])
    if is_swept or results.manifest["case"]["plugins"]["btm_storage"]["enhanced_dependability"]:
        answer += f"\n{_ENHANCED}"
    heads = {
        f"btm_storage.{wind}": Label("Extra wind sold", "MWh"),
        f"btm_storage.{cost}": Label("Fuel cost saved", money),
    }
    cycles = pd.DataFrame({"Full cycles": totals["cycles_by_store"]}).rename_axis("Battery")
    return Section(
        "Battery behind the meter",
        answer,
        figures,
        [*[cycles] * bool(len(cycles)), *_operation(results), *_over_the_sweep(results, wind)],
        columns=None if results.sweep is None else results.sweep[list(heads)].rename(columns=heads).astype(float),
    )


def _operation(results: Results) -> list[Chart]:
    tables = results.tables
    farms = list(tables["btm_storage/injected_mw"])
    charge_mw, discharge_mw, injected_mw = (
        tables[f"btm_storage/{name}_mw"].sum(axis=1) for name in ("charge", "discharge", "injected")
    )
    available_mw, setpoint_mw = (
        tables[f"wind_limits/{name}_mw"][farms].sum(axis=1) for name in ("available", "setpoint")
    )
    direct_mw = injected_mw - discharge_mw
    layers = (
        ("injected directly", "wind", direct_mw),
        ("from the battery", "storage", discharge_mw),
        ("into the battery", "charging", charge_mw),
        ("curtailed", "curtailed", (available_mw - direct_mw - charge_mw).clip(lower=0)),
    )
    farm: list[dict[str, Any]] = [
        {"series": mw, "name": name, "carrier": carrier, "stackgroup": "farm"} for name, carrier, mw in layers
    ]
    farm.append({"series": setpoint_mw, "name": "set-point", "carrier": "load"})
    levels = [{"series": column, "name": name} for name, column in tables["btm_storage/stored_mwh"].items()]
    return [
        Chart("The farm with its battery", "Time", Label("Power", "MW"), farm),
        Chart(
            "State of charge", "Time", Label("Stored energy", "MWh"), [levels[0] | {"carrier": "storage"}, *levels[1:]]
        ),
    ]


def _over_the_sweep(results: Results, wind: str) -> list[Chart]:
    energy = Label("Energy", "MWh")
    charts = (
        ("btm_storage.curtailed_share", "Curtailment with the battery", Label("Share of available wind", "%"), 100),
        (f"btm_storage.{wind}", "Extra wind sold", energy, 1),
        ("wind_limits.injected_mwh", "Wind injected directly", energy, 1),
        *[("btm_storage.discharged_mwh", "Discharged by the battery", energy, 1)] * (wind != "discharged_mwh"),
        ("btm_storage.renewable_share", "Renewable share with the battery", Label("Share of load", "%"), 100),
        ("btm_storage.co2_t", "CO₂ of the thermal units", Label("CO₂", "t"), 1),
    )
    return [
        chart
        for column, title, label, scale in charts
        for chart in results.sweep_charts(column, title, label, scale=scale)
    ]
