"""Adequacy counts demand behind links, cyclic stores and loads that wait, and refuses what it cannot count."""

import pytest
from pytest import approx

import islandkit as ik
from helpers import diesel, network, study, wind

BUSES = {"island": {}, "water": {"carrier": "water"}}
FLEET = {"large": diesel(1, forced_outage_rate=0.1, mttr_h=2), "small": diesel(0.5)}
DESALINATION = {"bus0": "island", "bus1": "water", "p_nom": 0.4, "efficiency": 250}
SEAWATER = {"bus0": "sea", "bus1": "water", "p_nom": 500, "efficiency": 0.5, "bus2": "island", "efficiency2": -0.002}


def with_taps(load_mw, units=FLEET, plants=(DESALINATION,), **more):
    loads = {"demand": {"p_set": load_mw}, "taps": {"bus": "water", "p_set": 50}}
    units = units | {"intake": {"bus": "sea", "p_nom": 1000}}
    links, buses = {f"plant{at}": plant for at, plant in enumerate(plants)}, BUSES | {"sea": {"carrier": "seawater"}}
    return network(None, units, buses=buses, loads=loads, links=links, **more)


def adequacy(folder, **options):
    return study(folder, {"adequacy": options}).summary["adequacy"]


@pytest.mark.parametrize("plants", [[DESALINATION], [SEAWATER], [DESALINATION | {"p_nom": 0.1}] * 2])
def test_a_plant_without_a_tank_is_firm_demand(plants):
    """Water takes 0.2 MW. Without the large genset, a tenth of the time, 0.5 MW meet 0.6 MW."""
    folder = with_taps([0.4] * 24, plants=plants)
    exact, drawn = adequacy(folder, method="convolution"), adequacy(folder, samples=4000)
    assert (exact["lole_h"], exact["eens_mwh"], exact["eens_share"]) == approx((2.4, 0.24, 0.24 / 14.4))
    assert drawn["eens_mwh"] == approx(0.24, abs=3 * drawn["eens_se_mwh"])


def test_a_heat_pump_takes_more_in_the_cold_and_less_beside_a_boiler():
    """3 MW of heat, less the boiler's 1, take 0.5 and then 1 MW."""
    units = {"g": diesel(1), "boiler": {"bus": "heat", "p_nom": 1}}
    loads = {"demand": {"p_set": [0.4, 0.4]}, "rooms": {"bus": "heat", "p_set": 3}}
    links = {"pump": {"bus0": "island", "bus1": "heat", "p_nom": 2, "efficiency": [4, 2]}}
    folder = network(None, units, buses={"island": {}, "heat": {"carrier": "heat"}}, loads=loads, links=links)
    assert adequacy(folder, method="convolution")["eens_mwh"] == approx(0.4)


def test_a_tank_rides_through_and_is_not_valued_as_storage():
    """For three hours nothing is left for water. The tank holds 75 m³ of the 150, and the rest takes 0.3 MWh."""
    tank = {"tank": {"bus": "water", "e_nom": 75, "e_initial": 75}}
    found = adequacy(with_taps([1, 1, 1, 0.2], {"g": diesel(1)}, stores=None, pypsa_stores=tank))
    assert (found["eens_mwh"], found["by_bus"]["island"]["eens_mwh"]) == approx((0.3, 0))
    assert "storage_efc_mw" not in found
    battery = {"b": {"p_nom": 1, "max_hours": 0.1, "soc_initial_pu": 1}}
    found = adequacy(with_taps([1, 1, 1, 0.2], {"g": diesel(1)}, stores=battery, pypsa_stores=tank))
    assert (found["eens_mwh"], found["without_storage"]["eens_mwh"]) == approx((0.2, 0.3))


