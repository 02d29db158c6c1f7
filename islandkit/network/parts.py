"""The parts of a network that no wire or converter joins."""

from islandkit.network.areas import ends, joined
from islandkit.network.island import Island


def separate_parts(island: Island) -> list[list[str]]:
    """The electric buses of each."""
    buses = [bus.name for bus in island.assets("Bus") if island.is_electric(bus.name)]
    ties = (ends(tie) for component in ("Line", "Transformer", "Link") for tie in island.assets(component))
    return joined(buses, [pair for pair in ties if set(pair) <= set(buses)])
