"""The form's fields: which keys of a case it shows, and how their values turn into text and back."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import isfinite
from typing import Any

from islandkit.errors import InputError
from islandkit.quantities import is_power_or_energy, unit_by_name

Keys = tuple[str, ...]
_WORDS = {
    "fuel_price_per_l": "fuel, per litre", "stand_by_cost_per_mw": "oil and service, per running hour",
    "stand_by_cost": "oil and service, per running hour", "start_up_cost": "one start",
    "overnight_cost": "price, installed", "overnight_cost_per_mwh": "price of its capacity",
    "fom_cost": "fixed O&M a year",
    "fom_cost_per_mwh": "fixed O&M of its capacity a year",
    "lifetime": "life in years", "life_h": "life in running hours",
    "life_cycles": "life in full cycles", "life_used_pu": "life already used", "p_nom": "size", "e_nom": "capacity",
    "max_hours": "hours of storage", "marginal_cost": "running cost", "fixed_cost": "fixed price",
}  # fmt: skip
_CONTROLS = {
    "optimal": "Plans ahead, at least cost",
    "load_following": "Load following",
    "cycle_charging": "Cycle charging",
}
_FUTURES = {
    name: {"weight": weight, "set": {"plugins.risk.scale.fuel_price": factor}}
    for name, weight, factor in (("cheap fuel", 0.25, 0.7), ("as planned", 0.5, 1), ("expensive fuel", 0.25, 1.5))
}
_NUMBER_AND_UNIT = re.compile(r"\s*([-+\d.eE]+)\s*(.*?)\s*")


@dataclass(frozen=True, eq=False)
class Field:
    group: str
    label: str
    keys: Keys
    kind: str = "number"  # or percent, numbers, percents, text, choice or switch
    unit: str = ""  # of a bare number, if it is a power, an energy or a price for one
    choices: Any = None  # by value, for a choice. For a switch, the value that turns it on

    @property
    def name(self) -> str:
        return "/".join(self.keys)

    def shown(self, value: Any) -> dict[str, Any]:
        """What the page needs to draw it."""
        found = {
            "name": self.name,
            "group": self.group,
            "label": self.label,
            "kind": self.kind,
            "unit": "",
            "units": [],
        }
        if self.kind == "switch":
            return found | {"value": bool(value)}
        if self.kind == "choice":
            return found | {"value": value or next(iter(self.choices)), "choices": self.choices}
        if self.unit:
            in_kilo, given = self.unit.replace("M", "k"), _NUMBER_AND_UNIT.fullmatch(str(value))
            value, unit = (given[1], given[2] or self.unit) if given else (value, in_kilo)
            found |= {"unit": unit, "units": list(dict.fromkeys([unit, in_kilo, in_kilo.replace("k", "M")]))}
        scale = 100 if self.kind.startswith("percent") else 1
        values = value if isinstance(value, list) else [] if value is None else [value]
        return found | {
            "value": ", ".join(f"{scale * x:.12g}" if isinstance(x, int | float) else str(x) for x in values)
        }

    def reworded(self, problem: str) -> str:
        """Without the place, which the field stands for, and in percent if the field is."""
        text = re.sub(r"^[^:]*, line \d+: (\S+: )?", "", problem)
        if self.kind.startswith("percent") and (bound := re.search(r"should be ([a-z ]+) (-?[\d.]+), not", text)):
            text = f"should be {bound[1]} {100 * float(bound[2]):g}%."
        return text[:1].upper() + text[1:]

    def typed(self, text: Any, unit: str) -> Any:
        """None takes the key out."""
        if self.kind == "switch":
            return self.choices if text is True else None
        if self.keys[0] == "set" and not str(text).strip():
            raise InputError("Give a value, or 0 if there is none.")  # without the key, a price would be 0 unseen
        if not (text := str(text).strip()) or self.kind == "text":
            return text[:200] or None
        if self.kind == "choice":
            if text not in self.choices:
                raise InputError("Choose one of the list.")
            return text
        scale = 100 if self.kind.startswith("percent") else 1
        if self.kind in ("numbers", "percents"):
            return [figure_of(part, scale) for part in re.split(r"[;\s]+|,\s*", text) if part]
        text = text.removesuffix("%") if self.kind == "percent" else text
        if self.kind == "percent" and figure_of(text) > 100 and self.keys[-1] == "min":
            raise InputError("A share is at most 100%.")
        if self.keys[-2:] == ("lifecycle.investment", "max") and figure_of(text) < 0:
            raise InputError("A budget is 0 or more.")
        if self.unit and (typed := _NUMBER_AND_UNIT.fullmatch(text)) and is_power_or_energy(typed[2]):
            text, unit = typed.groups()
        if self.unit and not re.fullmatch(r"/?[kM]W[hp]?", unit):
            raise InputError("Choose a unit.")
        return f"{figure_of(text)} {unit}" if self.unit and unit != self.unit else figure_of(text, scale)


def figure_of(text: str, scale: float = 1) -> float:
    try:
        value = float(f"{float(text) / scale:.12g}")
    except ValueError:
        value = float("nan")
    if not isfinite(value):
        raise InputError(
            f"'{text[:40]}' is no number. Write it like 1250.5, with a point and no separator of thousands."
        )
    return int(value) if value == int(value) and abs(value) < 1e15 else value


def value_at(case: Any, keys: Keys) -> Any:
    for key in keys:
        case = case.get(key) if isinstance(case, Mapping) else None
    return case


def in_words(key: str) -> str:
    """Such as "Pv: life in years"."""
    asset, _, attribute = key.partition(".")[2].rpartition(".")
    asset = {"pv": "PV"}.get(asset, asset.strip("*-_ ") or "all")
    return f"{asset[:1].upper()}{asset[1:]}: {_WORDS.get(attribute, attribute.replace('_', ' '))}"


def _unit(key: str) -> str:
    return unit if is_power_or_energy(unit := unit_by_name(key)) else ""


def fields_of(case: Mapping[str, Any]) -> Iterator[Field]:
    """Only for the plugins that the case has. No field holds a path or a plugin's name."""
    plugins = {name for name, options in (case.get("plugins") or {}).items() if options is not False}
    yield Field("Project", "Title", ("title",), "text")
    yield Field("Project", "Currency (a name: nothing is converted)", ("currency",), "text")
    if "lifecycle" in plugins:
        yield Field("Project", "Life in years", ("plugins", "lifecycle", "years"))
        yield Field("Project", "Real discount rate", ("plugins", "lifecycle", "discount_rate"), "percent")
        yield Field("Project", "Load growth a year", ("plugins", "lifecycle", "load_growth"), "percent")
        yield Field("Project", "First year", ("plugins", "lifecycle", "start_year"))
    for key, value in (case.get("set") or {}).items():
        if value is None or (not isinstance(value, bool) and _NUMBER_AND_UNIT.fullmatch(str(value))):
            yield Field(
                "Prices and lives",
                in_words(key),
                ("set", key),
                "percent" if key.endswith("_pu") else "number",
                _unit(key),
            )
    if case.get("schedule", False) is not False:
        yield Field("Operation", "Controller", ("schedule", "control"), "choice", choices=_CONTROLS)
    for name in value_at(case, ("plugins", "reserves")) or ():
        yield Field(
            "Operation", f"Reserve “{name}”: share of the load", ("plugins", "reserves", name, "load"), "percent"
        )
        yield Field(
            "Operation",
            f"Reserve “{name}”: share of wind and sun",
            ("plugins", "reserves", name, "non_guaranteed"),
            "percent",
        )
    if "sizing" in plugins:
        yield from _of_the_search(case, "lifecycle" in plugins)


