"""Designs in words."""

import re
from collections.abc import Mapping
from typing import Any

from islandkit import Label, key_in_words, number
from islandkit.planning.sizing.aims import Bound
from islandkit.planning.sizing.space import can_grow
from islandkit.quantities import unit_by_name

_UNITS = {"p_nom": "MW", "e_nom": "MWh", "max_hours": "h", "s_nom": "MVA"}


def _parts(key: str) -> tuple[str, str]:
    """The asset and its attribute. For a key into the case, nothing and the key's last word."""
    component, _, rest = re.sub(r" in \d+$", "", key).partition(".")
    asset, _, attribute = rest.rpartition(".")
    return asset if component[:1].isupper() else "", attribute or key


def is_size(key: str) -> bool:
    return _parts(key)[1] in _UNITS


def size_text(key: str, value: Any) -> str:
    unit = _UNITS[_parts(key)[1]] if is_size(key) else _unit_of_a_setting(key)
    return number(value, unit) if unit else _text(value)


def _unit_of_a_setting(key: str) -> str:
    return unit if (unit := unit_by_name(key)) in ("MW", "MWh") else ""


def result_head(result: str, money: str) -> tuple[str, Label, float]:
    """Its name, its heading with its unit, and what its figures are multiplied by to suit that."""
    words, unit = key_in_words(result, money)
    name = words[:1].upper() + words[1:]
    return name, Label(name, unit), 100 if unit == "%" else 1


def figure_text(result: str, value: float, money: str = "") -> str:
    return number(value, key_in_words(result, money)[1], short=abs(value) >= 1e6)


def limit_text(bound: Bound) -> str:
    """Such as "a renewable share of at least 70%"."""
    result, worst, from_year = bound.measure
    when = "" if not worst else f" from {from_year}" if from_year else " in every year"
    name = key_in_words(result)[0]
    if result == "lifecycle.unserved_mwh":
        name += " over the project's life"
    elif not name.startswith("unserved"):
        name = f"{'an' if name[0] in 'aeiouI' else 'a'} {name}"
    if name.startswith("unserved") and bound.sign > 0 and not bound.value:
        return f"no {name}{when}"
    return f"{name} of at {'most' if bound.sign > 0 else 'least'} {figure_text(result, bound.value)}{when}"


def label(key: str) -> Label:
    asset, attribute = _parts(key)
    when = found[0] if (found := re.search(r" in \d+$", key)) else ""
    if asset and attribute in _UNITS:
        return Label(f"{_name(asset)}{' duration' * (attribute == 'max_hours')}{when}", _UNITS[attribute])
    return Label(key_in_words(key.removesuffix(when))[0] + when, _unit_of_a_setting(key))


def _name(pattern: str) -> str:
    """`diesel-*` is called diesel."""
    return key_in_words(f"Generator.{pattern}.")[0]


def in_words(design: dict[str, Any], counts: Mapping[str, int] | None = None) -> str:
    """Such as "1.4 MW of PV, no wind and 0.7 MW of battery with 2 h". `counts` are of the assets behind a pattern."""
    by_asset: dict[str, dict[str, Any]] = {}
    for key, value in design.items():
        by_asset.setdefault(_parts(key)[0], {})[_parts(key)[1] if _parts(key)[0] else key] = value
    phrases = []
    for asset, values in by_asset.items():
        if not asset:
            phrases += [f"{label(key).text} {size_text(key, value)}" for key, value in values.items()]
        elif any(values.get(name, 1) == 0 for name in ("p_nom", "e_nom", "s_nom", "active")):
            phrases.append(f"no {_name(asset)}")
        else:
            phrases.append(_asset_in_words(asset, values, (counts or {}).get(asset)))
    return ", ".join(phrases[:-1]) + " and " * (len(phrases) > 1) + phrases[-1]


def _asset_in_words(asset: str, values: dict[str, Any], count: int | None) -> str:
    sizes = [number(values[name], _UNITS[name]) for name in ("p_nom", "s_nom", "e_nom") if name in values]
    others = [number(values["max_hours"], "h of storage")] if "max_hours" in values else []
    if others and "p_nom" in values:
        others[0] += f" ({number(values['p_nom'] * values['max_hours'], 'MWh')}{' each' * ((count or 1) > 1)})"
    others += [
        f"{label(f'Generator.{asset}.{name}').text.removeprefix(_name(asset)).strip()} {_text(value)}"
        for name, value in values.items()
        if name not in (*_UNITS, "active")
    ]
    times, each = f"{count} × " * ((count or 1) > 1), "each " * ("*" in asset and count is None)
    size = f"{times}{' and '.join(sizes)} of {each}" if sizes else times
    return f"{size}{_name(asset)}{' with ' * bool(others)}{', '.join(others)}"


def bought_of(design: dict[str, Any]) -> dict[str, Any]:
    """Of one phase. What is not bought goes unsaid."""
    unbought = {_parts(key)[0] for key, value in design.items() if can_grow(key) and not value}
    bought = {key: value for key, value in design.items() if _parts(key)[0] not in unbought}
    return bought if any(map(can_grow, bought)) else {}


def purchases(path: dict[Any, dict[str, Any]]) -> dict[str, str]:
    return {str(year): in_words(bought) if (bought := bought_of(each)) else "nothing" for year, each in path.items()}


def design_in_words(outcome: dict[str, Any]) -> str:
    if "path" not in outcome:
        return in_words(outcome["best"])
    return "; ".join(f"{text} in {year}" for year, text in purchases(outcome["path"]).items())


def _text(value: Any) -> str:
    return number(value) if isinstance(value, float) else str(value).replace("_", " ")
