"""What lies behind the connection's meter, and what it would draw through it."""

import numpy as np

from islandkit import Array, Asset, Island


def feeders(island: Island, grid: Asset) -> dict[str, Asset | None]:
    """By each bus that is joined to the connection: its cable towards the meter. Nearer buses come first."""
    found: dict[str, Asset | None] = {grid["bus"]: None}
    for bus in (buses := [grid["bus"]]):
        for cable in island.cables:
            if bus in (ends := (cable["bus0"], cable["bus1"])) and (far := ends[ends[0] == bus]) not in found:
                found[far] = cable
                buses.append(far)
    return found


def drawn_mw(island: Island, grid: Asset, own_supply_mw: dict[str, Array] | None = None) -> Array:
    """By step: the load less that supply, which is by bus, with the links' losses. A surplus is negative."""
    cables = feeders(island, grid)
    net_mw = {bus: island.load_at([bus]) - (own_supply_mw or {}).get(bus, 0.0) for bus in cables}
    for bus, cable in reversed(cables.items()):
        if cable is None:
            continue
        near, flow_mw = cable["bus0" if cable["bus1"] == bus else "bus1"], net_mw[bus]
        if cable.component == "Link":
            outwards = flow_mw > 0
            can_flow = np.where(outwards == (cable["bus1"] == bus), cable.series("p_max_pu"), -cable.series("p_min_pu"))
            flow_mw = (
                flow_mw * cable.series("efficiency") ** np.where(outwards, -1, 1) * (can_flow * cable["p_nom"] > 0)
            )
        net_mw[near] = net_mw[near] + flow_mw
    return np.asarray(net_mw[grid["bus"]])


def net_load_mw(island: Island, grid: Asset, import_price: Array) -> Array:
    """By step: the imports if no store or genset ran. Wind, sun and other plant that is no more expensive go first."""
    supply_mw: dict[str, Array] = {}
    connections = {grid.name, *(each.name for each in island.grid_connections)}
    for unit in (unit for unit in island.generators if unit.name not in connections and not unit["committable"]):
        is_cheaper = (unit.series("marginal_cost") <= import_price) & np.isnan(unit["fuel_price_per_l"])
        goes_first = is_cheaper | (island.kind(unit) in ("wind", "solar") or bool(unit["must_take"]))
        own_mw = np.where(goes_first, np.minimum(unit.available_mw, unit["p_cap"]), 0.0)
        supply_mw[unit["bus"]] = supply_mw.get(unit["bus"], 0.0) + own_mw
    return drawn_mw(island, grid, supply_mw)
