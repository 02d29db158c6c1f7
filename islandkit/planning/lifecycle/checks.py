"""Problems in prices and lives, and warnings of those that look like mistakes."""

from collections.abc import Iterator
from math import inf

from islandkit import Asset, InputError, Island, number
from islandkit.planning.lifecycle.assets import (
    Owned,
    all_assets,
    built_after_years,
    given,
    is_extendable,
    owned,
    start_year,
)
from islandkit.planning.lifecycle.options import RATINGS, LifecycleOptions

_PRICES = ("overnight_cost", "fom_cost", "overnight_cost_per_mwh", "fom_cost_per_mwh")
_LEAST_LIFE = {"lifetime": 0.01, "life_h": 10, "life_cycles": 1}
_USUAL_LIFE = {
    "lifetime": (1, 200, "years"),
    "life_h": (1000, inf, "running hours"),
    "life_cycles": (100, inf, "cycles"),
}
_LEAST_PRICE_H = 30  # no plant costs as little as so many hours of its output


def _is_priced(asset: Asset) -> bool:
    return any(name in asset.attributes for name in (*_PRICES, "fixed_cost"))


def _lacks_a_price(asset: Asset) -> bool:
    """A yearly cost alone is a lease. Beside a life, it is the O&M of something that must be bought."""
    is_bought = any(name in asset.attributes for name in ("overnight_cost", "overnight_cost_per_mwh", "fixed_cost"))
    return not is_bought and (not _is_priced(asset) or given(asset, "lifetime", inf) < inf)


def check_prices(island: Island, options: LifecycleOptions) -> None:
    assets = all_assets(island)
    left_out = [asset for component in RATINGS for asset in island.inactive_assets(component)]
    if not any(_is_priced(asset) or asset["existing"] for asset in assets + left_out):
        raise InputError(
            "no asset has a price. Give those that may be bought an overnight_cost per MW, and a lifetime."
        )
    if input_errors := [input_error for asset in assets for input_error in _problems(asset)]:
        raise InputError(*input_errors)
    for each in owned(island, options):
        asset = each.asset
        for name, (least, most, unit) in _USUAL_LIFE.items():
            if not least <= (life := given(asset, name, inf)) <= most and life < inf:
                island.warn(asset.fault(name, f"is {life:g}, and counts in {unit}. Is it in another unit?"))
        if asset["build_year"]:
            _warn_of_build_year(island, asset, options)
        for name in ("retire_year", "additions"):
            if name in asset.attributes and asset[name] and not options.start_year:
                text = f"counts from the period's year, {start_year(island, options)}."
                island.warn(asset.fault(name, text), fix="Give plugins.lifecycle.start_year.")
        if each.price and min(each.life_years, each.life_h, each.life_cycles) == inf:
            island.warn(asset.fault("lifetime", "is not given, so it never wears out and keeps its whole value."))
    plants = [a for a in assets if a.component in ("Generator", "StorageUnit") and 0 < a["p_nom"] < inf]
    if free := [f"'{a.name}'" for a in plants if _lacks_a_price(a) and not (a["existing"] or is_extendable(a))]:
        listed = ", ".join(free[:6]) + (" and more" if len(free) > 6 else "")
        island.warn(f"Lifecycle has no price for {listed}.", fix="Give an overnight_cost, or set `existing` to true.")


def _problems(asset: Asset) -> Iterator[str]:
    if not _is_priced(asset) and asset["capital_cost"]:
        text = "is an annuity, and lifecycle needs the purchase price. Give an overnight_cost and a lifetime."
        yield asset.fault("capital_cost", text)
    elif not _is_priced(asset) and is_extendable(asset):
        yield asset.fault("overnight_cost", "is missing, so this extendable asset would grow for free. Give one, or 0.")
    if 0 < (retired := given(asset, "retire_year")) <= max(asset["build_year"], 1900):
        before = f"its build_year, {asset['build_year']:g}" if asset["build_year"] else "1900"
        yield asset.fault("retire_year", f"is {retired:g}, which is not after {before}. Give a later calendar year.")
    if is_extendable(asset) and (retired or asset.additions):
        yield asset.fault(
            "retire_year" if retired else "additions", "does not go with an extendable asset. Use sizing."
        )
    if is_extendable(asset) and asset["fixed_cost"]:
        yield asset.fault("fixed_cost", "does not go with an extendable asset. Choose its size with the plugin sizing.")
    if asset.additions and asset.component == "Link" and asset["committable"]:
        yield asset.fault(
            "additions", "does not go with a committable link. List the later ones, each with a build_year."
        )
    if asset.component == "Link" and given(asset, "capacity_fade_pu"):
        yield asset.fault("capacity_fade_pu", "is for generators and stores. Remove it from this link.")
    for name, least in _LEAST_LIFE.items():
        if (life := given(asset, name, inf)) < least:
            yield asset.fault(name, f"is {life:g}, which is no life. Give a longer one, or leave it blank.")
    for name in _PRICES:
        if given(asset, name) < 0:
            yield asset.fault(name, "is negative. Give a price of 0 or more.")
        elif given(asset, name) and asset[RATINGS[asset.component]] == inf:
            yield asset.fault(name, "is a price per MW of an endless rating. Give a finite one.")
    if asset.component in ("Generator", "Link") and asset["life_h"] < inf and not asset["committable"]:
        yield asset.fault("life_h", "counts running hours, which only a committable unit has. Give a lifetime.")
    if asset.component == "StorageUnit" and asset["life_cycles"] < inf and asset["station"]:
        yield asset.fault("life_cycles", "cannot be counted in a hybrid station. Give a lifetime.")


def _warn_of_build_year(island: Island, asset: Asset, options: LifecycleOptions) -> None:
    year, start = int(asset["build_year"]), start_year(island, options)
    fix = "Give plugins.lifecycle.start_year."
    if built_after_years(island, asset, options):
        if not options.start_year:
            island.warn(asset.fault("build_year", f"is {year}, and year 1 is taken as the period's, {start}."), fix=fix)
    elif year > start:
        text = f"is {year}, but an existing or extendable asset, a line or a transformer is there from year 1."
        island.warn(asset.fault("build_year", text))
    elif not options.start_year:
        island.warn(
            asset.fault("build_year", f"is {year}, which gives no age unless the project has a first year."), fix=fix
        )


def warn_of_tiny_prices(island: Island, assets: list[Owned], running_cost_per_mwh: float | None) -> None:
    for each in (each for each in assets if each.asset.component in ("Generator", "StorageUnit") and each.price):
        if each.price / each.size < _LEAST_PRICE_H * (running_cost_per_mwh or 0):
            text = (
                f"makes it {number(each.price / each.size)} per MW, where running the island costs "
                f"{number(running_cost_per_mwh)} per MWh. Is it in another currency, or per kW?"
            )
            island.warn(each.asset.fault("overnight_cost", text), fix="Then add `/kW`.")
