"""A year's figures from those of other years, by how alike the island is in them rather than by how near they are.

Years 1 and 6 tell nothing about year 3 if a battery is new in both. So a year is a point whose coordinates are its
load and the capacity of each asset that changes.
"""

import numpy as np

from islandkit import Array

_FLAT = 0.02


def interpolated(known: Array, figures: Array, wanted: Array) -> Array:
    """`known` and `wanted` have a row for each state, and `figures` one for each known state.

    A plane through the known states, bent to meet each of them: with one coordinate, straight lines between neighbours.
    """
    from scipy.spatial.distance import cdist

    known, wanted = known - known.mean(axis=0), wanted - known.mean(axis=0)
    # A slope is taken only along directions in which the known states lie well apart.
    _, spreads, directions = np.linalg.svd(known, full_matrices=False)
    along = directions[spreads > _FLAT * spreads[0]].T
    plane = np.column_stack([np.ones(len(known)), known @ along])
    system = np.block([[cdist(known, known), plane], [plane.T, np.zeros((plane.shape[1],) * 2)]])
    weights = np.linalg.pinv(system, rtol=1e-10, hermitian=True)[:, : len(known)]
    distance = cdist(wanted, known)
    shares = np.column_stack([distance, np.ones(len(wanted)), wanted @ along]) @ weights
    found = np.maximum(shares @ figures, np.minimum(figures.min(axis=0), 0))
    is_known = distance.min(axis=1, keepdims=True) < 1e-12
    return np.asarray(np.where(is_known, figures[distance.argmin(axis=1)], found))


def likely_errors(known: Array, figure: Array, wanted: Array) -> Array:
    """For each wanted state, how far one interpolated figure may be off. Huge where nothing tells.

    Each known state is interpolated from the others. The miss, per distance to them, is what the states near it risk.
    """
    from scipy.spatial.distance import cdist

    distance = cdist(wanted, known)
    gap = distance.min(axis=1)
    directions = np.linalg.matrix_rank(np.concatenate([known, wanted]) - known[0], tol=1e-3)
    if len(known) < directions + 2 or np.linalg.matrix_rank(known - known[0], tol=1e-3) < directions:
        return np.where(gap < 1e-12, 0.0, 1e30 * gap)
    miss_per_distance = np.empty(len(known))
    for at in range(len(known)):
        others = np.arange(len(known)) != at
        guess = interpolated(known[others], figure[others, None], known[[at]])[0, 0]
        miss_per_distance[at] = abs(guess - figure[at]) / max(cdist(known[[at]], known[others]).min(), 1e-12)
    neighbours = np.argsort(distance, axis=1, kind="stable")[:, :2]
    # Neighbours may agree by chance, so no state is trusted more than the average one.
    return np.asarray(gap * np.maximum(miss_per_distance[neighbours].mean(axis=1), miss_per_distance.mean()))
