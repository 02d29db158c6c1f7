"""Scheduling, adequacy, finance and market studies for island power systems."""

import lazy_loader

# The public names are in __init__.pyi. They load on first use, so that `islandkit --help` need not wait for pandas.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
