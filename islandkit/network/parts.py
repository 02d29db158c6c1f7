"""The parts of a network that no wire or converter joins."""

from islandkit.network.areas import ends, joined
from islandkit.network.island import Island


def part_by_bus(island: Island) -> dict[str, int]:
    """The number of the part that each electric bus is in."""
    buses = [bus.name for bus in island.assets("Bus") if island.is_electric(bus.name)]
    ties = (ends(tie) for component in ("Line", "Transformer", "Link") for tie in island.assets(component))
    parts = joined(buses, [pair for pair in ties if set(pair) <= set(buses)])
    return {bus: at for at, part in enumerate(parts) for bus in part}
