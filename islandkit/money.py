"""Discounting, for every plugin that weighs money over years."""

from typing import NamedTuple

import numpy as np

from islandkit.arrays import Array


def discounted(flows: Array, rate: float | Array, years: Array | None = None) -> Array:
    """Returns what each flow is worth at time 0. `rate` is a share per year.

    `years` says when each flow comes, and may hold fractions. By default they come at 0, 1, 2 and so on.
    """
    return np.asarray(flows / (1 + rate) ** (np.arange(len(flows)) if years is None else years))


def rates_of_return(flows: Array, years: Array | None = None) -> list[float]:
    """Returns every rate, as a share per year, at which the discounted flows add up to 0.

    Those are all above -100% for yearly flows. With `years`, they are looked for between -50% and 10,000%.
    """
    if years is None:
        return sorted(float(root.real - 1) for root in np.roots(flows) if abs(root.imag) < 1e-9 and root.real > 1e-9)
    from scipy.optimize import brentq

    def total(rate: float) -> float:
        return float(discounted(flows, rate, years).sum())

    rates = np.geomspace(0.5, 101, 600) - 1
    crossings = np.flatnonzero(np.diff(discounted(flows, rates[:, None], years).sum(axis=1) > 0))
    return [float(brentq(total, rates[at], rates[at + 1])) for at in crossings]


def payback_years(flows: Array) -> float | None:
    """Returns the years until the total of yearly flows turns positive for good, or None if it never does.

    The first flow comes at time 0, and each later one evenly through its year.
    """
    total = np.cumsum(flows)
    if total[-1] < 0:
        return None
    behind = np.flatnonzero(total < 0)
    return float(behind[-1] - total[behind[-1]] / flows[behind[-1] + 1]) if len(behind) else 0.0


def annuity(rate: float, years: float) -> float:
    """The equal yearly sum that repays 1 over that many years: the capital recovery factor."""
    return 1 / years if rate == 0 else max(rate, 0.0) if years == np.inf else rate / (1 - (1 + rate) ** -years)


def p90_distance(by_year: Array) -> float:
    """Returns how far to the bad side of these years' mean lies the figure that nine further years in ten will beat.

    It is in their unit, and needs two years or more. With few years it is wide, as their mean and spread are unsure.
    """
    from scipy.special import stdtrit

    years = len(by_year)
    return float(stdtrit(years - 1, 0.9) * np.std(by_year, ddof=1) * np.sqrt(1 + 1 / years))


KINDS = ("capital", "replacement", "upkeep", "running", "salvage")  # of payment


class LedgerLine(NamedTuple):
    """A payment that a plugin adds to the project's. See `Island.add_to_ledger`."""

    name: str
    kind: str
    amount: float
    year: int | None
    per: str
