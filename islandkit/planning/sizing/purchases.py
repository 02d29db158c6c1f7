"""The sentence on what to buy. It names all that the investment pays for, whether the search chose it or not."""

from fnmatch import fnmatchcase
from typing import Any

import pandas as pd

from islandkit import Results, number
from islandkit.planning.sizing.words import bought_of, in_words

_RATINGS = {"Store": "e_nom", "Line": "s_nom", "Transformer": "s_nom"}
_COLUMNS = ["component", "name", "size", "from_year", "price"]
Design = dict[str, Any]


def _assets(results: Results) -> pd.DataFrame:
    """Lifecycle's timeline, with identical units under their one name."""
    assets = pd.DataFrame(results.summary.get("lifecycle", {}).get("timeline", []), columns=_COLUMNS)
    return assets.assign(name=assets["name"].astype(str).str.replace(r"#\d+$", "", regex=True))


def _is_named(assets: pd.DataFrame, key: str) -> pd.Series:
    component, _, rest = key.partition(".")
    pattern = rest.rpartition(".")[0]
    is_match = [name == pattern or fnmatchcase(name, pattern) for name in assets["name"]]
    return (assets["component"] == component) & pd.Series(is_match, assets.index, dtype=bool)


def _by_year(own: dict[str, Any], results: Results, assets: pd.DataFrame) -> dict[int, Design]:
    """The search's sizes, each in its year, and the other purchases of the case."""
    start_year = results.summary.get("lifecycle", {}).get("start_year", 0)
    years = {int(year): bought_of(design) for year, design in own.get("path", {}).items()}
    keys = list(results.manifest["case"]["plugins"]["sizing"]["vary"])
    for key in keys if "path" not in own else ():
        built = assets.loc[_is_named(assets, key), "from_year"]
        years.setdefault(int(built.min()) if len(built) else start_year, {})[key] = own["best"][key]
    hours = results.tables.get("inputs/storage_units", pd.DataFrame()).get("max_hours", {})
    for (year, component, name), parts in assets[assets["price"] > 0].groupby(["from_year", "component", "name"]):
        design = years.setdefault(int(year), {})
        size = f"{component}.{name}.{_RATINGS.get(component, 'p_nom')}"
        is_sized = any(key.endswith("_nom") and _is_named(parts, key).any() for key in design)
        if not is_sized and parts["size"].notna().all():
            design[size] = parts["size"].sum()
            if component == "StorageUnit" and pd.notna(hours.get(name)):
                design.setdefault(f"{component}.{name}.max_hours", hours[name])
    return dict(sorted(years.items()))


def purchases_by_year(own: dict[str, Any], results: Results) -> pd.DataFrame:
    """`what` in words, and its `price`."""
    assets, rows = _assets(results), {}
    for year, design in _by_year(own, results, assets).items():
        patterns = {key.partition(".")[2].rpartition(".")[0]: key for key in design if "*" in key}
        counts = {pattern: assets.loc[_is_named(assets, key), "name"].nunique() for pattern, key in patterns.items()}
        what = in_words(design, {pattern: count for pattern, count in counts.items() if count}) if design else "nothing"
        rows[year] = {"what": what, "price": float(assets.loc[assets["from_year"] == year, "price"].sum())}
    return pd.DataFrame.from_dict(rows, orient="index")


def what_to_buy(own: dict[str, Any], results: Results) -> str:
    bought = purchases_by_year(own, results)
    (first, now), *later = (
        (year, what + f", for {number(price, results.currency, short=True)}" * bool(price))
        for year, what, price in bought.itertuples()
    )
    if not later and "path" not in own:
        return f"Buy {now}."
    return f"In {first}, buy {now}." + "".join(f" In {year}, add {what}." for year, what in later)
