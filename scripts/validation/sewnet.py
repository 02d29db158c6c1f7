"""Sewnet et al. (2022). A dual strategy has two batteries of the nominal size, as in its Table 8."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from figures import BLUE, GREEN, RED, panels, saved
from real_series import IS_AT_HAND, elia_wind
from rows import Paper, Row, cause, claim, figure, finding, fitted, is_near
from sewnet_tables import BENEFIT, CYCLES, MET_PERCENT, PROFIT, SIZES_MW
from studies import study

from islandkit import number

_STRATEGIES = {"simultaneous": BLUE, "asynchronous": RED, "single": GREEN}
_PRICE_PER_MW, _CYCLE_LIFE = 2.85e6, 10_000


def _case(name: str) -> dict[str, Any]:
    options: dict[str, Any] = {"wear": "role_changes"}
    case = {"extends": "adama", "plugins": {"tracking": options}}
    if name == "adama-real":
        options["draws"] = None
        return case | {"series": elia_wind()}
    return case | ({"set": {"StorageUnit.bess.max_hours": 0.25}} if name == "adama-quarter-hour" else {})


def _by_size(name: str, result: str, batteries: int = 2) -> pd.DataFrame:
    """By nominal size and strategy. A dual strategy's whole store is `batteries` times the nominal size."""
    sweep = study(name, None if name == "adama" else lambda: _case(name)).sweep
    table = sweep.pivot(
        index="StorageUnit.bess.p_nom", columns="plugins.tracking.strategy", values=f"tracking.{result}"
    )
    columns = {s: [table.at[mw * (1 if s == "single" else batteries), s] for mw in SIZES_MW] for s in _STRATEGIES}
    return pd.DataFrame(columns, SIZES_MW)


def _deficit_mw() -> pd.Series:
    operation = study("adama").tables["tracking/operation"]
    return (operation["schedule_mw"] - operation["wind_mw"]).clip(lower=0)


def _as_misprinted() -> pd.DataFrame:
    """Equation (5) has max for min, by which even an empty battery gives its rating."""
    deficit_mw, tariff = _deficit_mw(), study("adama").summary["tracking"]["tariff_per_mwh"]
    rows = [((deficit_mw <= mw).mean(), deficit_mw.clip(upper=mw).sum() * 0.25 * tariff) for mw in SIZES_MW]
    return pd.DataFrame(rows, SIZES_MW, ["met_share", "benefit"])


def _whole_batteries(cycles: pd.DataFrame | pd.Series) -> Any:
    """The cost that Table 4 takes off Table 2. `cycles` are of all the store's parts together."""
    return (cycles / _CYCLE_LIFE).round().mul(_PRICE_PER_MW * np.array(SIZES_MW), axis=0)


def _technical(name: str) -> Iterator[Row]:
    met, benefit, misprinted = _by_size(name, "met_share"), _by_size(name, "benefit") / 1e6, _as_misprinted()
    for mw in (1, 4, 12):
        what = f"Steps in which the schedule is met (PMGS), simultaneous, {mw} MW"
        yield fitted(figure(what, MET_PERCENT[mw] / 100, met["simultaneous"][mw], "%"))
    for other in ("asynchronous", "single"):
        wins = int((met["simultaneous"] > met[other]).sum())
        yield finding(
            f"Sizes at which simultaneous meets it more often than {other}", "most", f"{wins} of 11", wins > 5
        )
    for strategy in ("simultaneous", "single"):
        for mw in (1, 12):
            published, full = round(BENEFIT[strategy][mw] / 1e6, 2), misprinted["benefit"][mw] / 1e6
            why = cause(is_near(full, published), f"With the misprinted (5), an empty battery delivers: {number(full)}")
            yield figure(f"Yearly benefit (OBB), {strategy}, {mw} MW", published, benefit[strategy][mw], "M ETB", why)


