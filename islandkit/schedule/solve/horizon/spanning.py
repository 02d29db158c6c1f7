"""Constraints and variables that span windows: a cap on CO2, a week's fuel, a month's peak. The whole period's LP plans
them, as it does long stores.

A row that goes on beyond a window's end has a part so far. The window pays the LP's price for that part, and more the
further it strays from the LP's own. A variable without a step starts at the LP's level, and the window pays its cost
for going beyond. Each row still holds in full in the window that has its last step.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from islandkit.arrays import Array
from islandkit.schedule.solve.problem.matrix import Matrix
from islandkit.schedule.solve.problem.whole_period import WholePeriod
from islandkit.schedule.solve.problem.window import SHED_MW, Dispatcher, Problem, Solution

# Bands of straying. Each ends at so many days' movement, or sooner at this share of the movement that is left.
_BAND_DAYS, _BAND_SHARES = np.array([6, 14, 18, 22]), np.array([0.025, 0.07, 0.1, 0.13])
_PULLS = np.array([0.02, 0.15, 0.5, 2, 16])  # how far each band, and what lies beyond, moves the price
_MOST_PULL = 0.4  # of the penalty for shedding
_SHORT_OF_SHEDDING = 0.96  # of a price that shedding sets. So load is shed only once the row overruns its plan
_DAYS_LEFT_OF_A_STATE = 3  # its rows do not tell when it is next limited
_DAYS_TO_STEER = 7  # before a row ends. Until then one price serves a whole window, which is far quicker to solve
_DAYS_TO_LEARN = 30
_FURTHER_PASSES, _WORTH_A_PASS = (1, 3, 12), 2e-3  # what each adds to a price, in pulls of the third band; of the cost
_MOST_ROWS = 24  # that are steered in one window, beside those that bind


@dataclass(frozen=True)
class SpanningRows:
    """Arrays are by row, and columns are the matrix's."""

    names: list[str]  # of their constraints
    rows: Array
    family: Array  # a constraint and item, in all steps
    state_rates: sparse.csr_array  # the terms of a plugin's variable that carries over from step to step

    @classmethod
    def of(cls, matrix: Matrix, window_steps: int, managed: list[str]) -> "SpanningRows | None":
        """Those that reach over a window or more, hold a variable without a step, or carry a plugin's variable over.

        The `managed` plugins have a window hook, and see to their own.
        """
        names = [name for name, plugin in matrix.owners.items() if plugin not in managed] + matrix.totals
        variable = np.zeros(len(matrix.cost), dtype=int)  # a number for each item of the plugins' variables
        for block in (matrix.variables[name] for name in matrix.plugins_variables if matrix.variables[name].has_steps):
            columns = block.positions.reshape(len(block.positions), -1)
            variable[columns[columns >= 0]] = variable.max() + 1 + np.nonzero(columns >= 0)[1]
        variable[matrix.is_integer] = 0
        found, families = dict[str, Array](), [np.zeros(0, dtype=int)]
        for name in names:
            table = matrix.rows_of(name).reshape(len(matrix.snapshots) if matrix.constraints[name].has_steps else 1, -1)
            rows, item = table[table >= 0], np.nonzero(table >= 0)[1] * matrix.constraints[name].has_steps
            ends = (matrix.rows.indices[matrix.rows.indptr[rows + side] - side] for side in (0, 1))
            reach = -np.subtract(*(matrix.column_step[columns] for columns in ends))
            is_spanning = (reach >= window_steps) | ((reach > 0) & (not matrix.constraints[name].has_steps))
            if matrix.has_no_step.any():
                is_spanning |= abs(matrix.rows[rows]) @ matrix.has_no_step > 0
            if reach.any() and variable.any():
                is_spanning |= np.diff(_of_states(matrix.rows[rows], variable).indptr) > 0
            if is_spanning.any():
                found[name] = rows[is_spanning]
                families.append(families[-1].max(initial=-1) + 1 + item[is_spanning])
        if not found:
            return None
        rows = np.concatenate([*found.values()])
        return cls(list(found), rows, np.concatenate(families), _of_states(matrix.rows[rows], variable))


def _of_states(rows: sparse.csr_array, variable: Array) -> sparse.csr_array:
    """The terms of a variable that is in its row at two steps: as it was, and as it becomes."""
    entries = rows.tocoo()
    pairs = entries.row.astype(np.int64) * (variable.max() + 1) + variable[entries.col]
    _, at, counts = np.unique(pairs, return_inverse=True, return_counts=True)
    is_opposed = np.abs(np.bincount(at, np.sign(entries.data)))[at] == 0
    is_kept = (counts[at] == 2) & is_opposed & (variable[entries.col] > 0)
    return sparse.csr_array((entries.data[is_kept], (entries.row[is_kept], entries.col[is_kept])), rows.shape)


