"""Caps over the whole period. Each is one row, which `solve/horizon/spanning.py` shares out among the windows."""

import numpy as np

from islandkit.arrays import Array
from islandkit.network.asset import Asset
from islandkit.network.caps import Cap, caps
from islandkit.network.curves import fuel_curve
from islandkit.network.fuel import burns_fuel
from islandkit.network.island import Island
from islandkit.schedule.groups import Group
from islandkit.schedule.model.builder import Builder, earlier
from islandkit.schedule.model.energy import initial_charge
from islandkit.schedule.model.linear import Term
from islandkit.schedule.names import index_of


def add_caps(build: Builder, island: Island, groups: list[Group], curve_costs: dict[str, list[Term]]) -> None:
    """`curve_costs` has the terms of each cost curve, per hour."""
    other_members = {unit.name for group in groups for unit in group.units[1:]}  # the first stands for its group
    for cap in caps(island):
        terms, constant = _use(build, island, cap, other_members, curve_costs)
        build.one_row(cap.name, terms, cap.least - constant.sum(), cap.most - constant.sum())


def _use(
    build: Builder, island: Island, cap: Cap, other_members: set[str], curve_costs: dict[str, list[Term]]
) -> tuple[list[Term], Array]:
    """What the cap counts in each step, as terms and a constant, each with one column."""
    terms: list[Term] = []
    constant = np.zeros((island.steps, 1))
    for unit, rate in cap.per_output_mwh:
        if unit.name not in other_members:
            terms.append((rate * island.step_h, build.labels("Generator-p", [unit.name])))
    for unit, rate in cap.per_fuel_mwh:
        if unit.name not in other_members:
            burnt = _fuel_mw(build, island, unit, cap.name, curve_costs)
            terms += [(rate * island.step_h * each, labels) for each, labels in burnt]
    for store, rate in cap.per_depleted_mwh:
        stored = build.levels([store])
        (hours, rating), initial_mwh = initial_charge(build, [store])
        terms += [(rate, earlier(stored)), (-rate, stored), (rate * hours, rating)]
        constant += rate * initial_mwh
    return terms, constant


def _fuel_mw(build: Builder, island: Island, unit: Asset, cap: str, curve_costs: dict[str, list[Term]]) -> list[Term]:
    if fuel_curve(unit):
        mwh_per_money = unit["fuel_mwh_per_l"] / unit["fuel_price_per_l"]
        return [(mwh_per_money * rate, labels) for rate, labels in curve_costs[unit.name]]
    output = build.labels("Generator-p", [unit.name])
    if unit.series("p_min_pu").min() < 0:  # what it takes from the grid earns no fuel back
        items = index_of([unit.name], "generator")
        supplied = build.variable(f"cap-{cap}-supply-of-{unit.name}", items, np.inf)
        build.rows(f"cap-{cap}-supply-of-{unit.name}", items, [(1, supplied), (-1, output)], ">=", 0)
        output = supplied
    return [(burns_fuel(island, unit) / unit.series("efficiency")[:, None], output)]
