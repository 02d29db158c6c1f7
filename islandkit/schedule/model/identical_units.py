"""One unit's output within a group of identical units, which is not linear in the group's count.

With `z[k]` = 1 when at least k units run, for every k: total <= k * one unit's + unit_max * (z[k+1] + ... + z[n]).
"""

from dataclasses import dataclass

import numpy as np

from islandkit.arrays import Array
from islandkit.schedule.groups import Group
from islandkit.schedule.model.builder import Builder, by_step
from islandkit.schedule.names import index_of


@dataclass(frozen=True)
class OneUnit:
    """Labels by step and group."""

    is_running: Array
    output: Array


def add_one_unit(build: Builder, groups: list[Group], running: Array, output: Array) -> OneUnit:
    items, sizes = index_of([group.name for group in groups], "group"), np.array([len(g.units) for g in groups])
    if not (has_several := sizes > 1).any():
        return OneUnit(running, output)
    high_mw = by_step([group.max_mw for group in groups], len(running))
    ranks = range(1, sizes.max() + 1)
    at_least = [
        build.variable(f"group-at-least-{k}", items, 1, mask=has_several & (sizes >= k), integer=True) for k in ranks
    ]
    build.committed += [f"group-at-least-{k}" for k in ranks]
    each = build.variable("group-unit-output", items, high_mw, mask=has_several)
    build.rows("group-count", items, [(-1, running), *((1, z) for z in at_least)], "=", 0, has_several)
    build.rows("group-unit-stopped", items, [(1, each), (-high_mw, at_least[0])], "<=", 0, has_several)
    for k in ranks:
        exists, beyond = has_several & (sizes >= k), [(high_mw, z) for z in at_least[k:]]
        build.rows(f"group-share-{k}", items, [(k, each), (-1, output), *beyond], ">=", 0, exists)
        if k > 1:
            build.rows(f"group-order-{k}", items, [(1, at_least[k - 1]), (-1, at_least[k - 2])], "<=", 0, exists)
    return OneUnit(np.where(has_several, at_least[0], running), np.where(has_several, each, output))
