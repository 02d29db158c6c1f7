"""A user who changes nothing gets the right figure."""

import numpy as np
import pytest
from pytest import approx

import islandkit as ik
from helpers import diesel, network, study, trial, wind

CONTROLS = ["optimal", "load_following", "cycle_charging"]


@pytest.mark.parametrize("step_h", [0.5, 1, 2])
def test_a_battery_is_kept_for_a_peak_just_after_midnight(step_h):
    """The peak needs 2 MWh beyond the genset. Spent by midnight, the battery lets them be shed."""
    load = np.repeat([1] * 12 + [3] + [1] * 11, 2 / step_h).tolist()
    battery = {"p_nom": 1, "max_hours": 2, "soc_initial_pu": 1}
    folder = network(load, {"g": diesel(2)}, {"b": battery}, step_h)
    assert trial(folder, lookahead_h=0).summary["unserved_mwh"] == approx(2)
    found = trial(folder).summary
    assert (found["unserved_mwh"], found["cost"]) == approx((0, 5000))


@pytest.mark.parametrize(
    ("stores", "step_h", "hours"),
    [
        ({}, 1, 0),
        ({"p_nom": 0}, 1, 0),
        ({"max_hours": 4}, 1, 12),
        ({"max_hours": 4}, 8, 16),
        ({"max_hours": 20}, 1, 48),
    ],
)
def test_the_look_ahead_suits_the_store_and_the_step(stores, step_h, hours):
    folder = network([1] * 50, {"g": diesel()}, {"b": {"p_nom": 1} | stores} if stores else None, step_h)
    assert study(folder, {}, schedule={}).manifest["case"]["schedule"]["lookahead_h"] == hours


@pytest.mark.parametrize("control", CONTROLS)
def test_a_reservoir_is_kept_for_next_weeks_peak(control):
    """The last day needs 24 of its 40 MWh. The other 16 save fuel."""
    lake = {"p_nom": 1, "max_hours": 40, "p_min_pu": 0, "state_of_charge_initial": 40}
    found = trial(network([1] * 216 + [3] * 24, {"g": diesel(2)}, {"lake": lake}), control=control).summary
    assert (found["unserved_mwh"], found["cost"]) == approx((0, 100 * (288 - 40)), abs=1e-4)


def test_a_controller_does_not_foresee_for_a_large_battery():
    battery = {"p_nom": 1, "max_hours": 40, "state_of_charge_initial": 40}
    found = trial(network([1] * 216 + [3] * 24, {"g": diesel(2)}, {"b": battery}), control="load_following")
    assert found.schedule["discharge_mw"]["b"].iloc[:40].tolist() == approx([1] * 40)


def test_an_empty_battery_holds_no_reserve():
    units = {name: diesel(1, stand_by_cost=40) for name in "ab"}
    folder = network([0.8] * 2, units, {"battery": {"p_nom": 1, "max_hours": 0.01}})
    assert trial(folder, {"reserves": {"n1": {"largest_unit": "n-1"}}}).summary["cost"] == approx(2 * (80 + 80))


@pytest.mark.parametrize("control", CONTROLS)
def test_a_genset_of_no_size_pays_for_no_stop(control):
    units = {"g": diesel(), "none": diesel(0, shut_down_cost=30, min_up_time=6, up_time_before=1)}
    assert trial(network([1, 1], units), control=control).summary["cost"] == approx(200)


@pytest.mark.parametrize(
    ("plant", "carriers", "share"),
    [
        *(({"carrier": name}, {}, 0.8) for name in ("hydro", "Run-of-River", "geothermal", "biomass", "tidal", "wave")),
        *(({"carrier": name}, {}, 0) for name in ("hydrogen", "marine diesel", "microwave", "")),
        ({"carrier": "biomass", "committable": True}, {}, 0.8),
        ({"carrier": "coconut oil", "renewable": True}, {}, 0.8),
        ({"carrier": "hydro", "renewable": False}, {}, 0),
        ({"carrier": "copra"}, {"copra": {"renewable": True}}, 0.8),
        ({"carrier": "biomass"}, {"biomass": {"renewable": False}}, 0),
    ],
)
def test_what_is_renewable(plant, carriers, share):
    units = {"g": diesel(), "plant": {"p_nom": 0.8, "marginal_cost": 10} | plant}
    found = trial(network([1], units, carriers=carriers)).summary
    assert (found["renewable_share"], found["renewable_mwh"], found["curtailed_mwh"]) == approx((share, share, 0))


