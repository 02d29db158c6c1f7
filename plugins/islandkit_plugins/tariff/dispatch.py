"""What the dispatch sees of the tariff. These costs only steer it, as the bill is worked out afterwards."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from islandkit import Array, Asset, Island, Model
from islandkit_plugins.tariff.bill import Tariff


def net_load_mw(island: Island) -> Array:
    farms = (unit for unit in island.generators if island.kind(unit) in ("wind", "solar"))
    return np.asarray(island.load_mw - sum(unit.available_mw for unit in farms if island.is_electric(unit["bus"])))


def steer(model: Model, island: Island, grid: Asset, tariff: Tariff) -> None:
    """The grid's `marginal_cost` is the import price, so an export pays back what its own price is less."""
    most_mw = np.maximum(-grid.series("p_min_pu"), 0) * grid["p_nom"]
    rebate = (grid.series("marginal_cost") - tariff.export_price) * island.step_h
    is_netted = tariff.rates.net_metering and not model.is_stepwise
    if most_mw.any() and (is_netted or (rebate < 0).any()):
        _meter_both_ways(model, grid, tariff, most_mw, rebate, is_netted)
    elif most_mw.any():
        export_mw = model.plain.add_variable("tariff-export", most_mw)
        model.plain.add_constraint("tariff-export", export_mw + model.plain.generation_mw(grid.name), ">=")
        model.add_cost(export_mw * rebate, "steering")
    if not model.is_stepwise:
        _charge_peaks(model, island, grid, tariff)


def _meter_both_ways(model: Model, grid: Asset, tariff: Tariff, most_mw: Array, rebate: Array, is_netted: bool) -> None:
    def variable(name: str, upper_mw: Array) -> Any:
        return model.linopy.add_variables(0, model.by_step(upper_mw), name=f"tariff-{name}")

    import_mw, export_mw = variable("import", grid.available_mw), variable("export", most_mw)
    model.linopy.add_constraints(import_mw - export_mw - model.generation_mw(grid.name) == 0, name="tariff-meter")
    model.add_cost(export_mw * model.by_step(rebate), "steering")
    if (rebate < 0).any():
        model.never_both(import_mw, export_mw)
    if is_netted:  # an export earns the import price, as long as the same energy row has imports to offset
        offset_mw = variable("offset", most_mw)
        model.linopy.add_constraints(offset_mw - export_mw <= 0, name="tariff-offset")
        by_row = (offset_mw - import_mw).groupby(model.by_step(tariff.energy_row).rename("row")).sum()
        model.linopy.add_constraints(by_row <= 0, name="tariff-net-metering")
        model.add_cost(offset_mw * model.by_step(-np.maximum(rebate, 0)), "steering")


def _charge_peaks(model: Model, island: Island, grid: Asset, tariff: Tariff) -> None:
    """A variable for each row and month. It spans windows, so the whole period's LP plans it."""
    months = pd.RangeIndex(len(tariff.months), name="month")
    for at, (row, is_in) in enumerate(zip(tariff.rates.demand, tariff.in_demand_row, strict=True)):
        price = row.marginal_price(tariff.peaks_mw(net_load_mw(island) * is_in))
        price = price * tariff.charged_pu * (tariff.by_month(is_in) > 0)
        if not price.any():
            continue
        name = f"tariff-peak-{at}"
        billed_mw = peak_mw = model.linopy.add_variables(0, coords=[months], name=name)
        by_step_mw = peak_mw.isel(month=model.by_step(tariff.month).astype(int))
        model.linopy.add_constraints(
            model.generation_mw(grid.name) - by_step_mw <= 0, name=name, mask=model.by_step(is_in) > 0
        )
        if row.ratchet:
            billed_mw = model.linopy.add_variables(0, coords=[months], name=f"{name}-billed")
            shares = pd.DataFrame(tariff.looks_back(row), months, months.rename("earlier"))
            earlier_mw = (1 * peak_mw).rename(month="earlier") * shares
            model.linopy.add_constraints(billed_mw - earlier_mw >= 0, name=f"{name}-ratchet", mask=shares > 0)
        model.add_cost(billed_mw * pd.Series(price, months), "steering")


class PeakShaving:
    """The stores give what the net load is above the threshold, and recharge with what it is below."""

    def __init__(self, island: Island, grid: Asset, threshold_mw: float) -> None:
        self._above_mw, self._is_down = net_load_mw(island) - threshold_mw, grid.available_mw == 0
        ratings_mw = {store.name: store["p_nom"] for store in island.central_stores if store["p_nom"]}
        self._shares = {name: own_mw / sum(ratings_mw.values()) for name, own_mw in ratings_mw.items()}

    def setpoints_mw(self, step: int, stored_mwh: Mapping[str, float]) -> Mapping[str, float]:
        return {} if self._is_down[step] else {name: self._above_mw[step] * own for name, own in self._shares.items()}
