"""The search on random islands with limits that bind, against long searches. Prints JSON.

Each island runs five seeds of the default search. Two searches that are far more patient then look for better: over
the whole ranges, and close around the best. The miss is measured against the best of all.
"""

import json
import os
import sys
import tempfile
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import islandkit
from islandkit.planning.sizing import search

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from helpers import diesel, network, wind

_L_PER_KWH = {25: 0.34, 50: 0.3, 75: 0.28, 100: 0.275}
_THOROUGH = {"_GAIN_TO_SCREEN": -1e-3, "_GAIN_TO_RUN": 1e-4, "_POSSIBLE_GAIN": 5e-4, "_NOISY": 0.0}
_THOROUGH |= {"_LOCAL_PATIENCE": 12, "_LOCAL_PATIENCE_IF_CYCLING": 60, "_MOST_LOCAL_BATCHES": 120}


def random_case(seed: int) -> dict[str, Any]:
    """Six weeks of an island of 30 kW to 30 MW, in one of three currencies, under one of the three controls.

    Half have unlike gensets with minimum times. Two in seven have a second battery and a down reserve,
    and one in five has fuel tables. One in four has ramp limits or a second up reserve.
    """
    random = np.random.default_rng([25, seed])
    peak_mw, money = float(f"{10 ** random.uniform(-1.5, 1.5):.2g}"), [1, 15_000, 8][seed % 4 % 3]

    def price(euros: float) -> float:
        return money * euros * random.uniform(0.7, 1.4)

    genset = {"p_min_pu": 0.3, "marginal_cost": price(250), "stand_by_cost_per_mw": price(30), "existing": True}
    units = {f"g{at}": diesel(peak_mw * random.uniform(0.45, 0.8), **genset) for at in range(3)}
    units["pv"] = {"carrier": "solar", "p_nom": 0, "overnight_cost": price(1.2e6), "lifetime": 25}
    units["wind"] = wind(0, overnight_cost=price(3e6), fom_cost=price(8e4), lifetime=20)
    battery = {"p_nom": 0, "efficiency_store": 0.95, "efficiency_dispatch": 0.95, "lifetime": 12}
    battery |= {"overnight_cost": price(2.5e5), "overnight_cost_per_mwh": price(3e5)}
    limits = [
        {"schedule.renewable_share": {"min": round(random.uniform(0.75, 0.9), 2)}},
        {"lifecycle.investment": {"max": round(1.5e6 * peak_mw * money)}},
    ]
    vary = {
        "Generator.pv.p_nom": {"min": 0, "max": 5 * peak_mw},
        "Generator.wind.p_nom": {"min": 0, "max": 3 * peak_mw} | ({"step": peak_mw / 4} if seed % 5 < 2 else {}),
        "StorageUnit.b.p_nom": {"min": 0, "max": 2 * peak_mw},
        "StorageUnit.b.max_hours": [1, 2, 4, 6],
    }
    made_up = {
        "Load.demand.p_set": {"load": {"peak_mw": peak_mw, "load_factor": 0.6, "seed": seed}},
        "Generator.pv.p_max_pu": {"solar": {"latitude": 20, "yield_kwh_per_kw": 1600, "seed": seed}},
        "Generator.wind.p_max_pu": {"wind": {"mean_speed_ms": random.uniform(5, 9), "seed": seed}},
    }
    stores, plugins = {"b": battery}, {"reserves": {"up": {"load": 0.1, "non_guaranteed": 0.5, "duration_h": 0.5}}}
    if seed % 7 >= 5:
        stores["old"] = {"p_nom": peak_mw / 10, "max_hours": 3, "efficiency_store": 0.8, "existing": True}
        battery["standing_loss"] = 0.001
        plugins["reserves"]["down"] = {"direction": "down", "load": 0.05}
    if seed % 4 >= 2:
        for unit in (units[f"g{at}"] for at in range(3)):
            unit |= {"marginal_cost": price(250), "start_up_cost": price(30) * unit["p_nom"]}
            unit |= {"min_up_time": int(random.integers(1, 4)), "p_min_pu": random.choice([0.25, 0.3, 0.4])}
        battery |= {"soc_min_pu": 0.1, "life_cycles": 4000}
    for unit in (units[f"g{at}"] for at in range(3) if seed % 5 == 3):
        table = {f"fuel_l_per_kwh_{percent}": each * random.uniform(0.97, 1.03) for percent, each in _L_PER_KWH.items()}
        unit |= table | {"marginal_cost": 10 * money, "fuel_price_per_l": money}
    for unit in (units[f"g{at}"] for at in range(3) if seed % 8 == 1):
        unit["ramp_limit_up"] = 0.5
    if seed % 8 == 6:
        plugins["reserves"]["slow"] = {"load": 0.1, "duration_h": 2}
    return {
        "network": network([1] * 42 * 24, units, stores),
        "series": {key: {"synthetic": maker} for key, maker in made_up.items()},
        "schedule": {"control": ["optimal", "load_following", "cycle_charging"][seed % 3], "lookahead_h": 12},
        "plugins": plugins
        | {
            "lifecycle": {"years": 20},
            "sizing": {"minimise": "lifecycle.npc", "vary": vary, "subject_to": limits[seed % 2]},
        },
    }


def searched(case: dict[str, Any], **options: Any) -> dict[str, Any]:
    sizing = case["plugins"]["sizing"] | {"compare_controls": False} | options
    return dict(islandkit.run(case | {"plugins": case["plugins"] | {"sizing": sizing}}, jobs=1).summary["sizing"])


def close_around(vary: dict[str, Any], best: dict[str, Any]) -> dict[str, Any]:
    def near(key: str, given: Any) -> Any:
        if isinstance(given, list) or "step" in given:
            return [best[key]]
        return {
            "min": max(best[key] - 0.05 * given["max"], 0),
            "max": min(best[key] + 0.05 * given["max"], given["max"]),
        }

    return {key: near(key, given) for key, given in vary.items()}


if __name__ == "__main__":
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for seed in range(*map(json.loads, sys.argv[1:])):
            case = random_case(seed)
            usual = [searched(case, seed=each) for each in range(1, 6)]
            around = close_around(case["plugins"]["sizing"]["vary"], usual[0]["best"])
            with patch.multiple(search, **_THOROUGH):
                long = [searched(case, seed=6, max_candidates=30, **keys) for keys in ({}, {"vary": around})]
            least = min(each["objective"] or np.inf for each in usual + long)
            misses = [round((each["objective"] or np.inf) / least - 1, 5) for each in usual + long]
            rows.append([seed, case["schedule"]["control"], misses, [each["screened"] for each in usual + long]])
            print(*rows[-1], file=sys.stderr, flush=True)
    print(json.dumps({"rows": rows}))
