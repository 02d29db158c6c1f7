"""Default penalties, and what must not matter: the currency and the size of the island."""

import numpy as np
import pytest
from pytest import approx

import islandkit as ik
from helpers import cli, column, diesel, network, study, trial, wind
from islandkit.case.load import load_study


def island(seed, money=1.0, size=1.0):
    random = np.random.default_rng([23, seed])
    units = {}
    for name in "abc":
        rating_mw = random.uniform(0.5, 1.5) * size
        units[name] = diesel(
            rating_mw,
            p_min_pu=random.uniform(0.2, 0.5),
            marginal_cost=0,
            fuel_l_per_kwh_25=random.uniform(0.33, 0.4),
            fuel_l_per_kwh_50=random.uniform(0.28, 0.29),
            fuel_l_per_kwh_100=random.uniform(0.26, 0.28),
            fuel_price_per_l=money,
            stand_by_cost_per_mw=random.uniform(10, 30) * money,
            start_up_cost=random.uniform(10, 40) * rating_mw * money,
            existing=True,
        )
    units["w"] = wind(size, random.random(12), overnight_cost=2e6 * money, lifetime=20)
    store = {"p_nom": 0.4 * size, "max_hours": 2, "efficiency_store": 0.9, "overnight_cost_per_mwh": 3e5 * money}
    stores = {"s": store | {"life_cycles": 4000}} if seed % 2 else None
    return network(random.uniform(0.1, 1.3, 12) * size, units, stores)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("money", "size"), [(15_000, 1), (1, 0.001), (15_000, 0.001), (0.3, 100)])
def test_prices_and_sizes_scale_the_answer_and_change_no_decision(seed, money, size):
    def run(money, size):
        plugins = {"reserves": {"up": {"load": 0.1, "duration_h": 0.5, "shortfall_cost": 3000 * money}}}
        return study(island(seed, money, size), plugins | {"lifecycle": None}, schedule={})

    plain, scaled = run(1, 1), run(money, size)
    assert scaled.tables["schedule/running"].equals(plain.tables["schedule/running"])
    assert scaled.summary["lifecycle"]["npc"] == approx(money * size * plain.summary["lifecycle"]["npc"], rel=1e-5)
    assert scaled.summary["schedule"]["unserved_share"] == 0


@pytest.mark.parametrize("money", [1, 12, 15_000])
@pytest.mark.parametrize("effort", ["auto", "fast"])
def test_a_genset_dumps_its_minimum_rather_than_shed_a_small_load(money, effort):
    unit = diesel(0.1, p_min_pu=0.25, marginal_cost=300 * money, start_up_cost=50 * money, up_time_before=0)
    found = trial(network([0.001, 0.01], {"g": unit}), effort=effort).summary
    assert (found["unserved_mwh"], found["surplus_mwh"]) == approx((0, 0.039))
    assert found["cost"] == approx((0.05 * 300 + 50) * money)


@pytest.mark.parametrize("money", [1, 12, 15_000])
def test_reserve_is_held_where_it_can_be_and_lacks_before_anything_is_dumped(money):
    units = {name: diesel(1, p_min_pu=0.4, marginal_cost=300 * money, stand_by_cost=40 * money) for name in "ab"}
    found = trial(network([0.95, 0.5], units), {"reserves": {"up": {"fixed_mw": 0.6}}})
    assert found.schedule["running"].sum(axis=1).tolist() == [2, 1]
    assert found.summary["surplus_mwh"] == 0


def test_what_cannot_be_served_keeps_its_usual_price_and_never_a_lower_one_than_fuel():
    assert trial(network([3], {"g": diesel(2)})).summary["objective"] == approx(200 + 10_000)
    expensive = trial(network([3], {"g": diesel(2, marginal_cost=4e6)}))
    assert (expensive.summary["unserved_share"], column(expensive, "price", "island")) == (
        approx(1 / 3),
        approx([1.6e8]),
    )
    own = trial(network([1], {"g": diesel(2, marginal_cost=4e6)}), unserved_cost=10_000).summary
    assert (own["cost"], own["cost_with_unserved"]) == approx((0, 4e6))


def test_fuel_that_comes_through_an_engine_sets_the_penalty_too():
    units = {"tanker": {"bus": "fuel", "p_nom": 10, "marginal_cost": 1.5e6}}
    engine = {"engine": {"bus0": "fuel", "bus1": "island", "p_nom": 10, "efficiency": 0.375}}
    assert trial(network([1], units, buses=("island", "fuel"), links=engine)).summary["cost"] == approx(4e6)


def test_the_users_own_penalty_is_named_before_solving(tmp_path):
    folder = network([1], {"g": diesel(2, marginal_cost=4e6)})
    (tmp_path / "case.yaml").write_text(f"network: {folder}\nschedule: {{unserved_cost: 1000000}}")
    said = cli("run", tmp_path / "case.yaml", "--out", "out").stderr
    assert said.count("schedule.unserved_cost is 1,000,000 per MWh, but a MWh from Generator 'g' costs 4,000,000") == 1
    assert said.index("unserved_cost") < said.index("not served")
    small = {"network": network([0.01], {"g": diesel(0.1, p_min_pu=0.25)}), "schedule": {"unserved_cost": 10_000}}
    assert "schedule.surplus_cost is 10,000. In 1 h" in str(load_study(small).scenarios[0].warnings[0])


@pytest.mark.parametrize("where", ["network", "set"])
def test_a_resized_genset_takes_its_litres_along(where):
    table = {"fuel_l_per_h_25": 85, "fuel_l_per_h_100": 270}
    unit = diesel(1, fuel_price_per_l=1, marginal_cost=0, **table if where == "network" else {})
    keys = {"set": {f"Generator.g.{name}": value for name, value in table.items() if where == "set"}}
    own = {"Generator.g.fuel_l_per_h_25": 160, "Generator.g.fuel_l_per_h_100": 520, "Generator.g.p_nom": 2}
    keys["scenarios"] = {"as it is": {}, "twice": {"Generator.g.p_nom": 2}, "with its own table": own}
    sweep = study(network([0.5], {"g": unit}), {}, schedule={}, **keys).sweep
    assert sweep["schedule.fuel_l"].tolist() == approx([85 + 185 / 3, 170, 160])


def test_a_shorter_period_gets_its_share_of_the_networks_cap():
    units = {"g": {"p_nom": 2, "marginal_cost": 100, "e_sum_max": 48}, "bio": {"p_nom": 2, "marginal_cost": 300}}
    case = {"network": network([1] * 4, units, step_h=24), "schedule": {}, "period": {"end": "2024-01-01"}}
    assert ik.run(case).summary["schedule"]["generator_mwh"]["g"] == approx(12)
    assert ik.run(case | {"set": {"Generator.g.e_sum_max": 20}}).summary["schedule"]["generator_mwh"]["g"] == approx(20)


def test_a_lossless_store_is_not_cycled_for_nothing():
    units = {"g": {"p_nom": 3, "marginal_cost": 100}, "w": wind(3, [0, 0, 0, 1, 0, 0])}
    found = trial(network([1] * 6, units, {"b": {"p_nom": 2, "max_hours": 1}})).summary
    assert (found["cost"], found["cycles_by_store"]["b"]) == approx((300, 1))
