"""The runs behind the validation page: bundled cases, some with other inputs."""

import sys
from functools import cache
from pathlib import Path
from typing import Any

import yaml

import islandkit

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "results/validation"

# Fitted to the energy curtailed in Dratsas's Table 4.
_FIT = {
    "set": {"Generator.large-*.p_min_pu": 0.45, "Generator.small-*.p_min_pu": 0.45},
    "plugins": {"wind_limits": {"c_d": 0.25}, "reserves": {"spinning": {"net_load": 0.25}}},
}


def _price_spreads() -> dict[str, Any]:
    """Narrative B has no wind in it, so one site and one size will do."""
    case = yaml.safe_load((ROOT / "cases/market-narratives.yaml").read_text(encoding="utf-8"))
    sweep = {axis: case["sweep"][axis] for axis in ("year", "pattern")}
    spreads = {"series.Bus.grid.price.synthetic.price.daily_spread": [0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.55]}
    return case | {"network": "wind-and-storage", "sweep": sweep | spreads}


CASES: dict[str, Any] = {
    "central-vs-hps": "central-vs-hps",
    "btm-feasibility": "btm-feasibility",
    "btm-fitted": {"extends": "btm-feasibility"} | _FIT,
    "btm-loads": {
        "network": "small-island",
        "series": {"Load.demand.p_set": {"synthetic": {"load": {"peak_mw": 3.64, "load_factor": 0.332}}}},
        "plugins": {"adequacy": {"elcc": False, "relative_error": 0.02}},
        "set": {"StorageUnit.bess.p_nom": 0.25, "StorageUnit.bess.max_hours": 1},
        "sweep": {"series.Load.demand.p_set.synthetic.load.seed": list(range(1, 9))},
    },
    "kinmen-winter": "kinmen-winter",
    "kinmen-summer": "kinmen-summer",
    "adama": "adama",
    "adama-role-changes": {"extends": "adama", "plugins": {"tracking": {"wear": "role_changes"}}},
    "market-narratives": "market-narratives",
    "market-spreads": _price_spreads(),
}


@cache
def study(name: str) -> islandkit.Results:
    if not ("--reuse" in sys.argv and (FOLDER / name).exists()):
        print(f"running {name}", file=sys.stderr, flush=True)
        islandkit.run(CASES[name], FOLDER / name)
    results = islandkit.open_results(FOLDER / name)
    if failed := results.summary["sweep"]["failed"]:
        raise SystemExit(f"{name}: the scenario {failed[0]} failed")
    return results
