"""What a store's attributes come to in MWh. The schedule and every simulation take its range from here."""

import numpy as np

from islandkit.network.asset import Asset


def capacity_mwh(store: Asset) -> float:
    """A StorageUnit's energy capacity."""
    return float(store["p_nom"] * store["max_hours"])


def floor_mwh(store: Asset) -> float:
    """The least that a StorageUnit may hold. Self-discharge stops here too."""
    return capacity_mwh(store) * float(store["soc_min_pu"])


def ceiling_mwh(store: Asset) -> float:
    return capacity_mwh(store) * float(store["soc_max_pu"])


def end_level_mwh(store: Asset) -> float:
    """What a StorageUnit should hold at the end of every window. 0 if nothing is asked."""
    return capacity_mwh(store) * float(np.nan_to_num(store["soc_end_pu"]))


def initial_share(store: Asset) -> float | None:
    """The share of its capacity that a StorageUnit starts with. None if that is given in MWh."""
    if not np.isnan(store["soc_initial_pu"]):
        return float(store["soc_initial_pu"])
    return None if store["state_of_charge_initial"] else float(store["soc_min_pu"])
