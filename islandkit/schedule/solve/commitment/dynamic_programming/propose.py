"""From a window's LP relaxation to a whole solution of its true matrix, by way of the programme."""

import numpy as np

from islandkit.arrays import Array
from islandkit.schedule.solve.commitment.attempt import Attempt
from islandkit.schedule.solve.commitment.dynamic_programming.cuts import Cuts, recalled_cuts
from islandkit.schedule.solve.commitment.dynamic_programming.neighbourhoods import Neighbourhoods
from islandkit.schedule.solve.commitment.dynamic_programming.search import MOST_STATES, Path, Search, search_all_states
from islandkit.schedule.solve.commitment.dynamic_programming.steps import Split, Steps, split
from islandkit.schedule.solve.commitment.structure import Structure
from islandkit.schedule.solve.problem.highs import Point
from islandkit.schedule.solve.problem.step_lp import branch, new_node_stack
from islandkit.schedule.solve.problem.window import WHOLE

_MOST_KINDS_KEPT, _MOST_NODES = 400, 200
_AS_EXPECTED, _NEAR_THE_BOUND = 0.003, 0.01  # shares of the window's cost


class Programme:
    def __init__(self) -> None:
        self._known: dict[object, Array] = {}  # the cuts of each kind of step, from window to window

    def __call__(self, attempt: Attempt) -> bool:
        """Its schedule solves the window unless it sheds load, or the true LP finds it clearly more expensive than
        expected. That means that a row binds which the programme only priced."""
        problem, effort, relaxed = attempt.problem, attempt.effort, attempt.relaxed
        if (effort.is_exact and not effort.most_nodes) or not relaxed or not problem.has_free_counts:
            return False
        known = attempt.structure
        if not (parts := split(problem, known, relaxed.row_duals, share_kinds=known.states <= MOST_STATES)):
            return False
        duals = [self._known.pop(key, None) for key in parts.keys]
        cuts = recalled_cuts(parts.steps, known.given_columns.shape[1], duals)
        search = Search(known, parts, cuts, _storage_value(known, relaxed.row_duals))
        path = _search(attempt, relaxed, search, parts)
        self._remember(parts, cuts)
        attempt.offer(_dispatched(attempt, search, parts, path) if path else None, "programme")
        if not (path and attempt.best) or attempt.is_proven or effort.is_exact:
            return attempt.is_proven
        cost = attempt.best.objective
        is_as_expected = cost - path.cost - parts.constant <= _AS_EXPECTED * abs(cost) + 1e-6
        is_near = effort.breadth < 1 and attempt.gap <= _NEAR_THE_BOUND
        return attempt.gap <= effort.trusted_gap and not attempt.sheds_needlessly and (is_as_expected or is_near)

    def _remember(self, parts: Split, cuts: Cuts) -> None:
        for key in list(self._known)[:-_MOST_KINDS_KEPT]:
            del self._known[key]
        for kind, key in enumerate(parts.keys):
            self._known[key] = cuts.duals[kind][:, np.argsort(cuts.last_used[kind, : cuts.size[kind]])]


def _search(attempt: Attempt, relaxed: Point, search: Search, parts: Split) -> Path | None:
    structure, wider = search.structure, attempt.effort.breadth
    counts, stores = relaxed.values[attempt.problem.counts], _stores(structure, relaxed)
    if structure.states <= MOST_STATES:
        return search_all_states(search, np.round(counts).astype(np.int64), stores, wider)

    def dispatched_stores(path: Path) -> Array:
        point = attempt.dispatch_at(path.counts)
        return _stores(structure, point) if point else path.stores

    return Neighbourhoods(search, counts, relaxed.objective - parts.constant, dispatched_stores).best_path(
        stores, wider
    )


def _dispatched(attempt: Attempt, search: Search, parts: Split, path: Path) -> Point | None:
    """The true LP at the path's counts, with the switches and any other integers fixed as well."""
    problem, structure, point = attempt.problem, attempt.structure, attempt.dispatch_at(path.counts)
    switch, first, second = problem.switches
    charging = np.zeros(len(problem.cost))
    charging[structure.store_columns[..., 0]] = path.stores[..., 0]
    is_open = problem.is_integer & (problem.lower < problem.upper)
    is_open[structure.whole_columns] = False
    while point:
        values = point.values.copy()
        does_both = (np.minimum(values[first], values[second]) > 1e-7) & is_open[switch]
        if does_both.any():
            lean = np.where(np.abs(charging[first]) > 1e-7, charging[first], values[first] - values[second])
            columns = switch[does_both]
            values[columns] = lean[does_both] > 0
        elif is_open.any():
            columns = np.flatnonzero(is_open)
            values[switch] = values[first] > values[second]
            is_split = is_open & (np.abs(values - np.round(values)) > WHOLE)
            for step in np.unique(problem.step[is_split]):
                own = parts.columns[step]
                integers = np.flatnonzero(is_open[own] & (own >= 0))
                search.costs(np.array([step]), path.counts[[step]], _stores(structure, point)[[step]])
                values[own[integers]] = _best_integers(parts.steps, step, integers)
            if np.isnan(values).any():
                return None
        else:
            break
        is_open[columns] = False
        attempt.lp.bound(columns, np.round(values[columns]), np.round(values[columns]))
        point = attempt.lp.solve()
    return point


def _best_integers(steps: Steps, step: int, integers: Array) -> Array:
    """Their cheapest whole values in the step as it was last solved. NaN if a short search finds none."""
    kind, best = steps.kind[step], np.full((2, steps.lower.shape[1]), np.nan)
    lp = steps.tableau[kind], steps.basic[kind], steps.nonbasic[kind], steps.lower[step], steps.upper[step]
    branch((*lp, steps.value[kind]), integers, np.zeros((0, 3), np.int64), new_node_stack(_MOST_NODES), best)
    return np.asarray(best[0, integers])


def _stores(structure: Structure, point: Point) -> Array:
    """By step and store: the flow, positive to charge, and the energy."""
    return np.asarray(point.values[structure.store_columns] @ [(1.0, 0), (-1, 0), (0, 1)])


def _storage_value(structure: Structure, duals: Array) -> Array:
    """What a stored MWh is worth after each step: a tenth above the relaxation's duals, as whole units cost more.

    It has a floor, as a real schedule may need energy that the relaxation has to spare.
    """
    value = np.abs(duals[structure.balance_rows])
    value = np.concatenate([value[1:], value[-1:]])
    return np.asarray(1.1 * np.maximum(value, 0.3 * value.mean(axis=0) + 1e-3))
