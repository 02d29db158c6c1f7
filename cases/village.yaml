# What should this village's mini-grid be made of, and at what tariff or grant does it pay?
format: 1
title: A village's mini-grid
description: "A made-up village of 321 customers, with a peak of about 13 kW. The prices are examples, and the sun is synthetic."
currency: "EUR"
network: ../networks/village
period: {start: 2023-01-01, end: 2023-12-31}
series:
  Load.demand.p_set: {customers: data/village-customers.csv}
  Generator.pv.p_max_pu: {synthetic: {solar: {latitude: 9.0, yield_kwh_per_kw: 1700.0}}}

# EXAMPLE PRICES, installed and in today's money. Replace them with your own quotes.
set:
  Generator.genset.fuel_price_per_l: 1
  Generator.genset.overnight_cost: 600 /kW
  Generator.genset.stand_by_cost_per_mw: 30
  Generator.genset.life_h: 20000
  Generator.pv.overnight_cost: 900 /kW
  Generator.pv.fom_cost: 20 /kW
  Generator.pv.lifetime: 25
  StorageUnit.battery.overnight_cost: 300 /kW
  StorageUnit.battery.overnight_cost_per_mwh: 300 /kWh
  StorageUnit.battery.lifetime: 10

schedule: {control: load_following}
plugins:
  # Add `uptake: [0.6, 0.8]` if customers join over the first years.
  lifecycle: {years: 20, discount_rate: 0.1}
  sizing:
    minimise: lifecycle.npc
    vary:
      Generator.genset.p_nom: {min: 0, first_max: 15 kW}
      Generator.pv.p_nom: {min: 0, first_max: 57 kW}
      StorageUnit.battery.p_nom: {min: 0, first_max: 29 kW}
    subject_to:
      schedule.unserved_share: {max: 0.01}
    compare_controls: false
  finance:
    projects:
      minigrid:
        from_lifecycle: true
        tariff: 0.45 /kWh
        collected_share: 0.95
        connections: {cost: 350, fee: 20, grant: 200}
        debt: {share: 0.5, rate: 0.08, years: 10, grace_years: 1}
        target_equity_irr: 0.15
