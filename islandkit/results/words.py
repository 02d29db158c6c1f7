"""Case keys, result names and scenarios in words."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from islandkit.figures import Label, report_unit
from islandkit.quantities import unit_by_name

MONEY = "money"
_SIZES = ("p_nom", "s_nom", "max_hours", "e_nom", "p_cap")
# By a key's last name, where its own words would not do.
_NAMES = {
    "npc": ("net present cost", MONEY), "mean_npc": ("mean net present cost", MONEY),
    "tail_npc": ("net present cost of the most expensive futures", MONEY),
    "worst_npc": ("worst net present cost", MONEY),
    "npc_with_unserved": ("net present cost with shed load priced", MONEY), "npv": ("net present value", MONEY),
    "lcoe_per_mwh": ("cost per MWh", MONEY), "irr": ("IRR", "%"), "equity_irr": ("return on equity", "%"),
    "lowest_dscr": ("lowest debt service cover", ""), "p90_dscr": ("debt service cover in a poor year", ""),
    "unserved_mwh": ("unserved load", "MWh"), "unserved_share": ("share of unserved load", "%"),
    "lole_h": ("loss of load expectation", "h"), "eens_mwh": ("expected energy not served", "MWh"),
    "co2_t": ("CO₂", "t"), "yearly_co2_t": ("yearly CO₂", "t"), "fuel_price_per_l": ("fuel price", f"{MONEY}/litre"),
    "co2_price_per_t": ("CO₂ price", f"{MONEY}/t"),
    "p_nom": ("power", "MW"), "s_nom": ("rating", "MVA"), "e_nom": ("capacity", "MWh"), "max_hours": ("duration", "h"),
    "p_cap": ("cap", "MW"), "p_set": ("power", "MW"), "p_min_pu": ("minimum load", "%"),
    "p_max_pu": ("availability", "%"), "overnight_cost": ("price", ""), "fom_cost": ("fixed O&M", ""),
    "overnight_cost_per_mwh": ("price of capacity", ""), "lifetime": ("life", "years"),
    "yield_kwh_per_kw": ("yearly yield", "kWh per kW"), "rocof_hz_per_s": ("rate of change of frequency", "Hz/s"),
}  # fmt: skip
_SUFFIXES = {"mw": "MW", "mwh": "MWh", "kw": "kW", "h": "h", "t": "t", "l": "litres", "years": "years", "pu": "%"}
_SUFFIXES |= {"hz": "Hz", "ms": "m/s", "m": "m"}
_IS_A_SHARE = re.compile(r"(.*_)?share|discount_rate|tax_rate|.*_growth|inflation|price_change")
_IS_MONEY = re.compile(r"(.*_)?(cost|revenue)|objective|profit|investment|change|saving")
_OWNERS = {"reserves": "{} reserve", "finance": "{}", "adequacy": "{}"}


def asset_in_words(name: str) -> str:
    """A pattern such as `diesel-*` stands for its assets."""
    return re.sub(r"\bpv\b", "PV", re.sub(r"[-_ ]?\*[-_ ]?", " ", name).strip()) or "all"


def key_in_words(key: str, currency: str = MONEY) -> tuple[str, str]:
    """Returns what a client would call a result or a case's key, and its unit. That of a share is `%`.

    So `reserves.spinning.shortfall_mwh` gives ("spinning reserve shortfall", "MWh").
    """
    *above, name = key.removeprefix("plugins.").split(".")
    owner = ""
    if len(above) > 1 and above[0][:1].isupper():
        owner = asset_in_words(".".join(above[1:]))
    elif len(above) > 1 and above[0] in _OWNERS:
        owner = _OWNERS[above[0]].format(above[-1].replace("_", " "))
    stem, _, suffix = name.rpartition("_")
    words, unit = _NAMES.get(name, (name, ""))
    if above[:1] == ["finance"] and name == "lcoe_per_mwh":
        return f"LCOE of {owner}", f"{currency}/MWh"
    if key == "schedule.cost":
        words = "operating cost"
    if not unit and (per := unit_by_name(key)).startswith("/"):
        words, unit = re.sub(r"_per_[km]wh?$", "", words), MONEY + per
    elif name not in _NAMES and stem and suffix in _SUFFIXES and not stem.endswith("_per"):
        words, unit = stem, _SUFFIXES[suffix]
    elif name not in _NAMES:
        unit = "%" if _IS_A_SHARE.fullmatch(name) else MONEY if _IS_MONEY.fullmatch(name) else ""
    return f"{owner} {words.replace('_', ' ')}".strip(), unit.replace(MONEY, currency)


def label(column: str, currency: str = MONEY) -> Label:
    """A column's name in words, with the unit of its bare figures."""
    if scaled := _scaled(column):
        return Label(scaled, "times the case's own")
    words, unit = key_in_words(column, currency)
    return Label(words, "" if words.endswith("share") else "share" if unit == "%" else unit)


def _scaled(key: str) -> str:
    """What the key multiplies, if it is a factor."""
    if found := re.fullmatch(r"series\.\w+\.(.*)\.\w+\.scale|.*\.scale\.(\w+)", key):
        return asset_in_words(found[1] or found[2].replace("_", " "))
    return ""


def in_words(keys: Sequence[str], values: Sequence[Any]) -> str:
    """Such as "PV 1 MW, battery 0.5 MW / 2 h, wind at 90%, strategy single"."""
    phrases: dict[str, str] = {}  # by asset, so that its sizes stand together
    for key, value in zip(keys, values, strict=True):
        if pd.isna(value) or value == "":
            continue
        (owner, _, name), (what, unit) = key.rpartition("."), key_in_words(key)
        unit, factor = report_unit(unit)
        if isinstance(value, bool | np.bool_):
            phrases[key] = f"{'with' if value else 'without'} {what.removesuffix(' active')}"
        elif isinstance(value, str):
            phrases[key] = value if key == "family" else f"{what} {value.replace('_', ' ') if owner else value}"
        elif name in _SIZES and owner[:1].isupper():
            lead = f"{phrases[owner]} /" if owner in phrases else asset_in_words(owner.partition(".")[2])
            phrases[owner] = f"{lead} {factor * value:g} {unit}"
        elif scaled := _scaled(key):
            phrases[key] = f"{scaled} at {100 * value:.6g}%"
        elif unit == "%":
            phrases[key] = f"{what} {100 * value:.8g}%"
        else:
            value = factor * value
            figure = f"{value:,.10g}" if abs(value) >= 10_000 else f"{value:.10g}"
            phrases[key] = f"{what} {figure} {unit.replace(MONEY, '').replace('/', 'per ')}".rstrip()
    return ", ".join(phrases.values())


def scenario_in_words(name: str, inputs: Mapping[str, Any]) -> str:
    """A scenario that the user named keeps its name."""
    return (in_words(list(inputs), list(inputs.values())) if "=" in name else "") or name
