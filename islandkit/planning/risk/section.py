"""The report's section."""

from typing import Any

import pandas as pd

from islandkit import Chart, Label, Results, Section, number, report_unit
from islandkit.planning.risk.tornado import FACTORS


def section(results: Results) -> Section | None:
    if (own := results.summary.get("risk")) is None:
        return None
    money, life, futures = results.currency, results.summary["lifecycle"], own["by_future"]
    answers, figures, parts, assumptions = [], {}, list[Any](), {}
    if len(futures) > 1:
        answers.append(_of_futures(own, money))
        figures["Net present cost, mean of the futures"] = number(own["mean_npc"], money, short=True)
        heads = {
            "weight": "Weight (%)",
            "npc": Label("Net present cost", money),
            "lcoe_per_mwh": Label(f"Cost per {report_unit('MWh')[0]}", f"{money}/MWh"),
        }
        heads |= {"saving": Label("Saving", money), "unserved_mwh": Label("Not served in all", "MWh")}
        table = pd.DataFrame(futures).T.reindex(columns=list(heads)).astype(float).dropna(axis=1, how="all")
        tail = number(results.manifest["case"]["plugins"]["risk"]["tail"], "%")
        parts += [
            f"Each future lasts the project's life. The most expensive {tail} of them cost "
            f"{number(own['tail_npc'], money, short=True)} on average.",
            table.assign(weight=100 * table["weight"]).rename(columns=heads).rename_axis("Future"),
        ]
        assumptions["Futures"] = ", ".join(f"{name} ({number(each['weight'], '%')})" for name, each in futures.items())
    if len(years := own.get("by_year", {})) > 1:
        answers.append(
            f"Over {len(years)} weather years, running it costs "
            f"{number(own['mean']['cost'], money, short=True)} on average, "
            f"and {number(own['worst']['cost'], money, short=True)} in the worst."
        )
        figures["Renewable share in a poor year (P90)"] = number(own["p90"]["renewable_share"], "%")
        parts += _of_years(own, money)
        assumptions["Weather"] = (
            f"{len(years)} years, from {min(years)} to {max(years)}. Figures of one year are of the period's own"
        )
    if own["tornado"]:
        answers.append(_margin(own["tornado"], life))
        parts += [_tornado(own["tornado"], life["npc"], money), *_break_evens(own["tornado"], life)]
    return Section(
        "How sure is it?", "\n".join(filter(None, answers)), figures, parts, priority=2, assumptions=assumptions
    )


def _of_futures(own: dict[str, Any], money: str) -> str:
    futures = own["by_future"]
    low, high = (pick(futures, key=lambda name: futures[name]["npc"]) for pick in (min, max))
    text = (
        f"The net present cost lies between {number(futures[low]['npc'], money, short=True)} in the future “{low}” and "
        f"{number(futures[high]['npc'], money, short=True)} in “{high}”."
    )
    if not any(each.get("saving") for each in futures.values()):
        return text
    losing = [f"“{name}”" for name, each in futures.items() if each.get("saving", 0) < 0]
    return f"{text} It does not pay in {', '.join(losing)}." if losing else f"{text} It pays in all of them."


def _of_years(own: dict[str, Any], money: str) -> list[Any]:
    heads = {
        "cost": Label("Running costs", money),
        "fuel_l": Label("Fuel", "litres"),
        "renewable_share": Label("Renewable share", "%"),
        "unserved_mwh": Label("Not served", "MWh"),
    }
    rows = {"Mean": own["mean"], "P90": own["p90"], "Worst": own["worst"]} | own["by_year"]
    table = pd.DataFrame(rows).T[list(heads)].astype(float) * [1, 1, 100, 1]
    table = table.rename(columns=heads).dropna(axis=1, how="all").rename_axis("Weather")
    bars = [{"series": table.iloc[3:, 0], "type": "bar"}]
    chart = Chart(
        "Running costs by weather year", "Year", heads["cost"], bars, {"xaxis": {"type": "category"}, "height": 260}
    )
    return [
        "Nine further years in ten will be no worse than P90. From few years it can lie beyond the worst of them.",
        chart,
        table,
    ]


def _move(name: str, move: float) -> str:
    size = f"{100 * abs(move):.1f} points" if name == "discount_rate" else f"{abs(move):.0%}"
    return f"{size} {'lower' if move < 0 else 'higher'}"


def _tornado(factors: dict[str, Any], npc: float, money: str) -> Chart:
    table = pd.DataFrame(factors).T[["low_npc", "high_npc"]].astype(float) - npc
    table = table.loc[table.abs().max(axis=1).sort_values().index]
    labels = [f"{FACTORS[name].words} ±{_move(name, FACTORS[name].swing).rpartition(' ')[0]}" for name in table.index]
    traces = [
        {"type": "bar", "orientation": "h", "y": labels, "x": table[key].to_numpy(), "name": name}
        for key, name in (("low_npc", "lower"), ("high_npc", "higher"))
    ]
    layout = {"barmode": "relative", "yaxis": {"type": "category"}}
    return Chart("What the cost is most sensitive to", Label("Change in net present cost", money), "", traces, layout)


def _margin(factors: dict[str, Any], life: dict[str, Any]) -> str:
    """Of the factor that has the least room, counted in its usual swings."""
    room = {name: own["break_even"] for name, own in factors.items() if own.get("break_even") is not None}
    if not room:
        return ""
    name = min(room, key=lambda name: abs(room[name]) / FACTORS[name].swing)
    verb = "stops paying" if life["saving"] > 0 else "would pay"
    subject = "capital prices are" if name == "capital" else f"the {FACTORS[name].words.lower()} is"
    return f"It {verb} if {subject} about {_move(name, room[name])}."


def _break_evens(factors: dict[str, Any], life: dict[str, Any]) -> list[Any]:
    if not any("break_even" in own for own in factors.values()):
        return [
            "With a baseline that has this plugin too, the report says how far each may move while the project pays."
        ]
    rows = {
        FACTORS[name].words: f"about {_move(name, own['break_even'])}"
        if own["break_even"] is not None
        else f"not between {_move(name, min(own['moves']))} and {_move(name, max(own['moves']))}"
        for name, own in factors.items()
    }
    head = "The project stops paying at" if life["saving"] > 0 else "The project starts to pay at"
    return [pd.Series(rows, name=head).to_frame().rename_axis("Each on its own")]
