"""Reserves in the model."""

import numpy as np

from islandkit import Array, InputError, Island, Linear, Model, number
from islandkit_plugins.reserves.largest import Largest, covered
from islandkit_plugins.reserves.options import (
    Product,
    as_a_plant,
    interruptible_h,
    plant_limit_mw,
    reserve_generators,
    shortest_duration_h,
    unit_limit_mw,
)

_PRICE_BEYOND_THE_HOUR = 0.5  # of that of a shortfall


def add_reserves(model: Model, island: Island, products: dict[str, Product]) -> None:
    plants = [
        *model.plain.plants,
        *(as_a_plant(u, model.plain.generation_mw(u.name)) for u in reserve_generators(island)),
    ]
    providers = [unit.name for unit in island.thermal_units] + [plant.name for plant in plants]
    if repeated := [name for name in providers if providers.count(name) > 1]:
        raise InputError(f"reserves: two units, stores or stations are called '{repeated[0]}'. Rename one.")
    links = [link for link in island.assets("Link") if link.name not in providers]
    feeds_power = {link["bus0"] for link in links if island.is_electric(link["bus1"])}
    stores = [s for s in island.assets("Store") if island.is_electric(s["bus"]) or s["bus"] in feeds_power]
    for store in (store for store in stores if store.name not in providers):
        island.warn(f"{store} holds no reserve, as it is not alone on a bus with one link in and one out.")
    plain, largest = model.plain, Largest(model)
    thermal, of_plants = {}, {}
    for name, product in products.items():
        thermal[name] = _thermal_reserve(model, island, name, product)
        of_plants[name] = [
            plain.add_variable(f"reserves-{name}-of-{p.name}", plant_limit_mw(island, p, name, product)) for p in plants
        ]
        held, short = sum(of_plants[name], thermal[name].sum()), plain.add_variable(f"reserves-{name}-shortfall")
        terms = _at_risk(model, island, product)
        if imports := product.imports(island):
            lost = plain.add_variable(f"reserves-{name}-largest-import")
            for at, (cable, bus) in enumerate(imports):
                plain.add_constraint(f"reserves-{name}-import-{at}", lost, ">=", plain.inflow_mw(cable, bus))
            terms.append(lost * product.largest_import)
        if product.largest_unit == "output":
            outputs, key = [plant.output_mw for plant in plain.plants], "" if product.buses is None else f"{name}-"
            terms.append(largest.of(f"{key}output", product, plain.output_mw, outputs))
        elif product.largest_unit:
            with_own = [plant.output_mw + own for plant, own in zip(plain.plants, of_plants[name], strict=False)]
            terms.append(largest.of(f"{name}-loss", product, plain.output_mw + thermal[name], with_own))
        cover = held + short
        if product.combine == "max":
            for at, term in enumerate(terms, 1):
                plain.add_constraint(f"reserves-{name}-requirement-{at}", cover, ">=", term)
        else:
            cover -= sum(terms)
        plain.add_constraint(f"reserves-{name}-requirement", cover, ">=", _known_mw(island, product))
        price = product.price_of_shortfall(model.shortfall_cost)
        if product.direction == "up" and price > model.unserved_cost:
            island.warn(
                f"plugins.reserves.{name}.shortfall_cost is {number(price)}, above schedule.unserved_cost. So shedding "
                "load is cheaper than lacking that reserve.",
                fix="Lower it, or remove it.",
            )
        model.add_cost(short * (price * island.step_h), "penalty", rule=name)
        model.add_cost(held * (product.cost * island.step_h))
        # Of equally cheap answers: hold no more than is asked, and be short only of what cannot be held.
        model.add_cost(held * (1e-3 * island.step_h), "tie_break")
        model.add_cost(short * (2e-3 * island.step_h), "tie_break")
        model.record(f"{name}.thermal_mw", thermal[name])
        model.record(f"{name}.shortfall_mw", short)
        for plant, own in zip(plants, of_plants[name], strict=True):
            model.record(f"{name}.plant_mw.{plant.name}", own)
    for direction, room, energy in (
        ("up", "headroom_mw", "deliverable_mwh"),
        ("down", "footroom_mw", "absorbable_mwh"),
    ):
        names = [name for name, product in products.items() if product.direction == direction]
        if not names:
            continue
        plain.add_constraint(f"reserves-{room}", -getattr(plain, room) + sum(thermal[name] for name in names), "<=")
        for at, plant in enumerate(plants):
            total = sum(of_plants[name][at] for name in names)
            plain.add_constraint(f"reserves-{room}-of-{plant.name}", total - getattr(plant, room), "<=")
            if plant.kind != "generator" and (shortest_h := shortest_duration_h(products[name] for name in names)):
                backed = sum(of_plants[name][at] * products[name].duration_h for name in names)
                if direction == "up":
                    backed = backed - plant.spare_mw * shortest_h
                lacking_mwh, row = backed - getattr(plant, energy), f"reserves-{energy}-of-{plant.name}"
                rest_h = interruptible_h((products[name] for name in names), island.step_h, model.control)
                if plant.kind == "store" and rest_h:
                    helping_mw, using_mw = (plant.intake_mw, plant.output_mw)[:: 1 if direction == "up" else -1]
                    lacking_mwh = lacking_mwh - helping_mw * rest_h
                    price = min(products[name].price_of_shortfall(model.shortfall_cost) for name in names)
                    _judge_by_the_hour(model, row, lacking_mwh, using_mw, island.step_h, price)
                plain.add_constraint(row, lacking_mwh, "<=")


