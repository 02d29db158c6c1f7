"""The network as nodes with a demand, supplies, stores and the ways between them, all in MW of electricity.

A bus of water, heat or hydrogen that links feed with electricity is a node too. One unit of it counts as the least
electricity that makes it. Where nothing there can fail or store, its demand simply joins that of the bus before it.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from islandkit import Array, Asset, Battery, InputError, Island, outlets
from islandkit_plugins.adequacy.plant import CENTRAL, Stored, ample_mw, as_stored, generator_mw, stores_of


class Supply(NamedTuple):
    """A link that burns fuel, or a generator on a bus that is not electric."""

    asset: Asset
    node: str
    capacity_mw: Array


class Way(NamedTuple):
    asset: Asset | None  # None if nothing there can fail
    start: str
    end: str
    gain: Array
    forward_mw: Array  # as sent
    backward_mw: Array


@dataclass
class Layout:
    demand_mw: dict[str, Array]  # by node, the electric buses first
    stores: list[Stored]
    supplies: list[Supply] = field(default_factory=list)
    ways: list[Way] = field(default_factory=list)

    @property
    def total_mw(self) -> Array:
        return np.asarray(np.sum(list(self.demand_mw.values()), axis=0))


def ports(link: Asset) -> dict[str, Array]:
    """By bus: what it gets for each unit of the link's flow. What it gives is negative."""
    found = {link["bus0"]: -np.ones_like(link.series("efficiency"))}
    for bus, share in outlets(link):
        found[bus] = found.get(bus, 0) + share
    return found


def lay_out(island: Island) -> Layout:
    stores = stores_of(island)
    inner = {store.asset["bus"] for store in stores if len(store.parts) > 1}
    links = [link for link in island.assets("Link") if not inner & set(ports(link))]
    mwh_per_unit = _nodes(island, links, inner)
    layout = Layout({bus: np.zeros(island.steps) for bus in mwh_per_unit}, stores)
    for branch in island.branches:
        ends = branch.asset["bus0"], branch.asset["bus1"]
        layout.ways.append(Way(branch.asset, *ends, np.ones(island.steps), branch.limit_mw, branch.limit_mw))
    fuelled = _fuelled(island, links, set(mwh_per_unit))
    for link in links:
        _add_link(layout, island, link, mwh_per_unit, link["bus0"] in fuelled)
    for load in (load for load in island.assets("Load") if load["bus"] in mwh_per_unit):
        _add_load(layout, island, load, mwh_per_unit[load["bus"]])
    for bus in (bus for bus in reversed(mwh_per_unit) if not island.is_electric(bus)):
        _add_plant(layout, island, bus, mwh_per_unit[bus])
        _join_to_its_feeder(layout, bus)
    return layout


def _nodes(island: Island, links: list[Asset], inner: set[str]) -> dict[str, float]:
    """The buses that electricity reaches on its way to a load, each with the MWh that make one of its units."""
    electric = [bus.name for bus in island.assets("Bus") if island.is_electric(bus.name) and bus.name not in inner]
    conversions = [
        (start, end, float(np.min(-taken[given > 0] / given[given > 0])))
        for link in links
        for start, taken in ports(link).items()
        for end, given in ports(link).items()
        if taken.max() < 0 < given.max()
    ]
    mwh_per_unit, wanted = dict.fromkeys(electric, 1.0), {*electric, *(load["bus"] for load in island.assets("Load"))}
    for _ in island.assets("Bus") if len(electric) < len(island.assets("Bus")) else ():
        for start, end, per_unit in conversions:
            wanted |= {start} if end in wanted else set()
            if start in mwh_per_unit and end not in electric:
                mwh_per_unit[end] = min(mwh_per_unit.get(end, np.inf), mwh_per_unit[start] * per_unit)
    return {bus: mwh for bus, mwh in mwh_per_unit.items() if bus in wanted}


def _fuelled(island: Island, links: list[Asset], nodes: set[str]) -> set[str]:
    """The other buses that have a supply or a tank, or a link from one."""
    found = {asset["bus"] for c in ("Generator", "Store", "StorageUnit") for asset in island.assets(c)} - nodes
    for _ in links:
        found |= {bus for link in links if link["bus0"] in found for bus, _ in outlets(link)} - nodes
    return found


