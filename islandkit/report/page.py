"""report.html: one file that needs no network. Its first page is for who decides, and the rest for who checks."""

import json
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from islandkit.figures import written_in_kw
from islandkit.registry import Registry
from islandkit.report.charts import carrier_colours, figure
from islandkit.report.contents import Contents
from islandkit.report.operation import monthly_chart
from islandkit.report.portfolio import cost_curve, portfolio_answers, site_table
from islandkit.report.tables import as_text, asset_tables
from islandkit.report.units import chart_in_units
from islandkit.results.migration import RECOMMENDED
from islandkit.results.parts import Chart
from islandkit.results.results import StudyResults

_MOST_ROWS, _MOST_WARNINGS, _MOST_ASSET_TABLES = 200, 40, 15
_ON_THE_FIRST_PAGE, _WARNINGS_ON_THE_FIRST_PAGE = 8, 5


def _table(table: pd.DataFrame) -> dict[str, Any]:
    texts = as_text(table.head(_MOST_ROWS))
    rows = [[str(name), *row] for name, *row in texts.itertuples(name=None)]
    return {"head": [table.index.name or "", *texts.columns], "rows": rows, "more": len(table) - len(rows)}


def _sort_key(value: Any) -> str:
    return value if isinstance(value, str) else "" if pd.isna(value) else f"{value:.8g}"


def _scenarios(contents: Contents) -> dict[str, Any] | None:
    """Each cell has its text, and the figure that it is sorted by."""
    if (table := contents.scenarios()) is None:
        return None
    results, sweep = contents.results, contents.results.sweep
    front = [] if sweep is None or "pareto" not in sweep else list(sweep.index[sweep["pareto"].eq(True)])
    listed = table[table.index.isin([*table.index[:_MOST_ROWS], *front])]
    marks = dict.fromkeys(front, "Pareto front")
    marks |= {results.summary["sweep"]["shown"]: "shown", results.manifest["case"].get("baseline"): "baseline"}
    marks |= dict.fromkeys(results.summary["sweep"]["failed"], "failed")
    texts, is_figure = as_text(listed), [column.dtype.kind in "if" for _, column in listed.items()]
    rows = [
        {
            "mark": marks.get(name, ""),
            "is_first": name == contents.recommended,
            "is_folded": at >= _ON_THE_FIRST_PAGE and marks.get(name, "failed") == "failed",
            "cells": list(zip(texts.loc[name], map(_sort_key, listed.loc[name]), is_figure, strict=True)),
        }
        for at, name in enumerate(listed.index)
    ]
    return {
        "head": list(zip(texts.columns, is_figure, strict=True)),
        "rows": rows,
        "count": len(table),
        "period": results.period,
        "ranked_by": None if contents.ranking is None else contents.ranking.name or "their score",
        "has_circumstances": results.circumstances.nunique() > 1,
    }


def _short_paths(value: Any) -> Any:
    """A report gets passed on, and its reader has no use for our folders."""
    if isinstance(value, dict):
        return {key: _short_paths(item) for key, item in value.items() if item not in ({}, [], "")}
    if isinstance(value, list):
        return [_short_paths(item) for item in value]
    return "/".join(Path(value).parts[-2:]) if isinstance(value, str) and Path(value).is_absolute() else value


class _Body:
    """The sections' parts for the template, and the figures that plotly draws into them, in the same order."""

    def __init__(self, contents: Contents) -> None:
        results = contents.results
        self.figures: list[dict[str, Any]] = []
        self.failures: list[str] = []
        self._colours = carrier_colours(results.tables.get("inputs/generators"))
        has_room = "schedule" in results.summary and contents.scenarios() is None
        opening = monthly_chart(results) if has_room else None
        with written_in_kw(contents.is_in_kw):
            opening = opening and chart_in_units(opening)
        self.opening = [self._part(opening)] if opening else []
        self.sections = []
        for section in contents.sections:
            drawn = len(self.figures)
            try:
                own = [p for p in section.parts if not (opening and isinstance(p, Chart) and p.title == opening.title)]
                parts = [self._part(item) for item in own]
            except Exception as error:  # a plugin's chart must not cost the run its results
                del self.figures[drawn:]
                self.failures.append(f"The section '{section.title}' cannot be drawn: {type(error).__name__}: {error}")
                continue
            answers = [line for line in section.answer.splitlines() if line not in contents.answers]
            figures = {
                name: text for name, text in contents.figures_of(section) if name not in contents.headline_figures
            }
            if section.title == "Schedule" and section.ranking is not contents.ranking:
                answers = []  # the cheapest to run is no recommendation where another section has one
            if parts or answers or figures:
                self.sections.append({"title": section.title, "answers": answers, "figures": figures, "parts": parts})

    def _part(self, item: str | Chart | pd.DataFrame) -> dict[str, Any]:
        if isinstance(item, Chart):
            self.figures.append(drawn := figure(item, self._colours))
            return {"chart": item.title, "note": drawn.pop("note"), "height": drawn["layout"]["height"]}
        return {"table": _table(item)} if isinstance(item, pd.DataFrame) else {"text": str(item)}


