"""A tonne costs 40, and a MWh of diesel emits 0.25 t. At an efficiency of 40% that adds 25 to each MWh made."""

import pytest
from pytest import approx

import islandkit
from helpers import diesel, network, study, wind
from islandkit import InputError

CARRIERS = {"diesel": {"co2_emissions": 0.25}, "biogas": {"co2_emissions": 0}}
FUEL_BUS = {"buses": {"island": {}, "fuel": {"carrier": "diesel"}}}
FUEL_BUS |= {"links": {"engine": {"bus0": "fuel", "bus1": "island", "p_nom": 25, "efficiency": 0.4}}}
TABLE = {"fuel_l_per_kwh_25": 0.25, "fuel_l_per_kwh_100": 0.25, "fuel_price_per_l": 0.4, "fuel_mwh_per_l": 0.01}


def priced(folder, price=40, plugins=None, **keys):
    return study(folder, plugins or {}, schedule={"co2_price_per_t": price} | keys.pop("schedule", {}), **keys)


@pytest.mark.parametrize("control", ["optimal", "load_following"])
@pytest.mark.parametrize(
    ("units", "others"),
    [
        ({"g": diesel(efficiency=0.4)}, {}),
        ({"g": diesel(marginal_cost=0, **TABLE)}, {}),
        ({"g": {"bus": "fuel", "carrier": "diesel", "p_nom": 99, "marginal_cost": 40}}, FUEL_BUS),
        ({}, FUEL_BUS | {"pypsa_stores": {"t": {"bus": "fuel", "e_nom": 99, "e_initial": 99, "marginal_cost": 40}}}),
    ],
)
def test_every_description_of_the_fuel_pays_the_same(units, others, control):
    folder = network([4, 6], units, step_h=0.5, carriers=CARRIERS, **others)
    totals = priced(folder, schedule={"control": control}).summary["schedule"]
    assert (totals["co2_t"], totals["cost"]) == approx((5 * 0.625, 5 * 125))


@pytest.mark.parametrize(("price", "cost"), [(0, 100), (16, 110), (40, 120)])
def test_it_changes_the_merit_order(price, cost):
    units = {"g": diesel(efficiency=0.4), "bio": diesel(carrier="biogas", marginal_cost=120)}
    assert priced(network([1], units, carriers=CARRIERS), price).summary["schedule"]["cost"] == approx(cost)


def test_a_fuel_of_unknown_emissions_is_refused():
    with pytest.raises(InputError, match="has no co2_emissions"):
        priced(network([1], {"g": diesel()}))


@pytest.mark.parametrize(("price", "bought_mw"), [(0, 0), (40, 1)])
def test_it_decides_what_to_buy(price, bought_mw):
    """Wind costs 110 a MWh, between diesel with the price and without it."""
    units = {"g": diesel(efficiency=0.4, existing=True), "w": wind(0, overnight_cost=110 * 8760, lifetime=1)}
    sizing = {"minimise": "lifecycle.npc", "vary": {"Generator.w.p_nom": {"min": 0, "max": 3, "step": 0.1}}}
    plugins = {"lifecycle": {"years": 1, "discount_rate": 0}, "sizing": sizing}
    best = priced(network([1] * 24, units, carriers=CARRIERS), price, plugins).summary["sizing"]["best"]
    assert list(best.values()) == approx([bought_mw])


def test_a_sweep_over_it_gives_each_scenario_its_own_price():
    folder = network([1], {"g": diesel(efficiency=0.4)}, carriers=CARRIERS)
    sweep = priced(folder, sweep={"schedule.co2_price_per_t": [0, 16, 40]}).sweep
    assert sweep["schedule.cost"].tolist() == approx([100, 110, 125])


def test_a_stored_network_does_not_keep_the_price():
    case = {"network": network([1], {"g": diesel(efficiency=0.4)}, carriers=CARRIERS)}
    islandkit.run(case | {"schedule": {"co2_price_per_t": 40}}, "out")
    assert priced("out/network.nc", 0).summary["schedule"]["cost"] == approx(100)
