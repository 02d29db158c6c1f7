"""Links, lines and transformers, and the balance at every bus."""

from typing import Any

import numpy as np
import pandas as pd

from islandkit.arrays import Array, scaled
from islandkit.network.asset import Asset
from islandkit.network.branches import Branch, loops
from islandkit.network.buses import outlets
from islandkit.network.carried import loses_both_ways
from islandkit.network.island import Island
from islandkit.network.sizes import is_extendable, rating
from islandkit.schedule.model.builder import Builder, by_step
from islandkit.schedule.model.generators import bus_load_mw
from islandkit.schedule.model.linear import Term
from islandkit.schedule.model.ramps import add_ramps
from islandkit.schedule.model.ratings import follow_ratings, names_of, rated_variable

BACKWARD = "Link-backward"
_BUSY = (30, 100, 400)  # buses with this many terms get rows apart, so that they do not pad all the others


def add_links(build: Builder, island: Island) -> None:
    if not (links := island.assets("Link")):
        return
    low_pu, high_pu = build.series(links, "p_min_pu"), build.series(links, "p_max_pu")
    is_free = np.array([not link["committable"] for link in links])  # the commitment holds the others' limits
    is_lossy = np.array([loses_both_ways(island, link) for link in links])
    low_pu = np.where(is_lossy & (low_pu < 0), low_pu * build.series(links, "efficiency"), low_pu)  # rated as sent
    flow = rated_variable(build, "Link-p", links, low_pu * is_free, high_pu)
    _add_losses_backwards(
        build, island, [link for link, lossy in zip(links, is_lossy, strict=True) if lossy], flow[:, is_lossy]
    )
    build.inject([link["bus0"] for link in links], -1, flow)
    for at, link in enumerate(links):
        for bus, efficiency in outlets(link):
            build.inject([bus], efficiency[:, None], flow[:, [at]])
    build.cost("cost", "generation", build.series(links, "marginal_cost") * island.step_h, flow)
    build.hold_set_values("Link-p_set", links, "p_set", [(1, flow)])
    ratings_mw = np.array([rating(link) for link in links])
    limits_mw = (scaled(side, ratings_mw)[:, is_free] for side in (low_pu, high_pu))
    add_ramps(build, "Link-p", [link for link in links if not link["committable"]], flow[:, is_free], *limits_mw)


def _add_losses_backwards(build: Builder, island: Island, cables: list[Asset], flow: Array) -> None:
    """`flow` is what leaves `bus0`. It is split into what each end sends, of which only one may."""
    if not cables:
        return
    items, efficiency = names_of(cables), build.series(cables, "efficiency")
    ample_mw = 10 * (island.load_mw.max() + sum(u["p_nom"] for u in island.generators if np.isfinite(u["p_nom"])))
    ratings_mw = np.minimum([c["p_nom_max"] if is_extendable(c) else c["p_nom"] for c in cables], ample_mw)
    most_mw = [
        np.maximum(sign * build.series(cables, name), 0) * ratings_mw
        for sign, name in ((1, "p_max_pu"), (-1, "p_min_pu"))
    ]
    forward, backward = build.variable("Link-forward", items, most_mw[0]), build.variable(BACKWARD, items, most_mw[1])
    build.rows("Link-either-way", items, [(1, flow), (-1, forward), (efficiency, backward)], "=", 0)
    build.inject([cable["bus1"] for cable in cables], efficiency**2 - 1, backward)
    build.never_both("Link", items, forward, backward, *most_mw)


def add_branches(build: Builder, island: Island) -> None:
    """The linear power flow: ratings, and Kirchhoff's voltage law around each loop."""
    branches = island.branches
    flow = np.concatenate(
        [_flows(build, name, [b for b in branches if b.asset.component == name]) for name in ("Line", "Transformer")],
        axis=1,
    )
    rows: list[list[Term]] = []
    shifts = []
    for loop in loops(branches):
        scale = max(abs(branches[at].reactance_pu) for at in loop) or 1
        rows.append([(sign * branches[at].reactance_pu / scale, flow[:, at]) for at, sign in loop.items()])
        shifts.append(-sum(sign * branches[at].shift_rad / scale for at, sign in loop.items()))
    _equalities(build, "Kirchhoff-Voltage-Law", pd.RangeIndex(len(rows), name="cycle"), rows, shifts)


def _flows(build: Builder, component: str, branches: list[Branch]) -> Array:
    assets, steps = [branch.asset for branch in branches], len(build.snapshots)
    limits_mw = [np.inf if is_extendable(branch.asset) else branch.limit_mw for branch in branches]
    low_mw, high_mw = -by_step(limits_mw, steps), by_step(limits_mw, steps)
    for at, branch in enumerate(branches):
        widest_rad = np.radians(branch.asset["v_ang_max"])
        if np.isfinite(widest_rad) and not branch.is_direct and 0 < branch.reactance_pu < np.inf:
            low_mw[:, at] = np.maximum(low_mw[:, at], (-widest_rad - branch.shift_rad) / branch.reactance_pu)
            high_mw[:, at] = np.minimum(high_mw[:, at], (widest_rad - branch.shift_rad) / branch.reactance_pu)
    flow = build.variable(f"{component}-s", names_of(assets), high_mw, low_mw)
    most_pu = build.series(assets, "s_max_pu")
    follow_ratings(build, f"{component}-s", assets, flow, -most_pu, most_pu)
    build.inject([asset["bus0"] for asset in assets], -1, flow)
    build.inject([asset["bus1"] for asset in assets], 1, flow)
    return flow


def add_balances(build: Builder, island: Island) -> None:
    """What has been injected at each bus meets its load."""
    load_mw = bus_load_mw(island)
    level = {bus: max((size for size in _BUSY if len(build.injections[bus]) >= size), default=0) for bus in load_mw}
    for size in sorted(set(level.values())):
        buses = [bus for bus in load_mw if level[bus] == size]
        name = f"Bus-meshed-{size}-nodal_balance" if size else "Bus-nodal_balance"
        items = pd.Index(buses, name="name", dtype=object)
        _equalities(build, name, items, [build.injections[bus] for bus in buses], [load_mw[bus] for bus in buses])
        build.roles[name] = "balance"


def _equalities(build: Builder, name: str, items: pd.Index, rows: list[list[Term]], sums: list[Any]) -> None:
    """A row for each item and step, from terms by step. The items' rows may differ in length."""
    steps, terms = len(build.snapshots), []
    for at in range(max(map(len, rows), default=0)):
        rates, labels = zip(*(row[at] if at < len(row) else (0, np.full(steps, -1)) for row in rows), strict=True)
        terms.append((by_step(rates, steps), np.stack(labels, axis=1)))
    build.rows(name, items, terms, "=", by_step(sums, steps))
