format: 1
title: A year of an 18-unit island
description: The system of Psarros et al. (2021), with an assumed fleet and synthetic series.
currency: EUR
network: ../networks/medium-island
set:  # the paper has ramps and stop costs, but no figures for them. Engines and gas turbines ramp fully within the hour
  Generator.steam-*.ramp_limit_up: 0.3
  Generator.steam-*.ramp_limit_down: 0.3
  Generator.steam-*.shut_down_cost: 200
  Generator.ice-*.shut_down_cost: 40
  Generator.gt-*.shut_down_cost: 40
schedule:
  window_h: 24
  lookahead_h: 0  # as in the paper, each plan ends at midnight
  effort: fast
  co2_price_per_t: 40
plugins:
  reserves:
    primary: {largest_unit: output, non_guaranteed: 1.0, combine: max, duration_h: 0.25, cost: 3, shortfall_cost: 2000}
    secondary: {load: 0.05, duration_h: 0.25, cost: 2, shortfall_cost: 1500, released: true}
    down: {direction: down, load: 0.05, duration_h: 0.25, cost: 1, shortfall_cost: 1500, released: true}
    tertiary: {load: 0.08, duration_h: 0.25, cost: 1, shortfall_cost: 1000, released: true}