def _of_the_search(case: Mapping[str, Any], has_lifecycle: bool) -> Iterator[Field]:
    search, share = ("plugins", "sizing"), "schedule.renewable_share"
    for key, sizes in (value_at(case, (*search, "vary")) or {}).items():
        if isinstance(sizes, Mapping):
            for end, words in (("max", "at most"), ("step", "in steps of")):
                if end in sizes or (end == "max" and "first_max" in sizes):
                    yield Field(
                        "Sizes to try", f"{in_words(key)}, {words}", (*search, "vary", key, end), unit=_unit(key)
                    )
        elif sizes is not False and all(isinstance(size, int | float) and not isinstance(size, bool) for size in sizes):
            yield Field(
                "Sizes to try", in_words(key) + f" ({_unit(key)})" * bool(_unit(key)), (*search, "vary", key), "numbers"
            )
    yield Field("Limits", "Renewable share, at least", (*search, "subject_to", share, "min"), "percent")
    yield Field(
        "Limits", "Load not served, at most", (*search, "subject_to", "schedule.unserved_share", "max"), "percent"
    )
    yield Field(
        "Further questions", "What would these renewable shares cost?", (*search, "trade_off", share, "min"), "percents"
    )
    if has_lifecycle:
        yield Field("Limits", "Investment, at most", (*search, "subject_to", "lifecycle.investment", "max"))
        yield Field("Further questions", "Buy in these years (needs a first year)", (*search, "phases"), "numbers")
        words = "What if fuel is 30% cheaper, or 50% more expensive?"
        if value_at(case, keys := ("plugins", "risk", "futures")) in (None, _FUTURES):  # others are the user's own
            yield Field("Further questions", words, keys, "switch", choices=_FUTURES)
        words = "Run every weather year that the files hold"
        yield Field("Further questions", words, ("plugins", "risk", "weather_years"), "switch", choices="all")
