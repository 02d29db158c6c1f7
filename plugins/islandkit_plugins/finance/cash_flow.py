"""After-tax cash flows and what follows from them (Dratsas 20; Psarros 39-40). Year 0 is the investment."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from islandkit import Array, discounted, payback_years, rates_of_return

# The shared functions can be imported from here too.
__all__ = ["Terms", "cash_flows", "discounted", "lcoe_per_mwh", "payback_years", "rates_of_return"]


@dataclass(frozen=True)
class Terms:
    investment: float
    years: int
    depreciation_years: int
    tax_rate: float = 0.0
    yearly_cost: float = 0.0
    replacements: Mapping[int, float] = field(default_factory=dict)  # by year
    replacement_tax: str = "none"  # or deducted, or depreciated


def cash_flows(terms: Terms, yearly_revenue: float) -> pd.DataFrame:
    """By year. As in the papers, a loss lowers the tax on the owner's other income, so tax can be negative."""
    year = np.arange(terms.years + 1)
    running = year > 0

    def written_off(amount: float, bought: int, years: int) -> Array:
        return np.asarray(amount / years * ((year > bought) & (year <= bought + years)))

    depreciation, replacement = (written_off(terms.investment, 0, terms.depreciation_years), np.zeros(len(year)))
    for when, amount in terms.replacements.items():
        replacement[when] += amount
        if terms.replacement_tax == "deducted" or (terms.replacement_tax == "depreciated" and when == terms.years):
            depreciation[when] += amount
        elif terms.replacement_tax == "depreciated":
            depreciation += written_off(amount, when, min(terms.depreciation_years, terms.years - when))
    margin, investment = (yearly_revenue - terms.yearly_cost) * running, terms.investment * ~running
    tax = terms.tax_rate * (margin - depreciation)
    columns = {
        "investment": investment,
        "replacement": replacement,
        "revenue": yearly_revenue * running,
        "operating_cost": terms.yearly_cost * running,
        "depreciation": depreciation,
        "tax": tax,
        "cash_flow": margin - tax - investment - replacement,
    }
    return pd.DataFrame(columns, pd.Index(year, name="year"))


def lcoe_per_mwh(terms: Terms, yearly_mwh: float, rate: float) -> float | None:
    """The price of energy at which the net present value is 0."""
    if yearly_mwh <= 0:
        return None
    costs = -discounted(cash_flows(terms, 0.0)["cash_flow"].to_numpy(), rate).sum()
    return float(costs / ((1 - terms.tax_rate) * discounted(np.full(terms.years + 1, yearly_mwh), rate)[1:].sum()))
