"""From finished steps to one `Results`."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict, replace
from datetime import UTC, datetime
from functools import partial
from importlib.metadata import version
from math import isfinite
from typing import Any

import pandas as pd

from islandkit.case.load import Scenario, Study
from islandkit.case.penalties import penalties
from islandkit.errors import IslandkitError
from islandkit.network.island import Island
from islandkit.network.trace import Access
from islandkit.results.results import RESULTS_FORMAT, LazyTables, StudyResults
from islandkit.results.words import scenario_in_words
from islandkit.schedule.levels import lookahead_h
from islandkit.study.cost_curves import cost_curves
from islandkit.study.evaluation import Evaluation
from islandkit.study.evaluator import Evaluator
from islandkit.study.memo import Entry, Memo, digest
from islandkit.study.output import flatten, plain
from islandkit.study.progress import Progress
from islandkit.study.sharing import SharedWork
from islandkit.study.solved_network import asset_tables, solved_network
from islandkit.study.sweep import Sweep
from islandkit.study.sweep_table import candidates_table, pareto_flags, sweep_table
from islandkit.study.tasks import PACKAGES, checked
from islandkit.study.workers import Workers
from islandkit.warning import StudyWarning


def _step_tables(memo: Memo, step: str, entry: Entry) -> dict[str, pd.DataFrame]:
    detail = memo.detail(entry)
    return dict((detail.tables if step == "schedule" else detail) if detail else {})


def _one_table(memo: Memo, step: str, entry: Entry, name: str) -> pd.DataFrame:
    return _step_tables(memo, step, entry)[name]


def _summary_and_tables(each: Evaluation, memo: Memo) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    tables = asset_tables(each.data)
    for step, entry in each.done.items():
        tables |= {f"{step}/{name}": table for name, table in _step_tables(memo, step, entry).items()}
    return {step: entry.summary for step, entry in each.done.items() if entry.summary is not None}, tables


def collect(study: Study, sweep: Sweep, work: SharedWork, all_details: bool) -> StudyResults:
    shown, evaluations = sweep.shown, sweep.evaluations
    summary, tables = _summary_and_tables(shown, work.memo)
    if "schedule" in shown.done and (options := shown.scenario.schedule):
        tables |= cost_curves(Island(Access(shown.data)), options.cost_segments)
    if made := [study.inputs.customers_mw[each] for each in shown.scenario.case.series.values() if each.customers]:
        by_kind_mw = pd.concat(made, axis=1).T.groupby(level=0, sort=False).sum().T
        hours = pd.Index(by_kind_mw.index.hour + by_kind_mw.index.minute / 60, name="hour")
        tables["customers/mean_day_mw"] = by_kind_mw.groupby(hours).mean()
    warnings, rows = merged_warnings({each.scenario: each.warnings for each in evaluations if not each.error}), None
    if study.is_sweep:
        rows, failed = sweep_table(evaluations), [each.scenario.name for each in evaluations if each.error]
        overall: dict[str, Any] = {
            "scenarios": len(evaluations),
            "failed": failed,
            "shown": shown.scenario.name,
            "swept": list(dict.fromkeys(key for scenario in study.scenarios for key in scenario.inputs)),
            "steps_run": dict(work.steps_run),
            "errors": [],
        }
        summary["sweep"] = overall
        _compare(study, rows, overall, tables)
        warnings += map(
            StudyWarning,
            overall["errors"] + [f"Scenario '{name}' failed: {rows.at[name, 'error']}" for name in failed[:20]],
        )
    readers: dict[str, Callable[[], pd.DataFrame]] = {name: partial(t.copy, deep=False) for name, t in tables.items()}
    if all_details and study.is_sweep:
        readers |= _every_scenarios_tables(evaluations, work.memo)
    network = partial(solved_network, shown.data, sweep.solved)
    manifest = _manifest(study, shown, warnings)
    return StudyResults(summary, manifest, LazyTables(readers), rows, network, candidates_table(evaluations))


def quick_results(study: Study, scenario: Scenario, plugin: str) -> StudyResults:
    """Of one plugin and the steps before it, in this process and unchecked. They are to look at, and not to store."""
    evaluation = replace(Evaluation.of(scenario, True, asked_by=scenario.plugins.get(plugin)), is_screening=True)
    evaluation.steps.append(plugin)
    work = SharedWork(Memo(None), Workers(1, None, False), Progress())
    Evaluator(study, work).evaluate([evaluation])
    if evaluation.error:
        raise evaluation.error
    summary, tables = _summary_and_tables(evaluation, work.memo)
    axis = evaluation.data.axis
    manifest = {"plugins": list(scenario.plugins), "period": {"steps": axis.steps, "step_h": axis.step_s / 3600}}
    return StudyResults(summary, manifest, tables, None, lambda: None)


def _every_scenarios_tables(evaluations: list[Evaluation], memo: Memo) -> dict[str, Callable[[], pd.DataFrame]]:
    """A reader for each table of each scenario. They are read one at a time, as together they may not fit in memory."""
    readers: dict[str, Callable[[], pd.DataFrame]] = {}
    takers = Counter(each.scenario.name.replace("/", "_") for each in evaluations)
    for each in evaluations:
        folder = each.scenario.name.replace("/", "_")
        if folder != each.scenario.name and takers[folder] > 1:
            folder += f"~{digest(each.scenario.name)[:8]}"
        for step, entry in each.done.items():
            for name in _step_tables(memo, step, entry):
                readers[f"scenarios/{folder}/{step}/{name}"] = partial(_one_table, memo, step, entry, name)
    return readers


def _compare(study: Study, sweep: pd.DataFrame, overall: dict[str, Any], tables: dict[str, pd.DataFrame]) -> None:
    """Runs the plugins' `compare` hooks and finds the Pareto front. A problem is noted, and the scenarios' results
    are kept."""
    plugins = {name: active for scenario in reversed(study.scenarios) for name, active in scenario.plugins.items()}
    for name, active in plugins.items():
        try:
            output = active.call("compare", sweep=sweep[sweep["error"] == ""], swept=list(overall["swept"]))
            summary, own = checked(name, "compare", output)
            overall |= {name: summary} if summary else {}
            tables |= {f"{name}/{key}": table for key, table in own.items()}
        except IslandkitError as error:
            overall["errors"].append(str(error))
    if study.case.pareto:
        try:
            sweep.insert(sweep.shape[1] - 1, "pareto", pareto_flags(sweep, study.case.pareto))
        except IslandkitError as error:
            overall["errors"].append(f"{study.document.place('pareto')}: {error}")


def merged_warnings(sound: dict[Scenario, list[StudyWarning]]) -> list[StudyWarning]:
    """All scenarios' warnings. Those that differ only in their figures are told once."""
    found: dict[tuple[str, int], dict[str, StudyWarning]] = {}
    for scenario, warnings in sound.items():
        seen: Counter[str] = Counter()
        for warning in warnings:
            wording = re.sub(r"'[^']*'|[\d.,:e+-]*\d", lambda part: part[0] if part[0][0] == "'" else "#", str(warning))
            seen[wording] += 1
            found.setdefault((wording, seen[wording]), {})[scenario.name] = warning
    words = {each.name: scenario_in_words(each.name, each.inputs) for each in sound}
    told = []
    for by_scenario in found.values():
        (name, warning), others = next(iter(by_scenario.items())), len(by_scenario) - 1
        is_same = len(set(by_scenario.values())) == 1
        more = f" and, {'the same' if is_same else 'with other figures'}, in {others} more" if others else ""
        told.append(
            warning
            if is_same and len(by_scenario) == len(sound)
            else replace(warning, fix=f"{warning.fix} (In the scenario '{words[name]}'{more}.)".lstrip())
        )
    return told


