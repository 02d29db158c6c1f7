"""What is refused before a search begins."""

from fnmatch import fnmatchcase
from typing import Any

from islandkit import Asset, InputError, Island
from islandkit.planning.sizing.options import Range, SizingOptions
from islandkit.planning.sizing.space import can_grow
from islandkit.planning.sizing.words import is_size

_COMPONENTS = ("Generator", "StorageUnit", "Store", "Link", "Line", "Transformer", "Load", "Bus")
_OF_MONEY = (
    "lifecycle.npc",
    "lifecycle.npc_with_unserved",
    "lifecycle.lcoe_per_mwh",
    "lifecycle.saving",
    "lifecycle.investment",
    "risk.mean_npc",
    "risk.tail_npc",
    "risk.worst_npc",
)


def check_search(island: Island, options: SizingOptions) -> None:
    if options.phases and not any(map(can_grow, options.vary)):
        raise InputError("phases add to sizes, but none is under vary. Vary a p_nom, or a Store's e_nom.")
    _check_years(island, options)
    for key in options.vary:
        component, _, rest = key.partition(".")
        pattern, _, attribute = rest.rpartition(".")
        if component not in _COMPONENTS:
            continue
        assets = island.assets(component) + island.inactive_assets(component)
        named = [asset for asset in assets if _is_named(asset, pattern)]
        try:
            named = named or [island.asset(component, pattern)]
            named[0].varies(attribute)
        except KeyError:
            raise InputError(f"vary: {key}: a {component} has no attribute '{attribute}'. Correct it.") from None
        except InputError as error:
            raise InputError(f"vary: {key}: {error}") from None
        for asset in named if is_size(key) or attribute == "model" else ():
            _check_price(asset, attribute, options.vary[key], options)
            if options.phases and can_grow(key) and asset["build_year"]:
                raise InputError(
                    asset.fault("build_year", "does not go with phases, which choose the years. Remove it.")
                )


def _is_named(asset: Asset, pattern: str) -> bool:
    """A unit with p_nom_mod has become identical units, `name#1` and so on."""
    return any(name == pattern or fnmatchcase(name, pattern) for name in (asset.name, asset.name.rpartition("#")[0]))


def _check_years(island: Island, options: SizingOptions) -> None:
    named = [("phases", year) for year in options.phases]
    named += [
        (f"subject_to: {key}: from_year", limit.from_year)
        for key, limit in options.subject_to.items()
        if limit.from_year
    ]
    if named and (years := island.project_years) is None:
        raise InputError(
            f"{named[0][0]} names calendar years, so the project needs a first. Give plugins.lifecycle.start_year."
        )
    for place, year in named:
        if years and year not in years:
            raise InputError(
                f"{place}: {year} lies outside the project, which runs from {years[0]} to {years[-1]}. Correct it."
            )


def _check_price(asset: Asset, varied: str, choices: Range | list[Any], options: SizingOptions) -> None:
    """Without a price, the largest size would win."""
    if "existing" in asset.attributes and asset["existing"]:
        raise InputError(asset.fault("existing", "is true, so more of it would be free. Vary a new asset beside it."))
    prices = ["overnight_cost", "fom_cost"]
    if asset.component == "StorageUnit":
        of_capacity = ["overnight_cost_per_mwh", "fom_cost_per_mwh"]
        is_capacity_given = "e_nom" in asset.attributes
        if varied == "e_nom" or (varied == "max_hours" and not is_capacity_given):
            prices = of_capacity + prices * (varied == "e_nom" and "max_hours" in asset.attributes)
        elif not is_capacity_given:
            prices += of_capacity
    is_all_or_none = isinstance(choices, list) and len(set(choices) - {0}) < 2
    prices += ["fixed_cost"] * (is_all_or_none or varied == "model")
    if options.aim in _OF_MONEY and not any(name in asset.attributes and asset[name] > 0 for name in prices):
        text = f"is 0 or missing, so the search would get more {varied} for free. Give its price."
        raise InputError(asset.fault(prices[0], text))
