"""The bill for a series of imports. Exports are negative imports."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from islandkit import Array, Asset, Island
from islandkit_plugins.tariff.meter import net_load_mw
from islandkit_plugins.tariff.options import Calendar
from islandkit_plugins.tariff.rates import Rate, Rates

CHARGES = ("energy_charge", "demand_charge", "fixed_charge", "export_credit")


@dataclass(frozen=True)
class Tariff:
    """The rates, laid on a period."""

    rates: Rates
    step_h: float
    months: pd.Index
    is_cyclic: bool  # the period is whole years, so its last month comes before its first
    covered_pu: Array  # by month: how much of it lies in the period
    charged_pu: Array  # by month: how much of its monthly charges is due
    month: Array  # by step, as are all that follow
    energy_row: Array  # -1 for none
    own_price: Array  # the connection's `marginal_cost`, which adds to the rates
    export_price: Array
    in_demand_row: Array  # by row and step

    @classmethod
    def of(cls, rates: Rates, clock: pd.DatetimeIndex, step_h: float, own_price: Array, pro_rata: bool) -> "Tariff":
        calendar, days = Calendar(clock), len(clock) * step_h / 24
        years = round(days / 365.25)
        is_cyclic = years > 0 and abs(days - 365.25 * years) < 1
        since_first = 12 * (clock.year.to_numpy() - clock.year[0]) + calendar.month - calendar.month[0]
        month = since_first % (12 * years) if is_cyclic else since_first
        periods = pd.period_range(clock[0], periods=month.max() + 1, freq="M")
        covered_pu = np.bincount(month) * step_h / 24 / periods.days_in_month.to_numpy()
        covered_pu[is_cyclic | (covered_pu > 0.998)] = 1  # a change of the clock takes an hour

        def first_match(rows: tuple[Rate, ...]) -> Array:
            return np.select([row.matches(calendar) for row in rows] or [month < 0], list(range(len(rows))) or [0], -1)

        return cls(
            rates,
            step_h,
            pd.Index(periods.strftime("%Y-%m"), name="month"),
            is_cyclic,
            covered_pu,
            covered_pu if pro_rata else np.ones(len(periods)),
            month,
            first_match(rates.energy),
            own_price,
            np.array([*(row.tiers[0][1] for row in rates.export), 0.0])[first_match(rates.export)],
            np.reshape([row.matches(calendar) for row in rates.demand], (-1, len(clock))).astype(bool),
        )

    def by_month(self, values: Array) -> Array:
        return np.bincount(self.month, values, len(self.months))

    def peaks_mw(self, import_mw: Array) -> Array:
        found = np.zeros(len(self.months))
        np.maximum.at(found, self.month, import_mw)
        return found

    def looks_back(self, row: Rate) -> Array:
        """By month and other month: the share of the other's peak that is billed at least."""
        ago = np.subtract.outer(*[np.arange(len(self.months))] * 2)
        ago = ago % len(self.months) if self.is_cyclic else ago
        share, months = (row.ratchet.share, row.ratchet.months) if row.ratchet else (0, 0)
        return np.where(ago == 0, 1.0, share * ((ago > 0) & (ago <= months)))

    def import_price(self, import_mw: Array) -> Array:
        """By step: what each MWh less than these imports saves at least."""
        total_mwh = self.by_month(import_mw) * self.step_h / self.charged_pu
        by_row = [*(row.saved_per_unit(total_mwh) for row in self.rates.energy), 0 * total_mwh]
        return np.asarray(np.array(by_row)[self.energy_row, self.month] + self.own_price)

    def net_load_mw(self, island: Island, grid: Asset) -> Array:
        return net_load_mw(island, grid, self.import_price(0 * self.own_price))

    def bill(self, net_mw: Array) -> pd.DataFrame:
        """By month: the `CHARGES`, the `bill` that they come to, and the metered figures."""
        import_mw, export_mw, rates = np.maximum(net_mw, 0), np.maximum(-net_mw, 0), self.rates
        billed_mwh = np.array([self.by_month(import_mw * self.step_h * own) for own in self._in_energy_row])
        credit = self.by_month(export_mw * self.export_price) * self.step_h
        if rates.net_metering:
            billed_mwh, credit = self._netted(billed_mwh, export_mw)
        total_mwh = billed_mwh.sum(axis=0)
        energy = self.by_month(import_mw * self.own_price) * self.step_h
        for row, own_mwh in zip(rates.energy, billed_mwh, strict=False):
            energy += row.charge(total_mwh / self.charged_pu) * self.charged_pu * own_mwh / np.maximum(total_mwh, 1e-12)
        demand = np.zeros(len(self.months))
        for row, is_in in zip(rates.demand, self.in_demand_row, strict=True):
            peaks_mw = (self.looks_back(row) * self.peaks_mw(import_mw * is_in)).max(axis=1)
            demand += row.charge(peaks_mw) * (self.by_month(is_in) > 0) * self.charged_pu
        fixed = (
            rates.fixed_per_month * self.charged_pu + rates.fixed_per_day * np.bincount(self.month) * self.step_h / 24
        )
        if rates.minimum_per_month:
            fixed += np.maximum(rates.minimum_per_month * self.charged_pu - (energy + demand + fixed - credit), 0)
        metered = {
            "bill": energy + demand + fixed - credit,
            "imported_mwh": self.by_month(import_mw) * self.step_h,
            "exported_mwh": self.by_month(export_mw) * self.step_h,
            "peak_mw": self.peaks_mw(import_mw),
        }
        return pd.DataFrame(dict(zip(CHARGES, (energy, demand, fixed, credit), strict=True)) | metered, self.months)

    @property
    def _in_energy_row(self) -> list[Array]:
        return [self.energy_row == row for row in (*range(len(self.rates.energy)), -1)]

    def _netted(self, imported_mwh: Array, export_mw: Array) -> tuple[Array, Array]:
        """Exports offset the imports of the same energy row, and a surplus carries over to later months.

        What is left at the end is paid for at that row's mean export price.
        """
        billed_mwh, credit = np.zeros(imported_mwh.shape), np.zeros(len(self.months))
        for row, is_in in enumerate(self._in_energy_row):
            surplus_mwh, exported_mwh = 0.0, self.by_month(export_mw * is_in) * self.step_h
            for month, net_mwh in enumerate(imported_mwh[row] - exported_mwh):
                billed_mwh[row, month], surplus_mwh = max(net_mwh - surplus_mwh, 0), max(surplus_mwh - net_mwh, 0)
            if surplus_mwh:
                credit[-1] += surplus_mwh * np.average(self.export_price, weights=export_mw * is_in)
        return billed_mwh, credit
