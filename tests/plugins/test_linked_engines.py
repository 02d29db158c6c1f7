"""An engine that is described as a Link gives every plugin's results as a Generator does."""

import pytest
from pytest import approx

import islandkit as ik
from helpers import ROOT, network, wind
from islandkit.study.output import flatten

LOAD_MW, WIND_PU = [1.5, 2.2, 0.9, 1.2, 1.9, 0.7], [0.9, 0.1, 1, 0.2, 0.8, 0.1]
SIZES_MW = {"a": 1.0, "b": 1.2, "c": 1.5}
RUNNING = {"committable": True, "p_min_pu": 0.25}
SPINNING = {"inertia_s": 2, "droop_pu": 0.04, "response_s": 0.5}
BEHIND = {"battery": {"p_nom": 0.3, "max_hours": 2, "behind": "wind"}}


def as_generators(unit, stores):
    own = {"carrier": "diesel", "marginal_cost": 250, "efficiency": 0.4} | unit
    units = {name: own | {"p_nom": mw, "stand_by_cost": 19 * mw} for name, mw in SIZES_MW.items()}
    return network(LOAD_MW, units | {"wind": wind(1.5, WIND_PU)}, stores, carriers={"diesel": {"co2_emissions": 0.27}})


def as_links(unit, stores, ports):
    links = {
        name: unit | ports | {"bus0": "fuel", "p_nom": mw / 0.4, "stand_by_cost": 19 * mw}
        for name, mw in SIZES_MW.items()
    }
    supply = {"bus": "fuel", "carrier": "diesel", "p_nom": 100, "marginal_cost": 100}
    units = {"supply": supply, "wind": wind(1.5, WIND_PU)}
    buses = {"island": {}, "fuel": {"carrier": "diesel"}, "heat": {"carrier": "heat"}}
    units["cooler"] = {"bus": "heat", "carrier": "hydro", "p_nom": 100, "p_min_pu": -1, "p_max_pu": 0}
    return network(LOAD_MW, units, stores, buses=buses, links=links, carriers={"diesel": {"co2_emissions": 0.27}})


FIRST_PORT = {"bus1": "island", "efficiency": 0.4}
SECOND_PORT = {"bus1": "heat", "efficiency": 0.3, "bus2": "island", "efficiency2": 0.4}


@pytest.mark.parametrize(
    ("plugins", "unit", "stores", "ports"),
    [
        ({"wind_limits": {"c_d": 0.33}, "explain": None}, RUNNING, None, FIRST_PORT),
        ({"wind_limits": {"c_d": 0.33}, "explain": None}, RUNNING, None, SECOND_PORT),
        ({"reserves": {"up": {"largest_unit": "n-1"}}, "explain": None}, RUNNING, None, FIRST_PORT),
        ({"wind_limits": {"c_d": 0.33}, "btm_storage": None}, RUNNING, BEHIND, FIRST_PORT),
        ({"frequency": {"nadir_hz": 48, "enforce": False}}, RUNNING | SPINNING, None, FIRST_PORT),
        ({"frequency": {"rocof_hz_per_s": 8}}, RUNNING | SPINNING, None, FIRST_PORT),
        ({"adequacy": {"method": "convolution"}}, RUNNING | {"forced_outage_rate": 0.1}, None, SECOND_PORT),
        ({"inertia": {"loss_mw": 0.18}}, RUNNING | {"inertia_s": 2}, None, FIRST_PORT),
    ],
)
def test_both_descriptions_give_the_same(plugins, unit, stores, ports):
    def figures(folder):
        case = {"network": folder, "schedule": {"effort": "exact", "mip_gap": 0}, "plugins": plugins}
        example = [ROOT / "plugins/example/islandkit_inertia.py"] * ("inertia" in plugins)
        summary = ik.run(case, "out", plugins=example, jobs=1).summary
        totals = {key: summary["schedule"][key] for key in ("cost", "fuel_l", "co2_t", "running_h", "renewable_share")}
        left_open = ("provider_mwh", "lowest_nadir_hz", "fuel_mwh.", "fuel_l.")  # among equally cheap units
        own = flatten({name: summary.get(name, {}) for name in plugins})
        return totals | {key: value for key, value in own.items() if not any(word in key for word in left_open)}

    assert figures(as_links(unit, stores, ports)) == approx(figures(as_generators(unit, stores)), rel=1e-5, abs=1e-6)


def test_the_trip_of_a_lone_engine_that_is_not_committable_is_a_blackout():
    units = {"supply": {"bus": "fuel", "p_nom": 100, "marginal_cost": 100}}
    links = {"engine": {"bus0": "fuel", "p_nom": 5} | FIRST_PORT | SPINNING}
    folder = network([1, 1], units, buses={"island": {}, "fuel": {"carrier": "diesel"}}, links=links)
    case = {"network": folder, "schedule": {}, "plugins": {"frequency": {"nadir_hz": 49}}}
    assert ik.run(case, jobs=1).summary["frequency"]["blackout_h"] == 2


@pytest.mark.parametrize(
    ("fuel", "says", "share"), [("biogas", {}, 1), ("gas", {}, 0), ("gas", {"renewable": True}, 1)]
)
def test_an_engine_is_as_renewable_as_its_fuel_unless_it_says(fuel, says, share):
    units = {"supply": {"bus": "fuel", "carrier": fuel, "p_nom": 9}}
    links = {"engine": {"bus0": "fuel", "p_nom": 5} | FIRST_PORT | says}
    folder = network([1], units, buses={"island": {}, "fuel": {"carrier": fuel}}, links=links)
    assert ik.run({"network": folder, "schedule": {}}).summary["schedule"]["renewable_share"] == approx(share)
