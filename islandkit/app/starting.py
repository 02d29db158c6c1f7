"""A new study, from a few figures or from uploaded files."""

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel, Field

from islandkit.app.editing import mark_examples
from islandkit.app.figures import Measure, figure_of
from islandkit.app.forms import capital
from islandkit.app.series import ask, chart, label_of
from islandkit.app.uploads import upload_of
from islandkit.app.workspace import UPLOADS, Workspace
from islandkit.case.document import Document
from islandkit.case.inputs import Inputs
from islandkit.case.new_series import ANY_YEAR, OwnFiles
from islandkit.case.new_study import NewStudy, Wishes
from islandkit.case.schema import LoggedSeries, SeriesSource
from islandkit.case.starter import write_schema
from islandkit.case.yaml_file import Places
from islandkit.errors import InputError, Place, Placed, Problems
from islandkit.options import Options, to_seconds
from islandkit.series.axis import Axis
from islandkit.series.customers import connections
from islandkit.series.families import find_table
from islandkit.series.read_options import ReadOptions
from islandkit.series.reader import read_grid

Body = dict[str, Any]
_FILES_OF_A_JOB = {
    "island": ("load", "pv", "wind"),
    "village": ("customers", "pv"),
    "site": ("load", "pv", "urdb"),
    "log": ("load", "log", "pv", "wind"),
}
_NEEDED = {"village": ("customers",), "log": ("load", "log")}
_BLAMED = ("name", *Wishes.model_fields, "load", "log", "customers")  # those with a place for a problem
_FIGURES = ("step_h", "fill_gaps_h", "latitude", "longitude", "height_m", "rating_kw")


class _Plant(Options):
    rating_kw: float | None = Field(default=None, gt=0)
    height_m: float | None = Field(default=None, gt=0)


def _given(values: Any, figures: tuple[str, ...]) -> Body:
    """What was filled in, with typed numbers read."""
    found, problems = {}, Problems()
    for key, value in dict(values or {}).items():
        with problems.collect(Place.of(label_of(key), (key,))):
            if value not in (None, "", False):
                found[key] = figure_of(value.strip()) if key in figures and isinstance(value, str) else value
    problems.raise_any()
    return found


def _checked(model: type[BaseModel], values: Body) -> Body:
    places: Places = {(): "", **{(key,): label_of(key) for key in values}}
    try:
        checked = Document({}, places).validated(model, lambda: model.model_validate(values))
    except InputError as error:
        told = (each for each in error.problems if isinstance(each, Placed))
        raise InputError(
            *(Placed.at(Place.of(each.place, each.keys), each.reason) if each.place else each.reason for each in told)
        ) from None
    return checked.model_dump(exclude_unset=True, mode="json")


def _source(workspace: Workspace, kind: str, given: Body) -> Body:
    """As `OwnFiles` takes it."""
    values = _given(given, _FIGURES)
    plant = _checked(_Plant, {key: values[key] for key in _Plant.model_fields if key in values})
    source = {key: values[key] for key in (*ReadOptions.model_fields, "latitude", "longitude") if key in values}
    of_wind = {"unit": source.pop("unit")} if kind == "wind" and source.get("unit") == "m/s" else {}
    if kind == "wind":
        of_wind |= {"power_curve": {"height_m": plant.pop("height_m")}} if "height_m" in plant else {}
        of_wind |= plant
    weather: Body = {"pv": {}} if kind == "pv" and values.get("is_weather") else {}
    return _checked(SeriesSource, {"file": str(upload_of(workspace, given.get("upload")))} | source | weather) | of_wind


def _in_words(text: str, workspace: Workspace) -> str:
    """Without the folders of uploads and drafts."""
    return re.sub(rf"{re.escape(str(workspace.root))}.({re.escape(UPLOADS)}.|\.draft-)[0-9a-f]+.", "", text)


def _columns(workspace: Workspace, given: Body) -> list[str]:
    """One without a header goes by its number."""
    for names in (("sheet", "encoding"), ()):
        with suppress(InputError):
            options = ReadOptions.model_validate({key: str(given[key]) for key in names if given.get(key)})
            table = find_table(read_grid(upload_of(workspace, given.get("upload")), options, ask))
            return [name or str(at + 1) for at, name in enumerate(table.names) if at != table.stamp_column]
    return []


def _refuse_without_a_unit(unit: str | None) -> None:
    if not unit:
        raise InputError("The file does not say what its figures are in. Choose the “Unit”.")


