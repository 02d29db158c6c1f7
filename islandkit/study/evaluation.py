"""One scenario on its way through its steps: the schedule, and then each plugin's analysis."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from islandkit.case.load import Scenario
from islandkit.case.support import LEFT_OUT_OF_A_SCHEDULE
from islandkit.errors import InputError, IslandkitError
from islandkit.network.data import NetworkData
from islandkit.network.island import Island
from islandkit.network.sizes import with_ratings
from islandkit.network.trace import Access, Trace
from islandkit.network.unread import modelled, unread_warnings
from islandkit.order import earlier_steps
from islandkit.registry import Active
from islandkit.study.memo import Entry
from islandkit.study.output import Findings, Output
from islandkit.warning import StudyWarning


@dataclass(eq=False)
class Evaluation:
    scenario: Scenario
    steps: list[str]
    is_detailed: bool = False  # whether its tables are wanted, beside its summaries
    done: dict[str, Entry] = field(default_factory=dict)
    error: IslandkitError | None = None
    candidates: list["Evaluation"] = field(default_factory=list)  # those that a plugin chose this one from
    chosen: dict[str, Any] = field(default_factory=dict)  # what plugins chose, and their own keys switched off
    baseline: "Evaluation | None" = None  # at this scenario's own prices, load and weather

    is_screening: bool = False  # its figures only steer a search, so its schedule is not checked

    def __post_init__(self) -> None:
        if self.scenario.problems:
            self.error = InputError(*self.scenario.problems)

    @classmethod
    def of(cls, scenario: Scenario, is_detailed: bool = False, asked_by: Active | None = None) -> "Evaluation":
        """A scenario to evaluate: with all its steps, or only those that the plugin which asks for it needs."""
        steps = ["schedule"] if scenario.schedule else []
        steps += [name for name, each in scenario.plugins.items() if any(map(each.plugin.has, ("analyse", "explore")))]
        if asked_by:
            wanted = earlier_steps(asked_by, scenario.plugins)
            steps = [step for step in steps if step in wanted]
        return cls(scenario, steps, is_detailed)

    @property
    def data(self) -> NetworkData:
        """The scenario's network. Once it is scheduled, extendable assets have the sizes that were chosen."""
        assert self.scenario.data is not None
        summary = self.done["schedule"].summary if "schedule" in self.done else None
        return with_ratings(self.scenario.data, (summary or {}).get("chosen_ratings", {}))

    @property
    def warnings(self) -> list[StudyWarning]:
        of_steps = (warning for entry in self.done.values() for warning in entry.warnings)
        return list(dict.fromkeys([*self.scenario.warnings, *of_steps, *self._unread_warnings()]))

    def _unread_warnings(self) -> Iterator[StudyWarning]:
        data = self.data
        for step, entry in self.done.items():
            if step == "schedule":
                assets = {
                    (c, name) for c, table in data.tables.items() for name in table if not table[name].get("behind")
                }
                yield from unread_warnings(data, "the schedule", assets, entry.reads, LEFT_OUT_OF_A_SCHEDULE)
            elif (leaves_out := self.scenario.plugins[step].plugin.declared.leaves_out) is not None:
                sized = ["?_nom_extendable"] if "schedule" in self.done else []
                yield from unread_warnings(data, step, modelled(entry.reads), entry.reads, [*leaves_out, *sized])

    @property
    def findings(self) -> Findings:
        """Its summaries, without tables."""
        if self.error:
            return Findings({}, str(self.error))
        outputs = {step: Output(entry.summary) for step, entry in self.done.items() if entry.summary is not None}
        return Findings(outputs, island=Island(Access(self.data, Trace())))

    def finish(self, step: str, entry: Entry) -> None:
        self.error = entry.error
        if entry.error is None:
            self.done[step] = entry
        elif isinstance(entry.error, InputError) and step != "schedule":
            place = f"{self.scenario.document.place('plugins', step)}: plugins.{step}"
            self.error = InputError(*(f"{place}: {problem}" for problem in entry.error.problems))
