"""Networks that are merged, that keep a clock, or that hold PyPSA's load-shedding generator."""

from pathlib import Path

import pandas as pd
import pypsa
import pytest
from pytest import approx

import islandkit as ik
from helpers import diesel, network, skip_if_netcdf_cannot_open_here, study

SHED = {"carrier": "load", "p_nom": 1e9, "sign": 1e-3, "marginal_cost": 1}


def cost(networks, **keys):
    return study(networks, {}, schedule={}, **keys).summary["schedule"]["cost"]


def test_a_netcdf_file_without_a_bus_adds_its_assets():
    added = pypsa.Network()
    added.add("Generator", "free", bus="island", p_nom=1)
    skip_if_netcdf_cannot_open_here()
    added.export_to_netcdf("added.nc")
    assert cost([network([3, 3], {"g": diesel()}), "added.nc"]) == approx(400)


@pytest.mark.parametrize("rows", ["0,5\n1,6", "2024-01-01 00:00,5\n2024-01-01 01:00,6"])
def test_a_later_network_may_give_a_series_alone(rows):
    Path("later").mkdir()
    Path("later/loads-p_set.csv").write_text(f"snapshot,demand\n{rows}\n")
    assert cost([network([3, 3], {"g": diesel()}), "later"]) == approx(1100)


def test_a_second_island_with_the_same_names_needs_a_prefix():
    first, second = network([3], {"g": diesel()}), network([2], {"g": diesel(marginal_cost=300)}, buses=("north",))
    with pytest.raises(ik.InputError, match="Load 'demand' is at 'north' here.*prefix"):
        cost([first, second])
    assert cost([first, {"network": second, "prefix": "n-"}], set={"Generator.n-g.marginal_cost": 200}) == approx(700)
    assert cost([first, {"network": first, "prefix": "copy "}]) == approx(600)


def sunny_noon(zoned):
    """The load is 1 MW at local noon alone, and so is the sun."""
    stamps = pd.date_range("2024-06-01", periods=24, freq="h")
    folder = network([0] * 24, {"g": diesel(), "pv": {"carrier": "solar", "p_nom": 1}})
    Path(folder, "snapshots.csv").unlink()
    for name, file in (("demand", Path(folder, "loads-p_set.csv")), ("pv", Path("pv.csv"))):
        index = stamps.tz_localize("Pacific/Auckland") if name == zoned else stamps
        pd.DataFrame({name: 1.0 * (stamps.hour == 12)}, index).rename_axis("snapshot").to_csv(file)
    return folder


def test_a_local_series_on_a_zoned_network_needs_its_zone():
    folder, series = sunny_noon("demand"), {"file": "pv.csv"}
    with pytest.raises(ik.InputError, match=r"UTC\+12.*timezone"):
        cost(folder, series={"Generator.pv.p_max_pu": series})
    assert cost(folder, series={"Generator.pv.p_max_pu": series | {"timezone": "Pacific/Auckland"}}) == 0


def test_and_so_does_a_local_network_under_a_zoned_series():
    folder, series = sunny_noon("pv"), {"Generator.pv.p_max_pu": {"file": "pv.csv"}}
    with pytest.raises(ik.InputError, match=r"UTC\+12.*timezone"):
        cost(folder, series=series)
    assert cost({"network": folder, "timezone": "Pacific/Auckland"}, series=series) == 0


def test_stamps_over_a_clock_change_draw_no_warning():
    stamps = pd.date_range("2024-03-30", periods=72, freq="h", tz="Europe/Athens")
    folder = network([1] * 72, {"g": diesel()})
    Path(folder, "snapshots.csv").unlink()
    pd.DataFrame({"demand": 1.0}, stamps).rename_axis("snapshot").to_csv(Path(folder, "loads-p_set.csv"))
    pd.DataFrame({"pu": 0.9}, stamps).to_csv("pu.csv")
    results = study(folder, {}, schedule={}, series={"Generator.g.p_max_pu": {"file": "pu.csv"}})
    assert (results.summary["schedule"]["cost"], results.warnings) == (approx(7200), [])


@pytest.mark.parametrize("control", ["optimal", "load_following"])
def test_load_shedding_is_unserved_load_at_its_own_price(control):
    """Of 3 MW short, 1 is shed at 500 and the rest at 1 per kWh. The offer at 50 is cheaper than the diesel."""
    offers = {"any": SHED, "some": {"carrier": "load", "p_nom": 1, "marginal_cost": 500}}
    offers["cheap"] = {"carrier": "load", "p_nom": 0.5, "marginal_cost": 50}
    folder = network([4, 9.5], {"g": diesel(6, forced_outage_rate=0.1)} | offers)
    results = study(folder, {"adequacy": {"method": "convolution"}}, schedule={"control": control})
    totals = results.summary["schedule"]
    assert (totals["unserved_mwh"], totals["objective"]) == approx((4, 950 + 50 + 500 + 2000))
    assert results.summary["adequacy"]["lole_h"] == approx(1.1)


def test_a_stored_network_keeps_those_prices_and_fixes_no_status():
    ik.run(
        {
            "network": network([4, 8], {"g": diesel(6), "spare": diesel(1, marginal_cost=2000), "s": SHED}),
            "schedule": {},
        },
        "out",
    )
    again = study("out/network.nc", {}, schedule={}, set={"Generator.spare.marginal_cost": 200}).summary["schedule"]
    assert again["objective"] == approx(1000 + 200 + 1000)
