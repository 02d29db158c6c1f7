"""Lines and transformers in the terms of a linear power flow."""

from dataclasses import dataclass

import numpy as np

from islandkit.arrays import Array
from islandkit.network.bridge import quiet_pypsa, to_pypsa
from islandkit.network.island import Asset, Island

_NEEDED = ("Carrier", "Bus", "Line", "Transformer", "LineType", "TransformerType")


@dataclass(frozen=True)
class Branch:
    """Its flow from `bus0` is (angle at bus0 - angle at bus1 - `shift_rad`) / `reactance_pu`."""

    asset: Asset
    reactance_pu: float
    shift_rad: Array
    limit_mw: Array


def branches(island: Island) -> list[Branch]:
    assets = island.assets("Line") + island.assets("Transformer")
    if not assets:
        return []
    tables = {c: {a.name: {n: a._read(n) for n in a.attributes} for a in island.assets(c)} for c in _NEEDED}
    network = to_pypsa(island, tables)
    with quiet_pypsa():
        network.calculate_dependent_values()  # this applies standard types
    found = []
    for asset in assets:
        row = (network.lines if asset.component == "Line" else network.transformers).loc[asset.name]
        is_direct = island.asset("Bus", asset["bus0"])["carrier"] == "DC"
        shift_deg = np.zeros(island.steps)
        if asset.component == "Transformer":
            shift_deg += row["phase_shift"] if asset["type"] else asset.series("phase_shift")
        impedance = float(row["r_pu_eff" if is_direct else "x_pu_eff"])
        found.append(Branch(asset, impedance, np.radians(shift_deg), row["s_nom"] * asset.series("s_max_pu")))
    return found
