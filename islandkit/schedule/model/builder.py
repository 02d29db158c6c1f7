"""Gathers variables and rows as plain arrays. They go into a linopy model only once something asks for them there.

linopy takes some milliseconds for each operation, which is most of what a year under a controller would cost.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import prod
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from islandkit.arrays import Array
from islandkit.case.penalties import Penalties
from islandkit.errors import IslandkitError
from islandkit.network.asset import Asset
from islandkit.schedule.levels import LEVEL
from islandkit.schedule.model.linear import Linear, Term, parts
from islandkit.schedule.names import index_of
from islandkit.schedule.plants import Plant

# What a row is for, where the solver must know. `minimum_times` are those of the groups, and `history` any other
# row that only keeps count across steps.
Role = Literal["balance", "minimum_times", "history", "unit_ramp"]
CostKind = Literal["cost", "penalty", "steering", "tie_break"]


def earlier(labels: Array, steps: int = 1) -> Array:
    shifted = np.full_like(labels, -1)
    shifted[steps:] = labels[: max(len(labels) - steps, 0)]
    return shifted


def by_step(columns: Sequence[Any], steps: int) -> Array:
    """An array by step and item, from one value or series for each item."""
    table = np.empty((len(columns), steps))
    for line, column in zip(table, columns, strict=True):
        line[:] = column
    return table.T


class Cost(NamedTuple):
    kind: CostKind | Literal["investment"]
    account: str
    rates: Array
    labels: Array
    rule: str = ""  # the named rule that it is the slack of


class Variable(NamedTuple):
    """Arrays are by step and item, or broadcast to that. Without items they are by step."""

    items: Any
    labels: Array
    lower: Array
    upper: Array
    is_integer: bool


class Rows(NamedTuple):
    items: pd.Index | None
    terms: Sequence[Term]
    sign: str
    bound: Array
    mask: Any


class Total(NamedTuple):
    rates: Array
    labels: Array
    least: float
    most: float


@dataclass
class Builder:
    snapshots: pd.Index
    step_h: float
    penalties: Penalties
    is_one_window: bool  # if not, a cyclic store's first step does not look at its last, and the guide joins them
    ratings: dict[tuple[str, str], int] = field(default_factory=dict)  # the label of each extendable asset's size
    injections: defaultdict[str, list[Term]] = field(default_factory=lambda: defaultdict(list))  # by bus
    costs: list[Cost] = field(default_factory=list)
    switches: list[tuple[Array, Array, Array]] = field(default_factory=list)  # binary, charge, discharge
    committed: list[str] = field(default_factory=list)  # variables that real time takes from the plan
    records: dict[str, Linear] = field(default_factory=dict)  # expressions whose solved values become tables
    plants: list[Plant] = field(default_factory=list)
    guided: list[Asset] = field(default_factory=list)  # the stores that the whole period's plan steers
    plugin: str = ""  # whose `constrain` hook is running
    owners: dict[str, str] = field(default_factory=dict)  # the plugin that added each constraint
    plugins_variables: list[str] = field(default_factory=list)
    roles: dict[str, Role] = field(default_factory=dict)  # by constraint
    rules: list[str] = field(default_factory=lambda: ["load"])  # what can keep a unit running, in order
    unlisted: set[str] = field(default_factory=set)  # records that only the window hooks want
    memory: dict[str, Any] = field(default_factory=dict)  # what the window hooks start with
    variables: dict[str, Variable] = field(default_factory=dict)  # all but those that plugins gave linopy
    constraints: dict[str, Rows] = field(default_factory=dict)  # those that no linopy model holds
    totals: dict[str, Total] = field(default_factory=dict)  # rows that belong to no step

    @property
    def has_linopy(self) -> bool:
        return "linopy" in vars(self)

    @cached_property
    def linopy(self) -> Any:
        """From its first use on, it holds every variable."""
        from islandkit.schedule.model.linopy_model import LinopyModel

        self.linopy = model = LinopyModel(self._hand_over_rows)
        for name, variable in self.variables.items():
            if not np.array_equal(self._in_linopy(name, variable), variable.labels):
                raise IslandkitError("this version of linopy numbers its variables in an unknown way. Install another.")
        return model

    def _hand_over_rows(self) -> None:
        while self.constraints:
            name = next(iter(self.constraints))
            self._rows_in_linopy(name, self.constraints.pop(name))

    @property
    def constraint_names(self) -> list[str]:
        if not self.has_linopy:
            return list(self.constraints)
        with self.linopy.own_rows_only():
            return [*self.constraints, *self.linopy.constraints]

    @property
    def variable_names(self) -> list[str]:
        return list(self.linopy.variables if self.has_linopy else self.variables)

    def shape(self, items: pd.Index | None) -> tuple[int, ...]:
        return (len(self.snapshots),) if items is None else (len(self.snapshots), len(items))

    def labels(self, variable: str, names: Sequence[str]) -> Array:
        """linopy's labels (column numbers) of one of the network's variables, by step and asset."""
        if not len(names):
            return np.zeros((len(self.snapshots), 0), dtype=int)
        own = self.variables[variable]
        return own.labels[:, [own.items.get_loc(name) for name in names]]

    def running(self, group: str) -> Array:
        """The labels of how many of a group run, by step."""
        return self.labels("commitment-running", [group])[:, 0]

    def levels(self, stores: Sequence[Asset]) -> Array:
        """The labels of these stores' levels, by step and store."""
        return np.concatenate([self.labels(LEVEL[store.component], [store.name]) for store in stores], axis=1)

    def series(self, assets: Sequence[Asset], attribute: str) -> Array:
        """An attribute's values, by step and asset."""
        return by_step([asset.series(attribute) for asset in assets], len(self.snapshots))

    def inject(self, buses: Sequence[str], rates: Any, labels: Array) -> None:
        """Puts each column of `labels` into its bus's balance."""
        for at, bus in enumerate(buses):
            self.injections[bus].append((np.broadcast_to(rates, labels.shape)[:, at], labels[:, at]))

    def hold_set_values(self, name: str, assets: Sequence[Asset], attribute: str, terms: Sequence[Term]) -> None:
        """Rows for an attribute like `p_set`, wherever it is not NaN."""
        if any(asset.varies(attribute) or not np.isnan(asset[attribute]) for asset in assets):
            wanted, items = self.series(assets, attribute), index_of(asset.name for asset in assets)
            self.rows(name, items, terms, "=", np.nan_to_num(wanted), ~np.isnan(wanted))

    def one_row(self, name: str, terms: Sequence[Term], least: float, most: float) -> None:
        """The sum of these terms over all their steps."""
        parts = [np.broadcast_arrays(np.asarray(rates, dtype=float), labels) for rates, labels in terms]
        rates, labels = (np.concatenate([part[side].ravel() for part in parts]) for side in (0, 1))
        self.totals[name] = Total(rates[labels >= 0], labels[labels >= 0], least, most)

    def variable(
        self, name: str, items: pd.Index | None, upper: Any, lower: Any = 0, mask: Any = True, integer: bool = False
    ) -> Array:
        if name in self.variables:
            raise ValueError(f"there is a variable '{name}' already")
        shape = self.shape(items)
        if not (all(shape) and np.any(mask)):
            return np.full(shape, -1)
        first = sum(variable.labels.size for variable in self.variables.values())
        labels = np.arange(first, first + prod(shape)).reshape(shape)
        labels = labels if np.all(mask) else np.where(mask, labels, -1)
        own = Variable(items, labels, np.asarray(lower, dtype=float), np.asarray(upper, dtype=float), integer)
        self.variables[name] = own._replace(labels=self._in_linopy(name, own)) if self.has_linopy else own
        return self.variables[name].labels

    def _in_linopy(self, name: str, own: Variable) -> Array:
        lower, upper = (self.array(bound, own.items) for bound in (own.lower, own.upper))
        mask = None if own.labels.min() >= 0 else self.array(own.labels >= 0, own.items)
        return np.asarray(self.linopy.add_variables(lower, upper, name=name, mask=mask, integer=own.is_integer).labels)

    def array(self, values: Any, items: pd.Index | None = None) -> Any:
        import xarray as xr

        coords = [self.snapshots] if items is None else [self.snapshots, items]
        return xr.DataArray(np.broadcast_to(values, [len(index) for index in coords]).copy(), coords)

    def _terms(self, terms: Sequence[Term], items: pd.Index | None, **by_row: Any) -> Any:
        """The dataset behind one of linopy's expressions or constraints."""
        import xarray as xr

        coords = [self.snapshots] if items is None else [self.snapshots, items]
        shape, dims = [len(index) for index in coords], [index.name for index in coords]
        rates = np.stack([np.broadcast_to(np.asarray(rate, dtype=float), shape) for rate, _ in terms], axis=-1)
        labels = np.stack([np.broadcast_to(label, shape) for _, label in terms], axis=-1)
        data = {"coeffs": ([*dims, "_term"], rates), "vars": ([*dims, "_term"], np.where(rates == 0, -1, labels))}
        data |= {name: (dims, np.broadcast_to(values, shape).copy()) for name, values in by_row.items()}
        return xr.Dataset(data, {index.name: index for index in coords})

    def expression(self, linear: Linear) -> Any:
        """As linopy's."""
        from linopy import LinearExpression

        terms, items, constant = parts(linear)
        return LinearExpression(self._terms(terms, items, const=np.asarray(constant, dtype=float)), self.linopy)

    def rows(
        self,
        name: str,
        items: pd.Index | None,
        terms: Sequence[Term],
        sign: str,
        bound: Any,
        mask: Any = True,
        role: Role | None = None,
    ) -> None:
        if name in self.constraint_names:
            raise ValueError(f"there is a constraint '{name}' already")
        if all(self.shape(items)) and np.any(mask):
            self.roles |= {name: role} if role else {}
            terms = [term for term in terms if np.any(term[0]) and np.max(term[1]) >= 0] or terms[:1]
            self.constraints[name] = Rows(items, terms, sign, np.asarray(bound, dtype=float), mask)

    def _rows_in_linopy(self, name: str, rows: Rows) -> None:
        from linopy import Constraint

        data = self._terms(rows.terms, rows.items, sign=rows.sign, rhs=rows.bound)
        mask = None if np.all(rows.mask) else self.array(rows.mask, rows.items)
        self.linopy.add_constraints(Constraint(data, self.linopy, skip_broadcast=True), name=name, mask=mask)

    def cost(
        self, kind: CostKind | Literal["investment"], account: str, rates: Any, labels: Array, rule: str = ""
    ) -> None:
        rates, labels = (each.ravel("F") for each in np.broadcast_arrays(np.asarray(rates, dtype=float), labels))
        used = (labels >= 0) & (rates != 0)
        self.costs.append(Cost(kind, account, rates[used], labels[used], rule))

    def never_both(
        self, name: str, items: pd.Index, first: Array, second: Array, first_max: Any, second_max: Any
    ) -> None:
        """Allows only one of two flows in a step. To save time, the rule needs a binary only in windows that break
        it."""
        switch = self.variable(f"{name}-switch", items, 1)
        self.rows(f"{name}-switch-on", items, [(1, first), (-first_max, switch)], "<=", 0)
        self.rows(f"{name}-switch-off", items, [(1, second), (second_max, switch)], "<=", second_max)
        self.switches.append((switch.ravel(), first.ravel(), second.ravel()))
