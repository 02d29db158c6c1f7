"""Finds the lowest of very many small hollows, such as cycle charging leaves in the cost.

Differential evolution soon gathers in one of them. Here a grid is laid over the designs, and only the best of each
cell has offspring, so that hundreds of hollows are followed at once. The cells shrink, and fewer are followed.
"""

import numpy as np

from islandkit import Array
from islandkit.planning.sizing.outlook import Outlook
from islandkit.planning.sizing.space import Space

ROUNDS = 100
_LARGEST_CELL, SMALLEST_CELL = 0.05, 0.003  # in the first round and the last, as shares of each range
_CELLS_FOLLOWED = (300, 30)
_SHORTEST_MOVE = 0.03  # of the way between two other designs, which points along the valley
_BEST_KEPT = 4000  # beside those followed, as a finer grid may give them a cell of their own


def comb(outlook: Outlook, space: Space, starts: Array, draws: int, random: np.random.Generator) -> Array:
    """Estimates so many new designs in each round. Gives the best of each cell at the end."""
    designs, bad = starts, outlook.badness(starts, margin=0)
    cells, cells_followed = np.geomspace(_LARGEST_CELL, SMALLEST_CELL, ROUNDS), np.geomspace(*_CELLS_FOLLOWED, ROUNDS)
    for cell, followed in zip(cells, cells_followed, strict=True):
        order = np.argsort(bad, kind="stable")
        designs, bad = designs[order], bad[order]
        leaders = best_of_each_cell(space, designs, cell, random)[: int(followed)]
        drawn = offspring(space, designs[leaders], draws, random)
        kept = np.union1d(leaders, np.arange(min(_BEST_KEPT, len(designs))))
        designs = np.concatenate([designs[kept], drawn])
        bad = np.concatenate([bad[kept], outlook.badness(drawn, margin=0, is_kept=False)])
    designs = designs[np.argsort(bad, kind="stable")]
    return np.asarray(designs[best_of_each_cell(space, designs, SMALLEST_CELL, random)])


def best_of_each_cell(space: Space, designs: Array, cell: float, random: np.random.Generator) -> Array:
    """Their places among `designs`, which has the best first. The grid lies differently each time."""
    shift, weights = random.random((2, designs.shape[1]))
    return np.sort(np.unique(np.floor(space.points(designs) / cell + shift) @ weights, return_index=True)[1])


def offspring(space: Space, parents: Array, draws: int, random: np.random.Generator) -> Array:
    """Designs near to these, and more often to the first of them."""
    points = space.points(parents)
    origins = points[(random.random(draws) ** 2 * len(points)).astype(int)]
    one, other = random.choice(points, (2, draws))
    return space.buildable(origins + _SHORTEST_MOVE ** random.random((draws, 1)) * (one - other))
