"""Reserves in the model."""

from typing import Any

import numpy as np
import pandas as pd

from islandkit import Island, Model, Plant
from islandkit_plugins.reserves.options import Product


def add_reserves(model: Model, island: Island, products: dict[str, Product]) -> None:
    linopy = model.linopy
    largest = _Largest(model)
    thermal, of_plants = {}, {}
    for name, product in products.items():
        thermal[name] = _thermal_reserve(model, name)
        of_plants[name] = [_plant_reserve(model, name, plant) for plant in model.plants]
        held = sum(of_plants[name], thermal[name].sum("group"))
        short = linopy.add_variables(0, coords=[model.snapshots], name=f"reserves-{name}-shortfall")
        terms = _terms(model, island, product)
        if product.largest_unit == "output":
            terms.append(largest.of("output", model.output_mw, [plant.output_mw for plant in model.plants]))
        elif product.largest_unit:
            with_own = [plant.output_mw + own for plant, own in zip(model.plants, of_plants[name], strict=True)]
            terms.append(largest.of(f"{name}-loss", model.output_mw + thermal[name], with_own))
        for at, term in enumerate(terms if product.combine == "max" else [sum(terms[1:], terms[0])]):
            linopy.add_constraints(
                held + short - term >= 0, name=f"reserves-{name}-requirement{f'-{at}' if at else ''}"
            )
        price = model.unserved_cost / 5 if product.shortfall_cost is None else product.shortfall_cost
        model.add_cost(short * price * island.step_h, "penalty")
        model.add_cost(held * product.cost * island.step_h)
        # Of equally cheap answers: hold no more than is asked, and be short only of what cannot be held.
        model.add_cost((held + 2 * short) * 1e-3 * island.step_h, "tie_break")
        model.record(f"{name}.thermal_mw", thermal[name])
        model.record(f"{name}.shortfall_mw", short)
        for plant, own in zip(model.plants, of_plants[name], strict=True):
            model.record(f"{name}.plant_mw.{plant.name}", own)
    for direction, room, energy in (
        ("up", "headroom_mw", "deliverable_mwh"),
        ("down", "footroom_mw", "absorbable_mwh"),
    ):
        names = [name for name, product in products.items() if product.direction == direction]
        if not names:
            continue
        if len(model.groups):
            linopy.add_constraints(sum(thermal[n] for n in names) - getattr(model, room) <= 0, name=f"reserves-{room}")
        for at, plant in enumerate(model.plants):
            total = sum(of_plants[name][at] for name in names)
            linopy.add_constraints(total - getattr(plant, room) <= 0, name=f"reserves-{room}-of-{plant.name}")
            if any(products[name].duration_h for name in names):
                backed = sum(of_plants[name][at] * products[name].duration_h for name in names)
                linopy.add_constraints(backed - getattr(plant, energy) <= 0, name=f"reserves-{energy}-of-{plant.name}")


def _thermal_reserve(model: Model, name: str) -> Any:
    if not len(model.groups):
        return model.output_mw
    reserve = model.linopy.add_variables(0, coords=[model.snapshots, model.groups], name=f"reserves-{name}-thermal")
    limit_mw = model.per_unit(f"reserve_max_{name}")
    if (binds := limit_mw < model.unit_max_mw - model.unit_min_mw).any():
        limited = reserve - model.running * limit_mw.where(binds, 0)
        model.linopy.add_constraints(limited <= 0, name=f"reserves-{name}-unit-limit", mask=binds)
    return 1 * reserve


def _plant_reserve(model: Model, name: str, plant: Plant) -> Any:
    limit_mw = np.inf if plant.asset.component == "Store" else plant.asset[f"reserve_max_{name}"]
    return 1 * model.linopy.add_variables(
        0, limit_mw, coords=[model.snapshots], name=f"reserves-{name}-of-{plant.name}"
    )


def _terms(model: Model, island: Island, product: Product) -> list[Any]:
    """Those that are known in advance come as one."""
    net_load_mw = np.maximum(island.load_mw - island.must_take_mw, 0)
    known = np.stack(
        [np.full(island.steps, product.fixed_mw), product.load * island.load_mw, product.net_load * net_load_mw]
    )
    terms = [model.by_step(known.max(axis=0) if product.combine == "max" else known.sum(axis=0))]
    if product.non_guaranteed:
        free = [unit for unit in island.generators if not unit["committable"] and unit.series("non_guaranteed").any()]
        at_risk = [model.generation_mw(unit.name) * model.by_step(unit.series("non_guaranteed")) for unit in free]
        if (share := model.per_unit("non_guaranteed")).any():
            at_risk.append((model.output_mw * share).sum("group"))
        if at_risk:
            terms.append(product.non_guaranteed * sum(at_risk[1:], at_risk[0]))
    return terms[::-1]


class _Largest:
    """A variable no less than any one unit's share of a quantity, exact for groups.

    With `z[k]` = 1 when at least k units run: total <= k * largest + unit_max * (z[k+1] + ... + z[n]).
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self._z: Any = None

    def _at_least(self) -> Any:
        if self._z is None:
            model, xr_of = self._model, pd.Series.to_xarray
            self._sizes = xr_of(pd.Series([len(model.units(group)) for group in model.groups], model.groups))
            ranks = pd.RangeIndex(1, int(self._sizes.max()) + 1, name="rank")
            self._rank = xr_of(pd.Series(ranks, ranks))
            self._exists = (self._rank <= self._sizes) & (self._sizes > 1)
            z = model.linopy.add_variables(
                coords=[model.snapshots, model.groups, ranks], binary=True, mask=self._exists, name="reserves-at-least"
            )
            model.fix_in_real_time(z)
            self._z = z.fillna(0)
            model.linopy.add_constraints(
                self._z.sum("rank") - model.running == 0, name="reserves-count", mask=self._sizes > 1
            )
            in_order = self._z - self._z.shift(rank=1).fillna(0) <= 0
            model.linopy.add_constraints(in_order, name="reserves-count-order", mask=self._exists & (self._rank > 1))
        return self._z

    def of(self, name: str, thermal: Any, of_plants: list[Any]) -> Any:
        model, linopy, name = self._model, self._model.linopy, f"reserves-largest-{name}"
        if name in linopy.variables:
            return 1 * linopy.variables[name]
        largest = linopy.add_variables(0, coords=[model.snapshots], name=name)
        for plant, quantity in zip(model.plants, of_plants, strict=True):
            if plant.units:
                linopy.add_constraints(quantity - plant.units * largest <= 0, name=f"{name}-of-{plant.name}")
        sizes = [len(model.units(group)) for group in model.groups]
        if sizes and max(sizes) == 1:
            linopy.add_constraints(thermal - largest <= 0, name=name)
        elif sizes:
            z = self._at_least()
            for k in range(1, max(sizes) + 1):
                beyond = (z * (self._rank > k)).sum("rank") * model.unit_max_mw
                linopy.add_constraints(thermal - k * largest - beyond <= 0, name=f"{name}-{k}", mask=self._sizes >= k)
            floor = z.sel(rank=1, drop=True) * model.unit_min_mw - largest <= 0
            linopy.add_constraints(floor, name=f"{name}-floor", mask=self._sizes > 1)
        return 1 * largest
