"""Problems in a network, all found at once."""

import re
from collections.abc import Iterator

import numpy as np

from islandkit.arrays import Array
from islandkit.errors import Problems, suggest
from islandkit.network.asset import Asset
from islandkit.network.attributes import LIST_NAMES, RATINGS, Attribute
from islandkit.network.curves import cost_curve, fuel_table
from islandkit.network.data import NetworkData, Series
from islandkit.network.deferrable import deferrable_problems
from islandkit.network.island import Island
from islandkit.network.sizes import extendables
from islandkit.network.stores import capacity_mwh, ceiling_mwh, floor_mwh
from islandkit.network.trace import Access
from islandkit.network.units import output_range_mw, ramps
from islandkit.series.axis import find_gaps

_YEARLY_RATES = ("discount_rate", "price_change")
_WHOLE = ("min_up_time", "min_down_time", "up_time_before", "down_time_before")


def check_values(data: NetworkData, problems: Problems) -> None:
    """Each value on its own: present, in range, and naming something that exists."""
    island = Island(Access(data))
    names = {"bus": data.tables["Bus"], "behind": data.tables["Generator"]}
    for component in LIST_NAMES:
        for asset in island.assets(component):
            row = data.tables[component][asset.name]
            needed = [port for port in ("bus", "bus0", "bus1") if port in data.schema.names(component)]
            needed = [] if component == "GlobalConstraint" else needed
            problems += [asset.fault(port, "is missing. Name a bus.") for port in needed if not row.get(port)]
            for name, value in row.items():
                attribute = data.schema.find(component, name)
                target = re.sub(r"\d+$", "", name)
                if attribute and target in names and value and value not in names[target]:
                    text = f"is '{value}', which does not exist or is not active. {suggest(value, names[target])}"
                    problems.append(asset.fault(name, text))
                elif attribute and (input_error := _number_problem(island, attribute, value)):
                    problems.append(asset.fault(name, input_error))


def _number_problem(island: Island, attribute: Attribute, value: float | Series) -> str | None:
    if isinstance(attribute.default, bool | str) or attribute.name == "q_set":  # reactive power plays no part
        return None
    values = value.values if isinstance(value, Series) else np.array([value])
    low, high = values.min(), values.max()

    def when(is_bad: Array) -> str:
        step = int(np.argmax(is_bad))
        return f"{values[step]:g}" + (f" at {island.snapshots[step]:%Y-%m-%d %H:%M}" if len(values) > 1 else "")

    if np.isnan(low):
        may_be_blank = attribute.name.endswith("_set") or attribute.name.startswith(("ramp", "status"))
        if np.isnan(attribute.default) and may_be_blank and attribute.component != "Load":
            return None
        length = f", for {find_gaps(values)[0][1] * island.step_h:g} h" if len(values) > 1 else ""
        return f"is {when(np.isnan(values)).replace('nan', 'NaN')}{length}. Give a number."
    if np.isinf([low, high]).any() and np.isfinite(attribute.default) and attribute.name not in RATINGS.values():
        return f"is {when(np.isinf(values))}. Give a finite number."
    if low < attribute.minimum:
        return f"is {when(values < attribute.minimum)}. It must be at least {attribute.minimum:g}."
    if high > attribute.maximum + 1e-9:
        percent = (
            f" If that many percent are meant, a file must hold {high / 100:g}."
            if attribute.maximum == 1 and high <= 100
            else ""
        )
        return f"is {when(values > attribute.maximum)}. It must be at most {attribute.maximum:g}.{percent}"
    if attribute.name in _YEARLY_RATES and high >= 1:
        return (
            f"is {high:g}, which is {high:.0%} a year. If that many percent are meant, a file must hold {high / 100:g}."
        )
    if attribute.name in _WHOLE and low != round(low):
        return f"is {low:g}. It counts snapshots, so give a whole number."
    return None


def check_rules(island: Island, problems: Problems) -> None:
    """Values that contradict each other."""
    for unit in island.assets("Generator"):
        with problems.collect():
            problems += _generator_problems(island, unit)
            if np.isfinite(unit["p_nom"]):
                cost_curve(unit, 1)
    for store in island.assets("StorageUnit"):
        with problems.collect():
            problems += _store_problems(island, store)
    for component, prefix in (("Link", "p"), ("Store", "e")):
        for asset in island.assets(component):
            if (asset.series(f"{prefix}_min_pu") > asset.series(f"{prefix}_max_pu") + 1e-9).any():
                problems.append(asset.fault(f"{prefix}_min_pu", f"is above {prefix}_max_pu. Lower it."))
    problems += deferrable_problems(island)
    for unit in island.assets("Generator") + island.assets("Link"):
        problems += _status_problems(unit)
    for asset in extendables(island):
        rating = RATINGS[asset.component]
        least, most, fixed = (asset[f"{rating}_{part}"] for part in ("min", "max", "set"))
        if np.fmax(least, fixed) > np.fmin(most, fixed):
            problems.append(asset.fault(f"{rating}_min", f"and {rating}_max leave no size to choose. Widen them."))
    for component in ("Generator", "StorageUnit", "Store", "Load"):
        usual = -1 if component == "Load" else 1
        signed = [asset for asset in island.assets(component) if asset["sign"] != usual]
        problems += [asset.fault("sign", "is not supported. Remove it, and give powers in MW.") for asset in signed]


