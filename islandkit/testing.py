"""For testing plugins: an island small enough to work out by hand, and a way to see a check catch a problem."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from islandkit.case.load import load_study
from islandkit.errors import InputError
from islandkit.network.bridge import quiet_pypsa
from islandkit.network.sizes import with_ratings
from islandkit.network.trace import Trace
from islandkit.registry import Active
from islandkit.schedule.check import find_violations
from islandkit.schedule.check.violation import Violation
from islandkit.schedule.engine import make_schedule
from islandkit.schedule.result import Schedule
from islandkit.study.output import Output
from islandkit.study.tasks import Task, checked

__all__ = ["Trial", "tiny_island"]


def tiny_island(load_mw: Sequence[float] = (3, 6, 9, 4), wind_pu: Sequence[float] = (1, 0.5, 0, 0.5)) -> Any:
    """Returns a `pypsa.Network` with hourly steps on the bus `island`.

    `diesel-1` to `diesel-3` each run from 1 to 4 MW, for 100 per MWh and 20 per hour, and start for free.
    `wind` has 4 MW, and `demand` is the load. As given, it costs 1,600 to run.
    """
    with quiet_pypsa() as pypsa:
        network = pypsa.Network()
        network.set_snapshots(pd.date_range("2024-01-01", periods=len(load_mw), freq="h"))
        network.add("Bus", "island")
        network.add("Load", "demand", bus="island", p_set=pd.Series(load_mw, network.snapshots, dtype=float))
        diesel = {"carrier": "diesel", "committable": True, "p_min_pu": 0.25, "marginal_cost": 100, "stand_by_cost": 20}
        network.add("Generator", ["diesel-1", "diesel-2", "diesel-3"], bus="island", p_nom=4, **diesel)
        wind = pd.Series(wind_pu, network.snapshots, dtype=float)
        network.add("Generator", "wind", bus="island", carrier="wind", p_nom=4, p_max_pu=wind)
    return network


class Trial:
    """Schedules a network under a case's keys. `schedule` is what plugins get, and `summary` its totals, with each
    plugin's own results under its name."""

    def __init__(self, network: Any, case: Mapping[str, Any] | None = None, plugins: Iterable[object] = ()) -> None:
        scenario = load_study({"schedule": {}, **(case or {})}, network, plugins).scenarios[0]
        if scenario.data is None or scenario.schedule is None:
            raise InputError(*scenario.problems or ["a trial needs a case with a schedule."])
        self._plugins: list[Active] = list(scenario.plugins.values())
        self._solved = make_schedule(scenario.data, Trace(), scenario.schedule, self._plugins)
        self._data = with_ratings(scenario.data, self._solved.ratings)
        self.schedule, self.summary = Schedule(self._data, Trace(), self._solved), dict(self._solved.summary)
        self._analyse()

    def _analyse(self) -> None:
        """A plugin that needs a baseline, or asks for further scenarios, takes `islandkit.run`."""
        outputs = {"schedule": Output(self._solved.summary)}
        for plugin in (each for each in self._plugins if each.plugin.has("analyse")):
            if set(plugin.needs) <= set(outputs):
                task = Task(plugin.name, self._data, [plugin], True, solved=self._solved, findings=outputs)
                summary, tables = checked(
                    plugin.name, "analyse", plugin.call("analyse", **task.hook_arguments(Trace()))
                )
                if summary is not None:
                    outputs[plugin.name], self.summary[plugin.name] = Output(summary, tables), summary

    def violations_after(
        self, changes: Mapping[tuple[str, str, int], float], stage: str | None = None
    ) -> list[Violation]:
        """Returns what the checks find once these cells, each given as (table, column, step), have other values."""
        stage = stage or self.schedule.stage
        tables = dict(self._solved.stages[stage].tables)
        for (name, column, step), value in changes.items():
            tables[name] = tables[name].astype(float)
            tables[name].iloc[step, tables[name].columns.get_loc(column)] = value
        stages = self._solved.stages | {stage: replace(self._solved.stages[stage], tables=tables)}
        solved = replace(self._solved, stages=stages)
        return find_violations(Schedule(self._data, Trace(), solved, stage), solved, self._plugins)
