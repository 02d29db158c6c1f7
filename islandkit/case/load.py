"""Loading a case into scenarios that are ready to run, with every problem told at once."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import BaseModel, RootModel

from islandkit.case.assemble import assemble, complete
from islandkit.case.document import Document, load_document
from islandkit.case.forecasts import as_forecast
from islandkit.case.from_python import plain_case
from islandkit.case.inputs import Inputs
from islandkit.case.like_for_like import matched_choices
from islandkit.case.penalties import shedding_warnings
from islandkit.case.scenarios import Changes, Choice, Variant, changed, expand, with_choices
from islandkit.case.schema import BUILT_IN_CONTROLS, Case, ScheduleOptions, SeriesSource
from islandkit.case.support import SCHEDULE_RESULTS, check_supported
from islandkit.errors import InputError, IslandkitError, Placed, Problems, suggest
from islandkit.network.attributes import Attribute
from islandkit.network.data import LaterYear, NetworkData
from islandkit.network.island import Island
from islandkit.network.trace import Access, Trace
from islandkit.order import in_order
from islandkit.registry import Active, Registry, activate
from islandkit.series.read_options import Ask, in_case
from islandkit.warning import StudyWarning

_ISLAND_KEYS = ("network", "period", "series", "set", "maintenance", "forecasts")


@dataclass(eq=False)
class Scenario:
    name: str
    inputs: dict[str, Any]
    case: Case
    document: Document
    data: NetworkData | None = None  # None if the scenario is invalid
    warnings: list[StudyWarning] = field(default_factory=list)
    plugins: dict[str, Active] = field(default_factory=dict)  # in running order
    problems: tuple[str, ...] = ()
    choices: tuple[Choice, ...] = ()

    @property
    def schedule(self) -> ScheduleOptions | None:
        return self.case.schedule or None

    @property
    def island(self) -> Island | None:
        return Island(Access(self.data)) if self.data else None


@dataclass
class Study:
    case: Case
    document: Document
    scenarios: list[Scenario]
    inputs: Inputs
    registry: Registry

    @property
    def is_sweep(self) -> bool:
        return bool(self.case.sweep or self.case.scenarios)

    @property
    def has_many_scenarios(self) -> bool:
        """Whether there is more than one, counting those that a plugin will ask for."""
        return self.is_sweep or any(each.plugin.has("explore") for each in self.scenarios[0].plugins.values())

    def changed(self, scenario: Scenario, changes: Changes, plugin: str, year: LaterYear | None = None) -> Scenario:
        """A further scenario, loaded as any other. Input errors are in its `problems`."""
        try:
            variant = changed(scenario.document, changes, scenario.document.place("plugins", plugin))
        except InputError as error:
            return replace(scenario, data=None, problems=error.problems)
        return _load_scenario(variant, self.inputs, self.registry, year)

    def baseline_for(self, scenario: Scenario) -> Scenario | None:
        """The baseline at this scenario's prices, load and weather, if any of its plugins looks at one."""
        baseline = next((each for each in self.scenarios if each.name == self.case.baseline), None)
        looked_at = (step for plugin in scenario.plugins.values() for step in plugin.looks_at)
        if baseline is None or not any(step.startswith("baseline.") for step in looked_at):
            return baseline
        if (choices := matched_choices(baseline.choices, scenario.choices, baseline.document)) is None:
            return baseline
        return self.inputs.once(
            repr([choice.changes for choice in choices]),
            lambda: _load_scenario(
                Variant(baseline.name, baseline.inputs, with_choices(self.document, choices)),
                self.inputs,
                self.registry,
            ),
        )

    def distinct_problems(self) -> list[str]:
        found: dict[str, list[str]] = {}
        for scenario in self.scenarios:
            for problem in scenario.problems:
                found.setdefault(problem, []).append(scenario.name)
        everywhere = len(self.scenarios)

        def of_one(problem: str, name: str) -> str:
            remark = f"(scenario '{name}')"
            return problem.followed_by(remark) if isinstance(problem, Placed) else f"{problem} {remark}"

        return [text if len(names) == everywhere else of_one(text, names[0]) for text, names in found.items()]


