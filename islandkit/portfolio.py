"""Running a table of sites. Each is a study of its own, and only its summary is kept in memory."""

import json
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from islandkit.case.document import Document
from islandkit.case.load import Study, load_study
from islandkit.case.sites import sites_of
from islandkit.errors import InputError, IslandkitError
from islandkit.registry import Registry
from islandkit.report.page import render
from islandkit.report.results import Results
from islandkit.results.csv_tables import safe_name
from islandkit.results.folder import MANIFEST, cache_file, check_destination, reserved
from islandkit.results.results import StudyResults, read_results, save
from islandkit.study.memo import digest
from islandkit.study.progress import Progress
from islandkit.study.tasks import Outcome, code_version
from islandkit.study.workers import Workers

_SUMMED = ("investment", "npc", "saving")


@dataclass
class _Site:
    """A task for a worker. Its results stay in `folder`, so a run that was stopped finds them again."""

    document: Document
    folder: Path
    run_study: Callable[[Study, Path], object]
    network: Any
    given_plugins: tuple[object, ...]
    plugins: list[Any] = field(default_factory=list)

    def run(self) -> Outcome:
        try:
            study, done = (
                load_study(self.document, self.network, self.given_plugins),
                self.folder.with_name(f"{self.folder.name}.done"),
            )
            code = [each.plugin.code_digest for scenario in study.scenarios for each in scenario.plugins.values()]
            key = digest(
                code_version(), code, self.document.data, list(study.inputs.hashes.items())[len(self.document.files) :]
            )
            is_known = self.network is None and all(code)
            if is_known and done.exists() and done.read_text(encoding="utf-8") == key:
                return Outcome(summary=read_results(self.folder).summary)
            done.unlink(missing_ok=True)
            self.run_study(study, self.folder)
            summary = read_results(self.folder).summary
            if not summary.get("sweep", {}).get("failed"):
                done.write_text(key, encoding="utf-8")
            return Outcome(summary=summary)
        except IslandkitError as error:
            return Outcome(error=error)


def _row(summary: dict[str, Any]) -> dict[str, Any]:
    life, schedule = summary.get("lifecycle", {}), summary.get("schedule", {})
    seller: dict[str, Any] = next((own for own in summary.get("finance", {}).values() if own.get("connections")), {})
    return (
        {key: seller.get(key) for key in ("connections", "break_even_tariff", "break_even_grant_per_connection")}
        | {key: life.get(key) for key in (*_SUMMED, "lcoe_per_mwh")}
        | {key: schedule.get(key) for key in ("load_mwh", "renewable_share", "unserved_share")}
    )


def _outcomes(sites: list[_Site], jobs: int | None) -> Iterator[tuple[int, Outcome]]:
    with closing(Workers(jobs, None, will_schedule=True)) as workers:
        if workers.jobs == 1:
            yield from enumerate(site.run() for site in sites)
        else:
            yield from workers.run((at, partial(sites.__getitem__, at)) for at in range(len(sites)))  # type: ignore[misc]


def run_sites(
    document: Document,
    run_study: Callable[..., object],
    out: Path | None,
    network: Any,
    plugins: tuple[object, ...],
    jobs: int | None,
    scheduler: str | None,
    progress: Progress,
) -> Results:
    """Sites run side by side on local cores. With a scheduler they take turns, and each spreads its own work."""
    documents = sites_of(document)
    folders = {name: safe_name(name) for name in documents}
    is_side_by_side = not scheduler and len(documents) > 1
    own = partial(run_study, jobs=1 if is_side_by_side else jobs, scheduler=scheduler, progress=Progress())
    with ExitStack() as stack:
        if out:
            stack.enter_context(reserved(out))
            check_destination(out, False, [*map(str, document.files), document.data["sites"]])
        home = (out and cache_file(out, ".sites")) or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        home.mkdir(exist_ok=True)
        sites = [_Site(each, home / folders[name], own, network, plugins) for name, each in documents.items()]
        progress.start("sites", len(sites))
        names, outcomes = list(documents), dict[str, Outcome]()
        for at, outcome in _outcomes(sites, jobs if is_side_by_side else 1):
            outcomes[name := names[at]] = outcome
            progress.say(f"{len(outcomes)} of {len(sites)} sites. {name} {'failed' if outcome.error else 'is done'}.")
            progress.advance(1)
        results = _collected({name: outcomes[name] for name in documents}, home, folders, document)
        registry = Registry(plugins)
        if out:
            check_destination(out, False, results.manifest["inputs"])

            def copy_sites(folder: Path) -> None:
                for name in results.summary["sites"]:
                    shutil.copytree(home / folders[name], folder / "sites" / folders[name])

            save(results, render(results, registry), copy_sites, out)
        if not results.summary["portfolio"]["failed"]:
            shutil.rmtree(home, ignore_errors=True)
        return Results.of(results, registry)


def _collected(outcomes: dict[str, Outcome], home: Path, folders: dict[str, str], document: Document) -> StudyResults:
    summaries = {name: each.summary for name, each in outcomes.items() if each.summary is not None}
    if not summaries:
        name, first = next(iter(outcomes.items()))
        kind = InputError if isinstance(first.error, InputError) else IslandkitError
        raise kind(f"every site failed. The first, '{name}': {first.error}")
    failed = {name: str(each.error) for name, each in outcomes.items() if each.error}
    table = pd.DataFrame(
        [_row(summaries.get(name, {})) for name in outcomes], pd.Index(outcomes, name="site"), dtype=float
    )
    totals = {key: table.loc[list(summaries), key].sum(skipna=False) for key in (*_SUMMED, "connections")}
    warnings, inputs, currencies = (
        [f"The site '{name}' failed: {error}" for name, error in failed.items()],
        dict[str, str](),
        set(),
    )
    for name in reversed(summaries):
        manifest = json.loads((home / folders[name] / MANIFEST).read_text(encoding="utf-8"))
        inputs |= manifest["inputs"]
        currencies.add(manifest["case"]["currency"])
        table.loc[name, "warnings"] = len(set(manifest["warnings"]) - set(manifest["minor_warnings"]))
    if len(currencies) > 1:
        raise InputError(
            f"{document.data['sites']}: the sites have several currencies, which cannot be summed. Use one."
        )
    manifest |= {"warnings": warnings, "minor_warnings": [], "inputs": inputs, "folders": folders}
    manifest["case"]["title"] = str(document.data.get("title") or "")
    for key in ("sweep", "candidates"):
        manifest.pop(key, None)

    def no_network() -> None:
        raise InputError("each site has a network of its own. Open its results, under sites.")

    portfolio = {key: None if pd.isna(total) else float(total) for key, total in totals.items()}
    beyond = [name for name, own in summaries.items() if not own.get("sizing", {}).get("within_limits", True)]
    of_sites = {"sites": len(summaries), "failed": failed, "beyond_limits": beyond}
    summary = {"portfolio": portfolio | of_sites, "sites": summaries}
    return StudyResults(summary, manifest, {"portfolio/sites": table}, None, no_network)
