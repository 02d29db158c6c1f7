"""Whether it pays: LCOE, NPV, IRR, payback and system cost."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from islandkit import (
    Array,
    Findings,
    InputError,
    Island,
    Output,
    Plugin,
    Results,
    Section,
    discounted,
    hookimpl,
    payback_years,
    rates_of_return,
)
from islandkit.planning.finance.cash_flow import Replacement, Terms, cash_flows, first_year, lcoe_per_mwh, nominal
from islandkit.planning.finance.lender import lenders_figures, on_lifecycle_terms, p90_drop, served_mwh, with_lifecycle
from islandkit.planning.finance.options import FinanceOptions, Outlay, Project
from islandkit.planning.finance.section import section
from islandkit.planning.finance.seller import bid, connection_count, unrecovered, with_connections
from islandkit.planning.finance.system_cost import system_cost

_PRICED = ("Generator", "StorageUnit", "Store", "Link")


@hookimpl
def declare() -> Plugin:
    return Plugin(
        "finance",
        "Cash flows, LCOE, NPV, IRR, payback and system cost.",
        FinanceOptions,
        needs=FinanceOptions.needs,
        after=["risk", "baseline.risk", "hps", "baseline.hps"],
    )


@hookimpl
def prepare(island: Island, options: FinanceOptions) -> None:
    for project in options.projects.values():
        _terms(island, project, 0.0)
        connection_count(island, project)
        named = project.energy_mwh, project.less_energy_mwh
        if named == ("btm_storage.injected_mwh", "baseline.wind_limits.injected_mwh") and _has_other_farms(island):
            raise InputError(
                "less_energy_mwh takes off the wind of farms that have no battery. Remove it, and write "
                "`energy_mwh: btm_storage.extra_wind_mwh`."
            )
    if options.system_cost and any(store["behind"] for store in island.assets("StorageUnit")):
        raise InputError(
            "system_cost is the operator's, who does not see a battery behind a meter. Remove one of them."
        )


def _has_other_farms(island: Island) -> bool:
    """Whether a wind farm has no battery behind its meter."""
    return bool({farm.name for farm in island.wind_farms} - {store["behind"] for store in island.assets("StorageUnit")})


def _price(island: Island, key: str, price: Outlay) -> float:
    if not (price.per_kw or price.per_kwh):
        return price.amount
    component, _, name = key.partition(".")
    if component not in _PRICED:
        raise InputError(
            f"investments: '{key}' has a price per kW or kWh, so it must name an asset, like Generator.wind."
        )
    asset = island.asset(component, name)
    if (price.per_kwh and component not in ("StorageUnit", "Store")) or (price.per_kw and component == "Store"):
        raise InputError(
            f"investments: a {component} has no {'kW' if component == 'Store' else 'kWh'}. Remove that price "
            f"from '{key}'."
        )
    rating_mw = 0.0 if component == "Store" else asset["p_nom"]
    capacity_mwh = asset["e_nom"] if component == "Store" else rating_mw * asset["max_hours"] if price.per_kwh else 0.0
    return float(price.amount + 1000 * (price.per_kw * rating_mw + price.per_kwh * capacity_mwh))


def _terms(island: Island, project: Project, other_cost: float) -> Terms:
    replacements = [
        Replacement(year, _price(island, key, item.replacements[year]), since)
        for key, item in project.investments.items()
        for since, year in pairwise([0, *sorted(item.replacements)])
    ]
    return Terms(
        sum(_price(island, key, item) for key, item in project.investments.items()),
        project.years,
        project.depreciation_years or project.years,
        project.tax_rate,
        other_cost,
        replacements,
        project.replacement_tax,
        project.grant_share,
        project.inflation,
        om_share=project.om_share,
    )


def _per_year(island: Island) -> float:
    """What turns the period's totals into a year's."""
    days = island.steps * island.step_h / 24
    if days < 364:
        island.warn(f"Finance scales the results of {days:g} days up to a year. Seasons may make that misleading.")
    return 1.0 if 364 <= days <= 366 else 365 / days


@hookimpl
def analyse(island: Island, findings: Findings, options: FinanceOptions) -> Output:
    def figure(given: float | str, is_total: bool = True) -> float:
        if not isinstance(given, str):
            return given
        value = findings.value(given)
        if not isinstance(value, int | float):
            raise InputError(f"the result '{given}' is no number in this scenario. Name another, or give a number.")
        if given.endswith("schedule.cost") and findings.value(f"{given}_with_unserved") > value + 1e-6:
            island.warn(
                f"Finance uses {given}, which rewards shedding load.", fix=f"Name {given}_with_unserved instead."
            )
        return value * _per_year(island) if is_total else value

    summary: dict[str, Any] = {}
    tables = {}
    for name, project in options.projects.items():
        project = on_lifecycle_terms(project, findings) if project.from_lifecycle else project
        tariff = summary[project.tariff]["lcoe_per_mwh"] if isinstance(project.tariff, str) else project.tariff
        if tariff is None:
            raise InputError(f"'{project.tariff}' sells no energy, so it has no LCOE to be the tariff of '{name}'.")
        energy_mwh = np.full(project.years + 1, figure(project.energy_mwh) - figure(project.less_energy_mwh))
        energy_mwh = served_mwh(findings) if project.is_a_seller else energy_mwh
        capacity_mw = figure(project.capacity_mw, is_total=False)
        terms = _terms(island, project, figure(project.other_cost))
        terms, saved = (
            with_lifecycle(terms, findings, project.is_a_seller)
            if project.from_lifecycle
            else (terms, np.zeros(project.years + 1))
        )
        count = connection_count(island, project)
        terms, paid_mwh = with_connections(terms, project, count), energy_mwh * project.collected_share
        sales = paid_mwh * tariff + figure(project.other_revenue) + saved
        capacity_value = 1000 * capacity_mw * project.capacity_price_per_kw
        tables[f"{name}_cash_flow"] = table = cash_flows(terms, sales + capacity_value)
        summary[name] = {
            "investment": terms.invested.sum(),
            "yearly_energy_mwh": energy_mwh[1],
            "lcoe_per_mwh": lcoe_per_mwh(terms, energy_mwh, project.discount_rate),
            "tariff_per_mwh": tariff,
            "discount_rate": project.discount_rate,
            "yearly_sales": paid_mwh[1] * tariff,
            "yearly_revenue": sales[first_year(table)] + capacity_value,
            "yearly_capacity_value": capacity_value,
            **_returns(table, rate := nominal(project.discount_rate, project.inflation)),
        }
        if project.connections:
            summary[name]["connections"] = count
            sold = pd.DataFrame({"energy_mwh": energy_mwh, "sales": paid_mwh * tariff})
            tables[f"{name}_sales"] = sold.rename_axis("year").iloc[1:]
        if project.target_equity_irr is not None:
            other_revenue = sales + capacity_value - paid_mwh * tariff
            figures, tables[f"{name}_bid"] = bid(project, terms, count, tariff, paid_mwh, other_revenue)
            summary[name] |= figures
        if years := project.grid_arrives_after_years:
            summary[name]["unrecovered"] = unrecovered(
                table["cash_flow"].to_numpy() - table.get("salvage", 0 * table["tax"]).to_numpy(), rate, years
            )
        if project.capacity_price_per_kw:
            summary[name]["without_capacity_value"] = _returns(cash_flows(terms, sales), rate)
        if project.debt:
            tables[f"{name}_cash_flow"], figures = lenders_figures(project, terms, sales + capacity_value)
            summary[name] |= figures
            if terms.later_investments and len(findings.get("risk", Output({})).summary.get("by_year", {})) > 1:
                island.warn("Finance gives no cover in the P90 year, as risk's weather years are of year 1's plant.")
            elif (
                drop := p90_drop(island, findings, partial(_margin, project, tariff * project.collected_share))
            ) is not None:
                by_year = drop * _per_year(island) * _weather_share(project, findings, saved)
                poor = lenders_figures(project, terms, sales + capacity_value - by_year)[1]
                summary[name]["p90_dscr"] = poor["lowest_dscr"]
    if wanted := options.system_cost:
        summary["system_cost"] = system_cost(
            island, findings, wanted, options.projects[wanted.project], summary[wanted.project], _per_year(island)
        )
    return Output(summary, tables)


def _weather_share(project: Project, findings: Findings, saved: Array) -> Array | float:
    """By year: how much the weather moves the margin, over what it does in year 1."""
    if not project.from_lifecycle:
        return 1.0
    if project.is_a_seller:  # a poor year loses the same energy, whatever the load has grown to
        return np.asarray((1 + findings.value("lifecycle.cost_growth")) ** np.arange(-1.0, project.years))
    return np.asarray(saved / saved[1]) if saved[1] else 1.0


def _margin(project: Project, tariff: float, result: Callable[[str], Any]) -> float:
    """The part of the period's revenue less cost that results give."""
    signed = [
        (project.energy_mwh, tariff),
        (project.less_energy_mwh, -tariff),
        (project.other_revenue, 1),
        (project.other_cost, -1),
    ]
    if project.is_a_seller:
        signed[0] = "schedule.served_mwh", tariff
    elif project.from_lifecycle:
        signed.append(("baseline.schedule.cost", 1))
    signed += [("schedule.cost", -1)] * project.from_lifecycle
    return float(sum(rate * result(given) for given, rate in signed if isinstance(given, str)))


def _returns(table: pd.DataFrame, rate: float) -> dict[str, Any]:
    flows = table["cash_flow"].to_numpy()
    rates, since_bought = rates_of_return(flows), np.trim_zeros(flows, "f") if flows.any() else flows
    several = f"several rates make the NPV 0: {', '.join(f'{each:.2%}' for each in rates)}"
    return {
        "npv": discounted(flows, rate).sum(),
        "irr": rates[0] if len(rates) == 1 else None,
        "irr_note": "" if len(rates) == 1 else f"no IRR exists: {several if rates else 'no rate makes the NPV 0'}",
        "payback_years": payback_years(since_bought),
        "discounted_payback_years": payback_years(discounted(since_bought, rate)),
    }


@hookimpl
def report(results: Results) -> Section | None:
    return section(results)