def _wear(name: str) -> Iterator[Row]:
    short = _by_size("adama-quarter-hour", "role_changes.first").at[2, "simultaneous"]
    why = cause(is_near(short, 11_076), f"Table 8's rate of 0.25, read as hours, gives {number(short)}")
    ours = _by_size(name, "role_changes.first").at[2, "simultaneous"]
    yield figure("Role changes a year of one of two batteries, 2 MW", 11_076, ours, "", why)
    ours = _by_size(name, "role_changes.whole").at[2, "single"]
    yield figure("Role changes a year of a single battery, 2 MW", 28_904, ours, "")
    profit = _by_size(name, "profit")
    losses = int((profit["single"] < 0).sum())
    by_rule = _by_size(name, "benefit")["single"] - _whole_batteries(CYCLES["single"])
    why = cause((by_rule < 0).all(), "The row above: at the paper's count, in whole batteries, all 11 lose")
    yield finding("Sizes at which a single battery makes a loss", "all", f"{losses} of 11", losses == 11, why)
    by_rule = (-_whole_batteries(CYCLES[["simultaneous", "single"]])).add(_as_misprinted()["benefit"], axis=0).stack()
    why = cause(
        by_rule.idxmax() == (2, "simultaneous"),
        "With the misprinted (5), and the paper's cycles paid in whole batteries, simultaneous is best at 2 MW: "
        f"{by_rule.max() / 1e6:.2g} M ETB",
    )
    mw, strategy = profit.stack().idxmax()
    ours, is_same = (
        f"{strategy}, {mw} MW, {profit.at[mw, strategy] / 1e6:.3g} M ETB",
        (mw, strategy) == (2, "simultaneous"),
    )
    yield finding("The highest profit (OPB)", "simultaneous, 2 MW, 2.6 M ETB", ours, is_same, why)


def _figure() -> str:
    axes = panels(2, share_y=True)
    for axis, batteries, title in zip(
        axes, (1, 2), ("Two halves of the nominal size", "Two batteries of it"), strict=True
    ):
        for strategy, met in _by_size("adama", "met_share", batteries).items():
            axis.plot(met.index, 100 * met, color=_STRATEGIES[strategy], label=strategy)
        axis.plot(SIZES_MW, MET_PERCENT, "o", ms=4, color="black", label="published, simultaneous")
        axis.set(title=title, xlabel="Nominal size (MW)")
    axes[0].set_ylabel("Schedule met, PMGS (%)")
    axes[0].legend()
    return saved(axes, "sewnet", "How often the schedule is met, as in the paper's Fig. 8. The dots are its Table 5.")


def paper() -> Paper:
    halves, deficit_mw = _by_size("adama", "met_share", 1), _deficit_mw()
    verdict = claim(
        (halves["simultaneous"] < halves["single"]).all(),
        "How often the schedule is met comes near, if each of two batteries has the nominal size. At equal storage, "
        "one battery is better at every size. The paper's wear and profits follow from three readings that we do not "
        "adopt: a duration of 0.25 h, a misprint by which an empty battery delivers, and a cost in whole batteries.",
    )
    by_rule = BENEFIT - _whole_batteries(CYCLES)
    matching = int(np.isclose(by_rule, PROFIT, rtol=0.05).sum())  # most of Table 4 has two digits
    miss = (100 * _as_misprinted()["met_share"] - MET_PERCENT).abs().max()
    name = "adama-role-changes"
    real = [*_technical("adama-real"), *_wear("adama-real")] if IS_AT_HAND else []
    real_of = {row.what: row.ours for row in real}
    return Paper(
        "Two batteries tracking a schedule",
        "Sewnet et al., *Mitigating Generation Schedule Deviation of Wind Farm Using Battery Energy Storage System* "
        "(2022), against the case `adama`, with each role change counted as a cycle.",
        verdict,
        f"""**Assumed:** a duration of 4 h. **Derived:** the battery costs 2.85 million ETB per MW and life, which is
        what the paper's Table 2 less its Table 4 implies. Its list price of 130 USD/kWh would be nine times that, at an
        assumed 50 ETB to the dollar. **Fitted:** the forecast error. Table 5 implies a mean deficit of 4.4 MW in the
        steps that have one, and ours is {number(deficit_mw[deficit_mw > 0].mean(), "MW")}.""",
        _figure(),
        [replace(row, real=real_of.get(row.what, "")) for row in (*_technical(name), *_wear(name))],
        "Belgium's wind of 2019 and its day-ahead forecast, from Elia, per unit and without draws.",
        [
            f"""Table 4 is Table 2 less whole batteries, the cycles ÷ 10,000 rounded, in {matching} of its 33 cells.
            With the misprinted (5), the share of steps met is within {miss:.1f} points of Table 5 at every size. A
            single battery that changes role in 82% of the steps remains open: the paper's independent draws change
            sign in half of them at most."""
        ],
    )
