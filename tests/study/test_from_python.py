"""Studies from a notebook, and cases made of other cases."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import islandkit
from helpers import diesel, network, wind
from islandkit.study.progress import Lines

STAMPS = pd.date_range("2024-01-01", periods=4, freq="h")
MW = pd.Series([1.234, 2.0, 1e-5, 4.0], STAMPS)
LOAD = "Load.demand.p_set"


def case(**keys):
    return {"network": network([1] * 4, {"g": diesel(), "pv": wind(0)}), "schedule": {}} | keys


@pytest.mark.parametrize(
    "given",
    [
        MW,
        MW.iloc[::-1],
        MW.to_period(),
        MW.astype("Float64").rename("a/b"),
        (1000 * MW).rename("Load (kW)"),
        MW.tz_localize("UTC").tz_convert("Asia/Jakarta"),
        MW.resample("30min").ffill().reindex(pd.date_range(STAMPS[0], periods=8, freq="30min")).ffill(),
        {"file": 1000 * MW, "unit": "kW"},
        {"file": pd.DataFrame({"other": 9, "mine": MW}), "column": "mine"},
        {"file": MW.reset_index(drop=True), "start": STAMPS[0]},
    ],
)
def test_a_pandas_series_is_read_like_its_file(given):
    study = case(series={LOAD: given})
    if getattr(getattr(given, "index", None), "tz", None):
        study["network"] = {"network": study["network"], "timezone": "UTC"}
    totals = islandkit.run(study).tables["schedule/totals"]
    assert totals["load_mw"].tolist() == approx(MW.tolist(), rel=1e-12)


def test_a_faulty_series_is_named_and_one_in_the_wrong_place_is_refused():
    with pytest.raises(islandkit.InputError, match="pandas Series 'town'.*no value for 1 h from 2024-01-01 01:00"):
        islandkit.run(case(series={LOAD: MW.rename("town").mask(MW == 2)}))
    with pytest.raises(islandkit.InputError, match="Put a time series under `series`"):
        islandkit.run(case(set={LOAD: MW}))


def test_series_and_arrays_in_a_sweep():
    sweep = {f"series.{LOAD}": [MW, 2 * MW], "Generator.g.marginal_cost": np.linspace(100, 200, 2)}
    costs = islandkit.run(case(sweep=sweep), jobs=1).sweep["schedule.cost"]
    assert costs.tolist() == approx(MW.sum() * np.array([100, 200, 200, 400]))


def test_results_in_memory_show_and_write_what_a_stored_run_does():
    own = case(title="<b>Isle</b>", currency="EUR", sweep={"Generator.pv.p_nom": [0, 0.5]})
    in_memory, stored = islandkit.run(own, jobs=1), islandkit.run(own, "out", jobs=1)
    assert "&lt;b&gt;Isle" in (shown := in_memory._repr_html_())
    assert "The cheapest scenario to run is “PV 0.5 MW”, at 200 EUR in 4 h." in shown
    assert shown == stored._repr_html_() == islandkit.open_results("out")._repr_html_()
    first_page = [
        file.read_text("utf-8").partition("<script")[0]
        for file in (in_memory.write_report("a/r.html"), Path("out/report.html"))
    ]
    assert first_page[0] == first_page[1]


def test_progress_in_a_file_is_sparse(capsys):
    now_s = [0.0]
    lines = Lines(lambda: now_s[0])
    lines.start("schedule", 3600)
    for now_s[0] in range(1, 3601):
        lines.advance(1)
    told = capsys.readouterr().err.splitlines()
    assert (told[0], 20 < len(told) < 50) == ("[10 s] schedule: 0%", True)


def test_a_plugin_that_is_off_leaves_its_attributes_valid_and_idle():
    folder = network([1] * 4, {"g": diesel(life_h=1000, existing=True)})
    own = {"network": folder, "schedule": {}, "set": {"Generator.g.life_used_pu": 0.5}}
    results = islandkit.run(own | {"plugins": {"lifecycle": False, "not_installed": False}})
    assert (results.warnings, list(results.summary), results.summary["schedule"]["cost"]) == ([], ["schedule"], 400)
    with pytest.raises(islandkit.InputError, match="if only as `false`"):
        islandkit.run(own)


@pytest.mark.parametrize("control", ["optimal", "load_following"])
@pytest.mark.parametrize(("dropped", "cost"), [([], 4 * (100 + 20 + 3)), (["a"], 4 * (100 + 3)), (["a", "b"], 400)])
def test_a_case_drops_an_inherited_reserve_product(dropped, cost, control):
    folder = network([1] * 4, {"g": diesel(reserve_max_a=5)})
    products = "{a: {fixed_mw: 2, cost: 10}, b: {fixed_mw: 3, cost: 1}}"
    Path("base.yaml").write_text(
        f"network: {folder}\nschedule: {{control: {control}}}\nplugins: {{reserves: {products}}}"
    )
    results = islandkit.run({"extends": "base.yaml", "plugins": {"reserves": dict.fromkeys(dropped, False)}}, "out")
    assert (results.summary["schedule"]["cost"], results.warnings) == (approx(cost), [])


def test_a_search_drops_an_inherited_size_and_limit():
    own = {
        "sizing": {
            "vary": {"Generator.wind.p_nom": False, "StorageUnit.battery.max_hours": False},
            "subject_to": {"reserves.spinning.shortfall_mwh": False},
            "max_candidates": 4,
        },
        "reserves": {"spinning": False},
    }
    results = islandkit.run({"extends": "what-to-buy", "period": {"end": "2023-01-01"}, "plugins": own}, jobs=1)
    assert list(results.summary["sizing"]["best"]) == ["Generator.pv.p_nom", "StorageUnit.battery.p_nom"]
