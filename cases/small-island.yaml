format: 1
title: A year of a small diesel island with wind and a battery behind the meter
description: The system of Dratsas et al. (2022), on synthetic series.
currency: EUR
network: ../networks/small-island
schedule: {window_h: 24}
plugins:
  wind_limits: {c_d: 0.33}
  reserves:
    spinning: {non_guaranteed: 1.0, net_load: 0.1, shortfall_cost: 2000}
  btm_storage:
