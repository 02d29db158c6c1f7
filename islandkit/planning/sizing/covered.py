"""Which islands, keys and results the quick estimate covers."""

from collections.abc import Iterable

from islandkit import Findings, Island
from islandkit.planning.sizing.aims import BUDGET, plain_result
from islandkit.planning.sizing.screening import OVER_FUTURES

# The rough figure that stands for each result. A constant factor between them does not matter.
_STANDS_FOR = {
    "npc": ("lifecycle.npc", "lifecycle.npc_with_unserved", "lifecycle.lcoe_per_mwh"),
    "investment": (BUDGET,),
    "running_cost": ("schedule.cost", "schedule.objective", "schedule.cost_with_unserved"),
    "fuel_l": ("schedule.fuel_l", "schedule.co2_t", "lifecycle.yearly_fuel_l", "lifecycle.yearly_co2_t"),
    "renewable_share": ("schedule.renewable_share",),
    "shed_mwh": ("schedule.unserved_mwh", "lifecycle.unserved_mwh"),
    "shed_share": ("schedule.unserved_share",),
}


def figure_for(result: str) -> str | None:
    result = plain_result(result)
    if result.startswith("reserves.") and result.endswith(".shortfall_mwh"):
        return "short_mwh"
    return (
        "npc"
        if OVER_FUTURES.fullmatch(result)
        else next((k for k, each in _STANDS_FOR.items() if result in each), None)
    )


def can_estimate(island: Island, findings: Findings, keys: Iterable[str], results: Iterable[str]) -> bool:
    """For one bus of generators and central batteries, whose sizes are all that is varied."""
    if "lifecycle" not in findings or len(island.assets("Bus")) > 1 or not all(map(figure_for, results)):
        return False
    if not set(findings["schedule"].summary["constrained_by"]) <= {"reserves", "wind_limits", "explain"}:
        return False  # it knows no other plugin's constraints
    generators, stores = island.assets("Generator"), island.assets("StorageUnit")
    odd = ("station", "behind", "cost_curve", "marginal_cost_steps", "p_nom_extendable", "e_nom")
    if any(map(island.is_renewable, stores + island.thermal_units)):
        return False
    if island.assets("Store") or any(name in a.attributes and a[name] for a in generators + stores for name in odd):
        return False
    for unit in (unit for unit in generators if island.kind(unit) == "other"):
        if unit.varies("marginal_cost") or unit.series("p_min_pu").any():
            return False
    sizes = {("Generator", "p_nom"), ("StorageUnit", "p_nom"), ("StorageUnit", "max_hours")}
    return all((key.partition(".")[0], key.rpartition(".")[2]) in sizes for key in keys)
