"""The charts and tables of how the island was run."""

from functools import partial, reduce
from typing import Any

import numpy as np
import pandas as pd

from islandkit.figures import Label, number
from islandkit.report.cables import cable_flows_mw
from islandkit.report.charts import carriers_of
from islandkit.results.parts import Chart
from islandkit.results.results import StudyResults
from islandkit.results.words import asset_in_words

_MOST_UNITS, _MOST_STORES, _MOST_BUSES = 60, 12, 4


def other_units(results: StudyResults) -> dict[str, str]:
    """The buses that carry no electricity, with the unit of each."""
    marks, units = (_input_column(results, "buses", name) for name in ("is_electric", "unit"))
    return {bus: units.get(bus, np.nan) for bus, mark in marks.items() if pd.notna(mark)}


def _input_column(results: StudyResults, inputs: str, attribute: str) -> dict[str, Any]:
    table = results.tables.get(f"inputs/{inputs}")
    return dict(table[attribute].items()) if table is not None and attribute in table else {}


def _buses_of(results: StudyResults, inputs: str, port: str = "bus") -> dict[str, str]:
    return {name: str(bus) for name, bus in _input_column(results, inputs, port).items()}


def _electric(results: StudyResults, table: str, inputs: str = "") -> pd.DataFrame:
    """The columns of a table that are on electric buses. Without `inputs`, its columns are buses."""
    if (found := results.tables.get(f"schedule/{table}")) is None:
        return pd.DataFrame(index=results.tables["schedule/totals"].index)
    buses, others = _buses_of(results, inputs) if inputs else {name: name for name in found}, other_units(results)
    kept = [name for name in found if name in buses and buses[name] not in others]
    return found if len(kept) == found.shape[1] else found[kept]


def _link_layers(results: StudyResults, change_mw: pd.DataFrame | None) -> list[tuple[str, str, pd.Series, str]]:
    others, starts, ends = other_units(results), *(_buses_of(results, "links", port) for port in ("bus0", "bus1"))
    links_mw, layers = results.tables.get("schedule/link_electric_mw", pd.DataFrame()), []
    links_mw = links_mw if change_mw is None else links_mw + change_mw.reindex_like(links_mw).fillna(0)
    for name in (name for name in links_mw if starts[name] in others or ends[name] in others):
        layers += [(name, "", links_mw[name].clip(lower=0), "out"), (name, "", links_mw[name].clip(upper=0), "in")]
    if cables := [name for name in links_mw if starts[name] not in others and ends[name] not in others]:
        layers.append(("losses in links", "", links_mw[cables].sum(axis=1), "in"))
    return layers


def _layers(results: StudyResults, change_mw: pd.DataFrame | None = None) -> list[tuple[str, str, pd.Series, str]]:
    """Each flow's name, colour, power, and side: `out` to the load, or `in` beside it.

    `change_mw` is added to the generators' output.
    """

    def total(table: str, inputs: str = "") -> pd.Series:
        flows_mw = _electric(results, table, inputs)
        return pd.Series(np.nansum(flows_mw.to_numpy(float), axis=1), flows_mw.index)

    layers = []
    if (generation := _electric(results, "generation_mw", "generators")).shape[1]:
        generation = generation if change_mw is None else generation + change_mw.reindex_like(generation).fillna(0)
        owners = carriers_of(results.tables["inputs/generators"]).loc[generation.columns]
        owners = owners.sort_values("kind", key=lambda kind: kind.isin(["wind", "solar"]), kind="stable")
        layers = [
            (name, name, generation[own.index].sum(axis=1), "out")
            for name, own in owners.groupby("carrier", sort=False)
        ]
    of_stores, charge = total("store_mw", "stores"), total("charge_mw", "storage_units") + total("station_intake_mw")
    layers += [
        ("hybrid stations", "station", total("station_output_mw"), "out"),
        ("discharging", "storage", total("discharge_mw", "storage_units") + of_stores.clip(lower=0), "out"),
        *_link_layers(results, change_mw),
        ("unserved", "unserved", total("unserved_mw"), "out"),
        ("charging", "charging", of_stores.clip(upper=0) - charge, "in"),
        ("surplus", "curtailed", -total("surplus_mw"), "in"),
    ]
    return [layer for layer in layers if layer[2].abs().max() > 1e-9]


