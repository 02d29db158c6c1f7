"""Farms share a set-point by their ratings, though the schedule would rather take the more dependable one's wind."""

import numpy as np

from islandkit import Asset, Island, Model


def _follows_a_setpoint(farm: Asset) -> bool:
    limits = [farm.series(name) for name in ("p_set", "ramp_limit_up", "ramp_limit_down", "e_sum_min", "e_sum_max")]
    is_bound = farm["must_take"] or farm["p_nom_extendable"] or farm["committable"] or farm.series("p_min_pu").any()
    return farm["p_nom"] > 0 and not is_bound and not np.isfinite(limits).any()


def share_by_rating(model: Model, island: Island) -> None:
    """Each farm gives the same share of its rating, or else all that it has.

    That takes a rule only among equally priced farms on one bus whose `non_guaranteed` differs.
    """
    alike: dict[tuple[str, bytes], list[Asset]] = {}
    for farm in filter(_follows_a_setpoint, island.wind_farms):
        alike.setdefault((farm["bus"], farm.series("marginal_cost").tobytes()), []).append(farm)
    for farms in alike.values():
        if len({farm.series("non_guaranteed").tobytes() for farm in farms}) > 1:
            _add_shares(model, farms)


def _add_shares(model: Model, farms: list[Asset]) -> None:
    linopy, usable_mw = model.linopy, [np.minimum(farm.available_mw, farm["p_cap"]) for farm in farms]
    highest_pu = np.max([mw / farm["p_nom"] for farm, mw in zip(farms, usable_mw, strict=True)], axis=0)
    share = linopy.add_variables(0, model.by_step(highest_pu), name=f"wind_limits-share-{farms[0].name}")
    for farm, own_mw in zip(farms, usable_mw, strict=True):
        name, output = f"wind_limits-{farm.name}", model.generation_mw(farm.name)
        most_unused_mw = np.maximum(highest_pu * farm["p_nom"] - own_mw, 0)
        curtailed = linopy.add_variables(0, model.by_step(own_mw), name=f"{name}-curtailed")
        unused = linopy.add_variables(0, model.by_step(most_unused_mw), name=f"{name}-unused")
        linopy.add_constraints(output + curtailed == model.by_step(own_mw), name=f"{name}-wind")
        linopy.add_constraints(output + unused - farm["p_nom"] * share == 0, name=f"{name}-setpoint")
        if most_unused_mw.max() > 1e-9:
            model.never_both(curtailed, unused)
