"""Sewnet et al. (2022), under both readings of a battery's size."""

from collections.abc import Iterator

import pandas as pd
from figures import BLUE, GREEN, RED, panels, saved
from rows import Paper, Row, claim, figure, finding, side_by_side, span
from studies import study

from islandkit import number

_PMGS = {1: 63.33, 2: 70.88, 3: 76.81, 4: 81.39, 5: 85.26, 6: 88.24, 7: 90.64, 8: 92.54, 9: 94.12, 10: 95.29, 12: 96.82}
_STRATEGIES = {"simultaneous": BLUE, "asynchronous": RED, "single": GREEN}
_ERROR = "It depends on the assumed forecast error"


def _by_size(result: str, batteries: int, name: str = "adama-role-changes") -> pd.DataFrame:
    """By nominal size and strategy. A dual strategy's whole store is `batteries` times the nominal size."""
    table = study(name).sweep.pivot(
        index="StorageUnit.bess.p_nom", columns="plugins.tracking.strategy", values=f"tracking.{result}"
    )
    return pd.DataFrame(
        {s: [table.at[mw * (1 if s == "single" else batteries), s] for mw in _PMGS] for s in _STRATEGIES}, list(_PMGS)
    )


def _rows(batteries: int) -> Iterator[Row]:
    met, benefit, profit = (_by_size(result, batteries) for result in ("met_share", "benefit", "profit"))
    for mw in (1, 4, 12):
        what = f"Steps in which the schedule is met (PMGS), simultaneous, {mw} MW"
        yield figure(what, _PMGS[mw] / 100, met["simultaneous"][mw], "%", _ERROR)
    for other in ("asynchronous", "single"):
        wins = int((met["simultaneous"] > met[other]).sum())
        yield finding(
            f"Sizes at which simultaneous meets it more often than {other}", "most", f"{wins} of 11", wins > 5
        )
    for strategy, low, high in (("simultaneous", 7.99, 32.96), ("single", 7.68, 32.65)):
        for mw, published in ((1, low), (12, high)):
            why = "It depends on the assumed penalty and forecast error"
            yield figure(
                f"Yearly benefit (OBB), {strategy}, {mw} MW", published, benefit[strategy][mw] / 1e6, "M ETB", why
            )
    changes, whole = (_by_size(f"role_changes.{part}", batteries).loc[2] for part in ("first", "whole"))
    why = "Ours turn only when full or empty. The paper's count hardly falls with size, so it may count something else"
    yield figure("Role changes a year of one of two batteries, 2 MW", 11_076, changes["simultaneous"], "", why)
    yield figure(
        "Role changes a year of a single battery, 2 MW",
        28_904,
        whole["single"],
        "",
        "Our errors change sign at random, so in half of the steps",
    )
    losses = int((profit["single"] < 0).sum())
    why = "Ours changes role less often, so it wears less"
    yield finding("Sizes at which a single battery makes a loss", "all", f"{losses} of 11", losses == 11, why)
    mw, strategy = profit.stack().idxmax()
    ours = f"{strategy}, {mw} MW, {profit.at[mw, strategy] / 1e6:.3g} M ETB"
    why = "Our two batteries change role far less often, so they wear less"
    yield finding(
        "The highest profit (OPB)", "simultaneous, 2 MW, 2.6 M ETB", ours, (mw, strategy) == (2, "simultaneous"), why
    )


def _figure() -> str:
    axes = panels(2, share_y=True)
    for axis, batteries, title in zip(
        axes, (1, 2), ("Two halves of the nominal size", "Two batteries of it"), strict=True
    ):
        for strategy, met in _by_size("met_share", batteries).items():
            axis.plot(met.index, 100 * met, color=_STRATEGIES[strategy], label=strategy)
        axis.plot(list(_PMGS), list(_PMGS.values()), "o", ms=4, color="black", label="published, simultaneous")
        axis.set(title=title, xlabel="Nominal size (MW)")
    axes[0].set_ylabel("Schedule met, PMGS (%)")
    axes[0].legend()
    return saved(axes, "sewnet", "How often the schedule is met, as in the paper's Fig. 8. The dots are its Table 5.")


def paper() -> Paper:
    halves, doubles = (_by_size("met_share", batteries) for batteries in (1, 2))
    lead = 100 * (doubles["simultaneous"] - doubles["single"])
    verdict = claim(
        (lead[[1, 2, 4]] > 0).all() and (halves["simultaneous"] < halves["single"]).all(),
        "Two batteries keep the schedule better than one, as published, but only if each has the whole nominal size, "
        f"as in the paper's Table 8. They then lead by {span(lead.min(), lead.max(), 'points')} with twice the "
        "storage. At equal storage, one battery is better at every size. How often the schedule is met rests on "
        "our assumed forecast error, and lies nearer the published figures with two halves. "
        "We do not reproduce the paper's wear, nor "
        "therefore its profits.",
    )
    rainflow = _by_size("profit", 2, "adama")
    mw, strategy = rainflow.stack().idxmax()
    return Paper(
        "Two batteries tracking a schedule",
        "Sewnet et al., *Mitigating Generation Schedule Deviation of Wind Farm Using Battery Energy Storage System* "
        "(2022), against the case `adama`.",
        verdict,
        """**Assumed:** a forecast error of 5%, a duration of 4 h, and a penalty as large as the tariff. **Derived:**
        the battery costs 2.85 million ETB per MW and life, which is what the paper's Table 2 less its Table 4 implies.
        Its list price of 130 USD/kWh would be nine times that, at an assumed 50 ETB to the dollar. Nothing is fitted.
        The verdicts judge two batteries of the nominal size.""",
        _figure(),
        side_by_side(list(_rows(1)), list(_rows(2))),
        ["Two halves", "Two batteries"],
        f"""The table counts each role change as a cycle, like the paper. By default islandkit counts rainflow cycles,
        for which a shallow one wears little. The most profitable is then {strategy} at {mw} MW, with
        {number(rainflow.at[mw, strategy], "ETB", short=True)} a year.""",
    )
