"""Sphinx's settings, for `make docs`."""

project = html_title = "islandkit"
extensions = ["myst_parser", "sphinx.ext.autodoc"]
html_theme = "furo"
html_show_copyright = False
default_role = "code"  # docstrings write `name` as Markdown does
myst_heading_anchors = 3
autodoc_member_order = "bysource"
highlight_language = "text"
