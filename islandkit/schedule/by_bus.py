"""Where cables join several buses: each bus's balance, and each cable's use."""

from typing import Any

import numpy as np

from islandkit.arrays import Array, scaled
from islandkit.network.areas import ends
from islandkit.network.asset import Asset
from islandkit.network.buses import share_arriving
from islandkit.schedule.account import drawn_mw
from islandkit.schedule.result import Schedule


def cable_totals(schedule: Schedule) -> dict[str, dict[str, Any]]:
    """Forward is from `bus0`. Energy is as it arrives, and use is the share of what the rating could carry."""
    island, found = schedule.island, {}
    limits_mw = {(branch.asset.component, branch.asset.name): branch.limit_mw for branch in island.branches}
    for cable in island.cables:
        at_start_mw, at_end_mw = (schedule.inflow_mw(cable, bus) for bus in ends(cable))
        if cable.component == "Link":
            share = np.where(at_start_mw > 0, -cable.series("p_min_pu"), cable.series("p_max_pu"))
        limit_mw = (
            scaled(share, cable["p_nom"]) if cable.component == "Link" else limits_mw[cable.component, cable.name]
        )
        sent_mw, names = -np.minimum(at_start_mw, at_end_mw), [each.name for each in island.cables]
        found[cable.name if names.count(cable.name) == 1 else f"{cable.component} {cable.name}"] = {
            "from": cable["bus0"],
            "to": cable["bus1"],
            "rating_mw": float(limit_mw.max()),
            "forward_mwh": float(np.maximum(at_end_mw, 0).sum() * island.step_h),
            "backward_mwh": float(np.maximum(at_start_mw, 0).sum() * island.step_h),
            "losses_mwh": float(0.0 - (at_start_mw + at_end_mw).sum() * island.step_h),
            "use_share": float(sent_mw.sum() / limit_mw.sum()) if limit_mw.sum() > 0 else None,
            "at_limit_h": float(((sent_mw >= limit_mw * (1 - 1e-6)) & (limit_mw > 0)).sum() * island.step_h),
        }
    return found


def bus_totals(schedule: Schedule, cost_by_unit: dict[str, float]) -> dict[str, dict[str, float]]:
    """What is behind a converter counts at the bus that it feeds. `other_mwh` is stores, plants and surplus."""
    island, cables = schedule.island, schedule.island.cables
    links = [
        link for link in island.assets("Link") if not any(c.component == "Link" and c.name == link.name for c in cables)
    ]
    reached = {bus for cable in cables for bus in ends(cable)} | {load["bus"] for load in island.assets("Load")}
    shown = [bus for area in island.areas for bus in area if bus in reached or len(area) == 1]
    home = {a: b for link in links for a, b in (ends(link), ends(link)[::-1]) if a not in shown and b in shown}

    def here(assets: list[Asset], bus: str) -> list[Asset]:
        return [
            asset
            for asset in assets
            if island.is_electric(asset["bus"]) and home.get(asset["bus"], asset["bus"]) == bus
        ]

    def energy_mwh(powers_mw: list[Array]) -> float:
        return float(sum(each.sum() for each in powers_mw) * island.step_h)

    found = {}
    for bus in shown:
        units = here(island.generators, bus)
        engines = [k for k in links if not island.is_electric(k["bus0"]) and share_arriving(k, bus).max() > 0]
        net_mw = sum((schedule.inflow_mw(cable, bus) for cable in cables if bus in ends(cable)), np.zeros(island.steps))
        made_mw = [schedule["generation_mw"][unit.name] for unit in units] + [
            schedule.inflow_mw(k, bus) for k in engines
        ]
        own = {
            "load_mwh": energy_mwh([drawn_mw(schedule, load) for load in here(island.assets("Load"), bus)]),
            "generated_mwh": energy_mwh(made_mw),
            "imported_mwh": energy_mwh([np.maximum(net_mw, 0)]),
            "exported_mwh": energy_mwh([np.maximum(-net_mw, 0)]),
            "unserved_mwh": energy_mwh([schedule["unserved_mw"][bus]]),
        }
        other_mwh = (
            own["generated_mwh"] + own["imported_mwh"] + own["unserved_mwh"] - own["exported_mwh"] - own["load_mwh"]
        )
        found[bus] = own | {
            "other_mwh": other_mwh,
            "running_cost": sum(cost_by_unit[unit.name] for unit in units) + 0.0,
        }
    return found
