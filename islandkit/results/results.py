"""A study's results, in memory or in a folder."""

import json
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import pandas as pd

from islandkit.errors import InputError, suggest, writing
from islandkit.figures import NO_CURRENCY, Label
from islandkit.network.bridge import load_netcdf, quiet_pypsa
from islandkit.results.csv_tables import Layout, read_table, safe_name, write_table
from islandkit.results.folder import MANIFEST, finish_replacing, replacing
from islandkit.results.migration import migrate
from islandkit.results.parts import Chart
from islandkit.results.sensitivity_cases import circumstances_of
from islandkit.results.sweep_charts import over_the_sweep, swept_store_sizes
from islandkit.results.words import scenario_in_words

RESULTS_FORMAT = 3
CANDIDATE_OF = "candidate_of"


class LazyTables(Mapping[str, pd.DataFrame]):
    def __init__(self, readers: Mapping[str, Callable[[], pd.DataFrame]]) -> None:
        self._readers = readers

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._readers:
            raise KeyError(f"there is no table '{name}'. {suggest(name, self._readers)}")
        return self._readers[name]()

    def __contains__(self, name: object) -> bool:
        return name in self._readers

    def __iter__(self) -> Iterator[str]:
        return iter(self._readers)

    def __len__(self) -> int:
        return len(self._readers)


class StudyResults:
    """What a run gives. Units are in the names of figures and tables.

    `summary` (nested dicts), `tables` (DataFrames by name) and `network` are one scenario's. `sweep` has a row for each
    scenario, or is None without a sweep. `candidates` has a row for each that a plugin chose from, or is None.
    `manifest` tells how the run was made.
    """

    def __init__(
        self,
        summary: dict[str, Any],
        manifest: dict[str, Any],
        tables: Mapping[str, pd.DataFrame],
        sweep: pd.DataFrame | None,
        make_network: Callable[[], Any],
        candidates: pd.DataFrame | None = None,
    ) -> None:
        self.candidates = candidates
        self.summary, self.manifest, self.tables, self.sweep = summary, manifest, tables, sweep
        self._make_network = make_network

    def __repr__(self) -> str:
        return f"<Results of {', '.join(self.summary)}, with {len(self.tables)} tables>"

    @property
    def warnings(self) -> list[str]:
        """Each warning of the run, as a sentence."""
        return list(self.manifest["warnings"])

    @property
    def currency(self) -> str:
        """The name of the money that costs are in."""
        return str(self.manifest["case"]["currency"] or NO_CURRENCY)

    @property
    def length(self) -> str:
        """The period's length in words: "a year", "42 days" or "24 h"."""
        days = self.manifest["period"]["steps"] * self.manifest["period"]["step_h"] / 24
        return "a year" if 364 <= days <= 366 else f"{days:.0f} days" if days >= 3 else f"{24 * days:g} h"

    @property
    def period(self) -> str:
        """What totals are of, to follow a figure: "a year", "in 42 days" or "in 24 h"."""
        return self.length if self.length == "a year" else f"in {self.length}"

    @property
    def store_sizes(self) -> pd.DataFrame:
        """By scenario: `power_mw` and `energy_mwh` of the first store whose two sizes are swept. Else it is empty."""
        return swept_store_sizes(self.sweep, self.summary.get("sweep", {}).get("swept", []))

    def describe(self, scenario: str) -> str:
        """Returns a scenario of the sweep in words, for a report."""
        if self.sweep is None or "=" not in scenario:
            return scenario
        return scenario_in_words(
            scenario, {key: self.sweep.at[scenario, key] for key in self.summary["sweep"]["swept"]}
        )

    @cached_property
    def circumstances(self) -> pd.Series:
        """By scenario, in words: its swept prices, loads and series, which nobody can choose. Empty without a sweep."""
        return pd.Series() if self.sweep is None else circumstances_of(self.sweep, self.manifest["swept"])

    def ranked(self, scores: pd.Series) -> pd.Series:
        """Returns the scores of the scenarios that share the shown one's `circumstances`, the lowest first.

        Those without a score are left out. Of equals, the shown scenario comes first.
        """
        shown = self.summary["sweep"]["shown"]
        rivals = self.circumstances.index[self.circumstances == self.circumstances[shown]]
        return scores.astype(float).reindex([shown, *rivals.drop(shown)]).dropna().sort_values(kind="stable")

    def sweep_charts(
        self, column: str, title: str, y_label: str | Label, *, scale: float = 1, error: str | None = None
    ) -> list[Chart]:
        """Returns charts of a column over the swept keys, if it varies. `error` is its standard error's column."""
        if self.sweep is None or column not in self.sweep:
            return []
        return over_the_sweep(self.sweep, self.summary["sweep"]["swept"], column, title, y_label, scale, error)

    @cached_property
    def network(self) -> Any:
        """The solved `pypsa.Network`."""
        return self._make_network()


