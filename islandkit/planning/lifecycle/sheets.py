"""The workbook's sheets: yearly cash flows, with the net present cost, the cost per MWh and the IRR as formulas."""

from typing import Any

import numpy as np
import pandas as pd

from islandkit import Label, Results, Sheet
from islandkit.planning.ledger import KIND_WORDS, Ledger

_PROJECT, _BASELINE, _SAVING, _TIMING = "Project cash flow", "Baseline cash flow", "Saving", "Timing"
_RATE = "(1+{Assumptions!Real discount rate}/100)"
_FIRST_DAY = 36526  # XIRR needs dates. It counts 365 days to a year from any first one


def sheets(results: Results, with_irr: bool) -> list[Sheet]:
    own, money = results.summary["lifecycle"], results.currency
    rate, paid = own["discount_rate"], {_PROJECT: results.tables["lifecycle/payments"]}
    operation = {_PROJECT: results.tables["lifecycle/operation"]}
    if "lifecycle/baseline_payments" in results.tables and any(results.tables["lifecycle/saving"]["total"]):
        paid[_BASELINE] = results.tables["lifecycle/baseline_payments"]
        operation[_BASELINE] = results.tables["lifecycle/baseline_operation"]
    flows = {title: Ledger.of_table(each).cash_flow(own["years"], rate) for title, each in paid.items()}
    found = [
        Sheet("Assumptions", pd.Series({"Real discount rate (%)": 100 * rate}).to_frame()),
        _key_figures(own, money, _BASELINE in paid, with_irr),
        *(_cash_flow(title, flows[title], operation[title], money) for title in paid),
    ]
    saved = results.tables["lifecycle/saving"]["total"] if _BASELINE in paid else None
    if saved is not None:
        found.append(_saving(flows[_PROJECT], flows[_BASELINE], saved, rate, money))
    return [*found, _timing(paid, flows, saved, rate, money)]


def _key_figures(own: dict[str, Any], money: str, has_baseline: bool, with_irr: bool) -> Sheet:
    rows: dict[Label, tuple[float | None, str]] = {}
    sides = [(_PROJECT, "", own), *([(_BASELINE, " of the baseline", own["baseline"])] if has_baseline else [])]
    for title, of, figures in sides:
        sold = f"SUMPRODUCT({{{title}!Energy sold:}}/{_RATE}^{{{title}!Year:}})"
        rows |= {
            Label(f"Investment{of}", money): (figures["investment"], f"SUM({{{title}!Investment:}})"),
            Label(f"Net present cost{of}", money): (figures["npc"], f"SUM({{{title}!Present value:}})"),
            Label(f"Cost per MWh{of}", f"{money}/MWh"): (figures["lcoe_per_mwh"], f"{{Net present cost{of}}}/{sold}"),
        }
    if has_baseline:
        rows[Label("Saving, in present value", money)] = (own["saving"], f"SUM({{{_SAVING}!Present value:}})")
    if has_baseline and with_irr and own["irr"] is not None:
        formula = f"100*XIRR({{{_TIMING}!Whole saving:}},{{{_TIMING}!Day:}},{own['irr']:.2f}+0.001)"
        rows[Label("IRR of the saving, real and before tax", "%")] = (100 * own["irr"], formula)
    table = pd.Series({label: value for label, (value, _) in rows.items()}, name="Value", dtype=float)
    formulas = {label.text: formula for label, (_, formula) in rows.items()}
    return Sheet("Key figures", table.to_frame().rename_axis("Computed from the cash flows"), formulas)


def _cash_flow(title: str, flows: pd.DataFrame, operation: pd.DataFrame, money: str) -> Sheet:
    """Costs are positive, in today's money. Replacements are discounted from their own day, and the rest by year."""
    words = KIND_WORDS | {"total": "Total cost", "present_value": "Present value"}
    table = flows.rename(columns=lambda name: Label(words[name], money))
    sold_mwh = operation["served_mwh"] + operation.get("exported_mwh", 0)
    table[Label("Energy sold", "MWh")] = sold_mwh.reindex(table.index, fill_value=0.0)
    table["Fuel (litres)"] = operation["fuel_l"]
    whose = title.partition(" ")[0]

    def of_the_year(column: str) -> str:
        return f"SUMIFS({{{_TIMING}!{whose}, {column}:}},{{{_TIMING}!In year:}},{{Year}})"

    formulas = {
        "Replacements": of_the_year("replacements"),
        "Total cost": "+".join(f"{{{name}}}" for name in KIND_WORDS.values()),
        "Present value": f"({{Total cost}}-{{Replacements}})/{_RATE}^{{Year}}+{of_the_year('their present value')}",
    }
    return Sheet(title, table.dropna(axis=1, how="all").rename_axis("Year"), formulas, list(KIND_WORDS.values()))


