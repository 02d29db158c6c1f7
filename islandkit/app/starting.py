"""A new island, from a few figures or from uploaded files."""

import re
import secrets
import shutil
import time
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from pydantic import Field, ValidationError

from islandkit import limits
from islandkit.app.editing import mark_examples
from islandkit.app.workspace import NotFoundError, Workspace, inside
from islandkit.case.inputs import Inputs
from islandkit.case.new_study import NewStudy, Wishes
from islandkit.case.schema import SeriesSource
from islandkit.case.starter import write_schema
from islandkit.errors import InputError
from islandkit.options import Options
from islandkit.report.charts import figure
from islandkit.results.parts import Chart
from islandkit.series.families import find_table
from islandkit.series.reader import clock_of, read_grid

_UPLOADS, _KEPT_S = ".uploads", 7 * 86_400
_SUFFIXES = (".csv", ".txt", ".tsv", ".xlsx", ".xls", ".epw", ".srw")
# What a request may say of a file, with the words that the page has for each.
_OPTIONS = {
    "column": "Column", "unit": "Unit", "timezone": "Time zone", "date_order": "Dates", "decimal": "Decimal mark",
    "stamps": "A stamp marks", "start": "First date", "step_h": "Step (h)", "fill_gaps_h": "Fill gaps up to (h)",
    "sheet": "Sheet", "encoding": "Encoding", "latitude": "Latitude", "longitude": "Longitude",
}  # fmt: skip
_OF_THE_PAGE = {
    "exchange_rate": "Your money per euro", "own_prices": "I have my own prices", "rating_kw": "Turbines' rating (kW)",
    "height_m": "Measured at (m)",
}  # fmt: skip
Built = TypeVar("Built")


class _Turbines(Options):
    rating_kw: float = Field(gt=0)


class TooLargeError(Exception):
    pass


def _ask(option: str, example: str) -> str:
    option = re.sub(r"^(load|pv|wind)_", "", option)
    if not (words := (_OPTIONS | _OF_THE_PAGE).get(option)):
        return f"`{option}` in the case"
    return f"“{words}”" + f", such as {example}" * (example not in ("NAME", "RATE", ""))


def _checked(build: Callable[[], Built]) -> Built:
    try:
        return build()
    except ValidationError as error:
        field_errors = [
            (".".join(map(str, failure["loc"][-1:])), failure["msg"].removeprefix("Value error, "))
            for failure in error.errors()
        ]
        raise InputError(*(f"{key}: {text}" if key else text for key, text in field_errors)) from None


async def store_upload(workspace: Workspace, name: str, chunks: AsyncIterator[bytes]) -> str:
    """Gives the upload's key. Of its name, only harmless characters are kept."""
    stem, _, suffix = name.lower().rpartition(".")
    if f".{suffix}" not in _SUFFIXES:
        raise InputError(f"That is no data file. Give one of: {', '.join(_SUFFIXES)}.")
    for old in inside(workspace.root, _UPLOADS).glob("*"):
        if old.stat().st_mtime < time.time() - _KEPT_S:
            shutil.rmtree(old, ignore_errors=True)
    key, size = secrets.token_hex(12), 0
    (folder := inside(workspace.root, _UPLOADS, key)).mkdir(parents=True)
    try:
        with (folder / f"data-{re.sub(r'[^a-z0-9]+', '-', stem)[-50:].strip('-')}.{suffix}").open("wb") as file:
            async for chunk in chunks:
                if (size := size + len(chunk)) > limits.UPLOAD_BYTES:
                    raise TooLargeError
                file.write(chunk)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return key


