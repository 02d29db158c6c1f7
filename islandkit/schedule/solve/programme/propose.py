"""From a window's LP relaxation to a whole solution of its true matrix, by way of the programme."""

from dataclasses import dataclass

import numpy as np

from islandkit.arrays import Array
from islandkit.schedule.solve.problem import WHOLE, Point, Problem, Solver
from islandkit.schedule.solve.programme.cuts import Cuts, add_cuts, best_integers, no_cuts
from islandkit.schedule.solve.programme.neighbourhoods import Neighbourhoods
from islandkit.schedule.solve.programme.outline import Outline
from islandkit.schedule.solve.programme.search import Path, Search, has_few_states, search_all_states
from islandkit.schedule.solve.programme.steps import Split, split

_MOST_CUTS, _MOST_KINDS_KEPT = 96, 400
_MOST_SETTLINGS = 12


@dataclass(frozen=True)
class Proposal:
    point: Point  # the LP that gave it is still loaded
    expected: float  # what the programme thought it would cost


class Programme:
    def __init__(self, lp: Solver, is_hasty: bool) -> None:
        self._lp, self._is_hasty = lp, is_hasty
        self._known: dict[tuple[int, ...], Array] = {}  # the cuts of each kind of step, from window to window

    def propose(self, problem: Problem, outline: Outline, relaxed: Point) -> Proposal | None:
        """A commitment for the window, dispatched by its full LP. The relaxation must be loaded and solved."""
        duals, is_small = self._lp.row_duals(), has_few_states(outline.fleet)
        if not (parts := split(problem, outline, duals, problem.first_step, share_kinds=is_small)):
            return None
        cuts = self._recall(parts, outline)
        search = Search(outline, parts, cuts, _worth(outline, duals))
        counts, stores = relaxed.values[problem.counts], _stores(outline, relaxed)
        if is_small:
            path = search_all_states(search, np.round(counts).astype(np.int64), stores, self._is_hasty)
        else:

            def settled_stores(path: Path) -> Array:
                point = self._at_counts(problem, outline, path)
                return _stores(outline, point) if point else path.stores

            neighbourhoods = Neighbourhoods(search, counts, relaxed.objective - parts.constant, settled_stores)
            path = neighbourhoods.best_path(stores, self._is_hasty)
        self._remember(parts, cuts)
        point = self._settle(problem, outline, parts, path) if path else None
        return Proposal(point, path.cost + parts.constant) if path and point else None

    def _recall(self, parts: Split, outline: Outline) -> Cuts:
        cuts = no_cuts(parts.steps, len(outline.fleet.before), outline.stores.shape[1], _MOST_CUTS)
        for kind, key in enumerate(parts.keys):
            if key in self._known:
                add_cuts(parts.steps, cuts, kind, self._known.pop(key))
        return cuts

    def _remember(self, parts: Split, cuts: Cuts) -> None:
        for key in list(self._known)[:-_MOST_KINDS_KEPT]:
            del self._known[key]
        for kind, key in enumerate(parts.keys):
            self._known[key] = cuts.duals[kind, np.argsort(cuts.last_used[kind, : cuts.size[kind]])]

    def _at_counts(self, problem: Problem, outline: Outline, path: Path) -> Point | None:
        values = outline.whole_value[np.arange(len(outline.whole_group)), path.counts[:, outline.whole_group]].ravel()
        columns = outline.whole_columns.ravel()
        if ((values < problem.lower[columns] - WHOLE) | (values > problem.upper[columns] + WHOLE)).any():
            return None
        self._lp.rebound(columns, values, values)
        return self._lp.run()

    def _settle(self, problem: Problem, outline: Outline, parts: Split, path: Path) -> Point | None:
        """The true LP at the path's counts, with the switches and any other integers fixed as well."""
        point = self._at_counts(problem, outline, path)
        switch, first, second = problem.switches
        charging = np.zeros(len(problem.cost))
        charging[outline.store_columns[..., 0]] = path.stores[..., 0]
        is_open = problem.is_integer & (problem.lower < problem.upper)
        is_open[outline.whole_columns] = False
        for _ in range(_MOST_SETTLINGS):
            if point is None:
                return None
            values = point.values.copy()
            if (does_both := np.minimum(values[first], values[second]) > 1e-7).any():
                lean = np.where(np.abs(charging[first]) > 1e-7, charging[first], values[first] - values[second])
                columns = switch[does_both]
                values[columns] = lean[does_both] > 0
            elif is_open.any():
                columns = np.flatnonzero(is_open)
                values[switch] = values[first] > values[second]
                is_split = is_open & (np.abs(values - np.round(values)) > WHOLE)
                stores = _stores(outline, point)
                for step in np.unique(problem.step[is_split]):
                    own = parts.columns[step]
                    integers = np.flatnonzero(is_open[own] & (own >= 0))
                    values[own[integers]] = best_integers(parts.steps, step, path.counts[step], stores[step], integers)
                if np.isnan(values).any():
                    return None
            else:
                return point
            is_open[columns] = False
            self._lp.rebound(columns, np.round(values[columns]), np.round(values[columns]))
            point = self._lp.run()
        return None


def _stores(outline: Outline, point: Point) -> Array:
    charge, discharge, stored_mwh = np.moveaxis(point.values[outline.store_columns], 2, 0)
    return np.stack([charge - discharge, stored_mwh], axis=2)


def _worth(outline: Outline, duals: Array) -> Array:
    """What a stored MWh is worth after each step, by the LP's duals.

    It has a floor, as a real schedule may need energy that the relaxation has to spare.
    """
    worth = np.abs(duals[outline.balance_rows])
    worth = np.concatenate([worth[1:], worth[-1:]])
    return np.asarray(np.maximum(worth, 0.3 * worth.mean(axis=0) + 1e-3))
