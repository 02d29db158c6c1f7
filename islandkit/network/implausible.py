"""Warnings of values that are possible, but look like mistakes."""

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.figures import number
from islandkit.network.areas import ends, joined
from islandkit.network.asset import Asset
from islandkit.network.attributes import LIST_NAMES, RATINGS, Schema
from islandkit.network.buses import outlets
from islandkit.network.carried import carried, loses_both_ways
from islandkit.network.curves import fuel_curve, fuel_table
from islandkit.network.island import Island
from islandkit.network.sizes import is_extendable

_OF_COMMITMENT = (
    "start_up_cost", "shut_down_cost", "stand_by_cost", "stand_by_cost_per_mw", "min_up_time", "min_down_time",
)  # fmt: skip
_ENGINE_EFFICIENCY = 0.08, 0.62  # from the worst small petrol set to the best combined cycle
# What a share may well reach, for those that PyPSA does not limit.
_MOST_SHARE = {
    "discount_rate": 0.5,
    "forced_outage_rate": 0.5,
    "efficiency": 7,
    "p_max_pu": 5,
    "s_max_pu": 5,
    "e_max_pu": 5,
}


def warn_of_the_implausible(island: Island, schema: Schema, is_utc: bool, local_offset_h: float) -> None:
    generators = island.assets("Generator")
    fleet_mw = sum(asset["p_nom"] for asset in generators + island.assets("StorageUnit"))
    peak_mw = island.load_mw.max()
    if 0 < fleet_mw < np.inf and not any(unit["p_nom_extendable"] for unit in generators):
        if peak_mw > 20 * fleet_mw:
            island.warn(f"The peak load of {peak_mw:g} MW is {peak_mw / fleet_mw:.0f} times the fleet. Is it in kW?")
        elif 0 < peak_mw < fleet_mw / 500:
            island.warn(f"The fleet of {fleet_mw:g} MW is {fleet_mw / peak_mw:.0f} times the peak load. Is it in kW?")
    for component, rating in RATINGS.items():
        for asset in island.assets(component):
            is_typed = component == "Transformer" and asset["type"]
            if rating not in asset.attributes and not is_extendable(asset) and not is_typed:
                island.warn(
                    asset.fault(rating, f"is not given, so it counts as 0 {'MWh' if rating == 'e_nom' else 'MW'}.")
                )
    for asset in (asset for component in LIST_NAMES for asset in island.assets(component)):
        _warn_of_percentages(island, schema, asset)
    for link in island.assets("Link"):
        if loses_both_ways(island, link):
            text = "applies in each direction. In plain PyPSA this link would make energy when it runs backwards."
            island.warn(link.fault("efficiency", text), minor=True)
    _warn_of_unsupplied_buses(island)
    for load in island.assets("Load"):
        if not load.series("p_set").any():
            island.warn(load.fault("p_set", "is 0 or not given."), fix="Give it in the network, or under `series`.")
        elif load.series("p_set").mean() < 0:
            island.warn(load.fault("p_set", "is negative on average. Demand counts as positive."))
    for unit in generators:
        kind, available_pu = island.kind(unit), unit.series("p_max_pu")
        unused = [name for name in _OF_COMMITMENT if not unit["committable"] and unit.series(name).any()]
        if unused:
            island.warn(unit.fault(", ".join(unused), "has no effect, as it is not committable. Set that to true."))
        _warn_of_the_fuel_table(island, unit)
        for name in ("p_max_pu", "p_forecast_pu", "efficiency", "ramp_limit_up", "ramp_limit_down"):
            values = unit.series(name)
            if values.mean() > 1.001 if name.endswith("_pu") else values.max() > 5:
                what = "a capacity factor above 1" if name.endswith("_pu") else "above 1"
                island.warn(unit.fault(name, f"averages {values.mean():g}, {what}. Is it in percent or MW?"))
            elif name.endswith("_pu") and values.max() > 1.25:
                island.warn(unit.fault(name, f"reaches {values.max():g} times the rating. Is it in percent or MW?"))
        if kind in ("wind", "solar") and unit["p_nom"] and not unit.varies("p_max_pu") and available_pu[0] == 1:
            if island.steps > 24:
                island.warn(unit.fault("p_max_pu", "is 1 in every step. Is its series missing?"))
        elif kind == "solar" and island.steps * island.step_h >= 24 and island.step_h <= 3:
            hour = (island.snapshots + pd.Timedelta(hours=local_offset_h)).hour
            shines_at_midnight = available_pu[(hour == 0) | (hour == 23)].sum() > 0.01 * available_pu.sum()
            if shines_at_midnight and not _has_polar_days(island, available_pu):
                zone = (
                    "The axis is UTC, which may explain it."
                    if is_utc and not local_offset_h
                    else "Check its time zone."
                )
                island.warn(unit.fault("p_max_pu", f"has sun at midnight. {zone}"))


def _has_polar_days(island: Island, available_pu: Array) -> bool:
    return bool((pd.Series(available_pu).groupby(island.snapshots.normalize()).min() > 0.01).any())


def _warn_of_unsupplied_buses(island: Island) -> None:
    if len(buses := [bus.name for bus in island.assets("Bus")]) < 2:
        return
    pairs = [ends(wire) for wire in island.assets("Line") + island.assets("Transformer")]
    pairs += [(link["bus0"], bus) for link in island.assets("Link") for bus, _ in outlets(link)]
    supplied = {a["bus"] for component in ("Generator", "StorageUnit", "Store") for a in island.assets(component)}
    for group in (group for group in joined(buses, pairs) if not supplied & set(group)):
        for load in [load for load in island.assets("Load") if load["bus"] in group][:1]:
            text = f"is '{load['bus']}', which has load but no supply, and no cable to any. All of it will be shed."
            island.warn(load.fault("bus", text))


def _warn_of_percentages(island: Island, schema: Schema, asset: Asset) -> None:
    for name in asset.attributes:
        attribute = schema.find(asset.component, name)
        if attribute is None or (
            asset.component == "Generator" and name in ("p_max_pu", "p_forecast_pu", "efficiency")
        ):
            continue
        if (
            asset.component == "Link"
            and name == "efficiency"
            and not all(carried(island, asset[port]).is_energy for port in ("bus0", "bus1"))
        ):
            continue  # such as m³ per MWh
        most = _MOST_SHARE.get(name, 3 if attribute.unit == "share" else None)
        if most is not None and most < (value := asset.series(name).max()) < np.inf:
            island.warn(
                asset.fault(name, f"is {value:,.0%}. If {value:g}% is meant, a file must hold {value / 100:g}.")
            )


def _warn_of_the_fuel_table(island: Island, unit: Asset) -> None:
    if not (curve := fuel_curve(unit)) or not unit["fuel_mwh_per_l"]:
        return
    output_mw = curve.to_mw
    litres_per_kwh = curve.per_h(output_mw) / (1000 * output_mw)
    efficiency = 1 / (1000 * litres_per_kwh * unit["fuel_mwh_per_l"])
    at = int(np.argmax(efficiency))
    if not _ENGINE_EFFICIENCY[0] <= efficiency[at] <= _ENGINE_EFFICIENCY[1]:
        text = (
            f"and its like give {number(litres_per_kwh[at], 'l/kWh')} at best for a unit of "
            f"{number(unit['p_nom'], 'MW')}, an efficiency of {number(efficiency[at], '%')}. A diesel burns 0.2 to "
            "0.4. Is the table for one unit of that size, and in litres?"
        )
        island.warn(unit.fault(fuel_table(unit)[-1], text))
