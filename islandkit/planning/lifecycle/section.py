"""The report's section."""

from typing import Any

import pandas as pd

from islandkit import Chart, Label, Results, Section, key_in_words, number, report_unit
from islandkit.money import KINDS
from islandkit.planning.ledger import KIND_WORDS, Ledger
from islandkit.planning.lifecycle.saving import break_evens
from islandkit.planning.lifecycle.sheets import sheets

_MOST_NAMED = 4
_PRICES = [
    "overnight_cost",
    "overnight_cost_per_mwh",
    "fom_cost",
    "fom_cost_per_mwh",
    "lifetime",
    "existing",
    "fixed_cost",
]


def _large(value: float | None, unit: str) -> str:
    return number(value, unit, short=True)


def _per_mwh(money: str) -> Label:
    return Label(f"Cost per {report_unit('MWh')[0]}", f"{money}/MWh")


def _named(asset: str) -> str:
    return key_in_words(f"Generator.{asset}.")[0]


def section(results: Results) -> Section | None:
    if (own := results.summary.get("lifecycle")) is None:
        return None
    money, paid = results.currency, results.tables["lifecycle/payments"]
    figures = {
        f"{_per_mwh(money).text}, all in": number(own["lcoe_per_mwh"], f"{money}/MWh"),
        "Net present cost": _large(own["npc"], money),
        "Investment": _large(own["investment"], money),
    }
    # A page has one return. That of a project under `finance` knows tax and grants, so it takes this one's place.
    projects = results.manifest["case"]["plugins"].get("finance", {}).get("projects", {})
    financed = [each for name, each in projects.items() if results.summary["finance"][name]["irr"] is not None]
    if own.get("payback_years") is not None:
        figures["Payback"] = f"{own['payback_years']:.1f} years"
    if own.get("irr") is not None and not financed:
        figures["Return (IRR)"] = number(own["irr"], "%")
    parts: list[Any] = [
        f"Over {own['years']} years, in today's money, at a real discount rate of {number(own['discount_rate'], '%')} "
        f"and without tax. {_shortfalls(own)}"
    ]
    if "baseline" in own and results.summary["sweep"]["shown"] != results.manifest["case"]["baseline"]:
        parts.append(_beside_the_baseline(results, own))
    by_asset = paid.pivot_table("present_value", "asset", "kind", "sum", fill_value=0)
    by_asset = by_asset.reindex(columns=[kind for kind in KINDS if kind in by_asset])
    flows, layout = results.tables["lifecycle/cash_flow"], {"barmode": "relative"}
    if len(paid):
        of_assets = [{"series": by_asset[kind], "name": KIND_WORDS[kind], "type": "bar"} for kind in by_asset]
        of_years = [{"series": flows[kind], "name": KIND_WORDS[kind], "type": "bar"} for kind in by_asset]
        parts += [
            Chart("Net present cost by asset", "Asset", Label("Net present cost", money), of_assets, layout),
            Chart("Payments by year", "Year", Label("Payment", money), of_years, layout),
        ]
    parts += _over_the_years(results, own)
    if results.sweep is not None and len(results.sweep) > 2:
        parts += results.sweep_charts("lifecycle.lcoe_per_mwh", f"{_per_mwh(money).text}, all in", _per_mwh(money))
    columns, ranking = (None, None) if results.sweep is None else _compared(results.sweep, own["years"], money)
    # A search has its own aim and limits, and says itself what to buy.
    choice = "" if ranking is None or "sizing" in results.summary else _choice(results, results.ranked(ranking), own)
    lines = [choice, _cost_answer(results, own, ranking), _fuel_answer(own)]
    answer = "\n".join(filter(None, [*lines, _investment_answer(results, own), _how_sure(results, own)]))
    return Section(
        "Lifetime cost",
        answer,
        figures,
        parts,
        priority=3,
        assumptions=_assumptions(results),
        columns=columns,
        ranking=ranking,
        scheduled_year=_first_year(results, own) if _changes(own) else "",
        sheets=sheets(results, with_irr=not any(each["from_lifecycle"] for each in financed)),
    )


def _shortfalls(own: dict[str, Any]) -> str:
    shed_mwh, short_mwh = own["unserved_mwh"], own["reserve_shortfall_mwh"]
    text = f"In that time {number(shed_mwh, 'MWh') + ' of' if shed_mwh > 1e-6 else 'no'} load is shed"
    text += f", and reserve falls short by {number(short_mwh, 'MWh')}" * bool(short_mwh > 1e-6)
    return text + (". The cost holds no price for such a lack." if max(shed_mwh, short_mwh) > 1e-6 else ".")


