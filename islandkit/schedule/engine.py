"""Scheduling an island: build, solve, check."""

import gc
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from islandkit.case.penalties import penalties
from islandkit.case.schema import ScheduleOptions
from islandkit.case.support import one_window_fix
from islandkit.errors import IslandkitError
from islandkit.network.data import NetworkData
from islandkit.network.fuel import is_cyclic
from islandkit.network.island import Island
from islandkit.network.sizes import with_ratings
from islandkit.network.trace import Access, Trace
from islandkit.registry import Active
from islandkit.schedule.check import check_schedule
from islandkit.schedule.groups import Group, find_identical_units, make_groups
from islandkit.schedule.levels import key_of
from islandkit.schedule.model.build import build_model
from islandkit.schedule.result import Decided, Schedule, Solved, Station, co2_charge, column, running_cost
from islandkit.schedule.runtime_estimate import RuntimeEstimate
from islandkit.schedule.solve.commitment.solver import optimiser
from islandkit.schedule.solve.control.controller import WithSetpoints
from islandkit.schedule.solve.control.load_following import LoadFollowing
from islandkit.schedule.solve.horizon.guide import Guide, plan_whole_period
from islandkit.schedule.solve.horizon.rolling import RollingHorizon
from islandkit.schedule.solve.horizon.spanning import SpanningRows, WithSpanningRows
from islandkit.schedule.solve.horizon.stage import Stage
from islandkit.schedule.solve.horizon.window import Context
from islandkit.schedule.solve.problem.matrix import Matrix
from islandkit.schedule.solve.problem.peaks import with_reserves_held
from islandkit.schedule.solve.problem.record import Record
from islandkit.schedule.solve.problem.window import Dispatcher
from islandkit.schedule.spans import Span, in_batches, plan_spans
from islandkit.schedule.summary import summarise
from islandkit.schedule.tables import chosen_ratings, make_tables
from islandkit.schedule.without_a_unit import WithoutAUnit


@dataclass
class Built:
    stage: Stage
    groups: list[Group]
    records: dict[str, Record]
    stations: dict[str, Station]
    spanning: WithSpanningRows | None


def build(
    data: NetworkData, trace: Trace, options: ScheduleOptions, plugins: Iterable[Active]
) -> tuple[list[Built], list[Span], Guide | None]:
    """The plan's model, and with stages that of real time."""
    islands = [Island(Access(each, trace)) for each in (data.forecast, data) if each]
    island, plugins = islands[-1], list(plugins)
    spans = plan_spans(island, options)
    identical, prices = find_identical_units(islands, options, data.schema), penalties(island, options)
    has_a_controller = options.control != "optimal"
    with_hooks = [plugin.name for plugin in plugins if plugin.plugin.has("window")]
    controlling = next((each for each in plugins if each.plugin.name == options.control), None)
    is_stepwise = options.is_stepwise
    built, guide = [], None
    for is_real_time, seen in enumerate(islands):
        groups = make_groups(seen, identical, spans)
        model = build_model(seen, groups, options, prices, plugins, spans, bool(is_real_time))
        matrix = Matrix(model, groups, one_window_fix(island, options) * is_stepwise)
        records = {name: Record.of(expression, matrix) for name, expression in model.records.items()}
        stations = {p.name: Station(p.asset.component, p.asset.name, p.units) for p in model.plants if p.units}
        stores = model.guided
        spanning = None if is_stepwise or len(spans) == 1 else SpanningRows.of(matrix, spans[0].keep_end, with_hooks)
        if (stores or spanning) and not is_real_time:
            whole_period = plan_whole_period(matrix, seen, options, stores, spanning.names if spanning else [])
            guide = Guide(matrix, seen, options, stores, whole_period) if stores else None
        if guide:
            guide.start(matrix)
        dispatch: Dispatcher
        if has_a_controller:
            following = LoadFollowing(matrix, seen, groups, options)
            dispatch = WithSetpoints(following, matrix, seen, controlling) if controlling else following
        else:
            dispatch = optimiser(matrix, seen, groups, options, spans)
            dispatch = with_reserves_held(dispatch) if matrix.is_shortfall.any() else dispatch
        steered = WithSpanningRows(dispatch, matrix, spanning, whole_period, seen.step_h) if spanning else None
        first_broken = WithoutAUnit(matrix, model, groups).first_broken if with_hooks else None
        context = Context(records, model.memory, model.rules, first_broken)
        listed = {name: record for name, record in records.items() if name not in model.unlisted}
        built.append(
            Built(Stage(matrix, seen, plugins, steered or dispatch, context), groups, listed, stations, steered)
        )
        had_linopy = model.has_linopy
        del model
        if island.steps > 2000 and had_linopy:
            gc.collect(generation=1)  # linopy's model holds itself, and is several times the matrix
    is_watched = with_hooks or (isinstance(dispatch, WithSetpoints) and not dispatch.is_given_ahead)
    if has_a_controller and not is_watched and not any(group.tracked.any() for group in built[0].groups):
        spans = in_batches(island.steps)
    return built, spans, guide


