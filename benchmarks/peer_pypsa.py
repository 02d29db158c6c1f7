"""The bundled islands on PyPSA's own rolling horizon, written as a PyPSA user would. Prints JSON."""

import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pypsa

name, start, end, gap, limit_s = map(json.loads, sys.argv[1:])
pypsa.options.general.allow_network_requests = False
network = pypsa.Network(Path(__file__).parents[1] / "networks" / name)
network.set_snapshots(network.snapshots[network.snapshots.slice_indexer(start, end)])
network.remove("StorageUnit", "bess")  # behind the meter on the small island, and inactive on the medium one
if "new-wind" in network.generators.index:
    network.remove("Generator", "new-wind")
units = network.generators.query("committable").copy()
network.generators["marginal_cost_quadratic"] = 0.0  # as secants below, since HiGHS solves no quadratic MIP
network.generators_t.p_min_pu["pv"] = network.generators_t.p_max_pu["pv"]
if name == "small-island":
    network.generators_t.p_max_pu["wind"] = network.generators_t.p_max_pu["wind"].clip(upper=0.665 / 0.9)
network.add("Generator", "unserved", bus="island", p_nom=1000, marginal_cost=10_000)
network.add("Generator", "surplus", bus="island", p_nom=1000, p_min_pu=-1, p_max_pu=0, marginal_cost=-10_000)
models = []


def rules(n: Any, snapshots: pd.Index) -> None:
    model, names = n.model, units.index
    power, on = model["Generator-p"], model["Generator-status"].sel(name=names)
    output, wind, rating = power.sel(name=names), power.sel(name="wind", drop=True), units["p_nom"].to_xarray()
    load = n.loads_t.p_set.loc[snapshots, "demand"].to_xarray()
    models.append(model)
    if name == "small-island":
        short = model.add_variables(0, coords=[snapshots], name="short")
        net_load = load - 0.238 * n.generators_t.p_max_pu.loc[snapshots, "pv"].to_xarray()
        model.add_constraints(wind <= 0.33 * (on * rating).sum("name"), name="dynamic")
        model.add_constraints((on * rating - output).sum("name") + short - wind >= 0.1 * net_load, name="spinning")
        model.objective += 2000 * short.sum()
        return
    held, supply = {}, {}
    for product, cost, shortfall_cost in (("primary", 3, 2000), ("secondary", 2, 1500), ("tertiary", 1, 1000)):
        held[product] = model.add_variables(0, coords=[snapshots, names], name=product)
        short = model.add_variables(0, coords=[snapshots], name=f"{product}-short")
        supply[product] = held[product].sum("name") + short
        model.objective += cost * held[product].sum() + shortfall_cost * short.sum()
    model.add_constraints(sum(held.values()) + output <= on * rating, name="headroom")
    model.add_constraints(held["primary"] <= on * units["reserve_max_primary"].to_xarray(), name="limit")
    largest = model.add_variables(0, coords=[snapshots], name="largest")
    model.add_constraints(output - largest <= 0, name="largest")
    model.add_constraints(supply["primary"] >= largest, name="unit")
    model.add_constraints(supply["primary"] >= wind, name="wind")
    model.add_constraints(supply["secondary"] >= 0.05 * load, name="secondary")
    model.add_constraints(supply["tertiary"] >= 0.08 * load, name="tertiary")
    curved, quadratic = (
        model.add_variables(0, coords=[snapshots, names], name="curved"),
        units["marginal_cost_quadratic"],
    )
    ends = np.linspace(units["p_nom"] * units["p_min_pu"], units["p_nom"], 4)
    for k in range(3):
        slope, intercept = quadratic * (ends[k] + ends[k + 1]), -quadratic * ends[k] * ends[k + 1]
        model.add_constraints(curved >= output * slope.to_xarray() + on * intercept.to_xarray(), name=f"secant-{k}")
    model.objective += curved.sum()


began_s = time.perf_counter()
network.optimize.optimize_with_rolling_horizon(
    horizon=24,
    extra_functionality=rules,
    mip_rel_gap=gap,
    time_limit=limit_s,
    log_to_console=False,
    include_objective_constant=False,
)
seconds, gap_left = time.perf_counter() - began_s, max(model.solver_model.getInfo().mip_gap for model in models)
print(json.dumps({"seconds": seconds, "objective": sum(model.objective.value for model in models), "gap": gap_left}))