def test_hydrogen_that_also_has_a_load_gives_back_what_is_left():
    """2 MW make 1 of hydrogen, of which the ferry takes 0.2 an hour. The other 0.6 give 0.3 of the missing 1 MW."""
    links = {
        "electrolyser": {"bus0": "island", "bus1": "h2", "p_nom": 2, "efficiency": 0.5},
        "cell": {"bus0": "h2", "bus1": "island", "p_nom": 2, "efficiency": 0.5},
    }
    loads = {"demand": {"p_set": [1, 1]}, "ferry": {"bus": "h2", "p_set": 0.2}}
    parts = {"buses": {"island": {}, "h2": {"carrier": "hydrogen"}}, "pypsa_stores": {"s": {"bus": "h2", "e_nom": 9}}}
    assert adequacy(network(None, {"w": wind(3, [1, 0])}, loads=loads, links=links, **parts))["eens_mwh"] == approx(0.7)


def test_a_load_that_can_wait_is_not_lost():
    loads = {"demand": {"p_set": [1, 1, 0, 0]}, "cars": {"p_set": 0.3, "deferrable_mwh": 0.5, "p_max_mw": 1}}
    assert adequacy(network(None, {"g": diesel(1)}, loads=loads))["eens_mwh"] == approx(0.1)


@pytest.mark.parametrize(("load_mw", "lost_mwh"), [([9, 8, 3, 3], 0), ([9, 8, 5, 5], 3), ([9, 8, 6, 6], 5)])
@pytest.mark.parametrize("as_store", [False, True])
def test_a_cyclic_store_gives_what_it_can_take_back(load_mw, lost_mwh, as_store):
    store = {"p_nom": 3, "max_hours": 2, "cyclic_state_of_charge": True, "state_of_charge_initial": 6}
    stores = {"pypsa_stores": {"s": {"e_nom": 6, "e_cyclic": True}}} if as_store else {"stores": {"s": store}}
    assert adequacy(network(load_mw, {"g": diesel(6)}, **stores), elcc=False)["eens_mwh"] == approx(lost_mwh, abs=1e-6)


def test_a_cyclic_battery_behind_a_meter_starts_with_what_it_ends_with():
    units = {"g": diesel(p_min_pu=0.3), "w": wind(10, [0, 1])}
    battery = {"p_nom": 4, "max_hours": 4, "behind": "w", "cyclic_state_of_charge": True}
    plugins = {"wind_limits": {"c_d": 0.5}, "btm_storage": None}
    found = study(network([8, 8], units, {"s": battery}), plugins, schedule={}).summary["btm_storage"]
    assert (found["charged_mwh"], found["discharged_mwh"], found["cost_saved"]) == approx((4, 4, 400))
    with pytest.raises(ik.InputError, match="does not go with cyclic"):
        study(network([8, 8], units, {"s": battery | {"soc_initial_pu": 1}}), plugins, schedule={})


def test_convolution_refuses_a_cable_and_a_store():
    cable = {"cable": {"bus0": "main", "bus1": "island", "p_nom": 0.5}}
    for words, more in {
        "Link 'cable'": {"buses": ("island", "main"), "links": cable},
        "Store 's'": {"pypsa_stores": {"s": {"e_nom": 1}}},
    }.items():
        with pytest.raises(ik.InputError, match=f"{words}.*monte_carlo"):
            adequacy(network([1], FLEET, **more), method="convolution")


def test_energy_that_may_run_out_is_refused_and_enough_is_not():
    def engine(litres_mwh):
        links = {"engine": {"bus0": "fuel", "bus1": "island", "p_nom": 30, "efficiency": 0.4}}
        tank = {"tank": {"bus": "fuel", "e_nom": 99, "e_initial": litres_mwh}}
        return network([8, 8], {}, buses={"island": {}, "fuel": {"carrier": "diesel"}}, links=links, pypsa_stores=tank)

    for enough in (network([8, 8], {"g": diesel(e_sum_max=16)}), engine(40)):
        assert adequacy(enough)["eens_mwh"] == 0
    for words, short in {"e_sum_max": network([8, 8], {"g": diesel(e_sum_max=15)}), "fuel may run": engine(39)}.items():
        with pytest.raises(ik.InputError, match=words):
            adequacy(short)
