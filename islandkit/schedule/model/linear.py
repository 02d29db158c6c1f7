"""A linear expression in plain arrays. An operation on it takes microseconds, where linopy's takes milliseconds."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from islandkit.arrays import Array

Term = tuple[Any, Array]  # coefficients, and variable labels by step and item. The label -1 is no variable
_NO_TERMS = ((0.0, np.array([-1])),)


@dataclass(frozen=True, eq=False)
class Linear:
    """Variables times coefficients, plus a constant, by step or by step and group.

    It adds to and subtracts from others, and multiplies by numbers and arrays. An array's first axis is the step, and
    its second, if it has one, the group. An axis of length 1 holds for all.
    """

    _terms: tuple[Term, ...]
    _items: pd.Index | None = None
    _constant: Any = 0.0
    name: str = ""  # of a variable, as the window hooks call it

    __array_ufunc__ = None  # so that `array * linear` comes here

    def __add__(self, other: Any) -> "Linear":
        if not isinstance(other, Linear):
            return Linear(self._terms, self._items, self._constant + fitted(other, self._items))
        items = other._items if self._items is None else self._items
        left, right = self._spread(items), other._spread(items)
        return Linear(left._terms + right._terms, items, left._constant + right._constant)

    def __mul__(self, factor: Any) -> "Linear":
        factor = fitted(factor, self._items)
        terms = tuple((rates * factor, labels) for rates, labels in self._terms)
        return Linear(terms, self._items, factor * self._constant if np.any(self._constant) else 0.0)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Linear":
        return self * -1

    def __sub__(self, other: Any) -> "Linear":
        return self.__add__(-other if isinstance(other, Linear) else np.negative(other))

    def __rsub__(self, other: Any) -> "Linear":
        return (-self).__add__(other)

    def sum(self) -> "Linear":
        """Returns the total over the groups, by step."""
        if self._items is None:
            return self
        width = np.zeros((1, len(self._items)))
        spread = (np.broadcast_arrays(rates, labels, width) for rates, labels in self._terms)
        terms = tuple(term for rates, labels, _ in spread for term in zip(rates.T, labels.T, strict=True))
        return Linear(terms or _NO_TERMS, None, (self._constant + width).sum(axis=1))

    def _spread(self, items: pd.Index | None) -> "Linear":
        if items is None or self._items is not None:
            return self
        shape = -1, 1
        terms = tuple((np.reshape(rates, shape), np.reshape(labels, shape)) for rates, labels in self._terms)
        return Linear(terms, items, np.reshape(self._constant, shape))


def fitted(values: Any, items: pd.Index | None) -> Array:
    """A number or an array, shaped to broadcast with what is by step and by these items."""
    if hasattr(values, "to_linexpr") or hasattr(values, "coeffs") or isinstance(values, Linear):
        raise TypeError("only a number or an array fits here. Expressions of `plain` and of linopy do not mix")
    array = np.asarray(values, dtype=float)
    if array.ndim > 1 + (items is not None):
        raise ValueError("an array by step and group needs an expression or variable that is by group too")
    return array[:, None] if items is not None and array.ndim == 1 else array


def parts(linear: Linear) -> tuple[tuple[Term, ...], pd.Index | None, Any]:
    """Its terms, items and constant. Plugins have no need of them."""
    return linear._terms, linear._items, linear._constant  # noqa: SLF001


def of_linopy(expression: Any, snapshots: pd.Index) -> Linear:
    """From a number, or from a linopy variable or expression by snapshot and at most one more dimension."""
    if np.isscalar(expression):
        return Linear(_NO_TERMS, None, expression)
    data = (expression.to_linexpr() if hasattr(expression, "to_linexpr") else expression).data
    data = data.transpose("snapshot", ..., "_term")
    data = data.reindex(snapshot=snapshots, fill_value={"vars": -1, "coeffs": 0.0, "const": 0.0})
    rates, labels = (np.moveaxis(each, -1, 0) for each in (np.nan_to_num(data.coeffs.values), data.vars.values))
    constant, other = np.nan_to_num(data.const.values), [dim for dim in data.const.dims if dim != "snapshot"]
    terms = tuple(zip(rates, labels, strict=True)) or ((0.0, np.full(constant.shape, -1)),)
    return Linear(terms, data.indexes[other[0]] if other else None, constant)
