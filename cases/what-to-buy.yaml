# What should this island buy, what will a MWh then cost, and how many litres does it save?
# `islandkit validate` lists any problems in this file, and `islandkit run` answers.
format: 1
title: What should the island buy?
description: "An island with a peak of 2 MW. The diesels and the equipment prices are examples, and these series are synthetic: load, PV, wind."
currency: "EUR"

# The diesels that it owns, and the PV, wind and battery that it may buy. Powers are in MW, energy in MWh.
# In generators.csv, a diesel row stands for several equal gensets: p_nom is the MW of all, and p_nom_mod of one.
# p_min_pu is the minimum load as a share, and fuel_l_per_h_25 and _100 are one genset's litres an hour at 25% and 100%
# load. Add a row for each other kind, with a name that starts with `diesel`.
network: ../networks/what-to-buy

# `islandkit series FILE` shows how a file is read. A synthetic series is made up from a few figures: it is good for
# a first look, and no ground for an investment.
period: {start: 2023-01-01, end: 2023-12-31}
series:
  Load.demand.p_set: {synthetic: {load: {peak_mw: 2, load_factor: 0.55}}}
  Generator.pv.p_max_pu: {synthetic: {solar: {latitude: 36, yield_kwh_per_kw: 1520.0}}}
  Generator.wind.p_max_pu: {synthetic: {wind: {mean_speed_ms: 7}}}

set:
  Generator.diesel*.fuel_price_per_l: 1
  # EXAMPLE PRICES from here on, installed and in today's money. Replace them with your own quotes.
  Generator.diesel*.stand_by_cost: 15      # oil and service, per running hour of one genset
  Generator.diesel*.start_up_cost: 15
  Generator.diesel*.overnight_cost: 600000       # per MW, paid when a genset wears out
  Generator.diesel*.life_h: 60000               # running hours
  Generator.diesel*.life_used_pu: 0.5           # half of that is gone already
  Generator.pv.overnight_cost: 1300000          # per MW of modules
  Generator.pv.fom_cost: 20000                  # per MW and year
  Generator.pv.lifetime: 25
  Generator.wind.overnight_cost: 3000000
  Generator.wind.fom_cost: 90000
  Generator.wind.lifetime: 20
  StorageUnit.battery.overnight_cost: 250000    # per MW of inverter
  StorageUnit.battery.overnight_cost_per_mwh: 300000
  StorageUnit.battery.fom_cost_per_mwh: 8000
  StorageUnit.battery.lifetime: 15
  StorageUnit.battery.life_cycles: 6000

# The operator plans one day at a time, and looks into the next so as not to empty the battery at midnight.
# Shed load is priced so high that the operator never trades it for fuel or reserve.
schedule: {window_h: 24, lookahead_h: 12, unserved_cost: 1000000}

plugins:
  # Spinning reserve covers a tenth of the load, and half of the wind and PV. A battery must hold the energy to give
  # its part for half an hour.
  reserves:
    spinning: {load: 0.1, non_guaranteed: 0.5, duration_h: 0.5, shortfall_cost: 9000}
  # Add `load_growth: 0.02` for a growing island. That schedules six years for each candidate, in place of one.
  lifecycle: {years: 25, discount_rate: 0.06}
  sizing:
    minimise: lifecycle.npc
    vary:
      Generator.pv.p_nom: {min: 0, max: 8}
      Generator.wind.p_nom: {min: 0, max: 6, step: 0.5}    # whole turbines
      StorageUnit.battery.p_nom: {min: 0, max: 4}
      StorageUnit.battery.max_hours: [1, 2, 4, 6]
    # Add limits of your own, like `schedule.renewable_share: {min: 0.6}` or `lifecycle.investment: {max: 5000000}`.
    # No load may be shed, unless you add a limit like `schedule.unserved_mwh: {max: 0.1}`.
    subject_to:
      reserves.spinning.shortfall_mwh: {max: 2}    # a year's lack of reserve: about an hour of peak load
    # More take longer, and come a little nearer the optimum.
    max_candidates: 32

# Savings are measured against the network as it stands.
scenarios:
  best:
  today: {plugins.sizing: false}
baseline: today
