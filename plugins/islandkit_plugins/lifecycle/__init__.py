"""What the whole system costs over its life: in constant money, at a real discount rate, and without tax."""

from collections.abc import Generator
from typing import Any

from islandkit import Findings, Island, Output, Plugin, Results, Section, hookimpl
from islandkit_plugins.lifecycle.assets import check_prices, owned
from islandkit_plugins.lifecycle.costs import against, cash_flow, payments, totals
from islandkit_plugins.lifecycle.options import LifecycleOptions, attributes
from islandkit_plugins.lifecycle.section import section
from islandkit_plugins.lifecycle.years import TOTALS, age, operation_by_year

_RESULTS = (
    "npc", "lcoe_per_mwh", "investment", "npc_by_asset", "npc_by_kind", "lcoe_by_asset", "lcoe_by_kind", "years",
    "discount_rate", "yearly_fuel_l", "yearly_co2_t", "unserved_mwh", "reserve_shortfall_mwh", "saving",
    "payback_years", "irr", "yearly_fuel_saved_l", "yearly_co2_saved_t", "baseline", "npc_with_unserved",
)  # fmt: skip


@hookimpl
def declare() -> Plugin:
    return Plugin(
        "lifecycle",
        "Net present cost and cost per MWh of the whole system, over its life.",
        LifecycleOptions,
        attributes(),
        needs=["schedule"],
        after=["btm_storage", "reserves", "baseline.lifecycle"],
        results=_RESULTS,
    )


@hookimpl
def prepare(island: Island) -> None:
    check_prices(island)
    age(island)


@hookimpl
def explore(
    island: Island, findings: Findings, options: LifecycleOptions
) -> Generator[list[dict[str, Any]], list[Findings], Output]:
    assets = owned(island)
    by_year = yield from operation_by_year(island, findings, assets, options)
    paid = payments(assets, by_year, options)
    summary = totals(paid, by_year, options)
    if len(short := by_year.index[by_year["unserved_mwh"] > 1e-6]) and short[0] > 1:
        island.warn(
            f"In later years load is shed: {summary['unserved_mwh']:.4g} MWh over the project's life, from about "
            f"year {short[0]}. The net present cost holds no price for it."
        )
    if baseline := findings.get("baseline.lifecycle"):
        if (baseline.summary["years"], baseline.summary["discount_rate"]) == (options.years, options.discount_rate):
            summary |= against(summary, paid, baseline.summary, baseline.tables["payments"])
        else:
            island.warn(
                "Lifecycle makes no comparison with the baseline, which has other years or another discount_rate."
            )
    tables = {"cash_flow": cash_flow(paid, options.years), "payments": paid, "operation": by_year[list(TOTALS)]}
    return Output(summary, tables)


@hookimpl
def report(results: Results) -> Section | None:
    return section(results)
