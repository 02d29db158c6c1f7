"""Energies 16, 3506 (2023)."""

from collections.abc import Iterator

import pandas as pd
from figures import BLUE, GREY, RED, panels, saved
from rows import Paper, Row, claim, finding, span
from studies import study

from islandkit import number

_SPREAD = "series.Bus.grid.price.synthetic.price.daily_spread"
_ASSUMED_SPREAD = 0.45


def _sweep(name: str) -> pd.DataFrame:
    sweep = study(name).sweep.rename(columns=lambda c: c.removeprefix("market.").removeprefix("StorageUnit.bess."))
    return sweep.assign(is_daily=sweep["pattern"].str.startswith("daily"))


def _gaining() -> pd.DataFrame:
    """The share of years and patterns in which B gains: by spread, for one cycle a day (True) and for two."""
    sweep = _sweep("market-spreads")
    return (sweep["B.storage.net_revenue"] > 0).groupby([sweep[_SPREAD], sweep["is_daily"]]).mean().unstack()


def _rows() -> Iterator[Row]:
    sweep, gaining = _sweep("market-narratives"), _gaining()
    for key, what, low, high, scale, unit in (
        ("net_revenue", "revenue", 100, 300, 1e-3, "k€/MW"),
        ("specific_revenue_per_mwh", "revenue per MWh", 40, 60, 1, "€/MWh"),
    ):
        quartiles = sweep[f"A.wind.{key}"].quantile([0.25, 0.5, 0.75]) * scale
        ours = f"{span(quartiles[0.25], quartiles[0.75], unit)} (quartiles)"
        yield finding(f"A, wind alone: usual {what}", f"{low} to {high} {unit}", ours, low <= quartiles[0.5] <= high)
    one, two = gaining.loc[_ASSUMED_SPREAD, True], gaining.loc[_ASSUMED_SPREAD, False]
    why = "The assumed spread is above break-even: see the figure"
    what = "B, storage alone: cases that gain with"
    yield finding(f"{what} one cycle a day", "about half", number(one, "%"), 0.3 <= one <= 0.7, why)
    yield finding(f"{what} two cycles a day", "few", number(two, "%"), two < 0.5, why)
    margin = sweep.groupby("is_daily")["B.storage.specific_revenue_per_mwh"].mean()
    ours = f"{number(margin[False])} against {number(margin[True], '€/MWh')}"
    yield finding("B: two cycles earn less per MWh than one", "yes", ours, margin[False] < margin[True])
    by_size = sweep.groupby("e_nom")
    joint = by_size["C.joint.net_revenue"].mean() / 1e3
    what = "C, one owner of both: revenue from 5 to 25 h of storage"
    yield finding(what, "falls slightly", span(joint[5], joint[25], "k€"), 0.85 * joint[5] < joint[25] < joint[5])
    of_d, of_e = ((sweep[f"{name}.storage.net_revenue"] > 0).mean() for name in "DE")
    yield finding("D, two owners: cases in which the store gains", "almost none", number(of_d, "%"), of_d < 0.2)
    yield finding(
        "E, two owners and a lower fee: cases in which the store gains", "nearly all", number(of_e, "%"), of_e > 0.8
    )
    stored = 1 - by_size["D.wind.direct_energy_share"].mean()
    ours = span(stored[15], stored[25], "%")
    yield finding("Wind that goes through a store of 15 to 25 h", "80% to 100%", ours, stored[15] >= 0.8)
    risks = study("market-narratives").summary["sweep"]["market"]
    temporal, spatial = risks["temporal_risk_per_mwh"], risks["spatial_risk_per_mwh"]
    for actor, who, low, high in (
        ("C.joint", "C's owner", 65, 95),
        ("D.wind", "D's farm", 65, 75),
        ("D.storage", "D's store", 5, 20),
        ("E.wind", "E's farm", 25, 60),
        ("E.storage", "E's store", 25, 60),
    ):
        what, is_near = f"Range of revenue from year to year, for {who}", 0.8 * low <= temporal[actor] <= 1.2 * high
        why = "It depends on the assumed prices of 2021"
        yield finding(what, f"{low} to {high} €/MWh", number(temporal[actor], "€/MWh"), is_near, why)
    what = "Range of revenue from site to site, for C's owner"
    yield finding(
        what,
        "far less: about 5 €/MWh",
        number(spatial["C.joint"], "€/MWh"),
        spatial["C.joint"] < temporal["C.joint"] / 4,
    )


def _figure() -> str:
    axes, sweep = panels(2, share_y=True), _sweep("market-spreads")
    for axis, is_daily, title, colour in zip(
        axes, (True, False), ("One cycle", "Two cycles"), (BLUE, RED), strict=True
    ):
        margins = sweep[sweep["is_daily"] == is_daily].groupby(_SPREAD)["B.storage.specific_revenue_per_mwh"].agg(list)
        axis.boxplot(
            margins, positions=100 * margins.index, widths=3, manage_ticks=False, medianprops={"color": colour}
        )
        axis.axhline(0, color="black", lw=0.8)
        axis.axvline(100 * _ASSUMED_SPREAD, color=GREY, ls=":")
        axis.set(title=f"{title} a day", xlabel="Daily price spread (% of the mean price)")
    axes[0].set_ylabel("Net revenue (€/MWh)")
    caption = (
        "What storage alone earns per MWh, as in the paper's Fig. 8b. Each box holds seven years and two slot lengths. "
        "The dotted line is the spread that the case assumes."
    )
    return saved(axes, "narratives", caption)


def paper() -> Paper:
    daily = _gaining()[True]
    losing, gaining = daily.index[daily == 0].max(), daily.index[daily == 1].min()
    verdict = claim(
        losing < gaining <= _ASSUMED_SPREAD,
        "Who gains and who loses is as published, except for storage alone (B). That rests on the daily price spread: "
        f"with one cycle a day, B always loses at a spread of {losing:.0%} of the mean price, and always gains at "
        f"{gaining:.0%}. The paper's real prices fall on both sides of break-even, and ours lie above it.",
    )
    return Paper(
        "Five market narratives",
        "*Energies* 16, 3506 (2023), against the case `market-narratives`.",
        verdict,
        f"""**Assumed:** each year's mean price, a daily spread of {_ASSUMED_SPREAD:.0%} of it, and a night trough and
        evening peak, so the trading hours are no test. Only the sites' mean wind speeds are the paper's.
        Nothing is fitted.""",
        _figure(),
        list(_rows()),
    )
