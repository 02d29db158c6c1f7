# At what minimum load, and with how much reserve, does the operator really run the diesels?
format: 1
title: Does the model replay the log?
description: "Four months of an island with a wind farm. The load, the wind and the log are synthetic."
currency: EUR
network: ../networks/what-to-buy
period: {start: 2023-01-01, end: 2023-04-30}
series:
  Load.demand.p_set: {synthetic: {load: {peak_mw: 2, load_factor: 0.55}}}
  Generator.wind.p_max_pu: {synthetic: {wind: {mean_speed_ms: 7}}}
set:
  Generator.wind.p_nom: 1.5
  Generator.diesel.fuel_price_per_l: 1
schedule: {control: load_following}
plugins:
  reserves:
    spinning: {non_guaranteed: 0.2}
  backcast:
    measured:
      diesel: {file: data/synthetic-log.csv, unit: kW}
    fit:
      minimum_load: {key: Generator.diesel.p_min_pu, min: 0.1, max: 0.6}
      wind_covered: {key: plugins.reserves.spinning.non_guaranteed, min: 0, max: 1}
