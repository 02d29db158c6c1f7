"""Scheduling so that every loss is ridden through: by linear cuts, and then by the simulation itself."""

from typing import Any

import numpy as np
import pandas as pd

from islandkit import Array, Asset, Island, Model, Plant, Window
from islandkit_plugins.frequency.cuts import Cuts, fitted_cuts, most_useful_mw
from islandkit_plugins.frequency.dynamics import HEADROOM, after_a_trip, largest_loss_mw
from islandkit_plugins.frequency.machines import (
    Machine,
    Operation,
    damping_mw_per_hz,
    here,
    is_spinning,
    machine,
    most_mw,
    other_generators,
    plant_machine,
    storing,
    with_cables,
)
from islandkit_plugins.frequency.options import FrequencyOptions
from islandkit_plugins.frequency.sides import Side

# Insecurity costs more than shed load, or the solver would leave a few kW of it rather than start a unit. Shed load and
# surplus then count as insecurity many times over, so shedding never buys security, and only a few kW of surplus can.
_PRICE_OVER_UNSERVED, _INSECURITY_PER_SLACK = 5, 20
_MOST_ROUNDS = 8
_FIGURES = ("counts", "output_mw", "headroom_mw", "footroom_mw", "at_risk_mw", "short_mw")


def _by_machine(groups: pd.Index, parts: list[Any], index: pd.Index) -> Any:
    """One expression, from that of all groups and then one for each other machine."""
    from linopy import merge

    of_groups, *others = parts
    pieces = [each.expand_dims(machine=index[[at]]) for at, each in enumerate(others, len(groups))]
    if len(groups):
        pieces.insert(
            0, of_groups.sel(group=groups).rename(group="machine").assign_coords(machine=index[: len(groups)])
        )
    return merge(pieces, dim="machine", join="outer") if len(pieces) > 1 else pieces[0]


def add_limits(model: Model, island: Island, side: Side, options: FrequencyOptions) -> None:
    linopy, steps, name = model.linopy, model.snapshots, f"frequency{side.name}"
    groups = model.groups[[model.units(group)[0]["bus"] in side.buses for group in model.groups]]
    generators, plants = here(other_generators(island), side), storing(model.plants, side)
    of_plants = [plant_machine(island, plant, options) for plant in plants]
    machines = [machine(unit, options) for unit in (*(model.units(group)[0] for group in groups), *generators)]
    if not (machines := with_cables(machines + of_plants, side)):
        return
    sizes = np.array([len(model.units(group)) for group in groups] + [0] * (len(machines) - len(groups)))
    damping, index = damping_mw_per_hz(island, side, options), pd.RangeIndex(len(machines), name="machine")
    cuts = fitted_cuts(machines, sizes, damping, options)
    model.memory["frequency"] = [*model.memory.get("frequency", []), (side, machines, cuts)]
    short = linopy.add_variables(0, coords=[steps], name=f"{name}-short")
    model.add_cost(short * (_PRICE_OVER_UNSERVED * model.unserved_cost * island.step_h), "steering")

    nothing = 0 * short
    outputs = [model.inflow_mw(u.link, u["bus"]) if u.link else model.generation_mw(u.name) for u in generators]
    idle = [nothing] * len(side.cables)
    is_there = [nothing + model.by_step(is_spinning(unit)) for unit in generators] + [nothing + 1] * len(plants + idle)
    limits_mw = zip(outputs, map(most_mw, generators), strict=True)
    rooms = [nothing if mw is None else -output + model.by_step(mw) for output, mw in limits_mw]
    headrooms = [model.headroom_mw, *rooms, *(plant.headroom_mw for plant in plants), *idle]
    footrooms = [model.footroom_mw, *outputs, *(plant.footroom_mw for plant in plants), *idle]
    outputs += [plant.output_mw for plant in plants]
    outputs += [model.inflow_mw(cable, bus) * (-1 if side.is_rise else 1) for cable, bus in side.cables]
    rooms_in_turn = (footrooms, headrooms) if side.is_rise else (headrooms, footrooms)
    counts, output, headroom, footroom = (
        _by_machine(groups, parts, index)
        for parts in ([model.running, *is_there], [model.output_mw, *outputs], *rooms_in_turn)
    )
    at_risk = _at_risk_mw(model, here(island.generators, side) if side.has_own_losses else [], groups, nothing)
    for figure, expression in zip(_FIGURES, (counts, output, headroom, footroom, at_risk, short), strict=True):
        model.record(figure + side.name, expression, is_table=False)
    _keep_stores_ready(model, side, plants, of_plants)

    def by_cut(table: Array) -> Any:
        return pd.DataFrame(table, pd.RangeIndex(len(table), name="cut"), index).stack().to_xarray()

    per_unit, per_headroom = by_cut(cuts.per_unit), by_cut(cuts.per_headroom)
    each_mw = pd.Series(most_useful_mw(machines, options), index).to_xarray()
    useful = _useful(model, f"{name}-useful", index, headroom, counts * each_mw)
    survived = linopy.add_variables(0, coords=[steps, per_unit.indexes["cut"]], name=f"{name}-survived")
    of_load = model.by_step(damping) * pd.Series(cuts.per_damping, per_unit.indexes["cut"]).to_xarray()
    linopy.add_constraints(
        survived - (counts * per_unit + useful * per_headroom).sum("machine") <= of_load, name=f"{name}-cuts"
    )
    # The window hook raises a margin wherever the simulation finds the cuts too kind.
    events = pd.RangeIndex(len(machines) + 1, name="machine")
    margin = linopy.add_variables(0, 0, coords=[steps, events], name=f"{name}-margin")
    allowed = survived + short - _INSECURITY_PER_SLACK * (model.unserved_mw + model.surplus_mw)
    wind_margin = margin.sel(machine=len(machines), drop=True)
    linopy.add_constraints(allowed - at_risk - wind_margin >= 0, name=f"{name}-wind")

    is_on, loss = (
        _by_machine(groups, parts, index)
        for parts in ([model.any_running, *is_there], [model.unit_output_mw, *outputs])
    )
    gone = useful + 0
    if (sizes > 1).any() and side.has_own_losses:
        of_several = model.headroom_mw - model.any_running * model.unit_max_mw + model.unit_output_mw
        left_mw = _by_machine(groups, [of_several, *[nothing] * len(outputs)], index)
        gone = gone - _useful(model, f"{name}-useful-twins", index, left_mw, (counts - is_on) * each_mw)
    trips = allowed - is_on * per_unit - gone * per_headroom - loss - margin.sel(machine=index)
    may_trip = pd.Series([each.may_trip for each in machines], index).to_xarray()
    if may_trip.any():
        linopy.add_constraints(trips, ">=", 0, name=f"{name}-trip", mask=may_trip)


def _useful(model: Model, name: str, index: pd.Index, headroom: Any, asked_for: Any) -> Any:
    useful = model.linopy.add_variables(0, coords=[model.snapshots, index], name=name)
    model.linopy.add_constraints(useful - headroom <= 0, name=f"{name}-headroom")
    model.linopy.add_constraints(useful - asked_for <= 0, name=f"{name}-droop")
    return useful


def _at_risk_mw(model: Model, generators: list[Asset], groups: pd.Index, nothing: Any) -> Any:
    units = [unit for unit in generators if unit.series("non_guaranteed").any()]
    parts = [
        model.generation_mw(u.name) * model.by_step(u.series("non_guaranteed")) for u in units if not u["committable"]
    ]
    if len(parts) < len(units):
        parts.append((model.output_mw * model.per_unit("non_guaranteed")).sel(group=groups).sum("group"))
    return sum(parts, nothing)


def _keep_stores_ready(model: Model, side: Side, plants: list[Plant], machines: list[Machine]) -> None:
    """The cuts count on every store, so each keeps the little charge that an event takes, or the room for it."""
    for plant, own in zip(plants, machines, strict=True):
        if (own.gain or own.virtual) and own.rating_mw:
            name = f"frequency{side.name}-charge-of-{plant.name}"
            lacking_mwh = model.linopy.add_variables(0, coords=[model.snapshots], name=name)
            usable_mwh = plant.absorbable_mwh if side.is_rise else plant.deliverable_mwh
            model.linopy.add_constraints(usable_mwh + lacking_mwh >= 1.02 * own.needed_mwh, name=name)
            model.add_cost(lacking_mwh * 0.9 * model.unserved_cost, "steering")


def tighten(window: Window, island: Island, options: FrequencyOptions) -> None:
    """Tightens the cuts of each loss and step that fails in the simulation, so that the window is solved again."""
    rounds = window.memory["frequency rounds"] = window.memory.get("frequency rounds", 0) + 1 if window.solved else 0
    for side, machines, cuts in window.memory.get("frequency", []) if 0 < rounds <= _MOST_ROUNDS else ():
        _tighten_side(window, side, machines, cuts, damping_mw_per_hz(island, side, options)[window.kept], options)


def _tighten_side(
    window: Window, side: Side, machines: list[Machine], cuts: Cuts, damping: Array, options: FrequencyOptions
) -> None:
    margin, rounds = f"frequency{side.name}-margin", window.memory["frequency rounds"]
    counts, output_mw, headroom_mw, footroom_mw, at_risk_mw, short_mw = (
        window.recorded(f"frequency.{name}{side.name}")[: len(damping)] for name in _FIGURES
    )
    operation = Operation(machines, counts.round(), output_mw, headroom_mw, footroom_mw, at_risk_mw, damping)
    fall_hz, rocof = operation.simulated()
    margin_mw, systems, losses_mw = window.value(margin).copy(), operation.systems(), operation.losses_mw()
    is_insecure = (
        (fall_hz > options.most_fall_hz * (1 - 1e-4)) | (rocof > options.most_rocof_hz_per_s) | np.isinf(rocof)
    )
    # Where far more is lacking than the cuts could be wrong by, no commitment is secure.
    for step, event in np.argwhere(is_insecure & (short_mw[:, None] < 0.02 * losses_mw)):
        error_mw = _error_mw(operation, systems[step], step, event, cuts, options)
        margin_mw[step, event] = max(margin_mw[step, event], error_mw) + 0.002 * rounds**2 * losses_mw[step, event]
    window.bound(margin, margin_mw, margin_mw)


def _error_mw(
    operation: Operation, system: Array, step: int, event: int, cuts: Cuts, options: FrequencyOptions
) -> float:
    """By how much the cuts overstate the loss that what is left can ride through."""
    counts, damping = operation.counts[step], operation.damping[step]
    left, left_counts = after_a_trip(system, counts, event), counts - (np.arange(len(counts)) == event)
    useful_mw = np.minimum(left[:, HEADROOM], left_counts * most_useful_mw(operation.machines, options))
    true_mw = largest_loss_mw(left, damping, options.most_fall_hz, options.most_rocof_hz_per_s)
    return cuts.loss_mw(left_counts, useful_mw, damping) - true_mw
