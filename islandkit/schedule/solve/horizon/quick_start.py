"""Real time's one say in the commitment: a `quick_start` unit starts rather than load be shed."""

from dataclasses import replace
from functools import partial

import numpy as np

from islandkit.arrays import Array
from islandkit.network.units import ramps
from islandkit.schedule.groups import Group, ramps_can_bind
from islandkit.schedule.solve.horizon.stage import Stage
from islandkit.schedule.solve.horizon.unit_assignment import UnitAssignment
from islandkit.schedule.solve.problem.highs import Mip
from islandkit.schedule.solve.problem.matrix import Matrix
from islandkit.schedule.solve.problem.window import SERVE_FIRST, SHED_MW, Problem
from islandkit.schedule.spans import Span


class QuickStarts:
    """Each step is first dispatched on the fewest units that the plan and the minimum times allow. So an extra unit
    stays on only while load would be shed without it, and the real count never falls below the plan's."""

    def __init__(self, real: Stage, groups: list[Group], assignments: list[UnitAssignment]) -> None:
        self._real, self._groups, self._assignments = real, groups, assignments
        self._quick = [at for at, group in enumerate(groups) if group.is_quick]
        self._ramps = {at: ramps(groups[at].units[0]) for at in self._quick if ramps_can_bind(groups[at].units[0])}
        matrix = real.matrix
        self._counts = matrix.columns("commitment-running")[:, self._quick]
        self._lower, self._upper = real.bounds_as_built
        self._money, self._followers = _money_cost(matrix), _followers(matrix, self._counts)
        self._search = Mip()

    def dispatch(self, span: Span, end: int, plan: tuple[Matrix, Array]) -> None:
        """Solves real time from the plan's start to `end`, and notes in the assignments who really ran."""
        planned = np.round(plan[1][plan[0].columns("commitment-running")[span.start : span.end, self._quick]])
        was_off_plan = False
        for step in range(span.start, end):
            ahead = planned[step - span.start :]
            fewest, most = np.array([self._range(at, step, ahead[:, i]) for i, at in enumerate(self._quick)]).T
            if was_off_plan or (fewest != ahead[0]).any():
                self._leave_the_plan(step, fewest)
            self._real.solve(
                Span("real_time", step, step + 1, step + 1),
                lambda _: None,
                plan,
                rescue=partial(self._start_more, step, most),
            )
            counts = np.round(self._real.values[self._counts[step]]).astype(int)
            for at, count in zip(self._quick, counts, strict=True):
                self._assignments[at].assign(step, np.array([count]), None)
            was_off_plan = bool((counts != ahead[0]).any())

    def _range(self, at: int, step: int, planned: Array) -> tuple[int, int]:
        """The fewest and the most of a group that may run. `planned` are the plan's counts from this step on."""
        group = self._groups[at]
        is_on, lasted = self._assignments[at].before(step)
        is_in = group.is_in[step]
        must_run = is_on & is_in & (lasted < group.min_up)
        if at in self._ramps and self._last_output_mw(at, step) > self._ramps[at].stop_mw + 1e-9:
            must_run = is_on & is_in
        # A unit that stops now rests for its minimum down time, and the plan may want it back sooner.
        wanted = planned[: group.min_down]
        rested = (~is_on & (lasted + np.arange(len(wanted))[:, None] >= group.min_down)).sum(axis=1)
        most = int((is_in & (is_on | (lasted >= group.min_down))).sum())
        return min(int(max(planned[0], must_run.sum(), (wanted - rested).max())), most), most

    def _output(self, at: int) -> Array:
        return self._real.matrix.column_of("Generator-p", self._groups[at].name)

    def _last_output_mw(self, at: int, step: int) -> float:
        initial_mw = np.nan_to_num(self._groups[at].units[0]["p_init"])
        return float(self._real.values[self._output(at)[step - 1]] if step else initial_mw)

    def _following(self, step: int) -> Array:
        return self._followers[
            slice(*np.searchsorted(self._followers, self._real.matrix.column_start[[step, step + 1]]))
        ]

    def _leave_the_plan(self, step: int, counts: Array) -> None:
        matrix, following = self._real.matrix, self._following(step)
        matrix.lower[following], matrix.upper[following] = self._lower[following], self._upper[following]
        matrix.lower[self._counts[step]] = matrix.upper[self._counts[step]] = counts
        for at, limits in self._ramps.items():  # it may be higher than it can come down from in one step
            column = self._output(at)[step]
            reachable_mw = max(self._last_output_mw(at, step) - limits.down_mw[step], self._groups[at].min_mw[step])
            matrix.upper[column] = min(max(matrix.upper[column], reachable_mw), self._upper[column])

    def _start_more(self, step: int, most: Array, problem: Problem, values: Array) -> bool:
        """If load is shed, puts the cheapest starts that shed least into the problem. Returns whether there are any."""
        first, unserved = self._real.matrix.column_start[step], problem.unserved.ravel()
        counts, shed_mw = self._counts[step] - first, values[unserved].sum()
        if shed_mw <= SHED_MW or (values[counts] >= most).all():
            return False
        lower, upper, following = problem.lower.copy(), problem.upper.copy(), self._following(step)
        lower[following - first], upper[following - first] = self._lower[following], self._upper[following]
        outputs = np.array([self._output(at)[step] for at in self._ramps], dtype=int)
        upper[outputs - first], upper[counts] = self._upper[outputs], most
        # The first search ignores penalties, so that no unit starts for reserve. The second is for load that is shed
        # only to meet a more expensive rule.
        for_money = self._money[first : first + len(values)].copy()
        for_money[unserved] = SERVE_FIRST * problem.cost[unserved]
        for cost in (for_money, problem.cost):
            found = self._search.search(replace(problem, cost=cost, lower=lower, upper=upper), gap=0)
            if found and found.values[unserved].sum() < shed_mw - SHED_MW / 2:
                chosen = np.round(found.values[counts])
                if (chosen > values[counts] + 0.5).any():
                    lower[counts] = upper[counts] = chosen
                    problem.lower[:], problem.upper[:] = lower, upper
                    return True
        return False


def _money_cost(matrix: Matrix) -> Array:
    """By column: what is really paid, and the penalty for a surplus that a unit's minimum load would cause."""
    cost = np.zeros(len(matrix.cost))
    for (kind, account), parts in matrix.accounts.items():
        for rates, columns in parts if kind == "cost" or (kind, account) == ("penalty", "surplus") else ():
            np.add.at(cost, columns, rates)
    return cost / matrix.penalties.money_unit


def _followers(matrix: Matrix, counts: Array) -> Array:
    """The columns that real time takes from the plan but that follow from these counts: starts, stops and the like."""

    def among(*blocks: Array) -> Array:
        flags = np.zeros(len(matrix.cost) + 1, dtype=bool)  # the last is for the position -1
        for columns in blocks:
            flags[columns.ravel()] = True
        return flags[:-1]

    is_in_row = abs(matrix.rows)
    shares_a_row = is_in_row.T @ (is_in_row @ among(counts)) > 0
    is_committed = among(*(matrix.columns(name) for name in matrix.committed if name != "commitment-running"))
    return np.flatnonzero(shares_a_row & is_committed)
