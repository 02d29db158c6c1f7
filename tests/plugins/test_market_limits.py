import pandas as pd
from pytest import approx

import islandkit
from helpers import network, study, wind

PRICES = [10] * 12 + [50] * 12
HOURS = {"buy_hours": [[2]], "sell_hours": [[17, 18]], "optimum": True}


def traded(farm=None, store=None, **keys):
    stores = {"s": {"p_nom": 4, "max_hours": 1} | (store or {})}
    folder = network([0] * 24, {"w": wind(1, 0.0, **farm or {})}, stores, buses={"island": {"price": PRICES}})
    return study(folder, {"market": HOURS}, **keys)


def test_storage_alone_keeps_to_the_export_cap():
    own = traded({"p_cap": 0.25}).summary["market"]["B"]["storage"]
    assert (own["energy_mwh"], own["net_revenue"], own["optimum"]) == approx((0.5, 0.5 * 50 - 4 * 10, 3 * 40))


def test_the_stores_running_cost_counts_in_the_rule_and_the_optimum():
    own = traded(store={"marginal_cost": 100}).summary["market"]["B"]["storage"]
    assert (own["net_revenue"], own["optimum"]) == approx((4 * (40 - 100), 0))


def test_the_trading_hours_and_their_clock_are_in_the_sweep():
    row = traded(sweep={"StorageUnit.s.p_nom": [1, 2]}).sweep.iloc[0]
    assert [row[f"market.{key}"] for key in ("buy_times", "sell_times")] == ["02:00 to 03:00", "17:00 to 19:00"]
    assert row["market.clock"] == "the series' own clock"


def test_one_year_of_wind_pairs_with_any_year_of_prices():
    hours = pd.date_range("2021-01-01", "2022-12-31 23:00", freq="h", tz="UTC", name="time")
    is_later = hours.year == 2022
    pd.DataFrame({"wind": 0.25 + 0.25 * is_later, "price": 10 + 90 * is_later}, hours).to_csv("years.csv")
    series = {"Generator.wind.p_max_pu": "wind", "Bus.grid.price": "price"}
    case = {
        "network": "wind-and-storage",
        "series": {key: {"file": "years.csv", "column": column} for key, column in series.items()},
        "period": {"start": "2022-03-01", "end": "2022-03-01", "weather_year": 2021},
        "plugins": {"market": HOURS},
    }
    own = islandkit.run(case).summary["market"]
    assert (own["A"]["wind"]["net_revenue"], own["clock"]) == (approx(24 * 0.25 * 100), "UTC")
