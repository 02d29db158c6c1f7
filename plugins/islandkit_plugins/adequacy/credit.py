"""What the stores and the cables are worth as capacity."""

from functools import cache

import numpy as np

from islandkit_plugins.adequacy.grid import Grid, without_cable
from islandkit_plugins.adequacy.sampling import EDGES, ENERGY, HOURS, Totals, at_bus, rating_mw, sample
from islandkit_plugins.adequacy.system import System

_SEARCH_SAMPLES = 10_000  # the passes after the first repeat at most so many of its samples
_ROUGH_SAMPLES, _SEARCH_STEPS = 50, 10**7


def firm_capacity_mw(system: System | Grid, seed: int, totals: Totals) -> tuple[float, float]:
    """EFC (Dratsas 3.3) and its standard error: the never-failing MW that give the same EENS as the stores."""
    if isinstance(system, Grid):
        return _as_good_as_mw(system, False, seed, totals, ENERGY, rating_mw(system))
    edges_mw = np.linspace(0, rating_mw(system), EDGES + 1)
    count, total_mw = np.cumsum(totals.deficits[:, ::-1], axis=1)[:, ::-1] * system.step_h / totals.samples
    above_target_mwh = total_mw - count * edges_mw - totals.mean[0, ENERGY]  # exact at each edge
    edge = max(int(np.count_nonzero(above_target_mwh > 1e-9 * total_mw[0])) - 1, 0)
    efc_mw = float(np.clip(edges_mw[edge] + above_target_mwh[edge] / count[edge], 0, edges_mw[-1]))
    paired = sample(system, seed, [(True, 0), (False, -efc_mw)], min(totals.samples, _SEARCH_SAMPLES))
    return efc_mw, paired.error([1, -1], ENERGY) * np.sqrt(paired.samples / totals.samples) / count[edge]


def cable_capacity(grid: Grid, cable: int, seed: int, totals: Totals) -> tuple[int, float, float] | None:
    """The end that a cable helps most, and the never-failing MW there that give that bus the same EENS, with their
    standard error. None if neither end loses more without it."""
    cut, ends = without_cable(grid, cable), grid.tail[2 * cable : 2 * cable + 2]
    both = [sample(each, seed, [(True, 0)], min(totals.samples, 4 * _ROUGH_SAMPLES)) for each in (cut, grid)]
    saved_mwh = np.subtract(*(each.mean[0, at_bus(ends, ENERGY)] for each in both))
    if not saved_mwh.max() > 0:
        return None
    bus = int(ends[saved_mwh.argmax()])
    there = cut._replace(shift_share=1.0 * (np.arange(len(grid.shift_share)) == bus))
    most_mw = min(grid.rating_mw[:, 2 * cable : 2 * cable + 2].max(), np.abs(grid.need_mw).max() + grid.peak_mw.sum())
    return bus, *_as_good_as_mw(there, True, seed, totals, at_bus(bus, ENERGY), float(most_mw))


def _as_good_as_mw(
    grid: Grid, with_storage: bool, seed: int, totals: Totals, measure: int, most_mw: float
) -> tuple[float, float]:
    """The least firm MW that bring this measure down to that of `totals`, by bisection: first on a few samples, as
    far too few MW make every step slow, and then close around that on many."""
    target_mwh = totals.mean[0, measure] * (1 + 1e-9)

    @cache
    def at(firm_mw: float, samples: int) -> Totals:
        return sample(grid, seed, [(with_storage, -firm_mw)], min(totals.samples, samples))

    def narrowed(low_mw: float, high_mw: float, samples: int, rounds: int) -> tuple[float, float]:
        for _ in range(rounds):
            middle_mw = (low_mw + high_mw) / 2
            is_enough = at(middle_mw, samples).mean[0, measure] <= target_mwh
            low_mw, high_mw = (low_mw, middle_mw) if is_enough else (middle_mw, high_mw)
        return low_mw, high_mw

    many = max(_SEARCH_SAMPLES // 5, _SEARCH_STEPS // len(grid.need_mw))
    low_mw, high_mw = narrowed(0, most_mw, _ROUGH_SAMPLES, 4)
    while low_mw > 0 and at(low_mw, many).mean[0, measure] <= target_mwh:
        low_mw, high_mw = max(3 * low_mw - 2 * high_mw, 0), low_mw
    while high_mw < most_mw and at(high_mw, many).mean[0, measure] > target_mwh:
        low_mw, high_mw = high_mw, min(3 * high_mw - 2 * low_mw, most_mw)
    low_mw, high_mw = narrowed(low_mw, high_mw, many, 4)
    above_mwh, below_mwh = (at(each, many).mean[0, measure] for each in (low_mw, high_mw))
    if not (slope_h := (above_mwh - below_mwh) / (high_mw - low_mw or 1)) > 0:
        return low_mw, 0.0
    error_mwh = np.hypot(
        at(high_mw, many).error([1], measure), totals.error(np.eye(len(totals.mean))[0].tolist(), measure)
    )
    return float(np.clip(low_mw + (above_mwh - target_mwh) / slope_h, low_mw, high_mw)), float(error_mwh / slope_h)


def load_carrying_mw(
    system: System | Grid, seed: int, totals: Totals, guess_mw: float
) -> tuple[float | None, float | None]:
    """ELCC and its standard error: the flat load that the stores let the island add at the same EENS."""

    @cache
    def at(added_mw: float) -> Totals:
        return sample(system, seed, [(True, added_mw), (False, 0)], min(totals.samples, _SEARCH_SAMPLES))

    def excess_mwh(added_mw: float) -> float:
        return float(np.subtract(*at(added_mw).mean[:, ENERGY]))

    if not at(guess_mw).mean[1, ENERGY] > 0:
        return None, None
    # EENS rises with the load, at least by the hours of loss per MW. Secants, kept inside a bracket.
    low_mw, high_mw, now_mw, before_mw = 0.0, rating_mw(system) * (1 + 1e-9), guess_mw, None
    for _ in range(40):
        low_mw, high_mw = (low_mw, now_mw) if excess_mwh(now_mw) > 0 else (now_mw, high_mw)
        slope_h = at(now_mw).mean[0, HOURS]
        if before_mw is not None:
            slope_h = (excess_mwh(now_mw) - excess_mwh(before_mw)) / (now_mw - before_mw)
        next_mw = now_mw - excess_mwh(now_mw) / slope_h if slope_h > 0 else np.inf
        error_mw = at(now_mw).error([1, -1], ENERGY) / slope_h if slope_h > 0 else 0.0
        if not low_mw <= next_mw <= high_mw:
            next_mw = (low_mw + high_mw) / 2
        if abs(next_mw - now_mw) <= max(0.1 * error_mw, 1e-7 * rating_mw(system)):
            break
        before_mw, now_mw = now_mw, next_mw
    return float(next_mw), float(error_mw)
