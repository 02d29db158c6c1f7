"""The output of every generator. A group of identical units is one of them, and so is each slack and station."""

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.case.support import stations
from islandkit.network.asset import Asset
from islandkit.network.buses import shedding_offers
from islandkit.network.curves import marginal_cost
from islandkit.network.deferrable import deferrable_loads
from islandkit.network.island import Island
from islandkit.network.units import output_range_mw
from islandkit.schedule.groups import Group
from islandkit.schedule.model.builder import Builder, by_step
from islandkit.schedule.model.ramps import add_ramps
from islandkit.schedule.model.ratings import follow_ratings
from islandkit.schedule.names import index_of

UNSERVED, SURPLUS, STATION = "islandkit unserved ", "islandkit surplus ", "islandkit station "


def add_generators(build: Builder, island: Island, groups: list[Group]) -> None:
    thermal = [group.units[0] for group in groups]
    free = [unit for unit in island.generators if not unit["committable"]]
    ranges: dict[str, tuple[str, Array | float, Array | float]] = {}  # by name: its bus, least and most MW
    for group in groups:
        ranges[group.name] = group.units[0]["bus"], 0, len(group.units) * group.max_mw.max()
    for unit in free:
        ranges[unit.name] = unit["bus"], *_range_mw(unit)
    load_mw = {bus: np.maximum(fixed_mw, 0) for bus, fixed_mw in bus_load_mw(island).items()}
    for load in deferrable_loads(island):
        load_mw[load["bus"]] += load.series("p_max_mw")
    for bus in load_mw:
        ranges[UNSERVED + bus], ranges[SURPLUS + bus] = (bus, 0, load_mw[bus]), (bus, -np.inf, 0)
    for name, members in stations(island).items():
        ranges[STATION + name] = members[0]["bus"], -np.inf, np.inf
    buses, *limits = zip(*ranges.values(), strict=True)
    low_mw, high_mw = (by_step(side, island.steps) for side in limits)
    output = build.variable("Generator-p", pd.Index(list(ranges), name="name", dtype=object), high_mw, low_mw)
    build.inject(buses, 1, output)

    units, of_free = thermal + free, slice(len(thermal), len(thermal) + len(free))
    rates = by_step([marginal_cost(unit) for unit in units], island.steps)
    build.cost("cost", "generation", rates * island.step_h, output[:, : len(units)])
    for account, prefix, price in (
        ("unserved", UNSERVED, build.penalties.unserved),
        ("surplus", SURPLUS, -build.penalties.surplus),
    ):
        build.cost(
            "penalty", account, price * island.step_h, build.labels("Generator-p", [prefix + b for b in load_mw])
        )
    _shed_at_own_prices(build, island)
    build.hold_set_values("Generator-p_set", units, "p_set", [(1, output[:, : len(units)])])
    follow_ratings(
        build, "Generator-p", free, output[:, of_free], *(build.series(free, f"p_{s}_pu") for s in ("min", "max"))
    )
    add_ramps(build, "Generator-p", free, output[:, of_free], low_mw[:, of_free], high_mw[:, of_free])
    _share_curtailment(build, island, free)


def _shed_at_own_prices(build: Builder, island: Island) -> None:
    """A part of the unserved load has the price of the network's load-shedding generators, and not the penalty."""
    for bus in island.assets("Bus"):
        terms = [(-1, build.labels("Generator-p", [UNSERVED + bus.name])[:, 0])]
        for at, (price, most_mw) in enumerate(shedding_offers(bus)):
            terms.append((1, build.variable(f"shedding-{at}-at-{bus.name}", None, most_mw)))
            build.cost("penalty", "unserved", (price - build.penalties.unserved) * island.step_h, terms[-1][1])
        if len(terms) > 1:
            build.rows(f"shedding-at-{bus.name}", None, terms, "<=", 0)


def bus_load_mw(island: Island) -> dict[str, Array]:
    """The load that cannot wait."""
    load_mw = {bus.name: np.zeros(island.steps) for bus in island.assets("Bus")}
    for load in (load for load in island.assets("Load") if not load["deferrable_mwh"]):
        load_mw[load["bus"]] += load.series("p_set")
    return load_mw


def _range_mw(unit: Asset) -> tuple[Array | float, Array | float]:
    if unit["p_nom_extendable"]:
        return np.where(unit.series("p_min_pu") < 0, -np.inf, 0.0), unit["p_cap"]
    return output_range_mw(unit)


def _share_curtailment(build: Builder, island: Island, free: list[Asset]) -> None:
    """Curtails equally priced farms on a bus in proportion to their ratings, by minimising their highest per-unit
    output."""
    alike: dict[tuple[str, bytes], list[Asset]] = {}
    for unit in free:
        if island.kind(unit) != "other" and not (unit["must_take"] or unit["p_nom_extendable"]) and unit["p_nom"] > 0:
            alike.setdefault((unit["bus"], marginal_cost(unit).tobytes()), []).append(unit)
    for farms in (farms for farms in alike.values() if len(farms) > 1):
        names, ratings_mw = [farm.name for farm in farms], [farm["p_nom"] for farm in farms]
        level = build.variable(f"sharing-level-of-{names[0]}", index_of(names[:1], "generator"), np.inf)
        terms = [(1, build.labels("Generator-p", names)), (-by_step(ratings_mw, island.steps), level)]
        build.rows(f"sharing-with-{names[0]}", index_of(names, "generator"), terms, "<=", 0)
        build.cost("tie_break", "", 0.01 * island.step_h * min(ratings_mw), level)
