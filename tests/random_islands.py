"""Random small islands, each solved by the fast path and by `exact`. The tests run a few, and a benchmark thousands."""

from unittest.mock import patch

import numpy as np

from helpers import diesel, network, trial, wind
from islandkit.schedule.solve.commitment import effort

STEPS = 16
SCHEDULE = {"mip_gap": 1e-4, "unserved_cost": 10_000}  # a stated penalty, so that the objective alone decides


def random_island(seed):
    """A network and its plugins. Between them, the seeds have every feature that the fast path treats differently."""
    random = np.random.default_rng([12, seed])
    has_times, has_table, is_many = random.random(3) < (0.5, 0.25, 0.15)
    units = {}
    for kind in range(random.integers(7, 9) if is_many else random.integers(1, 5)):
        rating_mw = round(random.uniform(0.3, 1.5), 2)
        unit = diesel(
            rating_mw,
            p_min_pu=round(random.uniform(0.2, 0.5), 2),
            marginal_cost=int(random.integers(180, 280)),
            stand_by_cost=round(random.uniform(15, 40) * rating_mw),
            start_up_cost=round(random.uniform(0, 60) * rating_mw),
            min_up_time=int(random.integers(1, 5)) * has_times,
            min_down_time=int(random.integers(1, 4)) * has_times,
        )
        if has_table:
            litres = rating_mw * (np.array([85, 140, 198, 265]) + random.uniform(-4, 4, 4))
            unit |= {f"fuel_l_per_h_{25 * at}": each for at, each in enumerate(litres, 1)}
            unit |= {"fuel_price_per_l": 1, "marginal_cost": 10}
        for twin in range(1 if is_many or has_table else random.integers(1, 3)):
            lasted, was_on = int(random.integers(1, 5)), random.random() < 0.6
            units[f"{kind}-{twin}"] = unit | {
                "up_time_before": lasted * was_on,
                "down_time_before": lasted * (not was_on),
            }
    peak_mw = sum(unit["p_nom"] for unit in units.values()) * random.uniform(0.4, 0.7)
    load_mw = peak_mw * (0.72 + 0.2 * np.sin(np.arange(STEPS) / 3 + random.uniform(0, 6)) + 0.08 * random.random(STEPS))
    wind_pu = np.clip(random.random() + np.cumsum(random.normal(0, 0.15, STEPS)), 0, 1)
    units["wind"] = wind(round(peak_mw * random.uniform(0.2, 1.5), 2), wind_pu.round(3))
    stores = {
        f"store-{at}": {
            "p_nom": round(peak_mw * random.uniform(0.1, 0.8), 2),
            "max_hours": random.choice([0.5, 1, 2, 4, 8]),
            "efficiency_store": (efficiency := round(random.uniform(0.85, 0.98), 2)),
            "efficiency_dispatch": efficiency,
            "soc_min_pu": 0.1,
            "soc_initial_pu": round(random.uniform(0.1, 1), 2),
            "soc_end_pu": random.choice([0, 0.5]),
        }
        for at in range(random.choice([0, 1, 1, 1, 2]))
    }
    up = {"load": 0.1, "non_guaranteed": 0.5, "duration_h": 0.5, "shortfall_cost": 2000}
    up |= {"largest_unit": random.choice(["output", "n-1"]), "combine": "max"} if random.random() < 0.25 else {}
    plugins = {"reserves": {"up": up}}
    if random.random() < 0.25:
        plugins["reserves"]["down"] = {"direction": "down", "load": 0.1, "shortfall_cost": 1000}
    if random.random() < 0.25:
        plugins["wind_limits"] = {"c_d": round(random.uniform(0.3, 1), 2)}
    return network(load_mw.round(3), units, stores), plugins


def both_ways(folder, plugins, extra=(), as_a_long_study=True, **schedule):
    """The checked summary of one window at the default effort, and that of `exact`."""
    keys = SCHEDULE | schedule
    limits = {name: getattr(effort, name) * (not as_a_long_study) for name in ("_SHORT_STUDY", "_SOME_WEEKS")}
    with patch.multiple(effort, **limits):
        summary = trial(folder, plugins, extra, **keys).summary
    return summary, trial(folder, plugins, extra, **keys | {"effort": "exact", "mip_gap": 1e-5}).summary
