"""What the stores are worth as capacity."""

from functools import cache

import numpy as np

from islandkit import Array, Battery
from islandkit_plugins.adequacy.sampling import EDGES, ENERGY, HOURS, Totals, rating_mw, sample
from islandkit_plugins.adequacy.system import System

_SEARCH_SAMPLES = 10_000  # the passes after the first repeat at most so many of its samples


def firm_capacity_mw(system: System, seed: int, totals: Totals) -> tuple[float, float]:
    """EFC (Dratsas 3.3) and its standard error: the never-failing MW that give the same EENS as the stores."""
    edges_mw = np.linspace(0, rating_mw(system), EDGES + 1)
    count, total_mw = np.cumsum(totals.deficits[:, ::-1], axis=1)[:, ::-1] * system.step_h / totals.samples
    above_target_mwh = total_mw - count * edges_mw - totals.mean[0, ENERGY]  # exact at each edge
    edge = max(int(np.count_nonzero(above_target_mwh > 1e-9 * total_mw[0])) - 1, 0)
    efc_mw = float(np.clip(edges_mw[edge] + above_target_mwh[edge] / count[edge], 0, edges_mw[-1]))
    paired = sample(system, seed, [(True, 0), (False, -efc_mw)], min(totals.samples, _SEARCH_SAMPLES))
    return efc_mw, paired.error([1, -1], ENERGY) * np.sqrt(paired.samples / totals.samples) / count[edge]


def load_carrying_mw(system: System, seed: int, totals: Totals, guess_mw: float) -> tuple[float | None, float | None]:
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


def levelled_mw(load_mw: Array, day: Array, battery: Battery, step_h: float) -> Array:
    """The load after one cycle a day has cut each day's peak as far as it can (Psarros 5.4). `day` counts from 0."""
    usable_mwh = (battery.max_mwh - battery.min_mwh) * battery.discharge_efficiency
    round_trip = battery.charge_efficiency * battery.discharge_efficiency
    high_mw = np.full(day.max() + 1, -np.inf)
    np.maximum.at(high_mw, day, load_mw)
    low_mw = high_mw - battery.discharge_mw

    def flows_mw(level_mw: Array) -> tuple[Array, Array]:
        return np.maximum(load_mw - level_mw[day], 0), np.clip(level_mw[day] - load_mw, 0, battery.charge_mw)

    for _ in range(50):
        level_mw = (low_mw + high_mw) / 2
        cut_mwh, room_mwh = (np.bincount(day, flow) * step_h for flow in flows_mw(level_mw))
        is_reached = cut_mwh <= np.minimum(usable_mwh, room_mwh * round_trip)
        low_mw, high_mw = np.where(is_reached, low_mw, level_mw), np.where(is_reached, level_mw, high_mw)
    cut_mw, room_mw = flows_mw(high_mw)
    used = np.bincount(day, cut_mw) / round_trip / np.maximum(np.bincount(day, room_mw), 1e-300)
    return np.asarray(load_mw - cut_mw + room_mw * used[day])
