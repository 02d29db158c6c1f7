"""The sizes of `grid-sizing` as one LP of the year in PyPSA. Prints JSON."""

import json
import sys

import numpy as np
import pandas as pd
import pypsa
import xarray as xr

data, hours = pd.read_csv(json.loads(sys.argv[1])), pd.date_range("2018-01-01", periods=8760, freq="h")
is_peak = (hours.day_of_week < 5) & (hours.hour >= 17) & (hours.hour < 22)
off_peak = np.where((hours.hour >= 23) | (hours.hour < 6), 110, 190)
price, annuity = np.where(is_peak & hours.month.isin([11, 12, 1, 2, 3]), 310, off_peak), 0.07 / (1 - 1.07**-15)

network = pypsa.Network(snapshots=hours)
network.add("Bus", ["site", "cells"])
network.add("Load", "demand", bus="site", p_set=data["load_kw"].to_numpy() / 1000)
network.add("Generator", "import", bus="site", p_nom=3, marginal_cost=price)
network.add("Generator", "export", bus="site", p_nom=3, p_min_pu=-1, p_max_pu=0, marginal_cost=45)
pv = {"p_nom_max": 4, "p_max_pu": data["pv_pu"].to_numpy(), "capital_cost": 1e6 * annuity}
network.add("Generator", "pv", bus="site", p_nom_extendable=True, **pv)
network.add("Store", "battery", bus="cells", e_nom_extendable=True, capital_cost=2.2e5 * annuity)
inverter = {"efficiency": 0.95, "p_nom_extendable": True}
network.add("Link", "charge", bus0="site", bus1="cells", capital_cost=2.5e5 * annuity, **inverter)
network.add("Link", "discharge", bus0="cells", bus1="site", **inverter)

model = network.optimize.create_model()
model.add_constraints(model["Link-p_nom"].loc["charge"] - 0.95 * model["Link-p_nom"].loc["discharge"] == 0)
month = xr.DataArray(hours.month.to_numpy() - 1, [network.snapshots])
for name, per_mw, is_in in (("flat", 14_000, np.ones(8760, dtype=bool)), ("evening", 6_000, is_peak)):
    peak_mw = model.add_variables(0, coords=[pd.RangeIndex(12, name="month")], name=name)
    above_mw = model["Generator-p"].sel(name="import") - peak_mw.isel(month=month)
    model.add_constraints(above_mw <= 0, mask=xr.DataArray(is_in, [network.snapshots]), name=name)
    model.objective += (per_mw * peak_mw).sum()
model.solve(solver_name="highs", output_flag=False)
print(json.dumps({"npc": (model.objective.value + 12 * 250) / annuity}))
