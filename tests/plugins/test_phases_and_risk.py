"""Years, phases, futures and loans, on islands that can be worked out by hand."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import islandkit as ik
from helpers import diesel, network, study
from islandkit.planning.risk.measures import tail_mean, typical_years

OWNED = diesel(9, existing=True)  # a MW of it costs 876,000 a year
LIFE = {"years": 4, "discount_rate": 0, "start_year": 2030}


def solar(p_nom=0, **more):
    return {"carrier": "solar", "p_nom": p_nom, "overnight_cost": 2e6, "lifetime": 4} | more


def test_an_asset_is_bought_replaced_and_salvaged_at_the_prices_of_their_days():
    """Bought for 1,000 after a year and again for 250 after three, of which half is left after four."""
    units = {
        "g": OWNED,
        "pv": solar(1, overnight_cost=2000, lifetime=2, build_year=2031, retire_year=2034, price_change=-0.5),
    }
    found = study(network([1], units), {"lifecycle": LIFE | {"years": 5}}, schedule={}).summary["lifecycle"]
    assert found["npc"] == approx(2 * 876_000 + 1000 + 250 - 125)
    assert found["by_year"]["schedule.renewable_share"] == approx([0, 1, 1, 1, 0])


@pytest.mark.parametrize("component", ["Generator", "StorageUnit"])
def test_an_addition_costs_what_a_later_copy_does(component):
    battery = {
        "p_nom": 0.2,
        "max_hours": 2,
        "overnight_cost_per_mwh": 1e5,
        "lifetime": 3,
        "capacity_fade_pu": 0.2,
        "price_change": -0.1,
    }
    first = {"Generator": solar(2, p_max_pu=[1, 0], price_change=-0.1, lifetime=3), "StorageUnit": battery}

    def npc(own):
        tables = {name: {"a": row} for name, row in first.items()} | {component: own}
        folder = network([1, 1], {"g": OWNED} | tables["Generator"], tables["StorageUnit"])
        return study(folder, {"lifecycle": LIFE | {"years": 6, "load_growth": 0.1}}, schedule={}).summary["lifecycle"][
            "npc"
        ]

    row = first[component]
    assert npc({"a": row | {"additions": "2032:0.5"}}) == approx(
        npc({"a": row, "b": row | {"p_nom": 0.5, "build_year": 2032}})
    )


def test_a_year_that_is_short_of_plant_is_named_and_a_genset_can_be_added():
    units = {
        "old": diesel(2, existing=True, retire_year=2032),
        "new": diesel(0, p_nom_mod=1, overnight_cost=400, lifetime=4),
    }
    short = study(network([2], units), {"lifecycle": LIFE}, schedule={})
    assert any("about year 3 (2032)" in text for text in short.warnings)
    search = {"minimise": "lifecycle.npc", "vary": {"Generator.new.p_nom": [0, 1, 2]}, "phases": [2030, 2032]}
    found = study(network([2], units), {"lifecycle": LIFE, "sizing": search}, schedule={}).summary["sizing"]
    assert (found["path"], found["objective"]) == (
        {"2030": {"Generator.new.p_nom": 0}, "2032": {"Generator.new.p_nom": 2}},
        approx(8 * 876_000 + 400),
    )


def phased(**search):
    """PV costs 4 million now, which four years repay only in part, and 1 million in two years, half of it salvaged."""
    folder = network([1], {"g": OWNED, "pv": solar(overnight_cost=4e6, price_change=-0.5)})
    search = {
        "minimise": "lifecycle.npc",
        "vary": {"Generator.pv.p_nom": {"min": 0, "max": 2}},
        "phases": [2030, 2032],
    } | search
    return ik.run({"network": folder, "schedule": {}, "plugins": {"lifecycle": LIFE, "sizing": search}}, "out", jobs=1)


def test_the_cheapest_path_waits_for_the_price_to_fall():
    found = phased().summary["sizing"]
    assert (found["objective"], found["at_once"]["objective"]) == approx((2_252_000, 3_504_000), rel=2e-3)
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("In 2030, buy nothing. In 2032, add 1", "Renewable share (in 2030)"))


@pytest.mark.parametrize(("limit", "now_mw"), [({}, 0.5), ({"from_year": 2032}, 0)])
def test_a_limit_holds_in_every_year_or_from_one(limit, now_mw):
    found = phased(subject_to={"schedule.renewable_share": {"min": 0.5} | limit}).summary["sizing"]
    assert found["path"]["2030"]["Generator.pv.p_nom"] == approx(now_mw, abs=0.01)


def under_risk(out=None, pv_mw=1, years=(2019, 2020, 2021), **plugins):
    """The sun gives 0.2, 0.5 and 0.8 per unit in the three years."""
    days = pd.date_range("2019-01-01", "2021-12-31")
    pd.DataFrame({"pv": 0.2 + 0.3 * (days.year - 2019)}, days)[days.year.isin(years)].to_csv("sun.csv")
    case = {
        "network": network([1], {"g": OWNED, "pv": solar(pv_mw, overnight_cost=1e6)}),
        "period": {"start": "2020-02-28", "end": "2020-03-01", "step_h": 24},
        "series": {"Generator.pv.p_max_pu": {"file": "sun.csv"}},
        "set": {"Load.demand.p_set": 1},
        "schedule": {},
        "scenarios": {"new": {}, "today": {"Generator.pv.p_nom": 0, "plugins.sizing": False}},
        "baseline": "today",
    }
    futures = {"low": {"weight": 3}, "high": {"set": {"Generator.g.marginal_cost": 300}}}
    risk = {"weather_years": "all", "futures": futures, "tail": 0.5} | plugins.pop("risk", {})
    return ik.run(case | {"plugins": {"lifecycle": LIFE, "risk": risk} | plugins}, out, jobs=1)


def test_weather_averages_out_and_a_future_does_not():
    found = under_risk("out").summary["risk"]
    low, high = 1e6 + 2 * 876_000, 1e6 + 6 * 876_000
    assert [found[key] for key in ("mean_npc", "worst_npc", "tail_npc")] == approx(
        [0.75 * low + 0.25 * high, high, (low + high) / 2]
    )
    shares = [each["renewable_share"] for each in (*found["by_year"].values(), found["worst"], found["p90"])]
    assert shares == approx([0.2, 0.5, 0.8, 0.2, 0])  # 0.5 less 1.886 x 0.3 x 1.155 is below 0
    # It saves 1,752,000 for 1 million.
    moves = {name: own["break_even"] for name, own in found["tornado"].items()}
    assert [moves[name] for name in ("fuel_price", "sun", "capital")] == approx([1e6 / 1_752_000 - 1] * 2 + [0.752])
    assert "It stops paying if" in Path("out/report.html").read_text(encoding="utf-8")


def test_the_best_design_over_all_futures_and_its_regret():
    """A second MW adds 0.3 MW on average, which is worth 1,051,200 in the low future. A third adds 0.067."""
    search = {"minimise": "risk.mean_npc", "vary": {"Generator.pv.p_nom": [0, 1, 2, 3]}, "regret": True}
    found = under_risk(
        pv_mw=0,
        sizing=search,
        risk={
            "futures": {
                "low": {"set": {"Generator.g.marginal_cost": 80}},
                "high": {"set": {"Generator.g.marginal_cost": 200}},
            }
        },
    ).summary["sizing"]
    assert (found["best"], found["objective"]) == ({"Generator.pv.p_nom": 2}, approx(2e6 + 0.2 * 1.4 * 4 * 876_000))
    assert found["regret"] == approx({"low": 1e6 - 0.8 * 1_051_200, "high": 0})
    # In the case's own prices and weather, 2 MW of PV serve all the load under any control.
    assert [each["objective"] for each in found["by_control"].values()] == approx([2e6] * 3)


def test_the_search_is_guided_by_the_weather_that_its_candidates_run_in():
    """In the case's own year, all beyond 2 MW is wasted. Over the three, a MW up to 5 saves 1,168,000 in the mean."""
    search = {"minimise": "risk.mean_npc", "vary": {"Generator.pv.p_nom": {"min": 0, "max": 8}}}
    expensive = {"futures": {"dear": {"set": {"Generator.g.marginal_cost": 500}}}, "tornado": False}
    results = under_risk(pv_mw=0, sizing=search, risk=expensive)
    assert results.summary["sizing"]["objective"] == approx(5e6, rel=3e-3)


