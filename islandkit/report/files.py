"""The report and the workbook as files, each written whole or not at all."""

from collections.abc import Callable
from pathlib import Path

from islandkit.errors import InputError
from islandkit.files.whole import written_whole
from islandkit.registry import Registry
from islandkit.report.contents import Contents
from islandkit.report.page import render
from islandkit.report.workbook import write_workbook
from islandkit.results.folder import note_workbook
from islandkit.results.results import StudyResults


def save_report(results: StudyResults, registry: Registry, file: Path) -> None:
    _write_whole(file, ".html", lambda path: path.write_text(render(results, registry), encoding="utf-8"))


def save_workbook(results: StudyResults, registry: Registry, file: Path, is_hourly: bool) -> None:
    if is_hourly and "schedule" not in results.summary:
        raise InputError("the case has no `schedule`, so there are no hourly results. Ask for the workbook without.")
    _write_whole(file, ".xlsx", lambda path: write_workbook(Contents.of(results, registry), path, is_hourly))
    note_workbook(file)


def _write_whole(file: Path, suffix: str, write: Callable[[Path], object]) -> None:
    if file.suffix.lower() not in (suffix, suffix.replace("html", "htm")):
        advice = " For a PDF, print that from a browser." * (file.suffix.lower() == ".pdf")
        raise InputError(f"{file}: give a file name that ends in {suffix}.{advice}")
    try:
        with written_whole(file) as partial:
            file.parent.mkdir(parents=True, exist_ok=True)
            write(partial)
    except PermissionError:
        raise InputError(f"{file}: cannot be replaced. Close it in any program that has it open.") from None
