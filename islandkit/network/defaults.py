"""Spelling out what a network leaves implied."""

import re
from dataclasses import replace

import numpy as np

from islandkit import limits
from islandkit.arrays import scaled
from islandkit.catalogue import gensets, turbine_files
from islandkit.errors import Problems, suggest
from islandkit.network.asset import Asset
from islandkit.network.data import NetworkData
from islandkit.network.island import Island
from islandkit.network.stores import capacity_mwh, floor_mwh
from islandkit.network.trace import Access
from islandkit.network.units import committable_generators


def drop_inactive(draft: Access) -> None:
    """An inactive bus takes with it all that is attached to it."""
    data = draft.data
    off = {name for name, row in data.tables["Bus"].items() if not row.get("active", True)}
    for component, table in data.tables.items():
        kept = {name: row for name, row in table.items() if row.get("active", True)}
        for name, row in list(kept.items()):
            if buses := [value for key, value in row.items() if re.fullmatch(r"bus\d*", key) and value in off]:
                place = data.origin("Bus", buses[0], "active")
                draft.trace.warn(f"Bus '{buses[0]}' is not active, so {component} '{name}' is left out too.", place)
                del kept[name]
        dropped = {**data.inactive.get(component, {}), **{name: row for name, row in table.items() if name not in kept}}
        draft.data = replace(
            draft.data.with_table(component, kept), inactive={**draft.data.inactive, component: dropped}
        )


def fill_from_catalogue(draft: Access, problems: Problems) -> None:
    """A genset's `model` gives whatever its own row leaves blank."""
    known = {name.lower(): genset for name, genset in gensets().items()}
    for name, row in draft.data.tables["Generator"].items():
        if not row.get("model"):
            continue
        unit = Asset(draft, "Generator", name)
        if genset := known.get(row["model"].lower()):
            values: dict[str, float | str] = {"carrier": "diesel", "committable": True, "p_min_pu": 0.25}
            values["p_nom_mod" if "p_nom" in row else "p_nom"] = genset.rating_mw
            if not any(key.startswith(("fuel_l_per_", "cost_curve", "marginal_cost_")) for key in row):
                values |= {f"fuel_l_per_kwh_{percent}": each for percent, each in genset.litres_per_kwh.items()}
            for key in (key for key in values if key not in row):
                unit.set(key, values[key])
        elif row["model"] in turbine_files():
            text = f"is a wind turbine. Name it in the wind's series instead: `power_curve: {{model: {row['model']}}}`."
            problems.append(unit.fault("model", text))
        elif "p_nom" in row and {"carrier", "committable", "marginal_cost", "p_max_pu"} & set(row):
            Island(draft).warn(unit.fault("model", f"'{row['model']}' is not in the catalogue, so it is only a label."))
        else:
            text = f"'{row['model']}' is no genset of `islandkit catalogue`. {suggest(row['model'], gensets())}"
            problems.append(unit.fault("model", text))


def with_added_units(data: NetworkData, problems: Problems) -> NetworkData:
    """What is added to a committable generator is a unit of its own, such as `diesel 2034`, with that `build_year`."""
    table, origins = dict(data.tables["Generator"]), dict(data.origins)
    for unit in (unit for unit in committable_generators(Island(Access(data))) if unit["additions"]):
        row = table[unit.name] = {key: value for key, value in table[unit.name].items() if key != "additions"}
        new = {
            key: value for key, value in row.items() if key not in ("existing", "life_used_pu", "retire_year", "p_init")
        }
        with problems.collect():
            for year, size_mw in unit.additions.items():
                if (name := f"{unit.name} {year}") in table:
                    problems.append(
                        unit.fault("additions", f"makes a unit '{name}', but that name is taken. Rename it.")
                    )
                scale = 1 if unit["p_nom_mod"] else size_mw / (unit["p_nom"] or np.nan)
                litres = {key: value * scale for key, value in new.items() if key.startswith("fuel_l_per_h_")}
                if np.isnan(scale) and litres:
                    problems.append(
                        unit.fault("additions", "needs a fuel table per kWh, as p_nom is 0. Give fuel_l_per_kwh.")
                    )
                table[name] = new | litres | {"p_nom": size_mw, "build_year": float(year)}
                origins["Generator", name, ""] = origins.get(("Generator", unit.name, ""), "")
    return replace(data.with_table("Generator", table), origins=origins)


