format: 1
network: network
series:
  Load.demand.p_set: {file: load.csv, unit: kW}
schedule: {window_h: 24}
plugins:
  reserves:
    spinning: {fixed_mw: 1, shortfall_cost: 0}
scenarios:
  whole:
  capped: {Generator.007.p_cap: 5}
