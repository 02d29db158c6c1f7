"""Several buses as adequacy sees them: nodes with a need, and one-way arcs that have a rating and losses.

A farm with batteries behind its meter, or a station, is one more node, whose arcs are its limits on export and intake.
"""

from typing import NamedTuple

import numpy as np

from islandkit import Array, Island
from islandkit_plugins.adequacy.layout import Layout
from islandkit_plugins.adequacy.plant import ample_mw, electric, generator_mw
from islandkit_plugins.adequacy.system import BLOCK, failures, storage


class Grid(NamedTuple):
    """Outages are booked by channel: the nodes, then the cables, and then the stores."""

    step_h: float
    buses: int  # the first so many nodes
    need_mw: Array  # by step and node: load less generation, when nothing is out
    block_need_mw: Array  # by block and node: the most of that
    shift_share: Array  # by node: where a variant's added load goes
    # By arc. Each cable has two, the second from `bus1`
    tail: Array
    head: Array
    gain: Array  # by step and arc
    rating_mw: Array  # by step and arc, as sent
    block_gain: Array  # by block and arc: the least of each
    block_rating_mw: Array
    # By unit that can fail
    key: Array
    outage_rate: Array
    mttr_h: Array
    channel: Array
    capacity_mw: Array
    peak_mw: Array
    tanks: int  # the first so many stores, which stay when the storage is taken away
    store_node: Array
    stores: Array
    inflow_mwh: Array


def make_grid(island: Island, layout: Layout) -> Grid:
    buses, stores, ample, ones = list(layout.demand_mw), layout.stores, ample_mw(island), np.ones(island.steps)
    sites = {store.home: store for store in stores if store.home[1]}
    node: dict[object, int] = {name: at for at, name in enumerate([*buses, *sites])}
    need_mw = np.zeros((island.steps, len(node)))
    need_mw[:, : len(buses)] = np.stack(list(layout.demand_mw.values()), axis=1)
    failing = [(supply.asset, node[supply.node], supply.capacity_mw) for supply in layout.supplies]
    for unit in electric(island, "Generator"):
        home = ("station", unit["station"]) if unit["station"] else ("behind", unit.name)
        capacity_mw = np.maximum(unit.available_mw, 0) if home in sites and home[0] == "behind" else generator_mw(unit)
        failing.append((unit, node.get(home, node[unit["bus"]]), np.nan_to_num(capacity_mw, posinf=ample)))
    for _, at, capacity_mw in failing:
        need_mw[:, at] -= capacity_mw
    arcs = []
    for at, way in enumerate(layout.ways):
        start, end = node[way.start], node[way.end]
        arcs += [(start, end, way.gain, way.forward_mw), (end, start, way.gain, way.backward_mw)]
        failing += [(way.asset, len(node) + at, ones)] if way.asset else []
    for (kind, name), store in sites.items():
        out_mw, in_mw = store.asset["station_capacity_mw"], store.asset["station_absorption_mw"]
        out_mw, in_mw = (island.asset("Generator", name)["p_cap"], 0) if kind == "behind" else (out_mw, in_mw)
        site, bus = node[kind, name], node[store.bus]
        arcs += [(site, bus, ones, out_mw * ones), (bus, site, ones, in_mw * ones)]
    for at, store in enumerate(stores):
        failing += [(part, len(node) + len(arcs) // 2 + at, ones) for part in store.parts]
    gains, ratings_mw = (np.array([arc[at] for arc in arcs]).reshape(-1, island.steps).T.copy() for at in (2, 3))
    ratings_mw, firsts = np.clip(ratings_mw, 0, ample), np.arange(0, island.steps, BLOCK)
    share = np.zeros(len(node))
    for store in (store for store in stores if not store.is_tank):
        share[node[store.bus]] += store.battery.discharge_mw
    return Grid(
        step_h=island.step_h,
        buses=len(buses),
        need_mw=need_mw,
        block_need_mw=np.maximum.reduceat(need_mw, firsts),
        shift_share=share / (share.sum() or 1),
        tail=np.array([arc[0] for arc in arcs], np.int64),
        head=np.array([arc[1] for arc in arcs], np.int64),
        gain=gains,
        rating_mw=ratings_mw,
        block_gain=np.minimum.reduceat(gains, firsts),
        block_rating_mw=np.minimum.reduceat(ratings_mw, firsts),
        **failures(failing, island.steps),
        tanks=sum(store.is_tank for store in stores),
        store_node=np.array([node.get(store.home, node[store.node or store.bus]) for store in stores], np.int64),
        **storage(stores, island),
    )


def without_cable(grid: Grid, cable: int) -> Grid:
    is_kept = np.arange(len(grid.tail)) // 2 != cable
    return grid._replace(rating_mw=grid.rating_mw * is_kept, block_rating_mw=grid.block_rating_mw * is_kept)
