"""The workbook's sheets for a project: its cash flow, with its net present value and returns as formulas."""

from typing import Any

import pandas as pd

from islandkit import Label, Results, Sheet
from islandkit.money import discounted, rates_of_return
from islandkit.planning.finance.cash_flow import nominal

_HEADS = {
    "investment": "Investment", "grant": "Grant", "replacement": "Replacements", "revenue": "Income or saving",
    "operating_cost": "Operating cost", "depreciation": "Depreciation", "tax": "Tax",
    "salvage": "Salvage value", "cash_flow": "Cash flow", "loan": "Loan", "debt_service": "Debt service",
    "interest": "Interest", "set_aside": "Set aside for replacements",
    "equity_cash_flow": "Cash flow of the equity",
}  # fmt: skip
_SIGNS = dict.fromkeys(("revenue", "grant", "salvage"), "+")
_SIGNS |= dict.fromkeys(("investment", "replacement", "operating_cost", "tax"), "-")


def sheets(results: Results, name: str, own: dict[str, Any], options: dict[str, Any]) -> list[Sheet]:
    flows, money = results.tables[f"finance/{name}_cash_flow"], results.currency
    plain = name.translate(dict.fromkeys(map(ord, "{}!:"), " "))  # those mark a formula's references
    title, tax_rate = f"Finance, {plain}", options["tax_rate"]
    table = flows[[key for key in _HEADS if key in flows]].rename(columns=lambda key: Label(_HEADS[key], money))
    formulas = {"Cash flow": "".join(f"{sign}{{{_HEADS[key]}}}" for key, sign in _SIGNS.items() if key in flows)[1:]}
    rate = nominal(own["discount_rate"], options["inflation"])
    worth = f"SUMPRODUCT({{{title}!Cash flow:}}/(1+{{Discount rate, with inflation}}/100)^{{{title}!Year:}})"
    figures = {
        Label("Discount rate, with inflation", "%"): (100 * rate, ""),
        Label("Net present value", money): (own["npv"], worth),
    }
    returns = [("IRR", "irr", "Cash flow")]
    if "loan" in flows:
        table["Debt service cover (times)"] = flows["dscr"]
        tax = f"{{Tax}}-{tax_rate}*{{Interest}}"
        owed = f"MAX(0,{tax})-{{Set aside for replacements}}" if "set_aside" in flows else f"({tax})"
        available = f"{{Income or saving}}-{{Operating cost}}-{owed}"
        formulas["Debt service cover"] = f"({available})/{{Debt service}}"
        formulas["Cash flow of the equity"] = f"{{Cash flow}}+{{Loan}}-{{Debt service}}+{tax_rate}*{{Interest}}"
        figures[Label("Lowest debt service cover", "times")] = (
            own["lowest_dscr"],
            f"MIN({{{title}!Debt service cover:}})",
        )
        returns.append(("Return on equity", "equity_irr", "Cash flow of the equity"))
    for label, key, column in returns:
        if own[key] is not None:
            figures[Label(label, "%")] = (100 * own[key], f"100*IRR({{{title}!{column}:}},{own[key]:.2f})")
    values = pd.Series({label: value for label, (value, _) in figures.items()}, name="Value", dtype=float)
    live = {label.text: formula for label, (_, formula) in figures.items() if formula}
    return [
        Sheet(f"Returns, {plain}", values.to_frame().rename_axis("After tax and grant"), live),
        Sheet(title, table.rename_axis("Year"), formulas, ["Cash flow"]),
        *(_bid(results, name, plain, own, options) if "break_even_tariff" in own else ()),
    ]


def _bid(results: Results, name: str, plain: str, own: dict[str, Any], options: dict[str, Any]) -> list[Sheet]:
    """The owner's cash flow is linear in the tariff and in the grant, so two cells drive it."""
    parts, money, inputs, by_year = (
        results.tables[f"finance/{name}_bid"],
        results.currency,
        f"Bid, {plain}",
        f"Owner, {plain}",
    )
    tariff, grant = own["tariff_per_mwh"] / 1000, (options.get("connections") or {}).get("grant", 0)
    per_tariff, per_grant, rate = 1000 * parts["per_tariff"], parts.get("per_grant", 0.0), options["target_equity_irr"]
    table = pd.DataFrame(
        {
            Label("Without sales or grant", money): parts["flow"] - tariff * per_tariff - grant * per_grant,
            "Per 1 of tariff": per_tariff,
            "Per 1 of grant": per_grant,
            Label("Cash flow", money): parts["flow"],
        }
    )
    flow = f"{{Without sales or grant}}+{{{inputs}!Tariff per kWh}}*{{Per 1 of tariff}}"
    flow += f"+{{{inputs}!Grant per connection}}*{{Per 1 of grant}}"
    values = {
        Label("Tariff per kWh", money): tariff,
        Label("Grant per connection", money): grant,
        Label("Target return", "%"): 100 * rate,
        Label("Worth at that return", money): discounted(parts["flow"].to_numpy(), rate).sum(),
    }
    live = {
        "Worth at that return": f"SUMPRODUCT({{{by_year}!Cash flow:}}/(1+{{Target return}}/100)^{{{by_year}!Year:}})"
    }
    if len(rates := rates_of_return(parts["flow"].to_numpy())) == 1:
        values[Label("Return", "%")], live["Return"] = (
            100 * rates[0],
            f"100*IRR({{{by_year}!Cash flow:}},{rates[0]:.2f})",
        )
    return [
        Sheet(
            inputs, pd.Series(values, name="Value", dtype=float).to_frame().rename_axis("Change the first three"), live
        ),
        Sheet(by_year, table.rename_axis("Year"), {"Cash flow": flow}),
    ]