def read_case(case: str | Path | Mapping[str, Any]) -> Document:
    case, tables = plain_case(case) if isinstance(case, Mapping) else (case, {})
    return replace(load_document(case), tables=tables)


def load_study(
    case: str | Path | Mapping[str, Any] | Document,
    network: Any = None,
    plugins: Iterable[object] = (),
    ask: Ask = in_case,
) -> Study:
    """Raises `InputError` unless at least one scenario is sound. `ask` words a file's options for the user."""
    document = case if isinstance(case, Document) else read_case(case)
    if document.data.get("sites"):
        raise InputError(f"{document.place('sites')}: a table of sites can only be run. Remove it here.")
    inputs, registry = Inputs(network, ask, tables=document.tables), Registry(plugins)
    for file in document.files:
        inputs.record(file)
    problems = Problems()
    variants = [Variant("base", {}, document)]
    with problems.collect():
        variants = expand(document)
    outline = {key: document.data[key] for key in ("sweep", "scenarios") if key in document.data}
    scenarios = [_load_scenario(variant, inputs, registry) for variant in variants]
    whole = {key: value for key, value in document.data.items() if key not in (*_ISLAND_KEYS, "schedule")}
    study = Study(
        _sound_part(Document(whole | outline, document.places), problems), document, scenarios, inputs, registry
    )
    if problems or all(scenario.problems for scenario in scenarios):
        raise InputError(*problems, *study.distinct_problems())
    named = {name for scenario in scenarios for name in scenario.plugins}
    for name in set(registry.extra_names) - named:
        for scenario in scenarios:
            scenario.warnings.append(
                StudyWarning(f"The plugin '{name}' is loaded but not used.", fix="Name it under `plugins` in the case.")
            )
    return study


def _sound_part(document: Document, problems: Problems) -> Case:
    """The case, less any keys that are invalid, so that the rest can still be checked."""
    data = document.data
    with problems.collect():
        return document.validated(Case, lambda: Case.model_validate(data))

    def is_sound(part: dict[str, Any]) -> bool:
        with Problems().collect():
            return bool(document.validated(Case, lambda: Case.model_validate(part)))
        return False

    if isinstance(data.get("series"), Mapping):
        data = data | {"series": {k: v for k, v in data["series"].items() if is_sound({"series": {k: v}})}}
    data = {key: value if is_sound({key: value}) else None for key, value in data.items() if key in Case.model_fields}
    return Case.model_validate({key: value for key, value in data.items() if value is not None or key == "schedule"})


