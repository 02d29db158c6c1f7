"""The island's batteries as the quick estimate sees them, at the sizes of any design."""

from typing import Any

import numpy as np

from islandkit import Array, Asset
from islandkit.planning.sizing.plant import given, records


class Batteries:
    def __init__(self, stores: list[Asset], setpoint_pu: float, step_h: float, products: list[dict[str, Any]]) -> None:
        def mean(attribute: str) -> Array:
            return np.array([store.series(attribute).mean() for store in stores])

        def each(attribute: str, default: float = 0.0) -> Array:
            return np.array([given(store, attribute, default) for store in stores])

        into, out, least_pu = mean("efficiency_store"), mean("efficiency_dispatch"), each("soc_min_pu")
        usable_pu, whole_mwh = each("soc_max_pu", 1) - least_pu, each("p_nom") * each("max_hours")
        # A first charge that is given in MWh does not follow the size.
        is_in_mwh = np.isnan(each("soc_initial_pu", np.nan)) & (each("state_of_charge_initial") > whole_mwh * least_pu)
        self._initial_mwh, self._initial_pu = is_in_mwh * each("state_of_charge_initial"), each("soc_initial_pu")
        self._names = np.argsort(np.argsort([store.name for store in stores]))
        self._per_mw = {"out_mw": mean("p_max_pu"), "in_mw": -mean("p_min_pu")}
        self._per_mwh = {
            "floor_mwh": least_pu,  # other levels count from here
            "usable_mwh": usable_pu,
            "setpoint_mwh": np.minimum(setpoint_pu - least_pu, usable_pu),  # not above 0 without cycle charging
        }
        self._at_any_size = {
            "number": np.arange(len(stores)),
            "lost_pu": 1 - (1 - mean("standing_loss")) ** step_h,  # of its content, from step to step
            "mwh_per_out": step_h / out,  # between a MW for one step, and its level
            "mwh_per_in": step_h * into,
            "out_per_mwh": out / step_h,
            "in_per_mwh": 1 / (step_h * into),
            "cost_per_mwh": mean("marginal_cost"),
            "weighed_per_mwh": mean("marginal_cost") + each("wear_cost") / out,
        }
        for side in ("up", "down"):
            names = [product["product"] for product in products if product["direction"] == side]
            limits_mw = [sum(store[f"reserve_max_{name}"] for name in names) for store in stores]
            self._at_any_size[f"most_{side}_mw"] = np.array(limits_mw, dtype=float)

    def at(self, power_mw: Array, hours: Array) -> Array:
        """Records by design and store, from those sizes. The stores are in the order in which the schedule draws."""
        whole_mwh = power_mw * hours
        own = {name: power_mw * share for name, share in self._per_mw.items()}
        own |= {name: whole_mwh * share for name, share in self._per_mwh.items()}
        own |= {name: np.broadcast_to(values, power_mw.shape) for name, values in self._at_any_size.items()}
        initial_mwh = self._initial_mwh + self._initial_pu * whole_mwh
        own["initial_mwh"] = np.clip(initial_mwh - own["floor_mwh"], 0, own["usable_mwh"])
        own["cycles_per_out"] = own["mwh_per_out"] / np.where(own["usable_mwh"] > 0, own["usable_mwh"], np.inf)
        lasts_h = np.round((own["floor_mwh"] + own["usable_mwh"]) / np.maximum(own["out_mw"], 1e-12), 6)
        among_equals = np.broadcast_to(self._names, power_mw.shape), -own["out_mw"], -lasts_h
        to_draw = np.lexsort((*among_equals, own["mwh_per_out"], own["weighed_per_mwh"]))
        to_charge = np.take_along_axis(np.argsort(to_draw), np.lexsort((*among_equals, own["in_per_mwh"])), axis=1)
        own = {name: np.take_along_axis(values, to_draw, axis=1) for name, values in own.items()}
        own["to_charge"] = to_charge  # the place of the store that has this turn to charge
        return records(own)
