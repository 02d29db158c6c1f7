"""Tomorrow's plan: the case's schedule, from the plant as it stands, for the control room."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from islandkit.case.load import Study, load_study
from islandkit.errors import InputError
from islandkit.figures import report_unit, written_in_kw
from islandkit.files.whole import written_whole
from islandkit.network.asset import Asset
from islandkit.network.island import Island
from islandkit.network.stores import capacity_mwh
from islandkit.pipeline import run_study
from islandkit.planning.tomorrow.state import capacities_mwh, orders, read_state, state_after
from islandkit.report.page import filled
from islandkit.report.results import Results
from islandkit.report.units import is_small
from islandkit.study.progress import Progress

_LONGEST_H = 168
_DISPATCH_HOOKS = ("constrain", "window", "controller", "billed_costs")
_FILES = PAGE, _ORDERS, _STATE = "plan.html", "orders.csv", "state.csv"


def write_plan(case: str, state: Path, out: Path, plugins: Iterable[object] = ()) -> tuple[pd.DataFrame, list[str]]:
    """Returns the orders, and the warnings."""
    given = load_study(case, plugins=plugins)
    island = _island_to_plan(given)
    if read := {Path(file).resolve() for file in (str(state), *given.inputs.hashes)} & {
        (out / n).resolve() for n in _FILES
    }:
        raise InputError(f"{read.pop()}: the plan reads this, and would replace it. Choose another --out.")
    changes, history = read_state(state, island)
    active = given.scenarios[0].plugins
    changes |= {
        f"plugins.{name}": False for name, each in active.items() if not any(map(each.plugin.has, _DISPATCH_HOOKS))
    }
    document = given.document.changed(changes | {"plugins.explain": {}}, lambda _: str(state))
    results = run_study(load_study(document, plugins=plugins), None, 1, None, None, False, Progress())
    running = _by_name(results, "running", "link_running")[list(history)] > 0
    levels_mwh = _by_name(results, "stored_mwh", "store_mwh")
    soc_pu = pd.DataFrame(
        {s.name: levels_mwh[s.name] / mwh for s, mwh in capacities_mwh(island).items()}, running.index
    )
    to_give = orders(running, history)
    with written_in_kw(is_small(results)):
        page = filled("plan.html", _page(results, island, running, soc_pu, to_give))
    texts = (
        page,
        to_give.to_csv(index=False, date_format="%Y-%m-%d %H:%M"),
        state_after(running, history, soc_pu, island.step_h).to_csv(index=False),
    )
    out.mkdir(parents=True, exist_ok=True)
    for name, text in zip(_FILES, texts, strict=True):
        with written_whole(out / name) as draft:
            draft.write_bytes(text.encode())
    return to_give, results.warnings


def _island_to_plan(study: Study) -> Island:
    scenario, place = study.scenarios[0], study.document.place
    if study.is_sweep or not scenario.schedule or not scenario.island:
        raise InputError(f"{place()}: a plan is one schedule. Give `schedule:`, and neither `sweep` nor `scenarios`.")
    if (hours := scenario.island.steps * scenario.island.step_h) > _LONGEST_H:
        raise InputError(f"{place('period')}: a plan is for a week at most, not {hours / 24:g} days. Narrow `period`.")
    return scenario.island


def _by_name(results: Results, *tables: str) -> pd.DataFrame:
    found = [results.tables[f"schedule/{name}"] for name in tables if f"schedule/{name}" in results.tables]
    return pd.concat([results.tables["schedule/totals"][[]], *found], axis=1)


def _spare_mw(store: Asset, soc_pu: pd.Series, net_mw: pd.Series, step_h: float) -> pd.Series:
    """What it could give beyond the plan for the whole of each step."""
    held_mwh = (soc_pu - store["soc_min_pu"]) * capacity_mwh(store) * store.series("efficiency_dispatch")
    return (store.available_mw - net_mw).clip(upper=held_mwh / step_h).clip(lower=0)


def _page(
    results: Results, island: Island, running: pd.DataFrame, soc_pu: pd.DataFrame, to_give: pd.DataFrame
) -> dict[str, Any]:
    (unit, factor), reasons = report_unit("MW"), results.tables.get("explain/reason", pd.DataFrame())
    output_mw = _by_name(results, "generation_mw", "link_electric_mw")

    def power(values_mw: Any) -> list[str]:
        return [f"{round(factor * mw, 2) + 0.0:,.{0 if factor > 1 else 2}f}" for mw in values_mw]

    columns = {"Time": [f"{time:%a %H:%M}" for time in running.index], "Load": power(island.load_mw)}
    for name in running:
        why = (
            reasons[name].str.replace("reserves.", "reserve ").str.replace("_", " ")
            if name in reasons
            else [""] * len(running)
        )
        cells = zip(running[name], power(output_mw[name]), why, strict=True)
        columns[f"{name} "] = [f"{text} {reason}" if is_on else "–" for is_on, text, reason in cells]
    for farm in (each for each in island.generators if not each["committable"] and each["p_nom"]):
        is_held = (island.kind(farm) != "other") & (farm.available_mw - output_mw[farm.name] > 1e-6)
        columns[f"{farm.name} "] = [
            text + " limit" * held for text, held in zip(power(output_mw[farm.name]), is_held, strict=True)
        ]
    net_mw = _by_name(results, "discharge_mw", "store_mw").sub(_by_name(results, "charge_mw"), fill_value=0)
    for name in soc_pu:
        columns[f"{name}  "] = [
            f"{text} ({abs(pu):.0%})" for text, pu in zip(power(net_mw[name]), soc_pu[name], strict=True)
        ]
    spare_mw = [
        (u.available_mw - output_mw[u.name]) * running[u.name] for u in island.thermal_units if u.name in running
    ]
    columns["Spare on running gensets"] = power(sum(spare_mw, 0 * island.load_mw))
    if stores := [store for store in island.central_stores if store.name in soc_pu]:
        each_mw = (_spare_mw(store, soc_pu[store.name], net_mw[store.name], island.step_h) for store in stores)
        columns["Spare in stores"] = power(sum(each_mw))
    return {
        "title": "Plan for the control room",
        "span": results.manifest["period"]["span"] + " UTC" * island.is_utc,
        "warnings": results.warnings,
        "orders": [f"{time:%a %H:%M}: {order} {name}" for time, name, order in to_give.itertuples(index=False)],
        "unit": unit,
        "head": list(columns),
        "rows": list(zip(*columns.values(), strict=True)),
    }
