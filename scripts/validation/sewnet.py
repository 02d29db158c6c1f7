from collections.abc import Iterator

from rows import Row, figure, finding, span
from studies import study

from islandkit import number

TITLE = "Two batteries tracking a schedule"
INTRODUCTION = """\
Sewnet et al., *Mitigating Generation Schedule Deviation of Wind Farm Using Battery Energy Storage System* (2022),
against `adama`. The paper gives no series and no shape parameters, so the forecast error (5%), the duration (4 h),
the penalty and the exchange rate are assumed. Its 48-hour example has no counterpart here."""

_ERROR = "Set by the assumed forecast error"


def rows() -> Iterator[Row]:
    by_rainflow, by_roles = (
        study(name).sweep.set_index(["plugins.tracking.strategy", "StorageUnit.bess.p_nom"])
        for name in ("adama", "adama-role-changes")
    )
    met, benefit, profit = (by_roles[f"tracking.{name}"] for name in ("met_share", "benefit", "profit"))
    for size_mw, published in (
        (1, 0.6333),
        (2, 0.7088),
        (4, 0.8139),
        (6, 0.8824),
        (8, 0.9254),
        (10, 0.9529),
        (12, 0.9682),
    ):
        yield figure(f"PMGS, simultaneous, {size_mw} MW", published, met["simultaneous", size_mw], "%", _ERROR)
    shortfall, curtailed = (
        by_roles[f"tracking.{name}"].drop("none", level=0).unstack() for name in ("shortfall_mwh", "curtailed_mwh")
    )
    falls = all((table.diff(axis=1).iloc[:, 1:] < 0).all(axis=None) for table in (shortfall, curtailed))
    yield finding(
        "EIED and ECU fall with size", "in every strategy", "in every strategy" if falls else "not always", falls
    )
    for other, why in (
        ("asynchronous", ""),
        ("single", "One battery has its whole rating in both directions, and a half only half of it"),
    ):
        wins = int((met["simultaneous"] > met[other]).sum())
        yield finding(
            f"Simultaneous meets the schedule more often than {other}",
            "at most sizes",
            f"at {wins} of 12",
            wins > 6,
            why,
        )
    for strategy, low, high in (("simultaneous", 7.99, 32.96), ("asynchronous", 5.01, 26.66), ("single", 7.68, 32.65)):
        ours = benefit[strategy] / 1e6
        yield finding(
            f"OBB rises with size, {strategy}",
            f"{low} to {high} million ETB",
            span(ours[1], ours[12], "million ETB"),
            ours.is_monotonic_increasing,
        )
    changes = (
        by_roles.loc["single", "tracking.role_changes.whole"][2],
        by_roles.loc["simultaneous", "tracking.role_changes.first"][2],
    )
    yield finding(
        "A half changes role less often than one battery",
        "about 10,000 against 29,000",
        f"{number(changes[1])} against {number(changes[0])} at 2 MW",
        changes[1] < changes[0] / 2,
    )
    yield finding(
        "One battery makes a loss, by role changes",
        "at every size",
        f"at {(profit['single'] < 0).sum()} of 12",
        (profit["single"] < 0).all(),
    )
    best = profit.drop("none", level=0).idxmax()
    yield finding(
        "Best OPB, by role changes",
        "2.6 million ETB, simultaneous, 2 MW",
        f"{profit[best] / 1e6:.3g} million ETB, {best[0]}, {best[1]} MW",
        best == ("simultaneous", 2),
        "Our asynchronous halves turn a third as often, and the price of a cycle is assumed",
    )
    best = by_rainflow["tracking.profit"].idxmax()
    yield finding(
        "The most profitable strategy, if wear is counted by rainflow",
        "two halves, by role changes",
        f"{best[0]}, {best[1]} MW",
        best[0] != "single",
        "One battery's many changes are shallow, so they wear it little",
    )
