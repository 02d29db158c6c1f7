"""The ratings of extendable assets as variables, and limits that follow a rating whether it is fixed or not."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from islandkit.arrays import Array, scaled
from islandkit.network.asset import Asset
from islandkit.network.attributes import RATINGS
from islandkit.network.caps import size_limits
from islandkit.network.island import Island
from islandkit.network.sizes import cost_per_rating, is_extendable, rating
from islandkit.schedule.model.builder import Builder
from islandkit.schedule.model.linear import Term


def names_of(assets: Sequence[Asset]) -> pd.Index:
    return pd.Index([asset.name for asset in assets], name="name", dtype=object)


def add_ratings(build: Builder, island: Island) -> None:
    for component, attribute in RATINGS.items():
        if not (assets := [asset for asset in island.assets(component) if is_extendable(asset)]):
            continue
        least, most, fixed, module = (
            np.array([asset[f"{attribute}_{part}"] for asset in assets]) for part in ("min", "max", "set", "mod")
        )
        bounds = (pd.Series(np.where(np.isnan(fixed), side, fixed), names_of(assets)) for side in (least, most))
        sizes = build.linopy.add_variables(*bounds, name=f"{component}-{attribute}")
        labels = np.asarray(sizes.labels)
        build.ratings |= {(component, asset.name): label for asset, label in zip(assets, labels, strict=True)}
        build.cost("investment", "investment", [cost_per_rating(island, asset) for asset in assets], labels)
        if (module > 0).any():
            per_module = pd.Series(module, names_of(assets))[module > 0]
            count = build.linopy.add_variables(0, coords=[per_module.index], name=f"{component}-n_mod", integer=True)
            whole = sizes.sel(name=per_module.index) - count * per_module.to_xarray() == 0
            build.linopy.add_constraints(whole, name=f"{component}-{attribute}_modularity")
    for limit in (limit for limit in size_limits(island) if limit.per_rating):
        rates = np.array([rate for _, rate in limit.per_rating])
        labels = np.array([build.ratings[asset.component, asset.name] for asset, _ in limit.per_rating])
        build.one_row(f"GlobalConstraint-{limit.name}", [(rates, labels)], limit.least, limit.most)


def rated(build: Builder, assets: Sequence[Asset], share: Any) -> tuple[Term, Array]:
    """A share of each asset's rating, by step and asset: a term for the extendable ones, and a number for the rest."""
    labels = np.array([build.ratings.get((asset.component, asset.name), -1) for asset in assets], dtype=int)
    fixed = np.array([0.0 if label >= 0 else rating(asset) for asset, label in zip(assets, labels, strict=True)])
    return (share * (labels >= 0), labels), scaled(share, fixed)


def rated_variable(build: Builder, name: str, assets: Sequence[Asset], low_pu: Any, high_pu: Any) -> Array:
    """A variable between two shares of each asset's rating."""
    ((_, labels), lower), (_, upper) = rated(build, assets, low_pu), rated(build, assets, high_pu)
    lower, upper = np.where((labels >= 0) & (low_pu < 0), -np.inf, lower), np.where(labels >= 0, np.inf, upper)
    variable = build.variable(name, names_of(assets), upper, lower)
    follow_ratings(build, name, assets, variable, low_pu, high_pu)
    return variable


def follow_ratings(
    build: Builder, name: str, assets: Sequence[Asset], variable: Array, low_pu: Any, high_pu: Any
) -> None:
    """Keeps the extendable assets' variables between two shares of their ratings."""
    if not build.ratings:
        return
    for side, sign, share in (("lower", ">=", low_pu), ("upper", "<=", high_pu)):
        (rates, labels), _ = rated(build, assets, share)
        build.rows(f"{name}-{side}", names_of(assets), [(1, variable), (-rates, labels)], sign, 0, labels >= 0)
