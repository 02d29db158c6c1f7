import numpy as np
import pytest
from pytest import approx

from helpers import network, study, wind
from islandkit_plugins.market.signals import hours_left, rank_map

STORE = {"p_nom": 4, "max_hours": 1, "efficiency_store": 0.8, "efficiency_dispatch": 0.5}


def plant(price, wind_pu, store=STORE, farm=None, **keys):
    return network(
        [0] * len(price),
        {"w": wind(2, wind_pu, **(farm or {}))},
        {"b": store},
        buses={"grid": {"price": price}},
        **keys,
    )


def run(folder, **options):
    return study(folder, {"market": options}).summary["market"]


@pytest.mark.parametrize("per_hour", [1, 4])
def test_the_five_narratives_by_hand(per_hour):
    # C: 2 + 2 + 1 MWh charge 4, 1 is sold at 30, and 2 + 2 at 100. B: 4 MWh bought at -10 give 1.6.
    folder = plant(np.repeat([-10, 20, 30, 100], per_hour), np.ones(4 * per_hour), step_h=1 / per_hour)
    found = run(folder, buy_hours=[[0]], sell_hours=[[3]], fees={"F": 0.1}, contract_price=12)

    def earns(narrative, actor):
        return found[narrative][actor]["net_revenue"]

    assert (earns("A", "wind"), earns("B", "storage"), earns("C", "joint")) == approx((280, 200, 430))
    assert [earns(name, "storage") for name in ("D", "E", "F", "contract")] == approx([150, 175, 195, 140])
    assert [earns(name, "wind") for name in ("D", "E", "F", "contract")] == approx([280, 255, 235, 290])
    assert found["C"]["joint"]["specific_revenue_per_mwh"] == approx(430 / 5)
    assert (found["E"]["wind"]["direct_energy_share"], found["C"]["joint"]["direct_revenue_share"]) == approx(
        (3 / 8, 230 / 430)
    )


def test_the_optimum_by_hand():
    found = run(plant([-10, 20, 30, 100], [1.0] * 4), buy_hours=[[0]], sell_hours=[[3]], optimum=True)
    # B buys 4 MWh at -10 and 1 at 20, and sells 2 at 100. C gives up wind worth 0, 0, 20, 20 and 30 for the same.
    assert (found["A"]["wind"]["optimum"], found["B"]["storage"]["optimum"], found["C"]["joint"]["optimum"]) == approx(
        (300, 220, 430)
    )


@pytest.mark.parametrize("seed", range(3))
def test_revenues_add_up_and_no_rule_beats_the_optimum(seed):
    random = np.random.default_rng(seed)
    store = STORE | {"soc_min_pu": 0.25, "max_hours": random.uniform(1, 3), "efficiency_dispatch": 0.9}
    folder = plant(random.normal(40, 40, 96), random.random(96), store, {"p_cap": [np.inf, 3, 1.5][seed]})
    found = run(folder, cycles=1 + seed % 2, slot_h=1 + 2 * (seed > 0), optimum=True)
    for name in "DE":
        assert found[name]["wind"]["net_revenue"] + found[name]["storage"]["net_revenue"] == approx(
            found["C"]["joint"]["net_revenue"]
        )
    for name, actor in (("A", "wind"), ("B", "storage"), ("C", "joint")):
        assert found[name][actor]["net_revenue"] <= found[name][actor]["optimum"] + 1e-6


DAY = [30, 25, 12, 10, 11, 28, 60, 70, 65, 45, 40, 38, 22, 20, 21, 35, 50, 90, 99, 95, 55, 44, 5, 33]


@pytest.mark.parametrize(
    ("cycles", "slot_h", "buy", "sell"),
    [
        (1, 1, [[3]], [[18]]),
        (1, 3, [[2, 3, 4]], [[17, 18, 19]]),
        (2, 3, [[2, 3, 4], [12, 13, 14]], [[6, 7, 8], [17, 18, 19]]),
    ],
)
def test_slots_from_ranks_buy_before_they_sell(cycles, slot_h, buy, sell):
    found = run(plant(DAY * 2, [1.0] * 48), cycles=cycles, slot_h=slot_h)
    assert (found["buy_hours"], found["sell_hours"]) == (buy, sell)


def test_equal_prices_share_a_rank():
    chances = rank_map(np.array([9, 9, 1] + [0] * 21 + [1, 9, 5] + [0] * 21), np.arange(48), 1)
    assert chances[:3, :3].tolist() == [[0.5, 0, 0.5], [1, 0, 0], [0, 0.5, 0.5]]


@pytest.mark.parametrize(("start", "sold_mw"), [("2024-03-31", [1, 1, 0, 0]), ("2024-10-26 23:00", [0.5] * 4)])
def test_a_clock_change_shortens_or_lengthens_a_slot(start, sold_mw):
    folder = plant([50] * 4, [0.0] * 4, STORE | {"soc_initial_pu": 1}, start=start)
    options = {"buy_hours": [[12]], "sell_hours": [[2, 3, 4]], "timezone": "Europe/Athens"}
    assert study(folder, {"market": options}).tables["market/operation"]["battery_mw"].tolist() == approx(sold_mw)


def test_a_slot_may_run_over_midnight():
    assert hours_left([[0, 23]], np.arange(22, 26), 1.0).tolist() == [0, 2, 1, 0]


def test_temporal_and_spatial_risk():
    sites = {"even": {"Generator.w.p_max_pu": 1}, "calm": {"Generator.w.p_cap": 0.5, "Generator.w.p_nom": 1}}
    years = {name: {"Bus.grid.price": price} for name, price in (("low", 40), ("mid", 50), ("high", 100))}
    options = {"buy_hours": [[0]], "sell_hours": [[1]]}
    results = study(plant([0, 0], [1.0, 1.0]), {"market": options}, sweep={"site": sites, "year": years})
    risks = results.summary["sweep"]["market"]
    assert (risks["temporal_risk_per_mwh"]["A.wind"], risks["spatial_risk_per_mwh"]["A.wind"]) == approx((60, 0))
