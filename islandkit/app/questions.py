"""Further questions, each a switch that sets several keys of the case at once."""

from collections.abc import Iterator, Mapping
from typing import Any

from islandkit.app.nodes import Node
from islandkit.errors import Keys

KEY, FILES = "questions", "files"
_AIM, _AIMS = ("plugins", "sizing", "minimise"), ("lifecycle.npc", "risk.mean_npc")
_FUTURES = {
    name: {"weight": weight, "set": {"plugins.risk.scale.fuel_price": factor}}
    for name, weight, factor in (("cheap fuel", 0.25, 0.7), ("as planned", 0.5, 1), ("expensive fuel", 0.25, 1.5))
}
_OF_RISK = {
    "futures": ("What if fuel is 30% cheaper, or 50% more expensive?", _FUTURES),
    "weather_years": ("Run every weather year that the files hold", "all"),
}


def _options(case: Mapping[str, Any], plugin: str) -> Any:
    """False if the case lacks the plugin."""
    given = case["plugins"].get(plugin, False) if isinstance(case.get("plugins"), Mapping) else False
    return given if isinstance(given, Mapping) or given is False else {}


def nodes_of(case: Mapping[str, Any]) -> Iterator[Node]:
    """A question is not asked where the case has values of its own, which the switch would replace."""
    risk = _options(case, "risk") or {}
    switches = [
        Node((KEY, key), words, "switch", key in risk, is_common=True)
        for key, (words, value) in _OF_RISK.items()
        if risk.get(key, value) == value
    ]
    if switches and _options(case, "lifecycle") is not False:
        yield Node((KEY,), "Further questions", "group", children=switches, is_common=True)
    yield Node((FILES,), "Files", "fixed")


def changes(node: Node, is_on: bool, case: Mapping[str, Any]) -> dict[Keys, Any]:
    """With any risk, a search for the least cost is for the least mean cost."""
    key = str(node.keys[1])
    found: dict[Keys, Any] = {("plugins", "risk", key): _OF_RISK[key][1] if is_on else None}
    if (_options(case, "sizing") or {}).get("minimise") in _AIMS:
        found[_AIM] = _AIMS[is_on or bool(set(_options(case, "risk") or ()) - {key})]
    return found
