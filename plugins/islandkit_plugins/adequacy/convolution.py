"""Exact LOLE and EENS of a system without storage, from its capacity outage table."""

import numpy as np

from islandkit import Array, InputError
from islandkit_plugins.adequacy.kernel import LOSS_MW

_MOST_STATES = 3_000_000


def _with_units(out_mw: Array, chance: Array, capacities_mw: Array, rates: Array) -> tuple[Array, Array]:
    for capacity_mw, rate in zip(capacities_mw, rates, strict=True):
        out_mw, state = np.unique(np.concatenate([out_mw, out_mw + capacity_mw]).round(10), return_inverse=True)
        chance = np.bincount(state, np.concatenate([chance * (1 - rate), chance * rate]))
        if len(out_mw) > _MOST_STATES:
            raise InputError("the outage table has too many states. Round the ratings, or use `method: monte_carlo`.")
    return out_mw, chance


def exact_risk(margin_mw: Array, capacity_mw: Array, rates: Array) -> tuple[Array, Array]:
    """By step, the chance of a loss and the expected deficit in MW. `capacity_mw` is by unit and step."""
    varies = np.ptp(capacity_mw, axis=1) > 0
    steady = _with_units(np.zeros(1), np.ones(1), capacity_mw[~varies, 0], rates[~varies])
    patterns, pattern_of_step = np.unique(capacity_mw[varies].T, axis=0, return_inverse=True)
    loss_chance, deficit_mw = np.zeros(len(margin_mw)), np.zeros(len(margin_mw))
    for at, pattern in enumerate(patterns):
        out_mw, chance = _with_units(*steady, pattern, rates[varies])
        steps = pattern_of_step == at
        first = np.searchsorted(out_mw, margin_mw[steps] + LOSS_MW, side="right")
        beyond, beyond_mw = (np.append(np.cumsum(part[::-1])[::-1], 0)[first] for part in (chance, chance * out_mw))
        loss_chance[steps], deficit_mw[steps] = beyond, beyond_mw - beyond * margin_mw[steps]
    return loss_chance, deficit_mw
