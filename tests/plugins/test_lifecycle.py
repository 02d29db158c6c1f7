"""Lifetime cost by hand. One day stands for the year, so 1 MW is 8,760 MWh a year."""

import numpy as np
import pytest
from pytest import approx

import islandkit
from helpers import diesel, network, study, wind
from islandkit.case.support import SCHEDULE_RESULTS
from islandkit.planning import lifecycle
from islandkit.planning.lifecycle.wear import life_of

OWNED = diesel(2, existing=True, efficiency=0.4)


def run(units, stores=None, load=(1,) * 4, keys=None, **options):
    return study(network(list(load), units, stores, step_h=6), {"lifecycle": options}, schedule={}, **keys or {})


def test_replacements_come_at_their_own_times_and_the_life_left_is_credited():
    """It lasts 2.5 years of running, and a fifth of that is gone: replaced at 2 and 4.5, with 80% left at 5."""
    unit = diesel(2, overnight_cost=500, fom_cost=10, life_h=21_900, lifetime=9, life_used_pu=0.2, existing=True)
    totals = run({"g": unit | {"replacement_cost_pu": 0.5}}, years=5, discount_rate=0.1, cost_growth=0.02).summary[
        "lifecycle"
    ]
    years = np.arange(1, 6)
    expected = {
        "capital": 0,
        "replacement": 500 / 1.1**2 + 500 / 1.1**4.5,
        "upkeep": (20 / 1.1**years).sum(),
        "running": (876_000 * 1.02 ** (years - 1) / 1.1**years).sum(),
        "salvage": -400 / 1.1**5,
    }
    assert totals["npc_by_kind"] == approx(expected)
    assert totals["lcoe_per_mwh"] == approx(sum(expected.values()) / (8760 / 1.1**years).sum())


def test_nothing_is_replaced_at_the_very_end_and_the_first_limit_counts():
    assert life_of(np.full((6, 1), 1 / 3), 0).replaced_at_years == [3]
    life = life_of(np.array([[0.25, 0.1], [0.25, 1.8], [0.25, 0]]), 0)
    # Age leads after a year, by 0.25 to 0.1. The hours then run out after 0.9 / 1.8 of the second.
    assert (life.replaced_at_years, life.used_pu) == (approx([1.5]), approx([0, 0.25, 0.9, 0.9]))


def test_a_growing_load_is_scheduled_again_and_interpolated_between():
    results = run({"g": OWNED}, years=4, load_growth=0.5, simulate_every_years=2)
    by_year = results.tables["lifecycle/operation"] / 8760
    assert (by_year["served_mwh"].tolist(), by_year["unserved_mwh"].tolist()) == (
        approx([1, 1.5, 2, 2]),
        approx([0, 0, 0.25, 1.375]),
    )
    assert "In later years load is shed" in results.warnings[-1]


@pytest.mark.parametrize("life", [{"lifetime": 4}, {"life_cycles": 4 * 365}])
def test_a_battery_fades_until_it_is_replaced(life):
    """It cycles once a day, and loses a tenth of its 6 MWh a year. Diesel makes up for that."""
    store = {"p_nom": 1, "max_hours": 6, "overnight_cost_per_mwh": 100, "capacity_fade_pu": 0.4} | life
    units = {"g": OWNED, "w": wind(3, [1, 1, 1, 0], existing=True)}
    results = run(units, {"b": store}, years=5, discount_rate=0, simulate_every_years=1, salvage=False)
    assert (results.tables["lifecycle/operation"]["running_cost"] / 36_500).tolist() == approx([0, 0.6, 1.2, 1.8, 0])
    assert results.summary["lifecycle"]["npc_by_asset"]["b"] == approx(1200)


def test_against_a_baseline_that_has_no_prices_of_its_own():
    """Wind saves 438,000 a year of a price of 800,000. Over two years that returns 6.3%."""
    units = {"g": diesel(2, efficiency=0.4), "w": wind(1, 0.5, overnight_cost=800_000, lifetime=2)}
    keys = {"scenarios": {"new": {}, "today": {"Generator.w.active": False}}, "baseline": "today"}
    totals = run(units, keys=keys, years=2, discount_rate=0).summary
    own, rate = totals["lifecycle"], totals["lifecycle"]["irr"]
    assert (own["saving"], own["payback_years"], own["yearly_fuel_saved_l"]) == approx((76_000, 800 / 438, 1_095_000))
    assert 438 / (1 + rate) + 438 / (1 + rate) ** 2 == approx(800)
    assert (set(own), set(totals["schedule"]) - set(SCHEDULE_RESULTS)) == (set(lifecycle.declare().results), set())


def test_a_battery_behind_the_meter_saves_running_cost():
    units = {"g": OWNED | {"p_min_pu": 0.25}, "w": wind(2, [1, 0], existing=True)}
    folder = network([1, 1], units, {"b": {"p_nom": 0.5, "behind": "w", "existing": True}})
    plugins = {"wind_limits": {"c_d": 1}, "btm_storage": {}, "lifecycle": {"years": 1, "discount_rate": 0}}
    totals = study(folder, plugins, schedule={}).summary["lifecycle"]
    assert (totals["npc"], totals["yearly_fuel_l"]) == approx((100 * 4380, 250 * 4380))


@pytest.mark.parametrize(
    ("unit", "words"),
    [
        ({}, "no asset has a price"),
        ({"overnight_cost": 1, "lifetime": 0}, "generators.csv, line 2: Generator 'g': lifetime is 0"),
        ({"overnight_cost": 1, "life_h": 0}, "life_h is 0"),
        ({"overnight_cost": -1}, "overnight_cost is negative"),
    ],
)
def test_bad_input_is_refused(unit, words):
    with pytest.raises(islandkit.InputError, match=words):
        run({"g": diesel(**unit)})
