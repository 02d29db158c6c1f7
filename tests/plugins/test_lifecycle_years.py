"""Lifetime cost where years differ, periods are short, sizes are chosen, or a baseline is compared."""

import numpy as np
import pytest
from pytest import approx

from helpers import network, study, wind

GENSET = {"carrier": "diesel", "p_nom": 3, "marginal_cost": 100, "existing": True}


def run(load, units, stores=None, keys=None, **options):
    return study(network(load, units, stores, step_h=24 / len(load)), {"lifecycle": options}, schedule={}, **keys or {})


@pytest.mark.parametrize("seed", range(4))
def test_interpolated_years_agree_with_scheduling_every_year(seed):
    random = np.random.default_rng([24, seed])
    sun = np.array([0, 0, 0.4, 1, 0.9, 0.3, 0, 0])
    life = {"lifetime": random.integers(4, 9)} if seed % 2 else {"life_cycles": random.uniform(1200, 2500)}
    units = {
        "g": GENSET | {"p_nom": 0.8, "marginal_cost": 200},
        "peak": GENSET | {"marginal_cost": 400},
        "pv": wind(random.uniform(2, 4), sun, overnight_cost=5e5, lifetime=12, capacity_fade_pu=0.2),
    }
    store = {"p_nom": 1, "max_hours": random.uniform(3, 8), "overnight_cost_per_mwh": 1e5, "capacity_fade_pu": 0.4}
    given = random.uniform(0.6, 1.1, 8), units, {"b": store | life}
    options = {"years": 14, "load_growth": random.choice([0, 0.04])}
    every, few = (run(*given, **options, simulate_every_years=n).summary["lifecycle"] for n in (1, 5 + 10 * (seed > 1)))
    assert few["npc"] == approx(every["npc"], rel=0.003)


def test_fade_is_seen_though_each_fifth_year_has_a_new_battery():
    """It holds 8, 7.52, 7.04, 6.56 and 6.08 MWh of the night's 16."""
    store = {"p_nom": 2, "max_hours": 4, "overnight_cost": 1e6, "lifetime": 5, "capacity_fade_pu": 0.3}
    units = {"g": GENSET, "w": wind(4, [0, 1, 0], existing=True)}
    found = run([1] * 3, units, {"b": store}, years=20, discount_rate=0).summary["lifecycle"]
    assert found["npc_by_kind"]["running"] == approx((16 - 7.04) * 100 * 365 * 20)


def test_an_asset_that_is_built_later_is_bought_and_runs_from_then():
    units = {"g": GENSET, "w": wind(1, 0.5, overnight_cost=1e6, fom_cost=1e4, lifetime=10, build_year=2034)}
    results = run([1], units, years=10, discount_rate=0, start_year=2030)
    kinds = {"capital": 1e6, "replacement": 0, "upkeep": 6e4, "running": 876_000 * 7, "salvage": -4e5}
    assert results.summary["lifecycle"]["npc_by_kind"] == approx(kinds)
    assert results.tables["lifecycle/cash_flow"]["capital"].idxmax() == 4
    assert results.summary["schedule"]["renewable_mwh"] == 0


@pytest.mark.parametrize("hours", [6, 100])
def test_a_first_charge_is_not_spent_every_day(hours):
    store = {"p_nom": 1, "max_hours": hours, "soc_initial_pu": 1, "existing": True}
    found = run([1] * 4, {"g": GENSET}, {"b": store}, years=1, discount_rate=0).summary["lifecycle"]
    assert found["npc"] == approx(876_000)


@pytest.mark.parametrize(("price", "size_mw"), [(1.5e6, 4), (2.1e6, 1)])
def test_an_extendable_asset_is_sized_at_the_prices_that_it_is_charged(price, size_mw):
    """A MW saves 219,000 a year, and costs 20,000 and a tenth of its price. The first is owned."""
    farm = wind(1, 0.25, p_nom_extendable=True, overnight_cost=price, fom_cost=2e4, lifetime=10, discount_rate=0.2)
    results = run([1], {"g": GENSET, "w": farm | {"existing": True}}, years=10, discount_rate=0).summary
    assert results["schedule"]["chosen_ratings"]["Generator"]["w"] == approx(size_mw)
    expected = (size_mw - 1) * price + size_mw * 2e5 + (1 - size_mw / 4) * 8.76e6
    assert results["lifecycle"]["npc"] == approx(expected)


def test_exports_count_in_the_cost_per_mwh():
    grid = {"p_nom": 1, "p_min_pu": -1, "marginal_cost": 20, "existing": True}
    units = {"w": wind(1, overnight_cost=876_000, lifetime=1), "grid": grid}
    assert run([0.5], units, years=1, discount_rate=0).summary["lifecycle"]["lcoe_per_mwh"] == approx(90)


@pytest.mark.parametrize("baseline", ["today", "p_nom=0 marginal_cost=100"])
def test_dearer_fuel_shortens_the_payback_as_the_baseline_pays_it_too(baseline):
    sweep = {"Generator.w.p_nom": [0, 1], "Generator.g.marginal_cost": [100, 200]}
    keys = {"sweep": sweep, "scenarios": {"today": {"Generator.w.p_nom": 0}}, "baseline": baseline}
    units = {"g": GENSET, "w": wind(1, 0.5, overnight_cost=876_000, lifetime=10)}
    found = run([1], units, keys=keys, years=10, discount_rate=0).sweep
    assert found["lifecycle.payback_years"].dropna().tolist() == approx([2, 1])
    assert found.loc["p_nom=0 marginal_cost=200", "lifecycle.saving"] == 0


def test_the_baseline_takes_the_load_but_not_the_price_of_a_better_genset():
    better = {"Generator.g.marginal_cost": 80, "Generator.g.p_nom": 4, "Load.demand.p_set": 2}
    keys = {"scenarios": {"better": better, "today": {}}, "baseline": "today", "show": "better"}
    found = run([1], {"g": GENSET}, keys=keys, years=1, discount_rate=0).summary["lifecycle"]
    assert found["saving"] == approx(2 * 20 * 8760)


def test_shedding_load_saves_nothing():
    keys = {"scenarios": {"small": {"Generator.g.p_nom": 0.9}, "whole": {}}}
    for baseline, saving in (("whole", 876 * (100 - 10_000)), ("small", 0)):
        found = run([1], {"g": GENSET}, keys=keys | {"baseline": baseline}, years=1, discount_rate=0).sweep
        assert found["lifecycle.saving"].drop(baseline).item() == approx(saving, abs=1e-6)
