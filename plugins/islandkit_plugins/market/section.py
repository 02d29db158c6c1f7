"""The report's section."""

from typing import Any

import pandas as pd

from islandkit import Chart, Label, Results, Section, number

_CARRIERS = {"wind": "wind", "storage": "storage", "joint": "station"}


def _actors(totals: dict[str, Any]) -> list[tuple[str, str]]:
    """In C one owner has both parts. In the narratives with a fee, their sum is C's again."""
    narratives = {
        name: own for name, own in totals.items() if isinstance(own, dict) and name != "price_exceeded_by_percent"
    }
    return [(name, actor) for name, own in narratives.items() for actor in own if (actor == "joint") == (name == "C")]


def section(results: Results) -> Section | None:
    if (totals := results.summary.get("market")) is None:
        return None
    money, sweep, actors = results.currency, results.sweep, _actors(totals)
    heads = {
        "net_revenue": Label("Net revenue", money),
        "specific_revenue_per_mwh": Label("Specific revenue", f"{money}/MWh"),
        "captured_share": Label("Share of the optimum"),
    }
    table = pd.DataFrame(
        {head: {f"{n} {a}": totals[n][a].get(key) for n, a in actors} for key, head in heads.items()}, dtype=float
    )
    alone, joint = totals["A"]["wind"]["net_revenue"], totals["C"]["joint"]["net_revenue"]
    answer = (
        f"Wind alone earns {number(alone, money, short=True)}, and with the store "
        f"{number(joint, money, short=True)}, before any capital cost."
    )
    buy, sell = (", ".join(str(hour) for slot in totals[key] for hour in slot) for key in ("buy_hours", "sell_hours"))
    slots = f"The store buys in the clock hours {buy} and sells in {sell}."
    parts: list[Any] = [
        "A is wind alone, and B storage alone, buying at spot. In C one owner has both. In D and E the store "
        "pays the farm for what it charges.",
        table.dropna(axis=1, how="all").rename_axis("Narrative"),
    ]
    if sweep is not None:
        gain = (sweep["market.C.joint.net_revenue"] - sweep["market.A.wind.net_revenue"]).dropna()
        answer = (
            f"Before any capital cost, the store raises the farm's revenue in {(gain > 0).sum() or 'none'} of "
            f"{len(gain):,} scenarios. At the median it {'adds' if gain.median() > 0 else 'takes off'} "
            f"{number(abs(gain.median()), money, short=True)}."
        )
        for key in ("net_revenue", "specific_revenue_per_mwh"):
            boxes = [
                {
                    "type": "box",
                    "y": sweep[f"market.{n}.{a}.{key}"].dropna(),
                    "name": f"{n} {a}",
                    "carrier": _CARRIERS[a],
                    "marker": {"size": 3},
                }
                for n, a in actors
            ]
            parts.append(
                Chart(
                    f"{heads[key].text} by narrative, over all scenarios",
                    "Narrative",
                    heads[key],
                    boxes,
                    {"showlegend": False},
                )
            )
    if "market/risk" in results.tables:
        risk = (
            results.tables["market/risk"]
            .pivot_table("mean_per_mwh", "actor", "risk")
            .reindex([f"{n}.{a}" for n, a in actors])
        )
        parts.append(
            "Risk is the range of specific revenue over the years at one site (temporal), or over the sites in "
            "one year (spatial)."
        )
        parts.append(
            risk.rename(
                columns=lambda name: Label(f"Mean {name} risk", f"{money}/MWh"),
                index=lambda name: name.replace(".", " "),
            ).rename_axis("Narrative")
        )
    curves = results.tables.get("market/price_duration")
    if curves is None:
        curves = _duration_curve(totals).to_frame("price")
    ranks = results.tables["market/rank_map"]
    shades = {"colorscale": [[0, "#f4f6f8"], [1, "#0072b2"]], "colorbar": {"title": {"text": "%"}, "thickness": 12}}
    heat = {
        "type": "heatmap",
        "z": 100 * ranks.to_numpy().T,
        "x": ranks.index,
        "y": [int(rank) for rank in ranks],
    } | shades
    parts += [
        Chart(
            "Price duration",
            "Share of the time (%)",
            Label("Price", f"{money}/MWh"),
            [{"series": curves[name], "name": name} for name in curves],
        ),
        Chart(
            "How often each hour has each price rank",
            "Hour of the day (h)",
            "Rank (1 is dearest)",
            [heat],
            {"yaxis": {"autorange": "reversed"}},
        ),
        slots,
    ]
    figures = {
        "Wind alone (A)": number(alone, money, short=True),
        "Storage alone (B)": number(totals["B"]["storage"]["net_revenue"], money, short=True),
        "Both together (C)": number(joint, money, short=True),
    }
    return Section("Market narratives", answer, figures, parts)


def _duration_curve(totals: dict[str, Any]) -> pd.Series:
    return pd.Series({int(percent): price for percent, price in totals["price_exceeded_by_percent"].items()})
