"""What the island pays in a year, with and without a new plant that is paid at its LCOE (Psarros 5.4)."""

from typing import Any

from islandkit import Findings, InputError, Island
from islandkit.planning.finance.options import Project, SystemCost


def _delivered_mwh(findings: Findings, step: str) -> dict[str, float]:
    stations = findings[step].summary["stations"] if step in findings else {}
    return {name: own["delivered_mwh"] for name, own in stations.items()}


def system_cost(
    island: Island, findings: Findings, wanted: SystemCost, project: Project, plant: dict[str, Any], per_year: float
) -> dict[str, Any]:
    """`plant` has the project's results. A negative change is a saving."""
    bought = [
        asset
        for component in ("Generator", "StorageUnit")
        for asset in island.assets(component)
        if f"{component}.{asset.name}" in project.investments
    ]
    new = [asset.name for asset in bought if asset.component == "Generator"]

    def without_the_plant(totals: dict[str, Any], stations_mwh: dict[str, float]) -> float:
        thermal = sum(totals["cost_by_account"].get(account, 0.0) for account in ("generation", "starts"))
        thermal -= totals["renewables_cost"]  # they are paid their tariff instead
        existing_mwh = totals["renewable_mwh"] - sum(totals["generator_mwh"].get(name, 0.0) for name in new)
        shed = totals["cost_with_unserved"] - totals["cost"]
        return float(thermal + (existing_mwh + sum(stations_mwh.values())) * wanted.renewables_tariff + shed) * per_year

    now, before = findings["schedule"].summary, findings["baseline.schedule"].summary
    if any(before["generator_mwh"].get(name) for name in new):
        raise InputError(f"the baseline already runs the plant of '{wanted.project}'. Set its p_nom to 0 there.")
    if plant["investment"] and plant["lcoe_per_mwh"] is None:
        raise InputError(f"'{wanted.project}' sells no energy, so it cannot be paid at its LCOE. Give it energy_mwh.")
    now_mwh, before_mwh = _delivered_mwh(findings, "hps"), _delivered_mwh(findings, "baseline.hps")
    for name in {asset["station"] for asset in bought} & set(now_mwh):  # what such a station adds is the project's
        now_mwh[name] = min(now_mwh[name], before_mwh.get(name, 0.0))
    total = without_the_plant(now, now_mwh) + (plant["lcoe_per_mwh"] or 0.0) * plant["yearly_energy_mwh"]
    change = total - without_the_plant(before, before_mwh)
    return {"total": total, "change": change, "change_with_capacity_credit": change - plant["yearly_capacity_value"]}
