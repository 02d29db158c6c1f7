format: 1
title: Who earns what from wind and storage on a spot market?
description: >-
  The matrix of Energies 16, 3506, on synthetic winds and prices. Price levels are assumed, and
  their daily swing is that of the Greek market in 2015, or for 2021 in that year.
currency: EUR
network: ../networks/wind-and-storage
series:
  Generator.wind.p_max_pu:
    synthetic:
      wind: {mean_speed_ms: 7, power_curve: {cut_in: 4, rated: 12, cut_out: 25}}
plugins:
  market:
sweep:
  site:  # the mean speeds of the paper's Table 1
    5.5 m/s: {series.Generator.wind.p_max_pu.synthetic.wind: {mean_speed_ms: 5.5, seed: 1}}
    5.7 m/s: {series.Generator.wind.p_max_pu.synthetic.wind: {mean_speed_ms: 5.7, seed: 2}}
    5.8 m/s: {series.Generator.wind.p_max_pu.synthetic.wind: {mean_speed_ms: 5.8, seed: 3}}
    6.3 m/s: {series.Generator.wind.p_max_pu.synthetic.wind: {mean_speed_ms: 6.3, seed: 4}}
    6.4 m/s: {series.Generator.wind.p_max_pu.synthetic.wind: {mean_speed_ms: 6.4, seed: 5}}
    6.9 m/s: {series.Generator.wind.p_max_pu.synthetic.wind: {mean_speed_ms: 6.9, seed: 6}}
    9.1 m/s: {series.Generator.wind.p_max_pu.synthetic.wind: {mean_speed_ms: 9.1, seed: 7}}
    9.2 m/s: {series.Generator.wind.p_max_pu.synthetic.wind: {mean_speed_ms: 9.2, seed: 8}}
    9.3 m/s: {series.Generator.wind.p_max_pu.synthetic.wind: {mean_speed_ms: 9.3, seed: 9}}
    11.2 m/s: {series.Generator.wind.p_max_pu.synthetic.wind: {mean_speed_ms: 11.2, seed: 10}}
  year:
    2015:
      period: {start: 2015-01-01, end: 2015-12-31}
      series.Bus.grid.price: {synthetic: {price: {mean: 52, daily_spread: 0.3, solar_dip: 0.03}}}
    2016:
      period: {start: 2016-01-01, end: 2016-12-31}
      series.Bus.grid.price: {synthetic: {price: {mean: 43, daily_spread: 0.3, solar_dip: 0.03}}}
    2017:
      period: {start: 2017-01-01, end: 2017-12-31}
      series.Bus.grid.price: {synthetic: {price: {mean: 55, daily_spread: 0.3, solar_dip: 0.03}}}
    2018:
      period: {start: 2018-01-01, end: 2018-12-31}
      series.Bus.grid.price: {synthetic: {price: {mean: 60, daily_spread: 0.3, solar_dip: 0.03}}}
    2019:
      period: {start: 2019-01-01, end: 2019-12-31}
      series.Bus.grid.price: {synthetic: {price: {mean: 64, daily_spread: 0.3, solar_dip: 0.03}}}
    2020:
      period: {start: 2020-01-01, end: 2020-12-31}
      series.Bus.grid.price: {synthetic: {price: {mean: 45, daily_spread: 0.3, solar_dip: 0.03}}}
    2021:
      period: {start: 2021-01-01, end: 2021-12-31}
      series.Bus.grid.price: {synthetic: {price: {mean: 116, rise: 4.5, daily_spread: 0.52, solar_dip: 0}}}
  StorageUnit.bess.e_nom: [5, 10, 15, 20, 25]  # MWh, and so hours of the farm's rating
  pattern:
    daily 1 h: {plugins.market: {cycles: 1, slot_h: 1}, StorageUnit.bess.max_hours: 1}
    daily 3 h: {plugins.market: {cycles: 1, slot_h: 3}, StorageUnit.bess.max_hours: 3}
    twice daily 1 h: {plugins.market: {cycles: 2, slot_h: 1}, StorageUnit.bess.max_hours: 1}
    twice daily 3 h: {plugins.market: {cycles: 2, slot_h: 3}, StorageUnit.bess.max_hours: 3}
