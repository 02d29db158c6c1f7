"""Progress and results on the terminal."""

from collections.abc import Iterator
from contextlib import contextmanager

import click
from rich import progress as bars
from rich.console import Console
from rich.table import Table
from rich.text import Text

from islandkit.case.load import Study
from islandkit.registry import Registry
from islandkit.report.contents import Contents
from islandkit.report.portfolio import portfolio_answers
from islandkit.report.tables import as_text
from islandkit.results.results import StudyResults
from islandkit.study.collect import merged_warnings
from islandkit.study.progress import Lines, Progress

_MOST_WARNINGS, _MOST_SCENARIOS, _MOST_COLUMNS = 12, 5, 5


class _Bar(Progress):
    def __init__(self, bar: bars.Progress) -> None:
        self._bar, self._task = bar, bar.add_task("reading", total=None)

    def start(self, label: str, total: int) -> None:
        self._bar.remove_task(self._task)
        self._task = self._bar.add_task(label, total=total or None)

    def advance(self, amount: int) -> None:
        self._bar.advance(self._task, amount)

    def say(self, text: str) -> None:
        self._bar.console.print(text, markup=False, highlight=False)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    console = Console(stderr=True)
    if not console.is_terminal:
        yield Lines()
        return
    with bars.Progress(console=console, transient=True, refresh_per_second=4) as bar:
        yield _Bar(bar)


def _warn(warning: str, is_minor: bool) -> None:
    click.echo(f"Warning{' (minor)' * is_minor}: {warning}", err=True)


def _ranked(contents: Contents) -> Table | None:
    if contents.ranking is None or (scenarios := contents.scenarios()) is None:
        return None
    texts = as_text(scenarios.iloc[:_MOST_SCENARIOS, :_MOST_COLUMNS])
    table = Table(box=None, title=Text(f"Ranked by {contents.ranking.name}:"), title_justify="left")
    for head, (_, column) in zip(texts, scenarios.items(), strict=False):
        table.add_column(Text(head), justify="right" if column.dtype.kind in "if" else "left")
    for row in texts.itertuples(index=False, name=None):
        table.add_row(*map(Text, row))
    return table


def show_early_warnings(study: Study) -> list[str]:
    """Those about the input come before anything is solved, so that nobody waits for a wrong answer."""
    warnings = merged_warnings({each: each.warnings for each in study.scenarios if each.data})[:_MOST_WARNINGS]
    for warning in warnings:
        _warn(str(warning), warning.is_minor)
    return list(map(str, warnings))


def show_results(results: StudyResults, registry: Registry, told: list[str]) -> None:
    contents, console = Contents.of(results, registry, with_operation=False), Console(highlight=False, markup=False)
    warnings = [warning for warning in results.warnings if warning not in told]
    for warning in (*warnings[:_MOST_WARNINGS], *contents.failures):
        _warn(warning, warning in results.manifest["minor_warnings"])
    if len(warnings) > _MOST_WARNINGS:
        click.echo(f"{len(warnings) - _MOST_WARNINGS} more warnings are in the report.", err=True)
    for line in (*contents.answers, "", *filter(None, [results.manifest["case"]["description"], contents.shown])):
        console.print(line, soft_wrap=True)
    figures = Table(show_header=False, box=None)
    figures.add_column()
    figures.add_column(justify="right")
    for label, value in (item for section in contents.sections for item in contents.figures_of(section)):
        figures.add_row(Text(label), Text(value))
    console.print(figures)
    if ranked := _ranked(contents):
        console.print("", ranked)


def show_portfolio(results: StudyResults) -> None:
    for warning in results.warnings[:_MOST_WARNINGS]:
        _warn(warning, is_minor=False)
    click.echo("\n".join(portfolio_answers(results)))
