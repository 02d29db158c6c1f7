"""Set-points of several farms, and the whole gain of a battery behind one of their meters."""

import pytest
from pytest import approx

from helpers import diesel, network, study, wind
from islandkit import InputError
from islandkit.report.operation import dispatch_chart

LIMITS = {"wind_limits": {"c_d": 0.2}}
ENHANCED = LIMITS | {"btm_storage": {"enhanced_dependability": True}}


def battery(p_nom, **more):
    return {"bess": {"p_nom": p_nom, "max_hours": 2, "behind": "a"} | more}


def test_without_a_cap_the_setpoint_is_at_most_the_rating():
    folder = network([3], {"g": diesel(4), "a": wind(1, [0.6])}, battery(2, state_of_charge_initial=4))
    summary = study(folder, {"wind_limits": {}, "btm_storage": {}}, schedule={}).summary
    assert (summary["wind_limits"]["unused_setpoint_mwh"], summary["btm_storage"]["injected_mwh"]) == approx((0.4, 1))


def test_a_small_battery_never_makes_its_farm_less_dependable():
    folder = network([1.8], {"g": diesel(2), "a": wind(1, non_guaranteed=0.4)}, battery(0.1))
    assert study(folder, ENHANCED, schedule={}).summary["wind_limits"]["injected_mwh"] == approx(1)


@pytest.mark.parametrize("control", ["optimal", "load_following"])
@pytest.mark.parametrize(
    ("rating_b", "wind_b", "expected"),
    [(1, 1, (0.4 / 1.5,) * 2), (1, 0.5, (0.4 / 1.5,) * 2), (2, 1, (0.16, 0.32)), (1, 0.1, (0.6, 0.1))],
)
def test_farms_share_by_rating_whatever_their_dependability(rating_b, wind_b, expected, control):
    """0.4 MW may be at risk: half of a's output, and all of b's."""
    folder = network([1.8] * 2, {"g": diesel(2), "a": wind(1), "b": wind(rating_b, wind_b)}, battery(0.5))
    output_mwh = study(folder, ENHANCED, schedule={"control": control}).summary["schedule"]["generator_mwh"]
    assert (output_mwh["a"] / 2, output_mwh["b"] / 2) == approx(expected, abs=1e-6)


def two_farms():
    return network([1.8] * 2, {"g": diesel(2), "a": wind(1, [1, 0]), "b": wind(1, [1, 0])}, battery(0.5))


def test_the_whole_gain_is_against_the_same_island_without_the_battery():
    """Without it each farm gives 0.2 MW, and with it 0.4 / 1.5. In the calm, its set-point is 0.4 MW."""
    results = study(two_farms(), ENHANCED, schedule={})
    own, let_in_mwh = results.summary["btm_storage"], 0.4 / 1.5 - 0.2
    assert (own["let_in_mwh"], own["extra_wind_mwh"]) == approx((let_in_mwh, let_in_mwh + 0.4))
    assert own["total_cost_saved"] == approx(100 * (2 * let_in_mwh + 0.4))
    drawn = {trace["name"]: trace["series"] for trace in dispatch_chart(results).traces}
    assert drawn["bess discharging"].tolist() == approx([0, 0.4])
    assert sum(mw for name, mw in drawn.items() if name != "load").tolist() == approx([1.8, 1.8])


def test_a_return_that_would_take_off_the_neighbours_wind_is_refused():
    sold = {"energy_mwh": "btm_storage.injected_mwh", "less_energy_mwh": "baseline.wind_limits.injected_mwh"}
    finance = {"projects": {"battery": {"investments": {"all": {"amount": 1}}} | sold}}
    with pytest.raises(InputError, match="extra_wind_mwh"):
        study(two_farms(), ENHANCED | {"finance": finance}, schedule={}, scenarios={"now": {}}, baseline="now")