def _investment_answer(results: Results, own: dict[str, Any]) -> str:
    """What the investment is made of. A search names what it buys, so one asset needs no more words there."""
    paid = results.tables["lifecycle/payments"].query("kind == 'capital' and amount > 0")
    names = paid["asset"].astype(str).str.replace(r"#\d+$", "", regex=True)
    amounts = paid["amount"].groupby(names).sum().sort_values(ascending=False, kind="stable")
    if len(amounts) < 1 + ("sizing" in results.summary):
        return ""
    if len(amounts) > _MOST_NAMED + 1:
        rest = {f"{len(amounts) - _MOST_NAMED} more": amounts.iloc[_MOST_NAMED:].sum()}
        amounts = pd.concat([amounts.head(_MOST_NAMED), pd.Series(rest)])
    *others, last = (f"{_large(amount, '')} for {_named(name)}" for name, amount in amounts.items())
    total = _large(own["investment"], results.currency)
    if not others:
        return f"The investment is {total}, for {_named(amounts.index[0])}."
    return f"The investment of {total} is {', '.join(others)} and {last}."


def _changes(own: dict[str, Any]) -> bool:
    """Whether the years differ."""
    return len({round(cost or 0, 2) for cost in own["by_year"]["schedule.cost"]}) > 1


def _first_year(results: Results, own: dict[str, Any]) -> str:
    return f"in {own['start_year']}" if results.manifest["case"]["plugins"]["lifecycle"]["start_year"] else "in year 1"


def _over_the_years(results: Results, own: dict[str, Any]) -> list[Any]:
    if not _changes(own):
        return []
    table = results.tables["lifecycle/operation"]
    if results.manifest["case"]["plugins"]["lifecycle"]["start_year"]:
        table = table.set_axis(table.index + own["start_year"] - 1)
    heads = {
        "fuel_l": Label("Fuel", "litres"),
        "renewable_share": Label("Renewable share", "%"),
        "unserved_mwh": Label("Not served", "MWh"),
    }
    table = (
        (table[list(heads)] * [1, 100, 1]).round(6).rename(columns=heads).dropna(axis=1, how="all").rename_axis("Year")
    )
    charts = [
        Chart(f"{head.text} by year", "Year", head, [{"series": table[head], "type": "bar"}], {"height": 260})
        for head in table
        if table[head].any()
    ]
    return [*charts, table.set_axis(table.index.astype(str))]


def _compared(sweep: pd.DataFrame, years: int, money: str) -> tuple[pd.DataFrame, pd.Series]:
    heads = {
        "investment": Label("Investment", money),
        "npc": Label("Net present cost", money),
        "lcoe_per_mwh": _per_mwh(money),
        "payback_years": Label("Payback", "years"),
        "yearly_fuel_l": Label("Fuel", "litres a year"),
    }
    own = sweep.rename(columns=lambda name: name.removeprefix("lifecycle."))
    scores = own.get("npc_with_unserved", own["npc"]).astype(float)
    name = f"net present cost over {years} years" + ", with shed load priced" * bool((scores > own["npc"] + 1).any())
    return own.reindex(columns=list(heads)).astype(float).round({"payback_years": 1}).rename(
        columns=heads
    ), scores.rename(name)


def _choice(results: Results, order: pd.Series, own: dict[str, Any]) -> str:
    if len(order) < 2:
        return ""
    best, second = (results.describe(name) for name in order.index[:2])
    count, more = results.summary["sweep"]["scenarios"], order.iloc[1] - order.iloc[0]
    among = f"the {count} scenarios" if count == len(order) else f"the {len(order)} comparable scenarios (of {count})"
    assert results.sweep is not None
    sheds = results.sweep.loc[order.index[:2], "lifecycle.unserved_mwh"].to_numpy() > 1e-6
    gap = f"costs {_large(more, results.currency)} more" if more > 1e-6 else "costs the same"
    if sheds.any():  # the lead would hold the penalty for shed load, which nobody pays
        gap = "cannot serve all the load" + " either" * bool(sheds[0]) if sheds[1] else "serves all the load, for more"
    priced = ", with shed load priced" * bool(sheds.any())
    return f"Of {among}, “{best}” costs least over {own['years']} years{priced}. The next, “{second}”, {gap}."


def _assumptions(results: Results) -> dict[str, str]:
    options, money = results.manifest["case"]["plugins"]["lifecycle"], results.currency
    found = {"Project": f"{options['years']} years, at a real discount rate of {number(options['discount_rate'], '%')}"}
    for key, what in (("load_growth", "load"), ("cost_growth", "running costs")):
        found["Project"] += f"; growth of {what} {number(options[key], '%')} a year" * bool(options[key])
    for component, rating in (
        ("generators", "kW"),
        ("storage_units", "kW"),
        ("stores", "kWh"),
        ("links", "kW"),
        ("lines", "kW"),
    ):
        if (assets := results.tables.get(f"inputs/{component}")) is None:
            continue
        prices = assets.reindex(columns=_PRICES).astype(float).fillna(0)
        for name, (price, per_mwh, fixed_om, fixed_om_per_mwh, years, is_owned, fixed) in prices.iterrows():
            text = " and ".join(
                filter(None, [fixed and _large(fixed, money), _per_size(price, per_mwh, rating, money)])
            )
            if text and not is_owned:
                if yearly := _per_size(fixed_om, fixed_om_per_mwh, rating, money):
                    text += f", with fixed O&M of {yearly} a year"
                found[f"Price of {_named(name)}"] = text + f", lasting up to {years:g} years" * bool(0 < years < 1000)
    return found


