"""Rules written on `Model.plain`, alone and beside linopy's."""

import numpy as np
import pytest
from pytest import approx

from helpers import diesel, network, trial, wind
from islandkit import IslandkitError, Plugin, hookimpl
from islandkit.schedule.model.builder import Builder


def rule(name, constrain):
    hooks = {"declare": lambda: Plugin(name, needs=["schedule"]), "constrain": constrain}
    return type(name, (), {hook: staticmethod(hookimpl(function)) for hook, function in hooks.items()})


def solved(*rules, **plugins):
    """As many steps as groups, so that an array taken along the wrong axis would give a wrong cost and no error."""
    units = {"a": diesel(stand_by_cost=10), "b": diesel(marginal_cost=120, stand_by_cost=30)}
    return trial(network([4, 8], units), {each.__name__: {} for each in rules} | plugins, rules)


def plain_spinning(model, island):
    model.plain.add_constraint("spinning", model.plain.headroom_mw.sum(), ">=", 0.5 * island.load_mw)


def linopy_cap(model):
    model.linopy.add_constraints(model.output_mw.sel(group="a") <= 6, name="cap")


def test_a_plain_rule_starts_a_second_unit_at_the_peak():
    assert solved(rule("spinning", plain_spinning)).summary["cost"] == approx(1200 + 2 * 10 + 30)


@pytest.mark.parametrize("order", [1, -1])
def test_plain_and_linopy_rules_both_hold_in_either_order(order):
    rules = [rule(name, hook) for name, hook in zip("xy", [plain_spinning, linopy_cap][::order], strict=True)]
    assert solved(*rules).summary["cost"] == approx(1000 + 2 * 120 + 2 * 10 + 30)


def test_an_array_is_by_step_and_a_line_of_it_by_group():
    def by_step(model):
        model.plain.add_constraint("cap", model.plain.output_mw, "<=", np.array([10, 5]))

    def by_group(model):
        model.plain.add_constraint("cap", model.plain.output_mw, "<=", np.array([[10, 5]]))

    assert solved(rule("x", by_step)).summary["cost"] == approx(900 + 3 * 120 + 2 * 10 + 30)
    assert solved(rule("x", by_group)).summary["cost"] == approx(1200 + 2 * 10)


def test_a_variable_is_priced_and_recorded():
    def levy(model):
        plain = model.plain
        above = plain.add_variable("above")
        plain.add_constraint("above", above, ">=", plain.output_mw.sum() - 5)
        model.add_cost(np.array([1, 7]) * above)
        model.record("above_mw", above)
        model.record("spread", (1 - above + 0 * plain.running).sum())

    found = solved(rule("levy", levy))
    assert found.summary["cost"] == approx(1220 + 3 * 7)
    assert found.schedule["levy.above_mw"]["above_mw"].tolist() == approx([0, 3])
    assert found.schedule["levy.spread"]["spread"].tolist() == approx([2, -4])


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda m: m.plain.running + m.running, "do not mix"),
        (lambda m: m.plain.running * m.plain.running, "only a number or an array"),
        (lambda m: m.plain.add_constraint("c", m.plain.running, "<", 1), "not one of"),
        (lambda m: m.plain.add_constraint("c", m.plain.running, "<=", np.nan), "NaN bound"),
        (lambda m: m.plain.add_variable("v", np.nan), "is NaN"),
        (lambda m: m.plain.running.sum() * m.plain.unit_max_mw, "by group too"),
        (lambda m: [m.plain.add_variable("v") for _ in "12"], "a variable 'v' already"),
        (lambda m: [m.plain.add_constraint("c", m.plain.running, "<=", 1) for _ in "12"], "a constraint 'c' already"),
        (lambda m: m.fix_in_real_time(2 * m.plain.add_variable("v")), "needs a variable"),
    ],
)
def test_a_slip_is_named(slip, words):
    with pytest.raises(IslandkitError, match=words):
        solved(rule("x", lambda model: (slip(model), None)[1]))


def test_the_built_in_rules_need_no_linopy_model(monkeypatch):
    monkeypatch.setattr(Builder, "linopy", property(lambda _: pytest.fail("a linopy model was built")))
    units = {"a": diesel(stand_by_cost=10), "b": diesel(stand_by_cost=10), "wind": wind(3, non_guaranteed=1)}
    plugins = {"reserves": {"spinning": {"largest_unit": "output"}}, "wind_limits": {"c_d": 0.1}, "explain": {}}
    assert trial(network([8], units), plugins).summary["cost"] == approx(6 * 100 + 2 * 10)


def test_a_plugin_that_looks_finds_every_row_in_linopy_and_each_still_holds():
    seen = []

    def looking(model):
        linopy_cap(model)
        seen.extend(model.linopy.constraints)

    found = solved(rule("x", plain_spinning), rule("y", looking))
    assert {"Bus-nodal_balance", "spinning", "cap"} <= set(seen)
    assert found.summary["cost"] == approx(1000 + 2 * 120 + 2 * 10 + 30)


@pytest.mark.parametrize("order", [1, -1])
def test_a_name_is_refused_that_a_row_of_the_other_kind_has(order):
    def plain_cap(model):
        model.plain.add_constraint("cap", model.plain.running, "<=", 1)

    with pytest.raises(IslandkitError, match="a constraint 'cap'"):
        solved(*[rule("x", plain_cap), rule("y", linopy_cap)][::order])