def _generator_problems(island: Island, unit: Asset) -> Iterator[str]:
    low_pu, high_pu = unit.series("p_min_pu"), unit.series("p_max_pu")
    if not np.isfinite(unit["p_nom"]) and _needs_a_rating(island, unit):
        yield unit.fault("p_nom", "is infinite, which only a plain supply or export may be. Give a finite rating.")
    elif high_pu.min() < min(low_pu.min(), 0):
        yield unit.fault("p_max_pu", f"falls to {high_pu.min():g}. Set negative values to 0.")
    elif low_pu.max() > max(1, high_pu.max()):
        hint = f" For {low_pu.max():g}%, a file must hold {low_pu.max() / 100:g}." if low_pu.max() > 2 else ""
        text = f"is {low_pu.max():g}, which is {low_pu.max():,.0%}, and above p_max_pu ({high_pu.max():,.0%})."
        yield unit.fault("p_min_pu", f"{text} Lower it.{hint}")
    elif not unit["committable"]:
        low_mw, high_mw = output_range_mw(unit)
        if (low_mw > high_mw + 1e-9).any():
            when = island.snapshots[np.argmax(low_mw > high_mw + 1e-9)]
            yield unit.fault("p_min_pu", f"is above p_max_pu or p_cap at {when:%Y-%m-%d %H:%M}. Lower it.")
    elif low_pu.min() < 0:
        yield unit.fault("p_min_pu", "is negative. A committable unit needs 0 or more.")
    elif not unit.varies("p_max_pu") and 0 < high_pu[0] < low_pu.min():
        yield unit.fault("p_min_pu", f"is {low_pu.min():.1%}, above p_max_pu ({high_pu[0]:.1%}). Lower it.")
    elif unit["p_cap"] < unit["p_nom"] * low_pu.min():
        yield unit.fault("p_cap", "is below the minimum load. Raise it.")
    else:
        limits, low_mw = ramps(unit), unit["p_nom"] * low_pu.min()
        for name, limit_mw, verb in (("start_up", limits.start_mw, "start"), ("shut_down", limits.stop_mw, "stop")):
            if limit_mw < low_mw - 1e-9:
                text = f"is below p_min_pu, so the unit could never {verb}. Raise it to {low_pu.min():g} or more."
                yield unit.fault(f"ramp_limit_{name}", text)
    if unit["committable"]:
        for name in ("must_take", "station"):
            if unit[name]:
                yield unit.fault(name, "does not go with committable. Remove one of them.")
        if not np.isnan(unit.series("p_forecast_pu")).all():
            yield unit.fault("p_forecast_pu", "is for renewables. Remove it from this committable unit.")
        for name, before in (
            ("warm_start_cost", "start_up_cost"),
            ("cold_start_cost", "start_up_cost"),
            ("cold_start_cost", "warm_start_cost"),
        ):
            if unit[name] < unit.series(before).max():
                yield unit.fault(name, f"is below {before}. Give the whole cost of such a start.")
        if unit["warm_start_h"] > unit["cold_start_h"] and not np.isnan(unit["cold_start_cost"]):
            yield unit.fault("warm_start_h", "is above cold_start_h. Lower it.")
    if unit["e_sum_min"] > unit["e_sum_max"]:
        yield unit.fault("e_sum_min", "is above e_sum_max. Lower it.")
    if unit.series("efficiency").min() <= 0:
        yield unit.fault("efficiency", "must be above 0.")


def _status_problems(unit: Asset) -> Iterator[str]:
    if not {"status", "must_run"} & set(unit.attributes):
        return
    status = unit.series("status")
    if not unit["committable"] and (unit["must_run"] or (status == 0).any()):
        yield unit.fault(
            "must_run" if unit["must_run"] else "status", "is for a committable unit. Use p_min_pu or p_max_pu."
        )
    elif ((status > 0) & (status != 1)).any() or (status < 0).any():
        yield unit.fault("status", "must be 1 for running, 0 for off, or blank.")


def _needs_a_rating(island: Island, unit: Asset) -> bool:
    has_curve = any(unit[name] for name in ("marginal_cost_quadratic", "cost_curve", "marginal_cost_steps"))
    must_run = unit["must_take"] or unit.series("p_min_pu").max() > 0
    return bool(island.kind(unit) != "other" or has_curve or fuel_table(unit) or must_run or unit["station"])


def _store_problems(island: Island, store: Asset) -> Iterator[str]:
    low_mwh, high_mwh = floor_mwh(store), ceiling_mwh(store)
    low_pu, high_pu, initial_mwh = store["soc_min_pu"], store["soc_max_pu"], store["state_of_charge_initial"]
    if not np.isfinite(capacity_mwh(store)):
        yield store.fault("p_nom", "is infinite. Give a finite rating.")
    elif low_pu > high_pu:
        yield store.fault("soc_min_pu", f"is above soc_max_pu ({100 * high_pu:g}%). Lower it.")
    elif not store["p_nom_extendable"] and not low_mwh - 1e-6 <= initial_mwh <= high_mwh + 1e-6:
        yield store.fault(
            "state_of_charge_initial",
            f"is {initial_mwh:g} MWh, outside the usable {low_mwh:g} to {high_mwh:g} MWh. "
            "Correct it, or give soc_initial_pu, which follows the size.",
        )
    if store["soc_end_pu"] > high_pu:
        yield store.fault("soc_end_pu", f"is above soc_max_pu ({100 * high_pu:g}%). Lower it.")
    for name in ("efficiency_store", "efficiency_dispatch"):
        if store.series(name).min() <= 0:
            yield store.fault(name, "must be above 0.")
    if store.series("p_min_pu").max() > 0 or store.series("p_max_pu").min() < 0:
        yield store.fault("p_min_pu", "must be 0 or less (it limits charging), and p_max_pu 0 or more.")
    if store["behind"] and store["station"]:
        yield store.fault("behind", "does not go with station. Remove one of them.")
    elif store["behind"]:
        host = island.asset("Generator", store["behind"])
        if host["committable"] or host["station"] or host["bus"] != store["bus"]:
            yield store.fault("behind", "must name a renewable plant on the same bus, outside any station.")
