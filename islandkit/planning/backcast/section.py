"""The report's section."""

from typing import Any

import numpy as np
import pandas as pd

from islandkit import Chart, Label, Results, Section, number
from islandkit.planning.backcast.comparison import running, starting


def section(results: Results) -> Section:
    summary, options = results.summary["backcast"], results.manifest["case"]["plugins"]["backcast"]
    fitted, answers, parts = summary.get("fitted", {}), [], list[Any]()
    if fitted:
        words = {name: name.replace("_", " ") for name in fitted}
        values = " and ".join(f"{words[name]} at {value:g}" for name, value in fitted.items())
        answers.append(f"The log is matched best with {values}.")
        if summary["undetermined"]:
            answers.append(
                f"The log cannot tell {' or '.join(words[name] for name in summary['undetermined'])}: other "
                "values match it as well."
            )
        if not summary["settled"]:
            answers.append("The fit stopped before it had converged.")
        parts.append(
            "The values were fitted on January, March and every other month after. chosen.yaml is the case with them."
        )
    for name in options["measured"]:
        own = summary[name]["even_months"] if fitted else summary[name]
        bias = (
            ""
            if own["bias"] is None
            else f", which is {number(abs(own['bias']), '%')} {'more' if own['bias'] > 0 else 'less'}"
        )
        answers.append(
            f"In the {'months that were not fitted' if fitted else 'logged hours'}, {name} gave "
            f"{number(own['measured_mwh'], 'MWh')}. The model gives {number(own['modelled_mwh'], 'MWh')}{bias}, and "
            f"errs by {number(own['rmse_mw'], 'MW')} in a step (root mean square)."
        )
        rows = {Label("Energy", "MWh"): "mwh", "Running hours": "running_h", "Starts": "starts"}
        table = {
            side.title(): {label: own[f"{side}_{key}"] for label, key in rows.items()}
            for side in ("measured", "modelled")
        }
        parts += [pd.DataFrame(table).rename_axis(name), *_charts(name, results.tables[f"backcast/{name}_mw"], results)]
    if fuel := summary.get("fuel"):
        logged, modelled = (number(fuel[key], "litres") for key in ("measured_l", "modelled_l"))
        answers.append(f"The gensets burnt {logged}, and the model burns {modelled} in the same time.")
        traces = [{"name": str(side).title(), "series": own} for side, own in results.tables["backcast/fuel_l"].items()]
        parts.append(Chart("Fuel", "Time", "Fuel (litres)", traces))
    if results.summary["schedule"]["wind_available_mwh"]:
        parts.append(
            "If the wind's series is logged output, it is after curtailment. The model then has less wind than there "
            "was, so it understates curtailment, and what a battery or a lower minimum load would gain."
        )
    return Section("Against the log", "\n".join(answers), parts=parts, priority=5)


def _charts(name: str, both_mw: pd.DataFrame, results: Results) -> list[Chart]:
    step_h, times, output = results.manifest["period"]["step_h"], pd.DatetimeIndex(both_mw.index), Label("Output", "MW")
    squares = ((both_mw["modelled"] - both_mw["measured"]) ** 2).fillna(0)
    week = round(168 / step_h)
    end = int(squares.rolling(week, min_periods=1).sum().argmax()) + 1
    sorted_mw = np.sort(both_mw.dropna().to_numpy(), axis=0)[::-1]
    duration = pd.DataFrame(sorted_mw, np.arange(len(sorted_mw)) * step_h, both_mw.columns)

    def chart(title: str, x_label: str, y_label: Label, table: pd.DataFrame, **kind: str) -> Chart:
        return Chart(
            f"{name}: {title}",
            x_label,
            y_label,
            [{"name": side.title(), "series": table[side], **kind} for side in table],
        )

    return [
        *(
            chart(f"{what} by {words.lower()}", words, label, table.groupby(groups).sum(), type="bar")
            for words, groups in (("Month", times.month), ("Hour of the day", times.hour))
            for what, label, table in (
                ("energy", Label("Energy", "MWh"), both_mw * step_h),
                ("running hours", Label("Running", "h"), running(both_mw) * step_h),
                ("starts", Label("Starts", ""), starting(both_mw)),
            )
        ),
        chart("duration curve", "Hours", output, duration.iloc[:: len(duration) // 1000 + 1]),
        chart("the worst week", "Time", output, both_mw.iloc[max(end - week, 0) : max(end, week)]),
    ]
