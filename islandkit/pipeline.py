"""A study from start to end: load, evaluate, collect, report, save. docs/architecture.md follows these steps."""

import tempfile
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import Any

import yaml

from islandkit.case.document import Document
from islandkit.case.load import Study, load_study, read_case
from islandkit.errors import InputError, MachineError, writing
from islandkit.figures import is_a_small_load, written_in_kw
from islandkit.portfolio import run_sites
from islandkit.process import collecting_rarely
from islandkit.report.contents import recommended_scenario
from islandkit.report.page import render
from islandkit.report.results import Results, open_results
from islandkit.results.folder import check_destination, holds_results, reserved
from islandkit.results.results import LazyTables, save
from islandkit.study.collect import collect
from islandkit.study.memo import Memo, resume_file
from islandkit.study.output import plain
from islandkit.study.progress import Lines, Progress
from islandkit.study.sharing import SharedWork
from islandkit.study.solved_network import write_netcdf
from islandkit.study.sweep import Sweep, in_detail, run_sweep, scenario_to_show, showing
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
    progress: bool = False,
) -> Results:
    """Runs a case, and returns its `Results`. Raises `InputError` for bad input.

    `case` is a path, a bundled case's name, a dict of a case file's keys, or a `pypsa.Network` to schedule.
    `out` is a folder to store the results in. `network` is a `pypsa.Network` to use in place of the case's.
    `plugins` are Python files, modules or objects with hooks. `jobs` and `scheduler` say where a sweep runs.
    `show` names the scenario whose tables are kept, and `details` keeps those of all.
    `progress` prints a line now and then. In a dict, a pandas Series or DataFrame may stand for a series' file.
    """
    if not isinstance(case, str | Path | Mapping):
        if not hasattr(case, "snapshot_weightings"):
            raise InputError(f"a case is a path, a name, a dict or a pypsa.Network, not {type(case).__name__}.")
        case, network = {"schedule": {}}, case
    elif isinstance(case, Mapping) and hasattr(case.get("network"), "snapshot_weightings"):
        case, network = {key: value for key, value in case.items() if key != "network"}, case["network"]
    with collecting_rarely():
        told, folder = Lines() if progress else Progress(), None if out is None else Path(out)
        return run_case(case, folder, told, network, tuple(plugins), jobs, scheduler, show, details)


def run_case(
    case: str | Path | Mapping[str, Any] | Document,
    out: Path | None,
    progress: Progress,
    network: Any = None,
    plugins: tuple[object, ...] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    show: str | None = None,
    details: bool = False,
    once_loaded: Callable[[Study], object] = lambda study: None,
) -> Results:
    """One study, or one for each row of a table of sites."""
    if (document := case if isinstance(case, Document) else read_case(case)).data.get("sites"):
        own = partial(run_study, show=show, details=details)
        return run_sites(document, own, out, network, plugins, jobs, scheduler, progress)
    once_loaded(study := load_study(document, network, plugins))
    return run_study(study, out, jobs, scheduler, show, details, progress)


def run_study(
    study: Study,
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    show: str | None,
    details: bool,
    progress: Progress,
) -> Results:
    is_show_given, show = bool(show or study.case.show), scenario_to_show(study, show)
    is_small = any(each.island and is_a_small_load(each.island.load_mw.mean()) for each in study.scenarios[:1])
    with written_in_kw(is_small), ExitStack() as stack:
        if out:
            stack.enter_context(reserved(out))
            check_destination(out, study.has_many_scenarios, study.inputs.hashes)
        cache = None
        if study.has_many_scenarios:
            cache = resume_file(out) or Path(stack.enter_context(tempfile.TemporaryDirectory()), "steps.sqlite")
        will_schedule = any(scenario.schedule for scenario in study.scenarios)
        workers = stack.enter_context(closing(Workers(jobs, scheduler, will_schedule)))
        work = SharedWork(stack.enter_context(closing(Memo(cache))), workers, progress)

        sweep = run_sweep(study, work, show, details)
        if sweep.interruption and out and holds_results(out):
            raise MachineError(f"{sweep.interruption} The earlier results in {out} are untouched.")
        results = collect(study, sweep, work, details)
        best = None if is_show_given else recommended_scenario(results, study.registry)
        if best and best != sweep.shown.scenario.name:
            recommended = in_detail(study, work, sweep.evaluations, best)
            if not recommended.error:  # else the report says that it shows another
                sweep = showing(sweep.evaluations, recommended, work)
                results = collect(study, sweep, work, details)
        if out:
            check_destination(out, study.has_many_scenarios, study.inputs.hashes)  # a future may have read more
            progress.start("writing", 0)
            save(results, render(results, study.registry), partial(_write_others, study, sweep, out), out)

        if details:  # the memo that they are read from goes now
            results.tables = (
                open_results(out).tables if out else LazyTables({n: t.copy for n, t in results.tables.items()})
            )
        work.memo.close(forget=sweep.is_whole and not results.summary.get("sweep", {}).get("errors"))
        return Results.of(results, study.registry)


def _write_others(study: Study, sweep: Sweep, out: Path, folder: Path) -> None:
    with writing(out / "network.nc"):
        write_netcdf(sweep.shown.data, sweep.solved, folder / "network.nc")
    if (chosen := sweep.shown.chosen) and study.document.files and not study.document.tables:
        own = Document({"extends": study.document.files[0].as_posix()}, {}).changed(chosen, lambda _: "")
        with writing(out / "chosen.yaml"):
            text = yaml.safe_dump(plain(own.data), sort_keys=False, allow_unicode=True)
            (folder / "chosen.yaml").write_text(
                f"# The next run replaces this. To edit it, copy it.\n{text}", encoding="utf-8"
            )
