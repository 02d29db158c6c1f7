"""Loops and global constraints that the schedule could only get wrong."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from islandkit.errors import suggest
from islandkit.network.asset import Asset
from islandkit.network.branches import Branch, loops
from islandkit.network.caps import CAP_TYPES, SENSES, SIZE_TYPES, cap_of, size_limits
from islandkit.network.curves import fuel_curve
from islandkit.network.fuel import carrier_of, per_mwh_of_fuel
from islandkit.network.island import Island
from islandkit.network.units import committable_generators


def loop_problems(island: Island) -> Iterator[str]:
    """Without reactance, nothing says how the flow divides between the ways round a loop."""
    branches = island.branches
    for loop in loops(branches):
        if lacking := [branches[at] for at in sorted(loop) if branches[at].reactance_pu == 0]:
            names, attribute = (
                ", ".join(f"'{each.asset.name}'" for each in lacking),
                "r" if lacking[0].is_direct else "x",
            )
            if len(lacking) == len(loop):
                yield lacking[0].asset.fault(
                    attribute, f"is 0 all round the loop of {names}. Give each its {attribute}."
                )
            else:
                island.warn(
                    lacking[0].asset.fault(attribute, f"is 0 in a loop, so {names} short-circuits the rest of it.")
                )
    for branch in branches:
        if np.isinf(branch.reactance_pu) and branch.asset["s_nom_extendable"] and _closes_a_loop(branches, branch):
            yield branch.asset.fault("s_nom", "is 0, but its x is per unit of it. Give the rating that x is based on.")


def _closes_a_loop(branches: list[Branch], branch: Branch) -> bool:
    closed = [replace(each, reactance_pu=1.0) if each is branch else each for each in branches]
    return len(loops(closed)) > len(loops(branches))


def global_constraint_problems(island: Island) -> Iterator[str]:
    input_errors = [
        input_error for limit in island.assets("GlobalConstraint") for input_error in _problems_of(island, limit)
    ]
    yield from input_errors
    for limit in () if input_errors else size_limits(island):
        if not limit.per_rating:
            island.warn(f"The limit '{limit.name}' has no effect, as no extendable asset has its carrier and bus.")


def _problems_of(island: Island, limit: Asset) -> Iterator[str]:
    if not np.isnan(limit["investment_period"]):
        yield limit.fault("investment_period", "is not supported. Remove it.")
    if limit["sense"] not in SENSES:
        yield limit.fault("sense", f"is '{limit['sense']}'. Write <=, >= or ==.")
    if limit["type"] not in (types := (*CAP_TYPES, *SIZE_TYPES)):
        yield limit.fault("type", f"is '{limit['type']}', which is unknown. {suggest(limit['type'], types)}")
    elif limit["type"] in CAP_TYPES:
        yield from _cap_problems(island, limit)


def _cap_problems(island: Island, limit: Asset) -> Iterator[str]:
    wanted, carriers = limit["carrier_attribute"], island.assets("Carrier")
    if limit["type"] == "primary_energy":
        known = {"co2_emissions", *(name for carrier in carriers for name in carrier.attributes)}
        is_text = any(isinstance(carrier[wanted], str) for carrier in carriers if wanted in carrier.attributes)
    else:
        assets = [asset for component in ("Generator", "StorageUnit", "Store") for asset in island.assets(component)]
        known, is_text = {carrier.name for carrier in carriers} | {carrier_of(island, each) for each in assets}, False
    if wanted not in known or is_text:
        what = "column of numbers in carriers" if limit["type"] == "primary_energy" else "carrier"
        yield limit.fault("carrier_attribute", f"is '{wanted}', which is no {what}. {suggest(wanted, sorted(known))}")
        return
    cap = cap_of(island, limit)
    if cap.counts_nothing:
        island.warn(limit.fault("carrier_attribute", f"is '{wanted}', which nothing has, so the limit has no effect."))
    for unit in committable_generators(island) if limit["type"] == "primary_energy" else ():
        if per_mwh_of_fuel(island, unit) is None:
            island.warn(
                unit.fault("carrier", f"is not in carriers, so the cap '{limit.name}' does not count its fuel.")
            )
    for unit, rate in cap.per_fuel_mwh:
        curve = fuel_curve(unit)
        if curve and not unit["fuel_price_per_l"] > 0:
            yield unit.fault("fuel_price_per_l", f"must be above 0, as the cap '{limit.name}' counts its fuel.")
        is_kinked = (curve and curve.is_convex and np.ptp(curve.slope) > 1e-9) or unit.series("p_min_pu").min() < 0
        if is_kinked and np.isfinite(cap.least if rate > 0 else cap.most):
            yield limit.fault("sense", f"asks for a least amount of the fuel of {unit}, which is not linear. Use <=.")
