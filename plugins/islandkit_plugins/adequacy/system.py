"""The island as adequacy sees it: one node, capacities that fail, and sites whose stores shift energy."""

import hashlib
from typing import NamedTuple

import numpy as np

from islandkit import Array, Asset, Battery, Island
from islandkit_plugins.adequacy.layout import Layout
from islandkit_plugins.adequacy.plant import Stored, ample_mw, electric, generator_mw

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


def failures(failing: list[tuple[Asset, int, Array]], steps: int) -> dict[str, Array]:
    """The fields by unit that can fail, from each asset with its channel and its capacity by step."""
    failing = [(asset, channel, mw) for asset, channel, mw in failing if asset["forced_outage_rate"] > 0]
    # Draws go by name, so adding or resizing one unit leaves the others' outages as they were.
    names = [f"{asset.component}.{asset.name}".encode() for asset, _, _ in failing]
    capacity_mw = np.array([mw for _, _, mw in failing], float).reshape(-1, steps)
    return {
        "key": np.array([int.from_bytes(hashlib.sha256(name).digest()[:8]) for name in names], np.uint64),
        "outage_rate": np.array([asset["forced_outage_rate"] for asset, _, _ in failing], float),
        "mttr_h": np.array([asset["mttr_h"] for asset, _, _ in failing], float),
        "channel": np.array([channel for _, channel, _ in failing], np.int64),
        "capacity_mw": capacity_mw,
        "peak_mw": capacity_mw.max(axis=1, initial=0),
    }


def storage(stores: list[Stored], island: Island) -> dict[str, Array]:
    return {
        "stores": np.array([store.battery for store in stores], float).reshape(-1, len(Battery._fields)),
        "inflow_mwh": np.array([store.inflow_mw * island.step_h for store in stores]).reshape(-1, island.steps),
    }


def make_system(island: Island, layout: Layout) -> System:
    stores = layout.stores
    homes = [store.home for store in stores]
    sites = list(dict.fromkeys(homes))
    site_mw, cap_mw, intake_mw = (
        np.zeros((len(sites), island.steps)),
        np.full(len(sites), np.inf),
        np.full(len(sites), np.inf),
    )
    need_mw, failing = layout.total_mw, []
    for link, _, capacity_mw in layout.supplies:
        need_mw = need_mw - capacity_mw
        failing.append((link, VARYING if np.ptp(capacity_mw) else STEADY, capacity_mw))
    for unit in electric(island, "Generator"):
        home = ("station", unit["station"]) if unit["station"] else ("behind", unit.name)
        capacity_mw = np.nan_to_num(generator_mw(unit), posinf=ample_mw(island))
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
        if home[0] == "station" and home[1]:
            cap_mw[sites.index(home)] = store.asset["station_capacity_mw"]
            intake_mw[sites.index(home)] = store.asset["station_absorption_mw"]
        failing += [(part, 1 + len(sites) + at, np.ones(island.steps)) for part in store.parts]
    margin_mw = np.minimum(site_mw, cap_mw[:, None]).sum(axis=0) - need_mw
    units = failures(failing, island.steps)
    units["peak_mw"] *= units["channel"] <= len(sites)
    return System(
        step_h=island.step_h,
        need_mw=need_mw,
        block_margin_mw=np.minimum.reduceat(margin_mw, np.arange(0, island.steps, BLOCK)),
        **units,
        site_mw=site_mw,
        site_cap_mw=cap_mw,
        site_intake_mw=intake_mw,
        site_is_behind=np.array([kind == "behind" for kind, _ in sites], bool),
        store_site=np.array([sites.index(home) for home in homes], np.int64),
        **storage(stores, island),
    )
