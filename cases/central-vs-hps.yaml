# The paper's whole grid: 101 three-stage years, an hour and a half on two cores. Start with central-vs-hps-small.
extends: medium-island.yaml
title: Central storage or a hybrid station, for 75 MW of new wind?
description: The comparison of Psarros et al. (2021), with its costs, an assumed fleet and synthetic series.
set:
  Generator.new-wind.active: true
  StorageUnit.bess.active: true
  # Both assumed. Tertiary reserve covers wrong forecasts, which outlast the quarter of an hour that backs it.
  StorageUnit.bess.reserve_max_tertiary: 0
  Generator.gt-*.quick_start: true
forecasts:  # assumed: the paper states no errors
  Generator.*wind: {error: 0.05}
  Generator.pv: {error: 0.03}
  Load.demand: {error: 0.01}
schedule: {stages: [day_ahead, intraday, real_time]}
plugins:
  adequacy: {method: load_levelling}
  finance:
    projects:
      plant:
        investments:
          Generator.new-wind: {per_kw: 1200}
          StorageUnit.bess: {per_kw: 400, per_kwh: 250, replacements: {10: {per_kwh: 150}}}
        tax_rate: 0.25
        om_share: 0.02
        depreciation_years: 10
        energy_mwh: schedule.generator_mwh.new-wind
        capacity_mw: adequacy.load_levelling_credit_mw
        capacity_price_per_kw: 177
    system_cost: {project: plant, renewables_tariff: 65}
baseline: base
scenarios:
  base: {Generator.new-wind.p_nom: 0, StorageUnit.bess.p_nom: 0}
  central:
    sweep:
      StorageUnit.bess.p_nom: [7.5, 15, 22.5, 30, 37.5, 45, 52.5, 60, 67.5, 75]
      StorageUnit.bess.max_hours: [1, 2.5, 5, 7.5, 10]
  station:
    Generator.new-wind.station: hps
    StorageUnit.bess.station: hps
    # Fitted to the paper's Fig. 6. With no limit the station idles as reserve, and the old farm is hardly curtailed.
    StorageUnit.bess.reserve_max_primary: 20
    plugins.hps.stations.hps: {units: 10, imbalance_price: 200}  # both assumed
    plugins.finance.projects.plant.energy_mwh: hps.delivered_mwh
    plugins.finance.projects.plant.other_cost: hps.imbalance_cost
    sweep:
      StorageUnit.bess.p_nom: [30, 40, 50, 60, 70]
      StorageUnit.bess.max_hours: [6, 7, 8, 9, 10, 11, 12, 13, 14, 15]
show: central p_nom=45 max_hours=5
pareto: {maximise: schedule.renewable_share, minimise: finance.plant.lcoe_per_mwh, within: family}
