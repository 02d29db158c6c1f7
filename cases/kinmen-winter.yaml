format: 1
title: Kinmen on a winter day, with and without its battery
description: >-
  The fleet of Chen et al. (2021). The load is made up from the figures in the paper's text. As in the paper, the battery
  stays between 22% and 78%, which keeps an hour's energy for the reserve outside those limits.
currency: kNTD
network: ../networks/kinmen
series:
  Load.demand.p_set: {file: ../networks/kinmen/winter-day.txt, column: load_mw}
  Generator.pv.p_max_pu: {file: ../networks/kinmen/winter-day.txt, column: pv_pu}
schedule: {effort: exact}
plugins:
  reserves:
    up: {fixed_mw: 10, duration_h: 0, shortfall_cost: 1000}
    down: {direction: down, fixed_mw: 2, duration_h: 0, shortfall_cost: 1000}
scenarios:
  battery in reserve:
  battery for energy: {StorageUnit.bess.reserve_max_up: 0, StorageUnit.bess.reserve_max_down: 0}
  no battery: {StorageUnit.bess.active: false}