class WithSpanningRows:
    """The optimiser, with what a window must know of the rows that it does not finish."""

    def __init__(
        self, dispatch: Dispatcher, matrix: Matrix, spanning: SpanningRows, plan: WholePeriod, step_h: float
    ) -> None:
        self._dispatch, self._matrix, self._planned, self._steps_a_day = dispatch, matrix, plan.values, 24 / step_h
        self._rows = rows = matrix.rows[spanning.rows]
        self._columns = rows.tocsc()
        self._lower, self._upper = matrix.row_lower[spanning.rows], matrix.row_upper[spanning.rows]
        entries, family = rows.tocoo(), spanning.family
        step, is_timed = matrix.column_step[entries.col], ~matrix.has_no_step[entries.col]
        self._first, self._last, self._due = (np.full(len(family), start) for start in (len(matrix.snapshots), -1, -1))
        np.minimum.at(self._first, entries.row[is_timed], step[is_timed])
        np.maximum.at(self._last, entries.row[is_timed], step[is_timed])
        np.maximum.at(self._due, entries.row, step)
        self._is_state = np.diff(spanning.state_rates.indptr) > 0
        self._activity = rows @ plan.values
        change = np.bincount(family, np.abs(spanning.state_rates @ plan.values)) / np.bincount(family)
        reach = np.maximum(self._last - self._first + 1, 1)
        self._movement = np.where(self._is_state, change[family], abs(rows) @ np.abs(plan.values) / reach)  # a step
        # Where a cap forces load off, serving it first would only spend the cap early.
        self._may_shed = plan.values[matrix.unserved].sum() > 1e3 * SHED_MW
        self._set_prices(-plan.row_duals[spanning.rows], family, entries, step_h)

    def _set_prices(self, prices: Array, family: Array, entries: sparse.coo_array, step_h: float) -> None:
        """By row: the price of a unit more, and by band those of straying above and below the plan."""
        matrix, penalties = self._matrix, self._matrix.penalties
        least_rate, highest = np.full(len(family), np.inf), np.zeros(family.max() + 1)
        np.minimum.at(least_rate, entries.row, np.abs(entries.data))
        self._cost = abs(matrix.cost @ self._planned)
        cost_a_step = self._cost / len(matrix.snapshots)
        of_a_mwh = max(penalties.highest_cost, 1e-3 * penalties.unserved) / penalties.money_unit
        scale = np.minimum(
            of_a_mwh * np.where(self._is_state, 1, step_h) / least_rate,
            np.where(cost_a_step > 0, cost_a_step, np.inf) / (self._movement + 1e-12),
        )
        prices = np.where(np.abs(prices) > 1e-6 * scale, prices, 0.0)
        np.maximum.at(highest, family, np.abs(prices))
        pulls = np.minimum(_PULLS, _MOST_PULL * penalties.unserved / penalties.money_unit / of_a_mwh) * scale[:, None]
        if self._may_shed:
            prices = np.where(np.abs(prices) > pulls[:, -1], _SHORT_OF_SHEDDING * prices, prices)
        pulls[:, -1] += highest[family] - np.abs(prices)
        # Which way it harms: as its limit or its own price tells, or else the prices of the other steps.
        one_sided = np.isfinite(self._upper) * 1 - np.isfinite(self._lower)
        usual = np.sign(np.bincount(family, prices))[family] * self._is_state
        harm = np.where(one_sided, one_sided, np.where(prices, np.sign(prices), usual) * self._is_state)[:, None]
        self._prices, self._pulls, self._harm = prices, pulls, harm[:, 0]
        self._is_steered = (self._harm != 0) | ~self._is_state
        self._first_prices, self._strayed, self._passes = prices.copy(), np.zeros(len(prices)), 0

    def _band_prices(self, rows: Array) -> tuple[Array, Array]:
        """By row and band: of a unit more, above the plan and below it. A harm never becomes a gain."""
        prices, harm = self._prices[rows, None], self._harm[rows, None]
        least, most = np.where(harm > 0, 0, -np.inf), np.where(harm < 0, 0, np.inf)
        return np.clip(prices + self._pulls[rows], least, most), np.clip(prices - self._pulls[rows], least, most)

    def tries_again(self, values: Array | None) -> bool:
        """Whole units may need more than the LP's fractions, which shows only near a row's end. If that has cost a
        penalty, or left no solution, such rows get a higher price from their start, for another pass."""
        matrix = self._matrix
        excess = np.inf if values is None else matrix.penalty @ (values - self._planned)
        if self._may_shed and values is not None:  # its price is as high as is of use
            return False
        if self._passes == len(_FURTHER_PASSES) or not self._strayed.any() or excess <= _WORTH_A_PASS * self._cost:
            return False
        self._first_prices += self._strayed * self._pulls[:, 2] * _FURTHER_PASSES[self._passes]
        self._prices, self._strayed, self._passes = self._first_prices.copy(), 0 * self._strayed, self._passes + 1
        return True

    def __call__(self, problem: Problem) -> Solution | None:
        start, end = problem.first_step, problem.first_step + len(problem.counts)
        first, stop = self._matrix.column_start[[start, end]]
        extended = replace(problem, serving_cost=None) if self._may_shed else problem
        is_open = self._due >= end
        if len(rows := np.flatnonzero(is_open & (self._last < end))):
            extended = self._with_levels(extended, rows, first, stop)
        if len(rows := np.flatnonzero(is_open & self._is_steered & (self._first < end) & (self._last >= end))):
            extended = self._with_aims(extended, rows, first, stop)
        if (found := self._dispatch(extended)) is None:
            return None
        values, duals = found.values[: len(problem.cost)], found.row_duals[: len(problem.row_lower)]
        objective = float(problem.cost @ values)
        bound = objective - (found.objective - found.bound)
        return Solution(values, duals, objective, bound, found.method, found.is_settled)

    def _with_levels(self, problem: Problem, rows: Array, first: int, stop: int) -> Problem:
        """These rows lack only variables without a step, which join the window."""
        matrix, entries = self._matrix, self._rows[rows].tocoo()
        is_past = entries.col < first
        past = entries.data[is_past] * problem.solved[entries.col[is_past]]
        settled = np.bincount(entries.row[is_past], past, len(rows))
        lower, upper = self._lower[rows] - settled, self._upper[rows] - settled
        row, column, rates = (each[~is_past] for each in (entries.row, entries.col, entries.data))
        levels = np.unique(column[column >= stop])
        level, cost = np.searchsorted(levels, column), matrix.cost[levels]
        planned = np.clip(self._planned[levels], matrix.lower[levels], matrix.upper[levels])
        least = np.where(cost > 0, planned, matrix.lower[levels])
        most = np.where(cost < 0, planned, matrix.upper[levels])
        # Most rows lie in the past, and so only bound their level.
        is_bound = (np.bincount(row, minlength=len(rows))[row] == 1) & (column >= stop)
        needed = np.sort([side[row[is_bound]] / rates[is_bound] for side in (lower, upper)], axis=0)
        np.maximum.at(least, level[is_bound], needed[0])
        np.minimum.at(most, level[is_bound], needed[1])
        kept, starts = np.unique(row[~is_bound], return_index=True)
        places = np.where(column < stop, column - first, len(problem.cost) + level)[~is_bound]
        shape = len(kept), len(problem.cost) + len(levels)
        added = sparse.csr_array((rates[~is_bound], places, np.append(starts, len(places))), shape)
        extended = _extended(problem, added, (lower[kept], upper[kept]), (np.minimum(least, most), most), cost)
        return replace(extended, is_peak=np.append(problem.is_peak, matrix.is_peak[levels]))

    def _price(self, row: int, beyond: float, edges: Array, days: float) -> float:
        """Of a unit more in this row, if the windows so far have strayed so far beyond the plan.

        The row's own price follows slowly, as that of whole units is not the LP's.
        """
        prices = self._band_prices(np.array([row]))[0 if beyond > 0 else 1][0]
        price = float(np.interp(abs(beyond), [0, *edges, 1.5 * edges[-1]], [self._prices[row], *prices]))
        self._prices[row] += min(days / _DAYS_TO_LEARN, 1) * np.clip(
            price - self._prices[row], *self._pulls[row, 2] * np.array([-1, 1])
        )
        return price

    def _with_aims(self, problem: Problem, rows: Array, first: int, stop: int) -> Problem:
        """For each row: its part so far, less the bands above the plan's, plus those below, equals the plan's."""
        slack = np.minimum(self._upper - self._activity, self._activity - self._lower)[rows]
        rows = rows[(self._prices[rows] != 0) | (np.argsort(np.argsort(slack, kind="stable")) < _MOST_ROWS)]
        inside = sparse.csr_array(self._columns[:, first:stop])[rows]
        if not (is_felt := np.diff(inside.indptr) > 0).any():
            return problem
        rows, inside, end = rows[is_felt], inside[np.flatnonzero(is_felt)], problem.first_step + len(problem.counts)
        own, known = self._rows[rows], np.zeros(self._rows.shape[1])
        known[:first], known[stop:] = problem.solved[:first], self._planned[stop:]
        lower, upper = self._lower[rows], self._upper[rows]
        limit = np.where((upper - self._activity[rows]) <= (self._activity[rows] - lower), upper, lower)
        reach = (self._last - self._first + 1)[rows]
        spare_later = (limit - self._activity[rows]) * (self._last[rows] + 1 - end) / reach * ~self._is_state[rows]
        aim = limit - own @ known - spare_later
        days = np.where(self._is_state[rows], len(self._matrix.snapshots), self._last[rows] + 1) - end
        days = np.minimum(days / self._steps_a_day, np.where(self._is_state[rows], _DAYS_LEFT_OF_A_STATE, np.inf))
        edges = (
            np.minimum(_BAND_DAYS, _BAND_SHARES * days[:, None]) * (self._movement[rows] * self._steps_a_day)[:, None]
        )
        beyond = inside @ self._planned[first:stop] - aim
        has_strayed = (np.abs(beyond) > edges[:, -1] + 1e-9) & (beyond * self._harm[rows] >= 0) & ~self._is_state[rows]
        self._strayed[rows[has_strayed]] = np.sign(beyond[has_strayed])
        would_shed = self._may_shed & (beyond * self._harm[rows] > edges[:, 1])  # at one price, a whole window's load
        if (is_far := (days > _DAYS_TO_STEER) & ~would_shed).any():
            far = zip(rows[is_far], beyond[is_far], edges[is_far], strict=True)
            prices = [self._price(*each, problem.kept_steps / self._steps_a_day) for each in far]
            more = np.pad(np.array(prices) @ inside[np.flatnonzero(is_far)], (0, len(problem.cost) - stop + first))
            serving_cost = None if problem.serving_cost is None else problem.serving_cost + more
            problem = replace(problem, cost=problem.cost + more, serving_cost=serving_cost)
            if is_far.all():
                return problem
        rows, inside, aim, edges = (each[np.flatnonzero(~is_far)] for each in (rows, inside, aim, edges))
        widths = np.diff(edges, prepend=0, append=np.inf)
        bands = sparse.kron(sparse.eye_array(len(rows)), np.repeat([[-1.0, 1.0]], len(_PULLS), axis=1), format="csr")
        above, below = self._band_prices(rows)
        most, cost = np.hstack([widths, widths]).ravel(), np.hstack([above, -below]).ravel()
        between = sparse.csr_array((len(rows), len(problem.cost) - inside.shape[1]))
        added = sparse.hstack([inside, between, bands], format="csr")
        return _extended(problem, added, (aim, aim), (np.zeros(len(most)), most), cost)