def _solve(
    plan: Built, real: Stage | None, spans: list[Span], guide: Guide | None, advance: Callable[[int], None]
) -> RollingHorizon:
    """One pass over the period, or the cheapest of a few where a constraint that spans windows was hard to keep."""
    passes: list[tuple[float, RollingHorizon]] = []
    while True:
        try:
            horizon = RollingHorizon(plan.stage, real, plan.groups, spans, guide).run(advance)
        except IslandkitError:
            if plan.spanning and plan.spanning.tries_again(None):
                continue
            if not passes:
                raise
            break
        values = plan.stage.values[:-1]
        passes.append((float(plan.stage.matrix.cost @ values), horizon))
        if not (plan.spanning and plan.spanning.tries_again(values)):
            break
    return min(passes, key=lambda each: each[0])[1]


def make_schedule(
    data: NetworkData,
    trace: Trace,
    options: ScheduleOptions,
    plugins: Iterable[Active],
    advance: Callable[[int], None] = lambda steps: None,
    is_checked: bool = True,
) -> Solved:
    plugins = list(plugins)
    (plan, *real), spans, guide = build(data, trace, options, plugins)
    estimate = RuntimeEstimate(options, data.axis.steps)
    if options.control == "optimal":
        estimate.before(int(plan.stage.matrix.is_integer.sum()) // len(spans))

    def after_a_window(steps: int) -> None:
        advance(steps)
        estimate.after(steps)

    horizon = _solve(plan, real[0].stage if real else None, spans, guide, after_a_window)
    stages = {}
    for name, kept in horizon.kept.items():
        built = real[0] if name == "real_time" else plan
        own = [span for span in spans if name in (span.stage, "intraday")]
        stages[name] = Decided(
            make_tables(kept, built.groups, built.records),
            restarts=[span.start for span in own] if real else [],
            ends=[span.end - 1 for span in own if span.end == span.keep_end],
        )
    solved = Solved(stages, options.cost_segments, plan.stage.matrix.penalties, plan.stations, options.control)
    if guide:
        stages[list(stages)[-1]].tables |= guide.tables()
        solved.start_mwh = {
            key_of(s): mwh for s, mwh in zip(guide.stores, guide.aim_mwh[-1], strict=True) if is_cyclic(s)
        }
    solved.ratings = chosen_ratings(next(iter(horizon.kept.values())))
    schedule = Schedule(with_ratings(data, solved.ratings), trace, solved)
    if is_checked:
        check_schedule(schedule, solved, plugins)
    for plugin in (each for each in plugins if each.plugin.has("billed_costs")):
        for stage in schedule.stages.values():
            _enter_bills(stage, solved, plugin)
    solved.summary = summarise(schedule, solved) | horizon.audit.summary() | {"windows": len(spans)}
    solved.summary["constrained_by"] = [
        each.plugin.name for each in plugins if each.plugin.has("constrain") or each.plugin.name == options.control
    ]
    solved.summary["control"] = options.control
    solved.summary["penalties"] = {
        "unserved": None if solved.penalties.serves_first else solved.penalties.unserved,
        "surplus": solved.penalties.surplus,
    }
    if options.control == "cycle_charging":
        solved.summary["setpoint_pu"] = options.setpoint_pu
    return solved


def _enter_bills(stage: Schedule, solved: Solved, plugin: Active) -> None:
    """A billed generator's cost moves from the account `generation` to the plugin's."""
    tables = solved.stages[stage.stage].tables
    for name, billed in (plugin.call("billed_costs", schedule=stage, island=stage.island) or {}).items():
        unit, costs = stage.island.asset("Generator", name), tables["cost"].copy()
        if np.shape(billed) != (len(costs),) or not np.isfinite(billed).all():
            raise IslandkitError(f"the plugin '{plugin.name}' must bill '{name}' a finite amount for each step.")
        output_mw = column(stage, "generation_mw", name)
        costs["generation"] -= running_cost(stage, unit, output_mw, solved.cost_segments)
        costs["generation"] += co2_charge(stage, unit, output_mw)
        costs[plugin.name] = costs.get(plugin.name, 0.0) + billed
        tables["cost"], tables["billed"] = costs, tables.get("billed", costs[[]]).assign(**{name: billed})
