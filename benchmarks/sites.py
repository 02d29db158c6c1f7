"""A site on the grid, its outages, and villages."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from measure import peers_python, script, whole_run
from storage import TARGETS, Rows

import islandkit
from islandkit.case.load import load_study
from islandkit.series.axis import Axis
from islandkit.series.customers import load_by_customer_mw, read_customers


def tariffs() -> Rows:
    one, search = (
        whole_run({"extends": str(TARGETS / name / "case.yaml")}, cores)
        for name, cores in (("grid-demand-charge", 1), ("grid-sizing", 2))
    )
    peer = script("peer_tariff.py", str(TARGETS.parent / "data/ouessant-per-unit.csv"), cores=2)
    return [
        (
            "A year of `grid-demand-charge`, whole process",
            f"**{one.process_s:.1f} s**, for a bill of {one['tariff']['bill']:,.0f}",
        ),
        (
            "`grid-sizing`, whole process on two cores",
            f"**{search.process_s:.0f} s**, for a net present cost of {search['sizing']['objective']:,.0f}. "
            f"One sizing LP takes PyPSA {peer.process_s:.0f} s, for {peer['npc']:,.0f}",
        ),
    ]


def outages() -> Rows:
    design = {"Generator.pv.p_nom": 0.6, "StorageUnit.battery.p_nom": 0.17}
    case = {
        "extends": "hospital",
        "scenarios": False,
        "baseline": False,
        "set": design,
        "schedule": {"control": "load_following"},
    }

    def seconds(**plugins: bool) -> float:
        began_s = time.perf_counter()
        islandkit.run(case | {"plugins": {"sizing": False, "lifecycle": False} | plugins}, jobs=1)
        return time.perf_counter() - began_s

    more_s = min(seconds() for _ in range(4)) - min(seconds(resilience=False) for _ in range(4))
    return [
        (
            "8,760 outages of 72 h at `hospital`, with PV, a battery and a genset, beyond the schedule",
            f"**{more_s:.2f} s**",
        )
    ]


def _random_villages(folder: str, count: int) -> dict[str, Any]:
    random = np.random.default_rng(7)
    rows = ["site,series.Load.demand.p_set.customers,Generator.genset.fuel_price_per_l"]
    for at in range(count):
        counts = zip(
            ("tier 1", "tier 2", "tier 3", "shop"), random.integers([30, 30, 5, 1], [300, 300, 80, 12]), strict=True
        )
        survey = "".join(f"{kind},{customers}\n" for kind, customers in counts)
        Path(folder, f"{at}.csv").write_text(f"customer,customers\n{survey}mill,1\n")
        rows.append(f"village {at},{at}.csv,{random.uniform(0.9, 1.6):.2f}")
    Path(folder, "sites.csv").write_text("\n".join(rows))
    return {"extends": "village", "sites": f"{folder}/sites.csv"}


def villages() -> Rows:
    island = load_study("village").scenarios[0].island
    with TemporaryDirectory() as folder:
        one, thirty = whole_run("village", 2), whole_run(_random_villages(folder, 30), 2)
        given = {"load_kw": 1000 * island.load_mw, "pv_pu": island.asset("Generator", "pv").series("p_max_pu")}
        pd.DataFrame(given).to_csv(series := f"{folder}/series.csv")
        runs = [script("peer_village.py", series, cores=2, python=peers_python()) for _ in range(3)]
        (file := Path(folder, "many.csv")).write_text("customer,customers\ntier 2,600\ntier 3,400\n")
        began_s = time.perf_counter()
        load_by_customer_mw(read_customers(file), Axis(1_672_531_200, 3600, 8760), 1)
        load_s = time.perf_counter() - began_s
    peer_s, yearly_cost = min(run.process_s for run in runs), one["lifecycle"]["npc"] * 0.1 / (1 - 1.1**-20)
    return [
        (
            "Sizing `village`, whole process on two cores",
            f"**{one.process_s:.1f} s**, {one.peak_mb:.0f} MB, for {yearly_cost:,.0f} a year. "
            f"MicroGridsPy takes {peer_s:.1f} s, for {runs[0]['yearly_cost']:,.0f} (see below)",
        ),
        (
            "Thirty random villages as `sites`",
            f"**{thirty.process_s:.0f} s**, {thirty.peak_mb:.0f} MB: {thirty.process_s / one.process_s:.0f} "
            "times as long",
        ),
        ("A year of load from 1,000 customers", f"**{load_s:.2f} s**"),
    ]


def many_sites() -> Rows:
    with TemporaryDirectory() as folder:
        few_mb, many_mb = (whole_run(_random_villages(folder, count), 2).peak_mb for count in (30, 300))
    return [("Memory for sizing 300 random villages", f"**{many_mb:.0f} MB**, against {few_mb:.0f} MB for thirty")]
