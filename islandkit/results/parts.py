"""What a section of the report is made of."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import pandas as pd

from islandkit.figures import Label

OPENING_PRIORITY = 10  # from here on, a section's answer comes even before the recommendation


@dataclass(frozen=True)
class Chart:
    """A plotly chart. An axis whose label is a `Label` is drawn in the report's units.

    A trace is a dict of plotly's keys, by default a line. In place of `x` and `y` it may have `series`, a pandas
    Series, which gets zoom buttons if it is over time; a table over time is drawn as a heat map.
    `carrier` gives it the colour that this carrier has throughout.
    """

    title: str
    x_label: str | Label
    y_label: str | Label
    traces: Sequence[dict[str, Any]]
    layout: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Sheet:
    """A sheet of the workbook. The table's index is its first column, and a `Label` gives a head its unit.

    The table holds every value. `formulas` then makes some of them live: by the head of a column, or by the label of a
    row for its first figure, both without the unit. In a formula, `{Total}` is that column's cell in the same row,
    or that row's first figure. `{Total:}` is the whole column, and `{Project!Total}` is on another sheet.
    `chart` names columns to draw as stacked bars. Rows of a sheet called "Assumptions" lead that sheet.
    """

    title: str
    table: pd.DataFrame
    formulas: dict[str, str] = field(default_factory=dict)
    chart: Sequence[str] = ()


@dataclass(frozen=True)
class Section:
    """A plugin's part of the report. All text stays text.

    The first page has its `answer`, which may have several lines, its first `figures`, and the `assumptions` that a
    client must see. Sections with a higher `priority` come first, and those below 0 leave that page to the others.
    `parts` are paragraphs, charts and tables for the engineer, and `sheets` go into the workbook.

    In a sweep, `columns` join the table of scenarios, and `ranking` scores each scenario, the lowest best. Both are
    indexed like `Results.sweep`, and the ranking's name says what it ranks by. The first section with a ranking
    decides which scenario the report recommends.

    A plugin that follows the island over years says in `scheduled_year` which of them the schedule's figures are of.
    """

    title: str
    answer: str = ""
    figures: dict[str, str] = field(default_factory=dict)
    parts: Sequence[str | Chart | pd.DataFrame] = ()
    _: KW_ONLY
    priority: int = 0
    assumptions: dict[str, str] = field(default_factory=dict)
    columns: pd.DataFrame | None = None
    ranking: pd.Series | None = None
    scheduled_year: str = ""
    sheets: Sequence[Sheet] = ()
