"""Runs every scenario's steps, each distinct piece of work once."""

import time
import uuid
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

from islandkit.case.load import Scenario, Study
from islandkit.errors import InputError, IslandkitError
from islandkit.network.island import Island, Read
from islandkit.registry import Active, in_order
from islandkit.schedule.result import Solved
from islandkit.study.memo import Entry, Memo, digest, entry_name
from islandkit.study.output import Output
from islandkit.study.tasks import Outcome, Task, code_version
from islandkit.study.workers import Job, Workers

_PROBE_STEPS = 4
_WORTH_A_POOL_S = 3.0


class Progress:
    """Told how far a run is. This one keeps quiet."""

    def start(self, label: str, total: int) -> None: ...

    def advance(self, amount: int) -> None: ...


@dataclass
class State:
    scenario: Scenario
    is_detailed: bool
    done: dict[str, Entry] = field(default_factory=dict)
    error: IslandkitError | None = None

    @property
    def island(self) -> Island:
        assert self.scenario.island is not None
        return self.scenario.island

    def plugins_of(self, step: str) -> list[Active]:
        active = self.scenario.plugins
        if step != "schedule":
            return [active[step]]
        return [each for each in active.values() if any(map(each.plugin.has, ("constrain", "window", "check")))]

    def has(self, step: str) -> bool:
        plugin = self.scenario.plugins.get(step)
        return bool(self.scenario.schedule) if step == "schedule" else bool(plugin and plugin.plugin.has("analyse"))


