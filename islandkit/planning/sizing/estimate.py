"""Quick, rough figures for any design. The search learns how the true ones differ from them."""

from itertools import groupby
from math import prod

import numpy as np
import pandas as pd

from islandkit import Array, Findings
from islandkit.planning.sizing.aims import BUDGET, Worst
from islandkit.planning.sizing.covered import figure_for
from islandkit.planning.sizing.owning import Purchases
from islandkit.planning.sizing.plant import Genset, gensets_of
from islandkit.planning.sizing.quick.batteries import Batteries
from islandkit.planning.sizing.quick.conditions import Conditions, Farms, farms_of, products_of, rules_of
from islandkit.planning.sizing.quick.ladder import ladder_of
from islandkit.planning.sizing.quick.year import FIGURES, run_designs
from islandkit.planning.sizing.screening import OVER_FUTURES
from islandkit.planning.sizing.space import Space
from islandkit.planning.sizing.variants import Variant

_LADDER_AS_STEPS, _FEW_FLEETS = 30_000, 100
_NO_LOG = np.zeros((0, 4))


class Estimate:
    """Years with the same plant make an era. Each era is run in its first year, and with load growth in its last."""

    def __init__(self, variant: Variant, findings: Findings, keys: list[str], space: Space, results: list[str]) -> None:
        """`findings` are of the case as given. Results over futures are the mean over the variant's weathers."""
        island, timeline, in_weathers = variant
        self._of_futures = [result for result in results if OVER_FUTURES.fullmatch(result)]
        self._in_weathers = [
            Estimate(Variant(each, timeline, []), findings, keys, space, self._of_futures) for each in in_weathers
        ]
        self._load_mw = island.load_mw
        self._life = life = findings["lifecycle"].summary
        totals = findings["schedule"].summary
        sizes_mw = {part["name"]: part["size"] for part in timeline if part["component"] == "Generator"}
        # A plan prepares for minimum times and ramps. A rule runs into them, and so would this estimate.
        is_ruled = totals["control"] != "optimal"
        self._stores, self._gensets = island.central_stores, gensets_of(island, sizes_mw, is_ruled)
        per_mwh = [genset.full_load_per_mwh for _, genset in self._gensets] or [0.0]
        self._farms, self._weather = farms_of(island, float(np.mean(per_mwh)))
        self._kinds = [island.kind(farm) for farm in self._farms]
        self._assets = [*self._farms, *self._stores, *(unit for unit, _ in self._gensets)]
        self._purchases = Purchases(self._assets, life, timeline, keys, space)
        self._parts = self._purchases.parts
        self._asset_of = np.array([at for at, _ in self._parts], dtype=int)
        self._first_genset = len(self._farms) + len(self._stores)
        # Under cycle charging, a little more or less of anything shifts every later start, and the cost jumps.
        self.is_jagged = "setpoint_pu" in totals and bool(self._gensets)
        self._per_year, years = 8760 / (island.steps * island.step_h), np.arange(life["years"])
        self._worth = self._per_year * (1 + life["cost_growth"]) ** years / (1 + life["discount_rate"]) ** (years + 1.0)
        self._is_there = np.array([(part.first <= years) & (years < part.end) for _, part in self._parts])
        self._years_run, self._to_years = _years_to_run(self._is_there, bool(life["load_growth"]))
        self.load_mwh = float(island.load_mw.sum()) * island.step_h
        # A measure of the work. Where each design has gensets of its own, laying them out takes longer than a year.
        own_axes = [space.axes[part.axis] for at, part in self._parts if part.axis and at >= self._first_genset]
        self._has_many_fleets = prod(axis.count for axis in own_axes) > _FEW_FLEETS
        laying_out = _LADDER_AS_STEPS * any(axis.is_continuous for axis in own_axes)
        self.steps_of_a_design = (island.steps + laying_out) * len(self._years_run) * (1 + len(in_weathers))
        self._growth = (1 + life["load_growth"]) ** years
        # A future is taken to change the running costs alone, by as much as it does for the island as given.
        running = life["npc_by_kind"]["running"]
        self._running_factors = {
            result: 1 + (findings.value(result) - life["npc"]) / running for result in self._of_futures if running > 0
        }
        self._results = {result: (str(figure_for(result)), Worst.named(result)) for result in results}
        dearest = max([*per_mwh, *self._weather.own["cost_per_mwh"]]) + 1e-3
        self._rules = rules_of(island, findings, dearest)
        self._batteries = Batteries(self._stores, totals.get("setpoint_pu", 0.0), island.step_h, products_of(findings))

    def _fleet(self, sizes_mw: Array, fuel_factor: float) -> dict[int, Genset]:
        """One design's gensets, by their part's number."""
        fleet = {}
        for number, (at, part) in enumerate(self._parts):
            if at >= self._first_genset:
                as_given = self._gensets[at - self._first_genset][1].with_dearer_fuel(fuel_factor)
                fleet[number] = as_given.resized(float(sizes_mw[number])) if part.axis else as_given
        return fleet

    def figures(self, values: dict[str, Array], fuel_factor: float = 1.0) -> dict[str, Array]:
        """By result and design, from the values by axis and design. The investment is exact."""
        (sizes_mw, hours), farms = self._purchases.sizes(values), self._weather.with_dearer_fuel(fuel_factor)
        years_run = np.empty((len(self._years_run), len(sizes_mw), len(FIGURES) + len(self._parts)))
        fleet_of = np.unique(sizes_mw[:, self._asset_of >= self._first_genset], axis=0, return_inverse=True)[1].ravel()
        for alike in (np.flatnonzero(fleet_of == each) for each in range(fleet_of.max() + 1)):
            fleet = self._fleet(sizes_mw[alike[0]], fuel_factor)
            for number, genset in fleet.items():
                sizes_mw[alike, number] = genset.count * genset.rating_mw
            years_run[:, alike] = [
                self._year(year, sizes_mw[alike], hours[alike], fleet, farms) for year in self._years_run
            ]
        shares = self._is_there @ self._to_years / self._is_there.sum(axis=1, keepdims=True)
        uses = self._per_year * np.einsum("py,ydp->pd", shares, years_run[:, :, len(FIGURES) :])
        bought, worth = self._purchases.costs(sizes_mw, hours, uses)
        yearly = {name: self._to_years @ years_run[:, :, at] for at, name in enumerate(FIGURES)}
        found = self._by_result(yearly, bought, worth)
        if by_weather := [each.figures(values, fuel_factor) for each in self._in_weathers]:
            found |= {result: np.mean([each[result] for each in by_weather], axis=0) for result in self._of_futures}
        return found

    def first_year(self, values: dict[str, Array], fuel_factor: float) -> tuple[pd.DataFrame, float]:
        """For one design: the MW of each kind of plant by step, and the litres of the year."""
        sizes_mw, hours = self._purchases.sizes(values)
        gensets, farms = self._fleet(sizes_mw[0], fuel_factor), self._weather.with_dearer_fuel(fuel_factor)
        log = np.zeros((len(self._load_mw), self._first_genset + 2))
        fuel_l = self._year(0, sizes_mw, hours, gensets, farms, log)[0, FIGURES.index("fuel_l")] * self._per_year
        stores_mw, thermal_mw, farms_mw, shed_mw = np.split(log, [len(self._stores), len(self._stores) + 1, -1], axis=1)
        flows_mw = {kind: farms_mw * [own == kind for own in self._kinds] for kind in ("solar", "wind", "other")}
        thermal_mw = np.hstack([thermal_mw, flows_mw.pop("other")])
        flows_mw |= {"thermal": thermal_mw, "storage": np.maximum(stores_mw, 0), "charging": np.minimum(stores_mw, 0)}
        by_kind = {kind: mw.sum(axis=1) for kind, mw in (flows_mw | {"unserved": shed_mw}).items()}
        is_known = all(genset.has_fuel_table for number, genset in gensets.items() if self._is_there[number, 0])
        is_known &= bool(farms.own["fuel_per_mwh"][farms.own["l_per_mwh"] > 0].all())  # only a table has a price
        return pd.DataFrame(by_kind | {"load": self._load_mw}), float(fuel_l) if is_known else np.nan

    @property
    def discounted_load_mwh(self) -> float:
        """Of the whole project."""
        worth = self._per_year / (1 + self._life["discount_rate"]) ** np.arange(1.0, len(self._growth) + 1)
        return float(self._growth @ worth * self.load_mwh)

    def _year(
        self, year: int, sizes_mw: Array, hours: Array, fleet: dict[int, Genset], farms: Farms, log: Array = _NO_LOG
    ) -> Array:
        """By design: the quick year's figures, and each part's use."""
        is_there, growth = self._is_there[:, year], self._growth[year]
        rating_mw = np.zeros((len(sizes_mw), self._first_genset))
        for number in np.flatnonzero(is_there & (self._asset_of < self._first_genset)):
            rating_mw[:, self._asset_of[number]] += sizes_mw[:, number]
        farms_mw, stores_mw = np.minimum(rating_mw[:, : len(self._farms)], 1e6), rating_mw[:, len(self._farms) :]
        stores = self._batteries.at(stores_mw, hours[:, len(self._farms) : self._first_genset])
        running = [number for number in fleet if is_there[number]]
        ladder, running_pu = ladder_of(tuple(fleet[number] for number in running), self._has_many_fleets)
        rules = self._rules._replace(reserve_mw=growth * self._rules.reserve_mw)
        totals = run_designs(Conditions(growth * self._load_mw, farms, ladder, rules), farms_mw, stores, log)
        by_asset = np.zeros((len(sizes_mw), len(self._assets)))  # no farm wears by use
        by_asset[:, len(self._farms) : self._first_genset] = totals.cycles
        uses = by_asset[:, self._asset_of]
        uses[:, running] = totals.hours @ running_pu
        return np.hstack([totals.figures, uses])

    def _by_result(self, yearly: dict[str, Array], bought: Array, worth: Array) -> dict[str, Array]:
        """`yearly` has the quick year's figures, each by year and design."""
        load_mwh, shed_mwh, found = self._growth[:, None] * self.load_mwh, yearly["shed_mwh"], {BUDGET: bought}
        yearly["renewable_share"] = np.maximum(1 - yearly["thermal_mwh"] / np.maximum(load_mwh - shed_mwh, 1e-12), 0.0)
        yearly["shed_share"] = shed_mwh / load_mwh
        for result, (figure, worst) in self._results.items():
            if figure == "npc":
                found[result] = worth + self._worth @ yearly["running_cost"] * self._running_factors.get(result, 1.0)
            elif worst:
                found[result] = worst.of(yearly[figure], self._life["start_year"])
            elif result != BUDGET:
                found[result] = yearly[figure].mean(axis=0) if result.startswith("lifecycle.") else yearly[figure][0]
        return found


def _years_to_run(is_there: Array, load_grows: bool) -> tuple[list[int], Array]:
    """Those years, and the weights by which every year's figures follow from theirs."""
    years, every = list[int](), np.arange(is_there.shape[1])
    for _, members in groupby(every.tolist(), key=lambda year: is_there[:, year].tobytes()):
        era = list(members)
        years += sorted({era[0], era[-1]}) if load_grows else era[:1]
    if not load_grows:
        return years, np.eye(len(years))[np.searchsorted(years, every, "right") - 1]
    return years, np.stack([np.interp(every, years, column) for column in np.eye(len(years))], axis=1)
