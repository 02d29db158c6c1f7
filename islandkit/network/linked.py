"""Stores that are filled and emptied through links."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from islandkit.network.asset import Asset
from islandkit.network.buses import outlets

Assets = Callable[[str], list[Asset]]  # the active assets of a component


@dataclass(frozen=True)
class Tank:
    """A Store that one link fills, and that only loads and at most one link draw from."""

    asset: Asset
    into: Asset
    out: Asset | None
    loads: list[Asset]


def tank_of(assets: Assets, store: Asset) -> Tank | None:
    bus = store["bus"]
    others = [a for c in ("Generator", "StorageUnit", "Store") for a in assets(c) if a["bus"] == bus]
    lines = [a for c in ("Line", "Transformer") for a in assets(c) if bus in (a["bus0"], a["bus1"])]
    into = [link for link in assets("Link") if any(end == bus for end, _ in outlets(link))]
    out = [link for link in assets("Link") if link["bus0"] == bus]
    if (len(others), len(lines), len(into)) != (1, 0, 1) or len(out) > 1:
        return None
    for link in (*into, *out):
        is_one_way = link["committable"] or not link.series("p_min_pu").any()
        if len(outlets(link)) > 1 or not is_one_way or link.series("efficiency").min() <= 0:
            return None
    loads = [load for load in assets("Load") if load["bus"] == bus]
    return Tank(store, into[0], out[0] if out else None, loads)


def battery_links(assets: Assets, is_electric: Callable[[str], bool], store: Asset) -> tuple[Asset, Asset] | None:
    """The links in and out, if they make the Store a battery on the grid."""
    if not (tank := tank_of(assets, store)) or tank.loads or not tank.out:
        return None
    is_on_the_grid = is_electric(tank.into["bus0"]) and is_electric(tank.out["bus1"])
    is_finite = np.isfinite([store["e_nom"], tank.into["p_nom"], tank.out["p_nom"]]).all()
    return (tank.into, tank.out) if is_on_the_grid and is_finite else None
