"""What the whole system costs over its life: in constant money, at a real discount rate, and without tax."""

from collections.abc import Generator
from dataclasses import replace
from math import inf
from typing import Any

from islandkit import Findings, Island, Output, Plugin, Results, Section, hookimpl, number
from islandkit.planning.ledger import Ledger
from islandkit.planning.lifecycle.ageing import age
from islandkit.planning.lifecycle.assets import all_assets, is_extendable, owned, start_year, whole
from islandkit.planning.lifecycle.checks import check_prices, warn_of_tiny_prices
from islandkit.planning.lifecycle.costs import cost_per_period, ledger_of, timeline, totals
from islandkit.planning.lifecycle.figures import TOTALS, as_results, periods_per_year, warn_of_a_short_period
from islandkit.planning.lifecycle.options import OWNED_SIZE, RATINGS, LifecycleOptions, attributes
from islandkit.planning.lifecycle.saving import against, saving_table, shed_load_evened_out
from islandkit.planning.lifecycle.section import section
from islandkit.planning.lifecycle.wear import price_wear, warn_of_needless_wear_costs
from islandkit.planning.lifecycle.years import Years

_RESULTS = (
    "npc", "lcoe_per_mwh", "investment", "npc_by_asset", "npc_by_kind", "lcoe_by_asset", "lcoe_by_kind", "years",
    "discount_rate", "yearly_fuel_l", "yearly_co2_t", "unserved_mwh", "reserve_shortfall_mwh", "saving",
    "payback_years", "irr", "yearly_fuel_saved_l", "yearly_co2_saved_t", "baseline", "npc_with_unserved",
    "start_year", "load_growth", "has_uptake", "cost_growth", "timeline", "by_year",
)  # fmt: skip


@hookimpl
def declare() -> Plugin:
    return Plugin(
        "lifecycle",
        "Net present cost and cost per MWh of the whole system, over its life.",
        LifecycleOptions,
        attributes(),
        needs=["schedule"],
        after=["btm_storage", "reserves", "resilience", "baseline.lifecycle"],
        results=_RESULTS,
    )


@hookimpl
def prepare(island: Island, options: LifecycleOptions) -> None:
    if options.start_year:
        island.project_years = range(options.start_year, options.start_year + options.years)
    check_prices(island, options)
    _price_the_extendable(island, options)
    if options.weigh_wear:
        price_wear(island, options)
    age(island, options)


def _price_the_extendable(island: Island, options: LifecycleOptions) -> None:
    """The schedule chooses a size at the very prices that lifecycle then charges for it."""
    for asset in filter(is_extendable, all_assets(island)):
        rating = RATINGS[asset.component]
        if asset["existing"]:
            asset.set(OWNED_SIZE, asset[rating])
            asset.set(f"{rating}_min", min(max(asset[f"{rating}_min"], asset[rating]), asset[f"{rating}_max"]))
        new = replace(whole(island, asset, asset.name, options), size=1.0, is_bought=True, life_cycles=inf)
        if new.price or (new.fixed_om_per_year and not asset["capital_cost"]):
            new = replace(new, used_pu=new.used_pu * (not asset["existing"]))
            asset.set("period_cost", cost_per_period(new, periods_per_year(island), options))


@hookimpl
def explore(
    island: Island, findings: Findings, options: LifecycleOptions
) -> Generator[list[dict[str, Any]], list[Findings], Output]:
    assets = owned(island, options)
    warn_of_a_short_period(island, findings)
    warn_of_tiny_prices(island, assets, findings["schedule"].summary["average_cost_per_mwh"])
    by_year = yield from Years(island, findings, assets, options).operation()
    ledger, rate = ledger_of(island, assets, by_year, options), options.discount_rate
    warn_of_needless_wear_costs(island, assets, by_year)
    summary, first_year = totals(ledger, by_year, options), start_year(island, options)
    summary |= {"start_year": first_year, "timeline": timeline(assets, first_year)}
    summary["by_year"] = as_results(by_year, periods_per_year(island))
    tables = {"cash_flow": ledger.cash_flow(options.years, rate), "payments": ledger.table(rate)}
    tables["operation"] = by_year[[*TOTALS, "exported_mwh"]]
    if len(short := by_year.index[by_year["unserved_mwh"] > 1e-6]) and short[0] > 1:
        island.warn(
            f"In later years load is shed: {number(summary['unserved_mwh'], 'MWh')} over the project's life, from "
            f"about year {short[0]}{f' ({first_year + short[0] - 1})' * bool(options.start_year)}. "
            "The island is short of plant then. The net present cost holds no price for that."
        )
    if baseline := findings.get("baseline.lifecycle"):
        if (baseline.summary["years"], baseline.summary["discount_rate"]) == (options.years, options.discount_rate):
            for_shedding = shed_load_evened_out(by_year, baseline.tables["operation"], options)
            other = Ledger.of_table(baseline.tables["payments"])
            summary |= against(summary, baseline.summary, other - ledger - for_shedding, for_shedding)
            tables["saving"] = saving_table(ledger, other, for_shedding, options.years)
            tables |= {f"baseline_{name}": baseline.tables[name] for name in ("payments", "operation")}
        else:
            island.warn(
                "Lifecycle makes no comparison with the baseline, which has other years or another discount_rate."
            )
    return Output(summary, tables)


@hookimpl
def report(results: Results) -> Section | None:
    return section(results)