def _per_size(per_rating: float, per_mwh: float, rating: str, money: str) -> str:
    each = [(per_rating, rating), (per_mwh, "kWh")]
    return " and ".join(number(price / 1000, f"{money}/{per}") for price, per in each if price)


def _cost_answer(results: Results, own: dict[str, Any], ranking: pd.Series | None) -> str:
    money, before, baseline = results.currency, own.get("baseline"), results.manifest["case"].get("baseline")
    text, shown = f"Power costs {number(own['lcoe_per_mwh'], f'{money}/MWh')} over {own['years']} years, all in", None
    if ranking is not None:
        shown = results.summary["sweep"]["shown"]
        is_named_above = results.ranked(ranking).index[0] == shown and results.circumstances.nunique() == 1
        if len(ranking) > 1 and not is_named_above and "sizing" not in results.summary:
            text = f"In “{results.describe(shown)}”, p{text[1:]}"
    if own["lcoe_per_mwh"] is None:
        return f"No power is served. The net present cost is {_large(own['npc'], money)}."
    before = None if shown == baseline or (before and before["lcoe_per_mwh"] is None) else before
    if not before:
        return f"{text}. The net present cost is {_large(own['npc'], money)}."
    text += f", against {number(before['lcoe_per_mwh'], f'{money}/MWh')} for “{results.describe(baseline)}”"
    if results.circumstances[shown] == results.circumstances[baseline]:
        text += "."
    elif "has_one_baseline" not in results.manifest:
        text += " at the same prices, load and weather."
    else:
        return f"{text}. That baseline has other prices or series, so the two are not like for like."
    if (more_mwh := own["unserved_mwh"] - before["unserved_mwh"]) > 1e-6:
        text += (
            f" It sheds {number(more_mwh, 'MWh')} more load in those years, which the comparison counts at its penalty."
        )
    elif more_mwh < -1e-6:
        text += f" That baseline cannot serve {number(before['unserved_mwh'], 'MWh')} of the load in those years"
        if own["unserved_mwh"] > 1e-6:
            text += f", against {number(own['unserved_mwh'], 'MWh')} here. The difference counts at its running cost."
        else:
            text += ", which count at its running cost."
    if own["saving"] <= 0:
        return f"{text} That is {_large(-own['saving'], money)} more, in present value." if own["saving"] else text
    back = "" if own["payback_years"] is None else f", and pays back in {own['payback_years']:.1f} years"
    return f"{text} That saves {_large(own['saving'], money)} in present value{back}."


def _fuel_answer(own: dict[str, Any]) -> str:
    on_average = f", on average over the {own['years']} years" * _changes(own)
    if not (saved_l := own.get("yearly_fuel_saved_l")):
        if own["yearly_fuel_l"] is None:
            return "Litres are not known: give the diesels a fuel table, or an efficiency."
        if not own["yearly_fuel_l"]:
            return ""
        return f"It burns {_large(own['yearly_fuel_l'], 'litres')} of fuel a year{on_average}."
    verb = "saves" if saved_l >= 0 else "burns a further"
    text = f"It {verb} {_large(abs(saved_l), 'litres')} of fuel a year{on_average}"
    if before_l := own["baseline"]["yearly_fuel_l"]:
        text += f" ({number(abs(saved_l) / before_l, '%')})"
    return text + (
        f", and {_large(abs(co2_t), 't')} of CO₂."
        if (co2_t := own["yearly_co2_saved_t"]) and co2_t * saved_l > 0
        else "."
    )


def _how_sure(results: Results, own: dict[str, Any]) -> str:
    """What the cash flows alone can tell. `risk` runs the island again, and then says it better."""
    if "risk" in results.summary or not own.get("saving") or "lifecycle/baseline_payments" not in results.tables:
        return ""
    ledger, other = (Ledger.of_table(results.tables[f"lifecycle/{of}payments"]) for of in ("", "baseline_"))
    moves = break_evens(own["saving"], ledger, other, own["discount_rate"])
    ways = [
        f"{what} are {abs(move):.0%} {'lower' if move < 0 else 'higher'}"
        for what, move in zip(("fuel and running costs", "purchase prices"), moves, strict=True)
        if move is not None
    ]
    verb = "stops paying" if own["saving"] > 0 else "would pay"
    return f"It {verb} if {', or if '.join(ways)}. Other weather was not tried." if ways else ""


def _beside_the_baseline(results: Results, own: dict[str, Any]) -> pd.DataFrame:
    money = results.currency
    rows = {
        "investment": Label("Investment", money),
        "npc": Label("Net present cost", money),
        "lcoe_per_mwh": _per_mwh(money),
        "yearly_fuel_l": Label("Fuel", "litres a year"),
        "yearly_co2_t": "CO₂ (t a year)",
    }
    both = {results.summary["sweep"]["shown"]: own, results.manifest["case"]["baseline"]: own["baseline"]}
    table = pd.DataFrame([{text: each[key] for key, text in rows.items()} for each in both.values()], dtype=float)
    return table.set_axis(pd.Index([results.describe(name) for name in both], name="Scenario"))
