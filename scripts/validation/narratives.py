"""Energies 16, 3506 (2023)."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
import yaml
from figures import BLUE, GREY, RED, panels, saved
from real_series import IS_AT_HAND, as_source, greek_prices, greek_speeds_ms
from rows import Paper, Row, beside_real, claim, finding, span
from studies import ROOT, study

from islandkit import number

_SPREAD = "series.Bus.grid.price.synthetic.price.daily_spread"
_SPREAD_OF_2015 = 0.3
_SITES_MS = {"Kozani": 5.5, "Kalamata": 5.8, "Evia": 6.4, "Rhodes": 9.1, "Limnos": 11.2}  # five of Table 1's means
_HOURS = {  # of section 2.3: when to buy, and when to sell
    "daily 1 h": ([[3]], [[18]]),
    "daily 3 h": ([[2, 3, 4]], [[17, 18, 19]]),
    "twice daily 1 h": ([[3], [13]], [[7], [18]]),
    "twice daily 3 h": ([[2, 3, 4], [12, 13, 14]], [[6, 7, 8], [17, 18, 19]]),
}


def _bundled() -> dict[str, Any]:
    return dict(yaml.safe_load((ROOT / "cases/market-narratives.yaml").read_text(encoding="utf-8"))) | {
        "network": "wind-and-storage"
    }


def _spreads() -> dict[str, Any]:
    """Narrative B has no wind in it, so one site and one size will do."""
    sweep = {axis: _bundled()["sweep"][axis] for axis in ("year", "pattern")}
    return _bundled() | {"sweep": sweep | {_SPREAD: [0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.55]}}


def _real() -> dict[str, Any]:
    def site(name: str) -> dict[str, Any]:
        speeds_ms = greek_speeds_ms(name, "2025")
        curve = {"cut_in": 4, "rated": 12, "cut_out": 25}
        source = as_source(name, speeds_ms * _SITES_MS[name] / speeds_ms.mean())
        return {"series.Generator.wind.p_max_pu": source | {"power_curve": curve, "typical": True, "timezone": "UTC"}}

    def year(at: int) -> dict[str, Any]:
        return {"period": {"start": f"{at}-01-01", "end": f"{at}-12-31"}, "series.Bus.grid.price": greek_prices(at)}

    patterns = {
        name: {"plugins.market": {"buy_hours": buy, "sell_hours": sell, "timezone": "Europe/Berlin"}}
        | {"StorageUnit.bess.max_hours": len(buy[0])}
        for name, (buy, sell) in _HOURS.items()
    }
    axes = {"site": {name: site(name) for name in _SITES_MS}, "year": {at: year(at) for at in (2015, 2021)}}
    return _bundled() | {"series": {}, "sweep": _bundled()["sweep"] | axes | {"pattern": patterns}}


_CASES = {"market-spreads": _spreads, "market-real": _real}


def _sweep(name: str) -> pd.DataFrame:
    sweep = study(name, _CASES.get(name)).sweep.rename(
        columns=lambda c: c.removeprefix("market.").removeprefix("StorageUnit.bess.")
    )
    return sweep.assign(is_daily=sweep["pattern"].str.startswith("daily"))


def _gaining() -> pd.DataFrame:
    """The share of years and patterns in which B gains: by spread, for one cycle a day (True) and for two."""
    sweep = _sweep("market-spreads")
    return (sweep["B.storage.net_revenue"] > 0).groupby([sweep[_SPREAD], sweep["is_daily"]]).mean().unstack()


def _rows(name: str) -> Iterator[Row]:
    sweep = _sweep(name)
    for key, what, low, high, scale, unit in (
        ("net_revenue", "revenue", 100, 300, 1e-3, "k€/MW"),
        ("specific_revenue_per_mwh", "revenue per MWh", 40, 60, 1, "€/MWh"),
    ):
        quartiles = sweep[f"A.wind.{key}"].quantile([0.25, 0.5, 0.75]) * scale
        ours = f"{span(quartiles[0.25], quartiles[0.75], unit)} (quartiles)"
        yield finding(f"A, wind alone: usual {what}", f"{low} to {high} {unit}", ours, low <= quartiles[0.5] <= high)
    two, one = (sweep["B.storage.net_revenue"] > 0).groupby(sweep["is_daily"]).mean()
    what = "B, storage alone: cases that gain with"
    yield finding(f"{what} one cycle a day", "about half", number(one, "%"), 0.3 <= one <= 0.7)
    yield finding(f"{what} two cycles a day", "few", number(two, "%"), two < 0.5)
    margin = sweep.groupby("is_daily")["B.storage.specific_revenue_per_mwh"].mean()
    ours = f"{number(margin[False])} against {number(margin[True], '€/MWh')}"
    yield finding("B: two cycles earn less per MWh than one", "yes", ours, margin[False] < margin[True])
    by_size = sweep.groupby("e_nom")
    joint = by_size["C.joint.net_revenue"].mean() / 1e3
    what = "C, one owner of both: revenue from 5 to 25 h of storage"
    yield finding(what, "falls slightly", span(joint[5], joint[25], "k€"), 0.85 * joint[5] < joint[25] < joint[5])
    of_d, of_e = ((sweep[f"{each}.storage.net_revenue"] > 0).mean() for each in "DE")
    yield finding("D, two owners: cases in which the store gains", "almost none", number(of_d, "%"), of_d < 0.2)
    yield finding(
        "E, two owners and a lower fee: cases in which the store gains", "nearly all", number(of_e, "%"), of_e > 0.8
    )
    stored = 1 - by_size["D.wind.direct_energy_share"].mean()
    ours = span(stored[15], stored[25], "%")
    yield finding("Wind that goes through a store of 15 to 25 h", "80% to 100%", ours, stored[15] >= 0.8)
    risks = study(name).summary["sweep"]["market"]
    temporal, spatial = risks["temporal_risk_per_mwh"], risks["spatial_risk_per_mwh"]
    for actor, who, low, high in (
        ("C.joint", "C's owner", 65, 95),
        ("D.wind", "D's farm", 65, 75),
        ("D.storage", "D's store", 5, 20),
        ("E.wind", "E's farm", 25, 60),
        ("E.storage", "E's store", 25, 60),
    ):
        what, is_near = f"Range of revenue from year to year, for {who}", 0.8 * low <= temporal[actor] <= 1.2 * high
        yield finding(what, f"{low} to {high} €/MWh", number(temporal[actor], "€/MWh"), is_near)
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
        axis.axvline(100 * _SPREAD_OF_2015, color=GREY, ls=":")
        axis.set(title=f"{title} a day", xlabel="Daily price spread (% of the mean price)")
    axes[0].set_ylabel("Net revenue (€/MWh)")
    caption = (
        "What storage alone earns per MWh, as in the paper's Fig. 8b. Each box holds seven years and two slot lengths. "
        "The dotted line is the spread of the Greek market in 2015."
    )
    return saved(axes, "narratives", caption)


def _margins() -> str:
    sweep = _sweep("market-real")
    margin = sweep[sweep["is_daily"]].groupby(["year", "pattern"])["B.storage.specific_revenue_per_mwh"].mean()
    low, high = (" and ".join(f"{each:.1f}" for each in margin[year]) for year in margin.index.levels[0])
    return (
        f"On the measured prices, one cycle a day of 1 h and of 3 h earns {low} €/MWh in 2015, and {high} in 2021. The "
        "paper gives 20 to 30 for 2021."
    )


def paper() -> Paper:
    daily = _gaining()[True]
    losing, gaining = daily.index[daily == 0].max(), daily.index[daily == 1].min()
    verdict = claim(
        losing < _SPREAD_OF_2015 < gaining,
        "Who gains and who loses is as published. Storage alone (B) rests on the daily price spread: with one cycle a "
        f"day, it always loses at a spread of {losing:.0%} of the mean price, and always gains at {gaining:.0%}. The "
        "Greek market of 2015 lies between the two.",
    )
    return Paper(
        "Five market narratives",
        "*Energies* 16, 3506 (2023), against the case `market-narratives`.",
        verdict,
        """**Assumed:** each year's mean price, and a night trough and evening peak, so the trading hours are no test.
        The daily spread is that of the Greek market in 2021 for that year, and in 2015 for the others. The sites' mean
        wind speeds are the paper's. Nothing is fitted.""",
        _figure(),
        beside_real(_rows("market-narratives"), _rows("market-real") if IS_AT_HAND else []),
        """Greek day-ahead prices of 2015 and 2021, traded at the paper's hours in central European time. The wind is
        modelled at five Greek sites in 2025, and rescaled to five of the paper's mean speeds.""",
        [_margins()] if IS_AT_HAND else [],
    )
