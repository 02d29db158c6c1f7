"""Case keys, result names and scenarios in words."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

_UNITS = {
    "p_nom": ("power", "MW"), "max_hours": ("duration", "h"), "e_nom": ("capacity", "MWh"), "p_cap": ("cap", "MW"),
}  # fmt: skip
_SUFFIXES = {
    "mw": "MW",
    "mwh": "MWh",
    "h": "h",
    "pu": "per unit",
    "share": "share",
    "t": "t",
    "kw": "kW",
    "years": "years",
}


def label(column: str, currency: str = "money") -> str:
    """A column's name in words, with its unit."""
    *above, name = column.split(".")
    asset = f"{above[-1]} " if column[:1].isupper() and above else ""
    if name in _UNITS and above:
        return f"{above[-1]} {_UNITS[name][0]} ({_UNITS[name][1]})"
    if name.endswith(("_per_mwh", "_per_kwh", "_per_kw")):
        stem, _, per = name.rpartition("_per_")
        return (
            f"{stem.replace('_', ' ').replace('lcoe', 'LCOE')} ({currency}/{per.replace('w', 'W').replace('m', 'M')})"
        )
    stem, _, suffix = name.rpartition("_")
    if stem and suffix in _SUFFIXES:
        return f"{asset}{stem.replace('_', ' ')} ({_SUFFIXES[suffix]})"
    is_money = name in ("cost", "objective", "npv", "profit", "investment", "net_revenue", "change") or name.endswith(
        "_cost"
    )
    return asset + name.replace("_", " ") + (f" ({currency})" if is_money else "")


def in_words(keys: Sequence[str], values: Sequence[Any]) -> str:
    """Such as "pv 1 MW, battery 0.5 MW / 2 h, strategy single"."""
    phrases: dict[str, str] = {}  # by asset, so that its sizes stand together
    for key, value in zip(keys, values, strict=True):
        if pd.isna(value) or value == "":
            continue
        owner, _, name = key.rpartition(".")
        asset = owner.partition(".")[2] if owner[:1].isupper() else ""
        what = f"{asset} {name.replace('_', ' ')}".strip()
        if isinstance(value, bool | np.bool_):
            phrases[key] = f"{'with' if value else 'without'} {what.removesuffix(' active')}"
        elif isinstance(value, str):
            phrases[key] = value if key == "family" else f"{what} {value}"
        elif name in _UNITS and asset:
            phrases[owner] = f"{phrases[owner] + ' /' if owner in phrases else asset} {value:g} {_UNITS[name][1]}"
        else:
            phrases[key] = f"{what} {value:.10g}"
    return ", ".join(phrases.values())


def scenario_in_words(name: str, inputs: Mapping[str, Any]) -> str:
    """A scenario that the user named keeps its name."""
    return (in_words(list(inputs), list(inputs.values())) if "=" in name else "") or name
