"""The charts and tables of how the island was run."""

import numpy as np
import pandas as pd

from islandkit.report.charts import carriers_of
from islandkit.results.parts import Chart
from islandkit.results.results import Results

_MOST_UNITS, _MOST_STORES, _MOST_BUSES = 60, 12, 4


def _layers(results: Results) -> list[tuple[str, str, pd.Series, str]]:
    """Each flow's name, colour, power, and side: `out` to the load, or `in` beside it."""
    tables = results.tables
    load_mw = tables["schedule/totals"]["load_mw"]

    def total(*names: str) -> pd.Series:
        return sum(
            (tables[f"schedule/{name}"].sum(axis=1) for name in names if f"schedule/{name}" in tables), 0 * load_mw
        )

    layers = []
    if "schedule/generation_mw" in tables:
        generation = tables["schedule/generation_mw"]
        owners = carriers_of(tables["inputs/generators"]).loc[generation.columns]
        owners = owners.sort_values("kind", key=lambda kind: kind.isin(["wind", "solar"]), kind="stable")
        layers = [
            (name, name, generation[own.index].sum(axis=1), "out")
            for name, own in owners.groupby("carrier", sort=False)
        ]
    of_stores = total("store_mw")
    layers += [
        ("hybrid stations", "station", total("station_output_mw"), "out"),
        ("discharging", "storage", total("discharge_mw") + of_stores.clip(lower=0), "out"),
        ("unserved", "unserved", total("unserved_mw"), "out"),
        ("charging", "charging", of_stores.clip(upper=0) - total("charge_mw", "station_intake_mw"), "in"),
        ("surplus", "curtailed", -total("surplus_mw"), "in"),
    ]
    return [layer for layer in layers if layer[2].any()]


def dispatch_chart(results: Results) -> Chart:
    traces = [
        {"series": mw, "name": name, "carrier": carrier, "stackgroup": side}
        for name, carrier, mw, side in _layers(results)
    ]
    load = {"series": results.tables["schedule/totals"]["load_mw"], "name": "load", "carrier": "load"}
    return Chart("Dispatch", "Time", "Power (MW)", [*traces, load])


def energy_by_month_mwh(results: Results) -> pd.DataFrame:
    """By source. What is taken beside the load is negative."""
    load_mw = results.tables["schedule/totals"]["load_mw"]
    power_mw = pd.DataFrame({name: mw for name, _, mw, _ in _layers(results)} | {"load": load_mw})
    months = load_mw.index.strftime("%b %Y")
    return power_mw.groupby(months, sort=False).sum().rename_axis("Month") * results.manifest["period"]["step_h"]


def monthly_chart(results: Results) -> Chart | None:
    if len(energy_mwh := energy_by_month_mwh(results)) < 2:
        return None
    bars = [
        {"type": "bar", "series": energy_mwh[name], "name": name, "carrier": carrier}
        for name, carrier, _, _ in _layers(results)
    ]
    layout = {"barmode": "relative", "xaxis": {"type": "category"}, "height": 300, "showlegend": True}
    return Chart("Energy by source and month", "Month", "Energy (MWh)", bars, layout)


def sources_table(results: Results) -> pd.DataFrame:
    total_mwh = energy_by_month_mwh(results).sum()
    if curtailed_mwh := results.summary["schedule"]["curtailed_mwh"]:
        total_mwh["curtailed wind and solar"] = curtailed_mwh
    table = {"Energy (MWh)": total_mwh, "Share of the load (%)": 100 * total_mwh / (total_mwh["load"] or np.nan)}
    return pd.DataFrame(table).rename_axis("Source")


def units_table(results: Results) -> pd.DataFrame:
    totals = results.summary["schedule"]
    heads = {
        "generator_mwh": "Energy (MWh)",
        "running_h_by_unit": "Running (h)",
        "starts_by_unit": "Starts",
        "fuel_l_by_unit": "Fuel (litres)",
    }
    table = pd.DataFrame({head: pd.Series(totals.get(key, {}), dtype=float) for key, head in heads.items()})
    return table.reindex(list(totals["generator_mwh"])).dropna(axis=1, how="all").rename_axis("Generator")


def stores_table(results: Results) -> pd.DataFrame:
    table = pd.DataFrame(
        {"Full cycles": pd.Series(results.summary["schedule"].get("cycles_by_store", {}), dtype=float)}
    )
    for head, name in (("Charged (MWh)", "schedule/charge_mw"), ("Discharged (MWh)", "schedule/discharge_mw")):
        if name in results.tables:
            table[head] = results.tables[name].sum() * results.manifest["period"]["step_h"]
    return table.rename_axis("Store")


def charge_chart(results: Results) -> Chart | None:
    stored = [results.tables[name] for name in ("schedule/stored_mwh", "schedule/store_mwh") if name in results.tables]
    levels = [{"series": column, "name": name} for table in stored for name, column in table.items() if column.any()]
    if not levels:
        return None
    traces = [levels[0] | {"carrier": "storage"}, *levels[1:_MOST_STORES]]
    return Chart("State of charge", "Time", "Stored energy (MWh)", traces)


def commitment_chart(results: Results) -> Chart | None:
    if "schedule/running" not in results.tables:
        return None
    running = results.tables["schedule/running"].iloc[:, :_MOST_UNITS].astype("int8")
    shades = {"colorscale": [[0, "#f4f6f8"], [1, "#8a7563"]], "zmin": 0, "zmax": 1, "showscale": False, "ygap": 2}
    layout = {
        "yaxis": {"type": "category", "autorange": "reversed", "dtick": 1},
        "height": 170 + 18 * running.shape[1],
        "hovermode": "closest",
    }
    return Chart("Commitment", "Time", "Unit (dark: running)", [{"series": running} | shades], layout)


def price_chart(results: Results) -> Chart:
    prices, average = results.tables["schedule/price"], results.tables["schedule/totals"]["average_cost_per_mwh"]
    traces = [{"series": column, "name": f"marginal at {bus}"} for bus, column in prices.iloc[:, :_MOST_BUSES].items()]
    usual = 1.5 * max(prices.quantile(0.9).max(), average.quantile(0.99))  # shortfalls set far higher prices
    layout = {"yaxis": {"range": [min(0, prices.quantile(0.05).min()), usual]}} if usual > 0 else {}
    traces.append({"series": average, "name": "average"})
    return Chart("Marginal and average operating cost", "Time", f"Cost ({results.currency}/MWh)", traces, layout)


def stages_table(results: Results) -> pd.DataFrame:
    totals = results.summary["schedule"]
    plans = {name: totals[key] for key, name in (("day_ahead", "day ahead"), ("intraday", "intraday")) if key in totals}
    stages = pd.DataFrame(plans | {"real time": {key: totals[key] for key in totals["day_ahead"]}}, dtype=float).T
    columns = {
        f"Operating cost ({results.currency})": stages["cost"],
        "Unserved (MWh)": stages["unserved_mwh"],
        "Renewable share (%)": 100 * stages["renewable_share"],
    }
    return pd.DataFrame(columns).rename_axis("Stage")
