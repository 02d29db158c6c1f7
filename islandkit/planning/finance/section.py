"""The report's section."""

from math import isclose
from typing import Any

import pandas as pd

from islandkit import Chart, Label, Results, Section, number
from islandkit.planning.finance.cash_flow import first_year
from islandkit.planning.finance.sheets import sheets
from islandkit.planning.finance.verdicts import a_year, cheapest, system_verdict, verdict

_RATES = {
    "tax_rate": "tax",
    "om_share": "yearly O&M",
    "grant_share": "a grant of",
    "inflation": "cash flows and returns with inflation of",
}
_PER = {"per_kw": "/kW", "per_kwh": "/kWh", "amount": ""}


def section(results: Results) -> Section | None:
    if (summary := results.summary.get("finance")) is None:
        return None
    money, projects = results.currency, {name: own for name, own in summary.items() if name != "system_cost"}
    options = results.manifest["case"]["plugins"]["finance"]["projects"]
    heads = {
        "investment": Label("Investment", money),
        "lcoe_per_mwh": Label("LCOE", f"{money}/MWh"),
        "gain": Label("Income or saving, before O&M", f"{money}/year"),
        "npv": Label("NPV", money),
        "payback_years": "Payback after tax (years)",
    }
    rows = {name: own | {"gain": _yearly_gain(results, name, options[name])} for name, own in projects.items()}
    table = pd.DataFrame({head: {n: own[key] for n, own in rows.items()} for key, head in heads.items()}, dtype=float)
    table["IRR"] = [number(own["irr"], "%") for own in projects.values()]
    sells = [name for name, own in projects.items() if _has_a_return(own)]
    table.loc[~table.index.isin(sells), table.columns[2:]] = None  # only its LCOE says anything
    figures: dict[str, str] = {}
    answers: list[str] = []
    parts: list[Any] = [table.dropna(axis=1, how="all").rename_axis("Project")]
    for name, own in projects.items():
        if name in sells:
            if not isclose(own["investment"], results.summary.get("lifecycle", {}).get("investment", -1)):
                figures[f"Investment in {name}"] = number(own["investment"], money, short=True)
            figures[f"Net present value of {name}"] = number(own["npv"], money, short=True)
            if own["irr"] is not None:
                figures[f"Return (IRR) of {name}"] = number(own["irr"], "%")
            answers.insert(0, verdict(results, name, own) + _for_the_lender(own) + _income(results, own))
            answers = _bid(own, options[name], money) + answers
            if own.get("loan"):
                figures |= {
                    f"Return on equity of {name}": number(own["equity_irr"], "%"),
                    f"Lowest debt service cover of {name}": f"{own['lowest_dscr']:.2f}",
                }
                if own["llcr"] is not None:
                    figures[f"Loan life cover of {name}"] = f"{own['llcr']:.2f}"
                cover = [{"type": "bar", "series": results.tables[f"finance/{name}_cash_flow"]["dscr"].dropna()}]
                parts.append(Chart(f"Debt service cover of {name}", "Year", "Cover (times)", cover, {"height": 260}))
            flows = {"type": "bar", "series": results.tables[f"finance/{name}_cash_flow"]["cash_flow"]}
            parts += results.sweep_charts(
                f"finance.{name}.yearly_sales", f"Energy sales of {name}", Label("Sales", f"{money}/year")
            )
            parts += results.sweep_charts(f"finance.{name}.irr", f"IRR of {name}", "IRR (%)", scale=100)
            parts += results.sweep_charts(
                f"finance.{name}.without_capacity_value.irr", f"IRR of {name} on energy alone", "IRR (%)", scale=100
            )
            parts.append(Chart(f"Cash flow of {name}, after tax", "Year", Label("Cash flow", money), [flows]))
        elif own["lcoe_per_mwh"] is not None:
            figures[f"LCOE of {name}"] = number(own["lcoe_per_mwh"], f"{money}/MWh")
            parts += results.sweep_charts(
                f"finance.{name}.lcoe_per_mwh", f"LCOE of {name}", Label("LCOE", f"{money}/MWh")
            )
    if not sells:
        answers = [cheapest(results, name, own) for name, own in reversed(projects.items())]
    if "system_cost" in summary:
        figures[f"Change in system cost {a_year(results)}"] = number(
            summary["system_cost"]["change"], money, short=True
        )
        answers.insert(0, system_verdict(results, summary["system_cost"]["change"]))
        for key, title in (
            ("change", "Change in system cost"),
            ("change_with_capacity_credit", "The same with capacity credit"),
        ):
            parts += results.sweep_charts(f"finance.system_cost.{key}", title, Label("Change", f"{money}/year"))
    columns, ranking = (None, None) if results.sweep is None else _compared(results.sweep, list(projects), sells, money)
    return Section(
        "Finance",
        "\n".join(answers),
        figures,
        parts,
        priority=5 if any("break_even_tariff" in own for own in projects.values()) else 2,
        assumptions=_assumptions(options, summary, money),
        columns=columns,
        ranking=ranking,
        sheets=[sheet for name, own in projects.items() for sheet in sheets(results, name, own, options[name])],
    )


def _bid(own: dict[str, Any], options: dict[str, Any], money: str) -> list[str]:
    lines, per_mwh = [], f"{money}/MWh"
    if own.get("break_even_tariff") is not None:
        aim = number(options["target_equity_irr"], "%")
        lines.append(f"The owner earns {aim} at a tariff of {number(own['break_even_tariff'], per_mwh)}.")
    if (grant := own.get("break_even_grant_per_connection")) is not None:
        needs = f"a grant of {number(grant, money)} for each connection" if grant > 0 else "no grant"
        lines.append(f"At the tariff of {number(own['tariff_per_mwh'], per_mwh)}, that return needs {needs}.")
    if "unrecovered" in own:
        left = number(own["unrecovered"], money, short=True) if own["unrecovered"] else "nothing"
        years = options["grid_arrives_after_years"]
        lines.append(f"If the grid arrives after {years} years, {left} is still to be recovered, interest included.")
    return lines


