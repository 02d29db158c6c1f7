"""Caps over the whole period, in one window and in many."""

import numpy as np
import pytest
from pytest import approx

import islandkit
from helpers import diesel, network, rules, trial, wind

CARRIERS = {"diesel": {"co2_emissions": 0.3, "nox": 2}, "clean": {"co2_emissions": 0}}
CLEAN = {"carrier": "clean", "p_nom": 100, "marginal_cost": 300}
TABLE = {"fuel_l_per_h_50": 1500, "fuel_l_per_h_75": 2000, "fuel_l_per_h_100": 2750, "fuel_price_per_l": 0.2}


def capped(load, units, step_h=1, **limit):
    return network(load, units, step_h=step_h, carriers=CARRIERS, global_constraints={"cap": {"sense": "<="} | limit})


@pytest.mark.parametrize(
    ("limit", "diesel_mwh"),
    [
        ({"constant": 3}, 4),  # 0.75 t per MWh
        ({"constant": 30, "carrier_attribute": "nox"}, 6),
        ({"constant": 7, "type": "operational_limit", "carrier_attribute": "diesel"}, 7),
        ({"constant": 2, "type": "operational_limit", "carrier_attribute": "clean", "sense": ">="}, 8),
        ({"constant": 5, "type": "operational_limit", "carrier_attribute": "clean", "sense": "=="}, 5),
    ],
)
@pytest.mark.parametrize("window_h", [2, 0.5])
def test_each_kind_of_cap(limit, diesel_mwh, window_h):
    units = {"g1": diesel(3, efficiency=0.4), "g2": diesel(3, efficiency=0.4), "clean": CLEAN}
    found = trial(capped([5] * 4, units, step_h=0.5, **limit), window_h=window_h)
    assert found.summary["cost"] == approx(100 * diesel_mwh + 300 * (10 - diesel_mwh))
    assert found.summary["caps"] == approx({"cap": limit["constant"]})


def test_a_cap_counts_the_makers_table_and_is_checked():
    """6 t are 2,000 l, which at best give 7.5 MWh."""
    found = trial(capped([10], {"g": diesel(marginal_cost=0, **TABLE), "clean": CLEAN}, constant=6))
    assert (found.summary["co2_t"], found.summary["cost"]) == approx((6, 400 + 2.5 * 300))
    moved = {("generation_mw", "g", 0): 8, ("generation_mw", "clean", 0): 2}
    assert "energy cap" in rules(found.violations_after(moved))


def random_capped_island(seed, days):
    random, steps = np.random.default_rng([140, seed]), 6 * days
    units = {}
    for at in range(2):
        litres = {"fuel_l_per_h_50": 150 * (at + 1), "fuel_l_per_h_100": random.uniform(250, 280) * (at + 1)}
        units[f"g{at}"] = diesel(
            at + 1, p_min_pu=0.3, marginal_cost=10, start_up_cost=15, fuel_price_per_l=0.6, **litres
        )
    units["bio"] = CLEAN | {"p_nom": 1.5, "marginal_cost": random.uniform(200, 400, steps).round().tolist()}
    units["w"] = wind(1, random.random(steps).round(2).tolist())
    load = random.uniform(1, 2.6, steps).round(2).tolist()
    free_t = trial(network(load, units, carriers=CARRIERS), window_h=steps).summary["co2_t"]
    return capped(load, units, constant=round(free_t * random.uniform(0.4, 0.9), 2))


@pytest.mark.parametrize(("seed", "days"), [(0, 3), (1, 8)])
def test_in_rolling_windows_a_cap_holds_within_a_percent_of_the_optimum(seed, days):
    folder = random_capped_island(seed, days)
    best, rolled = (trial(folder, window_h=hours, effort="exact", mip_gap=1e-3).summary for hours in (6 * days, 6))
    assert (rolled["co2_t"] <= best["co2_t"] * 1.01, rolled["unserved_mwh"]) == (True, 0)
    assert rolled["objective"] == approx(best["objective"], rel=0.01)


def test_a_units_energy_cap_is_saved_for_the_dearest_window():
    expensive = CLEAN | {"marginal_cost": [200, 200, 500, 500, 300, 300]}
    found = trial(network([1] * 6, {"g": diesel(e_sum_max=3), "clean": expensive}), window_h=2)
    assert found.summary["cost"] == approx(300 + 400 + 300)


def test_a_cap_that_cannot_hold_is_named():
    must_run = {"carrier": "diesel", "p_nom": 1, "p_min_pu": 1}
    with pytest.raises(islandkit.IslandkitError, match="no solution. Loosen 'cap'"):
        trial(capped([1] * 4, {"g": must_run}, constant=1), window_h=2)


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ({"type": "primary energy"}, "type .* Did you mean 'primary_energy'"),
        ({"sense": "<"}, "sense is '<'"),
        ({"carrier_attribute": "co2"}, "carrier_attribute is 'co2'"),
        ({"type": "operational_limit", "carrier_attribute": "deisel"}, "Did you mean 'diesel'"),
        ({"investment_period": 2030}, "investment_period is not supported"),
    ],
)
def test_a_faulty_cap_is_refused(limit, words):
    with pytest.raises(islandkit.InputError, match=words):
        trial(capped([1], {"g": diesel()}, constant=1, **limit))


def test_a_cap_that_forces_load_off_is_used_in_full():
    """Of 720 MWh, the cap allows 700. With its stand-by cost, the genset costs more than the LP's fraction of it."""
    genset = diesel(3, p_min_pu=0.1, marginal_cost=200, stand_by_cost=90, e_sum_max=700)
    found = trial(network([1] * 720, {"g": genset}), unserved_cost=10_000)
    assert found.summary["unserved_mwh"] == approx(20, abs=0.5)
