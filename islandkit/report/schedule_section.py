"""The section on the schedule: what running the island costs, and how it was run."""

from typing import Any

import pandas as pd

from islandkit.figures import Label, number, report_unit
from islandkit.report import operation
from islandkit.report.cables import cable_parts
from islandkit.report.cost_curves import cost_curve_charts
from islandkit.results.parts import Section
from islandkit.results.results import StudyResults
from islandkit.results.words import asset_in_words

_MOST_LISTED = 4
_CONTROLS = {
    "optimal": "At least cost, by an operator who plans ahead",
    "load_following": "Load following: a rule that spends stored energy before fuel, and never charges from it",
    "cycle_charging": "Cycle charging: a rule by which running gensets also charge the battery",
}


def schedule_section(results: StudyResults, with_parts: bool = True) -> Section | None:
    if (totals := results.summary.get("schedule")) is None:
        return None
    money, sweep = results.currency, results.sweep
    control = results.manifest["case"]["schedule"]["control"]
    price = results.manifest["case"]["schedule"].get("co2_price_per_t")
    is_compared = sweep is not None and sweep["schedule.objective"].nunique() > 1
    ranking = _with_shed_load_priced(sweep) if sweep is not None and is_compared else None
    return Section(
        "Schedule",
        _answer(results, totals, ranking),
        _figures(results, totals),
        _parts(results, totals, control) if with_parts else [],
        priority=-1,
        assumptions={"Dispatch": _CONTROLS.get(control, f"By the controller “{control}”, a step at a time")}
        | (_lookahead(results) if control == "optimal" else {})
        | _guide(results)
        | _plant(results)
        | _fuel_prices(results)
        | ({"Price of CO₂": f"{number(price, f'{money}/t')}, counted in the running costs"} if price else {}),
        columns=None if sweep is None else _columns(sweep, money),
        ranking=None if ranking is None else ranking.rename("operating cost, with shed load and shortfalls priced"),
    )


def _parts(results: StudyResults, totals: dict[str, Any], control: str) -> list[Any]:
    money, sweep = results.currency, results.sweep
    parts: list[Any] = [
        operation.monthly_chart(results),
        operation.sources_table(results),
        *cable_parts(results),
        operation.units_table(results),
        operation.stores_table(results),
        operation.other_buses_table(results),
        operation.dispatch_chart(results),
        *operation.charge_charts(results),
        operation.owed_chart(results),
        operation.commitment_chart(results),
        operation.price_chart(results),
        *cost_curve_charts(results),
        operation.stages_table(results) if "day_ahead" in totals else None,
        _quality(totals, control),
    ]
    if sweep is not None and len(sweep) > 2:  # for two, the table of scenarios says it all
        parts += results.sweep_charts("schedule.cost", "Operating cost", Label("Operating cost", money))
        parts += results.sweep_charts("schedule.renewable_share", "Renewable share", "Share of load (%)", scale=100)
    return [part for part in parts if part is not None and not (isinstance(part, pd.DataFrame) and part.empty)]


def _with_shed_load_priced(sweep: pd.DataFrame) -> pd.Series:
    """The objective. Where the case's own penalty is below the cost of serving, shed load counts at that cost."""
    own = sweep.reindex(columns=[f"schedule.{key}" for key in ("objective", "cost_with_unserved")])
    return own.astype(float).max(axis=1)


def _figures(results: StudyResults, totals: dict[str, Any]) -> dict[str, str]:
    """The first four are always on the first page."""
    money, period = results.currency, results.period
    available_mwh = operation.wind_and_solar_mwh(results) + totals["curtailed_mwh"]
    figures = {
        "Renewable share": number(totals["renewable_share"], "%"),
        f"Fuel burnt {period}": totals.get("fuel_l") and number(totals["fuel_l"], "litres", short=True),
        f"Fuel and running costs {period}": number(totals["cost"], money, short=True),
        "Load not served" + f" {period}" * (totals["unserved_mwh"] > 1e-6): number(totals["unserved_mwh"], "MWh")
        if totals["unserved_mwh"] > 1e-6
        else "none",
        "Wind and solar curtailed": available_mwh and number(totals["curtailed_mwh"] / available_mwh, "%"),
        f"Running costs per {report_unit('MWh')[0]}, without capital or O&M": number(
            totals["average_cost_per_mwh"], f"{money}/MWh"
        ),
        f"CO₂ {period}": totals["co2_t"] and number(totals["co2_t"], "t"),
    }
    return {name: text for name, text in figures.items() if text}


def _quality(totals: dict[str, Any], control: str) -> str:
    checked = "Every step of the schedule was rechecked against every rule, by code apart from the optimiser."
    if control != "optimal":
        return checked
    if totals["gap"] < 1e-9:
        return f"{checked} No cheaper schedule exists for any of the periods that were planned in turn."
    ceiling = f"perfect planning of each period could save no more than {number(totals['gap'], '%')}"
    if (estimate := totals.get("estimated_gap")) is None:
        return f"{checked} It is proven that {ceiling}. That is a ceiling (the MIP gap), and no estimate of the error."
    saving = "under 0.01%" if estimate < 1e-4 else number(estimate, "%")
    return (
        f"{checked} We estimate that a harder search would save {saving} of the running cost. That estimate comes from "
        f"searching {totals['audited_windows']} of the {totals['windows']} periods again. What is proven is far "
        f"looser: {ceiling} (the MIP gap)."
    )


