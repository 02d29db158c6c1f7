"""A system of RTS-GMLC's size, for two days in one window: ours or PyPSA's solve of it. Prints JSON.

Its 73 buses, 120 lines, 73 thermal units and 80 wind and PV plants are made up here. The kinds of unit follow that
system's in their sizes and minimum times.
"""

import json
import sys
import time
from typing import Any

import numpy as np
import pandas as pd
import pypsa

import islandkit

# How many, MW, minimum load, cost per MWh, cost of a start, minimum up and down hours.
_KINDS = (
    (1, 400, 0.95, 8, 60_000, 24, 48), (2, 350, 0.4, 23, 36_000, 24, 48), (7, 155, 0.4, 24, 15_000, 8, 8),
    (7, 76, 0.4, 26, 11_000, 8, 4), (10, 355, 0.48, 28, 28_000, 8, 5), (27, 55, 0.4, 36, 5_600, 3, 3),
    (12, 20, 0.4, 110, 50, 1, 1), (7, 12, 0.4, 125, 700, 4, 2),
)  # fmt: skip


def network(seed: int) -> Any:
    random, n, hour = np.random.default_rng([73, seed]), pypsa.Network(), np.arange(48)
    n.set_snapshots(pd.date_range("2020-07-06", periods=48, freq="h"))
    n.add("Bus", buses := [f"b{at}" for at in range(73)])
    ends = [(at, (at + 1) % 73) for at in range(73)] + [(at, (at + random.integers(3, 20)) % 73) for at in range(0, 73)]
    for at, (one, other) in enumerate(ends[:73] + [ends[73 + each] for each in random.permutation(73)[:47]]):
        n.add("Line", f"l{at}", bus0=buses[one], bus1=buses[other], x=random.uniform(0.03, 0.15), s_nom=400)
    shape = 0.78 - 0.22 * np.cos((hour - 3) * np.pi / 12)
    for bus in random.choice(buses, 51, replace=False):
        n.add("Load", bus, bus=bus, p_set=random.uniform(70, 190) * shape * random.uniform(0.97, 1.03, 48))
    for kind, (count, mw, least, price, start, up, down) in enumerate(_KINDS):
        for at in range(count):
            costs = {"marginal_cost": price * random.uniform(0.9, 1.1), "start_up_cost": start, "stand_by_cost": 3 * mw}
            times = {"min_up_time": up, "min_down_time": down, "up_time_before": 99 * (mw > 60)}
            n.add(
                "Generator",
                f"g{kind}-{at}",
                bus=random.choice(buses),
                p_nom=mw,
                p_min_pu=least,
                committable=True,
                **costs,
                **times,
            )
    for at in range(80):
        sun = np.sin((hour - 6) * np.pi / 12).clip(0) * random.uniform(0.6, 0.9, 48)
        wind = (0.3 + np.cumsum(random.normal(0, 0.06, 48))).clip(0, 1)
        carrier, mw, output = ("wind", 500, wind) if at < 4 else ("solar", 35, sun)
        n.add("Generator", f"r{at}", bus=random.choice(buses), carrier=carrier, p_nom=mw, p_max_pu=output)
    return n


if __name__ == "__main__":
    who, seed, limit_s = map(json.loads, sys.argv[1:])
    n, case = network(seed), {"schedule": {"window_h": 48}}
    if who == "ours":
        islandkit.run(case | {"period": {"end": "2020-07-06 05:00"}}, network=n)  # imports and compiling
        began_s = time.perf_counter()
        found = islandkit.run(case, network=n).summary["schedule"]
        told = {"objective": found["objective"], "gap": found["gap"]}
    else:
        began_s = time.perf_counter()
        n.optimize(mip_rel_gap=1e-3, time_limit=limit_s, log_to_console=False, include_objective_constant=False)
        told = {"objective": n.objective, "gap": n.model.solver_model.getInfo().mip_gap}
    print(json.dumps(told | {"seconds": time.perf_counter() - began_s}))
