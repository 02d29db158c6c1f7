"""Reading values with a unit, like `60 kW` or `1300 /kW`. A bare number is in its key's own unit."""

import re
from typing import Any

from islandkit.errors import InputError

_WATTS = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_WITH_UNIT = re.compile(
    r"(?P<figure>.*?[\d.])\s*(?P<per>/|per\s)?\s*(?P<prefix>[kmg]?)(?:w(?P<energy>h)|wp?|va)"
    r"(?P<time>\s*/\s*(?:h|a|y|yr|year))?",
    re.IGNORECASE,
)
# By the end of a key: PyPSA's names, and then those that spell out their unit.
_UNIT_BY_NAME = (
    (r"Store\..*\.(capital|overnight|fom)_cost", "/MWh"),
    (r"(.*\.)?(capital|overnight|fom)_cost", "/MW"),
    (r"(.*\.)?(marginal_cost|marginal_cost_storage|spill_cost)", "/MWh"),
    (r"(.*\.)?([ps]_nom(_m(in|ax|od)|_set)?|p_(dispatch_|store_)?set|p_init|p_cap|inflow)", "MW"),
    (r"(.*\.)?(e_nom(_m(in|ax|od)|_set)?|e_(set|initial|sum_min|sum_max)|state_of_charge_(initial|set))", "MWh"),
    (r".*_(l|kwh)_per_kwh?(_\d+)?", ""),
    *((rf"(.*[._])?per_{unit.lower()}", f"/{unit}") for unit in ("MW", "MWh", "kW", "kWh")),
    *((rf".*_{unit.lower()}", unit) for unit in ("MW", "MWh", "kW", "kWh")),
)


def unit_by_name(key: str) -> str:
    """The unit of a bare number under this key, such as `MW` or `/kWh`. Empty if the key's name does not tell."""
    return next((unit for pattern, unit in _UNIT_BY_NAME if re.fullmatch(pattern, key)), "")


def is_power_or_energy(unit: str) -> bool:
    """Whether it is a unit of power or energy, or of a price for one."""
    return re.fullmatch(r"/?[kM]Wh?", unit) is not None


def split_unit(text: str, unit: str, name: str) -> tuple[str, float, float]:
    """The text without its unit, and the multiplier and divisor that turn its figure into `unit`.

    The two are kept apart so that 60 kW is exactly 0.06 MW.
    """
    if not (given := _WITH_UNIT.fullmatch(text.strip())):
        return text, 1.0, 1.0
    if not is_power_or_energy(unit):
        raise InputError(f"{name} is '{text}', but it is no power, energy or price for one. Write a bare number.")
    is_price, is_energy = unit.startswith("/"), unit.endswith("h")
    time = (given["time"] or "").replace("/", "").strip().lower()
    is_given_energy = bool(given["energy"]) or (time == "h" and is_energy)  # per kW and hour is per kWh
    if bool(given["per"]) != is_price or is_given_energy != is_energy or (time and not is_price):
        example = f"{'/' * is_price}kW{'h' * is_energy}"
        raise InputError(
            f"{name} is '{text}', which is another kind of unit. Write it like `{given['figure']} {example}`."
        )
    given_w, wanted_w = _WATTS[given["prefix"].lower()], _WATTS[unit.removeprefix("/")[0].lower()]
    up, down = (wanted_w, given_w) if is_price else (given_w, wanted_w)
    return given["figure"], max(up / down, 1.0), max(down / up, 1.0)


def in_unit(value: Any, unit: str, name: str) -> Any:
    """The value as a number in `unit`, if it is text with a unit. Anything else comes back as it is."""
    if not isinstance(value, str) or not re.match(r"\s*[-+.\d]", value):
        return value
    figure, multiplier, divisor = split_unit(value, unit, name)
    if figure == value:
        return value
    try:
        return float(figure) * multiplier / divisor
    except ValueError:
        raise InputError(f"{name} is '{value}'. Write it with a point as decimal mark, and no other mark.") from None


def quantity(key: str, value: Any) -> Any:
    """Returns a value like `60 kW` or `1300 /kW` as the bare number that a case would have under this key.

    `key` is as under `sweep`, or a result's name. Any other value comes back as it is. Raises `InputError` if the
    unit is of the wrong kind for the key.
    """
    if not isinstance(value, str) or not (given := _WITH_UNIT.fullmatch(value.strip())):
        return value
    as_given = f"{'/' * bool(given['per'])}MW{'h' * bool(given['energy'])}"
    return in_unit(value, unit_by_name(key) or as_given, key)
