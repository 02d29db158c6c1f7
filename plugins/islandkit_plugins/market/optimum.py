"""What the same plant could earn with perfect foresight: a linear programme."""

import numpy as np

from islandkit import Array, Battery, IslandkitError
from islandkit_plugins.market.narratives import RunningCosts


def best_revenue(
    battery: Battery, price: Array, costs: RunningCosts, wind_mw: Array | None, cap_mw: float, step_h: float
) -> float:
    """With `wind_mw` the store charges from the farm alone, which may be curtailed. Without, it buys at spot."""
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    steps = len(price)
    each, none = sparse.eye_array(steps), np.zeros(steps)

    def rows(direct: float = 0, charge: float = 0, discharge: float = 0) -> Array:
        """The columns are direct sales, charge and discharge in MW, and then the energy above the floor in MWh."""
        return sparse.hstack([direct * each, charge * each, discharge * each, 0 * each])  # type: ignore[no-any-return]

    carried = (1 - battery.loss_per_h) ** step_h * sparse.eye_array(steps, k=-1)
    gain = rows(charge=battery.charge_efficiency * step_h, discharge=-step_h / battery.discharge_efficiency)
    initial_mwh = np.append(battery.initial_mwh - battery.min_mwh, none[1:])
    constraints = [
        LinearConstraint(sparse.hstack([0 * each] * 3 + [each - carried]) - gain, initial_mwh, initial_mwh),
        LinearConstraint(rows(direct=1, discharge=1), ub=cap_mw),
    ]
    if wind_mw is not None:
        constraints.append(LinearConstraint(rows(direct=1, charge=1), ub=wind_mw))
    if battery.charge_mw and battery.discharge_mw:  # one converter: it charges for part of a step, or discharges
        constraints.append(LinearConstraint(rows(0, 1 / battery.charge_mw, 1 / battery.discharge_mw), ub=1))
    limits = (
        0 if wind_mw is None else np.inf,
        battery.charge_mw,
        battery.discharge_mw,
        battery.max_mwh - battery.min_mwh,
    )
    charging = price if wind_mw is None else costs.wind_per_mwh
    revenue = np.concatenate([price - costs.wind_per_mwh, -charging, price - costs.store_per_mwh, none]) * step_h
    found = milp(-revenue, constraints=constraints, bounds=Bounds(0, np.repeat(limits, steps)))
    if not found.success:
        raise IslandkitError(f"market: the perfect-foresight optimum has no solution ({found.message}).")
    return 0.0 - float(found.fun)
