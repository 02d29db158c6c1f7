"""Each rule is broken in a sound solution, and the check must name it."""

import os

import pytest

import islandkit
from helpers import diesel, network, rules, trial, wind
from islandkit.schedule.model import commitment


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    os.chdir(tmp_path_factory.mktemp("check"))
    ramps = {"ramp_limit_up": 0.3, "ramp_limit_down": 0.3, "ramp_limit_start_up": 0.5, "ramp_limit_shut_down": 0.5}
    units = {
        "base": diesel(p_min_pu=0.3, min_up_time=3, min_down_time=2, stand_by_cost=5, reserve_max_up=4, **ramps),
        "peak": diesel(
            p_min_pu=0.2,
            marginal_cost=900,
            p_max_pu=[1, 1, 1, 1, 0, 1],
            start_up_cost=9,
            cold_start_cost=30,
            down_time_before=9,
        ),
        "wind": wind(3, 0.5, p_cap=1.2),
        "pv": {"carrier": "solar", "p_nom": 1, "must_take": True},
        "far": {"bus": "far", "p_nom": 1, "marginal_cost": 10, "e_sum_max": 3},
    }
    store = {
        "p_nom": 2,
        "max_hours": 2,
        "efficiency_store": 0.9,
        "soc_min_pu": 0.1,
        "soc_max_pu": 0.9,
        "soc_initial_pu": 0.5,
        "soc_end_pu": 0.5,
    }
    folder = network(
        [9] * 6, units, {"bess": store}, buses=("island", "far", "end"),
        links={"cable": {"bus0": "far", "bus1": "island", "p_nom": 0.5}},
        lines={"spur": {"bus0": "island", "bus1": "end", "x": 0.1, "s_nom": 1}},
    )  # fmt: skip
    products = {
        "up": {"largest_unit": "n-1", "duration_h": 0.5, "cost": 1, "shortfall_cost": 50},
        "down": {"direction": "down", "fixed_mw": 1, "duration_h": 1, "shortfall_cost": 50},
    }
    return trial(folder, {"wind_limits": {"c_d": 0.2}, "reserves": products})


def test_the_sound_solution_passes(sound):
    assert sound.violations_after({}) == []


@pytest.mark.parametrize(
    ("rule", "changes"),
    [
        ("power balance", {("generation_mw", "wind", 2): 0.1}),
        ("generation_mw is a number", {("generation_mw", "wind", 2): float("nan")}),
        ("on or off", {("running", "base", 2): 0.5}),
        ("maximum output", {("generation_mw", "wind", 2): 1.3}),
        ("maximum output", {("generation_mw", "peak", 2): 3}),
        ("minimum output", {("generation_mw", "base", 2): 2}),
        ("must-take output", {("generation_mw", "pv", 2): 0.5}),
        ("off in an outage", {("running", "peak", 4): 1}),
        ("minimum up time", {("running", "base", 1): 0}),
        ("minimum down time", {("running", "base", 3): 0}),
        ("ramp up", {("generation_mw", "base", 2): 10}),
        ("ramp down", {("generation_mw", "base", 2): 3}),
        ("start-up ramp", {("running", "base", 3): 0}),
        ("shut-down ramp", {("running", "base", 5): 0}),
        ("energy cap", {("generation_mw", "far", 5): 0.9}),
        ("stored energy", {("stored_mwh", "bess", 2): 1.234}),
        ("lowest charge", {("stored_mwh", "bess", 2): 0.3}),
        ("highest charge", {("stored_mwh", "bess", 2): 3.7}),
        ("charge rating", {("charge_mw", "bess", 2): 2.1}),
        ("discharge rating", {("discharge_mw", "bess", 2): 2.1}),
        ("never charging while discharging", {("charge_mw", "bess", 2): 1, ("discharge_mw", "bess", 2): 0.9}),
        ("link rating", {("link_mw", "cable", 2): 0.6}),
        ("line rating", {("line_mw", "spur", 2): -1.1}),
        ("unserved load is within the load", {("unserved_mw", "far", 2): 1}),
        ("surplus is not negative", {("surplus_mw", "island", 2): -1}),
        ("reported cost", {("cost", "generation", 2): 1}),
        ("reported cost", {("running", "peak", 2): 1, ("cost", "starts", 2): 9}),
        ("reported penalty", {("stored_mwh", "bess", 5): 1.5}),
        ("dynamic wind limit", {("generation_mw", "wind", 2): 2.1}),
        ("reserve requirement", {("reserves.up.shortfall_mw", "up.shortfall_mw", 2): 0}),
        ("limit on up reserve", {("reserves.up.thermal_mw", "base", 2): 4.1}),
        ("room for up reserve", {("reserves.up.thermal_mw", "peak", 2): 1}),
        ("room for down reserve", {("reserves.down.thermal_mw", "base", 2): 6}),
        ("energy behind up reserve", {("stored_mwh", "bess", 2): 0.41}),
        ("energy behind down reserve", {("reserves.down.plant_mw.bess", "down.plant_mw.bess", 2): 3.9}),
        ("reported reserve cost", {("cost", "reserves", 2): 99}),
        ("reported reserve penalty", {("penalty", "reserves", 2): 1}),
    ],
)
def test_a_broken_rule_is_caught(sound, rule, changes):
    assert rule in rules(sound.violations_after(changes))


def test_a_fault_in_the_model_fails_the_run_with_rule_component_time_and_size(monkeypatch):
    monkeypatch.setattr(commitment, "_ramps", lambda *arguments: None)
    with pytest.raises(islandkit.IslandkitError, match="ramp up: 'g' is off by 6 at 2024-01-01 01:00"):
        trial(network([2, 9], {"g": diesel(ramp_limit_up=0.1)}))
