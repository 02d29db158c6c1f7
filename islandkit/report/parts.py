"""What a section of the report is made of."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Chart:
    """A plotly chart. Both labels carry their units.

    A trace is a dict of plotly's keys, by default a line. In place of `x` and `y` it may have `series`, a pandas
    Series; one over time gets zoom buttons. `carrier` gives it the colour that this carrier has throughout.
    """

    title: str
    x_label: str
    y_label: str
    traces: Sequence[dict[str, Any]]
    layout: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Section:
    """`answer` and `figures` open the report. `parts` are paragraphs, charts and tables. All text stays text."""

    title: str
    answer: str = ""
    figures: dict[str, str] = field(default_factory=dict)
    parts: Sequence[str | Chart | pd.DataFrame] = ()
