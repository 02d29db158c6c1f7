"""The section on the sweep as a whole: its Pareto front."""

from islandkit.results.parts import Chart, Section
from islandkit.results.results import Results
from islandkit.results.words import label

_MOST_ROWS = 150
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#5d6470")


def sweep_section(results: Results) -> Section | None:
    sweep, pareto = results.sweep, results.manifest["case"].get("pareto")
    if sweep is None or not pareto or "pareto" not in sweep:
        return None
    x, y = pareto["maximise"] + pareto["minimise"]
    rows, traces = sweep.dropna(subset=[x, y]).sort_values(x).rename(results.describe), []
    for at, (name, part) in enumerate(rows.groupby(pareto["within"]) if pareto.get("within") else [("all", rows)]):
        colour = _COLOURS[at % len(_COLOURS)]
        for suffix, points, look in (
            ("", part, {"mode": "markers", "marker": {"color": colour, "symbol": "circle-open"}}),
            (" front", part[part["pareto"].astype(bool)], {"mode": "lines+markers", "line": {"color": colour}}),
        ):
            traces.append(
                {"x": points[x], "y": points[y], "text": list(points.index), "name": f"{name}{suffix}"} | look
            )
    heads = {column: label(column, results.currency) for column in (x, y)}
    front = rows.loc[rows["pareto"].astype(bool), [x, y]].head(_MOST_ROWS).rename(columns=heads)
    answer = (
        f"{int(sweep['pareto'].sum())} of the {len(sweep)} scenarios lie on the Pareto front: no other"
        f"{' of their kind' if pareto.get('within') else ''} is better in both aims."
    )
    parts = [Chart("Pareto front", heads[x], heads[y], traces), front.rename_axis("Scenario")]
    return Section("Trade-offs", answer, parts=parts, priority=-1)