def _saving(project: pd.DataFrame, baseline: pd.DataFrame, saved: pd.Series, rate: float, money: str) -> Sheet:
    for_shedding = (baseline["total"] - project["total"] - saved).round(6)
    worth = baseline["present_value"] - project["present_value"] - for_shedding / (1 + rate) ** saved.index
    columns = {
        "Cost of the baseline": (baseline["total"], f"{{{_BASELINE}!Total cost}}"),
        "Cost of the project": (project["total"], f"{{{_PROJECT}!Total cost}}"),
        "Less, for the difference in shed load": (for_shedding, ""),
        "Saving": (saved, "{Cost of the baseline}-{Cost of the project}-{Less, for the difference in shed load}"),
        "Saving so far": (saved.cumsum(), 'SUMIFS({Saving:},{Year:},"<="&{Year})'),
        "Present value": (
            worth,
            f"{{{_BASELINE}!Present value}}-{{{_PROJECT}!Present value}}"
            f"-{{Less, for the difference in shed load}}/{_RATE}^{{Year}}",
        ),
    }
    return _sheet(_SAVING, "Year", columns, money, ["Saving so far"])


def _timing(
    paid: dict[str, pd.DataFrame], flows: dict[str, pd.DataFrame], saved: pd.Series | None, rate: float, money: str
) -> Sheet:
    """A row for each year's end, and for each moment between at which something wears out."""
    again = {
        title: each[each["kind"] == "replacement"].groupby("years")["amount"].sum() for title, each in paid.items()
    }
    times = pd.Index(np.unique(np.concatenate([flows[_PROJECT].index, *(each.index for each in again.values())])))
    columns: dict[str, tuple[pd.Series, str]] = {"In year": (pd.Series(np.ceil(times - 1e-9).astype(int), times), "")}
    for title in paid:
        whose, amounts = title.partition(" ")[0], again[title].reindex(times, fill_value=0.0)
        worth = f"{{{whose}, replacements}}/{_RATE}^{{Years from the start}}"
        columns[f"{whose}, replacements"] = (amounts, "")
        columns[f"{whose}, their present value"] = (amounts / (1 + rate) ** times, worth)
    if saved is not None:
        yearly = saved - flows[_BASELINE]["replacement"] + flows[_PROJECT]["replacement"]
        whole = columns["Baseline, replacements"][0] - columns["Project, replacements"][0]
        formula = "{Baseline, replacements}-{Project, replacements}" + "".join(
            f"{sign}SUMIFS({{{title}!{head}:}},{{{title}!Year:}},{{Years from the start}})"
            for sign, title, head in (
                ("+", _SAVING, "Saving"),
                ("-", _BASELINE, "Replacements"),
                ("+", _PROJECT, "Replacements"),
            )
        )
        columns["Whole saving"] = (whole + yearly.reindex(times, fill_value=0.0), formula)
        days = pd.Series(_FIRST_DAY + np.floor(365 * times + 0.5).astype(int), times)
        columns["Day"] = (days, f"{_FIRST_DAY}+ROUND(365*{{Years from the start}},0)")
    return _sheet(_TIMING, "Years from the start", columns, money, [])


def _sheet(title: str, index: str, columns: dict[str, tuple[pd.Series, str]], money: str, chart: list[str]) -> Sheet:
    """From each column's values and formula. All but whole numbers are money."""
    table = {Label(head, money * (values.dtype.kind == "f")): values for head, (values, _) in columns.items()}
    formulas = {head: formula for head, (_, formula) in columns.items() if formula}
    return Sheet(title, pd.DataFrame(table).rename_axis(index), formulas, chart)