class Runner:
    def __init__(self, study: Study, detailed: set[str], memo: Memo, workers: Workers, progress: Progress) -> None:
        self.memo, self.workers, self.progress = memo, workers, progress
        self.states = [State(scenario, scenario.name in detailed) for scenario in study.scenarios]
        for state in self.states:
            state.error = InputError(*state.scenario.problems) if state.scenario.problems else None
        self.baseline = next((state for state in self.states if state.scenario.name == study.case.baseline), None)
        self._document = study.document
        self.steps_run: Counter[str] = Counter()
        self._token = uuid.uuid4().hex  # stands for code that cannot be read, so that no later run reuses its results

    def run(self) -> list[State]:
        for step in ("schedule", *in_order(each for state in self.states for each in state.scenario.plugins.values())):
            pending = [state for state in self.states if not state.error and state.has(step)]
            for state in pending:
                for need in state.plugins_of(step)[0].needs if step != "schedule" else ():
                    name = need.removeprefix("baseline.")
                    if name != need and self.baseline and name not in self.baseline.done:
                        state.error = IslandkitError(
                            f"{step} needs the baseline's {name}, which failed or is not in it."
                        )
            self._run_step(step, [state for state in pending if not state.error])
        return self.states

    def solved(self, state: State) -> Solved | None:
        return self.memo.detail(state.done["schedule"]) if "schedule" in state.done else None

    def add_details(self, state: State) -> None:
        """Do again those of a finished scenario's steps whose tables were not kept."""
        steps, state.done, state.is_detailed = list(state.done), {}, True
        for step in steps:
            self._run_step(step, [state])

    def _before(self, step: str, state: State) -> dict[str, Entry]:
        """The finished steps that this one may look at."""
        if step == "schedule":
            return {}
        (active,) = state.plugins_of(step)
        known = (
            state.done | {f"baseline.{name}": entry for name, entry in self.baseline.done.items()}
            if self.baseline
            else state.done
        )
        names = [*active.needs, *active.plugin.declared.after]
        names += ["schedule"] if active.plugin.takes("analyse", "schedule") else []
        return {name: known[name] for name in names if name in known}

    def _key(self, step: str, state: State) -> str:
        island = state.island
        code = [
            (each.name, each.plugin.code_digest or self._token, repr(each.options)) for each in state.plugins_of(step)
        ]
        before = {name: entry.name for name, entry in self._before(step, state).items()}
        options = state.scenario.schedule if step == "schedule" else None
        return digest(step, code_version(), code, options, before, island._axis, island._schema.declared)

    def _needs_detail(self, step: str, state: State) -> bool:
        for later in state.scenario.plugins.values():
            if (
                later.plugin.takes("analyse", "schedule")
                if step == "schedule"
                else step in (*later.needs, *later.plugin.declared.after)
            ):
                return True
        return state.is_detailed or (state is self.baseline and step != "schedule")

    def _task(self, step: str, state: State) -> Task:
        task = Task(step, state.island._copy(), state.plugins_of(step), self._needs_detail(step, state))
        if step == "schedule":
            task.schedule = state.scenario.schedule
        elif task.plugins[0].plugin.takes("analyse", "schedule"):
            task.solved = self.solved(state)
        for name, entry in self._before(step, state).items():
            tables = None if name.endswith("schedule") else self.memo.detail(entry)
            if entry.summary is not None:
                task.findings[name] = Output(entry.summary, tables or {})
        return task

    def _probe(self, state: State) -> Task:
        return replace(self._task("schedule", state), island=state.island._copy(_PROBE_STEPS), is_probe=True)

    def _run_step(self, step: str, states: list[State]) -> None:
        """Scenarios that agree in all that the step is expected to read wait for one of them to be run.

        That expectation only saves work. A result is shared on what its run really read.
        """
        states = sorted(states, key=lambda state: not self._needs_detail(step, state))
        keys = {id(state): self._key(step, state) for state in states}
        expected: set[Read] | None = None
        each_s = float("inf")
        while states := [state for state in states if not self._settle(step, state, keys[id(state)])]:
            is_long = step == "schedule"
            if expected is None and is_long and len(states) > 1:
                ((_, probe),) = self._outcomes([(0, partial(self._probe, states[0]))], use_pool=True)
                expected = set(probe.reads)
            if expected is None:
                chosen = states[:1]
            else:
                reads = tuple(sorted(expected))
                groups = {entry_name(keys[id(state)], reads, state.island): state for state in reversed(states)}
                chosen = list(groups.values())[::-1]
            use_pool = len(self.states) > 1 and (
                self.workers.is_started or (len(chosen) > 1 and each_s * len(chosen) > _WORTH_A_POOL_S)
            )
            by_step = is_long and not self._is_pooled(use_pool)
            self.progress.start(step, sum(state.island.steps if by_step else 1 for state in chosen))
            began_s, expected = time.perf_counter(), expected or set()
            for at, outcome in self._outcomes(
                enumerate(partial(self._task, step, state) for state in chosen), use_pool
            ):
                state = chosen[at]
                self._finish(step, state, self.memo.add(keys[id(state)], state.island, outcome))
                self.steps_run[step] += 1
                self.progress.advance(0 if by_step else 1)
                expected |= set(outcome.reads)
            each_s = (time.perf_counter() - began_s) / len(chosen)

    def _is_pooled(self, use_pool: bool) -> bool:
        return self.workers.is_remote or (use_pool and self.workers.jobs > 1)

    def _outcomes(self, jobs: Iterable[Job], use_pool: bool) -> Iterator[tuple[int, Outcome]]:
        if self._is_pooled(use_pool):
            return self.workers.run(jobs)
        return ((at, make().run(self.progress.advance)) for at, make in jobs)

    def _settle(self, step: str, state: State, key: str) -> bool:
        if step in state.done or state.error:
            return True
        if entry := self.memo.find(key, state.island, self._needs_detail(step, state)):
            self._finish(step, state, entry)
        return entry is not None

    def _finish(self, step: str, state: State, entry: Entry) -> None:
        state.error = entry.error
        if isinstance(entry.error, InputError) and step != "schedule":
            place = f"{self._document.place('plugins', step)}: plugins.{step}"
            state.error = InputError(*(f"{place}: {problem}" for problem in entry.error.problems))
        if entry.error is None:
            state.done[step] = entry
            for warning in entry.warnings:
                state.island.warn(warning)
            if step == "schedule" and entry.summary:
                state.island._rate(entry.summary.get("chosen_ratings", {}))
