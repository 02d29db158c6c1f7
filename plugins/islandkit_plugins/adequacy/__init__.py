"""Sequential Monte Carlo adequacy, and the capacity value of storage (Dratsas 16-19; Psarros 5.4)."""

from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from islandkit import Array, InputError, Island, Options, Output, Plugin, Results, Section, hookimpl
from islandkit_plugins.adequacy.convolution import exact_risk
from islandkit_plugins.adequacy.credit import cable_capacity, firm_capacity_mw, load_carrying_mw
from islandkit_plugins.adequacy.grid import Grid, make_grid
from islandkit_plugins.adequacy.layout import Layout, lay_out
from islandkit_plugins.adequacy.levelling import load_levelling
from islandkit_plugins.adequacy.plant import check_outage_data
from islandkit_plugins.adequacy.refusals import beyond_the_method, energy_that_may_run_out
from islandkit_plugins.adequacy.sampling import ENERGY, HOURS, Totals, at_bus, rating_mw, sample, start_cyclic_stores
from islandkit_plugins.adequacy.section import section
from islandkit_plugins.adequacy.system import make_system

_LEAST_WITH_LOSS = 100  # with fewer, the standard error is itself too rough to stop on
_MOST_CABLES_VALUED = 6
_RESULTS = (
    "lole_h", "lole_se_h", "eens_mwh", "eens_se_mwh", "eens_share", "lolf", "lolf_se", "samples", "without_storage",
    "storage_efc_mw", "storage_efc_se_mw", "storage_efc_share", "storage_elcc_mw", "storage_elcc_se_mw",
    "load_levelling_credit_mw", "by_bus", "cables",
)  # fmt: skip
_OF_ECONOMIC_DISPATCH = (
    "*cost*", "fuel_*", "efficiency", "min_*_time", "*_time_before", "cold_start_h", "ramp_limit_*", "p_init",
    "must_take", "Generator.p_min_pu", "e_sum_m??", "soc_end_pu", "Link.bus?", "Link.efficiency?",
    "Line.[xrbg]", "Transformer.[xrbg]", "v_ang_*", "*phase_shift*",
)  # fmt: skip


class AdequacyOptions(Options):
    method: Literal["monte_carlo", "convolution", "load_levelling"] = Field(
        default="monte_carlo",
        description="`convolution` is exact, but takes no storage. `load_levelling` gives that credit alone.",
    )
    samples: int | None = Field(default=None, ge=2, le=10**9, description="Run exactly this many passes.")
    relative_error: float = Field(
        default=0.01, gt=0, le=1, description="Else stop when the standard error of EENS is this share of it,"
    )
    max_samples: int = Field(default=1_000_000, ge=2, le=10**9, description="or after this many passes.")
    seed: int = Field(default=1, ge=0, lt=2**63, description="The same seed gives the same outages.")
    elcc: bool = Field(default=True, description="Also find the stores' ELCC, which takes a few more rounds.")
    cable_efc: bool = Field(default=True, description="Also find each cable's firm capacity, if there are at most six.")


@hookimpl
def declare() -> Plugin:
    description = "Loss of load under outages, and the capacity value of storage."
    return Plugin("adequacy", description, AdequacyOptions, leaves_out=_OF_ECONOMIC_DISPATCH, results=_RESULTS)


@hookimpl
def prepare(island: Island, options: AdequacyOptions) -> None:
    check_outage_data(island, needs_mttr=options.method == "monte_carlo")
    if not island.assets("Load"):
        raise InputError("the network has no load. Add one.")
    layout = lay_out(island)
    problems = list(beyond_the_method(island, layout, options.method))
    problems += energy_that_may_run_out(island, layout) if options.method != "load_levelling" else []
    if problems:
        raise InputError(*problems)


@hookimpl
def analyse(island: Island, options: AdequacyOptions) -> Output:
    layout = lay_out(island)
    is_one_bus = sum(bus in layout.demand_mw for area in island.areas for bus in area) == 1
    levelling = load_levelling(island, layout.total_mw) if is_one_bus else {}
    if options.method == "load_levelling":
        return Output({"load_levelling_credit_mw": 0.0} | levelling)
    if options.method == "convolution":
        system = make_system(island, layout)
        by_step = np.array(exact_risk(-system.need_mw, system.capacity_mw, system.outage_rate)) * island.step_h
        summary: dict[str, Any] = {"lole_h": by_step[0].sum(), "eens_mwh": by_step[1].sum()}
    else:
        summary, by_step = _monte_carlo(island, layout, options)
    load_mwh = layout.total_mw.sum() * island.step_h
    summary["eens_share"] = summary["eens_mwh"] / load_mwh if load_mwh else None
    risk = pd.DataFrame({"lole_h": by_step[0], "eens_mwh": by_step[1]}, island.snapshots)
    by_month_and_hour = risk.groupby([risk.index.month.rename("month"), risk.index.hour.rename("hour")]).sum()
    return Output(
        summary | levelling, {"risk_by_step": risk, "risk_by_month_and_hour": by_month_and_hour.reset_index()}
    )


