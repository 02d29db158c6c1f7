import pytest
import yaml
from pytest import approx

import islandkit as ik
from helpers import cli, network
from islandkit import pipeline


@pytest.fixture
def case(tmp_path):
    units = {"g": {"p_nom": 9, "marginal_cost": 100, "existing": True}, "h": {"carrier": "hydro", "p_nom": 0}}
    units["h"] |= {"overnight_cost": 1000, "lifetime": 2}
    data = {"network": str(network([1] * 24, units)), "sites": "sites.csv", "schedule": {"control": "load_following"}}
    data |= {"plugins": {"lifecycle": {"years": 2, "discount_rate": 0}}, "baseline": "today"}
    data |= {"scenarios": {"hybrid": {"Generator.h.p_nom": 1}, "today": {}}}
    (tmp_path / "case.yaml").write_text(yaml.safe_dump(data))
    return tmp_path / "case.yaml"


def write_sites(case, last):
    text = f"site;Load.demand.p_set;Generator.g.marginal_cost\n<b>Île;2;\nsouth;500 kW;{last}\n"
    case.with_name("sites.csv").write_text(text, encoding="utf-8-sig")


def test_each_site_has_its_own_baseline_and_they_add_up(case, tmp_path):
    write_sites(case, "50,5")
    ik.run(case, tmp_path / "out", jobs=1)
    found = ik.open_results(tmp_path / "out")
    savings = [17_520 * 100 - 1000, 17_520 * 0.5 * 50.5 - 1000]
    assert [own["lifecycle"]["saving"] for own in found.summary["sites"].values()] == approx(savings)
    assert (found.summary["portfolio"]["saving"], found.summary["portfolio"]["investment"]) == approx(
        (sum(savings), 2000)
    )
    page = found.write_report(tmp_path / "again.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;Île" in page
    assert 'href="sites/south/report.html"' in page
    assert ik.open_results(tmp_path / "out/sites/south").summary["lifecycle"]["saving"] == approx(savings[1])


def test_a_bad_site_stops_no_other_and_the_next_run_does_only_that(case, tmp_path, monkeypatch):
    write_sites(case, "cheap")
    assert "sites.csv, line 3" in cli("validate", case).output
    first = ik.run(case, tmp_path / "out", jobs=1).summary["portfolio"]
    assert (first["sites"], list(first["failed"])) == (1, ["south"])
    ran, run_study = [], pipeline.run_study
    monkeypatch.setattr(
        pipeline, "run_study", lambda study, *a, **k: (ran.append(study.case.title), run_study(study, *a, **k))
    )
    write_sites(case, "50")
    assert ik.run(case, tmp_path / "out", jobs=1).summary["portfolio"]["sites"] == 2
    assert ran == ["south"]


@pytest.mark.end_to_end
def test_sites_run_on_a_dask_cluster(case):
    from distributed import LocalCluster

    write_sites(case, "50,5")
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        found = ik.run(case, scheduler=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks > 0
    assert found.summary["portfolio"]["saving"] == approx(17_520 * (100 + 0.5 * 50.5) - 2000)


def test_a_first_column_that_is_a_key_is_not_taken_for_names(case):
    case.with_name("sites.csv").write_text("Load.demand.p_set,Generator.g.marginal_cost\n1,50\n2,60\n")
    with pytest.raises(ik.InputError, match="Put the names first"):
        ik.run(case)


def test_a_site_whose_search_meets_no_limit_is_named_in_the_first_lines(case, tmp_path):
    data = yaml.safe_load(case.read_text())
    limit = {"schedule.renewable_share": {"min": 0.9}}
    data["plugins"]["sizing"] = {
        "minimise": "lifecycle.npc",
        "vary": {"Generator.h.p_nom": [0, 1]},
        "subject_to": limit,
    }
    data["scenarios"] = {"hybrid": {}, "today": {"plugins.sizing": False}}
    case.write_text(yaml.safe_dump(data))
    write_sites(case, "")
    found = ik.run(case, tmp_path / "out", jobs=1)
    assert found.summary["portfolio"]["beyond_limits"] == ["<b>Île"]
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "no design meets the limits: “&lt;b&gt;Île”" in page
    assert ">not met<" in page