def _assets(results: StudyResults, in_kw: bool) -> dict[str, dict[str, Any]]:
    found = {}
    for name in (name for name in results.tables if name.startswith("inputs/")):
        if tables := list(asset_tables(results.tables[name], results.currency, in_kw)):
            listed = [_table(table) for table in tables[:_MOST_ASSET_TABLES]]
            found[name.removeprefix("inputs/").replace("_", " ")] = {
                "tables": listed,
                "is_cut": len(tables) > len(listed),
            }
    return found


def filled(template: str, values: dict[str, Any], **verbatim: Any) -> str:
    import jinja2

    loader = jinja2.PackageLoader("islandkit.report", ".")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    return environment.get_template(template).render(values, **verbatim)


def in_brief(results: StudyResults, registry: Registry) -> str:
    """The first page's words and figures, for a notebook."""
    if "portfolio" in results.summary:
        listed = _table(site_table(results).reset_index())
        return filled(
            "brief.html", {"title": "Sites", "lines": portfolio_answers(results), "figures": {}, "scenarios": listed}
        )
    contents = Contents.of(results, registry)
    ranked = contents.scenarios()
    values = {
        "title": contents.title,
        "bad_news": contents.bad_news[:_WARNINGS_ON_THE_FIRST_PAGE],
        "lines": [*contents.answers, *filter(None, [contents.shown])],
        "figures": contents.headline_figures,
        "scenarios": None if ranked is None else _table(ranked.head(_ON_THE_FIRST_PAGE)),
    }
    return filled("brief.html", values)


def _drawing(figures: list[dict[str, Any]]) -> dict[str, str]:
    plotly = (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8") if figures else ""
    return {"figures": json.dumps(figures, separators=(",", ":")).replace("<", "\\u003c"), "plotly": plotly}


def _portfolio(results: StudyResults) -> str:
    table, charts, case = site_table(results), cost_curve(results), results.manifest["case"]
    texts, folders = as_text(table), {name: results.manifest["folders"][name] for name in results.summary["sites"]}
    values = {
        "title": case["title"] or "Sites",
        "description": case["description"],
        "warnings": results.warnings[:_MOST_WARNINGS],
        "answers": portfolio_answers(results),
        "charts": [chart.title for chart in charts],
        "head": list(texts.columns),
        "rows": [
            (name, folders.get(str(name)), zip(texts.loc[name], map(_sort_key, table.loc[name]), strict=True))
            for name in table.index
        ],
    }
    return filled("portfolio.html", values | _drawing([figure(chart, {}) for chart in charts]))


def render(results: StudyResults, registry: Registry) -> str:
    if "portfolio" in results.summary:
        return _portfolio(results)
    contents = Contents.of(results, registry)
    body, results = _Body(contents), contents.results
    manifest, bad_news = results.manifest, [*contents.bad_news, *body.failures]
    serious = bad_news[:_WARNINGS_ON_THE_FIRST_PAGE]
    every = dict.fromkeys([*map(str, contents.own_warnings), *body.failures, *results.warnings])
    others = [warning for warning in every if warning not in serious]
    case = _short_paths(manifest["case"] | manifest["swept"])
    values = {
        "title": contents.title,
        "answers": contents.answers,
        "shown": contents.shown,
        "headline": contents.headline_figures,
        "serious": serious,
        "more_serious": len(bad_news) - len(serious),
        "scenarios": _scenarios(contents),
        "opening": body.opening,
        "assumptions": contents.assumptions,
        "sections": body.sections,
        "warnings": others[:_MOST_WARNINGS],
        "more_warnings": len(others) - _MOST_WARNINGS,
        "assets": _assets(results, contents.is_in_kw),
    }
    return filled(
        "page.html",
        values,
        manifest=manifest,
        tables_folder=RECOMMENDED if RECOMMENDED in manifest else "",
        case=yaml.safe_dump(case, sort_keys=False, allow_unicode=True, default_flow_style=None),
        files={_short_paths(path): digest for path, digest in manifest["inputs"].items()},
        **_drawing(body.figures),
    )