def _judge_by_the_hour(
    model: Model, row: str, lacking_mwh: Linear, using_mw: Linear, step_h: float, shortfall_cost: float
) -> None:
    """A controller leans on a store only as far as that could go on for an hour, as it does at hourly steps. Else the
    gensets would stop and start with every short step. It leans further before it lacks reserve or sheds load."""
    beyond_mw = model.plain.add_variable(f"{row}-beyond-the-hour")
    model.plain.add_constraint(f"{row}-for-an-hour", lacking_mwh + (using_mw - beyond_mw) * (1 - step_h), "<=")
    model.add_cost(beyond_mw * (_PRICE_BEYOND_THE_HOUR * shortfall_cost * step_h), "steering")


def _thermal_reserve(model: Model, island: Island, name: str, product: Product) -> Linear:
    plain = model.plain
    most_mw = np.where(covered(model, product), np.inf, 0)
    reserve = plain.add_variable(f"reserves-{name}-thermal", most_mw, by_group=True)
    limits_mw = [unit_limit_mw(island, model.units(group)[0], name, product) for group in model.groups]
    limit_mw = np.reshape(limits_mw, (-1, island.steps)).T
    is_sized = [[model.units(group)[0]["p_nom_extendable"] for group in model.groups]]
    binds = (limit_mw < plain.unit_max_mw - np.where(is_sized, 0, plain.unit_min_mw)) & covered(model, product)
    allowed = plain.running * np.where(binds, limit_mw, 0)
    plain.add_constraint(f"reserves-{name}-unit-limit", reserve, "<=", allowed, where=binds)
    return reserve


def _known_mw(island: Island, product: Product) -> Array:
    """The terms that do not depend on the dispatch, combined."""
    taken = [
        u for u in island.generators if u["must_take"] and island.is_electric(u["bus"]) and product.covers(u["bus"])
    ]
    load_mw = island.load_at(product.buses)
    net_load_mw = np.maximum(load_mw - sum(np.minimum(unit.available_mw, unit["p_cap"]) for unit in taken), 0)
    terms = [island.by_step(product.fixed_mw), product.load * load_mw, product.net_load * net_load_mw]
    return np.asarray(np.max(terms, axis=0) if product.combine == "max" else np.sum(terms, axis=0))


def _at_risk(model: Model, island: Island, product: Product) -> list[Linear]:
    """The non-guaranteed term, if there is one."""
    multiple = product.non_guaranteed
    units = [u for u in island.generators if multiple and u.series("non_guaranteed").any() and product.covers(u["bus"])]
    plain = model.plain
    parts = [plain.generation_mw(u.name) * u.series("non_guaranteed") for u in units if not u["committable"]]
    if len(parts) < len(units):
        parts.append((plain.output_mw * (plain.per_unit("non_guaranteed") * covered(model, product))).sum())
    return [multiple * sum(parts[1:], parts[0])] if parts else []
