from collections.abc import Iterator

from rows import Row, finding, span
from studies import study

from islandkit import number

TITLE = "Five market narratives"
INTRODUCTION = """\
*Energies* 16, 3506 (2023), against `market-narratives`. Only the sites' mean speeds are the paper's. Price levels
by year are assumed, and the synthetic daily shape was drawn with a night trough and an evening peak, so the slots
are no test."""

_SPREAD = "Set by the assumed daily spread of prices"


def rows() -> Iterator[Row]:
    results = study("market-narratives")
    sweep = results.sweep.rename(columns=lambda name: name.removeprefix("market.").removeprefix("StorageUnit.bess."))
    is_daily = sweep["pattern"].str.startswith("daily")
    for key, what, low, high, scale, unit in (
        ("net_revenue", "revenue", 100, 300, 1e-3, "k€/MW"),
        ("specific_revenue_per_mwh", "specific revenue", 40, 60, 1, "€/MWh"),
    ):
        quartiles = sweep[f"A.wind.{key}"].quantile([0.25, 0.5, 0.75]) * scale
        yield finding(
            f"A: usual {what}",
            f"{low} to {high} {unit}",
            f"{span(quartiles[0.25], quartiles[0.75], unit)} (quartiles)",
            low <= quartiles[0.5] <= high,
        )
    gains = sweep["B.storage.net_revenue"] > 0
    yield finding(
        "B: one cycle a day gains",
        "in about half of the cases",
        f"in {number(gains[is_daily].mean(), '%')}",
        0.3 <= gains[is_daily].mean() <= 0.7,
        _SPREAD,
    )
    yield finding(
        "B: two cycles a day gain",
        "seldom",
        f"in {number(gains[~is_daily].mean(), '%')}",
        gains[~is_daily].mean() < 0.5,
        _SPREAD,
    )
    spread = sweep.groupby(is_daily)["B.storage.specific_revenue_per_mwh"].mean()
    yield finding(
        "B: a second cycle earns less per MWh",
        "yes",
        f"{number(spread[False])} against {number(spread[True], '€/MWh')}",
        spread[False] < spread[True],
    )
    by_size = sweep.groupby("e_nom")
    joint = by_size["C.joint.net_revenue"].mean() / 1e3
    yield finding(
        "C: revenue falls slightly from 5 to 25 h",
        "yes",
        span(joint[5], joint[25], "k€"),
        0.85 * joint[5] < joint[25] < joint[5],
    )
    for name, holds, published in (
        ("D", lambda share: share < 0.2, "almost never"),
        ("E", lambda share: share > 0.8, "nearly always"),
    ):
        share = (sweep[f"{name}.storage.net_revenue"] > 0).mean()
        yield finding(
            f"{name}: the store gains",
            published,
            f"in {number(share, '%')}",
            holds(share),
            _SPREAD if name == "D" else "",
        )
    stored = 1 - by_size["D.wind.direct_energy_share"].mean()
    yield finding(
        "Wind that goes through a store of 15 to 25 h",
        "80% to 100%",
        span(stored[15], stored[25], "%"),
        stored[15] >= 0.8,
    )
    steps = stored.diff()
    yield finding(
        "Beyond about 10 h, more storage adds little",
        "yes",
        f"{number(steps[10], '%')} more stored from 5 to 10 h, {number(steps[20], '%')} from 15 to 20 h",
        steps[20] < steps[10] / 2,
    )
    risks = results.summary["sweep"]["market"]
    temporal, spatial = risks["temporal_risk_per_mwh"], risks["spatial_risk_per_mwh"]
    for actor, low, high in (
        ("C.joint", 65, 95),
        ("D.wind", 65, 75),
        ("D.storage", 5, 20),
        ("E.wind", 25, 60),
        ("E.storage", 25, 60),
    ):
        yield finding(
            f"Temporal risk, {actor.replace('.', ' ')}",
            f"{low} to {high} €/MWh",
            number(temporal[actor], "€/MWh"),
            0.8 * low <= temporal[actor] <= 1.2 * high,
            "Set by the assumed prices of 2021",
        )
    yield finding(
        "Spatial risk is far below the temporal",
        "about 5 €/MWh",
        f"{number(spatial['C.joint'], '€/MWh')} in C",
        spatial["C.joint"] < temporal["C.joint"] / 4,
    )