def dispatch_chart(results: StudyResults) -> Chart:
    """With any store that a plugin runs after the schedule, and the generators' answer to it."""
    plugins = [name for name in results.manifest["plugins"] if f"{name}/redispatch_mw" in results.tables]
    changes_mw = [results.tables[f"{name}/redispatch_mw"] for name in plugins]
    layers = _layers(results, reduce(partial(pd.DataFrame.add, fill_value=0), changes_mw) if plugins else None)
    for plugin in plugins:
        for flow, carrier, sign, side in (("discharge", "storage", 1, "out"), ("charge", "charging", -1, "in")):
            for name, mw in results.tables.get(f"{plugin}/{flow}_mw", pd.DataFrame()).items():
                layers.append((f"{name} {flow[:-1]}ing", carrier, sign * mw, side))
    traces = [
        {"series": mw, "name": name, "carrier": carrier, "stackgroup": side} for name, carrier, mw, side in layers
    ]
    load = {"series": results.tables["schedule/totals"]["load_mw"], "name": "load", "carrier": "load"}
    return Chart("Dispatch", "Time", Label("Power", "MW"), [*traces, load])


def energy_by_month_mwh(results: StudyResults) -> pd.DataFrame:
    """By source. What is taken beside the load is negative."""
    load_mw = results.tables["schedule/totals"]["load_mw"]
    power_mw = pd.DataFrame({name: mw for name, _, mw, _ in _layers(results)} | {"load": load_mw})
    energy_mwh = power_mw.resample("MS").sum() * results.manifest["period"]["step_h"]
    return energy_mwh.set_axis(energy_mwh.index.strftime("%b %Y")).rename_axis("Month")


def steps_table(results: StudyResults) -> pd.DataFrame:
    """Each step's load, flows by source, generators' output, stores' levels and cables' flows."""
    totals, generation_mw = results.tables["schedule/totals"], _electric(results, "generation_mw", "generators")
    columns = {Label("Load", "MW"): totals["load_mw"]} | {Label(name, "MW"): mw for name, _, mw, _ in _layers(results)}
    columns |= {Label(f"Output of {asset_in_words(name)}", "MW"): mw for name, mw in generation_mw.items()}
    columns |= {Label(f"Level of {name}", unit): level for name, (level, unit) in _levels(results).items()}
    columns |= {Label(f"Flow in {name}", "MW"): mw for name, mw in cable_flows_mw(results)}
    return pd.DataFrame(columns).rename_axis("Start of the step" + " (UTC)" * results.manifest["period"]["utc"])


def monthly_chart(results: StudyResults) -> Chart | None:
    if len(energy_mwh := energy_by_month_mwh(results)) < 2:
        return None
    bars = [
        {"type": "bar", "series": energy_mwh[name], "name": name, "carrier": carrier}
        for name, carrier, _, _ in _layers(results)
    ]
    layout = {"barmode": "relative", "xaxis": {"type": "category"}, "height": 300, "showlegend": True}
    return Chart("Energy by source and month", "Month", Label("Energy", "MWh"), bars, layout)


def wind_and_solar_mwh(results: StudyResults) -> float:
    kinds = carriers_of(results.tables.get("inputs/generators"))["kind"]
    output_mw = _electric(results, "generation_mw", "generators")
    farms = [name for name in output_mw if kinds[name] in ("wind", "solar")]
    return float(output_mw[farms].to_numpy().sum() * results.manifest["period"]["step_h"])


def sources_table(results: StudyResults) -> pd.DataFrame:
    total_mwh = energy_by_month_mwh(results).sum()
    if curtailed_mwh := results.summary["schedule"]["curtailed_mwh"]:
        total_mwh["curtailed wind and solar"] = curtailed_mwh
    table = {
        Label("Energy", "MWh"): total_mwh,
        "Share of the load (%)": 100 * total_mwh / (total_mwh["load"] or np.nan),
    }
    return pd.DataFrame(table).rename_axis("Source")


def units_table(results: StudyResults) -> pd.DataFrame:
    totals = results.summary["schedule"]
    heads = {
        "generator_mwh": Label("Energy", "MWh"),
        "running_h_by_unit": "Running (h)",
        "starts_by_unit": "Starts",
        "fuel_l_by_unit": Label("Fuel", "litres"),
    }
    table = pd.DataFrame({head: pd.Series(totals.get(key, {}), dtype=float) for key, head in heads.items()})
    links = [name for name in totals["running_h_by_unit"] if name not in totals["generator_mwh"]]
    table = table.reindex([*totals["generator_mwh"], *links])
    buses, others = _buses_of(results, "generators"), other_units(results)
    table.loc[
        [name for name, bus in buses.items() if others.get(bus, "MWh") != "MWh" and name in table.index],
        heads["generator_mwh"],
    ] = np.nan
    if links:
        made_mwh = results.tables["schedule/link_electric_mw"][links].sum() * results.manifest["period"]["step_h"]
        table.loc[links, heads["generator_mwh"]] = made_mwh
    return table.dropna(axis=1, how="all").dropna(how="all").rename_axis("Unit" if links else "Generator")


