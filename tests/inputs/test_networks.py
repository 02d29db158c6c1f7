import io
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import islandkit
from helpers import diesel, network, skip_if_netcdf_cannot_open_here, wind
from islandkit.case.load import load_study
from islandkit.testing import tiny_island

GENERATORS = """name,bus,carrier,p_nom,committable,p_min_pu,marginal_cost
007,island,diesel,1.5,True,0.4,1200.5
NA,island,wind,2,,,
"""


def island_of(*folders, **keys):
    return load_study({"network": list(folders)} | keys).scenarios[0].island


def with_generators(content, name="generators.csv"):
    folder = network([1, 2], {})
    Path(folder, name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def workbook():
    pd.read_csv(io.StringIO(GENERATORS), dtype={"name": str}, keep_default_na=False).to_excel(
        stream := io.BytesIO(), index=False
    )
    return stream.getvalue()


FORMS = {
    "plain": GENERATORS,
    "Excel's UTF-8": GENERATORS.replace("True", "TRUE").replace("\n", "\r\n").encode("utf-8-sig"),
    "Excel's Unicode text": GENERATORS.replace(",", "\t").encode("utf-16"),
    "French Excel": GENERATORS.replace(",", ";")
    .replace(".", ",")
    .replace("True", "VRAI")
    .replace("1200", "1 200")
    .encode("cp1252"),
    "sep line": "sep=;\n" + GENERATORS.replace(",", ";"),
    "quoted thousands": GENERATORS.replace("1200.5", '"1,200.50"'),
    "case and spaces": GENERATORS.replace("name,bus", " Name , BUS")
    .replace("marginal_cost", "Marginal Cost")
    .replace(",", ", "),
    "title, comment and footer": "Fleet of 2024\n# checked in May\n\n" + GENERATORS + "\nSource: the utility\n",
    "empty rows and columns": "".join(f",{line},,\n,,,,,,,,,\n" for line in GENERATORS.splitlines()),
    "workbook": workbook(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_generators_csv_reads_the_same(form):
    island = island_of(with_generators(FORMS[form], "Generators.CSV"))
    found = {
        u.name: [u[key] for key in ("p_nom", "committable", "p_min_pu", "marginal_cost")] for u in island.generators
    }
    assert found == {"007": [1.5, True, 0.4, 1200.5], "NA": [2, False, 0, 0]}


@pytest.mark.parametrize("kind", ["csv_folder", "netcdf", "excel"])
def test_what_pypsa_exports_reads_back(kind):
    if kind == "netcdf":
        skip_if_netcdf_cannot_open_here()
    net, path = tiny_island(), {"csv_folder": "net", "netcdf": "net.nc", "excel": "net.xlsx"}[kind]
    net.add("Generator", "007", bus="island", carrier="wind", p_nom=9, p_cap=1)
    getattr(net, f"export_to_{kind}")(path)
    totals = islandkit.run({"network": path, "schedule": {}}).summary["schedule"]
    assert totals["cost"] == approx((0 + 3 + 8 + 1) * 100 + 4 * 20)
    assert "007" in totals["generator_mwh"]


def test_networks_merge_in_order():
    patch = Path("patch")
    patch.mkdir()
    (patch / "generators.csv").write_text("name,bus,p_nom\ng,,7\nnew,island,3\n")
    island = island_of(network([1], {"g": diesel()}), "patch")
    assert [(unit["p_nom"], unit["marginal_cost"]) for unit in island.generators] == [(7, 100), (3, 0)]


@pytest.mark.parametrize(
    ("folder", "warning"),
    [
        (lambda: network([1], {"g": diesel(forced_outage_rat=0.1)}), "Did you mean 'forced_outage_rate'"),
        (lambda: network([1], {"g": diesel(), "h": diesel(None)}), "Generator 'h': p_nom is not given"),
        (lambda: network([1], {"g": diesel(committable=False, start_up_cost=5)}), "start_up_cost has no effect"),
        (lambda: network([3640], {"g": diesel(4)}), "910 times the fleet. Is it in kW"),
        (lambda: network([1, 1], {"w": wind(2, [40, 90])}), "a capacity factor above 1"),
        (lambda: network([1], {"g": diesel(efficiency=38)}), "Is it in percent"),
        (
            lambda: network([1] * 24, {"pv": {"carrier": "PV", "p_nom": 1, "p_max_pu": [1] * 6 + [0] * 18}}),
            "sun at midnight",
        ),
    ],
)
def test_the_implausible_draws_a_warning(folder, warning):
    (found,) = load_study({"network": folder()}).scenarios[0].warnings
    assert warning in str(found)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GENERATORS.replace("0.4", "40"), "line 2: Generator '007': p_min_pu is 40, which is 4,000%.*hold 0.4"),
        (GENERATORS.replace("1.5", "NaN"), "line 2: Generator '007': p_nom is 'NaN'"),
        (GENERATORS.replace("1.5", "1,5"), "line 2: has 8 cells under 7 headers"),
        (GENERATORS.replace("1.5", "1.5 big"), "line 2, column 'p_nom'"),
        (GENERATORS.replace("NA,", "007,"), "line 3: a second Generator '007'"),
        (GENERATORS.replace("True", "maybe"), "committable is 'maybe'"),
        (GENERATORS.replace("NA,island", "NA,iland"), "Did you mean 'island'"),
    ],
    ids=range(7),
)
def test_a_faulty_table_is_refused_at_its_line(content, message):
    with pytest.raises(islandkit.InputError, match=message):
        island_of(with_generators(content))


