"""From a case's keys to the network that they describe."""

from fnmatch import fnmatchcase
from functools import partial
from math import isnan
from pathlib import Path

import numpy as np

from islandkit.case.co2_price import price_co2
from islandkit.case.document import Document
from islandkit.case.forecasts import make_forecasts
from islandkit.case.inputs import Inputs
from islandkit.case.period import end_seconds, own_axis, shared_part, study_axis
from islandkit.case.rescale import fit_fuel_tables, share_out_totals
from islandkit.case.schema import Case, LoggedSeries, NetworkSource
from islandkit.case.series import apply_series, check_local_series, drop_leap_days, local_offset_h, with_own_series_laid
from islandkit.case.targets import matching, targets
from islandkit.errors import InputError, Problems
from islandkit.network import defaults, validate
from islandkit.network.attributes import Attribute, Schema
from islandkit.network.data import NetworkData
from islandkit.network.implausible import warn_of_the_implausible
from islandkit.network.island import Island
from islandkit.network.source import Source, typed
from islandkit.network.timing import counts_in_steps, in_longer_steps
from islandkit.network.trace import Access, Trace
from islandkit.options import to_seconds
from islandkit.series.axis import Axis
from islandkit.series.column import FileSeries
from islandkit.warning import StudyWarning

_FIRST_LEVELS = ("state_of_charge_initial", "soc_initial_pu", "e_initial")
_CYCLIC = {"StorageUnit": "cyclic_state_of_charge", "Store": "e_cyclic"}


def assemble(case: Case, document: Document, inputs: Inputs, schema: Schema) -> tuple[NetworkData, list[StudyWarning]]:
    """The checked network, and warnings about it. Raises `InputError` with every problem that it finds."""
    problems = Problems()
    source, columns = _read_files(case, document, inputs, schema, problems)
    is_utc = source.local_offset_h is not None or any(column.is_utc for column in columns.values())
    columns = {key: column.in_utc() if is_utc else column for key, column in columns.items()}
    # A log may lack any part of the period. A typical year fits any, so it gives the axis only if nothing else does.
    whole = {key: column for key, column in columns.items() if not isinstance(case.series[key], LoggedSeries)}
    dated = sorted((column for column in whole.values() if column.is_dated), key=lambda column: column.is_typical)
    axis, first, trace = None, dated[0].axis if dated else None, Trace(warnings=list(source.warnings))
    for key, column in columns.items():
        trace.warnings += [
            StudyWarning(text, f"{document.place('series', key)}: series {key}") for text in column.warnings
        ]
    with problems.collect(document.place("period")):
        if whole and not dated and not own_axis(source) and not (case.period.start and case.period.end):
            raise InputError(
                f"{next(iter(whole.values())).place} is a typical year, and nothing gives the study's year. Lay it "
                "on one with `start: 2023-01-01`."
            )
        if first or not problems or source.axis:
            axis = _shared_axis(study_axis(source, first, case.period), source, whole, trace)
    draft = Access(NetworkData(axis or Axis(0, 3600, 1), source.tables, schema, source.origins, is_utc), trace)
    if is_utc:
        check_local_series(case, document, source, columns, trace, problems)
    if axis and case.period.step_h:
        _keep_the_hours(draft, source, first, document.place("period", "step_h"), inputs)
    local_h = (local_offset_h(source, columns) or 0.0) if is_utc else 0.0
    apply_series(case, document, inputs, draft, problems, axis is not None, local_h)
    if case.period.weather_year and not draft.data.weather_years and not problems:
        place = document.place("period", "weather_year")
        problems.append(f"{place}: period.weather_year needs a file under `series` that holds several whole years.")
    as_given = draft.data
    case, of_units = _without_single_units(case, draft.data)
    _apply_set(case, document, draft, problems)
    fit_fuel_tables(draft, as_given, [*document.earlier_sets, case.set])
    defaults.fill_from_catalogue(draft, problems)
    if axis and (own := own_axis(source)) and (case.period.start or case.period.end):
        share = axis.steps * axis.step_s / (own.steps * own.step_s)
        if share < 0.99:
            share_out_totals(draft, share, list(case.set))
    defaults.drop_inactive(draft)
    draft.data = with_own_series_laid(draft.data, source, axis, inputs, problems)
    lacking = [column.place for key, column in whole.items() if column.lacks_leap_days(case.series[key].fill_gaps_h)]
    drop_leap_days(draft, ["the network"] * source.lacks_leap_days + lacking)
    bad_values = Problems()
    validate.check_values(draft.data, bad_values)
    if axis and not bad_values:
        defaults.take_out_load_shedding(draft)
        defaults.fill_implied(Island(draft), problems)
        _apply_maintenance(case, document, draft, problems)
        draft.data = defaults.with_modules_as_units(defaults.with_added_units(draft.data, problems), problems)
        if of_units.set or of_units.maintenance:
            _apply_set(of_units, document, draft, problems)
            _apply_maintenance(of_units, document, draft, problems)
            validate.check_values(draft.data, problems)
            defaults.drop_inactive(draft)
        validate.check_rules(Island(draft), problems)
        if case.schedule and not problems:
            price_co2(Island(draft), case.schedule.co2_price_per_t, problems)
        make_forecasts(case, document, draft, problems)
    elif axis:
        _check_the_sound_assets(draft.data, bad_values)
    Problems(problems + bad_values).raise_any()
    warn_of_the_implausible(Island(draft), schema, is_utc, local_h)
    return draft.data, draft.trace.warnings


