"""The report's section."""

from typing import Any

import pandas as pd

from islandkit import Chart, Results, Section, number


def section(results: Results) -> Section | None:
    if (summary := results.summary.get("finance")) is None:
        return None
    money, projects = results.currency, {name: own for name, own in summary.items() if name != "system_cost"}
    heads = {
        "investment": f"Investment ({money})",
        "lcoe_per_mwh": f"LCOE ({money}/MWh)",
        "yearly_revenue": f"Revenue ({money}/year)",
        "npv": f"NPV ({money})",
        "payback_years": "Payback (years)",
    }
    table = pd.DataFrame({head: {name: own[key] for name, own in projects.items()} for key, head in heads.items()})
    table["IRR"] = [number(own["irr"], "%") for own in projects.values()]
    sells = [name for name, own in projects.items() if _has_a_return(own)]
    table.loc[~table.index.isin(sells), table.columns[2:]] = None  # only its LCOE says anything
    figures: dict[str, str] = {}
    answers: list[str] = []
    parts: list[Any] = [table.dropna(axis=1, how="all").rename_axis("Project")]
    for name, own in projects.items():
        if name in sells:
            figures |= {f"IRR of {name}": number(own["irr"], "%"), f"NPV of {name}": number(own["npv"], money)}
            answers.append(_verdict(results, name, own))
            flows = {"type": "bar", "series": results.tables[f"finance/{name}_cash_flow"]["cash_flow"]}
            parts += results.sweep_charts(f"finance.{name}.irr", f"IRR of {name}", "IRR (%)", scale=100)
            parts += results.sweep_charts(
                f"finance.{name}.without_capacity_value.irr", f"IRR of {name} on energy alone", "IRR (%)", scale=100
            )
            parts.append(Chart(f"Cash flow of {name}, after tax", "Year", f"Cash flow ({money})", [flows]))
        else:
            figures[f"LCOE of {name}"] = number(own["lcoe_per_mwh"], f"{money}/MWh")
            parts += results.sweep_charts(f"finance.{name}.lcoe_per_mwh", f"LCOE of {name}", f"LCOE ({money}/MWh)")
    if not sells:
        answers = [_cheapest(results, name, own) for name, own in projects.items()]
    if "system_cost" in summary:
        figures["Change in system cost"] = number(summary["system_cost"]["change"], f"{money}/year")
        for key, title in (
            ("change", "Change in system cost"),
            ("change_with_capacity_credit", "The same with capacity credit"),
        ):
            parts += results.sweep_charts(f"finance.system_cost.{key}", title, f"Million {money} per year", scale=1e-6)
    return Section("Finance", " ".join(answers), figures, parts)


def _has_a_return(own: dict[str, Any]) -> bool:
    """A project whose energy has no price is there for its LCOE, even if it has a capacity value."""
    unpriced = own["yearly_capacity_value"] if own["yearly_energy_mwh"] else 0
    return bool(own["tariff_per_mwh"] or own["yearly_revenue"] != unpriced)


def _verdict(results: Results, name: str, own: dict[str, Any]) -> str:
    money, sweep = results.currency, results.sweep
    if sweep is None:
        irr = f"its IRR is {number(own['irr'], '%')}" if own["irr"] is not None else own["irr_note"]
        return (
            f"The {name} project {'pays' if own['npv'] >= -1e-6 else 'does not pay'}: its NPV is "
            f"{number(own['npv'], money)}, and {irr}."
        )
    npv, irr = (sweep[f"finance.{name}.{key}"].astype(float).dropna() for key in ("npv", "irr"))
    paying = int((npv >= -1e-6).sum())
    text = f"The {name} project pays in {paying or 'none'} of {len(npv)} scenarios."
    if len(irr):
        text += f" The best IRR is {number(irr.max(), '%')}, for “{results.describe(irr.idxmax())}”."
    return text + (
        f" The highest NPV is {number(npv.max(), money)}, for “{results.describe(npv.idxmax())}”." if paying else ""
    )


def _cheapest(results: Results, name: str, own: dict[str, Any]) -> str:
    unit = f"{results.currency}/MWh"
    if results.sweep is None and own["lcoe_per_mwh"] is None:
        return f"The {name} project has no revenue and sells no energy, so it has no IRR and no LCOE."
    if results.sweep is None or (lcoe := results.sweep[f"finance.{name}.lcoe_per_mwh"].astype(float).dropna()).empty:
        return f"The energy of {name} costs {number(own['lcoe_per_mwh'], unit)}."
    return (
        f"The energy of {name} is cheapest in “{results.describe(lcoe.idxmin())}”, at "
        f"{number(lcoe.min(), unit)}, and costs up to "
        f"{number(lcoe.max(), unit)}."
    )
