format: 1
title: One battery or two halves, to keep a wind farm on schedule?
description: The study of Sewnet et al. (2022), on synthetic series.
currency: ETB
network: ../networks/adama
plugins:
  tracking:
    schedule: balanced
    draws: {variation: 0.02, max_years: 2000}
    tariff_mix:  # the paper's Table 1, per MWh
      - {share: 0.38, price: 1880}
      - {share: 0.24, price: 2124}
      - {share: 0.36, price: 1531}
      - {share: 0.02, price: 2124}
    battery_cost_per_kwh: 712.5  # the paper's Tables 2 and 4 imply 2.85 million per MW of 4 h
    cycle_life: 10000
sweep:
  plugins.tracking.strategy: [simultaneous, asynchronous, single, none]
  # Of the whole store. The paper's "two 2 MW batteries" are 4 MW here.
  StorageUnit.bess.p_nom: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 16, 18, 20, 24]
