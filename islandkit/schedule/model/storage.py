"""What central stores need beyond their energy balance (Psarros 19-23, Chen 7-12)."""

import numpy as np

from islandkit.arrays import Array, scaled
from islandkit.network.asset import Asset
from islandkit.network.deferrable import deferrable_loads
from islandkit.network.fuel import is_tank
from islandkit.network.island import Island
from islandkit.network.sizes import is_extendable
from islandkit.schedule.levels import electric_mwh_per_unit, key_of
from islandkit.schedule.model.builder import Builder, by_step
from islandkit.schedule.names import index_of
from islandkit.schedule.plants import CentralStore, Limit, central_stores

FLOOR, STORE_FLOOR = "storage-floor", "store-floor"
NO_DISCHARGE = "store-no-discharge"  # always 0. With it, the solver treats a tank or a load that waits like a battery
_LATER = 0.02  # what the last store's turn adds to its tie-breaks, at most


def labels_of(build: Builder, store: CentralStore) -> tuple[Array, Array, Array]:
    name = [store.asset.name]
    if store.links:
        flows = build.labels("Link-p", store.links)
        return flows[:, 0], flows[:, 1], build.labels("Store-e", name)[:, 0]
    charge, discharge, stored = (
        build.labels(f"StorageUnit-{part}", name)[:, 0] for part in ("p_store", "p_dispatch", "state_of_charge")
    )
    return charge, discharge, stored


def add_storage(build: Builder, island: Island, real_time: bool, horizon_h: float) -> None:
    stores, steps, unserved_cost = central_stores(island), island.steps, build.penalties.unserved
    build.variable(NO_DISCHARGE, index_of([key_of(store) for store in other_levels(island)], "store"), 0)
    if real_time:
        _keep_other_levels(build, island, unserved_cost)
    if not stores:
        return
    items = index_of([key_of(store.asset) for store in stores], "store")
    charge, discharge, stored = (
        np.stack(side, axis=1) for side in zip(*(labels_of(build, s) for s in stores), strict=True)
    )
    # A link's variable is what it draws, which is on the store's side for the link out.
    to_grid = by_step([store.discharge_efficiency if store.links else 1 for store in stores], steps)
    out_efficiency = by_step([store.discharge_efficiency for store in stores], steps)
    charge_mw = by_step([_most_mw(island, store.charge_mw) for store in stores], steps)
    discharge_mw = by_step([_most_mw(island, store.discharge_mw) for store in stores], steps)
    build.never_both("storage", items, charge, discharge, charge_mw, discharge_mw / to_grid)
    # Among equally cheap schedules: store spare energy, and do not cycle for nothing. A MWh drawn weighs more
    # than it can have earned by lying in store through a whole window.
    build.cost("tie_break", "", -1, stored)
    turn_to_charge, turn_to_discharge = _turns(stores)
    build.cost("tie_break", "", (0.1 + _LATER * turn_to_charge) * island.step_h, charge)
    longest_steps = min(steps, horizon_h / island.step_h)
    weight = (longest_steps + 1) / out_efficiency + _LATER * turn_to_discharge
    build.cost("tie_break", "", weight * island.step_h * to_grid, discharge)

    wear_costs = np.array([store.asset["wear_cost"] for store in stores])
    build.cost("steering", "", wear_costs * island.step_h * to_grid / out_efficiency, discharge)

    has_floor = np.array([real_time or (not s.links and s.asset["soc_end_pu"] > 0) for s in stores])
    floor = build.variable(FLOOR, items, 0, mask=has_floor)  # the solver loop raises it, window by window
    missed = build.variable("storage-missed", items, np.inf, mask=has_floor)
    build.rows("storage-soft-floor", items, [(1, stored), (1, missed), (-1, floor)], ">=", 0, has_floor)
    # Half the price of shedding the load that the missing energy would serve.
    build.cost("steering" if real_time else "penalty", "soc_end", 0.5 * unserved_cost * out_efficiency, missed)


def _turns(stores: list[CentralStore]) -> Array:
    """From 0 to 1, to charge and to discharge: the most efficient first, then the one that lasts longest, then the
    largest. Without this, the order of the file would decide between equally efficient stores."""
    power_mw, whole_mwh = np.array([(s.discharge_mw.value.max(), s.max_mwh.value.max()) for s in stores]).T
    lasts_h = np.round(whole_mwh / np.clip(power_mw, 1e-12, 1e12), 6)
    efficiencies = np.array([(s.charge_efficiency.mean(), s.discharge_efficiency.mean()) for s in stores]).T
    names = [key_of(store.asset) for store in stores]
    return np.argsort([np.lexsort((names, -power_mw, -lasts_h, -each)) for each in efficiencies]) / len(stores)


def _most_mw(island: Island, limit: Limit) -> Array:
    """If the solver picks the rating, the rule against charging while discharging needs a bound that surely holds."""
    if not is_extendable(limit.asset):
        return limit.value
    fleet_mw = [unit["p_nom"] for unit in island.generators]
    ample_mw = 10 * (island.load_mw.max() + sum(mw for mw in fleet_mw if np.isfinite(mw)))
    return np.asarray(np.minimum(scaled(limit.per_rating, limit.asset["p_nom_max"]), ample_mw))


def other_levels(island: Island) -> list[Asset]:
    """The deferrable loads, and the Stores that are not treated as batteries."""
    linked = [store.asset.name for store in central_stores(island) if store.links]
    return [store for store in island.assets("Store") if store.name not in linked] + deferrable_loads(island)


def fillable_tanks(island: Island) -> list[Asset]:
    """The Stores of water, heat or the like, which spare output can fill. A fuel tank is none."""
    return [store for store in other_levels(island) if store.component == "Store" and not is_tank(island, store)]


def _keep_other_levels(build: Builder, island: Island, unserved_cost: float) -> None:
    """Keeps real time from spending what the plan meant to keep."""
    if not (stores := other_levels(island)):
        return
    items = index_of([key_of(store) for store in stores], "store")
    floor, missed = build.variable(STORE_FLOOR, items, 0), build.variable("store-missed", items, np.inf)
    build.rows("store-soft-floor", items, [(1, build.levels(stores)), (1, missed), (-1, floor)], ">=", 0)
    electric_mwh = np.array([min(electric_mwh_per_unit(island, store), 1) for store in stores])
    build.cost("steering", "", 0.5 * unserved_cost * electric_mwh, missed)
