"""A central battery and large fleets at the default effort: the fast path, beside PyPSA and our own `exact`."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from measure import script, whole_run

Rows = list[tuple[str, str]]
TARGETS = Path(__file__).resolve().parents[2] / "shared/targets"
_PEER_LIMIT_S = 60  # per window


def _case(name: str, **keys: Any) -> dict[str, Any]:
    return {"extends": str(TARGETS / name / "case.yaml")} | keys


def _days(name: str, end: str, start: str = "2016-01-01", **keys: Any) -> dict[str, Any]:
    return _case(name, period={"start": start, "end": end}, **keys)


def _objective(summary: dict[str, Any]) -> float:
    return float(summary["schedule"]["objective"])


def battery_year() -> Rows:
    whole_run(_days("battery-year", "2016-01-09"))  # numba compiles once per installation
    rows = []
    for work, case in (
        ("A year of `battery-year`", _case("battery-year")),
        ("A year of `battery-year-unlike-units`", _case("battery-year-unlike-units")),
        ("Seven days of `battery-year`", _days("battery-year", "2016-01-07")),
    ):
        run = whole_run(case)
        rows.append((f"{work}, whole process", f"**{run.process_s:.1f} s**, {run.peak_mb:.0f} MB"))
    one, five = (
        whole_run(_case("battery-year", sweep={"StorageUnit.*.max_hours": sizes})).process_s
        for sizes in ([2], [1, 2, 3, 4, 5])
    )
    return [*rows, ("One more scenario of `battery-year` in a sweep over sizes", f"**{(five - one) / 4:.1f} s**")]


def capped_year() -> Rows:
    """The cap takes a third off the diesel, and biomass makes up for it."""
    with TemporaryDirectory() as folder:
        Path(folder, "generators.csv").write_text("name,bus,carrier,p_nom,marginal_cost\nbio,island,biomass,0.5,420\n")
        plain = _case("battery-year", network=[str(TARGETS / "battery-year/network"), folder])
        plain_s = whole_run(plain).process_s
        cap = "name,type,carrier_attribute,sense,constant\ncap,operational_limit,diesel,<=,1400\n"
        Path(folder, "global_constraints.csv").write_text(cap)
        capped_s = whole_run(plain).process_s
    result = f"**{capped_s:.1f} s**: {capped_s / plain_s:.1f} times as long as without the cap"
    return [("`battery-year` with biomass and a cap on its diesel, whole process", result)]


def long_stores() -> Rows:
    runs = {
        name: whole_run(_case(f"store-{name}")) for name in ("reservoir-committed", "hydrogen", "desalination-year")
    }
    result = "; ".join(f"`store-{name}` **{run.process_s:.0f} s**, {run.peak_mb:.0f} MB" for name, run in runs.items())
    return [("A year with a long store, whole process", result)]


def battery_peers() -> Rows:
    """All three solve the same fortnight, with the same look-ahead and reserve."""
    rows = []
    for name in ("battery-year", "battery-year-unlike-units"):
        days = _days(name, "2016-01-14")
        ours, exact = (
            script("ours.py", _days(name, "2016-01-09"), days | {"schedule": {"effort": effort}})
            for effort in ("auto", "exact")
        )
        peer = script("peer_battery.py", days, _PEER_LIMIT_S)
        cost, best = (_objective(run["summaries"][0]) for run in (ours, exact))
        result = (
            f"**{ours['seconds'][0]:.1f} s**, of which {ours['solving_s']:.2f} s are solving. `exact` takes "
            f"{exact['seconds'][0]:.0f} s and PyPSA {peer['seconds']:.0f} s. The default costs {cost / best - 1:+.2%} "
            f"against `exact`, and {cost / peer['objective'] - 1:+.2%} against PyPSA"
        )
        rows.append((f"The first 14 days of `{name}`, beside `exact` and PyPSA's rolling horizon", result))
    return rows


def battery_variants() -> Rows:
    diesels = "Generator.*diesel*"
    table = {f"{diesels}.fuel_l_per_h_{25 * at}": litres for at, litres in enumerate((45, 75, 107, 142), 1)}
    variants: dict[str, dict[str, Any]] = {
        "as it is": {},
        "minimum times of 3 h up and 2 h down": {"set": {f"{diesels}.min_up_time": 3, f"{diesels}.min_down_time": 2}},
        "a maker's fuel table": {"set": table | {f"{diesels}.fuel_price_per_l": 1, f"{diesels}.marginal_cost": 10}},
        "`largest_unit` reserve": {"plugins": {"reserves": {"spinning": {"largest_unit": "output", "combine": "max"}}}},
        "`wind_limits`": {"plugins": {"wind_limits": {"c_d": 1}}},
        "a second store": {"network": [str(TARGETS / "battery-year/network"), _here("second-store")]},
        "the battery as a Store and two Links": {
            "network": [str(TARGETS / "battery-year/network"), _here("linked-store")],
            "set": {"StorageUnit.*.active": False},
        },
        "91 days of 15-minute steps": {"period": {"start": "2016-01-01", "end": "2016-03-31", "step_h": 0.25}},
    }
    run = script(
        "ours.py", _days("battery-year", "2016-01-09"), *(_case("battery-year", **v) for v in variants.values())
    )
    result = "; ".join(f"{name} {s:.1f} s" for name, s in zip(variants, run["seconds"], strict=True))
    return [("A year of `battery-year`, changed, without imports", result)]


def _here(network: str) -> str:
    return str(Path(__file__).resolve().parent / "networks" / network)


def fleets() -> Rows:
    rows = []
    for name in ("effort-8-units-battery", "effort-12-units", "effort-20-units-battery", "effort-36-units"):
        case = _case(name)
        ours, peer = script("ours.py", case, case), script("peer_battery.py", case, _PEER_LIMIT_S)
        exact = script("ours.py", case, _case(name, schedule={"effort": "exact", "mip_gap": 0.005}))
        cost, best = (_objective(run["summaries"][0]) for run in (ours, exact))
        result = (
            f"**{ours['solving_s']:.2f} s** of solving. `exact` to a gap of 0.5% takes {exact['solving_s']:.0f} s, "
            f"and PyPSA {peer['seconds']:.0f} s to a gap of {peer['gap']:.2%}. The default costs "
            f"{cost / best - 1:+.2%} against `exact`, and {cost / peer['objective'] - 1:+.2%} against PyPSA"
        )
        rows.append((f"`{name}`, one day", result))
    return rows
