"""The island as adequacy sees it: one node, capacities that fail, and sites whose stores shift energy."""

import hashlib
from typing import NamedTuple

import numpy as np

from islandkit import Array, Asset, Battery, InputError, Island

STEADY, VARYING = -1, 0  # where a unit's outages are booked. Sites follow from 1, and then stores
BLOCK = 32  # steps that are skipped together when no loss is possible


class System(NamedTuple):
    step_h: float
    need_mw: Array  # load less the generators outside any site, when none is out
    block_margin_mw: Array  # the least that may fail in each block of steps without a loss
    # By unit that can fail
    key: Array
    outage_rate: Array
    mttr_h: Array
    channel: Array
    capacity_mw: Array  # by unit and step
    peak_mw: Array
    # By site: a farm with batteries behind its meter, a station, or the central stores
    site_mw: Array  # by site and step
    site_cap_mw: Array
    site_intake_mw: Array  # from the grid
    site_is_behind: Array
    # By store, site after site, the longest lasting first
    store_site: Array
    stores: Array  # the fields of `Battery`
    inflow_mwh: Array  # by store and step


def generator_mw(unit: Asset) -> Array:
    capacity_mw = np.minimum(np.maximum(unit.available_mw, 0), unit["p_cap"])
    if unit["committable"]:
        return np.where(capacity_mw >= unit["p_nom"] * unit.series("p_min_pu") - 1e-9, capacity_mw, 0.0)
    return np.asarray(capacity_mw)


def electric(island: Island, component: str) -> list[Asset]:
    return [asset for asset in island.assets(component) if island.is_electric(asset["bus"])]


def engines(island: Island) -> list[Asset]:
    """The links that make electricity from fuel. One that burns hydrogen made on the island counts as storage
    instead."""
    links = island.assets("Link")
    sources = [
        asset for c in ("Generator", "Store") for asset in island.assets(c) if not island.is_electric(asset["bus"])
    ]
    made_here = {link["bus1"] for link in links if island.is_electric(link["bus0"])}
    fuelled = {asset["bus"] for asset in sources if asset.component == "Generator" or asset["bus"] not in made_here}
    for _ in links:
        fuelled |= {link["bus1"] for link in links if link["bus0"] in fuelled and not island.is_electric(link["bus1"])}
    return [link for link in links if link["bus0"] in fuelled and island.is_electric(link["bus1"])]


def check_outage_data(island: Island, needs_mttr: bool) -> None:
    assets = island.assets("Generator") + island.assets("StorageUnit")
    text = "is missing or 0, though the unit has a forced_outage_rate. Give its mean time to repair."
    if faults := [
        a.fault("mttr_h", text)
        for a in assets
        if needs_mttr and 0 < a["forced_outage_rate"] < 1 and not a["mttr_h"] > 0
    ]:
        raise InputError(*faults)


def make_system(island: Island) -> System:
    def turn(store: Asset) -> tuple[bool, bool, str, float, str]:
        usable_h = store["max_hours"] * (store["soc_max_pu"] - store["soc_min_pu"])
        return (not store["behind"], not store["station"], store["behind"] or store["station"], -usable_h, store.name)

    stores = sorted(electric(island, "StorageUnit"), key=turn)
    homes = [("behind", s["behind"]) if s["behind"] else ("station", s["station"]) for s in stores]
    sites = list(dict.fromkeys(homes))
    site_mw, cap_mw, intake_mw = (
        np.zeros((len(sites), island.steps)),
        np.full(len(sites), np.inf),
        np.full(len(sites), np.inf),
    )
    need_mw, failing = island.load_mw, []
    ample_mw = 1000 * (np.abs(need_mw).max() + 1)  # stands for an endless rating
    for link in engines(island):
        need_mw = need_mw - min(link["p_nom"], ample_mw) * link.series("p_max_pu") * link.series("efficiency")
    for unit in electric(island, "Generator"):
        home = ("station", unit["station"]) if unit["station"] else ("behind", unit.name)
        capacity_mw = np.nan_to_num(generator_mw(unit), posinf=ample_mw)
        if home in sites:
            site = sites.index(home)
            if home[0] == "behind":  # its batteries also take the wind above its cap
                capacity_mw, cap_mw[site], intake_mw[site] = (np.maximum(unit.available_mw, 0), unit["p_cap"], 0)
            site_mw[site] += capacity_mw
            failing.append((unit, 1 + site, capacity_mw))
        else:
            need_mw = need_mw - capacity_mw
            failing.append((unit, VARYING if np.ptp(capacity_mw) else STEADY, capacity_mw))
    for at, (store, home) in enumerate(zip(stores, homes, strict=True)):
        if store["station"]:
            cap_mw[sites.index(home)], intake_mw[sites.index(home)] = (
                store["station_capacity_mw"],
                store["station_absorption_mw"],
            )
        failing.append((store, 1 + len(sites) + at, np.ones(island.steps)))
    failing = [(asset, channel, mw) for asset, channel, mw in failing if asset["forced_outage_rate"] > 0]
    margin_mw = np.minimum(site_mw, cap_mw[:, None]).sum(axis=0) - need_mw
    return System(
        step_h=island.step_h,
        need_mw=need_mw,
        block_margin_mw=np.minimum.reduceat(margin_mw, np.arange(0, island.steps, BLOCK)),
        # Draws go by name, so adding or resizing one unit leaves the others' outages as they were.
        key=np.array(
            [int.from_bytes(hashlib.sha256(f"{a.component}.{a.name}".encode()).digest()[:8]) for a, _, _ in failing],
            np.uint64,
        ),
        outage_rate=np.array([asset["forced_outage_rate"] for asset, _, _ in failing], float),
        mttr_h=np.array([asset["mttr_h"] for asset, _, _ in failing], float),
        channel=np.array([channel for _, channel, _ in failing], np.int64),
        capacity_mw=np.array([mw for _, _, mw in failing], float).reshape(-1, island.steps),
        peak_mw=np.array([mw.max() * (channel <= len(sites)) for _, channel, mw in failing], float),
        site_mw=site_mw,
        site_cap_mw=cap_mw,
        site_intake_mw=intake_mw,
        site_is_behind=np.array([kind == "behind" for kind, _ in sites], bool),
        store_site=np.array([sites.index(home) for home in homes], np.int64),
        stores=np.array([Battery.of(store, inflow_is_added=True) for store in stores], float).reshape(
            -1, len(Battery._fields)
        ),
        inflow_mwh=np.array([store.series("inflow") * island.step_h for store in stores]).reshape(-1, island.steps),
    )
