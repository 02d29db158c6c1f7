"""The island's operation year by year. Years are scheduled until the rest can be interpolated closely enough."""

from collections.abc import Callable, Generator
from itertools import pairwise
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from islandkit import Array, Findings, Island, discounted
from islandkit.case.scenarios import Variation
from islandkit.network.data import LaterYear
from islandkit.planning.lifecycle.ageing import comes_or_goes, load_by_year_pu, parts_by_asset
from islandkit.planning.lifecycle.assets import Owned
from islandkit.planning.lifecycle.figures import Figures, periods_per_year, yearly_figures
from islandkit.planning.lifecycle.interpolation import interpolated, likely_errors
from islandkit.planning.lifecycle.options import RATINGS, LifecycleOptions
from islandkit.planning.lifecycle.wear import life

_LIKELY_ERROR = 0.001  # of the net present cost, roughly, from all interpolated years together
_LIKELY_ERROR_BY_LOAD = 0.003  # where only the load differs, cost bends one way, and the estimate errs high twofold
_SMOOTH_H = 14 * 24  # in a shorter period one more start makes a jump in cost, which no interpolation foresees
_CLOSE_YEARS = 0.15
_MOST_DEPLETION = 2e-4  # of the load. A period that takes more than this from its stores cannot repeat

Changes = dict[str, Any]
Asking = Generator[list[Changes], list[Findings], Any]