def _income(results: Results, own: dict[str, Any]) -> str:
    """Where the money comes from, for a project that sells both energy and firm capacity."""
    if not (own.get("yearly_sales") and own["yearly_capacity_value"]):
        return ""
    sales, capacity = (
        number(own[key], results.currency, short=True) for key in ("yearly_sales", "yearly_capacity_value")
    )
    subject = "It earns" if results.sweep is None else f"“{results.describe(results.summary['sweep']['shown'])}” earns"
    return (
        f"\n{subject} {sales} {a_year(results)} from {number(own['yearly_energy_mwh'], 'MWh')} at "
        f"{number(own['tariff_per_mwh'], results.currency + '/MWh')}, and {capacity} for its firm capacity."
    )


def _for_the_lender(own: dict[str, Any]) -> str:
    if not own.get("loan"):
        return ""
    poor = f", and {own['p90_dscr']:.2f} times in a poor year (P90)" if own.get("p90_dscr") is not None else ""
    short = " That is too little to pay the lender." * (min(own["lowest_dscr"], own.get("p90_dscr") or 1) < 1)
    return f" Its income covers the loan's payments at least {own['lowest_dscr']:.2f} times{poor}.{short}"


def _yearly_gain(results: Results, name: str, options: dict[str, Any]) -> float:
    """Revenue less `other_cost`. A saving is given as the baseline's cost less the scenario's, and only the difference
    means anything."""
    flows = results.tables[f"finance/{name}_cash_flow"]
    year = first_year(flows)
    first = flows.iloc[year] / (1 + options["inflation"]) ** year
    if options["from_lifecycle"] and not options["tariff"]:
        return float(first["revenue"])
    return float(first["revenue"] - first["operating_cost"] + options["om_share"] * flows["investment"].iloc[year - 1])


def _compared(sweep: pd.DataFrame, names: list[str], sells: list[str], money: str) -> tuple[pd.DataFrame, pd.Series]:
    """By the system cost if there is one. Else by the last project that has a return, or by the last one's LCOE."""
    name = (sells or names)[-1]

    def own(key: str) -> pd.Series:
        return sweep[f"finance.{name}.{key}"].astype(float)

    columns = {Label("Investment", money): own("investment")}
    if sells:
        columns |= {Label("Net present value", money): own("npv"), Label("IRR", "%"): 100 * own("irr")}
        columns[Label("Payback", "years")] = own("payback_years").where(own("investment") > 0)
        ranking = (-own("npv")).rename(f"the net present value of {name}")
    else:
        columns[Label("LCOE", f"{money}/MWh")] = own("lcoe_per_mwh")
        ranking = own("lcoe_per_mwh").rename(f"the LCOE of {name}")
    if "finance.system_cost.change" in sweep:
        ranking = sweep["finance.system_cost.change"].astype(float).rename("system cost")
        columns[Label("Change in system cost", f"{money}/year")] = ranking
    return pd.DataFrame(columns), ranking


def _assumptions(projects: dict[str, Any], summary: dict[str, Any], money: str) -> dict[str, str]:
    found = {}
    for name, own in projects.items():
        terms = [f"{own['years']} years", f"discount rate {number(own['discount_rate'], '%')}"]
        if own["from_lifecycle"]:
            terms = ["All of the island's costs" if own["tariff"] else "What is bought and saved against the baseline"]
        terms += [f"{what} {number(own[key], '%')}" for key, what in _RATES.items() if own.get(key)]
        if debt := own["debt"]:
            terms.append(
                f"a loan of {number(debt['share'], '%')} at {number(debt['rate'], '%')} over {debt['years']} years"
                + f", of which {debt['grace_years']} are a grace period" * bool(debt["grace_years"])
            )
        if own["tariff"]:
            is_named = isinstance(own["tariff"], str)
            terms.append(
                f"tariff {'the LCOE of ' + own['tariff'] if is_named else number(own['tariff'], money + '/MWh')}"
            )
        if own.get("collected_share", 1) < 1:
            terms.append(f"{number(own['collected_share'], '%')} of sales collected")
        if each := own.get("connections"):
            cost, fee, grant = (number(each[key], money) for key in ("cost", "fee", "grant"))
            count = summary[name]["connections"]
            terms.append(f"{count:,} connections at {cost}, less a fee of {fee} and a grant of {grant}")
        if own["capacity_price_per_kw"]:
            terms.append(f"firm capacity worth {number(own['capacity_price_per_kw'], money + '/kW')} a year")
        found[f"Project {name}"] = ", ".join(terms)
        for key, price in own["investments"].items():
            each = [
                number(price[part], money + per, short=part == "amount") for part, per in _PER.items() if price[part]
            ]
            found[f"Price of {key.partition('.')[2] or key}"] = " and ".join(each) or "0"
    return found


def _has_a_return(own: dict[str, Any]) -> bool:
    """Whether NPV and IRR mean anything. A project that sells energy at no tariff is only there for its LCOE."""
    unpriced = own["yearly_capacity_value"] if own["yearly_energy_mwh"] else 0
    return bool(own["tariff_per_mwh"] or own["yearly_revenue"] != unpriced)
