"""The report's section."""

from math import floor

from islandkit import Chart, Results, Section, number


def section(results: Results) -> Section:
    summary, survival = results.summary["resilience"], 100 * results.tables["resilience/survival"]
    share = f"{floor(1000 * summary['survival_share'] + 1e-6) / 10:g}%"  # never rounded up to all
    hours = f"{summary['hours']:g} h"
    answer = f"Without {' and '.join(summary['lost'])}, the critical load is served for {hours} in {share} of outages."
    if summary["shortest_h"] < summary["hours"]:
        answer += (
            f" The worst starts at {summary['worst_start']}, and is survived for {number(summary['shortest_h'], 'h')}."
        )
    by_month = survival.iloc[-1].drop("all")
    curve = {"name": "Survived", "x": survival.index.tolist(), "y": survival["all"].tolist(), "line": {"shape": "vh"}}
    bars = {"type": "bar", "name": "Survived", "x": by_month.index.tolist(), "y": by_month.tolist()}
    layout = {"yaxis": {"range": [0, 101]}}
    return Section(
        "Outages",
        answer,
        {f"Outages of {hours} survived": share, "Mean survival": number(summary["mean_h"], "h")},
        [
            Chart("Survival by duration", "Duration (h)", "Outages survived (%)", [curve], layout),
            Chart(f"Survival of {hours}, by the month of the start", "Month", "Outages survived (%)", [bars], layout),
        ],
        priority=1,
    )
