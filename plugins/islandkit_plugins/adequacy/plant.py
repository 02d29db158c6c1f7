"""The generators and stores on electric buses, as adequacy counts them."""

from typing import NamedTuple

import numpy as np

from islandkit import Array, Asset, Battery, InputError, Island, outlets

CENTRAL = ("station", "")
_CAN_FAIL = ("Generator", "StorageUnit", "Store", "Link", "Line", "Transformer")


class Stored(NamedTuple):
    """A StorageUnit, or a Store with any links that fill and empty it."""

    asset: Asset
    bus: str  # where it meets the grid
    home: tuple[str, str]  # ("behind", its farm), ("station", its station), or `CENTRAL`
    battery: Battery
    inflow_mw: Array
    is_cyclic: bool
    parts: tuple[Asset, ...]  # it is out while any of these is
    node: str = ""  # where it lies, if that is not `bus`
    is_tank: bool = False  # it holds water or the like for a load, so it is no part of the storage that is valued


def generator_mw(unit: Asset) -> Array:
    capacity_mw = np.minimum(np.maximum(unit.available_mw, 0), unit["p_cap"])
    if unit["committable"]:
        return np.where(capacity_mw >= unit["p_nom"] * unit.series("p_min_pu") - 1e-9, capacity_mw, 0.0)
    return np.asarray(capacity_mw)


def electric(island: Island, component: str) -> list[Asset]:
    return [asset for asset in island.assets(component) if island.is_electric(asset["bus"])]


def check_outage_data(island: Island, needs_mttr: bool) -> None:
    assets = [asset for component in _CAN_FAIL for asset in island.assets(component)]
    text = "is missing or 0, though it has a forced_outage_rate. Give its mean time to repair."
    if input_errors := [
        a.fault("mttr_h", text)
        for a in assets
        if needs_mttr and 0 < a["forced_outage_rate"] < 1 and not a["mttr_h"] > 0
    ]:
        raise InputError(*input_errors)


def ample_mw(island: Island) -> float:
    """Stands for an endless rating."""
    return float(1000 * (sum(np.abs(load.series("p_set")).max() for load in island.assets("Load")) + 1))


def stores_of(island: Island) -> list[Stored]:
    """In the order that they act: behind a meter, in a station, and then central ones, the longest lasting first."""
    found = [as_stored(island, store) for store in electric(island, "StorageUnit")]
    for store in island.assets("Store"):
        if links := _links_of(island, store):
            found.append(_with_links(island, store, *links))
        elif island.is_electric(store["bus"]):
            found.append(as_stored(island, store))

    def turn(store: Stored) -> tuple[bool, bool, str, float, str]:
        asset, own = store.asset, store.battery
        usable_h = (own.max_mwh - own.min_mwh) / (own.discharge_mw or 1)
        if asset.component == "StorageUnit":
            usable_h = asset["max_hours"] * (asset["soc_max_pu"] - asset["soc_min_pu"])
        return store.home[0] != "behind", not store.home[1], store.home[1], -usable_h, asset.name

    return sorted(found, key=turn)


def as_stored(island: Island, store: Asset) -> Stored:
    """On its own bus. A Store has no limit on power."""
    if store.component == "StorageUnit":
        home = ("behind", store["behind"]) if store["behind"] else ("station", store["station"])
        battery = Battery.of(store, inflow_is_added=True)
        return Stored(
            store, store["bus"], home, battery, store.series("inflow"), store["cyclic_state_of_charge"], (store,)
        )
    ample = ample_mw(island)
    whole_mwh = min(store["e_nom"], ample * island.steps * island.step_h)
    least_mwh, most_mwh = whole_mwh * store.series("e_min_pu").max(), whole_mwh * store.series("e_max_pu").min()
    first_mwh = max(store["e_initial"], least_mwh)
    battery = Battery(ample, ample, least_mwh, most_mwh, first_mwh, 1.0, 1.0, store["standing_loss"])
    return Stored(store, store["bus"], CENTRAL, battery, np.zeros(island.steps), store["e_cyclic"], (store,))


def _links_of(island: Island, store: Asset) -> tuple[Asset, Asset] | None:
    """The links in and out, if it is alone on its bus and both join that to one electric bus alone."""
    bus, links = store["bus"], island.assets("Link")
    into = [link for link in links if any(end == bus for end, _ in outlets(link))]
    out = [link for link in links if link["bus0"] == bus]
    others = [a for c in ("Generator", "Load", "StorageUnit", "Store") for a in island.assets(c) if a["bus"] == bus]
    others += [a for c in ("Line", "Transformer") for a in island.assets(c) if bus in (a["bus0"], a["bus1"])]
    if (len(others), len(into), len(out)) != (1, 1, 1) or any(len(outlets(link)) > 1 for link in into + out):
        return None
    return (into[0], out[0]) if into[0]["bus0"] == out[0]["bus1"] and island.is_electric(out[0]["bus1"]) else None


def _with_links(island: Island, store: Asset, into: Asset, out: Asset) -> Stored:
    alone = as_stored(island, store)
    gain_in, gain_out = (float(link.series("efficiency").mean()) for link in (into, out))
    in_mw, out_mw = (min(link["p_nom"], ample_mw(island)) * link.series("p_max_pu").min() for link in (into, out))
    battery = alone.battery._replace(
        charge_mw=in_mw, discharge_mw=out_mw * gain_out, charge_efficiency=gain_in, discharge_efficiency=gain_out
    )
    return alone._replace(bus=out["bus1"], battery=battery, parts=(store, into, out))
