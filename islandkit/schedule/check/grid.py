"""The balance at every bus, and the flows between them."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from islandkit.arrays import Array, scaled
from islandkit.network.asset import Asset
from islandkit.network.carried import loses_both_ways
from islandkit.network.island import Island
from islandkit.schedule.check.generators import ramp_excess_mw
from islandkit.schedule.check.violation import Violation, broken, violations
from islandkit.schedule.result import Schedule, column


def check(schedule: Schedule, island: Island) -> Iterator[Violation]:
    buses = list(schedule["unserved_mw"])
    balance = {bus: np.zeros(island.steps) for bus in buses}
    for load in island.assets("Load"):
        may_wait = load["deferrable_mwh"]
        balance[load["bus"]] -= column(schedule, "deferrable_mw", load.name) if may_wait else load.series("p_set")
    for bus in buses:
        unserved, surplus = column(schedule, "unserved_mw", bus), column(schedule, "surplus_mw", bus)
        beyond_mw = np.maximum(-unserved, unserved + np.minimum(balance[bus], 0))
        yield from broken("unserved load is within the load", bus, beyond_mw, island.snapshots)
        yield from broken("surplus is not negative", bus, -surplus, island.snapshots)
        balance[bus] += unserved - surplus
    for assets, table, sign in (
        (island.generators, "generation_mw", 1),
        (island.central_stores, "discharge_mw", 1),
        (island.central_stores, "charge_mw", -1),
        (island.assets("Store"), "store_mw", 1),
    ):
        for asset in assets:
            balance[asset["bus"]] += sign * column(schedule, table, asset.name)
    for station in (plant for plant in schedule.plants if plant.units):
        balance[station.asset["bus"]] += station.output_mw - station.intake_mw
    yield from _links(schedule, island, balance)
    yield from _branches(schedule, island, balance)
    for bus in buses:
        yield from broken("power balance", bus, np.abs(balance[bus]), island.snapshots)


def _links(schedule: Schedule, island: Island, balance: dict[str, Array]) -> Iterator[Violation]:
    for link in island.assets("Link"):
        flow = sent_mw = column(schedule, "link_mw", link.name)
        if loses_both_ways(island, link):  # what reaches bus0 was more when it left bus1
            sent_mw = np.where(flow >= 0, flow, flow / link.series("efficiency"))
            balance[link["bus1"]] += np.where(flow < 0, sent_mw - flow * link.series("efficiency"), 0)
        if not link["committable"]:  # those are checked with the generators
            yield from _link_limits(schedule, link, sent_mw)
        balance[link["bus0"]] -= flow
        for port in link.attributes:
            if (number := re.fullmatch(r"bus([1-9]\d*)", port)) and link[port]:
                balance[link[port]] += flow * link.series("efficiency" + ("" if number[1] == "1" else number[1]))


def _link_limits(schedule: Schedule, link: Asset, sent_mw: Array) -> Iterator[Violation]:
    flow, snapshots = column(schedule, "link_mw", link.name), schedule.island.snapshots
    low_mw, high_mw = (scaled(link.series(name), link["p_nom"]) for name in ("p_min_pu", "p_max_pu"))
    yield from broken("link rating", link.name, np.maximum(low_mw - sent_mw, sent_mw - high_mw), snapshots)
    yield from broken("set flow", link.name, np.fmax(np.abs(flow - link.series("p_set")), 0), snapshots)
    before_mw = schedule.previous("link_mw", link["p_init"])[:, schedule["link_mw"].columns.get_loc(link.name)]
    for _, excess_mw in ramp_excess_mw(link, flow, before_mw, low_mw, high_mw):
        yield from broken("link ramp", link.name, excess_mw, snapshots)


def _branches(schedule: Schedule, island: Island, balance: dict[str, Array]) -> Iterator[Violation]:
    found = island.branches
    incidence, drops = np.zeros((len(found), len(balance))), np.zeros((len(found), island.steps))
    for at, branch in enumerate(found):
        flow = schedule[f"{branch.asset.component.lower()}_mw"][branch.asset.name]
        yield from violations("line rating", flow.abs() - branch.limit_mw)
        for port, sign in (("bus0", 1), ("bus1", -1)):
            balance[branch.asset[port]] -= sign * flow.to_numpy()
            incidence[at, list(balance).index(branch.asset[port])] += sign
        if np.isinf(branch.reactance_pu):  # it ties no angles
            incidence[at] = 0
            continue
        drops[at] = np.nan_to_num(flow) * branch.reactance_pu + branch.shift_rad
        if not branch.is_direct and branch.reactance_pu > 0:
            excess_deg = np.degrees(np.abs(drops[at])) - branch.asset["v_ang_max"]
            yield from violations("voltage angle", pd.Series(excess_deg, flow.index, name=flow.name), 1e-4)
    if found:  # Kirchhoff's voltage law holds if some angles at the buses explain every drop
        unexplained = drops - incidence @ np.linalg.lstsq(incidence, drops)[0]
        in_mw = np.abs(unexplained.T) / (
            np.nan_to_num([abs(branch.reactance_pu) for branch in found], posinf=0).max() or 1
        )
        names = [branch.asset.name for branch in found]
        yield from violations("Kirchhoff's voltage law", pd.DataFrame(in_mw, island.snapshots, names), 1e-4)