def test_a_loan_on_what_lifecycle_buys_and_saves():
    """438,000 a year are saved, give or take 262,800 over three years. Half of the million is lent free, for two."""
    project = {"from_lifecycle": True, "debt": {"share": 0.5, "rate": 0, "years": 2}}
    found = under_risk(finance={"projects": {"pv": project}}, risk={"tornado": False}).summary
    own = found["finance"]["pv"]
    assert (own["npv"], own["irr"]) == approx((found["lifecycle"]["saving"], found["lifecycle"]["irr"]))
    assert (own["lowest_dscr"], own["p90_dscr"]) == approx((438 / 250, (438 - 1.885618 * 262.8 * (4 / 3) ** 0.5) / 250))


def test_inflation_changes_no_real_value_without_tax():
    project = {
        "investments": {"a": {"amount": 100}},
        "years": 2,
        "discount_rate": 0.1,
        "other_revenue": 60,
        "grant_share": 0.2,
    }
    real, nominal = (
        study(network([1], {"g": OWNED}), {"finance": {"projects": {"p": project | {"inflation": rate}}}})
        for rate in (0, 0.5)
    )
    assert [each.summary["finance"]["p"]["npv"] for each in (real, nominal)] == approx([60 / 1.1 + 60 / 1.21 - 80] * 2)
    assert nominal.tables["finance/p_cash_flow"]["cash_flow"].tolist() == approx([-80, 90, 135])


