"""Sphinx's settings, for `make docs`."""

from typing import Any

from sphinx.application import Sphinx

project = html_title = "islandkit"
extensions = ["myst_parser", "sphinx.ext.autodoc"]
html_theme = "furo"
html_show_copyright = False
default_role = "code"  # docstrings write `name` as Markdown does
myst_heading_anchors = 3
autodoc_member_order = "bysource"
highlight_language = "text"


def _skip_bare_fields(app: Sphinx, what: str, name: str, member: Any, *rest: Any) -> bool | None:
    """A named tuple's fields stand in its signature, and Python's own docstring for them says nothing."""
    return True if str(member.__doc__).startswith("Alias for field") else None


def setup(app: Sphinx) -> None:
    app.connect("autodoc-skip-member", _skip_bare_fields)
