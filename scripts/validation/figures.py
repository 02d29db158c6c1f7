"""The validation page's figures, as SVG files beside it."""

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

FOLDER = Path(__file__).parents[2] / "docs/figures"
BLUE, RED, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#5d6470"

matplotlib.rcParams.update(
    {
        "svg.fonttype": "none",
        "svg.hashsalt": "",  # so that the same figure gives the same file
        "font.size": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": "#e4e8ee",
        "legend.frameon": False,
    }
)


def panels(count: int, share_y: bool = False) -> Any:
    return Figure((8, 3.1), layout="constrained").subplots(1, count, sharey=share_y, squeeze=False)[0]


def saved(axes: Any, name: str, caption: str) -> str:
    """Returns the Markdown that shows it."""
    FOLDER.mkdir(exist_ok=True)
    axes[0].figure.savefig(FOLDER / f"{name}.svg", metadata={"Date": None, "Creator": None})
    return f"![{caption.partition(', as in')[0]}](figures/{name}.svg)\n\n*{caption}*"