def test_a_future_without_sun_or_wind_is_run_in_one_weather_and_one_that_builds_some_in_all():
    futures = {"dear": {"set": {"Generator.g.marginal_cost": 300}}, "sunny": {"set": {"Generator.pv.p_nom": 1}}}
    found = under_risk(pv_mw=0, risk={"futures": futures, "tornado": False}).summary
    assert [own["npc"] for own in found["risk"]["by_future"].values()] == approx([12 * 876_000, 1e6 + 2 * 876_000])
    assert found["sweep"]["steps_run"]["schedule"] == 3 + 1 + 3


def test_the_typical_years_match_the_mean_wind_and_count_the_cost_only_for_other_weather():
    by_year = zip((0.1, 0.5, 0.29, 0.31, 0.3), (1, 1, 3, 3, 0), strict=True)
    years = {
        at: {"capacity_factor_by_farm": {"wind": pu}, "load_mwh": 1, "cost": cost}
        for at, (pu, cost) in enumerate(by_year)
    }
    assert typical_years(years, False) == [0, 1]
    assert typical_years(years, True) in ([2, 4], [3, 4])


def test_the_tail_splits_a_future():
    assert tail_mean(np.array([1.0, 9, 5]), np.array([0.7, 0.1, 0.2]), 0.2) == approx(7)


@pytest.mark.parametrize(
    ("run", "words"),
    [
        (lambda: phased(phases=[2030, 2034]), "phases: 2034 lies outside the project, which runs from 2030 to 2033"),
        (lambda: phased(subject_to={"schedule.starts": {"max": 1}}), "cannot be followed year by year"),
        (lambda: under_risk(risk={"weather_years": [2018]}), "Generator.pv.p_max_pu does not hold 2018 whole"),
        (lambda: under_risk(years=[2020]), "needs a file under `series` that holds several whole years"),
        (lambda: under_risk(risk={"futures": {"a": {"weight": -1}}}), "futures.a.weight"),
        (
            lambda: study(
                network([1], {"g": solar(1, build_year=2032, retire_year=2031)}), {"lifecycle": LIFE}, schedule={}
            ),
            "retire_year is 2031, which is not after its build_year",
        ),
    ],
)
def test_bad_years_and_weights_are_refused_by_place(run, words):
    with pytest.raises(ik.InputError, match=words):
        run()
