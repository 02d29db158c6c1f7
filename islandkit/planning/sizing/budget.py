"""What a design must cost to buy, where no estimate covers the island. It is known without a schedule."""

import re
from functools import cached_property

import numpy as np

from islandkit import Array, Asset, Findings, Island
from islandkit.planning.sizing.aims import BUDGET, Goal
from islandkit.planning.sizing.owning import RATINGS, Purchases, key_of
from islandkit.planning.sizing.trials import Trials

_OF_THE_PRICE = re.compile(
    r"(overnight|fixed)_cost.*|price_change|existing|active|.*_year|additions|model|[pes]_nom_.*"
)
_HALVINGS = 12  # of the way back into the budget, which is as fine as a range's steps


class Budget:
    def __init__(self, island: Island, as_given: Findings, keys: list[str], trials: Trials) -> None:
        self._island, self._as_given, self._trials, self._space = island, as_given, trials, trials.space
        self._sizes = [key for key in keys if key.rpartition(".")[2] in (*RATINGS.values(), "max_hours")]
        self._others = [key for key in keys if key not in self._sizes]

    @cached_property
    def _purchases(self) -> Purchases:
        island, life, assets = self._island, self._as_given["lifecycle"].summary, dict[tuple[str, str], Asset]()
        for component, rating in RATINGS.items():
            unbought = [asset for asset in island.inactive_assets(component) if asset["active"]]
            for asset in filter(self._has_a_known_price, island.assets(component) + unbought):
                is_one_of_a_size = "module_of" in asset.attributes and key_of(self._sizes, asset, rating)
                assets.setdefault((component, asset["module_of"] if is_one_of_a_size else asset.name), asset)
        return Purchases(list(assets.values()), life, life["timeline"], self._sizes, self._space)

    def _has_a_known_price(self, asset: Asset) -> bool:
        """Not if it is extendable, a key changes its price in another way, or its MWh set its hours."""
        if asset.component == "StorageUnit" and ("e_nom" in asset.attributes or key_of(self._sizes, asset, "e_nom")):
            return False
        varied = (key.rpartition(".")[2] for key in self._others)
        is_changed = any(_OF_THE_PRICE.fullmatch(name) and key_of(self._others, asset, name) for name in varied)
        return not (is_changed or asset[f"{RATINGS[asset.component]}_extendable"])

    def _least_investment(self, designs: Array) -> Array:
        sizes, hours = self._purchases.sizes(self._space.numbers(designs))
        return self._purchases.costs(sizes, hours, np.zeros(sizes.T.shape))[0]

    def _applies(self, goal: Goal) -> bool:
        """Not once a trial has cost less than was thought, as when a plugin changes prices."""
        if not goal.budget:
            return False
        true = np.array([figures[BUDGET] for figures in self._trials.figures.values()])
        return not (true < self._least_investment(self._trials.designs) * (1 - 1e-9)).any()

    def allowed(self, goal: Goal, designs: Array) -> Array:
        """Those that the budget does not rule out, or else the cheapest."""
        return goal.affordable(designs, self._least_investment(designs)) if self._applies(goal) else designs

    def shrunk(self, goal: Goal, designs: Array) -> Array:
        """Each with its sizes cut in proportion, as far as the budget asks."""
        if not (goal.budget and self._applies(goal)):
            return designs
        is_size = np.array([name not in self._others for name in self._space.axes])

        def scaled(shares: Array) -> Array:
            return np.where(is_size, (designs * shares[:, None]).astype(int), designs)

        shares = np.zeros(len(designs))
        for more in 0.5 ** np.arange(_HALVINGS + 1):
            tried = np.minimum(shares + more, 1)
            shares = np.where(self._least_investment(scaled(tried)) <= goal.budget.value * (1 + 1e-9), tried, shares)
        return scaled(shares)
