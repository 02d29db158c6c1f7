"""Indexes of names. Making one takes longer than most rows do, and each scenario of a sweep wants the same."""

from collections.abc import Iterable
from functools import lru_cache

import pandas as pd


def index_of(names: Iterable[str], dimension: str | None = "name") -> pd.Index:
    return _index_of(tuple(names), dimension).view()


@lru_cache(maxsize=256)
def _index_of(names: tuple[str, ...], dimension: str | None) -> pd.Index:
    return pd.Index(list(names), name=dimension, tupleize_cols=False)
