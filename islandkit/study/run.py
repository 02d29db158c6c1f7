"""Running a study from start to end."""

import gc
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from islandkit.case.load import Study, load_study
from islandkit.errors import InputError, IslandkitError, suggest
from islandkit.report.page import render
from islandkit.study.collect import collect
from islandkit.study.folder import check_destination
from islandkit.study.memo import Memo, digest
from islandkit.study.results import LazyTables, Results, open_results, save
from islandkit.study.runner import Progress, Runner
from islandkit.study.solved_network import netcdf_bytes
from islandkit.study.workers import Workers


def run(
    case: Any,
    out: str | Path | None = None,
    *,
    network: Any = None,
    plugins: Iterable[object] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    show: str | None = None,
    details: bool = False,
) -> Results:
    """Run a case: a path, a bundled case's name, a dict of a case file's keys, or a `pypsa.Network` to schedule.

    `out` is a folder to store the results in. `network` is a `pypsa.Network` to use in place of the case's.
    `plugins` are Python files, modules or objects with hooks. `jobs` and `scheduler` say where a sweep runs.
    `show` names the scenario whose tables are kept, and `details` keeps those of all.
    """
    if not isinstance(case, str | Path | Mapping):
        if not hasattr(case, "snapshot_weightings"):
            raise InputError(f"a case is a path, a name, a dict or a pypsa.Network, not {type(case).__name__}.")
        case, network = {"schedule": {}}, case
    elif isinstance(case, Mapping) and hasattr(case.get("network"), "snapshot_weightings"):
        case, network = {key: value for key, value in case.items() if key != "network"}, case["network"]
    thresholds = gc.get_threshold()
    gc.set_threshold(50_000)  # as the command line does
    try:
        study = load_study(case, network, plugins)
        return run_study(study, None if out is None else Path(out), jobs, scheduler, show, details, Progress())
    finally:
        gc.set_threshold(*thresholds)


def run_study(
    study: Study,
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    show: str | None,
    details: bool,
    progress: Progress,
) -> Results:
    names = [scenario.name for scenario in study.scenarios]
    show = show or study.case.show
    if show is not None and show not in names:
        raise InputError(f"there is no scenario '{show}' to show. {suggest(show, names)}")
    if not any(scenario.schedule or scenario.plugins for scenario in study.scenarios):
        raise InputError(f"{study.document.place()}: asks for nothing. Add `schedule:`, or a plugin under `plugins:`.")
    if out:
        check_destination(out, study.is_sweep)
    sound = [scenario.name for scenario in study.scenarios if not scenario.problems]
    show = show if show in sound else next((name for name in sound if name != study.case.baseline), sound[0])
    with ExitStack() as stack:
        folder = None
        if study.is_sweep:
            folder = _resume_folder(out) or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        workers = Workers(jobs, scheduler, any(scenario.schedule for scenario in study.scenarios))
        stack.callback(workers.close)
        runner = Runner(study, set(names) if details else {show}, Memo(folder), workers, progress)
        finished = [state for state in runner.run() if not state.error]
        if not finished:
            error = runner.states[names.index(show)].error
            assert error is not None
            if not study.is_sweep or isinstance(error, InputError):
                raise error
            raise IslandkitError(f"every scenario failed. The first, '{show}': {error}") from error
        shown = next((state for state in finished if state.scenario.name == show), finished[0])
        if not shown.is_detailed:
            runner.add_details(shown)
        results = collect(study, runner, shown, details)
        if out:
            progress.start("writing", 0)
            # A worker has PyPSA imported already, which would take this process seconds.
            netcdf = workers.beside(netcdf_bytes, shown.island, runner.solved(shown))
            save(results, render(results, study.registry), netcdf, out)
        if details:  # the memo that they are read from goes now
            results.tables = (
                open_results(out).tables if out else LazyTables({n: t.copy for n, t in results.tables.items()})
            )
        if folder and len(finished) == len(names) and not results.summary["sweep"]["errors"]:
            shutil.rmtree(folder, ignore_errors=True)
        return results


def _resume_folder(out: Path | None) -> Path | None:
    """Kept out of the results folder, which gets passed around, because it holds pickles."""
    if out is None:
        return None
    folder = user_cache_path("islandkit") / digest(out.resolve())
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError:
        return None
    return folder
