"""The report's section."""

from typing import Any

import pandas as pd

from islandkit import Chart, Label, Results, Section, number


def section(results: Results) -> Section | None:
    if (totals := results.summary.get("adequacy")) is None:
        return None

    def estimate(name: str, suffix: str, unit: str, of: dict[str, Any] = totals) -> str:
        value, error = of[f"{name}_{suffix}"], of.get(f"{name}_se_{suffix}")
        return number(value, unit, error=2 * error if error and error > 1e-6 * value else None)

    figures: dict[str, str] = {}
    parts: list[Any] = []
    answer = ""
    if "lole_h" in totals:
        figures = {
            f"Loss of load (LOLE) {results.period}": estimate("lole", "h", "h"),
            f"Lost energy (EENS) {results.period}": estimate("eens", "mwh", "MWh"),
        }
        answer = (
            f"Outages are expected to leave load unserved for {number(totals['lole_h'], 'h')} {results.period}, and "
            f"{number(totals['eens_mwh'], 'MWh')} in all."
        )
        if "samples" in totals:
            parts.append(
                f"From {totals['samples']:,} passes through the period. Each ± and error bar is two standard errors."
            )
        if by_bus := totals.get("by_bus"):
            rows = {
                bus: [estimate("lole", "h", "h", own), estimate("eens", "mwh", "MWh", own)]
                for bus, own in by_bus.items()
            }
            parts.append(pd.DataFrame.from_dict(rows, orient="index", columns=list(figures)).rename_axis("Bus"))
        for name, own in totals.get("cables", {}).items():
            figures |= (
                {f"Firm capacity of {name}, at {own['bus']}": estimate("efc", "mw", "MW", own)} if own["bus"] else {}
            )
        risk = results.tables["adequacy/risk_by_month_and_hour"].pivot(index="month", columns="hour", values="lole_h")
        shades = {
            "colorscale": [[0, "#f4f6f8"], [1, "#d5202a"]],
            "zmin": 0,
            "colorbar": {"title": {"text": "h"}, "thickness": 12},
        }
        heat = {"type": "heatmap", "z": risk, "x": risk.columns, "y": risk.index} | shades
        parts.append(
            Chart(
                "When load is lost",
                "Hour of the day (h)",
                "Month",
                [heat],
                {"yaxis": {"dtick": 1, "autorange": "reversed"}},
            )
        )
    if totals.get("storage_efc_mw") is not None:
        figures["Firm capacity (EFC)"] = estimate("storage_efc", "mw", "MW")
    if "load_levelling_credit_mw" in totals:
        figures["Load-levelling credit"] = number(totals["load_levelling_credit_mw"], "MW")
    if (
        results.sweep is not None
        and "adequacy.lole_h" in results.sweep
        and (lole_h := results.sweep["adequacy.lole_h"]).nunique() > 1
    ):
        answer = f"Load is lost for {number(lole_h.min())} to {number(lole_h.max(), 'h')} {results.period}, on average."
    for name, suffix, title, label in (
        ("lole", "h", "Loss of load expectation", "LOLE (h)"),
        ("eens", "mwh", "Expected energy not served", Label("EENS", "MWh")),
        ("storage_efc", "mw", "Equivalent firm capacity", Label("EFC", "MW")),
        ("load_levelling_credit", "mw", "Load-levelling credit", Label("Cut in the peak", "MW")),
    ):
        error = f"adequacy.{name}_se_{suffix}" if f"{name}_se_{suffix}" in totals else None
        parts += results.sweep_charts(f"adequacy.{name}_{suffix}", title, label, error=error)
    parts += results.sweep_charts(
        "adequacy.storage_efc_share", "Firm capacity over the stores' rating", Label("EFC", "%"), scale=100
    )
    heads = {"adequacy.lole_h": "Loss of load (h)"}
    columns = None if results.sweep is None else results.sweep.reindex(columns=heads).rename(columns=heads)
    return Section("Adequacy", answer, figures, parts, columns=columns)