def complete(draft: Access) -> None:
    """After a plugin has added assets or switched some off. Raises `InputError` with every problem."""
    problems = Problems()
    defaults.drop_inactive(draft)
    validate.check_values(draft.data, problems)
    problems.raise_any()
    defaults.fill_implied(Island(draft), problems)
    draft.data = defaults.with_modules_as_units(draft.data, problems)
    validate.check_rules(Island(draft), problems)
    problems.raise_any()


def merged_networks(case: Case, document: Document, inputs: Inputs, schema: Schema, problems: Problems) -> Source:
    source = Source()
    parts = [NetworkSource(network=each) if isinstance(each, str) else each for each in case.network]
    if inputs.given_network is not None:
        parts = [NetworkSource(network="")]
    if not parts:
        problems.append(f"{document.place()}: names no network. Add `network: FOLDER`.")
    for at, part in enumerate(parts):
        path = None if inputs.given_network is not None else Path(part.network)
        with problems.collect(document.place("network") if path and not path.exists() else ""):
            read = inputs.network(path, schema, None if part.prefix else source, tuple(parts[:at]))
            read = read.with_prefix(part.prefix) if part.prefix else read
            source.merge(
                inputs.once((part, id(schema), tuple(parts[:at])), partial(read.in_zone, part.timezone))
                if part.timezone
                else read
            )
    return source


def _read_files(
    case: Case, document: Document, inputs: Inputs, schema: Schema, problems: Problems
) -> tuple[Source, dict[str, FileSeries]]:
    """The merged networks, and the series' columns by key. Without a network nothing more can be checked."""
    source, columns = merged_networks(case, document, inputs, schema, problems), {}
    has_network = not problems
    problems += source.problems
    for key, series in case.series.items():
        with problems.collect(document.place("series", key).named(f"series {key}")):
            if series.file:
                columns[key] = inputs.column(series)
    if not has_network:
        raise InputError(*problems)
    return source, columns


def _shared_axis(axis: Axis, source: Source, columns: dict[str, FileSeries], trace: Trace) -> Axis:
    covered = {column.place: column.axis for column in columns.values() if not column.is_typical}
    if source.is_dated and (own := own_axis(source)):
        covered["The network"] = own
    axis, warning = shared_part(axis, covered)
    if warning:
        trace.warn(warning)
    return axis


def _without_single_units(case: Case, data: NetworkData) -> tuple[Case, Case]:
    """The case in two parts. The second names units like `diesel#1`, which exist only once p_nom_mod has made them."""

    def is_a_unit(name: str) -> bool:
        return "#" in name and not any(fnmatchcase(each, name) for each in data.tables["Generator"])

    late = {key for key in case.set if key.startswith("Generator.") and is_a_unit(key[10:].rpartition(".")[0])}
    first, second = (
        {
            "set": {key: value for key, value in case.set.items() if (key in late) == is_late},
            "maintenance": {key: value for key, value in case.maintenance.items() if is_a_unit(key) == is_late},
        }
        for is_late in (False, True)
    )
    return case.model_copy(update=first), case.model_copy(update=second)


