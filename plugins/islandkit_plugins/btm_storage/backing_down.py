"""How far thermal units can make way for a battery, at unchanged commitment, and which of them do."""

import numpy as np
import pandas as pd

from islandkit import Array, Island, Schedule, outlets
from islandkit_plugins.btm_storage.grid import Grid

_SLICES = 8  # a unit's room is priced in so many slices, since its cost may curve


class Fleet:
    def __init__(self, island: Island, schedule: Schedule, down_reserve_mw: pd.DataFrame | None) -> None:
        units, self._schedule = island.thermal_units, schedule
        self.names = [unit.name for unit in units]
        self.output_mw = schedule["generation_mw"][self.names].to_numpy(copy=True)
        floor_mw = schedule.minimum_mw.to_numpy(copy=True)
        if down_reserve_mw is not None:
            floor_mw += down_reserve_mw[self.names].to_numpy()
        is_on = schedule["running"].to_numpy() > 0
        for at, unit in enumerate(units):
            # Staying within reach of the scheduled neighbours keeps the ramps, whatever is done in those steps.
            output_mw = np.where(is_on[:, at], self.output_mw[:, at], np.nan)
            from_before = np.append(unit["p_init"], output_mw[:-1]) - unit["p_nom"] * unit.series("ramp_limit_down")
            to_next = np.append((output_mw - unit["p_nom"] * unit.series("ramp_limit_up"))[1:], np.nan)
            floor_mw[:, at] = np.fmax.reduce([floor_mw[:, at], from_before, to_next, unit.series("p_set")])
            if unit.link and len(outlets(unit.link)) > 1:  # its heat is still wanted
                floor_mw[:, at] = self.output_mw[:, at]
        self._floor_mw = np.minimum(floor_mw, self.output_mw)
        self._grid = Grid(island, schedule) if sum(map(len, island.areas)) > 1 and units else None

    def room_mw(self, bus: str) -> Array:
        """How much more the island can take at this bus."""
        room_mw = self.output_mw - self._floor_mw
        return self._grid.most_injection_mw(bus, room_mw) if self._grid else np.asarray(room_mw.sum(axis=1))

    def back_down(self, bus: str, injection_mw: Array) -> None:
        """Turns the thermal units down to make room for the battery's discharge, the most expensive first."""
        if not self.names:
            return
        slice_mw = (self.output_mw - self._floor_mw) / _SLICES
        levels = [pd.DataFrame(self.output_mw - k * slice_mw, columns=self.names) for k in range(_SLICES + 1)]
        costs = np.stack([self._schedule.running_totals(level)["cost"].to_numpy() for level in levels], axis=1)
        saving = -np.diff(costs, axis=1) / np.where(slice_mw > 1e-9, slice_mw, np.inf)[:, None]
        saving = np.minimum.accumulate(saving, axis=1).round(6)  # by step, slice and unit
        if self._grid:
            self.output_mw -= self._grid.make_way_mw(bus, injection_mw, slice_mw * _SLICES, saving.mean(axis=1))
            return
        order = np.argsort(-saving.reshape(len(saving), -1), axis=1, kind="stable")
        sizes_mw = np.take_along_axis(np.tile(slice_mw, _SLICES), order, axis=1)
        taken_mw = np.clip(injection_mw[:, None] - (np.cumsum(sizes_mw, axis=1) - sizes_mw), 0, sizes_mw)
        in_place_mw = np.empty_like(taken_mw)
        np.put_along_axis(in_place_mw, order, taken_mw, axis=1)
        self.output_mw -= in_place_mw.reshape(saving.shape).sum(axis=1)
