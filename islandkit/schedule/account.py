"""The one account of a schedule's energy, fuel and CO2. Totals, caps and the check all read it."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.network.asset import Asset
from islandkit.network.buses import outlets
from islandkit.network.caps import Cap
from islandkit.network.carried import arriving_mw, loses_both_ways
from islandkit.network.fuel import carrier_of, depletable_stores, initial_mwh, is_tank, mwh_per_l, per_mwh_of_fuel
from islandkit.schedule.plants import central_stores
from islandkit.schedule.result import Schedule, column, fuel_and_co2


def depleted_mwh(schedule: Schedule, store: Asset) -> Array:
    """By step: how much less the store holds than in the step before."""
    stored_mwh = column(schedule, "store_mwh" if store.component == "Store" else "stored_mwh", store.name)
    return np.asarray(-np.diff(stored_mwh, prepend=initial_mwh(store)))


def amount_counted(schedule: Schedule, cap: Cap) -> float:
    """The total that a cap limits, over the period and in the cap's own unit."""
    output_mw = partial(column, schedule, "generation_mw")
    return float(
        sum(rate * output_mw(unit.name).sum() * schedule.island.step_h for unit, rate in cap.per_output_mwh)
        + sum(rate * fuel_and_co2(schedule, unit, output_mw(unit.name))[0].sum() for unit, rate in cap.per_fuel_mwh)
        + sum(rate * depleted_mwh(schedule, store).sum() for store, rate in cap.per_depleted_mwh)
    )


@dataclass(frozen=True)
class Fuel:
    by_step: dict[str, Array]  # `fuel_mwh`, and `co2_t`, which is NaN where a carrier is not described
    litres_by_unit: dict[str, float]  # of the generators and tanks whose litres are known
    litres: float | None  # None if none are known, or if an engine ran whose litres are not


def fuel_burnt(schedule: Schedule) -> Fuel:
    island, uses, co2_t = schedule.island, [], np.zeros(schedule.island.steps)
    imports = {unit.name for unit in island.grid_connections}
    for unit in island.generators:
        fuel_mwh, own_t = fuel_and_co2(schedule, unit, column(schedule, "generation_mw", unit.name))
        if unit.name not in imports:  # imports have their CO2, but are no fuel
            uses.append((unit, fuel_mwh))
        co2_t += own_t
    for store in depletable_stores(island):
        drawn_mwh, rate = depleted_mwh(schedule, store), per_mwh_of_fuel(island, store)
        if is_tank(island, store):
            uses.append((store, drawn_mwh))
            rate = np.nan if rate is None else rate
        co2_t += np.where(drawn_mwh == 0, 0.0, drawn_mwh * (rate or 0.0))
    litres, is_whole = dict[str, float](), True
    for asset, fuel_mwh in uses:
        if heat_mwh := mwh_per_l(island, asset):
            litres[asset.name] = litres.get(asset.name, 0.0) + float(fuel_mwh.sum() / heat_mwh)
        elif fuel_mwh.any() and asset.component == "Generator" and asset["committable"]:
            is_whole &= island.is_renewable(asset)
    total_mwh = sum((fuel_mwh for _, fuel_mwh in uses), np.zeros(island.steps))
    return Fuel({"fuel_mwh": total_mwh, "co2_t": co2_t}, litres, sum(litres.values()) if litres and is_whole else None)


@dataclass
class Electricity:
    """Where the electricity came from and went to, in MWh over the period."""

    by_carrier: dict[str, float]
    from_engines: float = 0.0  # that links made from fuel
    renewable: float = 0.0  # outside the stations
    non_renewable: float = 0.0
    exported: float = 0.0  # taken by generators that run backwards
    converted: dict[str, float] = field(default_factory=dict)  # by bus: turned for good into water, heat or the like


