extends: small-island.yaml
title: Which battery behind the wind farm's meter pays?
description: The feasibility study of Dratsas et al. (2022), with its costs, on synthetic series.
series:  # the evening peak is as long as Ouessant's, and the summer as windy as Evia's
  Load.demand.p_set:
    synthetic: {load: {peak_mw: 3.64, load_factor: 0.332, evening_peak: 0.5, evening_width_h: 1.55}}
  Generator.wind.p_max_pu:
    synthetic: {wind: {capacity_factor: 0.428, peak_season: summer, seasonality: 0.03}}
set:
  Generator.pv.non_guaranteed: 0.2  # assumed: the paper's (14) has this term, but no figure for it
plugins:
  adequacy: {elcc: false}
  finance:
    projects:
      wind:
        investments:
          Generator.wind: {per_kw: 1400}
        tax_rate: 0.22
        om_share: 0.035
        energy_mwh: baseline.wind_limits.injected_mwh
      battery:
        investments:
          StorageUnit.bess: {per_kw: 120, per_kwh: 300}
        tax_rate: 0.24
        om_share: 0.035
        energy_mwh: btm_storage.extra_wind_mwh
        tariff: wind  # the farm's own LCOE
        capacity_mw: adequacy.storage_efc_mw
        capacity_price_per_kw: 177
sweep:
  plugins.btm_storage.enhanced_dependability: [false, true]
  StorageUnit.bess.p_nom: [0.11, 0.25, 0.39, 0.53, 0.67]
  StorageUnit.bess.max_hours: [1, 2, 3, 4, 5, 6]
# Without enhanced dependability, `wind_limits` reports the farm as it is with no battery.
baseline: enhanced_dependability=false p_nom=0.11 max_hours=1
