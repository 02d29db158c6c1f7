"""The runs behind the validation page: bundled cases, some with other sizes."""

import sys
from functools import cache
from pathlib import Path
from typing import Any

import islandkit

FOLDER = Path(__file__).parents[2] / "results/validation"


def _sizes(power_mw: list[float], hours: list[float]) -> dict[str, Any]:
    return {"sweep": {"StorageUnit.bess.p_nom": power_mw, "StorageUnit.bess.max_hours": hours}}


CASES: dict[str, Any] = {
    "central-vs-hps": "central-vs-hps",
    "btm-feasibility": "btm-feasibility",
    "btm-long": {"extends": "small-island"} | _sizes([0.67], list(range(10, 1510, 10))),
    "btm-min-load": {
        "extends": "small-island",
        "scenarios": {"half": {"Generator.large-*.p_min_pu": 0.5, "Generator.small-*.p_min_pu": 0.5}},
    },
    "btm-loads": {
        "network": "small-island",
        "series": {"Load.demand.p_set": {"synthetic": {"load": {"peak_mw": 3.64, "load_factor": 0.332}}}},
        "plugins": {"adequacy": {"elcc": False, "relative_error": 0.02}},
        "set": {"StorageUnit.bess.p_nom": 0.25, "StorageUnit.bess.max_hours": 1},
        "sweep": {"series.Load.demand.p_set.synthetic.load.seed": list(range(1, 9))},
    },
    "kinmen-winter": {"extends": "kinmen-winter", "scenarios": {"no battery": False}},
    "kinmen-summer": "kinmen-summer",
    "adama": "adama",
    "adama-role-changes": {"extends": "adama", "plugins": {"tracking": {"wear": "role_changes"}}},
    "market-narratives": "market-narratives",
}


@cache
def study(name: str) -> islandkit.Results:
    """With --reuse, a study that has been run before is read back."""
    if not ("--reuse" in sys.argv and (FOLDER / name).exists()):
        print(f"running {name}", file=sys.stderr, flush=True)
        islandkit.run(CASES[name], FOLDER / name)
    results = islandkit.open_results(FOLDER / name)
    if failed := results.summary["sweep"]["failed"]:
        raise SystemExit(f"{name}: the scenario {failed[0]} failed")
    return results
