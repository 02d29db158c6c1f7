"""What all designs with the same gensets have in common in the quick estimate: the load, the weather, the rules."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from islandkit import Array, Asset, Findings, Island
from islandkit.planning.sizing.plant import Genset, records
from islandkit.planning.sizing.quick.ladder import Ladder

UP, DOWN = 0, 1
_AMPLE_MW = 1e6
_SERVED_FIRST = 1000  # times any other penalty


class Farms(NamedTuple):
    """Here a farm is any generator that is not committable. They are in the order in which they are curtailed."""

    own: Array  # records
    available_pu: Array  # by step and farm
    at_risk: Array  # the same: the share of its output that may vanish
    to_raise: Array  # those that are used after the stores, cheapest first. They count from 1, and 0 is the gensets

    def with_dearer_fuel(self, factor: float) -> "Farms":
        own = self.own.copy()
        for name in ("cost_per_mwh", "weighed_per_mwh"):
            own[name] += (factor - 1) * own["fuel_per_mwh"]
        return self._replace(own=own)


def farms_of(island: Island, gensets_per_mwh: float) -> tuple[list[Asset], Farms]:
    """The dearest is curtailed first, and else the least reliable. Wind and sun are used whatever their price."""
    farms = [unit for unit in island.generators if not unit["committable"]]
    as_gensets = [Genset.of(farm, 1, False, farm["p_nom"], False) for farm in farms]
    l_per_mwh = np.array([each.l_per_mw_h[-1] / max(each.loads_pu[-1], 1e-9) for each in as_gensets])
    cost_per_mwh = np.array([each.full_load_per_mwh for each in as_gensets])
    is_other = np.array([island.kind(farm) == "other" for farm in farms], dtype=bool)
    is_fossil = np.array([not island.is_renewable(farm) for farm in farms], dtype=bool)
    names_a_fuel = np.array(
        [
            each.has_fuel_table or farm.series("efficiency").max() < 1
            for farm, each in zip(farms, as_gensets, strict=True)
        ],
        dtype=bool,
    )
    available_pu, at_risk = (
        np.array([farm.series(name) for farm in farms], dtype=float).reshape(-1, island.steps).T
        for name in ("p_max_pu", "non_guaranteed")
    )
    fields = {
        "cap_mw": np.array([min(farm["p_cap"], _AMPLE_MW) for farm in farms], dtype=float),
        "must_take": np.array([farm["must_take"] for farm in farms], dtype=float),
        "is_wind": np.array([island.kind(farm) == "wind" for farm in farms], dtype=float),
        "is_other": is_other.astype(float),
        "is_fossil": is_fossil.astype(float),
        "cost_per_mwh": cost_per_mwh,
        "weighed_per_mwh": np.maximum(cost_per_mwh, 0) * is_other,  # the price that the rule sees
        "l_per_mwh": l_per_mwh * (is_other & is_fossil & (names_a_fuel | (not island.thermal_units))),
        "fuel_per_mwh": l_per_mwh * [each.fuel_price_per_l for each in as_gensets] * is_fossil,
    }
    order = np.lexsort((-at_risk.mean(axis=0), -cost_per_mwh))
    own = records(fields)[order]
    prices = np.array([max(gensets_per_mwh, 1e-9), *own["weighed_per_mwh"]])
    to_raise = np.argsort(prices, kind="stable")[(prices == 0).sum() :]
    return [farms[at] for at in order], Farms(own, available_pu[:, order].copy(), at_risk[:, order].copy(), to_raise)


class Rules(NamedTuple):
    """Costs are per MWh."""

    step_h: float
    reserves: Array  # records: one for each direction and duration
    reserve_mw: Array  # by step and reserve: the part that no decision changes
    shortfall_cost: tuple[float, float]  # up and down
    c_d: float  # of `wind_limits`
    surplus_cost: float
    unserved_cost: float
    spare_worth: float  # of a stored MWh: a trace while the gensets are chosen,
    charging_worth: float  # and more than its fuel while they charge


class Conditions(NamedTuple):
    load_mw: Array
    farms: Farms
    ladder: Ladder
    rules: Rules


def products_of(findings: Findings) -> list[dict[str, Any]]:
    """The reserves' options, each with its name as `product`."""
    return list(findings["reserves"].tables["rules"].reset_index().to_dict("records")) if "reserves" in findings else []


def rules_of(island: Island, findings: Findings, dearest_per_mwh: float) -> Rules:
    products, penalties = products_of(findings), findings["schedule"].summary["penalties"]
    up_cost, down_cost = (
        float(max((each["shortfall_cost"] for each in products if each["direction"] == side), default=0))
        for side in ("up", "down")
    )
    c_d = findings["wind_limits"].summary["c_d"] if "wind_limits" in findings else None
    return Rules(
        island.step_h,
        *_reserves(island, products),
        (up_cost, down_cost),
        inf if c_d is None else float(c_d),
        float(penalties["surplus"]),
        float(penalties["unserved"] or _SERVED_FIRST * max(penalties["surplus"], up_cost, down_cost)),
        1e-6 * dearest_per_mwh,
        10 * dearest_per_mwh / island.step_h,
    )


def _reserves(island: Island, products: list[dict[str, Any]]) -> tuple[Array, Array]:
    """For each duration that is asked, the products that last as long count in full, and others by their energy."""
    asked = sorted({(each["direction"], each["duration_h"]) for each in products})
    weights = np.zeros((len(asked), len(products)))
    for line, (side, duration_h) in zip(weights, asked, strict=True):
        for at, each in enumerate(products):
            line[at] = (each["direction"] == side) * (min(each["duration_h"] / duration_h, 1) if duration_h else 1)
    net_load_mw, known_mw = np.maximum(island.load_mw - island.must_take_mw, 0), np.zeros((island.steps, len(products)))
    for column, each in zip(known_mw.T, products, strict=True):
        terms = np.broadcast_arrays(each["fixed_mw"], each["load"] * island.load_mw, each["net_load"] * net_load_mw)
        column[:] = np.max(terms, axis=0) if each["combine"] == "max" else np.sum(terms, axis=0)
    durations_h = np.array([duration_h or inf for _, duration_h in asked], dtype=float)
    fields = {
        "side": np.array([UP if side == "up" else DOWN for side, _ in asked], dtype=int),
        "non_guaranteed": weights @ [each["non_guaranteed"] for each in products],  # the multiples of the other terms
        "largest_output": weights @ [each["largest_unit"] == "output" for each in products],
        "n_minus_1": weights @ [each["largest_unit"] == "n-1" for each in products],
        "takes_highest": 1.0 * (weights @ [each["combine"] == "sum" for each in products] == 0),  # and not their sum
        "backing": island.step_h / durations_h,  # what a store can hold, for each MW that it could give for a step
        "unbacked_mw": _AMPLE_MW * (durations_h == inf),
    }
    return records(fields), known_mw @ weights.T
