"""A wind farm that keeps to its schedule with one battery or two halves (Sewnet et al. 2022)."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any, get_args

import numba
import numpy as np
import pandas as pd

from islandkit import Array, Asset, Battery, InputError, Island, Output, Plugin, Results, Section, hookimpl
from islandkit_plugins.tracking.options import Draws, Strategy, TrackingOptions
from islandkit_plugins.tracking.section import section
from islandkit_plugins.tracking.strategies import NO_BATTERY, follow, rainflow, resized
from islandkit_plugins.tracking.versatile import Versatile, balanced_schedule_pu, fit_by_bin, learnt_schedule_pu

_USUAL_LIFE_YEARS = 15.0
_ROUND = 10  # passes between two looks at the stopping rule


@hookimpl
def declare() -> Plugin:
    description = "A wind farm keeping to its schedule with one battery or two halves."
    return Plugin("tracking", description, TrackingOptions, leaves_out=["must_take"])


@hookimpl
def prepare(island: Island, options: TrackingOptions) -> None:
    farm, store = island.farm_and_store(options.generator)
    if np.isnan(farm.series("p_forecast_pu")).any():
        raise InputError(
            farm.fault("p_forecast_pu", "is missing. Give it under `series`, or have it made under `forecasts`.")
        )
    if store is None and options.strategy != "none":
        raise InputError(f"the strategy {options.strategy} needs a StorageUnit. Add one, or use `strategy: none`.")
    if store and store["lifetime"] <= 0:
        raise InputError(store.fault("lifetime", "is no life. Give it in years, or leave it blank."))


def _life_years(store: Asset, options: TrackingOptions) -> float:
    """The paper's way of counting wear knows no calendar life, so it gets no default one."""
    if np.isfinite(store["lifetime"]) or options.wear == "role_changes":
        return float(store["lifetime"])
    return _USUAL_LIFE_YEARS


class _Plant:
    def __init__(self, island: Island, options: TrackingOptions) -> None:
        self.options, self.step_h = options, island.step_h
        farm, store = island.farm_and_store(options.generator)
        self.rating_mw, self.measured_pu, forecast_pu = (
            farm["p_nom"],
            farm.series("p_max_pu"),
            farm.series("p_forecast_pu"),
        )
        self.battery, self.price, self.life_years = NO_BATTERY, 0.0, np.inf
        if store:
            self.battery, self.life_years = Battery.of(store), _life_years(store, options)
            capacity_kwh = 1000 * store["p_nom"] * store["max_hours"] * (options.strategy != "none")
            self.price = options.battery_cost_per_kwh * capacity_kwh
        schedule_pu, self.tables = forecast_pu, {}
        if options.schedule == "balanced" or options.draws:
            bin_of_step, errors = fit_by_bin(forecast_pu, self.measured_pu, options.bins)
            shapes = pd.DataFrame(errors).rename_axis("bin")
            alpha, beta, offset = shapes.to_numpy()[bin_of_step].T
            self.distribution = Versatile(alpha.copy(), beta.copy(), forecast_pu + offset)
            ranges = (
                pd.Series(forecast_pu)
                .groupby(bin_of_step)
                .agg(forecast_from_pu="min", forecast_to_pu="max", steps="size")
            )
            self.tables["distribution"] = ranges.join(
                shapes.rename(columns={"gamma": "gamma_less_forecast"})
            ).rename_axis("bin")
            if options.schedule == "balanced":  # the same for every strategy, so that they compare
                round_trip = store["efficiency_store"] * store["efficiency_dispatch"] if store else 1.0
                schedule_pu = (
                    balanced_schedule_pu(forecast_pu, bin_of_step, errors, round_trip)
                    if options.draws  # it is then scored on other years than the measured one
                    else learnt_schedule_pu(
                        forecast_pu, self.measured_pu, options.bins, round_trip, round(24 / self.step_h)
                    )
                )
        self.schedule_mw = np.minimum(schedule_pu * self.rating_mw, farm["p_cap"])

    def drawn_pu(self, seed: int, year: int) -> Array:
        return np.clip(
            self.distribution.quantile(np.random.default_rng([seed, year]).random(len(self.schedule_mw))), 0, 1
        )

    def run(self, output_pu: Array) -> tuple[dict[str, float], dict[str, Array]]:
        """One pass: its indices, Sewnet (24)-(29), and its series."""
        options, step_h, wind_mw = self.options, self.step_h, output_pu * self.rating_mw
        wanted_mw = self.schedule_mw - wind_mw
        part, (power_mw, stored_mwh, changes) = follow(options.strategy, self.battery, wanted_mw, step_h)
        battery_mw, is_dual = power_mw.sum(axis=0), len(power_mw) == 2
        short_mw, curtailed_mw = np.maximum(wanted_mw - battery_mw, 0), np.maximum(battery_mw - wanted_mw, 0)
        usable_mwh = part.max_mwh - part.min_mwh
        counted = [
            rainflow(part.initial_mwh, levels, usable_mwh or 1.0, options.depth_exponent) for levels in stored_mwh
        ]
        cycles = np.mean([full for _, full in counted] if options.wear == "rainflow" else changes)
        discharged_mwh = np.maximum(battery_mw, 0).sum() * step_h
        benefit = (options.mean_tariff + options.penalty) * discharged_mwh  # each MWh is sold, and spares a penalty
        cost = self.price * max(cycles / options.cycle_life, len(wind_mw) * step_h / 8760 / self.life_years)
        figures = {
            "met_share": np.mean(short_mw <= 1e-9),
            "shortfall_mwh": short_mw.sum() * step_h,
            "mean_shortfall_mw": short_mw.mean(),
            "curtailed_mwh": curtailed_mw.sum() * step_h,
            "injected_mwh": (self.schedule_mw - short_mw).sum() * step_h,
            "charged_mwh": discharged_mwh - battery_mw.sum() * step_h,
            "discharged_mwh": discharged_mwh,
            "benefit": benefit,
            "cost": cost,
            "profit": benefit - cost,
        }
        series = {
            "wind_mw": wind_mw,
            "schedule_mw": self.schedule_mw,
            "battery_mw": battery_mw,
            "shortfall_mw": short_mw,
            "curtailed_mw": curtailed_mw,
        }
        for at, name in enumerate(("first", "second") if is_dual else ("whole",)):
            figures |= {
                f"role_changes.{name}": changes[at],
                f"rainflow_cycles.{name}": counted[at][0],
                f"full_cycles.{name}": counted[at][1],
            }
            series[f"stored_{name}_mwh"] = stored_mwh[at]
        return figures, series

    def two_days(self, wind_mw: Array, snapshots: pd.DatetimeIndex) -> pd.DataFrame:
        """What each strategy would deliver in the first 48 h, and this one with a battery half as large again."""
        steps = round(48 / self.step_h)
        wind_mw, schedule_mw = wind_mw[:steps], self.schedule_mw[:steps]
        tried = {name: (name, self.battery) for name in get_args(Strategy)}
        tried["larger"] = self.options.strategy, resized(self.battery, 1.5)
        columns = {"wind_mw": wind_mw, "schedule_mw": schedule_mw}
        for name, (strategy, battery) in tried.items():
            power_mw = follow(strategy, battery, schedule_mw - wind_mw, self.step_h)[1][0]
            columns[f"{name}_mw"] = np.minimum(wind_mw + power_mw.sum(axis=0), schedule_mw)
        return pd.DataFrame(columns, snapshots[:steps])


