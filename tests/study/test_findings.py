"""A report's first lines say only what the runs bear out."""

import pytest
from pytest import approx

from helpers import diesel, network, study, wind
from islandkit.registry import Registry
from islandkit.report.contents import Contents


def answers(results):
    return " ".join(Contents.of(results, Registry()).answers)


@pytest.mark.parametrize(("gap", "said"), [(0, "That is 10 less than “less”."), (0.02, "It ties with “less”")])
def test_a_lead_within_the_solvers_gap_is_a_tie(gap, said):
    scenarios = {"more": {"Generator.w.p_nom": 1.1}, "less": {}}
    results = study(network([11], {"g": diesel(20), "w": wind(1)}), {}, schedule={}, scenarios=scenarios)
    results.sweep["schedule.gap"] = gap
    assert said in answers(results)


def test_two_kinds_of_plant_are_compared_at_the_same_renewable_share():
    units = {"g": diesel(), "a": wind(0, marginal_cost=20), "b": wind(0, marginal_cost=80)}
    scenarios = {name: {"sweep": {f"Generator.{name}.p_nom": [2, 4]}} for name in "ab"}
    pareto = {"maximise": "schedule.renewable_share", "minimise": "schedule.renewables_cost", "within": "family"}
    said = answers(study(network([10], units), {}, schedule={}, scenarios=scenarios, pareto=pareto))
    assert said.startswith("For the same renewable share, “a” is better than “b”: its renewables cost is 75% lower.")


def test_the_spare_margin_is_what_could_be_held_beyond_the_requirement():
    """The genset has 6 MW to spare, and the battery can keep up 2 MW for a quarter of an hour."""
    stores = {"b": {"p_nom": 5, "max_hours": 1, "state_of_charge_initial": 0.5, "marginal_cost": 999}}
    results = study(network([4], {"g": diesel()}, stores), {"reserves": {"up": {"fixed_mw": 3}}}, schedule={})
    assert results.tables["reserves/up_mw"][["held", "spare"]].iloc[0].sum() == approx(8)


def test_cost_curves_are_of_whole_hours_and_equal_units_share_one():
    unit = diesel(p_min_pu=0.5, stand_by_cost=30, marginal_cost_quadratic=1)
    points = study(network([8], {"a": unit, "b": unit}), {}, schedule={}).tables["thermal_units/cost_curves"]
    assert set(points["unit"]) == {"a and 1 like it"}
    assert points["cost_per_h"].iloc[[0, -1]].tolist() == approx([30 + 500 + 25, 30 + 1000 + 100])
