"""The controllers and the sizing search, beside Microgrids.py."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import peers_python, script, whole_run
from storage import TARGETS, Rows

_PUBLISHED = {"extends": str(TARGETS / "control-published/case.yaml")}


def _one_more_year_s(name: str, key: str, values: list[float]) -> float:
    case = {"extends": str(TARGETS / name / "case.yaml")}
    sweeps = [case | {"sweep": {key: each}} for each in (values[:1], values)]
    seconds = script("ours.py", case, *sweeps * 3)["seconds"]
    return float(min(seconds[1::2]) - min(seconds[::2])) / (len(values) - 1)


def controllers() -> Rows:
    hours = [1 + at / 16 for at in range(41)]  # with fewer, the noise of the first year shows
    fleet_s, published_s = (
        _one_more_year_s(name, "StorageUnit.*.max_hours", hours) for name in ("control-fleet-year", "control-published")
    )
    peer = script("peer_microgrids.py", str(TARGETS.parent / "data/ouessant-per-unit.csv"), python=peers_python())
    vary = {"Generator.pv.p_nom": 10, "Generator.wind.p_nom": 5, "StorageUnit.bess.p_nom": 10}
    search = {"minimise": "lifecycle.npc", "vary": {key: {"min": 0, "max": most} for key, most in vary.items()}}
    ours = whole_run(_PUBLISHED | {"plugins": {"sizing": search | {"compare_controls": False}}})
    return [
        ("One more year of `control-fleet-year` in a sweep", f"**{fleet_s:.3f} s**"),
        (
            "The same of `control-published`",
            f"**{published_s:.3f} s**, checked. Microgrids.py takes {peer['year_s']:.3f} s",
        ),
        (
            "Sizing its PV, wind and battery",
            f"**{ours.process_s:.0f} s** as a whole process, for a net present cost of "
            f"{ours['sizing']['objective']:,.0f}. "
            f"Microgrids.py with scipy's DIRECT takes {peer['search_s']:.0f} s, for {peer['npc']:,.0f}",
        ),
    ]


def sizing() -> Rows:
    rows = []
    for name in ("sizing-ouessant", "search-trade-off", "what-to-buy"):
        run = whole_run({"extends": str(TARGETS / name / "case.yaml")} if (TARGETS / name).exists() else name, cores=2)
        found = run["sizing"] if "sizing" in run.told else {}
        result = f"**{run.process_s:.0f} s**, {run.peak_mb:.0f} MB"
        if found:
            result += f": {found['candidates']} candidates, and a net present cost of {found['objective']:,.0f}"
        rows.append((f"`{name}`, whole process on two cores", result))
    return rows


def over_time() -> Rows:
    oahu = str(TARGETS.parent / "data/oahu-2006-2019.csv")
    series = {f"Generator.{name}.p_max_pu": {"file": oahu, "column": f"{name}_pu"} for name in ("pv", "wind")}
    futures = {str(price): {"set": {"Generator.diesel*.fuel_price_per_l": price}} for price in (0.7, 1, 1.5)}
    phased = {"lifecycle": {"load_growth": 0.02, "start_year": 2027}, "sizing": {"phases": [2027, 2035, 2043]}}
    at_risk = {"risk": {"weather_years": "all", "futures": futures}, "sizing": {"minimise": "risk.mean_npc"}}
    weather = {"period": {"start": "2007-01-01", "end": "2007-12-31"}, "series": series}
    cases = {f"`{name}`": {"extends": str(TARGETS / name / "case.yaml")} for name in ("phases-search", "risk-sizing")}
    cases["`what-to-buy` with three phases and load growth"] = {"extends": "what-to-buy", "plugins": phased}
    cases["The same with 14 weather years and three fuel prices instead"] = {
        "extends": "what-to-buy",
        "plugins": at_risk,
    } | weather
    runs = {work: whole_run(case, cores=2) for work, case in cases.items()}
    return [(f"{work}, on two cores", f"**{run.process_s:.0f} s**, {run.peak_mb:.0f} MB") for work, run in runs.items()]


def sliders() -> Rows:
    from islandkit.app.sliders import sliders_of
    from islandkit.process import collect_rarely

    collect_rarely()  # as the server does

    with TemporaryDirectory() as folder:
        Path(folder, "case.yaml").write_text("extends: what-to-buy")
        sliders_of(Path(folder)).at({})
        times_s = []
        for step in range(40):
            began_s = time.perf_counter()
            sliders_of(Path(folder)).at({"Generator.pv.p_nom": step / 5, "fuel": 0.5 + step / 40})
            times_s.append(time.perf_counter() - began_s)
    return [("The workbench's answer to a slider on `what-to-buy`, the slowest of 40", f"**{max(times_s):.3f} s**")]
