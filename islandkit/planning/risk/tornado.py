"""What the net present cost comes to if one factor moves alone, and how far it may move while the project pays."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import numpy as np

from islandkit import Asset, Findings, Island
from islandkit.network.island import scale_purchases_in_ledger
from islandkit.planning.risk.measures import break_even, saving_over
from islandkit.planning.risk.options import Scale

_PRICED = ("Generator", "StorageUnit", "Store", "Link", "Line", "Transformer")
Asking = Generator[list[dict[str, Any]], list[Findings], Any]


@dataclass(frozen=True)
class Factor:
    """Moves are shares of its value, but for the discount rate, to which they are added."""

    words: str
    swing: float  # each way, in the chart
    further: tuple[float, ...]  # the moves at which a project is also tried, in search of where it stops paying


FACTORS = {
    "fuel_price": Factor("Fuel price", 0.2, (-0.5, -0.9)),
    "load": Factor("Load", 0.1, (-0.4, -0.7)),
    "wind": Factor("Wind output", 0.1, (-0.5, -1)),
    "sun": Factor("Solar output", 0.1, (-0.5, -1)),
    "capital": Factor("Capital prices", 0.2, (1, 4)),
    "discount_rate": Factor("Discount rate", 0.02, (0.05, 0.1, 0.2, 0.4)),
}


def _multiply(asset: Asset, names: tuple[str, ...], factor: float) -> None:
    for name in (name for name in names if name in asset.attributes and factor != 1):
        if isinstance(points := None if asset.varies(name) else asset[name], str):
            pairs = (pair.split(":") for pair in points.replace(";", " ").split())
            asset.set(name, " ".join(f"{at}:{float(cost) * factor!r}" for at, cost in pairs))
        else:
            asset.set(name, factor * (asset.series(name) if asset.varies(name) else asset[name]))


def apply_scale(island: Island, scale: Scale) -> None:
    for unit in island.assets("Generator"):
        if (kind := island.kind(unit)) in ("wind", "solar"):
            if (factor := scale.wind if kind == "wind" else scale.sun) != 1:
                unit.set("p_max_pu", factor * unit.series("p_max_pu"))
                _multiply(unit, ("p_forecast_pu", "p_min_pu"), factor)
        elif island.is_renewable(unit):
            continue
        elif any(name.startswith("fuel_l_per_") for name in unit.attributes):
            _multiply(unit, ("fuel_price_per_l",), scale.fuel_price)
        else:
            costs = ("marginal_cost", "marginal_cost_quadratic", "cost_curve", "marginal_cost_steps")
            _multiply(unit, costs, scale.fuel_price)
    for engine in island.engines:  # where its fuel has no price, its own cost stands for that
        bus = engine.link and engine.link["bus0"]
        sources = [asset for asset in island.generators + island.assets("Store") if asset["bus"] == bus]
        if not island.is_renewable(engine) and not any(each.series("marginal_cost").any() for each in sources):
            _multiply(engine, ("marginal_cost",), scale.fuel_price)
    for tank in island.assets("Store"):
        if not island.is_electric(tank["bus"]) and not island.is_renewable(tank):
            _multiply(tank, ("marginal_cost",), scale.fuel_price)
    for load in island.assets("Load"):
        _multiply(load, ("p_set", "p_forecast", "deferrable_mwh", "p_max_mw"), scale.load)
    for asset in (asset for component in _PRICED for asset in island.assets(component)):
        _multiply(asset, ("overnight_cost", "overnight_cost_per_mwh", "fixed_cost", "period_cost"), scale.capital)
    scale_purchases_in_ledger(island, scale.capital)


def tornado(island: Island, findings: Findings, scale: Scale) -> Asking:
    """By factor: the moves tried, the net present cost at each, and with a baseline where the saving ends."""
    life = findings["lifecycle"].summary
    owned = {part["name"] for part in life["timeline"] if part["component"] == "Generator"}
    kinds = {island.kind(unit) for unit in island.assets("Generator") if unit.name in owned}
    absent = {name for name, kind in (("wind", "wind"), ("sun", "solar")) if kind not in kinds}
    points = [
        (name, move)
        for name, factor in FACTORS.items()
        for move in (-factor.swing, factor.swing, *(factor.further if "baseline.lifecycle" in findings else ()))
        if name not in absent and (name != "discount_rate" or -0.5 < life["discount_rate"] + move < 1)
    ]
    found = yield [
        {"plugins.lifecycle.discount_rate": life["discount_rate"] + move}
        if name == "discount_rate"
        else {f"plugins.risk.scale.{name}": getattr(scale, name) * (1 + move)}
        for name, move in points
    ]
    costs: dict[str, dict[float, tuple[float, float]]] = {}
    for (name, move), each in (("", 0.0), findings), *zip(points, found, strict=True):
        for own in [name] if name else dict.fromkeys(name for name, _ in points):
            if not each.error:
                costs.setdefault(own, {})[move] = each.value("lifecycle.npc"), each.value("lifecycle.npc_with_unserved")
    summary = {}
    for name, by_move in costs.items():
        low, high = (by_move.get(sign * FACTORS[name].swing, (None,))[0] for sign in (-1, 1))
        summary[name] = {"low_npc": low, "high_npc": high, "moves": list(by_move)}
        summary[name]["npc"] = [npc for npc, _ in by_move.values()]
        summary[name]["npc_with_unserved"] = [with_unserved for _, with_unserved in by_move.values()]
        if "baseline.risk" in findings and findings["baseline.risk"].summary["tornado"] and life.get("saving"):
            summary[name]["break_even"] = _break_even(name, summary[name], findings)
    return summary


def _break_even(name: str, own: dict[str, Any], findings: Findings) -> float | None:
    """The saving at each move is the one as given, and the change in the difference from the baseline."""
    life = findings["lifecycle"].summary
    if name == "discount_rate" and life["irr"] is not None:
        return float(life["irr"] - life["discount_rate"])
    moves, keys = np.array(own["moves"]), ("npc", "npc_with_unserved")
    others = [np.full(len(moves), findings["baseline.lifecycle"].summary[key]) for key in keys]
    if other := findings["baseline.risk"].summary["tornado"].get(name):  # else the baseline has no such plant
        order = np.argsort(other["moves"])
        others = [np.interp(moves, np.array(other["moves"])[order], np.array(other[key])[order]) for key in keys]
    differences = saving_over(others[0], others[1], *(np.array(own[key]) for key in keys))
    return break_even(moves, life["saving"] + differences - differences[0])