def electricity(schedule: Schedule) -> Electricity:
    island, found = schedule.island, Electricity({})

    def add(carrier: str, mwh: float, is_renewable: bool) -> None:
        found.by_carrier[carrier] = found.by_carrier.get(carrier, 0.0) + mwh
        found.renewable += mwh * is_renewable
        found.non_renewable += mwh * (not is_renewable)

    for unit in (unit for unit in island.generators if island.is_electric(unit["bus"])):
        output_mwh, kind = column(schedule, "generation_mw", unit.name) * island.step_h, island.kind(unit)
        add(unit["carrier"] or kind, float(np.maximum(output_mwh, 0).sum()), island.is_renewable(unit))
        found.exported -= float(np.minimum(output_mwh, 0).sum())
    for store in depletable_stores(island):
        if island.is_electric(store["bus"]) and is_tank(island, store):
            is_plain = store.component == "Store"
            net_mw = schedule["store_mw"] if is_plain else schedule["discharge_mw"] - schedule["charge_mw"]
            add(
                carrier_of(island, store),
                max(float(net_mw[store.name].sum()) * island.step_h, 0.0),
                island.is_renewable(store),
            )
    links = island.assets("Link")
    origins = _origins(schedule, _transfers_mwh(schedule, links))
    for link in links:
        for (source, target), mwh in _transfers_mwh(schedule, [link]).items():
            if island.is_electric(target) and not island.is_electric(source):
                for (carrier, is_renewable), share in origins[source].items():
                    if carrier:
                        add(carrier, share * mwh, link["renewable"] if "renewable" in link.attributes else is_renewable)
                        found.from_engines += share * mwh
    # Hydrogen that comes back as electricity was only stored.
    drawn = _transfers_mwh(schedule, links, drawn=True)
    for (source, target), mwh in drawn.items():
        if island.is_electric(source) and not island.is_electric(target):
            back = sum(each for (start, end), each in drawn.items() if start == target and island.is_electric(end))
            used = sum(drawn_mw(schedule, load).sum() for load in island.assets("Load") if load["bus"] == target)
            used = (used - schedule["unserved_mw"][target].sum()) * island.step_h
            is_stored = any(store.links and store.asset["bus"] == target for store in central_stores(island))
            share = 0.0 if is_stored else used / (used + back) if back else 1.0
            found.converted[target] = found.converted.get(target, 0.0) + share * mwh
    return found


def drawn_mw(schedule: Schedule, load: Asset) -> Array:
    """By step, before any shedding. A deferrable load draws at other times than its `p_set` says."""
    return column(schedule, "deferrable_mw", load.name) if load["deferrable_mwh"] else load.series("p_set")


def link_electricity_mw(schedule: Schedule) -> pd.DataFrame:
    """What each link gives to all electric buses together. A plant's draw and a cable's losses are negative."""
    island, found = schedule.island, {}
    for link in island.assets("Link"):
        gain = sum(efficiency for bus, efficiency in outlets(link) if island.is_electric(bus))
        flow_mw = column(schedule, "link_mw", link.name)
        given_mw = arriving_mw(island, link, flow_mw) if loses_both_ways(island, link) else flow_mw * gain
        found[link.name] = given_mw - flow_mw * island.is_electric(link["bus0"]) + 0.0
    return pd.DataFrame(found, island.snapshots)


def _transfers_mwh(schedule: Schedule, links: list[Asset], drawn: bool = False) -> dict[tuple[str, str], float]:
    """What links deliver from one bus to another, or with `drawn` what they take for their first outlet."""
    island, found = schedule.island, dict[tuple[str, str], float]()
    for link in links:
        flow_mwh = column(schedule, "link_mw", link.name) * island.step_h
        for bus, efficiency in outlets(link)[: 1 if drawn else None]:
            arrived_mwh = np.maximum(flow_mwh, 0) * (1 if drawn else np.maximum(efficiency, 0))
            backwards_mwh = np.maximum(-flow_mwh, 0) * (efficiency if drawn else bus == link["bus1"])
            for way, mwh in (((link["bus0"], bus), arrived_mwh.sum()), ((bus, link["bus0"]), backwards_mwh.sum())):
                if mwh > 0:
                    found[way] = found.get(way, 0.0) + float(mwh)
    return found


Mix = dict[tuple[str, bool], float]  # shares by carrier and whether it is renewable. The carrier "" is electricity


def _origins(schedule: Schedule, transfers: dict[tuple[str, str], float]) -> dict[str, Mix]:
    """Where the energy on each fuel, heat or hydrogen bus came from, over the period."""
    island = schedule.island
    own: dict[str, Mix] = {bus.name: {} for bus in island.assets("Bus") if not island.is_electric(bus.name)}
    sources = [
        (unit, column(schedule, "generation_mw", unit.name).clip(0).sum() * island.step_h) for unit in island.generators
    ]
    sources += [(s, max(depleted_mwh(schedule, s).sum(), 0)) for s in depletable_stores(island) if is_tank(island, s)]
    for asset, mwh in (source for source in sources if source[0]["bus"] in own):
        key = carrier_of(island, asset) or "other", island.is_renewable(asset)
        own[asset["bus"]][key] = own[asset["bus"]].get(key, 0.0) + float(mwh)
    mixes: dict[str, Mix] = {bus: {} for bus in own}
    for _ in own:  # a round for each link that the energy may pass through
        inflows = {bus: dict(mwh) for bus, mwh in own.items()}
        for (source, target), mwh in (each for each in transfers.items() if each[0][1] in own):
            for key, share in mixes.get(source, {("", False): 1.0}).items():
                inflows[target][key] = inflows[target].get(key, 0.0) + share * mwh
        mixes = {bus: {k: v / sum(mix.values()) for k, v in mix.items() if v > 0} for bus, mix in inflows.items()}
    return mixes
