"""What the dispatch sees of the tariff. These costs only steer it, as the bill is worked out afterwards."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from islandkit import Array, Asset, Island, Model
from islandkit_plugins.tariff.bill import Tariff
from islandkit_plugins.tariff.meter import feeders


def steer(model: Model, island: Island, grid: Asset, tariff: Tariff) -> None:
    """The grid's `marginal_cost` is the import price, so an export pays back what its own price is less."""
    most_mw, net_mw = np.maximum(-grid.series("p_min_pu"), 0) * grid["p_nom"], tariff.net_load_mw(island, grid)
    rebate = (grid.series("marginal_cost") - tariff.export_price) * island.step_h
    is_planned, is_netted = not model.is_stepwise, tariff.rates.net_metering and most_mw.any()
    # A controller cannot know what imports will be left to offset. So it counts on that only for spare wind and sun.
    netted_mw = most_mw if is_planned else np.clip(-net_mw, 0, most_mw)
    has_rising_tiers = is_planned and any(row.rises for row in tariff.rates.energy)
    if has_rising_tiers or (is_planned and is_netted) or (rebate * most_mw < 0).any():
        billed_mw = _meter_both_ways(model, grid, most_mw, rebate, netted_mw if is_netted else None)
        if is_planned and is_netted:
            by_row = billed_mw.groupby(model.by_step(tariff.energy_row).rename("row")).sum()
            model.linopy.add_constraints(by_row >= 0, name="tariff-net-metering")
        if has_rising_tiers:
            _charge_energy_tiers(model, grid, tariff, billed_mw, np.maximum(net_mw, 0))
    elif most_mw.any():
        export_mw = model.plain.add_variable("tariff-export", most_mw)
        unnetted_mw = export_mw + model.plain.generation_mw(grid.name) + netted_mw * is_netted
        model.plain.add_constraint("tariff-export", unnetted_mw, ">=")
        model.add_cost(export_mw * rebate, "steering")
    if is_planned:
        _charge_peaks(model, grid, tariff, net_mw)


def _meter_both_ways(model: Model, grid: Asset, most_mw: Array, rebate: Array, netted_mw: Array | None) -> Any:
    """Returns the imports less the exports that offset them, which earn the import price."""

    def variable(name: str, upper_mw: Array) -> Any:
        return model.linopy.add_variables(0, model.by_step(upper_mw), name=f"tariff-{name}")

    import_mw, export_mw = variable("import", grid.available_mw), variable("export", most_mw)
    model.linopy.add_constraints(import_mw - export_mw - model.generation_mw(grid.name) == 0, name="tariff-meter")
    model.add_cost(export_mw * model.by_step(rebate), "steering")
    if (rebate * most_mw < 0).any():
        model.never_both(import_mw, export_mw)
    if netted_mw is None:
        return 1 * import_mw
    offset_mw = variable("offset", netted_mw)
    model.linopy.add_constraints(offset_mw - export_mw <= 0, name="tariff-offset")
    model.add_cost(offset_mw * model.by_step(-np.maximum(rebate, 0)), "steering")
    return import_mw - offset_mw


def _charge_beyond(model: Model, name: str, by_month: Any, start: Array, price: Array) -> None:
    """A price for each month's amount above where a tier starts."""
    months = pd.RangeIndex(len(price), name="month")
    beyond = model.linopy.add_variables(0, coords=[months], name=name)
    model.linopy.add_constraints(by_month - beyond <= pd.Series(start, months).to_xarray(), name=name)
    model.add_cost(beyond * pd.Series(price, months), "steering")


def _charge_energy_tiers(model: Model, grid: Asset, tariff: Tariff, billed_mw: Any, expected_mw: Array) -> None:
    """Rows with rising tiers go back to their first price. They share a rise by their part of the expected imports."""
    first_price, rise_by_start = grid.series("marginal_cost").copy(), defaultdict[float, Any](float)
    weights = expected_mw + 1e-9
    for at, row in enumerate(tariff.rates.energy):
        is_in = tariff.energy_row == at
        for start_mwh, rise in row.rises.items():
            first_price[is_in] = row.tiers[0][1] + tariff.own_price[is_in]
            rise_by_start[start_mwh] += rise * tariff.by_month(weights * is_in) / tariff.by_month(weights)
    model.add_cost(billed_mw * model.by_step((first_price - grid.series("marginal_cost")) * tariff.step_h), "steering")
    billed_mwh = (billed_mw * tariff.step_h).groupby(model.by_step(tariff.month).astype(int).rename("month")).sum()
    for at, (start_mwh, rise) in enumerate(rise_by_start.items()):
        _charge_beyond(model, f"tariff-energy-tier-{at}", billed_mwh, start_mwh * tariff.charged_pu, rise)


def _charge_peaks(model: Model, grid: Asset, tariff: Tariff, expected_mw: Array) -> None:
    """A variable for each row and month. It spans windows, so the whole period's LP plans it."""
    months = pd.RangeIndex(len(tariff.months), name="month")
    for at, (row, is_in) in enumerate(zip(tariff.rates.demand, tariff.in_demand_row, strict=True)):
        due_pu = tariff.charged_pu * (tariff.by_month(is_in) > 0)
        price = row.saved_per_unit(tariff.peaks_mw(expected_mw * is_in) * (not row.rises)) * due_pu
        if not (price.any() or (row.rises and due_pu.any())):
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
        for tier, (start_mw, rise) in enumerate(row.rises.items()):
            _charge_beyond(model, f"{name}-tier-{tier}", billed_mw, np.full(len(months), start_mw), rise * due_pu)


def shaving_setpoints_mw(island: Island, grid: Asset, tariff: Tariff, threshold_mw: float) -> dict[str, Array]:
    """The stores give what the net load is above the threshold, and recharge with what it is below.

    While the grid is down, they follow the load.
    """
    above_mw = np.where(grid.available_mw > 0, tariff.net_load_mw(island, grid) - threshold_mw, np.nan)
    buses = feeders(island, grid)
    stores = [store for store in island.central_stores if store["p_nom"] and store["bus"] in buses]
    return {store.name: above_mw * store["p_nom"] / sum(each["p_nom"] for each in stores) for store in stores}
