# What do PV and a battery take off a hospital's bill, and what does it cost to outlast three days without the grid?
format: 1
title: What should the hospital buy?
description: "A hospital on the grid, with a peak of 400 kW. The tariff and the prices are examples, and load and PV are synthetic."
currency: USD
network: ../networks/hospital
period: {start: 2023-01-01, end: 2023-12-31}
series:
  Load.demand.p_set: {synthetic: {load: {peak_mw: 400 kW, load_factor: 0.6}}}
  Generator.pv.p_max_pu: {synthetic: {solar: {latitude: 18, yield_kwh_per_kw: 1600}}}
set:
  Load.demand.critical_pu: 0.5
  Generator.pv.overnight_cost: 1300 /kW
  Generator.pv.fom_cost: 20 /kW
  Generator.pv.lifetime: 25
  StorageUnit.battery.overnight_cost: 300 /kW
  StorageUnit.battery.overnight_cost_per_mwh: 350 /kWh
  StorageUnit.battery.lifetime: 15
  StorageUnit.battery.max_hours: 4
schedule: {}
plugins:
  tariff:
    energy:
      - {price: 0.24 /kWh, days: weekday, hours: [17, 22]}
      - {price: 0.14 /kWh}
    export: [{price: 0.03 /kWh}]
    demand: [{price: 12 /kW}]
    fixed_per_month: 300
  resilience: {hours: 72, fuel_l: 1500}
  lifecycle: {years: 20, discount_rate: 0.08}
  sizing:
    minimise: lifecycle.npc
    vary:
      Generator.pv.p_nom: {min: 0, max: 1000 kW}
      StorageUnit.battery.p_nom: {min: 0, max: 400 kW}
    subject_to:
      resilience.survival_share: {min: 0.95}
scenarios:
  best:
  today: {plugins.sizing: false}
baseline: today