def _load_scenario(variant: Variant, inputs: Inputs, registry: Registry, year: LaterYear | None = None) -> Scenario:
    document, problems = variant.document, Problems()
    own = {key: value for key, value in document.data.items() if key not in ("sweep", "scenarios")}
    case = _sound_part(Document(own, document.places), problems)
    scenario = Scenario(variant.name, variant.inputs, case, document, choices=variant.choices)
    named = {name: None if given is True else given for name, given in case.plugins.items() if given is not False}
    active: dict[str, Active] = {}
    declared: list[Attribute] = []
    for name, given in case.plugins.items():
        if given is False:  # what the case says for it stays valid, and does nothing
            with suppress(IslandkitError):
                declared += registry.load(name).declared.attributes
    for name, given in named.items():
        with problems.collect(f"{document.place('plugins', name)}: plugins" if name not in registry.names else ""):
            plugin = registry.load(name)
            declared += plugin.declared.attributes
            options = plugin.declared.options
            active[name] = document.validated(options, partial(activate, plugin, given), "plugins", name)
    for text in (each for given in named.values() if isinstance(given, Mapping) for each in given.values()):
        if isinstance(text, str) and os.path.isabs(text) and os.path.isfile(text):
            inputs.record(Path(text))
    steps = {*named, *(["schedule"] if case.schedule else [])}
    for name, plugin_in_use in active.items():
        for need in plugin_in_use.needs:
            if not (case.baseline if need.startswith("baseline.") else need in steps):
                key = "baseline: NAME" if "." in need else "schedule:" if need == "schedule" else f"plugins: {need}:"
                problems.append(
                    Placed.at(document.place("plugins", name), f"the plugin {name} needs {need}. Add `{key}`.")
                )
        problems += [
            Placed.at(document.place("plugins", name).named(f"plugins.{name}"), text)
            for text in _unknown_results(plugin_in_use, active)
        ]
    controls = [*BUILT_IN_CONTROLS, *(name for name, each in active.items() if each.plugin.has("controller"))]
    if case.schedule and (control := case.schedule.control) not in controls and not problems:
        problems.append(
            Placed.at(
                document.place("schedule", "control").named("schedule.control"),
                f"there is no controller '{control}'. {suggest(control, controls)} "
                "A plugin's controller must also stand under `plugins`.",
            )
        )
    with problems.collect(document.place("plugins")):
        scenario.plugins = {name: active[name] for name in in_order(active.values())}
    with problems.collect():
        schema = inputs.schema(tuple(declared))
        co2_price = case.schedule and case.schedule.co2_price_per_t  # it becomes a part of the fuels' costs
        same_island = (id(schema), repr([own.get(key) for key in _ISLAND_KEYS]), repr(document.earlier_sets), co2_price)
        of_plugins = {key: each for name in active for key, each in _series_in(active[name].options, ("plugins", name))}
        with_series = case.model_copy(update={"series": case.series | {".".join(k): v for k, v in of_plugins.items()}})
        placed = replace(
            document, places=document.places | {("series", ".".join(k)): document.place(*k) for k in of_plugins}
        )
        data, warnings = inputs.once(
            (same_island, repr(of_plugins)), lambda: assemble(with_series, placed, inputs, schema)
        )
        trace = Trace(warnings=list(warnings))
        _check_supported(scenario, data, trace, problems)
        data = _prepared(scenario, replace(data, later_year=year), trace, problems)
        if case.schedule and not problems:
            trace.warnings += shedding_warnings(Island(Access(data)), case.schedule, document)
        scenario.data, scenario.warnings = None if problems else data, trace.warnings
    scenario.problems = tuple(dict.fromkeys(problems))
    return scenario


def _series_in(option: Any, keys: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], SeriesSource]]:
    if isinstance(option, SeriesSource):
        yield keys, option
    elif isinstance(option, RootModel):
        yield from _series_in(option.root, keys)
    elif isinstance(option, BaseModel | dict | list):
        for key, item in enumerate(option) if isinstance(option, list) else dict(option).items():
            yield from _series_in(item, (*keys, str(key)))


def _check_supported(scenario: Scenario, data: NetworkData, trace: Trace, problems: Problems) -> None:
    if scenario.schedule:
        with problems.collect():
            check_supported(Island(Access(data, trace)), scenario.schedule, scenario.document.place("schedule"))


def _unknown_results(plugin: Active, active: dict[str, Active]) -> Iterator[str]:
    known = {name: each.plugin.declared.results for name, each in active.items()} | {"schedule": SCHEDULE_RESULTS}
    for need in plugin.declared_needs:
        step, key, *_ = [*need.removeprefix("baseline.").split("."), ""]
        if key and (keys := known.get(step)) is not None and key not in keys:
            yield f"there is no result '{need}'. {suggest(need, (f'{step}.{each}' for each in keys))}"


def _prepared(scenario: Scenario, data: NetworkData, trace: Trace, problems: Problems) -> NetworkData:
    """The network after each plugin's `prepare` hook, and its forecast if there are stages."""
    actual = Access(data, trace)
    forecast = Access(as_forecast(data), trace) if scenario.schedule and scenario.schedule.stages else None
    for name, plugin in scenario.plugins.items():
        for draft in filter(None, (actual, forecast)):
            with problems.collect(scenario.document.place("plugins", name).named(f"plugins.{name}")):
                before = draft.data
                plugin.call("prepare", island=Island(draft))
                if _has_other_assets(draft.data, before):
                    complete(draft)
                    _check_supported(scenario, draft.data, trace, problems)
    return replace(actual.data, forecast=forecast.data if forecast else None)


def _has_other_assets(data: NetworkData, before: NetworkData) -> bool:
    changed = ((table, before.tables[c]) for c, table in data.tables.items() if table is not before.tables[c])
    return any(len(now) != len(was) or not all(row.get("active", True) for row in now.values()) for now, was in changed)
