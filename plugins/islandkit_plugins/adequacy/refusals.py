"""What a method cannot count is refused by name."""

from collections.abc import Iterator

import numpy as np

from islandkit import Array, Asset, Island, outlets
from islandkit_plugins.adequacy.layout import Layout, ports
from islandkit_plugins.adequacy.plant import generator_mw

_AS_A_STORE = "or describe the plant as a StorageUnit with p_min_pu 0 and that energy as its initial charge."


def beyond_the_method(island: Island, layout: Layout, method: str) -> Iterator[str]:
    fix = "Use `method: monte_carlo`"
    if method == "convolution" and layout.stores:
        yield f"convolution takes no storage, such as {layout.stores[0].asset}. {fix}, or set its `active` to false."
    buses = [bus for area in island.areas for bus in area]
    nodes = [node for node in layout.demand_mw if method == "convolution" or node in buses]
    if method != "monte_carlo" and len(nodes) > 1:
        cable = next((way.asset for way in layout.ways if way.asset), f"the separate bus '{nodes[1]}'")
        yield f"{method} treats the network as one bus, so it cannot count {cable}. {fix}."


def energy_that_may_run_out(island: Island, layout: Layout) -> Iterator[str]:
    """A unit gives its rating whenever it is in service. That is right only if its fuel lasts."""
    farms = [unit for unit in island.generators if island.kind(unit) in ("wind", "solar")]
    for unit in (unit for unit in island.assets("Generator") if unit["bus"] in layout.demand_mw):
        if unit["e_sum_max"] < np.minimum(generator_mw(unit), layout.total_mw).sum() * island.step_h - 1e-9:
            yield unit.fault("e_sum_max", f"may be used up, which adequacy cannot follow. Remove it, {_AS_A_STORE}")
    net_mw = np.maximum(layout.total_mw - sum(generator_mw(u) for u in farms if island.is_electric(u["bus"])), 0)
    engines = [supply for supply in layout.supplies if supply.asset.component == "Link"]
    for bus in dict.fromkeys(supply.asset["bus0"] for supply in engines):
        own = [supply for supply in engines if supply.asset["bus0"] == bus and island.is_electric(supply.node)]
        shares = [np.maximum(ports(supply.asset)[supply.node], 1e-9) for supply in own]
        at_full_load = sum(supply.capacity_mw / share for supply, share in zip(own, shares, strict=True))
        if own and not _fuel_lasts(island, bus, np.minimum(at_full_load, net_mw / np.min(shares, axis=0))):
            text = f"is '{bus}', whose fuel may run short, which adequacy cannot follow. Give that bus a supply"
            yield own[0].asset.fault("bus0", f"{text} that always suffices, {_AS_A_STORE}")


def _fuel_lasts(island: Island, bus: str, needed_mw: Array) -> bool:
    def here(component: str) -> list[Asset]:
        return [asset for asset in island.assets(component) if asset["bus"] == bus and not asset["forced_outage_rate"]]

    needed_mwh = needed_mw * island.step_h
    lasting = [unit for unit in here("Generator") if unit["e_sum_max"] >= needed_mwh.sum()]
    supplied_mw = sum(map(generator_mw, lasting), np.zeros(island.steps))
    for link in (link for link in island.assets("Link") if not link["forced_outage_rate"]):
        supplied_mw += sum(link.available_mw * share for end, share in outlets(link) if end == bus)
    tanks = here("Store")
    room_mwh = sum(tank["e_nom"] for tank in tanks) + sum(s["p_nom"] * s["max_hours"] for s in here("StorageUnit"))
    first_mwh = sum(tank["e_nom" if tank["e_cyclic"] else "e_initial"] for tank in tanks)
    first_mwh += sum(store["state_of_charge_initial"] for store in here("StorageUnit"))
    drawn_mwh = np.cumsum(needed_mwh - np.minimum(supplied_mw * island.step_h, needed_mwh.sum()))
    since_full_mwh = drawn_mwh - np.minimum.accumulate(drawn_mwh)
    return bool(drawn_mwh.max() <= first_mwh + 1e-9 and since_full_mwh.max() <= room_mwh + 1e-9)
