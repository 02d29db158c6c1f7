"""The report's section."""

import pandas as pd

from islandkit import Chart, Label, Results, Section, Sheet, number

_WORDS = {"energy_charge": "Energy", "demand_charge": "Demand", "fixed_charge": "Fixed", "export_credit": "Exports"}


def _charges(by_month: pd.DataFrame) -> pd.DataFrame:
    """With the credit for exports as a negative charge."""
    return (by_month[list(_WORDS)] * [1, 1, 1, -1] + 0.0).rename(columns=_WORDS).assign(Bill=by_month["bill"])


def section(results: Results) -> Section:
    summary, money = results.summary["tariff"], results.currency
    after, before = results.tables["tariff/by_month"], results.tables["tariff/by_month_without"]
    bill, without = (number(summary[name], money, short=True) for name in ("bill", "bill_without"))
    answer = f"The grid's bill is {bill} {results.period}"
    answer += "." if bill == without else f", against {without} for the load alone."
    if not summary["is_connected"]:
        answer = "The grid is not connected in the period that is shown, so that has no bill."
    elif summary["outage_h"]:
        answer += f" The grid is off for {number(summary['outage_h'], 'h')}, which neither bill covers."
    by_charge = pd.DataFrame(
        {Label(name, money): _charges(each).sum() for name, each in (("Load alone", before), ("As run", after))}
    )
    by_month = _charges(after).rename(columns=lambda name: Label(name, money)).rename_axis("Month")
    by_month[Label("Load alone", money)] = before["bill"]
    by_month[Label("Peak import", "MW")], by_month[Label("Peak load", "MW")] = after["peak_mw"], before["peak_mw"]
    months = after.index.astype(str).tolist()
    traces = [
        {"type": "bar", "name": name, "x": months, "y": values.tolist()}
        for name, values in _charges(after).drop(columns="Bill").items()
        if values.any()
    ]
    traces.append({"name": "Load alone", "mode": "lines+markers", "x": months, "y": before["bill"].tolist()})
    layout = {"barmode": "relative", "xaxis": {"type": "category"}}
    return Section(
        "The grid's bill",
        answer,
        {"Grid bill": bill, "Highest import": number(summary["peak_mw"], "MW")},
        [
            Chart("The bill by month", "Month", Label("Charge", money), traces, layout),
            by_charge.rename_axis("Charge"),
            by_month,
        ],
        priority=1,
        assumptions={"Tariff": summary["name"]} if summary["name"] else {},
        sheets=[Sheet("Grid bill", by_month, {"Bill": "{Energy}+{Demand}+{Fixed}+{Exports}"}, list(_WORDS.values()))],
    )