def with_modules_as_units(data: NetworkData, problems: Problems) -> NetworkData:
    """Splits each committable generator that has `p_nom_mod` into identical units of that size."""
    table, origins, inactive = {}, dict(data.origins), dict(data.inactive.get("Generator", {}))
    for unit in Island(Access(data)).assets("Generator"):
        row = data.tables["Generator"][unit.name]
        if not (unit["committable"] and unit["p_nom_mod"] > 0) or unit["p_nom_extendable"]:
            table[unit.name] = row
            continue
        count = unit["p_nom"] / unit["p_nom_mod"]
        if not count <= limits.MODULES or abs(count - round(count)) > 1e-6:
            text = f"goes {count:g} times into p_nom. Make that a whole number, up to {limits.MODULES}."
            problems.append(unit.fault("p_nom_mod", text))
            continue
        problems += [
            unit.fault(name, "does not go with p_nom_mod. List the units one by one.")
            for name in ("p_set", "e_sum_min", "e_sum_max")
            if np.isfinite(unit.series(name)).any()
        ]
        if not round(count):
            inactive[unit.name] = row
            continue
        shared = {name: unit[name] / count for name in ("p_init", "p_cap") if name in row}
        for number in range(1, round(count) + 1):
            name = f"{unit.name}#{number}"
            if name in data.tables["Generator"]:
                problems.append(unit.fault("p_nom_mod", f"makes a unit '{name}', but that name is taken. Rename it."))
            table[name] = dict(row) | shared | {"p_nom": unit["p_nom_mod"], "p_nom_mod": 0.0, "module_of": unit.name}
            origins["Generator", name, ""] = origins.get(("Generator", unit.name, ""), "")
    return replace(
        data.with_table("Generator", table), origins=origins, inactive={**data.inactive, "Generator": inactive}
    )


def fill_implied(island: Island, problems: Problems) -> None:
    for unit in island.assets("Generator"):
        if "non_guaranteed" not in unit.attributes:
            unit.set("non_guaranteed", float(island.kind(unit) == "wind"))
    _spell_out_renewables(island)
    for load in island.assets("Load"):
        if "p_set" not in load.attributes:
            load.set("p_set", 0.0)
    for store in island.assets("StorageUnit"):
        if store["e_nom"] >= 0 and store["p_nom"] > 0 and "max_hours" not in store.attributes:
            store.set("max_hours", store["e_nom"] / store["p_nom"])
        elif store["e_nom"] >= 0 and store["max_hours"] > 0:
            rating_mw = store["e_nom"] / store["max_hours"]
            if store["p_nom"] and not np.isclose(store["p_nom"], rating_mw):
                problems.append(store.fault("e_nom", "contradicts p_nom times max_hours. Give two of the three."))
            store.set("p_nom", rating_mw)
        if store["cyclic_state_of_charge"]:  # as in PyPSA, it has no given start
            for name in {"state_of_charge_initial", "soc_initial_pu"} & set(store.attributes):
                if store[name] and store["behind"]:
                    text = "does not go with cyclic_state_of_charge, as its rule then decides the start. Remove one."
                    problems.append(store.fault(name, text))
                elif store[name]:
                    island.warn(
                        store.fault(name, "is not used, as a cyclic store starts where the period ends."), minor=True
                    )
                store.set(name, None)
        if store["p_nom_extendable"]:  # its initial charge waits for its size
            if store["state_of_charge_initial"] and not np.isnan(store["soc_initial_pu"]):
                problems.append(store.fault("soc_initial_pu", "contradicts state_of_charge_initial. Remove one."))
            continue
        if not np.isnan(store["soc_initial_pu"]):
            wanted_mwh = store["soc_initial_pu"] * capacity_mwh(store)
            if store["state_of_charge_initial"] and not np.isclose(store["state_of_charge_initial"], wanted_mwh):
                problems.append(store.fault("soc_initial_pu", "contradicts state_of_charge_initial. Remove one."))
            store.set("state_of_charge_initial", wanted_mwh)
        if store["state_of_charge_initial"] == 0 or capacity_mwh(store) == 0:
            store.set("state_of_charge_initial", floor_mwh(store))


def _spell_out_renewables(island: Island) -> None:
    """A column cannot be stored with blanks, so where one asset says `renewable`, the others of its kind do too."""
    engines = {engine.name: engine for engine in island.engines}
    for component in ("Generator", "StorageUnit", "Store", "Link", "Carrier"):
        if any("renewable" in asset.attributes for asset in island.assets(component)):
            for asset in island.assets(component):
                seen = engines.get(asset.name, asset) if component == "Link" else asset
                asset.set("renewable", island.is_renewable(seen))


def take_out_load_shedding(draft: Access) -> None:
    """A generator of PyPSA's `add_load_shedding` is no supply. It becomes its bus's price of unserved load."""
    for unit in Island(draft).assets("Generator"):
        if (
            unit["carrier"].lower() != "load"
            or unit["committable"]
            or unit["sign"] <= 0
            or unit.series("p_min_pu").any()
        ):
            continue
        bus, sign = Asset(draft, "Bus", unit["bus"]), unit["sign"]
        size_mw = sign * unit["p_nom_max" if unit["p_nom_extendable"] else "p_nom"]
        price, most_mw = unit.series("marginal_cost") / sign, scaled(unit.series("p_max_pu"), size_mw)
        for name, values in ((f"shedding_cost_{unit.name}", price), (f"shedding_max_mw_{unit.name}", most_mw)):
            bus.set(name, values if (values != values[0]).any() else float(values[0]))
        others = {name: row for name, row in draft.data.tables["Generator"].items() if name != unit.name}
        draft.data = draft.data.with_table("Generator", others)