def _as_json(value: Any) -> bytes:
    return (json.dumps(value, indent=2, allow_nan=False, ensure_ascii=False) + "\n").encode()


def save(results: StudyResults, report_html: str, write_others: Callable[[Path], None], out: Path) -> None:
    """`write_others` is given the new folder, to add the network and the like."""
    with replacing(out) as folder:

        def write(table: pd.DataFrame, file: str) -> Layout:
            with writing(out / file):
                return write_table(table, folder, file)

        def write_bytes(content: bytes, file: str) -> None:
            with writing(out / file):
                (folder / file).write_bytes(content)

        layouts = {}
        for name, table in results.tables.items():
            file = "/".join(map(safe_name, name.split("/"))) + ".csv"
            layouts[name] = write(table, file)
        results.manifest["tables"] = layouts
        # With candidates, sweep.csv is for people, and each of its two parts is also kept as it is.
        parts = {name: part for name in ("sweep", "candidates") if (part := getattr(results, name)) is not None}
        for name, part in parts.items():
            file = f"sweep/{name}.csv" if "candidates" in parts else "sweep.csv"
            results.manifest[name] = write(part, file)
        if "candidates" in parts:
            write(pd.concat(parts.values()), "sweep.csv")
        write_bytes(_as_json(results.summary), "summary.json")
        write_others(folder)
        write_bytes(report_html.encode(), "report.html")
        results.manifest["files"] = sorted(f.relative_to(folder).as_posix() for f in folder.rglob("*") if f.is_file())
        write_bytes(_as_json(results.manifest), MANIFEST)


def read_results(folder: str | Path) -> StudyResults:
    finish_replacing(home := Path(folder).resolve())
    try:
        manifest, summary = (
            json.loads((home / name).read_text(encoding="utf-8")) for name in (MANIFEST, "summary.json")
        )
        version, layouts = manifest["format"], manifest["tables"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{folder}: holds no islandkit results ({error}). Name a run's --out folder.") from None
    if version > RESULTS_FORMAT:
        raise InputError(f"{folder}: these results have format {version}, newer than this islandkit. Upgrade it.")
    migrate(summary, manifest)

    def read(layout: Layout) -> pd.DataFrame:
        path = (home / layout["file"]).resolve()
        if not (path.is_relative_to(home) and path.is_file()):
            raise InputError(f"{folder}: the table {layout['file']} is missing. Run the case again.")
        return read_table(path, layout)

    def read_network() -> Any:
        with quiet_pypsa() as pypsa:
            (network := pypsa.Network()).import_from_netcdf(load_netcdf(home / "network.nc"))
            return network

    tables = LazyTables({name: partial(read, layout) for name, layout in layouts.items()})
    # Copied, because pandas warns of a table that was built column by column.
    sweep, candidates = (read(manifest[name]).copy() if name in manifest else None for name in ("sweep", "candidates"))
    return StudyResults(summary, manifest, tables, sweep, read_network, candidates)