def test_who_is_renewable_survives_the_stored_network():
    units = {"g": diesel(), "a": {"carrier": "hydro", "p_nom": 0.5}, "b": wind(0.2, renewable=False)}
    ik.run({"network": network([1, 1], units), "schedule": {}}, "out")
    assert ik.run({"network": "out/network.nc", "schedule": {}}).summary["schedule"]["renewable_share"] == approx(0.5)


def test_a_reservoirs_water_is_renewable_and_burns_nothing():
    lake = {"carrier": "hydro", "p_nom": 0.3, "max_hours": 9, "p_min_pu": 0, "soc_initial_pu": 1}
    units = {"g": diesel(efficiency=0.4), "weir": {"carrier": "hydro", "p_nom": 0.5}}
    found = trial(network([1, 1], units, {"lake": lake}, carriers={"diesel": {"co2_emissions": 0.25}})).summary
    assert (found["renewable_share"], found["fuel_mwh"], found["co2_t"]) == approx((0.8, 1, 0.25))


def test_the_fuel_price_leaves_renewable_plant_alone():
    units = {"g": diesel(existing=True), "steam": {"carrier": "geothermal", "p_nom": 0.8, "marginal_cost": 50}}
    plugins = {"lifecycle": None, "risk": {"scale": {"fuel_price": 2}, "tornado": False}}
    assert study(network([1], units), plugins, schedule={}).summary["schedule"]["cost"] == approx(0.8 * 50 + 0.2 * 200)


@pytest.mark.parametrize("key", ["state_of_charge_initial", "soc_initial_pu"])
def test_a_case_cannot_give_a_cyclic_store_a_first_charge(key):
    folder = network([1, 1], {"g": diesel()}, {"b": {"p_nom": 1, "cyclic_state_of_charge": True}})
    with pytest.raises(ik.InputError, match=f"{key}: 'b' is cyclic"):
        trial(folder, case={"set": {f"StorageUnit.b.{key}": 1}})
    changes = {f"StorageUnit.b.{key}": 1, "StorageUnit.b.cyclic_state_of_charge": False}
    assert trial(folder, case={"set": changes}).summary["cost"] == approx(100)


@pytest.mark.parametrize("blank", [None, float("nan")])
def test_a_key_without_a_value_is_refused(blank):
    with pytest.raises(ik.InputError, match="marginal_cost: has no value"):
        trial(network([1], {"g": diesel()}), case={"set": {"Generator.g.marginal_cost": blank}})


def test_nan_removes_a_value_that_may_be_absent():
    folder = network([1, 9], {"g": diesel(ramp_limit_up=0.1)})
    assert trial(folder, case={"set": {"Generator.g.ramp_limit_up": float("nan")}}).summary["cost"] == approx(1000)


@pytest.mark.parametrize(
    "keys",
    [
        {"plugins": {"lifecycle": {"discount_rate": 1}}},
        {"plugins": {"finance": {"projects": {"p": {"investments": {"x": {"amount": 1}}, "discount_rate": 1}}}}},
        {"set": {"Generator.g.discount_rate": 1}},
    ],
)
def test_a_rate_of_1_is_not_taken_as_100_percent(keys):
    with pytest.raises(ik.InputError, match="a file must hold 0.01"):
        ik.run({"network": network([1], {"g": diesel(existing=True)}), "schedule": {}} | keys)


def test_a_link_that_would_make_energy_is_refused():
    links = {"cell": {"bus0": "island", "bus1": "h2", "p_nom": 1, "p_min_pu": -1, "efficiency": 0.6}}
    with pytest.raises(ik.InputError, match="makes energy"):
        trial(network([1], {"g": diesel()}, buses={"island": {}, "h2": {"carrier": "hydrogen"}}, links=links))