def _simulate(island: Island, plant: _Plant, draws: Draws) -> dict[str, Any]:
    most = draws.years or draws.max_years
    years: list[dict[str, float]] = []
    with ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS) as pool:
        while len(years) < most:
            more = range(len(years), min(len(years) + (1000 if draws.years else _ROUND), most))
            years += pool.map(lambda year: plant.run(plant.drawn_pu(draws.seed, year))[0], more)
            shortfall = pd.Series([year["shortfall_mwh"] for year in years])
            variation = shortfall.sem() / shortfall.mean() if shortfall.mean() else 0.0
            if not draws.years and variation <= draws.variation:
                break
    if not draws.years and variation > draws.variation:
        island.warn(f"Tracking stopped at max_years ({most}) with a coefficient of variation of {variation:.3g}.")
    table = pd.DataFrame(years)
    errors = {
        f"standard_error.{name}": table[name].sem()
        for name in ("met_share", "shortfall_mwh", "curtailed_mwh", "profit")
    }
    return {**table.mean(), **errors, "years": len(years), "variation": variation}


@hookimpl
def analyse(island: Island, options: TrackingOptions) -> Output:
    plant = _Plant(island, options)
    figures, series = plant.run(plant.drawn_pu(options.draws.seed, 0) if options.draws else plant.measured_pu)
    summary: dict[str, Any] = {"tariff_per_mwh": options.mean_tariff, "battery_price": plant.price}
    summary["life_years"] = plant.life_years if np.isfinite(plant.life_years) else None
    for key, value in (_simulate(island, plant, options.draws) if options.draws else figures).items():
        group, _, name = key.rpartition(".")
        (summary.setdefault(group, {}) if group else summary)[name] = value
    tables = {"operation": pd.DataFrame(series, island.snapshots)}
    return Output(summary, plant.tables | tables | {"two_days": plant.two_days(series["wind_mw"], island.snapshots)})


@hookimpl
def report(results: Results) -> Section | None:
    return section(results)
