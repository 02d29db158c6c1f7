import numpy as np
import pytest
from pytest import approx

import islandkit as ik
from helpers import network, study

GRID = {"carrier": "grid", "p_nom": 9, "marginal_cost": 10}
GENSET = {"p_nom": 2, "committable": True, "p_min_pu": 0.25, "up_time_before": 0, "carrier": "diesel"}
GENSET |= {"fuel_l_per_h_25": 200, "fuel_l_per_h_100": 500, "fuel_price_per_l": 1}  # 100 l/h, and 200 l/MWh
FULL = {"p_nom": 2, "max_hours": 2, "soc_backup_pu": 1}


def outages(load, options, units=None, stores=None, step_h=1, control="optimal", **tables):
    folder = network(
        np.repeat(load, round(1 / step_h)).tolist(),
        {"grid": GRID} | (units or {}),
        stores or {},
        step_h=step_h,
        **tables,
    )
    return study(folder, {"resilience": options}, schedule={"control": control})


def survived_h(*given, **keys):
    return outages(*given, **keys).tables["resilience/by_start"]["survived_h"].tolist()


@pytest.mark.parametrize("control", ["optimal", "load_following"])
def test_a_battery_lasts_from_each_start_and_the_period_wraps_round(control):
    found = outages([1, 1, 2, 2], {"hours": 3}, stores={"b": FULL}, control=control)
    assert found.tables["resilience/by_start"]["survived_h"].tolist() == [3, 2, 2, 3]
    summary = found.summary["resilience"]
    assert [summary[key] for key in ("survival_share", "mean_h", "shortest_h")] == approx([0.5, 2.5, 2])
    assert summary["worst_start"] == "2024-01-01 01:00"
    assert found.summary["schedule"]["cost"] == approx(60)  # the backup is not spent


@pytest.mark.parametrize("step_h", [1, 0.25])
def test_the_fuel_runs_out(step_h):
    """Below its minimum of 0.5 MW it burns 200 l/h."""
    assert set(survived_h([0.1] * 2, {"hours": 9, "fuel_l": 1000}, {"g": GENSET}, step_h=step_h)) == {5}


def test_with_little_fuel_the_genset_runs_full_and_charges():
    """The battery gives 4 h, and 1000 l at full load 4 MWh more. At the load's 1 MW they would give 3.3."""
    assert survived_h([1, 1], {"hours": 20, "fuel_l": 1000}, {"g": GENSET}, {"b": FULL}) == [8, 8]


def test_a_small_genset_keeps_the_battery_for_the_peak():
    small = FULL | {"max_hours": 0.5}
    assert set(survived_h([1, 1, 3], {"hours": 30, "fuel_l": 1e6}, {"g": GENSET}, {"b": small})) == {30}


def test_failed_starts_follow_the_binomial_law():
    found = outages([3, 3], {"hours": 5, "start_failure_pu": 0.1}, dict.fromkeys("abc", GENSET)).summary["resilience"]
    assert found["survival_share"] == approx(0.9**3 + 3 * 0.1 * 0.9**2)


def test_the_largest_genset_is_lost():
    units = {"a": GENSET, "b": GENSET | {"p_nom": 1}}
    assert survived_h([1, 1.5], {"hours": 2, "lose": ["Generator.grid", "largest genset"]}, units) == [1, 0]


def test_a_lost_cable_leaves_the_far_side_alone():
    tables = {
        "buses": {"island": {}, "main": {}},
        "links": {"cable": {"bus0": "main", "bus1": "island", "p_nom": 1.5, "p_min_pu": -1}},
    }
    units = {"grid": GRID | {"bus": "main"}, "g": GENSET | {"p_nom": 1, "bus": "island"}}
    assert survived_h([1, 2], {"hours": 2, "lose": ["Link.cable"]}, units, **tables) == [1, 0]
    with pytest.raises(ik.InputError, match="Link 'cable' cannot carry"):
        outages([1, 2], {"hours": 2, "lose": ["Generator.g"]}, units, **tables)


def test_what_cannot_be_worked_out_is_refused():
    with pytest.raises(ik.InputError, match=r"cannot lose 'Generator\.gird'"):
        outages([1], {"hours": 1, "lose": ["Generator.gird"]})
    with pytest.raises(ik.InputError, match="needs a fuel table"):
        outages([1], {"hours": 1, "fuel_l": 9}, {"g": {"p_nom": 1, "marginal_cost": 99}})


def test_a_limit_on_survival_holds_in_the_last_year_of_growth():
    """The load grows from 0.8 to 1.2 MW, which the smallest battery can no longer give."""
    battery = FULL | {"overnight_cost": 1e5, "lifetime": 2}
    search = {"minimise": "lifecycle.npc", "vary": {"StorageUnit.b.p_nom": [1, 2, 3]}}
    search |= {"subject_to": {"resilience.survival_share": {"min": 0.95}}, "compare_controls": False}
    plugins = {"resilience": {"hours": 2}, "lifecycle": {"years": 2, "load_growth": 0.5}, "sizing": search}
    found = study(
        network([0.8] * 4, {"grid": GRID | {"existing": True}}, {"b": battery | {"max_hours": 3}}), plugins, schedule={}
    )
    assert found.summary["sizing"]["best"] == {"StorageUnit.b.p_nom": 2}


def test_a_links_losses_count_on_the_load_beyond_it():
    """The genset's 2 MW carry 1.6 MW over the link, and no more."""
    links = {"cable": {"bus0": "island", "bus1": "far", "p_nom": 9, "efficiency": 0.8}}
    tables = {"buses": ("island", "far"), "links": links, "loads": {"far": {"bus": "far", "p_set": [1.6, 1.7]}}}
    assert survived_h([0, 0], {"hours": 1}, {"g": GENSET}, **tables) == [1, 0]
