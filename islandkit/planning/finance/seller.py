"""A seller's bid: the tariff or the grant at which the owner earns a given return."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from islandkit.arrays import Array
from islandkit.errors import InputError
from islandkit.money import discounted
from islandkit.network.island import Island
from islandkit.planning.finance.cash_flow import Terms, cash_flows, with_a_loan
from islandkit.planning.finance.options import Project


def connection_count(island: Island, project: Project) -> int:
    if project.connections is None:
        return 0
    given, surveyed = project.connections.count, round(sum(load["connections"] for load in island.assets("Load")))
    if not (given or surveyed):
        raise InputError("connections needs a count, as no load comes from a table of customers. Give one.")
    if given and surveyed and given != surveyed:
        island.warn(
            f"The bid counts {given:,} connections, but the load is that of {surveyed:,} customers.",
            fix="Remove connections.count to count them all.",
        )
    return given or surveyed


def with_connections(terms: Terms, project: Project, count: int) -> Terms:
    own = project.connections
    return replace(terms, investment=terms.investment + count * (own.cost - own.fee - own.grant)) if own else terms


def _root(worth: Callable[[float], float], first: float) -> float | None:
    """Of a rising function. None if it is flat."""
    worth = cache(worth)
    for reach in first * 4.0 ** np.arange(20):
        if worth(-reach) <= 0 <= worth(reach):
            return float(brentq(worth, -reach, reach, xtol=1e-9 * reach))
    return None


def bid(
    project: Project, terms: Terms, count: int, tariff: float, paid_mwh: Array, other_revenue: Array
) -> tuple[dict[str, Any], pd.DataFrame]:
    """The break-even figures, and by year the owner's cash flow with what one more of tariff or grant adds to it."""
    grant = project.connections.grant if project.connections else 0.0

    def owners_flows(tariff: float, new_grant: float) -> Array:
        granted, revenue = (
            replace(terms, investment=terms.investment - count * (new_grant - grant)),
            paid_mwh * tariff + other_revenue,
        )
        table = cash_flows(granted, revenue)
        if debt := project.debt:
            table = with_a_loan(table, granted, debt.share, debt.rate, debt.years, debt.grace_years)
        return np.asarray(table["equity_cash_flow" if project.debt else "cash_flow"].to_numpy())

    def worth(tariff: float, grant: float) -> float:
        return float(discounted(owners_flows(tariff, grant), project.target_equity_irr or 0.0).sum())

    flows = owners_flows(tariff, grant)
    parts = {"flow": flows, "per_tariff": owners_flows(tariff + 1, grant) - flows}
    figures = {"break_even_tariff": _root(lambda each: worth(each, grant), abs(tariff) + 1)}
    if count:
        parts["per_grant"] = flows - owners_flows(tariff, grant - 1)
        figures["break_even_grant_per_connection"] = _root(
            lambda each: worth(tariff, each), abs(terms.investment) / count + 1
        )
    return figures, pd.DataFrame(parts).rename_axis("year")


def unrecovered(flows: Array, rate: float, years: int) -> float:
    """What has not come back after so many years, with its return, in the money of that time."""
    return max(-float(discounted(flows[: years + 1], rate).sum()) * (1 + rate) ** years, 0.0)
