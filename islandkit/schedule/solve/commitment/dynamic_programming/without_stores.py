"""The programme for a fleet without stores, where a step's cost depends on its counts alone.

It drops every row that links steps but keeps the cost of starts and stops, so its cost is a lower bound for the
window. Where the true LP at its counts meets that bound, they are proven optimal.
"""

import numpy as np

from islandkit.arrays import Array, compiled
from islandkit.schedule.solve.commitment.attempt import Attempt
from islandkit.schedule.solve.commitment.dynamic_programming.steps import Steps, combinations, solve_step, split
from islandkit.schedule.solve.commitment.structure import Fleet

_MOST_STATES = 400


def solve_without_stores(attempt: Attempt) -> bool:
    p = attempt.problem
    if p.switches.size or not p.has_free_counts or np.prod(p.upper[p.counts].max(axis=0) + 1) > _MOST_STATES:
        return False
    known = attempt.structure
    if known.stores.size or min(known.fleet.start_cost.min(), known.fleet.stop_cost.min()) < 0:
        return False
    if not (parts := split(p, known, np.zeros(len(p.row_lower)))):
        return False
    states = combinations(known.fleet.most.max(axis=0) + 1)
    path, bound = _best_path(parts.steps, known.fleet, states, known.wholes.at(states))
    point = attempt.dispatch_at(states[path]) if np.isfinite(bound) else None
    if point and attempt.is_whole(point) and bound <= point.objective + 1e-9 * (1 + abs(bound)):
        is_fixed = p.is_integer.sum() <= known.whole_columns.size
        attempt.offer(point if is_fixed else attempt.dispatch_as(point), "programme")
        attempt.bound = bound
    return attempt.is_proven


@compiled
def _best_path(steps: Steps, fleet: Fleet, states: Array, givens: Array) -> tuple[Array, float]:
    count, (size, groups) = len(steps.kind), states.shape
    came_from, path = np.zeros((count, size), np.int64), np.zeros(count, np.int64)
    so_far, origins = np.zeros(1), fleet.before.reshape(1, -1)
    for step in range(count):
        reached, start_cost, stop_cost = np.full(size, np.inf), fleet.start_cost[step], fleet.stop_cost[step]
        for state in range(size):
            is_allowed = True
            for group in range(groups):
                is_allowed &= fleet.least[step, group] <= states[state, group] <= fleet.most[step, group]
            cost, stuck = solve_step(steps, step, givens[state]) if is_allowed else (0.0, 0)
            for origin in range(len(so_far) if stuck < 0 else 0):
                total = so_far[origin] + cost
                for group in range(groups if total < reached[state] else 0):
                    change = states[state, group] - origins[origin, group]
                    total += change * (start_cost[group] if change > 0 else -stop_cost[group])
                if total < reached[state]:
                    reached[state], came_from[step, state] = total, origin
        so_far, origins = reached, states
    path[-1] = so_far.argmin()
    for step in range(count - 1, 0, -1):
        path[step - 1] = came_from[step, path[step]]
    return path, so_far[path[-1]]
