"""A project whose money comes from `lifecycle`, and what a lender asks of any."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from islandkit import Array, Findings, InputError, Island, p90_distance, rates_of_return
from islandkit.planning.finance.cash_flow import Replacement, Terms, cash_flows, with_a_loan
from islandkit.planning.finance.options import Project


def on_lifecycle_terms(project: Project, findings: Findings) -> Project:
    life = findings["lifecycle"].summary
    if "years" in project.model_fields_set and project.years != life["years"]:
        raise InputError(f"years is {project.years}, but from_lifecycle takes lifecycle's {life['years']}. Remove it.")
    if fault := project.beyond(life["years"]):
        raise InputError(fault)
    rate = project.discount_rate if "discount_rate" in project.model_fields_set else life["discount_rate"]
    return project.model_copy(update={"years": life["years"], "discount_rate": rate})


def _replacements(payments: pd.DataFrame, sign: int) -> list[Replacement]:
    """From lifecycle's payments. Each counts in the year that it falls in."""
    bought = payments[payments["kind"].isin(["capital", "replacement"])]
    bought = bought.assign(year=np.ceil(bought["years"] - 1e-9).astype(int))
    again = bought.assign(since=bought.groupby("asset")["year"].shift(fill_value=0)).query("kind == 'replacement'")
    return [Replacement(*each) for each in zip(again["year"], sign * again["amount"], again["since"], strict=True)]


def with_lifecycle(terms: Terms, findings: Findings, is_a_seller: bool) -> tuple[Terms, Array]:
    """The terms with what lifecycle counts, and by year the running costs that the project saves.

    A seller pays all of that, and saves nothing. Any other project pays and saves the difference from the baseline.
    """
    life, nothing = findings["lifecycle"], np.zeros(terms.years + 1)
    replacements = _replacements(life.tables["payments"], 1)
    if is_a_seller:
        paid, saved = life.tables["cash_flow"], nothing
        yearly_cost = paid["upkeep"] + paid["running"]
    elif "saving" in life.tables:
        paid, saved = -life.tables["saving"], life.tables["saving"]["running"].to_numpy()
        yearly_cost = paid["upkeep"]
        replacements += _replacements(life.tables["baseline_payments"], -1)
    else:  # it is the baseline itself
        other = findings.get("baseline.lifecycle", life).summary
        if any(life.summary[key] != other[key] for key in ("years", "discount_rate")):
            raise InputError("from_lifecycle needs a baseline with the same years and discount_rate. Make them agree.")
        return terms, nothing
    later = paid["capital"].iloc[1:]
    spared = [Replacement(year, amount, year - 1) for year, amount in later[later < 0].items()]
    more = replace(
        terms,
        investment=terms.investment + paid["capital"][0] + sum(each.amount for each in replacements if not each.year),
        later_investments=later[later > 0].to_dict(),
        yearly_cost=terms.yearly_cost + yearly_cost.to_numpy(),
        replacements=[*terms.replacements, *(each for each in replacements if each.year), *spared],
        salvage=-paid["salvage"].to_numpy(),
    )
    return more, saved


def served_mwh(findings: Findings) -> Array:
    """By year from 0."""
    return np.append(0, findings["lifecycle"].tables["operation"]["served_mwh"])


def lenders_figures(project: Project, terms: Terms, revenue: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
    assert project.debt is not None
    table = with_a_loan(cash_flows(terms, revenue), terms, project.debt.share, project.debt.rate, project.debt.years)
    rates = rates_of_return(table["equity_cash_flow"].to_numpy())
    figures = {"loan": table["loan"].clip(lower=0).sum(), "lowest_dscr": table["dscr"].min()}
    return table, figures | {"equity_irr": rates[0] if len(rates) == 1 else None}


def p90_drop(island: Island, findings: Findings, margin: Callable[[Callable[[str], Any]], float]) -> float | None:
    """How far the period's margin lies below its own, in the weather that nine years in ten beat.

    `margin` works it out from a way to look results up. None without weather years.
    """
    if "risk" not in findings or len(years := findings["risk"].summary.get("by_year", {})) < 2:
        return None

    def in_the_weather_of(year: str) -> Callable[[str], Any]:
        return lambda result: findings.value(
            result.replace("schedule.", f"risk.by_year.{year}.", 1) if "schedule." in result else f"risk.{result}"
        )

    try:
        margins = np.array([margin(in_the_weather_of(year)) for year in years])
    except InputError:
        island.warn(
            "Finance gives no cover in the P90 year, as it names a result that risk does not keep by year, or one of a "
            "baseline without those weather years."
        )
        return None
    return float(margin(findings.value) - margins.mean() + p90_distance(margins))
