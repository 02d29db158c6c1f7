"""Commitment against hand arithmetic and published optima."""

import pytest
from pytest import approx

import islandkit
from helpers import column, diesel, network, trial, wind
from islandkit.testing import Trial, tiny_island


def test_the_tiny_island_costs_what_its_docstring_says():
    # Diesel makes 0 + 4 + 9 + 2 MWh in 0 + 1 + 3 + 1 unit-hours.
    assert Trial(tiny_island()).summary["cost"] == approx(15 * 100 + 5 * 20)


def test_start_stop_and_stand_by_costs():
    unit = diesel(p_min_pu=0.2, stand_by_cost=7, start_up_cost=50, shut_down_cost=11, down_time_before=1)
    assert trial(network([5, 0, 5], {"g": unit})).summary["cost"] == approx(1000 + 2 * 7 + 2 * 50 + 11)


@pytest.mark.parametrize("step_h", [0.25, 1, 2])
def test_energy_costs_follow_the_step_and_starts_do_not(step_h):
    unit = diesel(stand_by_cost=10, start_up_cost=50, down_time_before=1)
    assert trial(network([4, 6], {"g": unit}, step_h=step_h)).summary["cost"] == approx(1020 * step_h + 50)


def test_minimum_times_carry_across_windows():
    units = {"slow": diesel(p_min_pu=0.4, min_down_time=3), "peaker": diesel(marginal_cost=300)}
    found = trial(network([5, 1, 5, 5, 5, 5], units), window_h=2)
    assert column(found, "running", "slow") == [1, 0, 0, 0, 1, 1]
    assert found.summary["cost"] == approx(15 * 100 + 11 * 300)


def test_look_ahead_avoids_a_stop_that_would_cost_a_restart():
    folder = network([5, 0, 5, 5], {"g": diesel(stand_by_cost=10, start_up_cost=500)})
    assert trial(folder, window_h=2).summary["cost"] == approx(1500 + 30 + 500)
    assert trial(folder, window_h=2, lookahead_h=1).summary["cost"] == approx(1500 + 40)


def test_ramps_carry_across_windows():
    units = {"slow": diesel(ramp_limit_up=0.2, p_init=2), "peaker": {"p_nom": 10, "marginal_cost": 300}}
    found = trial(network([9, 9, 9, 9], units), window_h=1)
    assert column(found, "generation_mw", "slow") == approx([4, 6, 8, 9])
    assert found.summary["cost"] == approx(27 * 100 + 9 * 300)


def test_an_outage_overrides_minimum_up_time_and_ramps():
    unit = diesel(p_min_pu=0.3, p_max_pu=[1, 0, 1, 1], min_up_time=4, ramp_limit_down=0.1, ramp_limit_shut_down=0.3)
    found = trial(network([8] * 4, {"g": unit, "peaker": diesel(marginal_cost=300)}))
    assert column(found, "running", "g") == [1, 0, 1, 1]
    assert found.summary["cost"] == approx(24 * 100 + 8 * 300)


def test_twins_with_staggered_outages_pay_for_the_swap():
    identical = {
        "a": diesel(p_max_pu=[1, 1, 0, 0], start_up_cost=40),
        "b": diesel(p_max_pu=[0, 0, 1, 1], start_up_cost=40),
    }
    assert trial(network([5] * 4, identical)).summary["cost"] == approx(2000 + 40)


def test_maintenance_dates_take_a_unit_out():
    folder = network([5] * 6, {"g": diesel(), "spare": diesel(marginal_cost=300)}, step_h=12)
    found = trial(folder, case={"maintenance": {"g": {"start": "2024-01-02", "end": "2024-01-02"}}})
    assert column(found, "generation_mw", "g") == approx([5, 5, 0, 0, 5, 5])
    assert found.summary["cost"] == approx(60 * (4 * 100 + 2 * 300))


def test_twins_share_the_running_hours():
    identical = {name: diesel(stand_by_cost=1, down_time_before=1) for name in "abc"}
    assert trial(network([5, 0] * 6, identical)).schedule["running"].sum().tolist() == [2, 2, 2]


def test_modules_are_twins_whose_minimum_down_time_caps_nothing():
    found = trial(network([25, 25], {"g": diesel(30, p_nom_mod=10, min_down_time=2, stand_by_cost=5)}))
    assert list(found.schedule["running"]) == ["g#1", "g#2", "g#3"]
    assert found.summary["cost"] == approx(5000 + 30)


def test_slacks_are_priced_reported_and_warned_of():
    results = islandkit.run({"network": network([12, 1], {"g": diesel(p_min_pu=0.4, min_up_time=5)}), "schedule": {}})
    totals = results.summary["schedule"]
    assert (totals["unserved_mwh"], totals["surplus_mwh"], totals["cost"]) == approx((2, 3, 1400))
    assert totals["objective"] == approx(1400 + 5 * 10_000)
    assert len(results.warnings) == 2


def test_prices_come_from_the_dispatch_at_fixed_commitment():
    units = {"base": diesel(p_min_pu=0.2, stand_by_cost=20), "peak": diesel(marginal_cost=250, p_min_pu=0.1)}
    found = trial(network([5, 14], units, step_h=0.5))
    assert column(found, "price", "island") == approx([100, 250])
    assert column(found, "totals", "average_cost_per_mwh") == approx([520 / 5, 2020 / 14])


def test_fuel_and_co2_come_from_the_carrier():
    folder = network([8], {"g": diesel(efficiency=0.4), "w": wind(2)}, carriers={"diesel": {"co2_emissions": 0.25}})
    totals = trial(folder).summary
    assert (totals["fuel_mwh"], totals["co2_t"], totals["renewable_share"]) == approx((15, 3.75, 0.25))


def test_co2_is_not_zero_but_unknown_without_a_carrier():
    assert trial(network([8], {"g": diesel()})).summary["co2_t"] is None


def test_equally_priced_farms_share_by_rating():
    found = trial(network([4, 4], {"a": wind(2), "b": wind(6, [1, 0.4])}))
    assert column(found, "generation_mw", "a") == approx([1, 1.6])


def test_hot_and_cold_starts():
    unit = diesel(p_min_pu=0.1, min_down_time=1, start_up_cost=10, cold_start_cost=70, cold_start_h=1)
    assert trial(network([5, 0, 0, 5, 0, 0, 0, 5], {"g": unit}), window_h=2).summary["cost"] == approx(1500 + 10 + 70)


def test_kazarlis_with_cold_starts():
    results = islandkit.run("kazarlis")
    units, hours = results.tables["inputs/generators"], results.tables["schedule/running"].sum()
    widths_mw = units["p_nom"] * (1 - units["p_min_pu"]) / 20
    secant_error = (units["marginal_cost_quadratic"] * widths_mw**2 / 4 * hours).sum()  # c * w**2 / 4 at mid-segment
    assert secant_error < 3
    assert -0.01 <= results.summary["schedule"]["cost"] - 563_937.69 <= secant_error


def test_a_window_without_a_solution_is_named():
    unit = diesel(p_set=[10, 10, 3, 3], ramp_limit_down=0.1, ramp_limit_shut_down=0.2, p_min_pu=0.2)
    with pytest.raises(
        islandkit.IslandkitError, match="window from 2024-01-01 02:00 to 2024-01-01 03:00 has no.*ramp-down"
    ):
        trial(network([10, 10, 3, 3], {"g": unit}), window_h=2)
