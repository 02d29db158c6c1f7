"""RTS-79 on gen_adequacy, or with a battery on assetra. Runs in the peers' environment, and prints JSON."""

import json
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

peer, samples = map(json.loads, sys.argv[1:])
folder = Path(__file__).parents[1] / "networks/rts79"
units, load_mw = pd.read_csv(folder / "generators.csv"), pd.read_csv(folder / "loads-p_set.csv")["demand"].to_numpy()

if peer == "gen_adequacy":
    from gen_adequacy import Generator, SingleNodeSystem

    kinds = units.value_counts(["p_nom", "forced_outage_rate", "mttr_h"]).items()
    system = SingleNodeSystem(
        [Generator(mw, 1 - rate, mttr / rate, count) for (mw, rate, mttr), count in kinds], load_mw
    )
    random = np.random.default_rng(1)
    system.generation_trace(rng=random)
    began_s = time.perf_counter()
    losses_mwh = np.array([np.maximum(load_mw - system.generation_trace(rng=random), 0).sum() for _ in range(samples)])
    seconds = time.perf_counter() - began_s
    answers = {"eens_mwh": losses_mwh.mean(), "eens_se_mwh": losses_mwh.std() / np.sqrt(samples)}
else:
    import xarray as xr
    from assetra.simulation import ProbabilisticSimulation
    from assetra.system import EnergySystemBuilder
    from assetra.units import DemandUnit, StochasticUnit, StorageUnit

    hours = pd.date_range("2001-01-01", periods=len(load_mw), freq="h")
    flat = xr.DataArray(np.ones(len(hours)), {"time": hours})

    def losses(with_battery: bool) -> "np.ndarray":
        np.random.seed(1)
        builder = EnergySystemBuilder()
        builder.add_unit(DemandUnit(0, flat * load_mw))
        for number, unit in enumerate(units.itertuples(), 1):
            builder.add_unit(StochasticUnit(number, unit.p_nom, flat * unit.p_nom, flat * unit.forced_outage_rate))
        if with_battery:
            builder.add_unit(StorageUnit(99, 100, 100, 100, 400, 0.85))
        simulation = ProbabilisticSimulation(hours[0], hours[-1], samples)
        simulation.assign_energy_system(builder.build())
        simulation.run()
        return np.maximum(-simulation.net_hourly_capacity_matrix, 0).sum("time").to_numpy()

    # assetra draws each hour afresh, so its outages do not last. Only its EENS without storage is comparable.
    losses_mwh = losses(with_battery=False)
    began_s = time.perf_counter()
    with_battery_mwh = losses(with_battery=True).mean()
    seconds = time.perf_counter() - began_s
    answers = {
        "eens_mwh": losses_mwh.mean(),
        "eens_se_mwh": losses_mwh.std() / np.sqrt(samples),
        "with_battery_mwh": with_battery_mwh,
    }
print(json.dumps({"years_per_s": samples / seconds} | answers))
