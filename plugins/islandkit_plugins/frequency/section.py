"""The report's section."""

from typing import Any

import pandas as pd

from islandkit import Chart, Results, Section, number

_MOST_LISTED = 20


def section(results: Results) -> Section | None:
    if (own := results.summary.get("frequency")) is None:
        return None
    plugins, money = results.manifest["case"]["plugins"], results.currency
    options, nadir = plugins["frequency"], f"{own['lowest_nadir_hz']:.2f} Hz"
    figures = {
        "Lowest frequency": "blackout" if own["blackout_h"] else nadir,
        "Fastest fall": number(own["highest_rocof_hz_per_s"], "Hz/s"),
        "Insecure hours": number(own["insecure_h"], "h"),
    }
    if "highest_hz" in own:
        figures["Highest frequency"] = "blackout" if own["highest_hz"] is None else f"{own['highest_hz']:.2f} Hz"
    if own["insecure_h"]:
        answer = f"In {number(own['insecure_h'], 'h')}, one loss would take the frequency beyond its limits"
        answer += (
            f", and in {number(own['blackout_h'], 'h')} black the island out."
            if own["blackout_h"]
            else f", down to {nadir}."
        )
    else:
        answer = f"After any one loss, the frequency stays at or above {nadir}."
    if (cost := own.get("security_cost")) is not None:
        hours = number(own["security_running_h"], "h")
        answer += f" Security costs {number(cost, money, short=True)}, and {hours} more of running."
    parts: list[Any] = []
    if own.get("justified_c_d") is not None:
        assumed = (plugins.get("wind_limits") or {}).get("c_d")
        parts.append(
            f"This fleet rides through a loss of wind of {own['justified_c_d']:.2f} times its running capacity at "
            f"worst, and {own['median_c_d']:.2f} times in the median. That is the wind limit which the simulation "
            "justifies" + ("." if assumed is None else f", beside the {assumed:g} that the case assumes.")
        )
    if (curves := results.tables["frequency/worst_events_hz"]).shape[1]:
        traces = [{"series": curve, "name": name} for name, curve in curves.items()]
        if options["nadir_hz"]:
            traces.append(
                {
                    "x": [0, 30],
                    "y": [options["nadir_hz"]] * 2,
                    "name": "limit",
                    "line": {"dash": "dot", "color": "#d5202a"},
                }
            )
        parts.append(
            Chart("The worst losses", "Seconds after the loss", "Frequency (Hz)", traces, {"showlegend": True})
        )
    parts.append(_map(results.tables["frequency/by_step"]["nadir_hz"], options))
    columns = ranking = None
    if (sweep := results.sweep) is not None and len(sweep) > 1:
        heads = {
            "frequency.insecure_h": "Insecure hours",
            "frequency.lowest_nadir_hz": "Lowest frequency (Hz)",
            "plugins.wind_limits.c_d": "Wind limit assumed (MW per MW)",
            "frequency.justified_c_d": "Wind limit justified (MW per MW)",
        }
        table = sweep[[key for key in heads if key in sweep]].rename(columns=heads).astype(float)
        columns, ranking = table.iloc[:, :2], _ranking(sweep)
        if table.shape[1] > 2 and len(sweep) <= _MOST_LISTED:
            parts.append(table.rename(results.describe).rename_axis("Scenario"))
        if ranking is not None and len(order := results.ranked(ranking)) > 1:
            answer = f"{_verdict(results, sweep, order.index)}\n{answer}"
    return Section("Frequency", answer, figures, parts, priority=1, columns=columns, ranking=ranking)


def _ranking(sweep: pd.DataFrame) -> pd.Series | None:
    if sweep["frequency.insecure_h"].nunique() < 2:
        return None
    keys = ["frequency.insecure_h", "schedule.objective"]
    return sweep[keys].astype(float).dropna().groupby(keys).ngroup().rename("insecure hours, then operating cost")


def _verdict(results: Results, sweep: pd.DataFrame, order: pd.Index) -> str:
    secure, best = int((sweep.loc[order, "frequency.insecure_h"] == 0).sum()), results.describe(order[0])
    text = f"The frequency holds at all times in {secure or 'none'} of the {len(order)} scenarios"
    if secure == 1:
        return f"{text}: “{best}”."
    return f"{text}. {'Of those, the cheapest to run is' if secure else 'The nearest is'} “{best}”."


def _map(nadir_hz: pd.Series, options: dict[str, Any]) -> Chart:
    grid = nadir_hz.groupby([nadir_hz.index.hour, nadir_hz.index.normalize()]).min().unstack()
    nominal_hz = options["nominal_hz"]
    limit_hz = options["nadir_hz"] or 0.98 * nominal_hz
    # The limit lies in the middle of the scale: blue above it, and red below.
    shades = {"colorscale": [[0, "#8c0d14"], [0.495, "#f4a582"], [0.5, "#d1e5f0"], [1, "#0072b2"]], "zmax": nominal_hz}
    cells = {"type": "heatmap", "z": grid.to_numpy(), "x": list(grid.columns.strftime("%Y-%m-%d")), "y": grid.index}
    cells |= shades | {"zmin": 2 * limit_hz - nominal_hz, "colorbar": {"title": {"text": "Hz"}, "thickness": 12}}
    return Chart("The lowest frequency after a loss, hour by hour", "Day", "Hour of the day", [cells])
