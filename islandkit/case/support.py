"""What the scheduler cannot model is refused by name, never left out."""

from collections.abc import Iterator

import numpy as np

from islandkit.case.grid_problems import global_constraint_problems, loop_problems
from islandkit.case.schema import ScheduleOptions
from islandkit.errors import Problems
from islandkit.network.asset import Asset
from islandkit.network.attributes import RATINGS
from islandkit.network.carried import carried, loses_both_ways
from islandkit.network.curves import fuel_table
from islandkit.network.island import Island
from islandkit.network.sizes import extendables
from islandkit.network.units import committable_links

_UNSUPPORTED = {
    "Generator": ("maintainable",),
    "Link": ("maintainable", "delay", "marginal_cost_quadratic"),
    "StorageUnit": ("marginal_cost_quadratic",),
    "Store": ("marginal_cost_quadratic",),
}
# What a schedule may leave unread. Each has a warning of its own, or only matters if something else uses it.
LEFT_OUT_OF_A_SCHEDULE = (
    "Generator.start_up_cost", "Generator.shut_down_cost", "Generator.stand_by_cost*", "Generator.min_*_time",
    "Generator.*_time_before", "status", "Link.*_time_before",
    "LineType.*", "TransformerType.*", "Carrier.*", "Bus.nom_m??_*",
)  # fmt: skip
# The keys of the schedule's summary, so that a misspelt one is refused before anything is solved.
SCHEDULE_RESULTS = (
    "cost", "objective", "cost_by_account", "running_cost_by_unit", "renewables_cost", "average_cost_per_mwh",
    "load_mwh", "served_mwh", "unserved_mwh", "surplus_mwh", "thermal_mwh", "renewable_mwh", "curtailed_mwh",
    "exported_mwh", "renewable_share", "generation_mwh", "generator_mwh", "charged_mwh", "discharged_mwh", "fuel_mwh",
    "fuel_l", "fuel_l_by_unit", "co2_t", "starts", "starts_by_unit", "running_h", "running_h_by_unit",
    "cycles_by_store", "caps", "investment_cost", "chosen_ratings", "day_ahead", "intraday", "gap", "worst_window_gap",
    "windows", "windows_by_method", "cost_with_unserved", "unserved_share", "estimated_gap", "audited_windows",
    "depleted_mwh_by_store", "by_bus", "cables", "depleted_by_tank", "capacity_factor_by_farm",
    "peak_load_mw", "curtailed_share", "billed",
    "converted_mwh", "other_buses", "long_term", "setpoint_pu", "penalties", "wind_available_mwh", "wind_curtailed_mwh",
    "constrained_by", "control",
)  # fmt: skip


def scheduled(island: Island, component: str) -> list[Asset]:
    """The assets that the operator dispatches one by one."""
    if component == "Generator":
        return island.generators
    return island.central_stores if component == "StorageUnit" else island.assets(component)


def stations(island: Island) -> dict[str, list[Asset]]:
    members: dict[str, list[Asset]] = {}
    for asset in island.assets("Generator") + island.assets("StorageUnit"):
        if asset["station"]:
            members.setdefault(asset["station"], []).append(asset)
    return members


def check_supported(island: Island, options: ScheduleOptions, place: str) -> None:
    problems = Problems()
    for name in ("window_h", "lookahead_h") if options.control == "optimal" else ():
        steps = (getattr(options, name) or 0) / island.step_h
        if abs(steps - round(steps)) > 1e-3 * max(steps, 1e-9) and not is_one_window(island, options):
            problems.append(f"{place}: schedule.{name} is not a multiple of the {island.step_h:g} h step. Make it one.")
    if not island.assets("Bus"):
        problems.append(f"{place}: the network has no bus, so there is nothing to schedule. Add buses.csv.")
    for component, names in _UNSUPPORTED.items():
        for asset in scheduled(island, component):
            used = [n for n in asset.attributes if n.rstrip("0123456789") in names and asset.series(n).any()]
            problems += [asset.fault(name, "is not supported in a schedule. Remove it.") for name in used]
    problems += [
        process.fault("bus0", "is of a Process, which is not supported. Use a Link.")
        for process in island.assets("Process")
    ]
    for transformer in island.assets("Transformer"):
        used = [name for name in ("phase_shift_min", "phase_shift_max") if transformer[name]]
        problems += [transformer.fault(name, "is not supported. Give a fixed phase_shift.") for name in used]
    for asset in extendables(island):
        problems += _sizing_problems(island, asset)
    for link in committable_links(island):
        problems += _committable_link_problems(island, link, options)
    for link in (link for link in island.assets("Link") if not loses_both_ways(island, link)):
        is_of_energy = all(carried(island, link[port]).is_energy for port in ("bus0", "bus1"))
        if is_of_energy and link.series("p_min_pu").min() < 0 < (efficiency := link.series("efficiency").min()) < 1:
            text = f"is {efficiency:g}, so run backwards the link makes energy. Use one link each way, with p_min_pu 0."
            problems.append(link.fault("efficiency", text))
    problems += loop_problems(island)
    problems += global_constraint_problems(island)
    for name, members in stations(island).items():
        if len({member["bus"] for member in members}) > 1:
            problems.append(members[0].fault("station", f"'{name}' spans several buses. Put its parts on one."))
    if options.control != "optimal":
        problems += _beyond_a_rule(island, options)
    if not is_one_window(island, options):
        problems += _spanning(island, options)
    problems.raise_any()


