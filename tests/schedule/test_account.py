"""Energy, fuel and CO2 in networks with fuel buses, tanks, exports and heat, by hand."""

import pytest
from pytest import approx

from helpers import diesel, network, study, trial, wind

OIL = {"carriers": {"oil": {"co2_emissions": 0.25}, "diesel": {"co2_emissions": 0.25}}}
ENGINE = {"engine": {"bus0": "fuel", "bus1": "island", "p_nom": 40, "efficiency": 0.4}}


def figures(found, *names):
    return [found.summary[name] for name in names]


@pytest.mark.parametrize("bus", [{"carrier": "oil"}, {}])
@pytest.mark.parametrize("from_tank", [False, True])
def test_an_engine_as_a_link_counts_like_a_generator(bus, from_tank):
    """Wind serves 10 of 20 MWh. The rest takes 25 MWh of diesel, which is 2,500 l and 6.25 t."""
    supply = {"bus": "fuel", "carrier": "diesel", "marginal_cost": 30}
    tank = {"pypsa_stores": {"supply": supply | {"e_nom": 99, "e_initial": 99}}} if from_tank else {}
    units = {"w": wind(5)} | ({} if from_tank else {"supply": supply | {"p_nom": 99}})
    found = trial(network([10, 10], units, buses={"island": {}, "fuel": bus}, links=ENGINE, **OIL, **tank))
    assert figures(found, "renewable_share", "thermal_mwh", "fuel_mwh", "fuel_l", "co2_t") == approx(
        [0.5, 10, 25, 2500, 6.25]
    )
    assert found.summary["generation_mwh"] == approx({"wind": 10, "diesel": 10})


def test_an_export_is_served_energy_and_no_negative_fuel():
    export = {"carrier": "oil", "p_nom": 10, "p_min_pu": -1, "p_max_pu": 0, "marginal_cost": 30}
    found = trial(network([10, 10], {"w": wind(20, [1, 0]), "g": diesel(efficiency=0.4), "export": export}, **OIL))
    assert figures(found, "exported_mwh", "renewable_share", "fuel_mwh", "co2_t") == approx([10, 2 / 3, 25, 6.25])


def test_heat_is_no_electric_load_but_what_a_heat_pump_takes_is():
    loads = {"power": {"p_set": [4]}, "heating": {"bus": "heat", "p_set": [6]}}
    pump = {"pump": {"bus0": "island", "bus1": "heat", "p_nom": 5, "efficiency": 3}}
    buses = {"island": {}, "heat": {"carrier": "heat"}}
    found = trial(network(None, {"w": wind(3), "g": diesel()}, loads=loads, buses=buses, links=pump))
    assert figures(found, "load_mwh", "renewable_share") == approx([4, 3 / 6])


def test_hydrogen_made_from_wind_comes_back_renewable():
    links = {
        "electrolyser": {"bus0": "island", "bus1": "h2", "p_nom": 9, "efficiency": 0.5},
        "cell": {"bus0": "h2", "bus1": "island", "p_nom": 9, "efficiency": 0.5},
    }
    others = {"buses": {"island": {}, "h2": {"carrier": "H2"}}, "pypsa_stores": {"tank": {"bus": "h2", "e_nom": 9}}}
    found = trial(network([1, 3], {"w": wind(9, [1, 0]), "g": diesel()}, links=links, **others))
    assert figures(found, "thermal_mwh", "renewable_share") == approx([1, 3 / 4])


def test_litres_are_given_where_they_are_known():
    table = {"fuel_l_per_h_50": 145, "fuel_l_per_h_100": 280, "fuel_price_per_l": 1, "marginal_cost": 0}
    units = {"table": diesel(1, **table), "rated": diesel(1, efficiency=0.4, marginal_cost=400)}
    assert figures(trial(network([0.5, 2], units)), "fuel_l", "fuel_l_by_unit") == [
        approx(675),
        approx({"table": 145 + 280, "rated": 250}),
    ]
    units["unknown"] = diesel(1, marginal_cost=500)
    assert figures(trial(network([3], units)), "fuel_l", "fuel_l_by_unit") == [
        None,
        approx({"table": 280, "rated": 250}),
    ]


def test_adequacy_counts_the_engine_and_not_its_fuel():
    buses, supply = {"island": {}, "fuel": {"carrier": "oil"}}, {"supply": {"bus": "fuel", "p_nom": 999}}
    results = study(network([20], supply, buses=buses, links=ENGINE), {"adequacy": {}})
    assert results.summary["adequacy"]["eens_mwh"] == approx(20 - 40 * 0.4)


def test_adequacy_takes_an_inflow_through_a_small_reservoir_and_an_endless_supply():
    dam = {"dam": {"p_nom": 4, "max_hours": 0.25, "inflow": [9, 3, 0], "p_min_pu": 0}}
    assert study(network([8] * 3, {"g": diesel(5)}, dam), {"adequacy": {}}).summary["adequacy"]["eens_mwh"] == approx(2)
    endless = network([8], {"grid": {"p_nom": float("inf"), "forced_outage_rate": 0.25}})
    assert study(endless, {"adequacy": {"method": "convolution"}}).summary["adequacy"]["eens_mwh"] == approx(2)


@pytest.mark.parametrize(
    ("plugin", "store", "farm"),
    [
        ("adequacy", {"state_of_charge_set": 1}, {"p_set": 1}),
        ("btm_storage", {"marginal_cost": 5, "p_set": 1}, {"e_sum_max": 6}),
        ("market", {"state_of_charge_set": 1}, {"p_set": 1}),
    ],
)
def test_an_analysis_warns_of_what_it_passes_over(plugin, store, farm):
    units, stores = {"g": diesel(), "w": wind(4, [1, 0.5] * 12, **farm)}, {"b": {"p_nom": 1, "behind": "w"} | store}
    folder = network([5] * 24, units, stores, buses={"island": {"price": 10}})
    more = {"schedule": {}} if plugin == "btm_storage" else {}
    told = study(folder, {plugin: {}} | ({"wind_limits": {"c_d": 1}} if more else {}), **more).warnings
    ignored = {warning.split(": ")[-1].split()[0] for warning in told if f"{plugin} takes no account" in warning}
    assert ignored == {*store, *farm}
