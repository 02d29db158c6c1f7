"""What the project pays and when, and what that adds up to."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.errors import InputError, suggest
from islandkit.money import KINDS, LedgerLine, discounted
from islandkit.network.island import Island, data_of
from islandkit.planning.ledger import Ledger, Payment
from islandkit.planning.lifecycle.assets import Owned, is_extendable, owned
from islandkit.planning.lifecycle.figures import TOTALS
from islandkit.planning.lifecycle.options import LifecycleOptions
from islandkit.planning.lifecycle.wear import life

OTHER = "starts, reserve and other"


def growth(options: LifecycleOptions) -> Array:
    """By year: running costs over those of year 1."""
    return np.asarray((1 + options.cost_growth) ** np.arange(options.years))


def ledger_of(island: Island, assets: list[Owned], by_year: pd.DataFrame, options: LifecycleOptions) -> Ledger:
    """`by_year` has the figures of each year's operation."""
    payments: list[Payment] = []
    other, counted = by_year["running_cost"].to_numpy(float, copy=True), set()
    for each in filter(_is_ever_there, assets):
        payments += _of_owning(each, by_year, options)
        running = by_year.get(f"cost/{each.asset.name}")
        if each.asset.component == "Generator" and running is not None and each.label not in counted:
            payments += _yearly(each.label, "running", running.to_numpy() * growth(options))
            other -= running.to_numpy()
            counted.add(each.label)
    payments += _yearly(OTHER, "running", other * growth(options))
    for line in _added_lines(island):
        payments += _of_a_plugin(line, by_year, options)
    return Ledger.of(payments)


def investment(island: Island, options: LifecycleOptions) -> float:
    """As the ledger will have it, before anything is scheduled. An extendable asset has no size yet, so is left out."""
    assets = (each for each in owned(island, options) if _is_ever_there(each) and not is_extendable(each.asset))
    lines = (line for line in _added_lines(island) if line.kind == "capital")
    added = (payment for line in lines for payment in _of_a_plugin(line, pd.DataFrame(), options))
    return Ledger.of([*map(_purchase, assets), *added]).investment


def _added_lines(island: Island) -> Iterator[LedgerLine]:
    data = data_of(island)
    for line in data.ledger_lines:
        yield line if line.kind in ("upkeep", "running") else line._replace(amount=line.amount * data.purchase_price_pu)


def _is_ever_there(each: Owned) -> bool:
    return each.built_after_years < each.retired_after_years


def _purchase(each: Owned) -> Payment:
    first = each.built_after_years
    return Payment(first, each.label, "capital", each.price_after(first) * each.is_bought)


def _of_owning(each: Owned, by_year: pd.DataFrame, options: LifecycleOptions) -> Iterator[Payment]:
    lived, replacement_pu, fixed_om = life(each, by_year), each.asset["replacement_cost_pu"], each.fixed_om_per_year
    first, end = each.built_after_years, each.retired_after_years
    yield _purchase(each)
    for when in lived.replaced_at_years:
        yield Payment(when, each.label, "replacement", replacement_pu * each.price_after(when))
    for year in range(first + 1, end + 1):
        yield Payment(year, each.label, "upkeep", fixed_om)
    last_price = replacement_pu * each.price_after(max([first, *lived.replaced_at_years]))
    yield Payment(end, each.label, "salvage", -last_price * (1 - lived.used_pu[-1]) * options.salvage)


def _yearly(name: str, kind: str, amounts: Array) -> list[Payment]:
    return [Payment(year, name, kind, amount) for year, amount in enumerate(amounts.tolist(), 1)]


def _of_a_plugin(line: LedgerLine, by_year: pd.DataFrame, options: LifecycleOptions) -> list[Payment]:
    if line.per and (line.per not in by_year or by_year[line.per].isna().any()):
        raise InputError(
            f"the ledger's line '{line.name}' is per '{line.per}', which is not known. {suggest(line.per, TOTALS)}"
        )
    year = 0 if line.year is None and line.kind == "capital" else line.year
    if year == 0:
        return [Payment(0, line.name, line.kind, line.amount)]
    units = by_year[line.per].to_numpy() if line.per else np.ones(options.years)
    payments = _yearly(line.name, line.kind, line.amount * units * (growth(options) if line.kind == "running" else 1))
    return payments if year is None else payments[year - 1 : year]


def totals(ledger: Ledger, by_year: pd.DataFrame, options: LifecycleOptions) -> dict[str, Any]:
    year = dict(zip(by_year, by_year.to_numpy().T, strict=True))
    discount = discounted(np.ones(options.years), options.discount_rate, by_year.index.to_numpy())
    sold_mwh = discount @ (year["served_mwh"] + year["exported_mwh"])
    worth, per_mwh = ledger.present_values(options.discount_rate), 1 / sold_mwh if sold_mwh > 0 else np.nan
    by_asset = {asset: worth[ledger.asset == asset].sum() for asset in dict.fromkeys(ledger.asset)}
    by_kind = {kind: worth[ledger.kind == kind].sum() for kind in KINDS}
    return {
        "npc": worth.sum(),
        "npc_with_unserved": worth.sum() + discount @ (year["unserved_cost"] * growth(options)),
        "lcoe_per_mwh": worth.sum() * per_mwh,
        "investment": ledger.investment,
        "npc_by_asset": by_asset,
        "npc_by_kind": by_kind,
        "lcoe_by_asset": {asset: npc * per_mwh for asset, npc in by_asset.items()},
        "lcoe_by_kind": {kind: npc * per_mwh for kind, npc in by_kind.items()},
        "yearly_fuel_l": year["fuel_l"].mean(),
        "yearly_co2_t": year["co2_t"].mean(),
        "unserved_mwh": year["unserved_mwh"].sum(),
        "reserve_shortfall_mwh": year["reserve_shortfall_mwh"].sum(),
        "years": options.years,
        "discount_rate": options.discount_rate,
        "load_growth": options.load_growth,
        "has_uptake": bool(options.uptake),
        "cost_growth": options.cost_growth,
    }


def timeline(assets: list[Owned], first_year: int) -> list[dict[str, Any]]:
    """Each asset or addition, with the calendar years as which it comes and goes, and what it is bought for."""
    return [
        {
            "component": each.asset.component,
            "name": each.asset.name,
            "size": each.size,
            "from_year": first_year + each.built_after_years,
            "until_year": first_year + each.retired_after_years,
            "price": _purchase(each).amount,
        }
        for each in assets
        if each.size and _is_ever_there(each)
    ]


def cost_per_period(each: Owned, periods_per_year: float, options: LifecycleOptions) -> float:
    """The running cost of one period that weighs as much, over the project's life, as owning this asset."""
    by_year = pd.DataFrame(index=pd.RangeIndex(1, options.years + 1))
    worth = discounted(growth(options), options.discount_rate, by_year.index.to_numpy()).sum()
    owning = Ledger.of(_of_owning(each, by_year, options) if _is_ever_there(each) else ())
    return float(owning.present_values(options.discount_rate).sum() / worth / periods_per_year)