def _extended(
    problem: Problem, rows: sparse.csr_array, sides: tuple[Array, Array], bounds: tuple[Array, Array], cost: Array
) -> Problem:
    """With further rows, and further columns in its last step. The rows' terms are of both kinds of column."""
    nothing = np.zeros(len(cost))
    return replace(
        problem,
        starts=np.append(problem.starts, problem.starts[-1] + rows.indptr[1:]).astype(np.int32),
        indices=np.append(problem.indices, rows.indices).astype(np.int32),
        rates=np.append(problem.rates, rows.data),
        row_lower=np.append(problem.row_lower, sides[0]),
        row_upper=np.append(problem.row_upper, sides[1]),
        lower=np.append(problem.lower, bounds[0]),
        upper=np.append(problem.upper, bounds[1]),
        cost=np.append(problem.cost, cost),
        tie_cost=np.append(problem.tie_cost, nothing),
        penalty=np.append(problem.penalty, nothing),
        serving_cost=None if problem.serving_cost is None else np.append(problem.serving_cost, cost),
        is_peak=np.append(problem.is_peak, nothing > 0),
        is_shortfall=np.append(problem.is_shortfall, nothing > 0),
        is_integer=np.append(problem.is_integer, nothing > 0),
        step=np.append(problem.step, np.full(len(cost), len(problem.counts) - 1)),
        added_rows=problem.added_rows + rows.shape[0],
    )
