"""What an hour of each kind of thermal unit costs, by its output."""

from islandkit.figures import Label
from islandkit.results.parts import Chart
from islandkit.results.results import StudyResults

_MOST_KINDS = 10


def cost_curve_charts(results: StudyResults) -> list[Chart]:
    if (points := results.tables.get("thermal_units/cost_curves")) is None:
        return []
    kinds = list(points[points["output_mw"] > 0].groupby("unit", sort=False))[:_MOST_KINDS]
    money, charts = results.currency, []
    for title, label, divisor in (
        ("Cost curves of the thermal units", Label("Cost of an hour", money), lambda own: 1),
        ("Their average cost", Label("Cost", f"{money}/MWh"), lambda own: own["output_mw"]),
    ):
        traces = [{"x": own["output_mw"], "y": own["cost_per_h"] / divisor(own), "name": name} for name, own in kinds]
        charts.append(Chart(title, Label("Output", "MW"), label, traces, {"showlegend": True}))
    return charts
