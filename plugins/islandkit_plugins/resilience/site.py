"""What is left of a site in an outage: its separate parts, each with its critical load and its plant."""

from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from islandkit import Array, Asset, Battery, InputError, Island, Schedule, litres_per_h

LARGEST = "largest genset"
_LOAD_POINTS = np.linspace(0, 1, 101)  # a maker's table has whole percentages


class Part(NamedTuple):
    """A part is one node. Its gensets are in the order in which they start."""

    net_load_mw: Array  # by step: the critical load, less what needs no fuel
    least_mw: Array  # by step and genset
    most_mw: Array
    rating_mw: Array
    litres_per_h: Array  # by genset and percent of its rating
    was_running: Array  # by step and genset
    batteries: Array  # a line of `Battery`'s fields for each
    stored_mwh: Array  # by step and store, as the step begins


def _is_genset(island: Island, unit: Asset) -> bool:
    is_import = any(unit.name == grid.name for grid in island.grid_connections)
    return bool(unit["committable"] or not (island.is_renewable(unit) or is_import))


def _units(island: Island) -> list[Asset]:
    return [unit for unit in island.generators + island.engines if island.is_electric(unit["bus"])]


def lost_assets(island: Island, lose: tuple[str, ...] | None) -> list[Asset]:
    units = _units(island)
    if lose is None:
        if not (found := island.grid_connections):
            raise InputError(
                f"resilience finds no grid to lose. Give `lose`, like [{LARGEST}], or [] for only the fuel."
            )
        return found
    known = {f"{each.component}.{each.name}": each for each in units + island.central_stores + island.cables}
    known |= {f"Link.{unit.name}": unit for unit in units if unit.link}
    if gensets := [unit for unit in units if _is_genset(island, unit)]:
        known[LARGEST] = max(gensets, key=lambda unit: (unit["p_nom"], unit.name))
    found = []
    for wanted in lose:
        matching = [asset for key, asset in known.items() if any(fnmatchcase(key, wanted + end) for end in ("", "#*"))]
        if not matching:
            raise InputError(f"resilience cannot lose '{wanted}'. The network has {', '.join(list(known)[:20])}.")
        found += matching
    return found


def parts_left(schedule: Schedule, lost: list[Asset], fuel_l: float | None) -> dict[tuple[str, ...], Part]:
    """By the names of each part's gensets, and last its first bus. Parts without critical load are left out."""
    island, gone = schedule.island, set(map(str, lost))
    cables = [cable for cable in island.cables if str(cable) not in gone]
    joined = DisjointSet(bus.name for bus in island.assets("Bus") if island.is_electric(bus.name))
    for cable in cables:
        joined.merge(cable["bus0"], cable["bus1"])
    found = {}
    for buses in joined.subsets():
        loads = [load for load in island.assets("Load") if load["bus"] in buses]
        critical_mw = {load: load.series("p_set") * load.series("critical_pu") for load in loads}
        if not (load_mw := sum(critical_mw.values(), np.zeros(island.steps))).any():
            continue
        units, stores = (
            [each for each in assets if each["bus"] in buses and str(each) not in gone and each["p_nom"] > 0]
            for assets in (_units(island), island.central_stores)
        )
        for cable in (cable for cable in cables if cable["bus0"] in buses):
            load_mw = load_mw + _losses_mw(island, cable, cables, critical_mw, units + stores)
        gensets = [unit for unit in units if _is_genset(island, unit)]
        litres = {unit: _litres_per_h(island, unit, fuel_l) for unit in gensets}
        gensets.sort(key=lambda unit: (litres[unit][-1] / unit["p_nom"], -unit["p_nom"], unit.name))
        stores.sort(key=lambda store: (-store["max_hours"], store.name))
        free_mw = sum(np.minimum(unit.available_mw, unit["p_cap"]) for unit in units if unit not in gensets)

        def by_step(columns: list[Array]) -> Array:
            return np.ascontiguousarray(np.reshape(columns, (-1, island.steps)).T, dtype=float)

        ran = {name: np.roll(on, 1) for name, on in schedule["running"].items()}
        batteries = [Battery.of(store, inflow_is_added=True) for store in stores]
        found[(*(unit.name for unit in gensets), min(buses))] = Part(
            load_mw - free_mw,
            by_step([np.maximum(unit.series("p_min_pu"), 0) * unit["p_nom"] for unit in gensets]),
            by_step([np.minimum(unit.available_mw, unit["p_cap"]) for unit in gensets]),
            np.array([unit["p_nom"] for unit in gensets], dtype=float),
            np.reshape([litres[unit] for unit in gensets], (-1, len(_LOAD_POINTS))),
            by_step([ran.get(unit.name, np.zeros(island.steps)) for unit in gensets]) > 0,
            np.reshape(batteries, (-1, len(Battery._fields))),
            by_step([_stored_before_mwh(schedule, store) for store in stores]),
        )
    if fuel_l is not None and sum(len(names) > 1 for names in found) > 1:
        raise InputError("resilience has one fuel_l, but the outage leaves gensets in separate parts. Remove it.")
    return found


def _stored_before_mwh(schedule: Schedule, store: Asset) -> Array:
    after_mwh = schedule["stored_mwh"][store.name].to_numpy()
    return np.append(
        after_mwh[-1] if store["cyclic_state_of_charge"] else store["state_of_charge_initial"], after_mwh[:-1]
    )


def _litres_per_h(island: Island, unit: Asset, fuel_l: float | None) -> Array:
    litres = litres_per_h(island, unit, _LOAD_POINTS * unit["p_nom"])
    if fuel_l is not None and np.isnan(litres).any():
        raise InputError(
            unit.fault("fuel_l_per_h_100", "is missing, and resilience's fuel_l needs a fuel table. Add one.")
        )
    return np.asarray(np.nan_to_num(litres))


def _losses_mw(
    island: Island, cable: Asset, cables: list[Asset], critical_mw: dict[Asset, Array], plant: list[Asset]
) -> Array:
    """By step: those of carrying the critical load that the plant on its own side could not give.

    A part is one node, which is right only if each cable can carry what its far side could need. Any other is refused.
    """
    sides = DisjointSet(bus.name for bus in island.assets("Bus"))
    for other in (other for other in cables if other is not cable):
        sides.merge(other["bus0"], other["bus1"])
    is_link, losses_mw = cable.component == "Link", np.zeros(island.steps)
    efficiency = cable.series("efficiency") if is_link else 1.0
    forward_mw = cable["p_nom"] * cable.series("p_max_pu") if is_link else cable["s_nom"] * cable.series("s_max_pu")
    backward_mw = -cable["p_nom"] * cable.series("p_min_pu") if is_link else forward_mw
    for start, end, limit_mw in (("bus0", "bus1", forward_mw), ("bus1", "bus0", backward_mw)):
        needed_mw = sum(own_mw for load, own_mw in critical_mw.items() if sides.connected(load["bus"], cable[end]))
        offered_mw = sum(each["p_nom"] for each in plant if sides.connected(each["bus"], cable[start]))
        if (limit_mw * efficiency < np.minimum(needed_mw, offered_mw * efficiency) - 1e-9).any():
            raise InputError(
                f"resilience does not model flows, and {cable} cannot carry the critical load at '{cable[end]}'. "
                "Add it to `lose`, or lower critical_pu there."
            )
        own_side = [each for each in plant if sides.connected(each["bus"], cable[end])]
        own_mw = sum(each["p_nom"] * each.series("p_max_pu") for each in own_side)
        losses_mw += np.maximum(needed_mw - own_mw, 0) * (1 / np.maximum(efficiency, 1e-9) - 1)
    return losses_mw
