"""The thermal units' cost curves, as a table of points."""

import numpy as np
import pandas as pd

from islandkit.network.curves import cost_curve
from islandkit.network.island import Island
from islandkit.network.units import committable_generators, running_cost_per_h

_POINTS = 13


def cost_curves(island: Island, segments: int) -> dict[str, pd.DataFrame]:
    """At the first step's prices. Units with the same curve share it."""
    alike: dict[tuple[tuple[float, float], ...], list[str]] = {}
    for unit in (unit for unit in committable_generators(island) if 0 < unit["p_nom"] < np.inf):
        low_mw, high_mw = unit["p_nom"] * unit.series("p_min_pu").max(), unit["p_nom"]
        corners_mw = curve.to_mw[:-1] if (curve := cost_curve(unit, segments)) else np.empty(0)
        output_mw = np.unique([*np.linspace(low_mw, high_mw, _POINTS), *(corners_mw - 1e-5), *(corners_mw + 1e-5)])
        per_h = [running_cost_per_h(unit, np.array([mw]), np.ones(1), segments)[0] for mw in output_mw]
        alike.setdefault(tuple(zip(output_mw, per_h, strict=True)), []).append(unit.name)
    rows = [
        (names[0] + f" and {len(names) - 1} like it" * (len(names) > 1), *point)
        for points, names in alike.items()
        for point in points
    ]
    table = pd.DataFrame(rows, columns=["unit", "output_mw", "cost_per_h"]).rename_axis("point")
    return {"thermal_units/cost_curves": table} if rows else {}
