"""The reported costs and penalties, worked out again step by step."""

from collections.abc import Iterator

import numpy as np

from islandkit.arrays import Array
from islandkit.network.buses import shedding_offers
from islandkit.network.curves import cost_curve
from islandkit.network.island import Island
from islandkit.network.units import committable_generators, committable_links, cooler_starts
from islandkit.schedule.check.generators import history
from islandkit.schedule.check.violation import TOLERANCE, Violation, broken
from islandkit.schedule.result import Schedule, Solved, column, running_cost

_PRICED = (
    ("StorageUnit", "discharge_mw", "marginal_cost"), ("StorageUnit", "stored_mwh", "marginal_cost_storage"),
    ("StorageUnit", "spill_mw", "spill_cost"), ("Store", "store_mw", "marginal_cost"),
    ("Store", "store_mwh", "marginal_cost_storage"), ("Link", "link_mw", "marginal_cost"),
    ("Store", "store_mw", "co2_cost"),
)  # fmt: skip


def check(schedule: Schedule, island: Island, solved: Solved) -> Iterator[Violation]:
    decided, running = solved.stages[schedule.stage], np.zeros(island.steps)
    for unit in island.generators:
        running += running_cost(schedule, unit, column(schedule, "generation_mw", unit.name), solved.cost_segments)
    for component, table, rate in _PRICED:
        for name in schedule[table]:
            running += column(schedule, table, name) * island.asset(component, name).series(rate) * island.step_h
    for link in committable_links(island):
        running = running + column(schedule, "link_running", link.name) * link.series("stand_by_cost") * island.step_h
    # Where a curve jumps, either side is a true cost.
    leeway = np.full(
        island.steps, TOLERANCE * solved.penalties.highest_cost * island.step_h
    )  # an output may be off by that
    for unit in island.generators:
        if (curve := cost_curve(unit, solved.cost_segments)) and not curve.is_convex:
            output_mw = column(schedule, "generation_mw", unit.name)
            leeway += np.abs(curve.per_h(output_mw + 1e-5) - curve.per_h(output_mw - 1e-5)) * island.step_h
    surplus_mwh = schedule["surplus_mw"].to_numpy().sum(axis=1) * island.step_h
    expected = {
        ("cost", "generation"): (running, leeway),
        ("cost", "starts"): (_start_and_stop_cost(schedule, island, decided.restarts), 0.0),
        ("penalty", "unserved"): (_shedding_cost(schedule, island, solved.penalties.unserved), 0.0),
        ("penalty", "surplus"): (surplus_mwh * solved.penalties.surplus, 0.0),
        ("penalty", "soc_end"): (
            0.5 * solved.penalties.unserved * _end_level_missed_mwh(schedule, island, decided.ends),
            1e-6 * solved.penalties.unserved,
        ),
    }
    for (table, account), (value, slack) in expected.items():
        reported = column(schedule, table, account) if account in schedule[table] else 0.0
        excess = np.abs(reported - value) - slack - 1e-6 * np.abs(value)
        yield from broken(f"reported {table}", account, excess, island.snapshots, 1e-4 * solved.penalties.money_unit)


def _shedding_cost(schedule: Schedule, island: Island, penalty: float) -> Array:
    """The cheapest load-shedding generator goes first, and what is left has the penalty."""
    cost, step = np.zeros(island.steps), np.arange(island.steps)
    for bus in island.assets("Bus"):
        left_mw = column(schedule, "unserved_mw", bus.name)
        prices, most_mw = (np.reshape([each[at] for each in shedding_offers(bus)], (-1, island.steps)) for at in (0, 1))
        for turn in np.argsort(prices, axis=0):
            shed_mw = np.minimum(left_mw, most_mw[turn, step]) * (prices[turn, step] < penalty)
            cost, left_mw = cost + shed_mw * prices[turn, step], left_mw - shed_mw
        cost += left_mw * penalty
    return cost * island.step_h


def _start_and_stop_cost(schedule: Schedule, island: Island, restarts: list[int]) -> Array:
    cost = np.zeros(island.steps)
    for unit in committable_generators(island) + committable_links(island):
        on, was_on, lasted = history(schedule, unit, restarts)
        per_start = unit.series("start_up_cost")
        for steps_off, price in cooler_starts(unit, island.step_h).values():
            per_start = np.where(lasted > steps_off, price, per_start)
        cost += (on & ~was_on) * per_start + (was_on & ~on) * unit.series("shut_down_cost")
    return cost


def _end_level_missed_mwh(schedule: Schedule, island: Island, ends: list[int]) -> Array:
    """By step: how far the stores fall short of `soc_end_pu`, as energy that they could deliver."""
    total_mwh, is_end = np.zeros(island.steps), np.isin(np.arange(island.steps), ends)
    for store in (store for store in island.central_stores if store["soc_end_pu"] > 0):
        missed_mwh = store["soc_end_pu"] * store["p_nom"] * store["max_hours"] - schedule["stored_mwh"][store.name]
        total_mwh += is_end * np.maximum(missed_mwh.to_numpy(), 0) * store.series("efficiency_dispatch")
    return total_mwh
