"""What the same plant could earn with perfect foresight: a linear programme in PyPSA."""

import logging
import warnings

import numpy as np

from islandkit import Array, Battery, IslandkitError


def best_revenue(battery: Battery, price: Array, wind_mw: Array | None, cap_mw: float, step_h: float) -> float:
    """With `wind_mw` the store charges from the farm alone, which may be curtailed. Without, it buys at spot."""
    import pypsa
    from scipy.optimize import Bounds, LinearConstraint, milp

    loggers = {logger: logger.level for logger in map(logging.getLogger, ("pypsa", "linopy"))}
    with warnings.catch_warnings(), pypsa.option_context("general.allow_network_requests", False):
        warnings.simplefilter("ignore", FutureWarning)
        try:
            for logger in loggers:
                logger.setLevel(logging.ERROR)
            network = pypsa.Network()
            network.set_snapshots(range(len(price)))
            network.snapshot_weightings = network.snapshot_weightings * step_h
            network.add("Bus", ["grid", "farm", "cells"])
            export_mw = min(cap_mw, battery.discharge_mw + (0 if wind_mw is None else wind_mw.max()))
            import_mw = battery.charge_mw if wind_mw is None else 0.0
            network.add(
                "Generator", "market", bus="grid", p_nom=1, p_min_pu=-export_mw, p_max_pu=import_mw, marginal_cost=price
            )
            if wind_mw is not None:
                network.add("Generator", "wind", bus="farm", p_nom=1, p_max_pu=wind_mw)
                network.add("Link", "direct", bus0="farm", bus1="grid", p_nom=np.inf)
            usable = {"e_nom": battery.max_mwh - battery.min_mwh, "e_initial": battery.initial_mwh - battery.min_mwh}
            network.add("Store", "cells", bus="cells", standing_loss=battery.loss_per_h, **usable)
            source, out = "grid" if wind_mw is None else "farm", battery.discharge_efficiency
            network.add(
                "Link", "in", bus0=source, bus1="cells", p_nom=battery.charge_mw, efficiency=battery.charge_efficiency
            )
            network.add("Link", "out", bus0="cells", bus1="grid", p_nom=battery.discharge_mw / out, efficiency=out)
            if not price.any():
                return 0.0
            model = network.optimize.create_model(consistency_check=False, include_objective_constant=False)
            if (
                battery.charge_mw and battery.discharge_mw
            ):  # one converter: it charges for part of a step, or discharges
                flow = model.variables["Link-p"]
                busy = (
                    flow.sel(name="in", drop=True) / battery.charge_mw
                    + flow.sel(name="out", drop=True) * out / battery.discharge_mw
                )
                model.add_constraints(busy <= 1, name="one-converter")
        finally:
            for logger, level in loggers.items():
                logger.setLevel(level)
    # Through scipy, because linopy's way to HiGHS prints a banner that no option silences.
    lp = model.matrices
    rows = LinearConstraint(lp.A, np.where(lp.sense == "<", -np.inf, lp.b), np.where(lp.sense == ">", np.inf, lp.b))
    found = milp(lp.c, constraints=rows, bounds=Bounds(lp.lb, lp.ub))
    if not found.success:
        raise IslandkitError(f"market: the perfect-foresight optimum has no solution ({found.message}).")
    return -float(found.fun)
