"""The report's section."""

import pandas as pd

from islandkit import Chart, Label, Results, Section, number

_CAUSES = {"min_load": "minimum load", "dynamic": "dynamic limit", "cap": "export cap", "other": "other"}
_REASONS = {
    "min_load": "the diesels' minimum load",
    "dynamic": "the limit on how much wind may be lost at once",
    "cap": "the export cap",
    "other": "rules other than the set-point",
}
_MOST_BARS = 24
_SHADES = ("#cc79a7", "#d55e00", "#7a4f8a", "#9aa5b1")


def section(results: Results) -> Section | None:
    if (totals := results.summary.get("wind_limits")) is None:
        return None
    available_mw, setpoint_mw = (
        results.tables[f"wind_limits/{name}"].sum(axis=1) for name in ("available_mw", "setpoint_mw")
    )
    curtailed_mw = results.tables["wind_limits/curtailed_mw"]
    causes = [
        (cause, name, shade)
        for (cause, name), shade in zip(_CAUSES.items(), _SHADES, strict=True)
        if curtailed_mw[cause].any()
    ]
    traces = [
        {
            "series": available_mw - curtailed_mw.sum(axis=1),
            "name": "injected",
            "carrier": "wind",
            "stackgroup": "wind",
        },
        *(
            {"series": curtailed_mw[c], "name": f"curtailed: {name}", "fillcolor": shade, "stackgroup": "wind"}
            for c, name, shade in causes
        ),
        {"series": setpoint_mw, "name": "set-point", "carrier": "load"},
    ]
    table = pd.DataFrame({Label("Curtailed", "MWh"): totals["curtailed_mwh"], "Hours": totals["curtailed_h"]}).rename(
        _CAUSES
    )
    share, main = number(totals["curtailed_share"], "%"), max(_CAUSES, key=totals["curtailed_mwh"].get)
    answer = f"Of the available wind, {share} is above what the island can take, mostly because of {_REASONS[main]}."
    if results.sweep is not None and (shares := results.sweep["wind_limits.curtailed_share"]).nunique() > 1:
        answer = (
            f"From {number(shares.min(), '%')} to {number(shares.max(), '%')} of the available wind is above what "
            "the island can take."
        )
    return Section(
        "Wind set-points",
        answer if causes else "",
        {"Wind curtailed": share, f"Unused set-point {results.period}": number(totals["unused_setpoint_mwh"], "MWh")},
        [
            Chart("Available wind against the set-point", "Time", Label("Power", "MW"), traces),
            table.rename_axis("Cause"),
            *_causes_over_the_sweep(results),
            *results.sweep_charts(
                "wind_limits.curtailed_share",
                "Curtailment before any battery",
                "Share of available wind (%)",
                scale=100,
            ),
        ],
    )


def _causes_over_the_sweep(results: Results) -> list[Chart]:
    """Dratsas's Fig. 13a. Scenarios that share a schedule share a bar."""
    if results.sweep is None:
        return []
    by_cause = results.sweep.reindex(columns=[f"wind_limits.curtailed_mwh.{cause}" for cause in _CAUSES])
    by_cause = by_cause.dropna().astype(float).drop_duplicates().rename(results.describe)
    bars = [
        {"type": "bar", "series": by_cause[column], "name": name, "marker": {"color": shade}}
        for column, name, shade in zip(by_cause, _CAUSES.values(), _SHADES, strict=True)
        if by_cause[column].any()
    ]
    layout = {"barmode": "stack", "xaxis": {"type": "category"}, "height": 460, "showlegend": True}
    chart = Chart("Curtailment by cause, before any battery", "Scenario", Label("Curtailed", "MWh"), bars, layout)
    return [chart] if bars and 1 < len(by_cause) <= _MOST_BARS else []
