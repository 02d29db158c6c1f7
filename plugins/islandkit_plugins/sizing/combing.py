"""Finds the lowest of very many small hollows, such as cycle charging leaves in the cost.

Differential evolution soon gathers in one of them. Here a grid is laid over the designs, and only the best of each
cell has offspring, so that hundreds of hollows are followed at once. The cells shrink, and fewer are followed.
"""

from collections.abc import Callable

import numpy as np

from islandkit import Array
from islandkit_plugins.sizing.space import Space

ROUNDS = 100
_CELL = (0.05, 0.003)  # in the first round and the last, as shares of each range
_CELLS_FOLLOWED = (300, 30)
_SHORTEST_MOVE = 0.03  # of the way between two other designs, which points along the valley
_BEST_KEPT = 4000  # beside those followed, as a finer grid may give them a cell of their own


def comb(
    space: Space, badness: Callable[[Array], Array], starts: Array, draws: int, random: np.random.Generator
) -> Array:
    """Judges so many new designs in each round. Gives the best of each cell at the end, the least bad first."""
    designs, bad = starts, badness(starts)
    for cell, followed in np.geomspace([_CELL[0], _CELLS_FOLLOWED[0]], [_CELL[1], _CELLS_FOLLOWED[1]], ROUNDS):
        order = np.argsort(bad, kind="stable")
        designs, bad = designs[order], bad[order]
        leaders = _first_of_each_cell(space.points(designs), cell, random)[: int(followed)]
        points = space.points(designs[leaders])
        parents = points[(random.random(draws) ** 2 * len(points)).astype(int)]  # the better ones more often
        one, other = random.choice(points, (2, draws))
        drawn = space.buildable(parents + _SHORTEST_MOVE ** random.random((draws, 1)) * (one - other))
        kept = np.union1d(leaders, np.arange(min(_BEST_KEPT, len(designs))))
        designs, bad = np.concatenate([designs[kept], drawn]), np.concatenate([bad[kept], badness(drawn)])
    designs = designs[np.argsort(bad, kind="stable")]
    return np.asarray(designs[_first_of_each_cell(space.points(designs), _CELL[1], random)])


def _first_of_each_cell(points: Array, cell: float, random: np.random.Generator) -> Array:
    """The grid is shifted at random, so that no hollow is always cut in two."""
    shift, weights = random.random((2, points.shape[1]))
    return np.sort(np.unique(np.floor(points / cell + shift) @ weights, return_index=True)[1])
