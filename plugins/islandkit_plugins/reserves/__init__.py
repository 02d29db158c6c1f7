"""Reserve products (Dratsas 14-15; Psarros 10-11, 15-16, 23; Chen 16-17)."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from islandkit import (
    InputError,
    Island,
    Model,
    Output,
    Plant,
    Plugin,
    Results,
    Schedule,
    Section,
    Violation,
    hookimpl,
    number,
)
from islandkit_plugins.reserves.constraints import add_reserves
from islandkit_plugins.reserves.options import Product, Products, reserve_generators
from islandkit_plugins.reserves.recheck import held_mw, required_mw, reserve_violations, spare_mw
from islandkit_plugins.reserves.section import section

_WORTH_A_WARNING = 0.001  # of the requirement. Less is only reported: a few kW can be cheaper to lack than to start for
_SERIOUS = 0.01


@hookimpl
def declare() -> Plugin:
    # A station must be on the grid before it can be asked for reserve.
    return Plugin("reserves", "Up and down reserve products.", Products, needs=["schedule"], after=["hps"])


@hookimpl
def prepare(island: Island, options: Products) -> None:
    known = [bus for area in island.areas for bus in area]
    for name, product in options.root.items():
        if unknown := [bus for bus in product.buses or () if bus not in known]:
            raise InputError(f"{name}.buses: there is no electric bus '{unknown[0]}'. Choose from: {', '.join(known)}.")
        if product.largest_import and not product.imports(island):
            island.warn(f"The reserve '{name}' covers the largest import, but no Line or Link leads into its buses.")
        if island.by_step(product.fixed_mw).min() < 0:
            raise InputError(f"{name}.fixed_mw falls below 0. Give MW of 0 or more.")
    for unit in (unit for unit in reserve_generators(island) if unit["p_nom_extendable"]):
        raise InputError(unit.fault("p_nom_extendable", "does not go with reserve_max_*. Use the plugin sizing."))
    for asset in island.assets("Generator") + island.assets("StorageUnit"):
        for attribute in asset.attributes:
            if attribute.startswith("reserve_max_") and not options.names(attribute.removeprefix("reserve_max_")):
                island.warn(f"{attribute} is not used: the reserve products are {', '.join(options.root)}.")


@hookimpl
def constrain(model: Model, island: Island, options: Products) -> None:
    add_reserves(model, island, options.in_force(island, model.real_time))


@hookimpl
def check(schedule: Schedule, island: Island, options: Products) -> Iterator[Violation]:
    products = options.in_force(island, schedule.stage == "real_time")
    return reserve_violations(schedule, island, products)


@hookimpl
def analyse(island: Island, schedule: Schedule, options: Products) -> Output:
    """A product that real time releases is reported as it was last planned."""
    summary: dict[str, Any] = {}
    tables, down_mw = {}, []
    for name, product in options.in_force(island).items():
        stage = list(schedule.stages.values())[-2] if product.released and len(schedule.stages) > 1 else schedule
        held, short_mw = held_mw(stage, name), stage[f"reserves.{name}.shortfall_mw"].to_numpy().sum(axis=1)
        needed_mw, by_provider_mw = required_mw(stage, name, product), held.to_numpy()
        totals = {"required": needed_mw, "held": by_provider_mw.sum(axis=1), "shortfall": short_mw}
        totals["spare"] = spare_mw(stage, name, options.in_force(island, stage.stage == "real_time"))
        tables[f"{name}_mw"] = pd.DataFrame(totals, held.index)
        tables[f"{name}_by_provider_mw"] = held
        summary[name] = {
            "required_mwh": needed_mw.sum() * island.step_h,
            "required_mean_mw": needed_mw.mean(),
            "held_mwh": by_provider_mw.sum() * island.step_h,
            "shortfall_mwh": short_mw.sum() * island.step_h,
            "shortfall_h": (short_mw > 1e-6).sum() * island.step_h,
            "cost": by_provider_mw.sum() * island.step_h * product.cost,
            "provider_mwh": dict(zip(held, by_provider_mw.sum(axis=0) * island.step_h, strict=True)),
        }
        if product.direction == "down" and stage is schedule:
            down_mw.append(held)
        _warn_of_shortfall(island, name, summary[name])
        if not product.duration_h:
            _warn_of_unbacked(island, stage, name, product, held)
    if down_mw:
        tables["all_down_by_provider_mw"] = sum(down_mw[1:], down_mw[0])
    rules = [
        product.model_dump(exclude={"buses"})
        | {"fixed_mw": island.by_step(product.fixed_mw).mean()}
        | {"shortfall_cost": product.price_of_shortfall(schedule.shortfall_cost)}
        for product in options.root.values()
    ]
    return Output(summary, tables | {"rules": pd.DataFrame(rules, pd.Index(list(options.root), name="product"))})


def _warn_of_shortfall(island: Island, name: str, own: dict[str, Any]) -> None:
    short_mwh, required_mwh = own["shortfall_mwh"], own["required_mwh"]
    if own["shortfall_h"] and short_mwh > _WORTH_A_WARNING * required_mwh:
        share = short_mwh / (required_mwh or short_mwh)
        island.warn(
            f"The reserve '{name}' is short by {number(short_mwh, 'MWh')}, in "
            f"{own['shortfall_h']:g} h. That is {number(share, '%')} of what is required.",
            minor=bool(share < _SERIOUS),
        )


def _keeps_an_hour(plant: Plant, is_up: bool) -> bool:
    """Whether a store's limits on charge leave an hour at its rating outside them, for reserve, as in Chen 3.2."""
    store = plant.asset
    if store.component != "StorageUnit" or plant.units:
        return False
    return bool(store["max_hours"] * (store["soc_min_pu"] if is_up else 1 - store["soc_max_pu"]) >= 1)


def _warn_of_unbacked(island: Island, schedule: Schedule, name: str, product: Product, held: pd.DataFrame) -> None:
    """With no duration, nothing stops a store from holding reserve that it could not give for a minute."""
    is_up, has_no_unit = product.direction == "up", schedule["running"].sum(axis=1).to_numpy() == 0
    for plant in (plant for plant in schedule.plants if plant.kind != "load" and not _keeps_an_hour(plant, is_up)):
        free_mw = plant.intake_mw + plant.spare_mw if is_up else plant.output_mw  # these it need only stop or let in
        energy_mwh = plant.deliverable_mwh if is_up else plant.absorbable_mwh
        if (is_unbacked := held[plant.name].to_numpy() - free_mw > 60 * energy_mwh + 1e-6).any():
            alone_h = (is_unbacked & has_no_unit).sum() * island.step_h
            island.warn(
                f"'{plant.name}' counts towards the reserve '{name}' while it is {'empty' if is_up else 'full'}, "
                f"in {is_unbacked.sum() * island.step_h:g} h"
                + (f" ({alone_h:g} h with no thermal unit running)" if alone_h else "")
                + ".",
                fix=f"Set plugins.reserves.{name}.duration_h to how long the reserve must last, such as 0.25.",
            )


@hookimpl
def report(results: Results) -> Section | None:
    return section(results)
