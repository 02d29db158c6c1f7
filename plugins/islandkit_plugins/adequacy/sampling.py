"""Running samples in chunks on all cores. Chunks add up in order, so the thread count changes nothing."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

import numba
import numpy as np

from islandkit import Array, Battery
from islandkit_plugins.adequacy.grid import Grid
from islandkit_plugins.adequacy.grid_kernel import simulate_grid
from islandkit_plugins.adequacy.kernel import simulate
from islandkit_plugins.adequacy.system import System

CHUNK, EDGES = 500, 4096
_CYCLIC_SAMPLES = 100
HOURS, ENERGY, EVENTS = range(3)


def at_bus(bus: Any, measure: int) -> Any:
    """Where a `Grid`'s bus has its hours or its energy, among the measures."""
    return 3 + 2 * bus + measure


@dataclass
class Totals:
    """Sums over samples, which take the same memory however many there are."""

    samples: int
    with_loss: int  # samples in which the first variant loses load
    first: Array  # the first sample, taken off all so that a spread of 0 comes out as 0
    sums: Array  # by variant and measure
    products: Array  # by variant, variant and measure
    by_step: Array
    deficits: Array
    end_mwh: Array  # by store

    @property
    def mean(self) -> Array:
        return np.asarray(self.first + self.sums / self.samples)

    def error(self, weights: Sequence[float], measure: int) -> float:
        """The standard error of a weighted sum of the variants' means."""
        sums, w = self.sums[:, measure], np.array(weights)
        spread = w @ (self.products[..., measure] - np.outer(sums, sums) / self.samples) @ w
        return float(np.sqrt(max(spread, 0) / max(self.samples - 1, 1) / self.samples))


def sample(
    system: System | Grid,
    seed: int,
    variants: Sequence[tuple[bool, float]],
    most: int,
    is_enough: Callable[[Totals], bool] = lambda totals: False,
) -> Totals:
    """A variant says whether the stores work, and how many MW are added to the load."""
    with_storage, shifts_mw = np.array([v[0] for v in variants]), np.array([v[1] for v in variants], float)
    top_mw, threads, size = rating_mw(system) or 1.0, numba.config.NUMBA_NUM_THREADS, len(variants)
    measures = 3 + 2 * system.buses if isinstance(system, Grid) else 3

    def chunk(first: int, count: int) -> tuple[Array, Array, Array, Array]:
        if isinstance(system, Grid):
            return simulate_grid(system, seed, first, count, shifts_mw, with_storage)
        return simulate(system, seed, first, count, shifts_mw, with_storage, EDGES, top_mw)

    totals = Totals(
        0,
        0,
        np.zeros(0),
        np.zeros((size, measures)),
        np.zeros((size, size, measures)),
        np.zeros((2, len(system.need_mw))),
        np.zeros((2, EDGES + 1)),
        np.zeros(len(system.stores)),
    )
    firsts = iter(range(0, most, CHUNK))
    running: deque[Future[tuple[Array, Array, Array, Array]]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        while not (totals.samples and is_enough(totals)):
            for first in islice(firsts, 2 * threads - len(running)):
                running.append(pool.submit(chunk, first, min(CHUNK, most - first)))
            if not running:
                break
            losses, by_step, deficits, end_mwh = running.popleft().result()
            totals.first = totals.first if totals.samples else losses[0]
            centred = losses - totals.first
            totals.samples += len(losses)
            totals.with_loss += int(np.count_nonzero(losses[:, 0, HOURS]))
            totals.sums += centred.sum(axis=0)
            totals.products += np.einsum("sam,sbm->abm", centred, centred)
            totals.by_step += by_step
            totals.deficits += deficits
            totals.end_mwh += end_mwh
        pool.shutdown(cancel_futures=True)
    return totals


def rating_mw(system: System | Grid) -> float:
    """The discharge rating of all stores together, but for the tanks."""
    return float(system.stores[system.tanks if isinstance(system, Grid) else 0 :, 1].sum())


def start_cyclic_stores(system: System | Grid, seed: int, cyclic: list[int]) -> None:
    """Starts each of these stores, in place, at the level that it ends a pass with on average."""

    def end_mwh(store: int, battery: Battery) -> float:
        system.stores[store] = battery
        totals = sample(system, seed, [(True, 0.0)], _CYCLIC_SAMPLES if len(system.key) else 1)
        return float(totals.end_mwh[store] / totals.samples)

    for store in cyclic * min(len(cyclic), 2):  # one store's start bears on another's end
        system.stores[store] = Battery(*system.stores[store]).cyclic(partial(end_mwh, store))
