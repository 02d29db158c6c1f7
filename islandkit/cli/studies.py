"""Commands that check, run and report a study."""

import sys
from pathlib import Path

import click

from islandkit.process import leave_quickly

plugin_option = click.option(
    "--plugin", "plugins", multiple=True, metavar="FILE.py", help="Load a plugin that is not installed."
)


@click.command()
@click.argument("case")
@click.option("--out", type=click.Path(path_type=Path), help="Results folder. By default results/<case>.")
@click.option("--jobs", type=click.IntRange(min=1), help="Processes for a sweep. By default one per core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
@click.option("--show", metavar="SCENARIO", help="The scenario to draw. By default the recommended one.")
@click.option("--details", is_flag=True, help="Keep every scenario's tables.")
@plugin_option
def run(
    case: str,
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    show: str | None,
    details: bool,
    plugins: tuple[str, ...],
) -> None:
    """Run CASE: a case file, or a bundled case's name."""
    from islandkit.case.load import Study, read_case
    from islandkit.cli.terminal import progress_bar, show_early_warnings, show_portfolio, show_results
    from islandkit.pipeline import run_case

    document, told, problems = read_case(case), list[str](), list[str]()
    file = document.files[0]
    out = out or Path("results") / (file.parent.name if file.stem == "case" else file.stem)

    def once_loaded(study: Study) -> None:
        told.extend(show_early_warnings(study))
        problems.extend(study.distinct_problems())

    with progress_bar() as progress:
        results = run_case(document, out, progress, None, plugins, jobs, scheduler, show, details, once_loaded)
    show_portfolio(results) if "portfolio" in results.summary else show_results(results, results.registry, told)
    if not results.registry.has_third_party:
        leave_quickly()
    click.echo(f"Results are in {out}. Open {out / 'report.html'}.", err=True)
    if results.summary.get("portfolio", {}).get("failed"):
        sys.exit(1)
    if (sweep := results.summary.get("sweep")) and (sweep["failed"] or sweep["errors"]):
        text = f"{len(sweep['failed'])} of {sweep['scenarios']} scenarios failed: see the column `error` in sweep.csv."
        click.echo(f"Error: {text if sweep['failed'] else sweep['errors'][0]}", err=True)
        sys.exit(2 if problems else 1)


@click.command()
@click.argument("case")
@plugin_option
def validate(case: str, plugins: tuple[str, ...]) -> None:
    """Read CASE and all its files, and list every problem, without solving."""
    from islandkit.case.load import load_study, read_case
    from islandkit.case.sites import sites_of
    from islandkit.errors import InputError, Problems

    if (document := read_case(case)).data.get("sites"):
        sites, of_sites = sites_of(document), Problems()
        for name, site in sites.items():
            with of_sites.collect(f"site '{name}'"):
                Problems(load_study(site, plugins=plugins).distinct_problems()).raise_any()
        of_sites.raise_any()
        click.echo(f"Valid: {len(sites)} site(s).")
        return
    study = load_study(document, plugins=plugins)
    sound = [scenario for scenario in study.scenarios if scenario.data]
    for note in study.inputs.notes:
        click.echo(f"Note: {note}", err=True)
    for warning in dict.fromkeys(warning for scenario in sound for warning in scenario.warnings):
        click.echo(f"Warning: {warning}", err=True)
    if problems := study.distinct_problems():
        raise InputError(*problems)
    axis = next(scenario.data.axis for scenario in sound if scenario.data)
    click.echo(f"Valid: {len(sound)} scenario(s), {axis.steps} steps of {axis.step_s / 3600:g} h, {axis}.")


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--excel", is_flag=True, help="Also write report.xlsx, with assumptions, cash flows and live formulas.")
@click.option("--hourly", is_flag=True, help="Write that workbook with a row for each step too.")
@plugin_option
def report(folder: Path, excel: bool, hourly: bool, plugins: tuple[str, ...]) -> None:
    """Write report.html anew from the results in DIR."""
    from islandkit.report.results import open_results

    results = open_results(folder, plugins=plugins)
    click.echo(f"Wrote {results.write_report(folder / 'report.html')}.", err=True)
    if excel or hourly:
        click.echo(f"Wrote {results.write_workbook(folder / 'report.xlsx', hourly=hourly)}.", err=True)


@click.command()
@click.argument("case")
@click.option("--state", required=True, type=click.Path(path_type=Path), help="Columns: name, running, hours, soc_pu.")
@click.option(
    "--out", required=True, type=click.Path(path_type=Path), help="For the page, the orders and the next state."
)
@plugin_option
def plan(case: str, state: Path, out: Path, plugins: tuple[str, ...]) -> None:
    """Plan CASE's day or two for the control room, from the plant's present state."""
    from islandkit.planning.tomorrow import PAGE, write_plan

    orders, warnings = write_plan(case, state, out, plugins)
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)
    for time, unit, order in orders.itertuples(index=False):
        click.echo(f"{time:%Y-%m-%d %H:%M} {order} {unit}")
    click.echo(f"Print {out / PAGE}.", err=True)