def other_buses_table(results: StudyResults) -> pd.DataFrame:
    rows = {
        bus: {
            "Demand": number(own["demand"], own["unit"]),
            "Not served": number(own["unserved"], own["unit"]) if own["unserved"] > 1e-6 else "none",
            Label("Electricity used", "MWh"): own["electricity_mwh"],
        }
        for bus, own in results.summary["schedule"]["other_buses"].items()
        if own["demand"]
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Besides electricity")


def stores_table(results: StudyResults) -> pd.DataFrame:
    table = pd.DataFrame({"Full cycles": pd.Series(results.summary["schedule"]["cycles_by_store"], dtype=float)})
    for head, name in (
        (Label("Charged", "MWh"), "schedule/charge_mw"),
        (Label("Discharged", "MWh"), "schedule/discharge_mw"),
    ):
        if name in results.tables:
            table[head] = (
                _electric(results, name.partition("/")[2], "storage_units").sum() * results.manifest["period"]["step_h"]
            )
    return table.rename_axis("Store")


def _levels(results: StudyResults) -> dict[str, tuple[pd.Series, str]]:
    """Each store's level, and its unit."""
    others, found = other_units(results), dict[str, tuple[pd.Series, str]]()
    for table, inputs in (("stored_mwh", "storage_units"), ("store_mwh", "stores")):
        buses = _buses_of(results, inputs)
        for name, level in results.tables.get(f"schedule/{table}", pd.DataFrame()).items():
            found |= {name: (level, others.get(buses.get(str(name), ""), "MWh"))} if level.any() else {}
    return found


def charge_charts(results: StudyResults) -> list[Chart]:
    """One for each unit. Stores that a guide carries through the period get their own."""
    levels, aims = _levels(results), results.tables.get("schedule/guide_mwh", pd.DataFrame())
    step_h = results.manifest["period"]["step_h"]
    long = [n for n in aims if n in levels and np.ptp(aims[n]) > 24 / step_h * aims[n].diff().abs().mean()]
    charts = []
    for unit in dict.fromkeys(unit for name, (_, unit) in levels.items() if name not in long):
        own = [
            {"series": level, "name": name} for name, (level, of) in levels.items() if of == unit and name not in long
        ]
        title, label = ("State of charge", "Stored energy") if unit == "MWh" else ("Tank level", "Stored")
        charts.append(Chart(title, "Time", Label(label, unit), [own[0] | {"carrier": "storage"}, *own[1:_MOST_STORES]]))
    for name in long[:_MOST_STORES]:
        (level, unit), whole = levels[name], {"xaxis": {"range": [str(aims.index[0]), str(aims.index[-1])]}}
        traces = [
            {"series": level, "name": "level", "carrier": "storage"},
            {"series": aims[name], "name": "the guide's aim", "carrier": "load", "line": {"dash": "dot"}},
        ]
        value = [{"series": results.tables["schedule/storage_value"][name], "name": name}]
        charts += [
            Chart(f"Level of {name}", "Time", Label("Stored", unit), traces, whole),
            Chart(f"Value of what {name} holds", "Time", Label("Value", f"{results.currency}/{unit}"), value, whole),
        ]
    return charts


def owed_chart(results: StudyResults) -> Chart | None:
    if (owed := results.tables.get("schedule/owed_mwh")) is None:
        return None
    traces = [{"series": owed[name], "name": name} for name in _electric(results, "owed_mwh", "loads")]
    return Chart("Loads that wait", "Time", Label("Energy owed", "MWh"), traces) if traces else None


def commitment_chart(results: StudyResults) -> Chart | None:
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


def price_chart(results: StudyResults) -> Chart:
    prices, average = _electric(results, "price"), results.tables["schedule/totals"]["average_cost_per_mwh"]
    traces = [{"series": column, "name": f"marginal at {bus}"} for bus, column in prices.iloc[:, :_MOST_BUSES].items()]
    usual = 1.5 * max(prices.quantile(0.9).max(), average.quantile(0.99))  # shortfalls set far higher prices
    layout = {"yaxis": {"range": [min(0, prices.quantile(0.05).min()), usual]}} if usual > 0 else {}
    traces.append({"series": average, "name": "average"})
    return Chart(
        "Marginal and average operating cost", "Time", Label("Cost", f"{results.currency}/MWh"), traces, layout
    )


def stages_table(results: StudyResults) -> pd.DataFrame:
    totals = results.summary["schedule"]
    plans = {name: totals[key] for key, name in (("day_ahead", "day ahead"), ("intraday", "intraday")) if key in totals}
    stages = pd.DataFrame(plans | {"real time": {key: totals[key] for key in totals["day_ahead"]}}, dtype=float).T
    columns = {
        Label("Operating cost", results.currency): stages["cost"],
        Label("Unserved", "MWh"): stages["unserved_mwh"],
        "Renewable share (%)": 100 * stages["renewable_share"],
    }
    return pd.DataFrame(columns).rename_axis("Stage")
