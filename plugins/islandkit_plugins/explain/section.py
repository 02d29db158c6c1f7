"""The report's section."""

import numpy as np
import pandas as pd

from islandkit import Chart, Results, Section, number

_WORDS = {
    "load": "the load",
    "min_time": "minimum up and down times",
    "forced": "a set output, least energy or ramp of the unit itself",
    "cost": "cost, as stopping would cost more",
    "wind_limits": "the limit on wind",
    "frequency": "frequency security",
}
_COLOURS = ("#8a7563", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5d6470")
_MOST_UNITS, _MOST_STEPS = 60, 9000


def _in_words(reason: str) -> str:
    if reason.startswith("reserves."):
        return f"the {reason.removeprefix('reserves.')} reserve"
    return _WORDS.get(reason, f"the rule of {reason}")


def section(results: Results) -> Section | None:
    if "explain" not in results.summary:
        return None
    totals = results.tables["explain/by_reason"]
    if (totals := totals[totals["unit_hours"] > 0]).empty:
        return Section("Why the diesels run", "No thermal unit runs.", priority=-2)
    hours, fuel = totals["unit_hours"] / totals["unit_hours"].sum(), totals["fuel_mwh"] / totals["fuel_mwh"].sum()
    first, *others = hours.sort_values(ascending=False, kind="stable").index
    answer = (
        f"What keeps the diesels running most is {_in_words(first)}, with {number(hours[first], '%')} of their hours "
        "and "
        f"{number(fuel[first], '%')} of their fuel"
    )
    if others:
        answer += (
            f", and next {_in_words(others[0])}, with {number(hours[others[0]], '%')} and "
            f"{number(fuel[others[0]], '%')}"
        )
    table = {"Unit-hours": totals["unit_hours"], "Share of fuel (%)": 100 * fuel, "Litres": totals["fuel_l"]}
    listed = pd.DataFrame(table).dropna(axis=1, how="all").rename(_in_words).rename_axis("Reason")
    return Section(
        "Why the diesels run",
        f"{answer}.",
        parts=[listed, _chart(results.tables["explain/reason"], list(totals.index))],
        priority=-2,
    )


def _chart(reasons: pd.DataFrame, order: list[str]) -> Chart:
    reasons = reasons.iloc[:: -(-len(reasons) // _MOST_STEPS), :_MOST_UNITS]  # reasons cannot be averaged
    codes = sum(((reasons == reason) * at for at, reason in enumerate(order, 1)), 0 * (reasons == "")).astype(np.int8)
    colours = ["#f4f6f8", *(_COLOURS[at % len(_COLOURS)] for at in range(len(order)))]
    scale = [[(at + side) / len(colours), colour] for at, colour in enumerate(colours) for side in (0, 1)]
    cells = {
        "series": codes,
        "colorscale": scale,
        "zmin": -0.5,
        "zmax": len(order) + 0.5,
        "showscale": False,
        "ygap": 2,
    }
    legend = [
        {
            "x": [None],
            "y": [None],
            "mode": "markers",
            "marker": {"color": colour, "symbol": "square", "size": 12},
            "name": _in_words(reason),
        }
        for reason, colour in zip(order, colours[1:], strict=True)
    ]
    layout = {"yaxis": {"type": "category", "autorange": "reversed", "dtick": 1}, "height": 210 + 18 * codes.shape[1]}
    return Chart("Commitment, by reason", "Time", "Unit", [cells | {"hoverinfo": "x+y"}, *legend], layout)
