"""Whether it pays, in a sentence or two."""

from typing import Any

import pandas as pd

from islandkit import Results, number


def _ranked(results: Results, result: str, sign: int = 1) -> pd.Series:
    """A result of the scenarios that compare with the shown one: the lowest first, or with -1 the highest."""
    if results.sweep is None:
        return pd.Series(dtype=float)
    return sign * results.ranked(sign * results.sweep[f"finance.{result}"].astype(float))


def _money(results: Results, amount: float) -> str:
    return number(amount, results.currency, short=True)


def a_year(results: Results) -> str:
    return "a year" if results.period == "a year" else f"a year (scaled from {results.length})"


def verdict(results: Results, name: str, own: dict[str, Any]) -> str:
    npv, investment = _ranked(results, f"{name}.npv", -1), _ranked(results, f"{name}.investment")
    is_the_only_one = own["investment"] > 0 and (investment > 0).sum() == 1 and "lifecycle" in results.summary
    if len(npv) < 2 or not investment.any() or is_the_only_one:
        irr = f"its IRR is {number(own['irr'], '%')}" if own["irr"] is not None else own["irr_note"]
        pays = "pays" if own["npv"] >= -1e-6 else "does not pay"
        return f"The {name} project {pays}: its net present value is {_money(results, own['npv'])}, and {irr}."
    investing = npv[investment[npv.index] > 0]
    paying, best = int((investing >= -1e-6).sum()), npv.index[0]
    count = f"The {name} project pays in {paying or 'none'} of the {len(investing)} scenarios that invest in it"
    total = results.summary["sweep"]["scenarios"]
    count += (
        " at these prices, load and weather" * (len(npv) < total)
        + f" (of {total} in all)" * (len(investing) < total)
        + "."
    )
    if not investment[best]:
        return f"The best choice is “{results.describe(best)}”, which buys nothing.\n{count}"
    if not paying:
        return f"{count} It loses least in “{results.describe(best)}”: {_money(results, -npv[best])}, in present value."
    irr_of = _ranked(results, f"{name}.irr", -1)
    text = (
        f"The best choice is “{results.describe(best)}”. For an investment of {_money(results, investment[best])}, its "
        f"net present value is {_money(results, npv[best])}"
    )
    text += f" and its IRR {number(irr_of[best], '%')}." if best in irr_of else "."
    if len(irr_of) and irr_of.index[0] != best:
        count += (
            f" “{results.describe(irr_of.index[0])}” has the highest IRR, {number(irr_of.iloc[0], '%')}, but earns "
            "less in all."
        )
    return f"{text}\n{count}"


def cheapest(results: Results, name: str, own: dict[str, Any]) -> str:
    unit, lcoe = f"{results.currency}/MWh", _ranked(results, f"{name}.lcoe_per_mwh")
    if len(lcoe) > 1:
        return (
            f"The energy of {name} is cheapest in “{results.describe(lcoe.index[0])}”, at {number(lcoe.min(), unit)}, "
            f"and costs up to {number(lcoe.max(), unit)}."
        )
    if own["lcoe_per_mwh"] is None:
        return f"The {name} project has no revenue and sells no energy, so it has no IRR and no LCOE."
    return f"The energy of {name} costs {number(own['lcoe_per_mwh'], unit)}."


def system_verdict(results: Results, own_change: float) -> str:
    changes = _ranked(results, "system_cost.change")
    if len(changes) < 2:
        return (
            f"The island's cost {'rises' if own_change > 0 else 'falls'} by {_money(results, abs(own_change))} "
            f"{a_year(results)}."
        )
    if changes.iloc[0] >= 0:
        return "No scenario costs the island less than the baseline."
    return (
        f"“{results.describe(changes.index[0])}” saves the island most: {_money(results, -changes.iloc[0])} "
        f"{a_year(results)}, with the new plant paid for."
    )
