"""The report's section."""

import pandas as pd

from islandkit import Chart, Label, Results, Section, number


def section(results: Results) -> Section | None:
    if (totals := results.summary.get("btm_storage")) is None:
        return None
    cycles = pd.DataFrame({"Full cycles": totals.get("cycles_by_store", {})}).rename_axis("Battery")
    levels = [{"series": column, "name": name} for name, column in results.tables["btm_storage/stored_mwh"].items()]
    figures = {
        "Extra wind sold": number(totals["discharged_mwh"], "MWh"),
        "Fuel cost saved": number(totals["cost_saved"], results.currency, short=True),
        "Renewables with battery": number(totals["renewable_share"], "%"),
    }
    if totals["co2_saved_t"]:
        figures["CO₂ saved"] = number(totals["co2_saved_t"], "t")
    answer = (
        f"The battery sells {figures['Extra wind sold']} of wind that would be curtailed, and saves "
        f"{figures['Fuel cost saved']} of fuel."
    )
    if results.sweep is not None and (sold := results.sweep["btm_storage.discharged_mwh"]).nunique() > 1:
        answer = (
            f"Across the scenarios, the battery gives back {number(sold.min(), 'MWh')} to "
            f"{number(sold.max(), 'MWh')} of wind that would be curtailed."
        )
    heads = {
        "btm_storage.discharged_mwh": Label("Extra wind sold", "MWh"),
        "btm_storage.cost_saved": Label("Fuel cost saved", results.currency),
    }
    return Section(
        "Battery behind the meter",
        answer,
        figures,
        [
            *[cycles] * bool(len(cycles)),
            Chart(
                "State of charge",
                "Time",
                Label("Stored energy", "MWh"),
                [levels[0] | {"carrier": "storage"}, *levels[1:]],
            ),
            *results.sweep_charts(
                "btm_storage.curtailed_share", "Curtailment with the battery", "Share of available wind (%)", scale=100
            ),
            *results.sweep_charts(
                "btm_storage.renewable_share", "Renewable share with the battery", "Share of load (%)", scale=100
            ),
        ],
        columns=None if results.sweep is None else results.sweep[list(heads)].rename(columns=heads).astype(float),
    )
