import pandas as pd
import pytest
from pytest import approx

import islandkit
from helpers import column, diesel, network, trial
from islandkit.case.load import load_study
from islandkit.network.curves import cost_curve
from islandkit.testing import Trial, tiny_island


@pytest.mark.parametrize(
    ("unit", "lines"),
    [
        ("Plant1_1", [(2.53, 13.62), (2.69, 12.76), (2.85, 11.71)]),
        ("Plant1_9", [(2.58, 9.58), (2.78, 8.11), (2.99, 6.3)]),
    ],
)
def test_three_secants_give_chens_table_2(unit, lines):
    asset = load_study("kinmen-winter").scenarios[0].island.asset("Generator", unit)
    curve = cost_curve(asset, 3)
    assert curve.slope + asset["marginal_cost"] == approx([slope for slope, _ in lines], abs=0.011)
    assert curve.intercept + asset["stand_by_cost"] == approx([intercept for _, intercept in lines], abs=0.05)


def test_a_quadratic_cost_is_exact_at_the_secants_ends():
    identical = {name: diesel(p_min_pu=0.4, marginal_cost_quadratic=2) for name in "ab"}
    assert trial(network([12, 14], identical)).summary["cost"] == approx(2600 + 2 * 2 * 36 + 2 * (36 + 64))


def test_a_non_convex_curve_loads_one_twin_fully():
    identical = {name: diesel(marginal_cost=0, cost_curve="0:0 5:1000 10:1100") for name in "ab"}
    found = trial(network([12], identical))
    assert sorted(found.schedule["generation_mw"].iloc[0]) == approx([2, 10])
    assert found.summary["cost"] == approx(1100 + 400)


def test_a_jump_is_paid_only_above_it():
    folder = network([5, 6], {"g": diesel(marginal_cost=0, cost_curve="0:0 5:500 5:900 10:1400")})
    assert column(trial(folder), "cost", "generation") == approx([500, 1000])


def test_a_makers_table_gives_cost_and_fuel():
    table = {f"fuel_l_per_h_{percent}": litres for percent, litres in ((25, 90), (50, 140), (75, 200), (100, 270))}
    found = trial(network([0.625, 1], {"g": diesel(1, p_min_pu=0.25, marginal_cost=0, fuel_price_per_l=1.2, **table)}))
    assert (found.summary["cost"], found.summary["fuel_mwh"]) == approx((1.2 * (170 + 270), 4.4))


def test_piecewise_marginal_cost_matches_plain_pypsa(tmp_path):
    net = tiny_island()
    steps = pd.DataFrame({"p_pu": [0, 0.5, 1], "marginal_cost": [0, 40, 160]})
    net.add("Generator", "hydro", bus="island", p_nom=6, marginal_cost=steps)
    net.export_to_csv_folder(tmp_path / "net")
    ours = [Trial(net).summary["cost"], trial(str(tmp_path / "net")).summary["cost"]]
    net.optimize(log_to_console=False, include_objective_constant=False)
    assert ours == approx([net.objective] * 2)


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ({"cost_curve": "0:0 5:10"}, "spans 0 to 5, but must cover 0 to 10"),
        ({"marginal_cost_steps": "0.3:100 1:100", "p_min_pu": 0.3}, "spans 0.3 to 1, but must cover 0 to 1"),
        ({"p_nom_mod": 5, "e_sum_max": 4}, "e_sum_max does not go with p_nom_mod"),
        ({"cost_curve": "cheap"}, "cannot be read"),
        ({"cost_curve": "0:0 10:10", "marginal_cost_quadratic": 1}, "both give a cost curve"),
        ({"fuel_l_per_h_50": 10, "fuel_l_per_h_100": 20}, "fuel_price_per_l is missing"),
    ],
)
def test_faulty_curves_are_refused(attributes, message):
    with pytest.raises(islandkit.InputError, match=message):
        trial(network([5], {"g": diesel(**attributes)}))
