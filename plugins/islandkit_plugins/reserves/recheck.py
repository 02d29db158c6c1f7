"""Reserves worked out from a solved schedule, unit by unit and without the model."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from islandkit import Array, Island, Plant, Schedule, Violation, violations
from islandkit_plugins.reserves.options import (
    Product,
    as_a_plant,
    interruptible_h,
    plant_limit_mw,
    reserve_generators,
    shortest_duration_h,
    unit_limit_mw,
)


def _plants(schedule: Schedule) -> list[Plant]:
    generators = reserve_generators(schedule.island)
    outputs_mw = _columns(schedule["generation_mw"], (unit.name for unit in generators)) if generators else ()
    return [*schedule.plants, *map(as_a_plant, generators, outputs_mw)]


def held_mw(schedule: Schedule, name: str) -> pd.DataFrame:
    """By provider: the thermal units, then the plants."""
    thermal, units = schedule[f"reserves.{name}.thermal_mw"], list(schedule["running"])
    plants = [plant.name for plant in _plants(schedule)]
    held = [*_columns(thermal, units), *(schedule[f"reserves.{name}.plant_mw.{p}"].to_numpy()[:, 0] for p in plants)]
    return pd.DataFrame(np.reshape(held, (-1, len(thermal))).T, thermal.index, units + plants, copy=False)


def _columns(table: pd.DataFrame, names: Iterable[str]) -> Array:
    """By name and step. Picking them in pandas takes far longer."""
    return np.asarray(table.to_numpy(float).T[[table.columns.get_loc(name) for name in names]])


def required_mw(schedule: Schedule, name: str, product: Product) -> Array:
    island, generation = schedule.island, schedule["generation_mw"]
    units, load_mw = [unit for unit in island.generators if product.covers(unit["bus"])], island.load_at(product.buses)
    inflows_mw = [schedule.inflow_mw(cable, bus) for cable, bus in product.imports(island)]
    taken_mw = _columns(generation, (unit.name for unit in units if unit["must_take"])).sum(axis=0)
    outputs_mw = zip(units, _columns(generation, (unit.name for unit in units)), strict=True)
    at_risk_mw = sum(output_mw * unit.series("non_guaranteed") for unit, output_mw in outputs_mw)
    largest_mw = np.zeros(island.steps)
    if product.largest_unit:
        own_mw, thermal = (
            held_mw(schedule, name).to_numpy() * (product.largest_unit == "n-1"),
            list(schedule["running"]),
        )
        is_here = np.array([product.covers(unit["bus"]) for unit in island.thermal_units], dtype=bool)
        losses = list((generation[thermal].to_numpy() + own_mw[:, : len(thermal)]).T[is_here])
        losses += [
            (p.output_mw + own_mw[:, at]) / p.units
            for at, p in enumerate(_plants(schedule), len(thermal))
            if p.units and product.covers(p.bus)
        ]
        largest_mw = np.max([largest_mw, *losses], axis=0)
    terms = np.broadcast_arrays(
        island.by_step(product.fixed_mw),
        product.load * load_mw,
        product.net_load * np.maximum(load_mw - taken_mw, 0),
        product.non_guaranteed * at_risk_mw,
        largest_mw,
        product.largest_import * np.max([np.zeros(island.steps), *inflows_mw], axis=0),
    )
    return np.asarray(np.max(terms, axis=0) if product.combine == "max" else np.sum(terms, axis=0))


def _limits_mw(schedule: Schedule, name: str, product: Product) -> Array:
    """By provider and step: the most that it may give to this product."""
    island = schedule.island
    limits_mw = [unit_limit_mw(island, unit, name, product) for unit in island.thermal_units]
    limits_mw += [plant_limit_mw(island, plant, name, product) for plant in _plants(schedule)]
    return np.reshape(limits_mw, (-1, island.steps))


def _room_mw(schedule: Schedule, direction: str) -> Array:
    """By provider and step: how far it can turn up, or down."""
    output_mw = _columns(schedule["generation_mw"], schedule["running"])
    if direction == "up":
        return np.vstack([schedule.capacity_mw.to_numpy().T - output_mw, *(p.headroom_mw for p in _plants(schedule))])
    return np.vstack([output_mw - schedule.minimum_mw.to_numpy().T, *(p.footroom_mw for p in _plants(schedule))])


def _energy_mwh(schedule: Schedule, direction: str, products: list[Product]) -> Array:
    """By plant and step: what backs its reserve in these products."""
    wind_h, rest_h = shortest_duration_h(products), interruptible_h(products, schedule.island.step_h, schedule.control)
    own = [
        p.deliverable_mwh + p.spare_mw * wind_h + p.intake_mw * rest_h * (p.kind == "store")
        if direction == "up"
        else p.absorbable_mwh + p.output_mw * rest_h * (p.kind == "store")
        for p in _plants(schedule)
    ]
    return np.reshape(own, (-1, schedule.island.steps))


def spare_mw(schedule: Schedule, name: str, products: dict[str, Product]) -> Array:
    """By step: what could be given to this product beyond what is held. The schedule holds only what it must."""
    product, units = products[name], schedule["running"].shape[1]
    rivals = {key: each for key, each in products.items() if each.direction == product.direction}
    held = {key: held_mw(schedule, key).to_numpy().T for key in rivals}
    free_mw = np.minimum(
        _room_mw(schedule, product.direction) - sum(held.values()), _limits_mw(schedule, name, product) - held[name]
    )
    if product.duration_h:
        free_mwh = _energy_mwh(schedule, product.direction, list(rivals.values()))
        free_mwh = free_mwh - sum(held[key][units:] * each.duration_h for key, each in rivals.items())
        free_mw[units:] = np.minimum(free_mw[units:], free_mwh / product.duration_h)
    free_mw = np.maximum(free_mw, 0)
    if product.largest_unit == "n-1" and units:  # the unit whose loss is worst takes its spare room with it
        output_mw = _columns(schedule["generation_mw"], schedule["running"])
        loss_mw = output_mw + held[name][:units]
        return np.asarray(free_mw.sum(axis=0) - (loss_mw + free_mw[:units]).max(axis=0) + loss_mw.max(axis=0))
    return np.asarray(free_mw.sum(axis=0))


def reserve_violations(schedule: Schedule, island: Island, products: dict[str, Product]) -> Iterator[Violation]:
    units, plants = island.thermal_units, _plants(schedule)
    providers = [unit.name for unit in units] + [plant.name for plant in plants]

    def broken(rule: str, names: list[str], excess: Array, tolerance: float = 1e-6) -> list[Violation]:
        """`excess` is by name and step."""
        if (excess <= tolerance).all():
            return []
        return violations(rule, pd.DataFrame(np.atleast_2d(excess).T, island.snapshots, names), tolerance)

    held = {name: held_mw(schedule, name).to_numpy().T for name in products}
    reported = {"cost": np.zeros(island.steps), "penalty": np.zeros(island.steps)}
    for name, product in products.items():
        total_mw, short_mw = held[name].sum(axis=0), schedule[f"reserves.{name}.shortfall_mw"].to_numpy()[:, 0]
        yield from broken("reserve requirement", [name], required_mw(schedule, name, product) - total_mw - short_mw)
        beyond_mw = np.maximum(held[name] - _limits_mw(schedule, name, product), -held[name])
        yield from broken(f"limit on {name} reserve", providers, beyond_mw)
        reported["cost"] += total_mw * product.cost * island.step_h
        reported["penalty"] += short_mw * product.price_of_shortfall(schedule.shortfall_cost) * island.step_h
    for table, money in reported.items() if products else ():
        excess = np.abs(_columns(schedule[table], ["reserves"]) - money) - 1e-6 * money
        yield from broken(f"reported reserve {table}", ["reserves"], excess, 1e-4)
    for direction in ("up", "down"):
        if names := [name for name, product in products.items() if product.direction == direction]:
            room_mw = _room_mw(schedule, direction)
            yield from broken(f"room for {direction} reserve", providers, sum(held[name] for name in names) - room_mw)
            backed_mwh = sum(held[name][len(units) :] * products[name].duration_h for name in names)
            held_mwh = _energy_mwh(schedule, direction, [products[name] for name in names])
            yield from broken(f"energy behind {direction} reserve", providers[len(units) :], backed_mwh - held_mwh)
