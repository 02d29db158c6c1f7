"""Why each unit runs, by hand."""

import numpy as np
import pytest
from pytest import approx

import islandkit
from helpers import ROOT, diesel, network, study, wind

UNIT = diesel(1, p_min_pu=0.2, stand_by_cost=10, efficiency=0.4)


def reasons(results):
    return results.tables["explain/reason"].apply(lambda row: sorted(filter(None, row)), axis=1).tolist()


@pytest.mark.parametrize("schedule", [{"window_h": 2}, {"stages": ["day_ahead", "real_time"]}])
def test_each_reserve_product_by_name(schedule):
    """Alone, a unit has 0.2, 0.35 and 0.6 MW to spare. It takes 0.3 for the first product, and 0.5 for both."""
    products = {"first": {"fixed_mw": 0.3}, "second": {"fixed_mw": 0.2}}
    folder = network([1.2, 0.8, 0.65, 0.4], {"a": UNIT, "b": UNIT})
    results = study(folder, {"reserves": products, "explain": {}}, schedule=schedule)
    assert reasons(results) == [["load"] * 2, ["reserves.first"] * 2, ["reserves.second"] * 2, ["load"]]
    assert results.summary["explain"]["fuel_l"]["reserves"] == approx({"first": 200, "second": 162.5})


def test_a_third_partys_rule_and_the_limit_on_wind():
    units = {name: UNIT | {"inertia_s": 5} for name in "ab"} | {"w": wind(1, must_take=True, p_max_pu=[0.1, 0.7])}
    plugins = {"wind_limits": {"c_d": 0.5}, "explain": {}}
    case = {"network": network([0.9, 1.2], units), "schedule": {}, "plugins": plugins}
    assert reasons(islandkit.run(case)) == [["load"], ["wind_limits"] * 2]
    plugins["inertia"] = {"loss_mw": 0.4}
    assert reasons(islandkit.run(case, plugins=[ROOT / "plugins/example/islandkit_inertia.py"]))[0] == ["inertia"] * 2


def test_minimum_times_and_cost():
    slow = UNIT | {"min_up_time": 3, "up_time_before": 1, "marginal_cost": 200}
    costly_to_start = UNIT | {"start_up_cost": 999}
    found = study(network([0.6] * 3, {"slow": slow, "other": costly_to_start}), {"explain": {}}, schedule={})
    assert found.tables["explain/reason"].to_numpy().tolist() == [
        ["min_time", "cost"],
        ["min_time", "cost"],
        ["", "load"],
    ]


def test_a_battery_could_take_over_only_with_the_charge_that_it_has():
    store = {"p_nom": 1, "max_hours": 1, "state_of_charge_initial": 0.6, "marginal_cost": 999}
    assert reasons(study(network([0.5, 0.7], {"a": UNIT}, {"s": store}), {"explain": {}}, schedule={})) == [
        ["cost"],
        ["load"],
    ]


def test_against_the_arithmetic_of_a_random_fleet():
    random = np.random.default_rng(171)
    ratings = random.uniform(0.5, 2, 5).round(2)
    units = {f"g{at}": diesel(mw, p_min_pu=0.2, stand_by_cost=5, start_up_cost=60) for at, mw in enumerate(ratings)}
    load = random.uniform(1, 0.7 * ratings.sum(), 48).round(2)
    results = study(
        network(load, units), {"reserves": {"up": {"load": 0.3, "shortfall_cost": 9000}}, "explain": {}}, schedule={}
    )
    running = results.tables["schedule/running"].to_numpy()
    left_mw = (running @ ratings)[:, None] - ratings
    expected = np.select(
        [running == 0, left_mw < load[:, None], left_mw < 1.3 * load[:, None]], ["", "load", "reserves.up"], "cost"
    )
    assert (results.tables["explain/reason"].to_numpy() == expected).all()
    assert len(set(expected.ravel())) == 4


@pytest.mark.parametrize("held", [{"p_set": 0.3}, {"e_sum_min": 0.8}])
def test_a_unit_that_is_forced_on_is_not_said_to_be_cheaper(held):
    folder = network([1, 1], {"cheap": diesel(2), "dear": diesel(0.4, marginal_cost=300, **held)})
    hours = study(folder, {"explain": None}, schedule={}).summary["explain"]["unit_hours"]
    assert (hours["forced"], hours["cost"]) == (2, 0)
