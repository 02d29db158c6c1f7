"""Results as users get them: able to write their report."""

from collections.abc import Iterable
from pathlib import Path

from islandkit.errors import InputError
from islandkit.registry import Registry
from islandkit.report.files import save_report, save_workbook
from islandkit.report.page import in_brief
from islandkit.results.results import StudyResults, read_results


class Results(StudyResults):
    registry: Registry

    __doc__ = f"{StudyResults.__doc__}In a notebook, results show the first page of their report."

    @classmethod
    def of(cls, results: StudyResults, registry: Registry) -> "Results":
        """Returns the same results, with the plugins that write their sections."""
        own = cls.__new__(cls)
        vars(own).update(vars(results), registry=registry)
        return own

    def _repr_html_(self) -> str:
        return in_brief(self, self.registry)

    def write_report(self, file: str | Path) -> Path:
        """Writes the report as one HTML file, and returns its path."""
        save_report(self, self.registry, Path(file))
        return Path(file)

    def write_workbook(self, file: str | Path, *, hourly: bool = False) -> Path:
        """Writes the Excel workbook, and returns its path. `hourly` adds a sheet with a row for each step."""
        if "portfolio" in self.summary:
            raise InputError("each site has a workbook of its own. Name its folder, under sites.")
        save_workbook(self, self.registry, Path(file), hourly)
        return Path(file)


def open_results(folder: str | Path, *, plugins: Iterable[object] = ()) -> Results:
    """Returns the `Results` that a run stored in this folder. `plugins` are as for `run`, and write their sections."""
    return Results.of(read_results(folder), Registry(plugins))
