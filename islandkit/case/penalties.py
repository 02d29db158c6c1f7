"""The prices of shedding load, dumping output and lacking reserve. Those that a case leaves open follow its prices."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from islandkit.case.document import Document
from islandkit.case.schema import ScheduleOptions
from islandkit.network.buses import shedding_offers
from islandkit.network.highest_cost import most_expensive_supply
from islandkit.network.island import Island
from islandkit.network.units import output_range_mw
from islandkit.warning import StudyWarning

_USUAL_PENALTY = 10_000.0  # per MWh. It suits euros and dollars
_USUAL_HIGHEST_COST = 250.0  # per MWh of diesel power, in the same money
_SHORTFALL_SHARE = 0.2  # of the penalty for shedding


@dataclass(frozen=True)
class Penalties:
    """Per MWh."""

    unserved: float
    surplus: float
    shortfall: float  # of reserve, per MW and hour
    highest_cost: float  # what the most expensive supply costs
    serves_first: bool  # whether load is served wherever it can be, even if shedding a little would cost less

    @property
    def money_unit(self) -> float:
        """The solver counts in this much money, so that its tolerances suit any currency. A power of 2 is exact."""
        return (
            float(2 ** np.floor(np.log2(self.highest_cost / _USUAL_HIGHEST_COST)))
            if self.highest_cost > _USUAL_PENALTY
            else 1.0
        )


def penalties(island: Island, options: ScheduleOptions) -> Penalties:
    highest_cost = most_expensive_supply(island)[1]
    in_this_money = _USUAL_PENALTY * highest_cost / _USUAL_HIGHEST_COST
    # A store's level is held at half the price of shedding, and that must exceed the cost of charging it.
    has_stores = island.central_stores or island.assets("Store")
    usual = _USUAL_PENALTY if highest_cost * (2.5 if has_stores else 1) < _USUAL_PENALTY else in_this_money
    offered = [price.max() for bus in island.assets("Bus") for price, _ in shedding_offers(bus)]
    unserved, surplus = options.unserved_cost or float(max([usual, *offered])), options.surplus_cost or usual
    if options.surplus_cost is None and unserved > highest_cost:
        surplus = min(surplus, max(unserved, _USUAL_PENALTY))
    shortfall = _SHORTFALL_SHARE * min([unserved, *(price for price in offered if price > highest_cost)])
    if shortfall <= highest_cost:
        shortfall = max(shortfall, min(_SHORTFALL_SHARE * in_this_money, 0.9 * unserved))
    if options.surplus_cost is None:
        shortfall = min(shortfall, 0.9 * surplus)
    return Penalties(
        unserved, surplus, shortfall, highest_cost, serves_first=options.unserved_cost is None and not offered
    )


def shedding_warnings(island: Island, options: ScheduleOptions, document: Document) -> Iterator[StudyWarning]:
    """Where the case's own penalty makes it cheaper to shed load than to serve it."""
    if options.unserved_cost is None:
        return
    place = document.place("schedule", "unserved_cost")
    start = f"schedule.unserved_cost is {options.unserved_cost:,.0f} per MWh"
    fix = "Raise it, or remove it so that it follows the prices."
    asset, highest_cost = most_expensive_supply(island)
    if options.unserved_cost <= highest_cost:
        text = f"{start}, but a MWh from {asset} costs {highest_cost:,.0f}. So shedding load is the cheaper choice."
        yield StudyWarning(text, place, fix)
        return
    least_mw, is_covered = np.full(island.steps, np.inf), np.zeros(island.steps, dtype=bool)
    load_mw = island.load_mw - island.must_take_mw
    for unit in (unit for unit in island.generators if island.is_electric(unit["bus"]) and not unit["must_take"]):
        low_mw, high_mw = output_range_mw(unit)
        if unit["committable"]:
            least_mw = np.where(high_mw > 0, np.minimum(least_mw, low_mw), least_mw)
        else:
            is_covered |= high_mw >= load_mw
    surplus_cost = penalties(island, options).surplus
    dumping_cost = (least_mw - load_mw) * surplus_cost + least_mw * highest_cost
    sheds = ~is_covered & (load_mw > 0) & np.isfinite(least_mw) & (load_mw * options.unserved_cost < dumping_cost)
    if (sheds := sheds & (load_mw < least_mw)).any():
        yield StudyWarning(
            f"{start}, and schedule.surplus_cost is {surplus_cost:,.0f}. In {sheds.sum() * island.step_h:g} h the load "
            "is so far below a genset's minimum that shedding it is cheaper than dumping the rest.",
            place,
            fix,
        )
