"""A variable no less than any one unit's share of a quantity, exact for groups of identical units.

With `z[k]` = 1 when at least k units run, for every k: total <= k * largest + unit_max * (z[k+1] + ... + z[n]).
"""

from functools import cached_property

import numpy as np

from islandkit import Array, Linear, Model
from islandkit_plugins.reserves.options import Product


def covered(model: Model, product: Product) -> Array:
    """For all steps, by group: whether it is at one of the product's buses."""
    return np.array([[product.covers(model.units(group)[0]["bus"]) for group in model.groups]], dtype=bool)


class Largest:
    def __init__(self, model: Model) -> None:
        self._model, self._known = model, dict[str, Linear]()
        self._sizes = np.array([[len(model.units(group)) for group in model.groups]], dtype=int)
        self._has_several = self._sizes > 1

    @cached_property
    def _at_least(self) -> list[Linear]:
        """`z[1]` and on. A unit that is alone in its group needs none."""
        plain, z = self._model.plain, list[Linear]()
        for k in range(1, self._sizes.max() + 1) if self._has_several.any() else ():
            exists = self._has_several & (self._sizes >= k)
            z.append(plain.add_variable(f"reserves-at-least-{k}", 1, by_group=True, where=exists, integer=True))
            self._model.fix_in_real_time(z[-1])
            if k > 1:
                plain.add_constraint(f"reserves-count-order-{k}", z[-1], "<=", z[-2], where=exists)
        plain.add_constraint("reserves-count", plain.running, "=", sum(z), where=self._has_several)
        return z

    def of(self, name: str, product: Product, thermal: Linear, of_plants: list[Linear]) -> Linear:
        plain, name = self._model.plain, f"reserves-largest-{name}"
        if name in self._known:
            return self._known[name]
        largest = self._known[name] = plain.add_variable(name)
        for plant, quantity in zip(plain.plants, of_plants, strict=True):
            if (units := plant.units) and product.covers(plant.bus):
                plain.add_constraint(f"{name}-of-{plant.name}", quantity, "<=", units * largest)
        if not (is_here := covered(self._model, product)).any():
            return largest
        z = self._at_least
        for k in range(1, self._sizes.max() + 1):
            allowed = sum((beyond * plain.unit_max_mw for beyond in z[k:]), k * largest)
            plain.add_constraint(f"{name}-among-{k}", allowed, ">=", thermal, where=(self._sizes >= k) & is_here)
        if z:  # implied when the counts are whole, and it tightens the LP
            floor_mw = z[0] * plain.unit_min_mw
            plain.add_constraint(f"{name}-floor", floor_mw, "<=", largest, where=self._has_several & is_here)
        return largest
