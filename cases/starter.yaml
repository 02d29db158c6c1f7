# Which battery should this wind farm buy? Edit anything here or in the network's CSV files.
# `islandkit validate` lists the problems, and `islandkit run` writes a report.
format: 1
title: A first study
description: Four weeks of a small diesel island, on synthetic series.
currency: EUR

# A PyPSA network: a CSV folder, a netCDF file or a workbook. Powers are in MW, energy in MWh.
network: ../networks/small-island

# Remove this line to study the whole year.
period: {start: 2023-07-01, end: 2023-07-28}

# Your own measurements replace the network's series. `islandkit series FILE` shows how a file is read.
# series:
#   Load.demand.p_set: {file: load.csv, column: Load, unit: kW}

# Single values, as Component.name.attribute.
set:
  StorageUnit.bess.max_hours: 2

# Commit and dispatch the units day by day.
schedule: {window_h: 24}

plugins:
  # Wind may supply at most 0.33 MW per MW of running diesel.
  wind_limits: {c_d: 0.33}
  # Spinning reserve covers all the wind, and a tenth of the load that PV leaves.
  reserves:
    spinning: {non_guaranteed: 1.0, net_load: 0.1, shortfall_cost: 2000}
  # The battery stores wind above the set-point, and sells it when the wind drops.
  btm_storage:

# Every combination is run, and gets a row in sweep.csv.
sweep:
  StorageUnit.bess.p_nom: [0.1, 0.25, 0.5]
