"""What one step read of a network, and what it warned of. Scenarios that agree in those reads share its result."""

import hashlib
import pickle
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from islandkit.network.data import NetworkData, Series
from islandkit.warning import StudyWarning


class Read(NamedTuple):
    of_forecast: bool
    component: str  # "" for what a plugin has attached
    name: str  # "" for the list of the component's assets
    attribute: str  # "" for the list of the asset's own attributes


@dataclass
class Trace:
    reads: set[Read] = field(default_factory=set)
    warnings: list[StudyWarning] = field(default_factory=list)

    def warn(self, text: str, place: str = "", *, fix: str = "", minor: bool = False) -> None:
        if (warning := StudyWarning(text, place, fix, minor)) not in self.warnings:
            self.warnings.append(warning)


@dataclass
class Access:
    """How an `Island` and its assets reach the data. `Asset.set` puts a changed copy in `data`."""

    data: NetworkData
    trace: Trace = field(default_factory=Trace)

    def names(self, component: str) -> list[str]:
        self.trace.reads.add(Read(self.data.is_forecast, component, "", ""))
        return list(self.data.tables[component])

    def attached(self, name: str) -> Any:
        self.trace.reads.add(Read(self.data.is_forecast, "", name, ""))
        return self.data.attached[name]

    def attributes(self, component: str, name: str) -> list[str]:
        self.trace.reads.add(Read(self.data.is_forecast, component, name, ""))
        return list(self.data.tables[component][name])

    def value(self, component: str, name: str, attribute: str) -> Any:
        self.trace.reads.add(Read(self.data.is_forecast, component, name, attribute))
        return self.data.value(component, name, attribute)


def digest_of_read(actual: NetworkData, read: Read) -> str:
    """A fingerprint of one value that was read. Two networks share it only if they agree in that value."""
    data = actual.forecast if read.of_forecast else actual
    if data and not read.component:
        value = data.attached.get(read.name)
        return value.digest if isinstance(value, Series) else hashlib.sha256(pickle.dumps(value)).hexdigest()
    if data is None or (read.name and read.name not in data.tables[read.component]):
        return "absent"
    table = data.tables[read.component]
    if not read.attribute:
        return repr(sorted(table[read.name]) if read.name else list(table))
    try:
        value = data.value(read.component, read.name, read.attribute)
    except KeyError:
        return "absent"
    return value.digest if isinstance(value, Series) else repr(value)