def _resolved(scenario: Scenario) -> dict[str, Any]:
    case = scenario.case.model_dump(mode="json", exclude_none=True)
    if scenario.schedule and scenario.island:
        in_force = penalties(scenario.island, scenario.schedule)
        case["schedule"] |= {"unserved_cost": in_force.unserved, "surplus_cost": in_force.surplus}
        case["schedule"]["lookahead_h"] = lookahead_h(scenario.island, scenario.schedule)
    case["set"] = {
        key: str(v) if isinstance(v, float) and not isfinite(v) else v for key, v in scenario.case.set.items()
    }
    return case | {"plugins": {name: each.options.model_dump(mode="json") for name, each in scenario.plugins.items()}}


def _manifest(study: Study, shown: Evaluation, warnings: list[StudyWarning]) -> dict[str, Any]:
    case, axis = _resolved(shown.scenario), shown.data.axis
    swept = {key: study.document.data[key] for key in ("sweep", "scenarios") if key in study.document.data}
    manifest = {
        "format": RESULTS_FORMAT,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "name": study.document.files[0].stem if study.document.files else "study",
        "case": case,
        "swept": swept,
        "period": {"span": str(axis), "steps": axis.steps, "step_h": axis.step_s / 3600, "utc": shown.data.is_utc},
        "inputs": study.inputs.hashes,
        "packages": {name: version(name) for name in PACKAGES},
        "plugins": {
            name: each.plugin.origin for scenario in study.scenarios for name, each in scenario.plugins.items()
        },
        "seeds": {key: value for key, value in flatten(case).items() if key.endswith(".seed")},
        "notes": list(study.inputs.notes),
        "warnings": list(map(str, warnings)),
        "minor_warnings": [str(each) for each in warnings if each.is_minor],
        "shown_warnings": list(map(asdict, shown.warnings)),
    }
    return dict(plain(manifest))
