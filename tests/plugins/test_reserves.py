import pytest
from pytest import approx

from helpers import diesel, network, study, trial, wind


def run(folder, **products):
    return study(folder, {"reserves": products}, schedule={"mip_gap": 0}).summary


@pytest.mark.parametrize(
    ("terms", "required_mw"),
    [
        ({"fixed_mw": 1, "load": 0.1}, 2),
        ({"net_load": 0.5}, 4),
        ({"non_guaranteed": 0.5}, 1.5),
        ({"largest_unit": "output", "fixed_mw": 1}, 6),
        ({"largest_unit": "output", "non_guaranteed": 1, "load": 0.2, "combine": "max"}, 5),
    ],
)
def test_each_term(terms, required_mw):
    units = {"g": diesel(20), "w": wind(3), "pv": {"carrier": "solar", "p_nom": 2, "must_take": True}}
    summary = run(network([10], units), r=terms | {"cost": 2})
    assert summary["reserves"]["r"]["held_mwh"] == approx(required_mw)
    assert summary["schedule"]["cost"] == approx(500 + 2 * required_mw)


@pytest.mark.parametrize(("largest", "running"), [("output", 1), ("n-1", 2)])
def test_n_minus_1_does_not_count_the_lost_units_own_reserve(largest, running):
    folder = network([4], {name: diesel(stand_by_cost=10) for name in "abc"})
    assert run(folder, r={"largest_unit": largest})["schedule"]["objective"] == approx(400 + 10 * running)


def test_a_limit_per_unit_brings_more_units_on():
    folder = network([4], {name: diesel(stand_by_cost=10, reserve_max_r=1) for name in "abcd"})
    assert run(folder, r={"fixed_mw": 2.5})["schedule"]["objective"] == approx(430)


def test_products_share_the_headroom_and_the_cheaper_one_goes_short():
    summary = run(
        network([7], {"g": diesel()}),
        a={"fixed_mw": 2, "shortfall_cost": 900},
        b={"fixed_mw": 2, "shortfall_cost": 500},
    )
    assert (summary["reserves"]["a"]["shortfall_mwh"], summary["reserves"]["b"]["shortfall_mwh"]) == approx((0, 1))
    assert summary["schedule"]["objective"] == approx(1200)


def test_a_charging_store_gives_twice_its_rating():
    folder = network([1], {"w": wind(3)}, {"s": {"p_nom": 2, "max_hours": 5}})
    assert run(folder, r={"fixed_mw": 5})["reserves"]["r"]["provider_mwh"] == approx({"s": 4})


@pytest.mark.parametrize(("direction", "held_mw"), [("up", 1 * 0.8 / 0.5), ("down", 0.5 / 0.9 / 0.5)])
def test_a_stores_reserve_is_backed_by_energy_with_losses(direction, held_mw):
    store = {
        "p_nom": 5,
        "soc_min_pu": 0.2,
        "soc_max_pu": 0.5,
        "soc_initial_pu": 0.4,
        "efficiency_store": 0.9,
        "efficiency_dispatch": 0.8,
    }
    summary = run(network([0], {}, {"s": store}), r={"direction": direction, "fixed_mw": 4, "duration_h": 0.5})
    assert summary["reserves"]["r"]["held_mwh"] == approx(held_mw)


def test_an_empty_battery_that_counts_as_reserve_draws_a_warning_with_its_hours_and_the_fix():
    folder = network([1] * 3, {"g": diesel(stand_by_cost=9), "w": wind(1)}, {"b": {"p_nom": 2}})
    unbacked, backed = (
        study(folder, {"reserves": {"r": {"fixed_mw": 1, "duration_h": h}}}, schedule={}) for h in (0, 9)
    )
    (warning,) = unbacked.warnings
    assert "'b' counts towards the reserve 'r' while it is empty, in 3 h (3 h with no thermal unit running)" in warning
    assert "Set plugins.reserves.r.duration_h" in warning
    assert (backed.warnings, backed.summary["schedule"]["cost"]) == ([], approx(27))


def test_the_default_price_of_a_shortfall_is_told_and_checked():
    """A fifth of the 10,000 for shedding, on the 1 MW that is lacking."""
    folder, plugins = network([9], {"g": diesel()}), {"reserves": {"r": {"fixed_mw": 2}}}
    assert study(folder, plugins, schedule={}).tables["reserves/rules"].loc["r", "shortfall_cost"] == 2000
    found = trial(folder, plugins)
    assert found.summary["objective"] == approx(900 + 2000)
    (violation,) = found.violations_after({("penalty", "reserves", 0): 1500})
    assert (violation.rule, violation.size) == ("reported reserve penalty", approx(500, abs=0.01))
