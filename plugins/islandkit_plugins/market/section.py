"""The report's section: who gains and who loses under each narrative."""

from typing import Any

import pandas as pd

from islandkit import Label, Results, Section, number
from islandkit_plugins.market.charts import over_the_matrix, prices, risks
from islandkit_plugins.market.narratives import FEES, actors
from islandkit_plugins.market.signals import as_times


def section(results: Results) -> Section | None:
    if (totals := results.summary.get("market")) is None:
        return None
    money = results.currency
    heads = {
        "net_revenue": Label(f"Net revenue {results.period}", money),
        "specific_revenue_per_mwh": Label("Specific revenue", f"{money}/MWh"),
        "captured_share": Label("Share of the optimum"),
    }
    table = pd.DataFrame(
        {head: {f"{n} {a}": totals[n][a].get(key) for n, a in actors(totals)} for key, head in heads.items()},
        dtype=float,
    )
    parts: list[Any] = [
        table.dropna(axis=1, how="all").rename_axis("Narrative"),
        *over_the_matrix(results),
        *risks(results),
        *prices(results),
    ]
    figures = {
        f"{name} {results.period}": number(totals[narrative][actor]["net_revenue"], money, short=True)
        for name, narrative, actor in (
            ("Wind alone (A)", "A", "wind"),
            ("Storage alone (B)", "B", "storage"),
            ("Both together (C)", "C", "joint"),
        )
    }
    buy, sell = (as_times(totals[key]) for key in ("buy_hours", "sell_hours"))
    hours = {
        "Trading hours": f"Buying {buy}, and selling {sell}" + (f", in {totals['clock']}" if "clock" in totals else "")
    }
    return Section("Market narratives", "\n".join(_who_gains(results)), figures, parts, assumptions=hours)


def _who_gains(results: Results) -> list[str]:
    totals, sweep = results.summary["market"], results.sweep
    options = results.manifest["case"]["plugins"]["market"]

    def revenue(name: str, actor: str) -> pd.Series:
        if sweep is None:
            return pd.Series([totals[name][actor]["net_revenue"]])
        return sweep[f"market.{name}.{actor}.net_revenue"].astype(float).dropna()

    def money(amount: float) -> str:
        return number(abs(amount), results.currency, short=True)

    def outcome(gains: pd.Series) -> str:
        gains = gains.where(gains.abs() > 1e-9 * alone.abs().max(), 0).dropna()
        if not gains.any():
            return "neither gains nor loses"
        verb, count = ("gains", (gains > 0).sum()) if gains.median() > 0 else ("loses", (gains < 0).sum())
        other = "" if count == len(gains) else f" (and {verb} in {number(count / len(gains), '%')} of the scenarios)"
        return f"{verb} {money(gains.median())}{other}"

    alone = revenue("A", "wind")
    basis = f"the median of {len(alone):,} scenarios, " * (len(alone) > 1)
    lines = [
        f"A, wind alone, earns {'−' * bool(alone.median() < 0)}{money(alone.median())} {results.period}. "
        f"Each figure is {basis}before any capital cost.",
        f"B, storage alone, buying and selling at the spot price: the store {outcome(revenue('B', 'storage'))}.",
        f"C, one owner of both, who stores the wind: against A, the owner {outcome(revenue('C', 'joint') - alone)}.",
    ]
    fees = {
        name: f"{number(fee, '%')} of the spot price" for name, fee in (FEES | options["fees"]).items() if name != "C"
    }
    if options["contract_price"] is not None:
        fees["contract"] = number(options["contract_price"], f"{results.currency}/MWh")
    return lines + [
        f"{name[:1].upper()}{name[1:]}, two owners, and the store pays {fee} for the wind: against A, the farm "
        f"{outcome(revenue(name, 'wind') - alone)}. The store {outcome(revenue(name, 'storage'))}."
        for name, fee in fees.items()
    ]
