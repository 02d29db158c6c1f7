"""When a weak grid is down."""

import numpy as np

from islandkit import Array
from islandkit_plugins.tariff.options import RandomOutages


def is_down(outages: RandomOutages, steps: int, step_h: float) -> Array:
    """By the middle of each step. Spells with and without supply alternate, and last exponential times."""
    down_pu = 1 - outages.supply_h_per_day / 24
    means_h = np.array([outages.mean_h * (1 - down_pu) / down_pu, outages.mean_h])
    random = np.random.default_rng(outages.seed)
    starts_down = int(random.random() < down_pu)
    cycles = int(2 * steps * step_h / means_h.sum()) + 100
    ends_h = np.cumsum(random.exponential(size=(cycles, 2)) * np.roll(means_h, starts_down))
    return np.asarray((np.searchsorted(ends_h, (np.arange(steps) + 0.5) * step_h) + starts_down) % 2 == 1)