def _monte_carlo(island: Island, layout: Layout, options: AdequacyOptions) -> tuple[dict[str, Any], Array]:
    system = make_grid(island, layout) if len(layout.demand_mw) > 1 else make_system(island, layout)
    start_cyclic_stores(system, options.seed, [at for at, store in enumerate(layout.stores) if store.is_cyclic])
    has_stores, can_fail = not all(store.is_tank for store in layout.stores), len(system.key) > 0
    variants = [(True, 0.0), (False, 0.0)] if has_stores else [(False, 0.0)]
    unit_weights = np.eye(len(variants)).tolist()

    least_samples = _passes_to_see_every_cable_fail(island, layout)

    def is_precise(totals: Totals) -> bool:
        error_mwh = totals.error(unit_weights[0], ENERGY)
        return (
            totals.samples >= least_samples
            and totals.with_loss >= _LEAST_WITH_LOSS
            and error_mwh <= options.relative_error * totals.mean[0, ENERGY]
        )

    if options.samples or not can_fail:
        totals = sample(system, options.seed, variants, options.samples or 1)
    else:
        totals = sample(system, options.seed, variants, options.max_samples, is_precise)
    if not can_fail:
        island.warn("No unit has a forced_outage_rate, so adequacy's loss of load takes it that nothing ever fails.")
    elif totals.with_loss < _LEAST_WITH_LOSS:
        island.warn(
            f"Only {totals.with_loss} of adequacy's {totals.samples:,} samples lose load, so its figures and "
            "their errors are rough."
        )
    elif totals.samples < least_samples:
        island.warn(
            f"A cable fails too seldom for adequacy's {totals.samples:,} samples, so its errors may be far too small. "
            f"It takes about {least_samples:,.0f}."
        )
    elif not options.samples and not is_precise(totals):
        island.warn(
            f"Adequacy stopped after {totals.samples:,} samples, short of the precision that was asked for.",
            fix="Raise `max_samples`.",
        )

    def measures(variant: int) -> dict[str, float]:
        found = {}
        for measure, (name, unit) in enumerate((("lole", "_h"), ("eens", "_mwh"), ("lolf", ""))):
            found[name + unit] = totals.mean[variant, measure]
            found[f"{name}_se{unit}"] = totals.error(unit_weights[variant], measure)
        return found

    summary: dict[str, Any] = {**measures(0), "samples": totals.samples}
    if isinstance(system, Grid):
        summary |= _by_bus_and_cable(island, layout, system, totals, options)
    if has_stores:
        # Where no load is lost even without the stores, any firm capacity does as well as they do.
        is_defined = totals.mean[1, ENERGY] > 0
        efc_mw, efc_se_mw = firm_capacity_mw(system, options.seed, totals) if is_defined else (None, None)
        summary |= {"without_storage": measures(1), "storage_efc_mw": efc_mw, "storage_efc_se_mw": efc_se_mw}
        summary["storage_efc_share"] = efc_mw / rating_mw(system) if efc_mw is not None and rating_mw(system) else None
        if options.elcc:
            elcc = (None, None) if efc_mw is None else load_carrying_mw(system, options.seed, totals, efc_mw)
            summary["storage_elcc_mw"], summary["storage_elcc_se_mw"] = elcc
    return summary, totals.by_step / totals.samples


def _passes_to_see_every_cable_fail(island: Island, layout: Layout) -> float:
    """One rare repair of months may hold most of the EENS. Until many are drawn, the spread tells nothing of it."""
    least = 0.0
    for way in (way.asset for way in layout.ways if way.asset and 0 < way.asset["forced_outage_rate"] < 1):
        rate = way["forced_outage_rate"]
        failures = (island.steps - 1) * island.step_h * rate / (way["mttr_h"] * (1 - rate))
        least = max(least, _LEAST_WITH_LOSS / (1 - (1 - rate) * np.exp(-failures)))
    return least


def _by_bus_and_cable(
    island: Island, layout: Layout, grid: Grid, totals: Totals, options: AdequacyOptions
) -> dict[str, Any]:
    buses, first = list(layout.demand_mw), np.eye(len(totals.mean))[0].tolist()
    by_bus: dict[str, dict[str, float]] = {bus: {} for bus in buses}
    for at, bus in enumerate(buses):
        for measure, name, unit in ((HOURS, "lole", "h"), (ENERGY, "eens", "mwh")):
            by_bus[bus][f"{name}_{unit}"] = totals.mean[0, at_bus(at, measure)]
            by_bus[bus][f"{name}_se_{unit}"] = totals.error(first, at_bus(at, measure))
    cables, named = {}, [(cable.component, cable.name) for cable in island.cables if cable.component != "Transformer"]
    for at, way in enumerate(layout.ways if options.cable_efc and len(named) <= _MOST_CABLES_VALUED else ()):
        if way.asset and (way.asset.component, way.asset.name) in named:
            found = cable_capacity(grid, at, options.seed, totals)
            own = (buses[found[0]], *found[1:]) if found else (None, None, None)
            cables[way.asset.name] = dict(zip(("bus", "efc_mw", "efc_se_mw"), own, strict=True))
    return {"by_bus": by_bus, "cables": cables}


@hookimpl
def report(results: Results) -> Section | None:
    return section(results)