def _as_read(workspace: Workspace, kind: str, given: Body) -> Body:
    """By the very code that makes the study."""
    inputs, remarks = Inputs(ask=ask), list[str]()
    if kind == "customers":
        source = SeriesSource(customers=str(upload_of(workspace, given.get("upload"))))
        axis = Axis(to_seconds(f"{ANY_YEAR}-01-01")[0], 3600, 8760)
        remarks.append(f"{sum(connections(inputs.customers(source)).values()):,} customers.")
        return chart(1000 * inputs.series(source, axis).values, axis, "kW") | {"notes": remarks}
    own = _source(workspace, kind, given)
    if kind in ("load", "log"):
        dated = {"start": f"{ANY_YEAR}-01-01"} if kind == "load" else {}
        _refuse_without_a_unit(inputs.column(SeriesSource.model_validate(dated | own)).unit)
    if kind != "log":
        OwnFiles({kind: own}, None, ask, remarks).read_each()
    inputs, source = Inputs(ask=ask), (LoggedSeries if kind == "log" else SeriesSource)(**own)
    values = inputs.series(source, axis := inputs.column(source).axis).values
    is_power = kind in ("load", "log")
    drawn = chart(np.asarray(values * (1000 if is_power else 1)), axis, "kW" if is_power else "kW per kW of plant")
    return drawn | {"notes": [_in_words(each, workspace) for each in (*remarks, *inputs.notes)]}


def preview(workspace: Workspace, given: Body) -> Body:
    """The file's columns, and the series as the study will have it, or else what stands in the way."""
    if (kind := given.get("kind")) not in ("load", "pv", "wind", "log", "customers"):
        raise InputError("The request cannot be read.")
    found: Body = {"columns": [] if kind == "customers" else _columns(workspace, given)}
    try:
        return found | _as_read(workspace, kind, given)
    except InputError as error:
        return found | {"failure": _in_words("\n".join(error.problems), workspace)}


def _wishes(given: Body) -> Wishes:
    figures = dict(given.get("figures") or {})
    if isinstance(peak := figures.pop("peak_mw", None), str) and peak.strip():
        with (problems := Problems()).collect(Place.of("Peak load", ("peak_mw",))):
            peak = Measure("MW", least=0, most=1000, is_open=(True, False)).value(
                peak, str(given.get("peak_unit", "MW"))
            )
        problems.raise_any()
    numbers = ("latitude", "wind_speed_ms", "fuel_price", "exchange_rate")
    return Wishes(**_checked(Wishes, _given(figures | {"peak_mw": peak}, numbers)))


def _writer(workspace: Workspace, given: Body) -> tuple[NewStudy, Callable[[Path], None]]:
    if (job := str(given.get("job", "island"))) not in _FILES_OF_A_JOB:
        raise InputError("The request cannot be read.")
    files = {kind: dict(each) for kind, each in dict(given.get("files") or {}).items() if kind in _FILES_OF_A_JOB[job]}
    if lacking := [kind for kind in _NEEDED.get(job, ()) if kind not in files]:
        raise InputError(*(Placed.at(Place.of(kind, (kind,)), "This study needs that file.") for kind in lacking))
    sources = {kind: _source(workspace, kind, files[kind]) for kind in ("load", "pv", "wind") if kind in files}
    for kind in (kind for kind in ("load", "log") if kind in files):
        _as_read(workspace, kind, files[kind])
    study, paths = (
        NewStudy(_wishes(given), sources, ask),
        {k: upload_of(workspace, f.get("upload")) for k, f in files.items()},
    )
    if job == "log":
        ratings_kw = {
            kind: own["rating_kw"] for kind, each in files.items() if "rating_kw" in (own := _given(each, _FIGURES))
        }
        return study, lambda folder: study.write_log(folder, _source(workspace, "log", files["log"]), ratings_kw)
    if job == "site":
        return study, lambda folder: study.write_site(folder, paths.get("urdb"))
    return study, (lambda folder: study.write_village(folder, paths["customers"])) if job == "village" else study.write


def create(workspace: Workspace, given: Body) -> Body:
    """Gives the `notes` on what had to be assumed, or `problems` by field, with "" for the rest."""
    name = str(given.get("name", "")).strip()

    def write(folder: Path) -> None:
        write_study(folder)
        write_schema(folder)
        own_fuel = [
            f"set/Generator.{each}.fuel_price_per_l" for each in ("diesel*", "genset") if study.wishes.fuel_price
        ]
        mark_examples(workspace, folder, but=own_fuel)

    try:
        study, write_study = _writer(workspace, given)
        workspace.create(name, write)
    except InputError as error:
        found: dict[str, list[str]] = {}
        for problem in error.problems:
            if (key := "/".join(map(str, getattr(problem, "keys", ())))) in _BLAMED:
                found.setdefault(key, []).append(capital(getattr(problem, "reason", problem)))
            else:
                found.setdefault("", []).append(_in_words(problem, workspace))
        return {"problems": {key: "\n".join(texts) for key, texts in found.items()}}
    return {"problems": {}, "name": name, "notes": [_in_words(remark, workspace) for remark in study.remarks]}
