"""A project whose money comes from `lifecycle`, and what a lender asks of any."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from islandkit import Array, Findings, InputError, Island, p90_distance, rates_of_return
from islandkit.money import discounted
from islandkit.planning.finance.cash_flow import Replacement, Terms, cash_flows, with_a_loan
from islandkit.planning.finance.options import Project
from islandkit.planning.ledger import Ledger


def on_lifecycle_terms(project: Project, findings: Findings) -> Project:
    life = findings["lifecycle"].summary
    if "years" in project.model_fields_set and project.years != life["years"]:
        raise InputError(f"years is {project.years}, but from_lifecycle takes lifecycle's {life['years']}. Remove it.")
    if input_error := project.beyond(life["years"]):
        raise InputError(input_error)
    rate = project.discount_rate if "discount_rate" in project.model_fields_set else life["discount_rate"]
    return project.model_copy(update={"years": life["years"], "discount_rate": rate})


def _replacements(ledger: Ledger, sign: int) -> list[Replacement]:
    """Each counts in the year that it falls in."""
    found, last_bought = [], dict[str, int]()
    bought = ledger.only("capital", "replacement")
    for payment, year in zip(bought, bought.in_year.tolist(), strict=True):
        if payment.kind == "replacement":
            found.append(Replacement(year, sign * payment.amount, last_bought.get(payment.asset, 0)))
        last_bought[payment.asset] = year
    return found


def with_lifecycle(terms: Terms, findings: Findings, is_a_seller: bool) -> tuple[Terms, Array]:
    """The terms with what lifecycle's ledger holds, and by year the running costs that the project saves.

    A seller pays all of that, and saves nothing. Any other project pays and saves the difference from the baseline.
    """
    life, years = findings["lifecycle"], terms.years
    ledger, saved = Ledger.of_table(life.tables["payments"]), np.zeros(years + 1)
    replacements = _replacements(ledger, 1)
    if not is_a_seller:
        if "saving" not in life.tables:  # it is the baseline itself
            other = findings.get("baseline.lifecycle", life).summary
            if any(life.summary[key] != other[key] for key in ("years", "discount_rate")):
                raise InputError(
                    "from_lifecycle needs a baseline with the same years and discount_rate. Make them agree."
                )
            return terms, saved
        baseline = Ledger.of_table(life.tables["baseline_payments"])
        ledger, saved = ledger - baseline, life.tables["saving"]["running"].to_numpy()
        replacements += _replacements(baseline, -1)
    capital = ledger.by_year(years, "capital").round(6)
    later = list(enumerate(capital.tolist()))[1:]
    spared = [Replacement(year, amount, year - 1) for year, amount in later if amount < 0]
    more = replace(
        terms,
        investment=terms.investment + capital[0] + sum(each.amount for each in replacements if not each.year),
        later_investments={year: amount for year, amount in later if amount > 0},
        yearly_cost=terms.yearly_cost + ledger.by_year(years, "upkeep", *["running"] * is_a_seller),
        replacements=[*terms.replacements, *(each for each in replacements if each.year), *spared],
        salvage=-ledger.by_year(years, "salvage").round(6),
    )
    return more, saved


def served_mwh(findings: Findings) -> Array:
    """By year from 0."""
    return np.append(0, findings["lifecycle"].tables["operation"]["served_mwh"])


def lenders_figures(project: Project, terms: Terms, revenue: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
    debt = project.debt
    assert debt is not None
    table = with_a_loan(cash_flows(terms, revenue), terms, debt.share, debt.rate, debt.years, debt.grace_years)
    rates, loans = rates_of_return(table["equity_cash_flow"].to_numpy()), table["loan"].clip(lower=0).to_numpy()
    lenders_cash = (table["dscr"] * table["debt_service"]).fillna(0).to_numpy()
    lent = discounted(loans, debt.rate).sum()
    return table, {
        "loan": loans.sum(),
        "lowest_dscr": table["dscr"].min(),
        "llcr": discounted(lenders_cash, debt.rate).sum() / lent if lent else None,
        "equity_irr": rates[0] if len(rates) == 1 else None,
    }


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