def _lookahead(results: StudyResults) -> dict[str, str]:
    stores = results.tables.get("inputs/storage_units", pd.DataFrame()).reindex(columns=["soc_end_pu"])
    totals, options = results.summary["schedule"], results.manifest["case"]["schedule"]
    is_kept = "schedule/guide_mwh" in results.tables or (stores["soc_end_pu"] > 0).any()
    if options["lookahead_h"] or is_kept or totals["windows"] == 1 or not totals["discharged_mwh"] > 0:
        return {}
    return {"Look-ahead": "None, so stores are spent by the end of each window. That adds to the running cost"}


def _answer(results: StudyResults, totals: dict[str, Any], ranking: pd.Series | None) -> str:
    money = results.currency
    if results.sweep is None or ranking is None or len(order := results.ranked(ranking)) < 2:
        load, spent = number(totals["load_mwh"], "MWh"), number(totals["cost"], money, short=True)
        text = f"Serving {load} {results.period} costs {spent} to run"
        share = totals["renewable_share"]
        return f"{text}, and renewables supply {number(share, '%')} of it." if share else f"{text}."
    best, baseline, cost = order.index[0], results.manifest["case"].get("baseline"), results.sweep["schedule.cost"]
    spent = number(cost[best], money, short=True)
    text = f"The cheapest scenario to run is “{results.describe(best)}”, at {spent} {results.period}."
    if cost[best] > cost[order.index].min():
        return f"{text} Others spend less, but shed load or lack reserve. What the plant costs to buy is not counted."
    others = [baseline if baseline in order and baseline != best else order.index[-1], order.index[1]]
    lines = [_lead(results, results.sweep, best, other) for other in dict.fromkeys(others)]
    return "\n".join([f"{text} {lines[0]}", *lines[1:], "What the plant costs to buy is not counted."])


def _lead(results: StudyResults, sweep: pd.DataFrame, best: str, other: str) -> str:
    """A lead that a better schedule of the other could undo is no finding."""
    cost, objective = sweep["schedule.cost"], sweep["schedule.objective"]
    name = f"“{results.describe(other)}”"
    is_planned = results.manifest["case"]["schedule"]["control"] == "optimal"
    gap = max(is_planned * sweep.at[other, "schedule.gap"], 1e-9) * abs(cost[other])
    if objective[other] - objective[best] > gap:
        return f"That is {number(cost[other] - cost[best], results.currency, short=True)} less than {name}."
    if not is_planned or gap <= 1e-9 * abs(cost[other]):
        return f"It ties with {name}."
    gap_text = number(gap, results.currency, short=True)
    return f"It ties with {name}, as they differ by less than the solver's gap of {gap_text}."


def _columns(sweep: pd.DataFrame, money: str) -> pd.DataFrame:
    own = sweep.reindex(columns=[f"schedule.{key}" for key in ("cost", "fuel_l", "renewable_share", "unserved_mwh")])
    heads = [
        Label("Running costs", money),
        Label("Fuel", "litres"),
        Label("Renewable share", "%"),
        Label("Not served", "MWh"),
    ]
    return (own.astype(float) * [1, 1, 100, 1]).round(6).set_axis(heads, axis=1)


def _guide(results: StudyResults) -> dict[str, str]:
    text = "Guided by a plan that knows the whole period's load and weather. No operator does, so expect to pay more"
    return {"Long-term storage": text} if "schedule/guide_mwh" in results.tables else {}


def _plant(results: StudyResults) -> dict[str, str]:
    if (units := results.tables.get("inputs/generators")) is None or "p_nom" not in units:
        return {}
    found, ratings_mw = {}, units.loc[units["kind"] == "thermal", "p_nom"].dropna()
    if 0 < len(kinds := ratings_mw.value_counts(sort=False)) <= _MOST_LISTED:
        found["Thermal units"] = ", ".join(f"{count} × {number(mw, 'MW')}" for mw, count in kinds.items())
    elif len(kinds):
        found["Thermal units"] = f"{len(ratings_mw)}, with {number(ratings_mw.sum(), 'MW')} in all"
    farms = units[units["kind"].isin(["wind", "solar"])].get("p_max_pu (mean)", pd.Series()).dropna()
    series, factors = results.manifest["case"].get("series", {}), []
    for name, share in farms.head(_MOST_LISTED).items():
        hub_m = (series.get(f"Generator.{name}.p_max_pu", {}).get("power_curve") or {}).get("hub_height_m")
        factors.append(
            f"{asset_in_words(name)} {number(share, '%')}" + (f" at a hub height of {hub_m:g} m" if hub_m else "")
        )
    return found | ({"Capacity factors": f"{', '.join(factors)}, before curtailment"} if factors else {})


def _fuel_prices(results: StudyResults) -> dict[str, str]:
    if (units := results.tables.get("inputs/generators")) is None:
        return {}
    thermal = units[units["kind"] == "thermal"]
    kinds = [("Fuel price", "fuel_price_per_l", "litre")]
    if not {"marginal_cost_quadratic", "marginal_cost_steps", "cost_curve"} & set(thermal):  # else it is only a part
        kinds.append(("Marginal cost", "marginal_cost", "MWh"))
    for name, attribute, per in kinds:
        prices = thermal.reindex(columns=[attribute, f"{attribute} (mean)"]).astype(float).stack().dropna()
        if len(prices := prices[prices > 0]):
            unit = f"{results.currency}/{per}"
            low = f"{number(prices.min() * report_unit(unit)[1])} to " if prices.nunique() > 1 else ""
            return {name: f"{low}{number(prices.max(), unit)}"}
    return {}