class Years:
    """A year's state is the size of each asset that comes or goes, the scale of the load, and that of each that fades.

    Years with the same sizes make an investment period. A year is interpolated from those of its own.
    """

    def __init__(self, island: Island, findings: Findings, assets: list[Owned], options: LifecycleOptions) -> None:
        self._island, self._assets, self._options, self._first = island, assets, options, findings
        by_asset = parts_by_asset(assets)
        timed = {key: parts for key, parts in by_asset.items() if comes_or_goes(parts, options.years)}
        self._fading = {key: parts for key, parts in by_asset.items() if parts[0].fade_pu}
        sizes = [sum(each.size * each.is_there(options.years) for each in parts) for parts in timed.values()]
        self._sizes = np.round(np.array(sizes).reshape(len(timed), options.years).T, 9)
        self._timed = list(timed)
        self._as_given = (*self._sizes[0].tolist(), float(load_by_year_pu(options)[0]), *[1.0] * len(self._fading))
        self._scheduled = {self._as_given: yearly_figures(findings, periods_per_year(island))}
        self._fixed: Changes = {}  # extendable assets keep the sizes that year 1 chose
        for component, chosen in findings["schedule"].summary.get("chosen_ratings", {}).items():
            for name, size in chosen.items():
                key = f"{component}.{name}.{RATINGS[component]}"
                self._fixed |= {key: size, f"{key}_extendable": False}

    def operation(self) -> Asking:
        """Asks for scenarios, and returns the figures by year."""
        yield from self._make_repeatable()
        options, island = self._options, self._island
        if not (options.load_growth or options.uptake or self._timed or self._fading):
            return self._estimate()[1]
        is_lumpy = island.thermal_units and island.steps * island.step_h < _SMOOTH_H
        every = 1 if is_lumpy else min(options.simulate_every_years, max(options.years // 3, 2))
        firsts = [1, *(np.flatnonzero(np.diff(self._sizes, axis=0).any(axis=1)) + 2).tolist(), options.years + 1]
        periods, is_rough = (
            [(first, after - 1) for first, after in pairwise(firsts)],
            options.rough and not self._fading,
        )
        years = sorted({*range(1, options.years, every), options.years})
        if len(periods) > 1 or is_rough:
            gaps = [
                ceil((last - first + 1) / 11) if is_rough else max(ceil((last - first) / every), 2)
                for first, last in periods
            ]
            years = [
                round(year)
                for period, count in zip(periods, gaps, strict=True)
                for year in np.linspace(*period, count + 1)
            ]
        # If cycles wear a store out, its capacity in one year follows from the years before.
        is_chained = any(parts[0].life_cycles < np.inf for parts in self._fading.values())
        for batch in [[year] for year in years] if is_chained else [years]:
            yield from self._schedule(self._estimate()[0][np.array(batch) - 1])
        for _ in range(0 if is_rough else options.years):
            states, by_year = self._estimate()
            errors, allowed = self._errors(states, by_year)
            is_open = (errors > allowed / options.years) & (errors.sum() > allowed)
            is_open |= (errors > 0) & (by_year.index <= self._last_close_call(by_year))
            if not is_open.any():
                break
            yield from self._schedule(states[[np.argmax(is_open if is_chained else errors * is_open)]])
        return self._estimate()[1]

    def _make_repeatable(self) -> Asking:
        """A store's first charge comes once, but the period repeats. So it starts with what the period leaves."""
        findings = self._first
        for is_last_try in (False, True):
            summary = findings["schedule"].summary
            behind = findings["btm_storage"].summary if "btm_storage" in findings else {}
            depleted_mwh = (
                summary["depleted_mwh_by_store"] | summary["depleted_by_tank"] | behind.get("depleted_mwh_by_store", {})
            )
            drained = {name: mwh for name, mwh in depleted_mwh.items() if mwh > _MOST_DEPLETION * summary["load_mwh"]}
            stores = {each.asset.name: each.asset for each in self._assets if each.asset.component.startswith("Stor")}
            if not drained:
                return
            for name, mwh in drained.items():
                store = stores[name]
                key = f"{store.component}.{name}"
                if store.component == "Store":
                    floor_mwh = store["e_nom"] * store.series("e_min_pu")[0]
                    self._fixed[f"{key}.e_initial"] = floor_mwh if is_last_try else store["e_initial"] - mwh
                else:
                    left_pu = (store["state_of_charge_initial"] - mwh) / (store["p_nom"] * store["max_hours"])
                    start_pu = max(0.0 if is_last_try else left_pu, store["soc_min_pu"])
                    self._fixed |= {f"{key}.soc_initial_pu": start_pu, f"{key}.state_of_charge_initial": 0}
            (findings,) = yield [self._fixed]
            self._scheduled = {self._as_given: yearly_figures(findings, periods_per_year(self._island))}

    def _schedule(self, states: Array) -> Asking:
        new = list(dict.fromkeys(state for state in map(tuple, states.tolist()) if state not in self._scheduled))
        found = (yield [Variation(self._fixed, year=self._later_year(state)) for state in new]) if new else []
        for state, findings in zip(new, found, strict=True):
            self._scheduled[state] = yearly_figures(findings, periods_per_year(self._island))

    def _later_year(self, state: tuple[float, ...]) -> LaterYear:
        load_pu, *capacity_pu = state[len(self._timed) :]
        return LaterYear(
            dict(zip(self._timed, state, strict=False)), load_pu, dict(zip(self._fading, capacity_pu, strict=True))
        )

    def _estimate(self) -> tuple[Array, pd.DataFrame]:
        """Each year's state and figures. Wear follows from the figures and they from the wear, a year at a time."""
        index = pd.RangeIndex(1, self._options.years + 1, name="year")
        names = list(dict.fromkeys(name for figures in self._scheduled.values() for name in figures))
        known = np.array([[figures.get(name, np.nan) for name in names] for figures in self._scheduled.values()])
        by_year = pd.DataFrame(np.tile(known[0], (len(index), 1)), index, names)
        states = self._states(by_year)
        for _ in index if len(known) > 1 else ():  # each round fixes at least one more year
            figures = self._by_period(interpolated, known, states)
            by_year, before = pd.DataFrame(figures, index, names), states
            if np.array_equal(states := self._states(by_year), before):
                break
        return states, by_year

    def _by_period(self, method: Callable[[Array, Array, Array], Array], figures: Array, states: Array) -> Array:
        """Applies one of the interpolation's functions. Until a period has a scheduled year, others stand in."""
        known, sizes = np.array(list(self._scheduled)), self._sizes.shape[1]
        found = np.empty((len(states), *figures.shape[1:]))
        for period in np.unique(self._sizes, axis=0) if sizes else [self._sizes[0]]:
            is_wanted, is_known = (self._sizes == period).all(axis=1), (known[:, :sizes] == period).all(axis=1)
            is_known |= not is_known.any()
            found[is_wanted] = method(known[is_known, sizes:], figures[is_known], states[is_wanted, sizes:])
        return found

    def _states(self, by_year: pd.DataFrame) -> Array:
        columns = [load_by_year_pu(self._options)]
        for parts in self._fading.values():
            sizes = np.array([each.size * each.is_there(len(by_year)) for each in parts])
            gone_pu = np.array([each.fade_pu * life(each, by_year).used_pu[:-1] for each in parts])
            columns.append(1 - (sizes * gone_pu).sum(axis=0) / np.maximum(sizes.sum(axis=0), 1e-300))
        return np.column_stack([self._sizes, np.round(np.stack(columns, axis=1), 9)])

    def _last_close_call(self, by_year: pd.DataFrame) -> int:
        """The last year at whose end cycles only just wear a store out, or only just not. The next year's capacity
        then hangs on small errors in those before."""
        parts = (each for parts in self._fading.values() for each in parts if each.life_cycles < np.inf)
        times = [when for each in parts for when in life(each, by_year).replaced_at_years]
        return max((round(when) for when in times if 1e-9 < abs(when - round(when)) < _CLOSE_YEARS), default=0)

    def _money(self, figures: Figures | pd.DataFrame) -> Any:
        """What running costs in a year, with the wear that it causes."""
        money = figures["running_cost"]
        for each in self._assets:
            for figure, limit in (("hours", each.life_h), ("cycles", each.life_cycles)):
                money = money + each.price / limit * figures.get(f"{figure}/{each.asset.name}", 0.0)
        return money

    def _errors(self, states: Array, by_year: pd.DataFrame) -> tuple[Array, float]:
        """What each year's interpolation may add to the net present cost, and how much all may add."""
        years = by_year.index.to_numpy()
        worth = discounted((1 + self._options.cost_growth) ** (years - 1.0), self._options.discount_rate, years)
        money = np.array([self._money(figures) for figures in self._scheduled.values()])
        errors = worth * self._by_period(likely_errors, money, states)
        bought = sum(each.price * each.is_bought for each in self._assets if not each.built_after_years)
        return errors, (_LIKELY_ERROR if self._fading else _LIKELY_ERROR_BY_LOAD) * (
            abs(worth @ self._money(by_year)) + bought / 2
        )
