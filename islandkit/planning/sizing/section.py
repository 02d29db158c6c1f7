"""The report's section: the winner, how flat the optimum is, and what wins where in a sweep."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from islandkit import Chart, Label, Results, Section, number
from islandkit.planning.sizing.aims import BUDGET, limits, trade_off_bounds
from islandkit.planning.sizing.hosting import hosting_answer
from islandkit.planning.sizing.options import WHOLE_LIFE, SizingOptions
from islandkit.planning.sizing.over_time import regret_table, timeline
from islandkit.planning.sizing.purchases import what_to_buy
from islandkit.planning.sizing.words import (
    design_in_words,
    figure_text,
    in_words,
    is_size,
    label,
    limit_text,
    result_head,
    size_text,
)

_NEARLY_AS_GOOD, _MOST_LISTED = 0.01, 5
_CONTROL_NAMES = {"optimal": "optimal dispatch", "load_following": "load following", "cycle_charging": "cycle charging"}


def section(results: Results) -> Section | None:
    if (own := results.summary.get("sizing")) is None:
        return None
    table, aim = results.tables["sizing/candidates"], own["aim"]
    options = results.manifest["case"]["plugins"]["sizing"]
    design = [name for name in table if name in options["vary"] or name.rpartition(" in ")[0] in options["vary"]]
    is_best, is_within = table["best"].astype(bool), table["within_limits"].astype(bool)
    name, y_label, scale = result_head(aim, results.currency)
    y_label = Label(name, "share") if scale > 1 else y_label
    sign = 1 if options.get("minimise") else -1
    least = table.loc[is_best, aim].iloc[0]
    screened = results.tables.get("sizing/screened", table.iloc[:0])
    tried = pd.concat([table, screened], ignore_index=True)
    is_met = tried["within_limits"].astype(bool)
    near = tried[is_met & ((tried[aim] - least).abs() <= _NEARLY_AS_GOOD * abs(least))]
    parts: list[Any] = [_method(own)]
    control = (results.manifest["case"].get("schedule") or {}).get("control", "optimal")
    if control == "cycle_charging":
        parts.append(
            "Under cycle charging, a small change of size shifts every later start of a genset. So a lead of some "
            "tenths of a percent over a nearby design is luck, and may not hold in other weather."
        )
    shed = tried[[name for name in tried if ".unserved_" in name]]
    is_rival = ~is_met & (shed <= shed[is_met].max() + 1e-6).all(axis=1)  # shedding load is no way to save
    if (
        own["within_limits"]
        and (gain := (sign * (least - tried.loc[is_rival, aim])).max()) > 0
        and least
        and aim not in design
    ):
        parts.append(
            f"{is_rival.sum()} designs serve the load, but break a limit. The best of those beats the chosen "
            f"design by {number(gain / abs(least), '%')}, so the limits cost at least about that much."
        )
    numeric = [key for key in design if table[key].dtype.kind in "if" and tried[key].nunique() > 1]
    if numeric and len(near):
        ranges = {
            "Best": table.loc[is_best, numeric].iloc[0],
            "Tried, and within 1% of it: from": near[numeric].min(),
            "to": near[numeric].max(),
        }
        parts.append(pd.DataFrame(ranges).rename(label).rename_axis("Size"))
        parts.append("An optimum is usually flat, so sizes that were not tried may come as near.")
    if is_within.any():
        parts += [
            "The best candidates within the limits:",
            _best_candidates(table[is_within], list(design), aim, sign, y_label),
        ]
    later = tuple(f" in {year}" for year in options["phases"][1:])
    for key in (
        key for key in design if tried[key].astype(str).nunique() > 1 and not key.endswith(later) and key != aim
    ):
        traces = [
            {
                "x": rows[key] if key in numeric else rows[key].astype(str),
                "y": rows[aim],
                "name": text,
                "mode": "markers",
                "marker": marker,
            }
            for text, rows, marker in (
                ("outside the limits", tried[~is_met], {"symbol": "x", "color": "#b8c0cc"}),
                ("screened", screened[screened["within_limits"].astype(bool)], {"color": "#56b4e9", "opacity": 0.4}),
                ("candidates", table[is_within], {"color": "#0072b2", "opacity": 0.6}),
                ("best", table[is_best], {"symbol": "star", "size": 15, "color": "#d55e00"}),
            )
            if len(rows)
        ]
        parts.append(Chart(f"{name} by {label(key).text}", label(key), y_label, traces, {"height": 280}))
    answer = _answer(own, results, sign) if own["within_limits"] else _out_of_reach(own, options, results.currency)
    if is_hosting := "first_limit" in own and own["within_limits"]:
        answer = hosting_answer(own, options.get("asked_mw"))
    if not own["settled"]:
        answer += "\nThe search ran out of candidates before it had converged, so a better design may exist."
    answer = "\n".join([answer, *_trade_off_answer(own, options, results.currency)])
    parts = [
        *_trade_off(own, options, table, y_label, results.currency),
        *_by_control(own, y_label, results.currency),
        *parts,
    ]
    parts = [*timeline(own, results), *regret_table(own, results.currency), *parts]
    if results.sweep is not None and len(searched := results.sweep[results.sweep["sizing.candidates"].notna()]) > 1:
        parts = [
            *_what_wins_where(results, searched, [key for key in own["best"] if key in options["vary"]], y_label),
            *parts,
        ]
        answer = f"In “{results.describe(results.summary['sweep']['shown'])}”: {answer}"
    columns, ranking = (
        (None, None) if results.sweep is None else _compared(results.sweep, list(own["best"]), name, sign)
    )
    searched_over = (
        _ranges(options["vary"], own["widened_to"])
        | _limits(options, own["in_every_year"], len(results.summary.get("risk", {}).get("by_year", ())))
        | ({} if "path" in own else _largest_listed(options["vary"], own["best"]))
    )
    searched_over |= _under_other_controls(own, control)
    return Section(
        "Hosting capacity" if is_hosting else "What to buy",
        answer,
        parts=parts,
        priority=4,
        assumptions=searched_over,
        columns=columns,
        ranking=ranking,
    )


def _method(own: dict[str, Any]) -> str:
    text = f"{own['candidates']} candidates were each run as a scenario of their own, and checked."
    if screened := own["screened"]:
        how = f", with {own['screened_on']}" if "screened_on" in own else ""
        text += f" They were picked from {screened} designs that were screened{how}."
    elif "screened_on" in own:
        text += f" Their figures below rest on {own['screened_on']}. The winner ran in every year."
    if not own["settled"]:
        return f"{text} The search stopped at the most that it was allowed, before it had converged."
    return f"{text} No other design promises to beat the best."


def _answer(own: dict[str, Any], results: Results, sign: int) -> str:
    text, money = what_to_buy(own, results), results.currency
    if not (at_once := own.get("at_once")):
        return text
    if not at_once["within_limits"]:
        return f"{text}\nNo design that is bought at once meets the limits."
    is_worse = sign * (own["objective"] - at_once["objective"]) > 0  # it won in the years that candidates ran in
    gain = abs(at_once["objective"] - own["objective"])
    amount = number(gain, money, short=True) if own["aim"].endswith("npc") else number(gain)
    share = number(gain / abs(at_once["objective"] or 1), "%")
    if is_worse:
        return f"{text}\nBut run in every year, buying {design_in_words(at_once)} does better, by {amount} ({share})."
    return f"{text}\nBuying in phases gains {amount} ({share}) over buying all in {min(own['path'])}."


def _budget(enough: dict[str, Any], money: str) -> str:
    """Rounded up, so that it does suffice."""
    digit = 10 ** (np.floor(np.log10(max(enough["investment"], 1))) - 2)
    return number(float(np.ceil(enough["investment"] / digit - 1e-9) * digit), money, short=True)


def _why_not(level: dict[str, Any], money: str) -> str:
    if "enough" in level:
        return f"The budget does not allow it, as it needs {_budget(level['enough'], money)}"
    return "No design in the ranges meets it"


def _trade_off_answer(own: dict[str, Any], options: dict[str, Any], money: str) -> Iterator[str]:
    bounds = trade_off_bounds(SizingOptions.model_validate(options), own["in_every_year"])
    for bound, level in zip(bounds, own["trade_off"].values(), strict=True):
        if level["within_limits"]:
            figure = f"{result_head(own['aim'], money)[0]}: {figure_text(own['aim'], level['objective'], money)}"
            yield f"For {limit_text(bound)}, buy {design_in_words(level)}. {figure}."
        else:
            yield f"{limit_text(bound).capitalize()} is out of reach. {_why_not(level, money)}."


def _out_of_reach(own: dict[str, Any], options: dict[str, Any], money: str) -> str:
    text = f"No design meets the limit of {own['unmet']}. That one is {design_in_words(own)}."
    if "unserved load" in own["unmet"]:
        text += " Another genset, or a little shed load, may cost far less than that design."
    if not (enough := own.get("enough")):
        return text
    others = [limit_text(bound) for bound in limits(SizingOptions.model_validate(options)) if bound.measure != BUDGET]
    needs, budget = (
        _budget(enough, money),
        number(float(options["subject_to"][BUDGET.result]["max"]), money, short=True),
    )
    return (
        f"No design meets the limits within {budget}: {' with '.join(others) or 'serving all the load'} needs {needs}, "
        f"for {design_in_words(enough)}.\n"
        f"The figures below are of the nearest design, {design_in_words(own)}."
    )


def _trade_off(
    own: dict[str, Any], options: dict[str, Any], candidates: pd.DataFrame, y_label: Label, money: str
) -> list[Any]:
    if not (levels := list(own["trade_off"].values())):
        return []
    _, x_label, scale = result_head(next(iter(options["trade_off"])), money)
    bounds = trade_off_bounds(SizingOptions.model_validate(options), own["in_every_year"])
    points, result = (
        {"no further limit": own} | dict(zip(map(limit_text, bounds), levels, strict=True)),
        bounds[0].measure.column,
    )
    rows = {}
    for name, point in points.items():
        is_met = point["within_limits"]
        rows[name] = {
            "Buys": design_in_words(point) if is_met else _why_not(point, money),
            x_label: scale * candidates.at[point["candidate"], result] if is_met else None,
            y_label: point["objective"],
        }
    table = pd.DataFrame.from_dict(rows, orient="index").astype({x_label: float, y_label: float}).rename_axis("Limit")
    table["More than the row above (%)"] = 100 * (table[y_label] / table[y_label].shift() - 1)
    met = table.dropna(subset=[y_label])
    curve = {"x": met[x_label], "y": met[y_label], "text": list(met["Buys"]), "mode": "lines+markers"}
    return ["What each further step costs:", table, Chart("The trade-off", x_label, y_label, [curve])]


def _by_control(own: dict[str, Any], y_label: Label, money: str) -> list[Any]:
    if len(found := own.get("by_control", {})) < 2:
        return []
    if own["aim"].startswith("risk.") or own["aim"].endswith(".p90_dscr"):
        y_label = Label("Net present cost, in the case's own prices and weather", money)
    table = pd.DataFrame(found, dtype=float).T
    table["renewable_share"] *= 100
    heads = {
        "objective": y_label,
        "cost": Label("Running costs", money),
        "fuel_l": Label("Fuel", "litres"),
        "renewable_share": "Renewable share (%)",
        "unserved_mwh": Label("Not served", "MWh"),
    }
    table = table.rename(index=_CONTROL_NAMES, columns=heads)
    return [
        "What a better controller is worth, with this design:",
        table.dropna(axis=1, how="all").rename_axis("Control"),
    ]


def _ranges(vary: dict[str, Any], widened_to: dict[str, float]) -> dict[str, str]:
    texts = []
    for key, values in vary.items():
        name = label(key).text
        if isinstance(values, dict):
            step = f" in steps of {size_text(key, values['step'])}" if values.get("step") else ""
            top = widened_to.get(key, values["first_max"]) if values["max"] is None else values["max"]
            texts.append(f"{name} {size_text(key, values['min'])} to {size_text(key, top)}{step}")
        else:
            texts.append(f"{name} {', '.join(size_text(key, value) for value in values)}")
    return {"Sizes searched": "; ".join(texts)}


def _limits(options: dict[str, Any], in_every_year: bool, weather_years: int) -> dict[str, str]:
    text = "; ".join(
        limit_text(each)
        + " in the first year" * (in_every_year and not (each.measure.worst or WHOLE_LIFE.match(each.measure.result)))
        for each in limits(SizingOptions.model_validate(options), in_every_year)
    )
    mean = f". Each is judged on the mean of the {weather_years} weather years" * (weather_years > 1)
    return {"Limits": text[:1].upper() + text[1:] + mean} if text else {}


def _under_other_controls(own: dict[str, Any], control: str) -> dict[str, str]:
    found = own.get("by_control", {})
    if not (as_run := found.get(control, {}).get("objective")) or not own["aim"].endswith(("npc", "lcoe_per_mwh")):
        return {}
    texts = [
        f"{number(abs(each['objective'] / as_run - 1), '%')} {'more' if each['objective'] >= as_run else 'less'} under "
        + _CONTROL_NAMES.get(name, name)
        + ", which sheds more load" * (each["unserved_mwh"] > found[control]["unserved_mwh"] + 1e-6)
        for name, each in found.items()
        if name != control
    ]
    return {"Other controllers": f"This design costs {', and '.join(texts)}"} if texts else {}


def _largest_listed(vary: dict[str, Any], design: dict[str, Any]) -> dict[str, str]:
    """The edge of a range draws a warning. A list may be all that is on sale, so its end is only mentioned."""
    names = []
    for key, values in vary.items():
        lists_numbers = isinstance(values, list) and all(isinstance(size, int | float) for size in values)
        if is_size(key) and lists_numbers and min(values) < max(values) == design.get(key):
            names.append(label(key).text)
    text = f"The best {' and '.join(names)} is the largest listed, so a larger one may do better"
    return {"At its limit": text} if names else {}


def _best_candidates(candidates: pd.DataFrame, keys: list[str], aim: str, sign: int, y_label: Label) -> pd.DataFrame:
    best = candidates.sort_values(aim, ascending=sign > 0, kind="stable")
    as_printed = best[keys].map(lambda value: number(value) if isinstance(value, float) else str(value))
    best = best[~as_printed.duplicated()].head(_MOST_LISTED)
    table = best[list(dict.fromkeys([*keys, aim]))].rename(columns={aim: y_label} | {key: label(key) for key in keys})
    return table.set_axis(pd.RangeIndex(1, len(best) + 1, name="Rank"))


def _compared(sweep: pd.DataFrame, keys: list[str], aim: str, sign: int) -> tuple[pd.DataFrame, pd.Series]:
    """A scenario with no search of its own is not ranked, as it need not keep to the limits."""
    searched = sweep[sweep["sizing.candidates"].notna()]
    designs = searched.reindex(columns=[f"sizing.best.{key}" for key in keys]).set_axis(keys, axis=1)
    buys = pd.Series({name: in_words(row.dropna().to_dict()) for name, row in designs.dropna(how="all").iterrows()})
    phased = [found for name in searched if (found := re.fullmatch(r"sizing\.path\.(\d+)\.(.*)", name))]
    for name, row in searched.iterrows() if phased else ():
        path: dict[str, dict[str, Any]] = {}
        for found in (found for found in phased if pd.notna(row[found[0]])):
            path.setdefault(found[1], {})[found[2]] = row[found[0]]
        buys[name] = design_in_words({"path": path}) if path else buys.get(name)
    scores = searched.assign(
        misses=~searched["sizing.within_limits"].astype(bool),
        score=sign * searched["sizing.objective"].astype(float).fillna(0),
    )
    order = scores.groupby(["misses", "score"]).ngroup()
    return buys.to_frame("The search buys"), order.rename(aim[:1].lower() + aim[1:])


def _what_wins_where(results: Results, searched: pd.DataFrame, keys: list[str], y_label: Label) -> list[Any]:
    best = searched.reindex(columns=[f"sizing.best.{key}" for key in keys]).set_axis(keys, axis=1)
    listing = best.rename(columns=label)
    listing[y_label] = searched["sizing.objective"]
    parts: list[Any] = [listing.rename(results.describe).rename_axis("Scenario")]
    swept = [key for key in results.summary["sweep"]["swept"] if searched[key].nunique() > 1]
    is_grid = len(swept) == 2 and not searched.duplicated(swept).any()
    for key in (key for key in keys if best[key].nunique() > 1):
        if is_grid and (sizes := pd.to_numeric(best[key], errors="coerce")).notna().any():
            grid = (
                searched[swept].assign(size=sizes.astype(float)).pivot(index=swept[0], columns=swept[1], values="size")
            )
            cells = {"z": grid.to_numpy(), "x": list(map(str, grid.columns)), "y": list(map(str, grid.index))}
            cells |= {"type": "heatmap", "colorscale": "Blues", "reversescale": True, "texttemplate": "%{z:.3g}"}
            layout = {"xaxis": {"type": "category"}, "yaxis": {"type": "category"}}
            parts.append(Chart(f"The best {label(key)}", label(swept[1]), label(swept[0]), [cells], layout))
        else:
            parts += results.sweep_charts(f"sizing.best.{key}", f"The best {label(key).text}", label(key))
    return parts
