"""After-tax cash flows and what follows from them (Dratsas 20; Psarros 39-40). Year 0 is the investment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from islandkit import Array, discounted
from islandkit.money import annuity


class Replacement(NamedTuple):
    year: int
    amount: float  # in today's money. Negative for one that the baseline makes, and the project spares
    since_year: int  # that of the purchase before it


@dataclass(frozen=True)
class Terms:
    investment: float
    years: int
    depreciation_years: int
    tax_rate: float = 0.0
    yearly_cost: float | Array = 0.0  # one figure, or one for each year from 0
    replacements: Sequence[Replacement] = ()
    replacement_tax: str = "none"  # or deducted, or depreciated
    grant_share: float = 0.0
    inflation: float = 0.0
    salvage: float | Array = 0.0  # by year. It is not taxed
    later_investments: Mapping[int, float] = field(default_factory=dict)  # by year
    om_share: float = 0.0  # of all that has been invested, in each year after

    @property
    def invested(self) -> Array:
        """By year from 0, in today's money."""
        by_year = {0: self.investment, **self.later_investments}
        return np.array([by_year.get(year, 0.0) for year in range(self.years + 1)])


def cash_flows(terms: Terms, yearly_revenue: float | Array) -> pd.DataFrame:
    """By year, in its own money. As in the papers, a loss lowers the tax on the owner's other income."""
    year = np.arange(terms.years + 1)
    running, prices, own_share = year > 0, (1 + terms.inflation) ** year, 1 - terms.grant_share
    fixed_om = terms.om_share * (np.cumsum(terms.invested) - terms.invested)
    yearly_revenue, yearly_cost = yearly_revenue * prices, (terms.yearly_cost + fixed_om) * prices
    investment = terms.invested * prices

    def written_off(amount: float, bought: int, years: int) -> Array:
        return np.asarray(amount / years * ((year > bought) & (year <= bought + years)))

    depreciation, replacement = np.zeros((2, len(year)))
    for when in np.flatnonzero(investment[:-1]).tolist():
        depreciation += written_off(
            investment[when] * own_share, when, min(terms.depreciation_years, terms.years - when)
        )
    for when, amount in ((each.year, each.amount * prices[each.year]) for each in terms.replacements):
        replacement[when] += amount
        if terms.replacement_tax == "deducted" or (terms.replacement_tax == "depreciated" and when == terms.years):
            depreciation[when] += amount
        elif terms.replacement_tax == "depreciated":
            depreciation += written_off(amount, when, min(terms.depreciation_years, terms.years - when))
    margin = (yearly_revenue - yearly_cost) * running
    tax = terms.tax_rate * (margin - depreciation)
    columns = {
        "investment": investment,
        "replacement": replacement,
        "revenue": yearly_revenue * running,
        "operating_cost": yearly_cost * running,
        "depreciation": depreciation,
        "tax": tax,
    }
    extras = {"grant": investment * terms.grant_share, "salvage": terms.salvage * prices}
    columns |= {name: amounts for name, amounts in extras.items() if amounts.any()}
    columns["cash_flow"] = margin - tax - investment - replacement + sum(extras.values())
    return pd.DataFrame(columns, pd.Index(year, name="year"))


def first_year(table: pd.DataFrame) -> int:
    """The first year of operation: that after the first investment."""
    return min(int(np.argmax(table["investment"].to_numpy() > 0)) + 1, len(table) - 1)


def nominal(real_rate: float, inflation: float) -> float:
    return real_rate + inflation + real_rate * inflation


def set_aside(terms: Terms, is_due: Array) -> Array:
    """By year: the equal sums that save up for each replacement within the loan's term."""
    year, sums = np.arange(terms.years + 1), np.zeros(terms.years + 1)
    for each in (each for each in terms.replacements if is_due[each.year]):
        is_saving = (year > min(each.since_year, each.year - 1)) & (year <= each.year)
        sums += is_saving * each.amount * (1 + terms.inflation) ** each.year / is_saving.sum()
    return np.maximum(sums, 0)


def with_a_loan(
    table: pd.DataFrame, terms: Terms, share: float, rate: float, years: int, grace_years: int = 0
) -> pd.DataFrame:
    """Adds the owner's cash flow, and the debt service cover. Each investment has a loan of its own.

    The lender's cash is revenue, less operating cost, any tax that is due, and what is set aside for replacements.
    """
    year, (service, interest) = table.index.to_numpy(), np.zeros((2, len(table)))
    columns = dict(zip(table.columns, table.to_numpy().T, strict=True))
    lent = share * (1 - terms.grant_share) * np.maximum(columns["investment"], 0) * (year < terms.years)
    for when in np.flatnonzero(lent):
        is_due, since = (year > when) & (year <= when + years), year - when
        sums = is_due * lent[when] * np.where(since <= grace_years, rate, annuity(rate, years - grace_years))
        owed = (lent[when] - np.cumsum(discounted(sums, rate, since))) * (1.0 + rate) ** since
        service, interest = service + sums, interest + is_due * rate * np.roll(owed, 1)
        lent[-1] -= owed[-1] * (when + years > terms.years)  # what is still owed at the end is paid back then
    reserved, tax_saved = set_aside(terms, service > 0), terms.tax_rate * interest
    available = columns["revenue"] - columns["operating_cost"] - np.maximum(columns["tax"] - tax_saved, 0) - reserved
    columns |= {
        "loan": lent,
        "debt_service": service,
        "interest": interest,
        "set_aside": reserved,
        "equity_cash_flow": columns["cash_flow"] + lent - service + tax_saved,
        "dscr": available / np.where(service > 0, service, np.nan),
    }
    return pd.DataFrame(columns, table.index)


def lcoe_per_mwh(terms: Terms, yearly_mwh: float | Array, rate: float) -> float | None:
    """The price of energy, in today's money, at which the net present value is 0. `rate` is real."""
    if np.sum(yearly_mwh) <= 0:
        return None
    costs = -discounted(cash_flows(terms, 0.0)["cash_flow"].to_numpy(), nominal(rate, terms.inflation)).sum()
    return float(costs / ((1 - terms.tax_rate) * discounted(np.full(terms.years + 1, yearly_mwh), rate)[1:].sum()))