def _add_link(layout: Layout, island: Island, link: Asset, mwh_per_unit: dict[str, float], has_fuel: bool) -> None:
    shares = {bus: share * mwh_per_unit[bus] for bus, share in ports(link).items() if bus in mwh_per_unit}
    taken = {bus: -share for bus, share in shares.items() if share.max() < 0}
    given = {bus: np.maximum(share, 0) for bus, share in shares.items() if share.max() > 0}
    if not (taken or given) or not (has_fuel or link["bus0"] in mwh_per_unit):
        return
    rating = min(link["p_nom"], ample_mw(island) / min(share.max() for share in (taken | given).values()))
    most, least = rating * link.series("p_max_pu"), rating * link.series("p_min_pu")
    if not taken:
        layout.supplies += [Supply(link, bus, most * share) for bus, share in given.items()]
    elif not given:  # it feeds no load, so it can be turned down as far as it may
        forced = np.fmax(link.series("p_set"), np.maximum(least, 0) * (not link["committable"]))
        for bus, share in taken.items():
            layout.demand_mw[bus] += forced * share
    else:
        (start, sent), (end, arrived) = next(iter(taken.items())), next(iter(given.items()))
        if len(taken) + len(given) > 2 or (has_fuel and (arrived > sent * (1 + 1e-9)).any()):
            text = "and the link's other ports tie flows together that adequacy cannot follow. Describe each as a link."
            raise InputError(link.fault("bus2", text))
        layout.ways.append(Way(link, start, end, np.clip(arrived / sent, 1e-9, 1), most * sent, -least * sent))


def _add_load(layout: Layout, island: Island, load: Asset, mwh_per_unit: float) -> None:
    """One that can wait is a node of its own, with a full tank that holds what it may fall behind by."""
    demand_mw, bus = load.series("p_set") * mwh_per_unit, load["bus"]
    if not (may_wait_mwh := load["deferrable_mwh"] * mwh_per_unit):
        layout.demand_mw[bus] += demand_mw
        return
    node, nothing, most_mw = f"{load.name} at {bus}", np.zeros(island.steps), load.series("p_max_mw") * mwh_per_unit
    layout.demand_mw[node] = demand_mw
    layout.ways.append(Way(None, bus, node, nothing + 1, most_mw, nothing))
    tank = Battery(most_mw.max(), demand_mw.max(), 0.0, may_wait_mwh, may_wait_mwh, 1.0, 1.0)
    layout.stores.insert(0, Stored(load, bus, CENTRAL, tank, nothing, False, (), node, is_tank=True))


def _add_plant(layout: Layout, island: Island, bus: str, mwh_per_unit: float) -> None:
    """The generators and stores of a bus that is not electric."""
    for unit in (unit for unit in island.generators if unit["bus"] == bus):
        layout.supplies.append(Supply(unit, bus, np.minimum(generator_mw(unit) * mwh_per_unit, ample_mw(island))))
    onward = [way for way in layout.ways if way.start == bus]
    most_mw = layout.demand_mw[bus].max() + sum(way.forward_mw.max() for way in onward)
    fed = [way.end for way in onward if island.is_electric(way.end) and way.asset]
    for asset in (a for component in ("Store", "StorageUnit") for a in island.assets(component) if a["bus"] == bus):
        own = as_stored(island, asset)
        sizes = {name: mwh_per_unit * size for name, size in own.battery._asdict().items() if "_mw" in name}
        battery = own.battery._replace(**sizes | {"discharge_mw": min(sizes["discharge_mw"], most_mw)})
        own = own._replace(battery=battery, inflow_mw=own.inflow_mw * mwh_per_unit, node=bus, is_tank=not fed)
        layout.stores.insert(len(layout.stores) if fed else 0, own._replace(bus=fed[0] if fed else bus))


def _join_to_its_feeder(layout: Layout, node: str) -> None:
    into, own = [way for way in layout.ways if way.end == node], [s for s in layout.supplies if s.node == node]
    assets = [way.asset for way in into] + [supply.asset for supply in own]
    can_fail = any(asset and asset["forced_outage_rate"] for asset in assets)
    goes_on = any(way.start == node for way in layout.ways) or any(way.backward_mw.max() > 0 for way in into)
    if can_fail or goes_on or len({way.start for way in into}) != 1 or any(s.node == node for s in layout.stores):
        return
    left_mw = np.maximum(layout.demand_mw[node] - sum(supply.capacity_mw for supply in own), 0)
    drawn_mw = np.zeros_like(left_mw)
    for way in sorted(into, key=lambda way: -way.gain.mean()):
        sent_mw = np.minimum(left_mw / way.gain, way.forward_mw)
        drawn_mw, left_mw = drawn_mw + sent_mw, left_mw - sent_mw * way.gain
    if left_mw.max() <= 1e-9:
        layout.demand_mw[into[0].start] += drawn_mw
        del layout.demand_mw[node]
        layout.ways = [way for way in layout.ways if way.end != node]
        layout.supplies = [supply for supply in layout.supplies if supply.node != node]