def _committable_link_problems(island: Island, link: Asset, options: ScheduleOptions) -> Iterator[str]:
    if link["p_nom_extendable"] or link["p_nom_mod"] or not np.isfinite(link["p_nom"]):
        yield link.fault("committable", "needs one fixed p_nom. List the units one by one, or use the plugin sizing.")
    if link.series("p_min_pu").min() < 0:
        yield link.fault("p_min_pu", "is negative. A committable link runs one way, so give 0 or more.")
    if any(unit.name == link.name for unit in island.generators):
        yield link.fault("committable", "needs a name that no generator has. Rename the link.")
    if options.stages and island.is_electric(link["bus0"]):
        text = "does not go with stages, as real time could not stop its draw when power is short. Remove one of them."
        yield link.fault("committable", text)


def _sizing_problems(island: Island, asset: Asset) -> Iterator[str]:
    clashes: list[str] = []
    if asset.component == "Generator":
        curves = ("marginal_cost_quadratic", "cost_curve", "marginal_cost_steps")
        clashes += [name for name in ("must_take", "station", *curves) if asset[name]]
        clashes += fuel_table(asset)
        if asset["committable"]:
            of_the_size = (
                "p_nom_mod",
                "stand_by_cost_per_mw",
                *(n for n in asset.attributes if n.startswith("ramp_limit")),
            )
            clashes += ["committable and p_cap"] * bool(np.isfinite(asset["p_cap"]))
            clashes += [f"committable and {name}" for name in of_the_size if (asset.series(name) > 0).any()]
        clashes += ["a battery behind it" for store in island.assets("StorageUnit") if store["behind"] == asset.name]
    elif asset.component == "StorageUnit":
        clashes += [name for name in ("behind", "station") if asset[name]] + ["soc_end_pu"] * (asset["soc_end_pu"] > 0)
    rating = RATINGS[asset.component]
    if clashes:
        yield asset.fault(f"{rating}_extendable", f"does not go with {clashes[0]}. Sweep {rating} instead.")
    if not np.isnan(asset["overnight_cost"]) and (np.isnan(asset["discount_rate"]) or not asset["lifetime"] > 0):
        yield asset.fault(
            "overnight_cost", "needs a discount_rate and a lifetime, as the asset is extendable. Give them."
        )


def is_one_window(island: Island, options: ScheduleOptions) -> bool:
    return (
        options.control == "optimal" and not options.stages and options.window_h >= island.steps * island.step_h - 1e-9
    )


def one_window_fix(island: Island, options: ScheduleOptions) -> str:
    if options.control != "optimal":
        return f"or set schedule.control: optimal, as {options.control} sees one step at a time."
    stages = " and no stages" if options.stages else ""
    return f"or solve in one window, with schedule.window_h: {island.steps * island.step_h:g}{stages}."


def _beyond_a_rule(island: Island, options: ScheduleOptions) -> list[str]:
    text = f"needs a plan, which {options.control} does not make. Remove it, or set schedule.control: optimal."
    found = [store.fault("soc_end_pu", text) for store in island.central_stores if store["soc_end_pu"] > 0]
    found += [members[0].fault("station", text) for members in stations(island).values()]
    found += [limit.fault("constant", text) for limit in island.assets("GlobalConstraint")]
    for name in ("e_sum_min", "e_sum_max"):
        found += [unit.fault(name, text) for unit in island.generators if np.isfinite(unit[name])]
    return found


def _spanning(island: Island, options: ScheduleOptions) -> list[str]:
    """Attributes that need the whole period in one window, such as an extendable asset."""
    text = (
        "ties the whole period together, so it cannot be cut into windows. Remove it, "
        f"{one_window_fix(island, options)}"
    )
    found = []
    for component, name in ((component, f"{rating}_extendable") for component, rating in RATINGS.items()):
        found += [asset.fault(name, text) for asset in scheduled(island, component) if asset[name]]
    for component, name in (("StorageUnit", "cyclic_state_of_charge"), ("Store", "e_cyclic")):
        text = "needs a view of the whole period. Remove it, or `long_term: false`."
        found += [a.fault(name, text) for a in scheduled(island, component) if a[name] and options.long_term is False]
    if options.stages:
        text = "ties the whole period together, which real time cannot keep to. Remove it, or the stages."
        found += [limit.fault("constant", text) for limit in island.assets("GlobalConstraint")]
        for name in ("e_sum_min", "e_sum_max"):
            found += [unit.fault(name, text) for unit in island.generators if np.isfinite(unit[name])]
    return found
