"""The section on the sweep as a whole: its Pareto fronts, and which of them is better."""

from math import inf
from typing import Any

import pandas as pd

from islandkit.figures import Label, number
from islandkit.results.parts import OPENING_PRIORITY, Chart, Section
from islandkit.results.results import StudyResults
from islandkit.results.words import in_words, key_in_words, label

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#5d6470")


def sweep_section(results: StudyResults) -> Section | None:
    sweep, pareto = results.sweep, results.manifest["case"].get("pareto")
    if sweep is None or not pareto or "pareto" not in sweep:
        return None
    x, y = pareto["maximise"] + pareto["minimise"]
    rows, traces = sweep.dropna(subset=[x, y]).sort_values(x), []
    kinds = dict(list(rows.groupby(pareto["within"]))) if pareto.get("within") else {"all": rows}
    kinds = {at if isinstance(at, str) else in_words([pareto["within"]], [at]): part for at, part in kinds.items()}
    fronts = {name: part[part["pareto"].astype(bool)] for name, part in kinds.items()}
    for at, (name, part) in enumerate(kinds.items()):
        colour = _COLOURS[at % len(_COLOURS)]
        for suffix, points, look in (
            ("", part, {"mode": "markers", "marker": {"color": colour, "symbol": "circle-open"}}),
            (" front", fronts[name], {"mode": "lines+markers", "line": {"color": colour}}),
        ):
            names = list(map(results.describe, points.index))
            traces.append({"x": points[x], "y": points[y], "text": names, "name": f"{name}{suffix}"} | look)
    heads = {column: label(column, results.currency) for column in (x, y)}
    front = rows.loc[rows["pareto"].astype(bool), [x, y]].rename(results.describe).rename(columns=heads)
    count = (
        f"{int(sweep['pareto'].sum())} of the {len(sweep)} scenarios lie on the Pareto front: no other"
        f"{' of their kind' if pareto.get('within') else ''} is better in both aims."
    )
    parts: list[Any] = [count, Chart("Pareto front", heads[x], heads[y], traces), front.rename_axis("Scenario")]
    parts += _sizes_on_the_fronts(results, fronts, x, y)
    signs = [1 if column in pareto["maximise"] else -1 for column in (x, y)]
    if len(fronts) > 1 and results.circumstances.nunique() == 1:
        return Section("Trade-offs", _better_kind(results, fronts, x, y, signs), parts=parts, priority=OPENING_PRIORITY)
    return Section("Trade-offs", parts.pop(0), parts=parts, priority=-1)


def _figure(results: StudyResults, column: str, value: float) -> str:
    return number(value, key_in_words(column, results.currency)[1])


def _better_kind(results: StudyResults, fronts: dict[Any, pd.DataFrame], x: str, y: str, signs: list[int]) -> str:
    """Compares the fronts at the levels of the first aim that they share. A sign of 1 means maximise."""
    aims = [signs[0] * front[x] for front in fronts.values()]
    top = min(aim.max() for aim in aims)
    levels = sorted({top, *(at for aim in aims for at in aim if max(each.min() for each in aims) <= at <= top)})
    best = pd.DataFrame(
        {
            name: [(signs[1] * own.loc[signs[0] * own[x] >= level, y]).idxmax() for level in levels]
            for name, own in fronts.items()
        }
    )
    values = best.apply(lambda scenarios: scenarios.map(fronts[scenarios.name][y])).astype(float)
    middle = (len(levels) - 1) // 2
    first, second = values.loc[middle].sort_values(ascending=signs[1] < 0).index[:2]
    leads = signs[1] * (values[first] - values[second]) / values[second].abs()
    aim, measure = (key_in_words(column, results.currency)[0] for column in (x, y))
    span = " to ".join(dict.fromkeys(number(lead, "%") for lead in (leads.min(), leads.max())))
    verdict = f"“{first}” is better than “{second}”: its {measure} is {span} {'higher' if signs[1] > 0 else 'lower'}"
    if not leads.between(1e-9, inf, "left").all():
        verdict = f"neither “{first}” nor “{second}” is always ahead in {measure}"
    level = _figure(results, x, signs[0] * levels[middle]) + (" or more" if signs[0] > 0 else " or less")
    one, other = (
        f"{_figure(results, y, values.at[middle, name])} with “{results.describe(best.at[middle, name])}”"
        for name in (first, second)
    )
    return f"For the same {aim}, {verdict}.\nAt {level}, it is {one}, against {other}."


def _sizes_on_the_fronts(results: StudyResults, fronts: dict[Any, pd.DataFrame], x: str, y: str) -> list[Chart]:
    if (sizes := results.store_sizes).empty:
        return []
    traces, largest = [], max(front[y].abs().max() for front in fronts.values()) or 1
    for at, (name, front) in enumerate(fronts.items()):
        own = front.join(sizes, how="inner")
        marker = {"color": _COLOURS[at % len(_COLOURS)], "size": (6 + 20 * own[y].abs() / largest).tolist()}
        text = [f"{_figure(results, x, a)}, {_figure(results, y, b)}" for a, b in zip(own[x], own[y], strict=True)]
        traces.append(
            {"x": own["energy_mwh"], "y": own["power_mw"], "text": text, "name": str(name), "mode": "markers"}
            | {"marker": marker}
        )
    title = f"Storage on the Pareto front. A larger dot has a higher {key_in_words(y, results.currency)[0]}"
    return [Chart(title, Label("Storage capacity", "MWh"), Label("Storage power", "MW"), traces)]
