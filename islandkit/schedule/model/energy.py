"""The variables and energy balances of StorageUnits and Stores, as PyPSA defines them."""

from typing import Any

import numpy as np

from islandkit.arrays import Array
from islandkit.network.asset import Asset
from islandkit.network.fuel import initial_mwh, is_cyclic
from islandkit.network.island import Island
from islandkit.network.sizes import is_extendable
from islandkit.network.stores import initial_share
from islandkit.schedule.model.builder import Builder, earlier
from islandkit.schedule.model.linear import Term
from islandkit.schedule.model.ratings import names_of, rated, rated_variable


def add_storage_units(build: Builder, island: Island) -> None:
    if not (stores := island.central_stores):
        return
    step_h, hours, inflow_mw = island.step_h, build.series(stores, "max_hours"), build.series(stores, "inflow")
    floor_h, ceiling_h = (hours * build.series(stores, f"soc_{side}_pu") for side in ("min", "max"))
    discharge = rated_variable(build, "StorageUnit-p_dispatch", stores, 0, build.series(stores, "p_max_pu"))
    charge = rated_variable(build, "StorageUnit-p_store", stores, 0, -build.series(stores, "p_min_pu"))
    stored = rated_variable(build, "StorageUnit-state_of_charge", stores, floor_h, ceiling_h)
    spill = build.variable("StorageUnit-spill", names_of(stores), inflow_mw, mask=inflow_mw > 0)
    into, out = build.series(stores, "efficiency_store"), build.series(stores, "efficiency_dispatch")
    gains = [(into * step_h, charge), (-step_h / out, discharge), (-step_h, spill)]
    _balance(build, stores, stored, gains, inflow_mw * step_h, floor_h, into)
    build.inject([store["bus"] for store in stores], 1, discharge)
    build.inject([store["bus"] for store in stores], -1, charge)
    for rate, labels in (("marginal_cost", discharge), ("marginal_cost_storage", stored), ("spill_cost", spill)):
        build.cost("cost", "generation", build.series(stores, rate) * step_h, labels)
    for attribute, terms in (
        ("p_set", [(1, discharge), (-1, charge)]),
        ("p_dispatch_set", [(1, discharge)]),
        ("p_store_set", [(1, charge)]),
        ("state_of_charge_set", [(1, stored)]),
    ):
        build.hold_set_values(f"StorageUnit-{attribute}", stores, attribute, terms)


def add_stores(build: Builder, island: Island) -> None:
    if not (stores := island.assets("Store")):
        return
    floor_pu = build.series(stores, "e_min_pu")
    stored = rated_variable(build, "Store-e", stores, floor_pu, build.series(stores, "e_max_pu"))
    output = build.variable("Store-p", names_of(stores), np.inf, -np.inf)
    _balance(build, stores, stored, [(-island.step_h, output)], 0, floor_pu, 1)
    build.inject([store["bus"] for store in stores], 1, output)
    for rate, wanted, labels in (("marginal_cost", "p_set", output), ("marginal_cost_storage", "e_set", stored)):
        build.cost("cost", "generation", build.series(stores, rate) * island.step_h, labels)
        build.hold_set_values(f"Store-{wanted}", stores, wanted, [(1, labels)])
    build.cost("cost", "generation", build.series(stores, "co2_cost") * island.step_h, output)


def initial_charge(build: Builder, stores: list[Asset]) -> tuple[Term, Array]:
    """By step and store, and 0 after the first step: a term where it follows a chosen size, and else MWh."""
    shares = [initial_share(s) if s.component == "StorageUnit" and is_extendable(s) else None for s in stores]
    hours = np.array(
        [share * store["max_hours"] if share else 0.0 for store, share in zip(stores, shares, strict=True)]
    )
    given_mwh = [initial_mwh(store) if share is None else 0.0 for store, share in zip(stores, shares, strict=True)]
    counts = (np.arange(len(build.snapshots)) == 0)[:, None] & ~np.array([is_cyclic(store) for store in stores])
    return rated(build, stores, counts * hours)[0], counts * np.array(given_mwh)


def _balance(
    build: Builder, stores: list[Asset], stored: Array, gains: list[Term], inflow_mwh: Any, floor: Array, into: Any
) -> None:
    """As in PyPSA, the initial charge suffers no standing loss. `floor` is per unit of the rating."""
    name, items = stores[0].component, names_of(stores)
    kept, before = (1 - build.series(stores, "standing_loss")) ** build.step_h, earlier(stored)
    before[0] = np.where([is_cyclic(store) and build.is_one_window for store in stores], stored[-1], -1)
    # A slack makes up self-discharge at the lowest charge. It is priced, so the store recharges instead if it can.
    leak = (1 - kept) * np.maximum(floor, 0)
    (rates, ratings), leak_mwh = rated(build, stores, leak)
    waived = build.variable(f"{name}-waived-loss", items, np.where(ratings < 0, leak_mwh, np.inf), mask=leak > 0)
    build.rows(f"{name}-waived-loss", items, [(1, waived), (-rates, ratings)], "<=", 0, (leak > 0) & (ratings >= 0))
    build.cost("steering", "", 2 * build.penalties.unserved / into, waived)
    initial, given_mwh = initial_charge(build, stores)
    terms = [(-1, stored), (kept, before), *gains, (1, waived), initial]
    build.rows(f"{name}-energy_balance", items, terms, "=", -inflow_mwh - given_mwh)
