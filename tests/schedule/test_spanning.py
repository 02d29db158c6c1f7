"""A plugin's rows and variables that span windows, in the forms that people write, against one window."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import islandkit as ik
from helpers import diesel, network, trial, wind

QUOTA_MWH, PER_MW = 110, 4000


def week(model):
    return xr.DataArray(np.arange(len(model.snapshots)) // 168, [model.snapshots], name="week")


def weekly_sum(model):
    model.linopy.add_constraints(model.output_mw.sum("group").groupby(week(model)).sum() <= QUOTA_MWH, name="fuel")


def running_total(model):
    used = model.linopy.add_variables(0, QUOTA_MWH, [model.snapshots], name="used")
    goes_on = model.by_step(np.arange(len(model.snapshots)) % 168 > 0)
    before = (1 * used).shift(snapshot=1).fillna(0) * goes_on
    model.linopy.add_constraints(used - before - model.output_mw.sum("group") == 0, name="fuel")


def tank(model):
    level = model.linopy.add_variables(0, coords=[model.snapshots], name="level")
    delivered = model.by_step(QUOTA_MWH * (np.arange(len(model.snapshots)) % 168 == 0))
    before = (1 * level).shift(snapshot=1).fillna(0)
    model.linopy.add_constraints(level - before + model.output_mw.sum("group") <= delivered, name="fuel")


def rolling_sum(model):
    made = model.output_mw.sum("group").rolling(snapshot=168, min_periods=1).sum()
    model.linopy.add_constraints(made <= QUOTA_MWH, name="fuel")


def weekly_peak(model):
    weeks = pd.Index(np.unique(week(model)), name="week")
    peak = model.linopy.add_variables(0, coords=[weeks], name="peak")
    model.linopy.add_constraints(model.generation_mw("import") - peak.sel(week=week(model)) <= 0, name="demand")
    model.add_cost(PER_MW * peak)


def running_peak(model):
    peak, step = model.linopy.add_variables(0, coords=[model.snapshots], name="peak"), np.arange(len(model.snapshots))
    model.linopy.add_constraints(model.generation_mw("import") - peak <= 0, name="demand")
    before = (1 * peak).shift(snapshot=1).fillna(0) * model.by_step(step % 168 > 0)
    model.linopy.add_constraints(peak - before >= 0, name="highest")
    model.add_cost(peak * model.by_step(PER_MW * (step % 168 == 167)))


def island(seed, form, weeks=2, money=1):
    random, hours = np.random.default_rng([39, seed]), np.arange(168 * weeks)
    load = 1.5 + 0.5 * np.sin(hours * np.pi / 12) + 0.3 * np.repeat(random.random(7 * weeks), 24)
    price = money * (200 + np.repeat(random.uniform(0, 200, 7 * weeks), 24) + random.uniform(0, 30, len(hours)))
    units = {
        "import": {"p_nom": 3, "marginal_cost": price.tolist()},
        "w": wind(0.6, random.random(len(hours)).tolist()),
    }
    if "peak" not in form.__name__:
        units["g"] = diesel(2, marginal_cost=100 * money, p_min_pu=0.3, stand_by_cost=10 * money)
    return network(load.tolist(), units, {"b": {"p_nom": 0.5, "max_hours": 4, "efficiency_store": 0.9}})


def costs(folder, form, **schedule):
    plugin = SimpleNamespace(declare=ik.hookimpl(lambda: ik.Plugin("own")), constrain=ik.hookimpl(form))
    return trial(folder, {"own": {}}, [plugin], mip_gap=1e-3, **schedule).summary


@pytest.mark.parametrize("form", [weekly_sum, running_total, tank, rolling_sum, weekly_peak, running_peak])
def test_it_comes_within_half_a_percent_of_one_window(form):
    folder = island(0, form)
    best, rolled = costs(folder, form, window_h=336), costs(folder, form)
    assert (rolled["windows"], rolled["unserved_mwh"]) == (14, approx(0))
    assert rolled["objective"] == approx(best["objective"], rel=0.005)


def test_the_currency_does_not_matter():
    in_euros, in_vatu = (costs(island(1, weekly_sum, 1, money), weekly_sum)["cost"] / money for money in (1, 130))
    assert in_vatu == approx(in_euros, rel=0.002)


@pytest.mark.parametrize("form", [weekly_sum, weekly_peak])
def test_a_controller_is_refused_by_name(form):
    with pytest.raises(ik.InputError, match=r"'(fuel|peak)' .* a step at a time"):
        costs(island(0, form, 1), form, control="load_following")