def test_a_series_with_a_hole_or_of_the_wrong_length_is_refused():
    folder = network([1, float("nan"), 3], {"g": diesel()})
    with pytest.raises(
        islandkit.InputError, match="loads-p_set.csv: Load 'demand': p_set is NaN at 2024-01-01 01:00, for 1 h"
    ):
        island_of(folder)
    Path(folder, "loads-p_set.csv").write_text(",demand\n0,1\n1,2\n")
    with pytest.raises(islandkit.InputError, match="has 2 rows for 3 snapshots"):
        island_of(folder)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("snapshots.csv", ",snapshot\n0,45292\n1,45292.0416666667\n2,45292.0833333333\n"),
        ("loads-p_set.csv", "demand,\n1,0\n2,1\n3,2\n"),
        ("loads-p_set.csv", ",demand,Remarks\n0,1,checked\n1,2,\n2,3,ok\n"),
        ("loads-p_set.csv", "snapshot;demand\n01.01.2024 02:00;3\n01.01.2024 00:00;1\n01.01.2024 01:00;2\n"),
    ],
)
def test_series_tables_as_a_spreadsheet_leaves_them(name, content):
    Path(folder := network([1, 2, 3], {"g": diesel()}), name).write_text(content)
    island = island_of(folder)
    assert (str(island.snapshots[1]), island.load_mw.tolist()) == ("2024-01-01 01:00:00", [1, 2, 3])


def test_an_empty_series_table_is_not_a_series_of_defaults():
    Path(folder := network([1], {"w": wind(1)}), "generators-p_max_pu.csv").write_text(",w\n")
    with pytest.raises(islandkit.InputError, match="has no values"):
        island_of(folder)


def test_any_two_of_a_stores_power_capacity_and_duration_give_the_third():
    stores = {"a": {"p_nom": 0.2, "e_nom": 1}, "b": {"max_hours": 5, "e_nom": 1}}
    island = island_of(network([1], {"g": diesel()}, stores))
    assert [(store["p_nom"], store["max_hours"]) for store in island.central_stores] == [(0.2, 5)] * 2


def test_an_unreadable_cell_does_not_hide_other_faults():
    with pytest.raises(islandkit.InputError, match="(?s)'1.5 big' is not a number.*'iland'.*p_min_pu is 40"):
        island_of(with_generators(GENERATORS.replace("1.5", "1.5 big").replace("0.4", "40").replace("NA,is", "NA,i")))