def _source(workspace: Workspace, kind: str, given: dict[str, Any]) -> dict[str, Any]:
    """As a case has it."""
    key = str(given.get("upload"))
    if not re.fullmatch(r"[0-9a-f]{24}", key) or not (
        files := list(inside(workspace.root, _UPLOADS, key).glob("data-*"))
    ):
        raise NotFoundError
    source: dict[str, Any] = {"file": str(files[0])} | {
        name: given[name] for name in _OPTIONS if given.get(name) not in (None, "")
    }
    if kind == "pv" and given.get("is_weather"):
        source["pv"] = {}
    if kind == "wind" and given.get("height_m"):
        source["power_curve"] = {"height_m": given["height_m"], "hub_height_m": given["height_m"]}
    of_wind = {"unit": source.pop("unit")} if kind == "wind" and source.get("unit") == "m/s" else {}
    if kind == "wind" and given.get("rating_kw"):
        of_wind["rating_kw"] = _checked(lambda: _Turbines(rating_kw=given["rating_kw"])).rating_kw
    typed = _checked(lambda: SeriesSource(**source)).model_dump(exclude_unset=True, mode="json") | of_wind
    return typed | ({"power_curve": {"height_m": typed["power_curve"]["height_m"]}} if "power_curve" in typed else {})


def _without_folders(text: str, workspace: Workspace) -> str:
    return re.sub(rf"{re.escape(str(workspace.root / _UPLOADS))}.[0-9a-f]+.data-", "", text)


def preview(workspace: Workspace, kind: str, given: dict[str, Any]) -> dict[str, Any]:
    """The file's columns, and the chosen one as it is understood, or else what stands in the way."""
    found: dict[str, Any] = {"columns": []}
    try:
        of_the_plant = ("power_curve", "rating_kw", *["unit"] * (kind == "wind"))
        source = SeriesSource(**{k: v for k, v in _source(workspace, kind, given).items() if k not in of_the_plant})
        with suppress(InputError):  # told below
            table = find_table(read_grid(Path(str(source.file)), source.reading, _ask))
            found["columns"] = [name for at, name in enumerate(table.names) if name and at != table.stamp_column]
            if table.stamp_column is None and not source.start and clock_of(table, source.reading, _ask) is None:
                source = source.model_copy(update={"start": "2023-01-01"})
        inputs = Inputs(ask=_ask)
        column = inputs.column(source)
        values = inputs.series(source, column.axis).values
    except InputError as error:
        return found | {"failure": _without_folders(" ".join(error.problems), workspace)}
    if kind == "load" and not column.unit:
        return found | {"failure": "The file does not say what its figures are in. Choose the “Unit”."}
    if kind == "pv" and values.max() > 1.5:
        return found | {
            "failure": f"It peaks at {values.max():g}. Choose a “Unit” per kWp, or tick that this is a weather file."
        }
    unit, factor = {"load": ("kW", 1000), "pv": ("kW per kWp", 1), "wind": ("as in the file", 1 / column.factor)}[kind]
    series = pd.Series(factor * values, column.axis.index)
    chart = Chart(
        "",
        "",
        unit.capitalize() if kind == "wind" else unit,
        [{"series": series}],
        {"height": 220, "margin": {"b": 30}},
    )
    drawn = figure(chart, {})
    drawn["layout"]["xaxis"] = {"type": "date"}
    facts = f"{column.axis}, in steps of {column.axis.step_s / 3600:g} h. "
    facts += f"Mean {np.mean(series):,.4g}, highest {np.max(series):,.4g}."
    notes = [*(note.partition("': ")[2] for note in inputs.notes), *column.warnings]
    return found | {"figure": drawn, "facts": facts, "notes": [_without_folders(note, workspace) for note in notes]}


def create_island(workspace: Workspace, given: dict[str, Any]) -> list[str]:
    """Gives what had to be assumed."""
    figures = {key: value for key, value in dict(given.get("figures", {})).items() if value not in (None, "")}
    wishes = _checked(lambda: Wishes(**figures))
    files = dict(given.get("files", {}))
    study = NewStudy(
        wishes, {kind: _source(workspace, kind, files[kind]) for kind in ("load", "pv", "wind") if kind in files}, _ask
    )

    def write(folder: Path) -> None:
        study.write(folder)
        write_schema(folder)
        mark_examples(folder, but=["set/Generator.diesel*.fuel_price_per_l"] * ("fuel_price" in figures))

    try:
        workspace.create(str(given.get("name", "")).strip(), write)
    except InputError as error:
        raise InputError(*(_without_folders(text, workspace) for text in error.problems)) from None
    return [_without_folders(remark, workspace) for remark in study.remarks]
