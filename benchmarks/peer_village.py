"""The sizes of `village` by MicroGridsPy's LP of a typical year, from a table of its load and sun. Prints JSON."""

import json
import shutil
import sys
import tempfile
from importlib.resources import files
from pathlib import Path

import microgridspy
import pandas as pd
import yaml

given, workspace = pd.read_csv(json.loads(sys.argv[1])), tempfile.mkdtemp()
microgridspy.set_workspace(workspace)
inputs = Path(workspace, "projects/village/inputs")
shutil.copytree(str(files("microgridspy") / "examples/demo_typical_year/inputs"), inputs)
for name, column, heading_lines in (("load_demand.csv", "load_kw", 2), ("resource_availability.csv", "pv_pu", 3)):
    heading = (inputs / name).read_text().splitlines()[:heading_lines]
    (inputs / name).write_text("\n".join([*heading, *(f"{hour};{value}" for hour, value in given[column].items())]))

battery, generator, renewables = (
    yaml.safe_load((inputs / f"{name}.yaml").read_text()) for name in ("battery", "generator", "renewables")
)
for asset, prices, figures in (
    (
        battery["battery"],
        {"specific_investment_cost_per_kwh": 300, "inverter_specific_investment_cost_per_kw": 300}
        | {"inverter_lifetime_years": 10, "inverter_fixed_om_share_per_year": 0},
        {
            "discharge_efficiency": 0.95,
            "depth_of_discharge": 0.9,
            "max_discharge_c_rate": 0.2,
            "max_charge_c_rate": 0.2,
        },
    ),
    (generator["generator"], {}, {"nominal_efficiency_full_load": 1 / 3.2}),
    (
        renewables["renewables"][0],
        {"inverter_specific_investment_cost_per_kw_ac": 0, "fixed_om_share_per_year": 20 / 900},
        {"dc_ac_ratio": 1, "inverter_efficiency": 1},
    ),
):
    asset["investment"]["by_step"]["base"] |= {"wacc": 0.1, "fixed_om_share_per_year": 0} | prices
    asset["technical"] |= figures
generator["fuel"]["by_scenario"]["scenario_1"]["fuel_cost_per_unit_fuel"] = 1
for name, content in (("battery", battery), ("generator", generator), ("renewables", renewables)):
    (inputs / f"{name}.yaml").write_text(yaml.safe_dump(content))
settings = json.loads((inputs / "formulation.json").read_text())
settings["optimization_constraints"]["max_lost_load_fraction"] = 0.01
(inputs / "formulation.json").write_text(json.dumps(settings))

results = microgridspy.solve("village", solver="highs").results()
print(json.dumps({"yearly_cost": results.kpis["objective_value"].iloc[0]}))
shutil.rmtree(workspace)
