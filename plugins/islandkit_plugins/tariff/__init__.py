"""A grid connection: its tariff in the dispatch, its bill, and its outages."""

from dataclasses import replace

import numpy as np

from islandkit import (
    Array,
    Asset,
    Findings,
    InputError,
    Island,
    Model,
    Output,
    Plugin,
    Results,
    Schedule,
    Section,
    hookimpl,
)
from islandkit_plugins.tariff.bill import CHARGES, Tariff
from islandkit_plugins.tariff.dispatch import shaving_setpoints_mw, steer
from islandkit_plugins.tariff.meter import drawn_mw
from islandkit_plugins.tariff.options import Calendar, TariffOptions
from islandkit_plugins.tariff.rates import Rates
from islandkit_plugins.tariff.section import section
from islandkit_plugins.tariff.supply import is_down
from islandkit_plugins.tariff.urdb import read_record

_TOTALS = (*CHARGES, "bill", "imported_mwh", "exported_mwh")


@hookimpl
def declare() -> Plugin:
    return Plugin(
        "tariff",
        "A grid connection's bill: time of use, demand charges, exports and outages.",
        TariffOptions,
        needs=["schedule"],
        after=["lifecycle", "risk"],  # which say whether the grid has arrived, and scale its own price
        results=(*_TOTALS, "bill_without", "peak_mw", "outage_h", "is_connected", "name"),
    )


def _grid(island: Island, options: TariffOptions) -> Asset:
    if options.generator:
        return island.asset("Generator", options.generator)
    if len(found := island.grid_connections) != 1:
        fix = "Name one with `generator`." if found else "Give the connection that carrier."
        raise InputError(f"the tariff needs one Generator with the carrier `grid`, and finds {len(found)}. {fix}")
    return found[0]


@hookimpl
def prepare(island: Island, options: TariffOptions) -> None:
    grid, rates = _grid(island, options), Rates.of(options, read_record(options.urdb) if options.urdb else None)
    for name in (name for name in ("committable", "p_nom_extendable") if grid[name]):
        raise InputError(grid.fault(name, "does not go with a tariff. Remove it. `sizing` can vary the connection."))
    if not np.isfinite(grid["p_nom"]):
        raise InputError(grid.fault("p_nom", "is infinite. Give the connection's limit."))
    times = [each for row in (*rates.energy, *rates.export, *rates.demand) for each in row.when] + [*options.outages]
    if island.is_utc and not options.timezone and any(each.hours or each.days for each in times):
        raise InputError("the study runs in UTC, and the tariff goes by the local clock. Give its `timezone`.")
    clock = island.clock(options.timezone if island.is_utc else None)
    calendar = Calendar(clock)
    if inside := {
        hour for each in times for hour in each.hours or () if (hour - calendar.hour[0]) % island.step_h > 1e-6
    }:
        island.warn(f"The tariff changes at hour {min(inside):g}, inside a step. A step is billed as it begins.")
    if not grid["p_nom"]:  # it has not arrived yet
        rates = replace(rates, fixed_per_month=0, fixed_per_day=0, minimum_per_month=0)
    tariff = Tariff.of(rates, clock, island.step_h, grid.series("marginal_cost"), options.pro_rata)
    if (is_unpriced := (tariff.energy_row < 0) & (rates.energy != () or not tariff.own_price.any())).any():
        raise InputError(
            f"no row of the tariff's `energy` matches {clock[is_unpriced][0]:%A %Y-%m-%d %H:%M}. "
            "End them with a row that has only a price."
        )
    is_up = grid.series("p_max_pu") > 0
    for outage in options.outages:
        is_up &= ~outage.matches(calendar)
    if options.random_outages and not island.is_forecast:
        is_up &= ~is_down(options.random_outages, island.steps, island.step_h)
    for name in () if is_up.all() else ("p_max_pu", "p_min_pu"):
        grid.set(name, grid.series(name) * is_up)
    grid.set("marginal_cost", tariff.import_price(np.maximum(tariff.net_load_mw(island, grid), 0)))
    island.attach("tariff", tariff)


@hookimpl
def constrain(model: Model, island: Island, options: TariffOptions) -> None:
    if options.random_outages and not model.is_stepwise:
        raise InputError(
            "optimal dispatch would see the tariff's random_outages coming. Set schedule.control: tariff, which "
            "charges the stores from the grid below shave_to_mw, or load_following, which does not. Or add "
            "schedule.stages, whose plans do not know of the outages."
        )
    if options.shave_to_mw is not None and model.control != "tariff":
        island.warn("The tariff's shave_to_mw has no effect.", fix="Set schedule.control: tariff.")
    if model.is_stepwise and model.control == "optimal" and island.attached("tariff").rates.demand:
        island.warn("With stages the demand charges are billed, but the plans do not shave peaks for them.")
    steer(model, island, _grid(island, options), island.attached("tariff"))


@hookimpl
def controller(island: Island, options: TariffOptions) -> dict[str, Array]:
    if options.shave_to_mw is None:
        raise InputError("schedule.control is tariff, which needs the tariff's shave_to_mw. Give that import.")
    return shaving_setpoints_mw(island, _grid(island, options), island.attached("tariff"), options.shave_to_mw)


@hookimpl
def billed_costs(schedule: Schedule, island: Island, options: TariffOptions) -> dict[str, Array]:
    """Each step pays for its own energy, and an equal part of the rest of its month's bill."""
    tariff, grid = island.attached("tariff"), _grid(island, options)
    net_mw = schedule["generation_mw"][grid.name].to_numpy()
    own = net_mw * np.where(net_mw > 0, grid.series("marginal_cost"), tariff.export_price) * island.step_h
    rest = (tariff.bill(net_mw)["bill"].to_numpy() - tariff.by_month(own)) / np.bincount(tariff.month)
    return {grid.name: own + rest[tariff.month]}


@hookimpl
def analyse(island: Island, schedule: Schedule, findings: Findings, options: TariffOptions) -> Output:
    tariff, grid = island.attached("tariff"), _grid(island, options)
    rates, is_up = tariff.rates, grid.available_mw > 0
    is_monthly = rates.demand or rates.fixed_per_month or rates.minimum_per_month
    if is_monthly and (is_part := tariff.charged_pu > tariff.covered_pu).any():
        text = f"The period covers only part of {tariff.months[is_part][0]}, which pays a whole month's charges."
        if "lifecycle" in findings:
            raise InputError(f"{text} Scaled to a year, that is too much. Set the tariff's `pro_rata: true`.")
        island.warn(text, fix="Set `pro_rata: true` to charge only that part.", minor=True)
    bill = tariff.bill(schedule["generation_mw"][grid.name].to_numpy())
    without = tariff.bill(drawn_mw(island, grid) * is_up)
    summary = bill[list(_TOTALS)].sum().to_dict() | {
        "bill_without": without["bill"].sum(),
        "peak_mw": bill["peak_mw"].max(),
        "outage_h": (~is_up).sum() * island.step_h,
        "is_connected": bool(grid["p_nom"]),
        "name": rates.name,
    }
    return Output(summary, {"by_month": bill, "by_month_without": without})


@hookimpl
def report(results: Results) -> Section | None:
    return section(results) if "tariff" in results.summary else None