def _apply_set(case: Case, document: Document, draft: Access, problems: Problems) -> None:
    first_levels: dict[tuple[str, str], str] = {}  # by store: where the case gives it one
    for key, value in case.set.items():
        place = document.place("set", key)
        with problems.collect(place.named(key)):
            attribute, names = targets(draft.data, key)
            name = key.rpartition(".")[2]  # the attribute's own may hold a `*`
            _refuse_a_blank(attribute, value)
            draft.data = draft.data.with_value(attribute.component, names, name, typed(attribute, value), place)
            if name in _FIRST_LEVELS:
                first_levels |= {(attribute.component, each): place.named(key) for each in names}
            elif name in _CYCLIC.values():  # the later key has the last word
                first_levels = {(c, n): at for (c, n), at in first_levels.items() if n not in names}
    for (component, name), given_at in first_levels.items():
        if draft.data.value(component, name, _CYCLIC[component]):
            problems.append(
                f"{given_at}: '{name}' is cyclic, so it starts where the period ends. Remove this key, or set "
                f"{_CYCLIC[component]} to false."
            )


def _refuse_a_blank(attribute: Attribute, value: object) -> None:
    """It would take the attribute back to its default, which for a price is 0."""
    may_be_absent = isinstance(attribute.default, float) and isnan(attribute.default)
    if value is None or (isinstance(value, float) and isnan(value) and not may_be_absent):
        none = " For none, write .nan." if may_be_absent else ' For none, write "".' * (attribute.default == "")
        raise InputError(f"has no value. Give one, or remove the key.{none}")


def _keep_the_hours(draft: Access, source: Source, first_series: Axis | None, place: str, inputs: Inputs) -> None:
    """The network's ramps and minimum times count in the steps that the study would have without `period.step_h`."""
    own = own_axis(source) or first_series or source.axis
    own_s, step_s = own.step_s if own else 3600, draft.data.axis.step_s
    if own_s != step_s and counts_in_steps(draft.data):
        draft.data = in_longer_steps(draft.data, step_s / own_s)
        text = f"the network's ramps and minimum times are taken per {own_s / 3600:g} h, and keep their hours"
        if own_axis(source):
            inputs.note(f"{place}: {text}")
        else:
            draft.trace.warn(f"{text}.", place, fix=f"Give them under `set` if they are per {step_s / 3600:g} h.")


def _check_the_sound_assets(data: NetworkData, problems: Problems) -> None:
    """Looks for contradictions in the assets whose values are valid, so that all problems are told at once."""
    for component, table in data.tables.items():
        invalid = {name for name in table if any(f"{component} '{name}'" in text for text in problems)}
        data = data.with_table(component, {name: row for name, row in table.items() if name not in invalid})
    island = Island(Access(data.with_value("StorageUnit", list(data.tables["StorageUnit"]), "behind", None)))
    defaults.fill_implied(island, problems)
    validate.check_rules(island, problems)


def _apply_maintenance(case: Case, document: Document, draft: Access, problems: Problems) -> None:
    island, axis = Island(draft), draft.data.axis
    starts_s = axis.index.as_unit("s").asi8
    for pattern, outages in case.maintenance.items():
        place = document.place("maintenance", pattern).named(f"maintenance of {pattern}")
        with problems.collect(place):
            is_in = np.ones(axis.steps, dtype=bool)
            for outage in outages:
                from_s, to_s = to_seconds(outage.start)[0], end_seconds(outage.end, axis.step_s)
                if to_s <= from_s:
                    raise InputError("ends before it starts. Swap the dates.")
                is_in &= (starts_s + axis.step_s <= from_s) | (starts_s >= to_s)
            if is_in.all() and outages:
                text = f"maintenance of {pattern} lies outside the period, {axis}."
                draft.trace.warn(text, document.place("maintenance", pattern))
            for name in matching(draft.data, "Generator", pattern):
                unit = island.asset("Generator", name)
                for attribute in ("p_max_pu", "p_forecast_pu", *(() if unit["committable"] else ("p_min_pu",))):
                    if not np.isnan(unit.series(attribute)).all():
                        unit.set(attribute, unit.series(attribute) * is_in)
