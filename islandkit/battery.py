"""The one battery model, shared by every step-by-step simulation. Powers are on the grid side."""

from collections.abc import Callable
from typing import NamedTuple

from islandkit.arrays import compiled
from islandkit.errors import InputError
from islandkit.network.asset import Asset
from islandkit.network.stores import ceiling_mwh, floor_mwh


class Battery(NamedTuple):
    """A store's limits, in a form that numba-compiled loops accept."""

    charge_mw: float
    discharge_mw: float
    min_mwh: float
    max_mwh: float
    initial_mwh: float
    charge_efficiency: float
    discharge_efficiency: float
    loss_per_h: float = 0.0

    @classmethod
    def of(cls, store: Asset, *, inflow_is_added: bool = False) -> "Battery":
        """Returns the battery that a StorageUnit describes. An inflow is refused, unless the caller adds it itself."""
        if not inflow_is_added and store.series("inflow").any():
            raise InputError(store.fault("inflow", "is only supported in the schedule and in adequacy. Remove it."))
        return cls(
            float(-store["p_nom"] * store["p_min_pu"]),
            float(store["p_nom"] * store["p_max_pu"]),
            floor_mwh(store),
            ceiling_mwh(store),
            float(store["state_of_charge_initial"]),
            float(store["efficiency_store"]),
            float(store["efficiency_dispatch"]),
            float(store["standing_loss"]),
        )

    def cyclic(self, end_mwh: Callable[["Battery"], float]) -> "Battery":
        """Returns the battery with the lowest initial charge that it also ends the period with.

        `end_mwh` runs a battery through the period, and returns the MWh that it then holds.
        """
        from scipy.optimize import brentq

        def gain_mwh(start_mwh: float) -> float:
            return end_mwh(self._replace(initial_mwh=start_mwh)) - start_mwh

        tolerance_mwh = 1e-10 * self.max_mwh
        if gain_mwh(self.min_mwh) <= tolerance_mwh:
            return self._replace(initial_mwh=self.min_mwh)
        start_mwh = brentq(lambda mwh: gain_mwh(mwh) - tolerance_mwh, self.min_mwh, self.max_mwh, xtol=tolerance_mwh)
        return self._replace(initial_mwh=end_mwh(self._replace(initial_mwh=float(start_mwh))))


@compiled
def exchange(battery: Battery, stored_mwh: float, wanted_mw: float, step_h: float) -> tuple[float, float]:
    """Asks for power for one step, positive to discharge. Returns the MW reached, and the MWh then stored."""
    if battery.loss_per_h > 0:
        stored_mwh = max(stored_mwh * (1 - battery.loss_per_h) ** step_h, battery.min_mwh)
    if wanted_mw > 0:
        held_mw = (stored_mwh - battery.min_mwh) * battery.discharge_efficiency / step_h
        power_mw = min(wanted_mw, battery.discharge_mw)
        if power_mw >= held_mw:
            return max(held_mw, 0.0), battery.min_mwh
        return power_mw, stored_mwh - power_mw * step_h / battery.discharge_efficiency
    room_mw = (battery.max_mwh - stored_mwh) / battery.charge_efficiency / step_h
    power_mw = min(-wanted_mw, battery.charge_mw)
    if power_mw >= room_mw:
        return -max(room_mw, 0.0), battery.max_mwh
    return -power_mw, stored_mwh + power_mw * step_h * battery.charge_efficiency
