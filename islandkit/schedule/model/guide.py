"""Room in the model for the long-term guide. It sets these variables' bounds and costs, window by window."""

import numpy as np

from islandkit.arrays import Array
from islandkit.network.asset import Asset
from islandkit.schedule.levels import key_of
from islandkit.schedule.model.builder import Builder
from islandkit.schedule.names import index_of

AIM = "guide-aim"
# A level's distance from its aim, in bands that lie ever further out.
UNDER, OVER = [f"guide-under-{band}" for band in range(4)], [f"guide-over-{band}" for band in range(3)]


def add_guide(build: Builder, stores: list[Asset], is_end: Array) -> None:
    """`is_end` marks the last step that each window sees."""
    if not stores:
        return
    items, mask = index_of([key_of(store) for store in stores], "store"), is_end[:, None]
    terms = [(1, build.levels(stores)), (-1, build.variable(AIM, items, np.inf, -np.inf, mask))]
    for sign, names in ((1, UNDER), (-1, OVER)):
        terms += [(sign, build.variable(name, items, 0, mask=mask)) for name in names]
    build.rows(AIM, items, terms, "=", 0, mask, role="history")
