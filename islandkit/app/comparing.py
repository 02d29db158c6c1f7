"""In what two runs' inputs differ, in the words and units of the form."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from islandkit.app.draft import attributes_of, installed_plugins
from islandkit.app.forms import Forms, capital
from islandkit.app.jobs import RESULTS
from islandkit.app.nodes import Node
from islandkit.network.attributes import LIST_NAMES
from islandkit.report.units import is_small
from islandkit.results.results import StudyResults, read_results
from islandkit.results.words import asset_in_words

_NO_INPUTS = ("kind", "module_of", "period_cost", "is_electric", "unit", "lifecycle_owned")
Rows = Iterator[tuple[str, str, str]]


def _assets(results: StudyResults, forms: Forms) -> Iterator[Node]:
    """With all that `set` and the search have given them. Identical units count as one."""
    for component, list_name in LIST_NAMES.items():
        table = results.tables.get(f"inputs/{list_name}", pd.DataFrame())
        owners = table.get("module_of", pd.Series(None, table.index)).fillna(table.index.to_series())
        for name, units in table.groupby(owners.where(owners != "", table.index), sort=False):
            asset = Node((component, str(name)), capital(asset_in_words(str(name))), "group")
            asset.children.append(Node(("units",), "Number of units", "number", len(units)))
            for column, value in units.iloc[0].drop(list(_NO_INPUTS), errors="ignore").dropna().items():
                key, value = str(column).removesuffix(" (mean)"), value.item() if hasattr(value, "item") else value
                if attribute := forms.attributes.find(component, key):
                    node = forms.of_attribute((column,), attribute, key, value)
                    if key != column:
                        node.label, node.value = f"{node.label}, mean", float(f"{value:.4g}")
                    asset.children.append(node)
            yield asset


def _inputs(run: Path) -> tuple[Node, dict[str, str]]:
    """Its case and assets, and the digest of each data file."""
    results, plugins = read_results(run / RESULTS), installed_plugins()
    case: dict[str, Any] = results.manifest["case"] | results.manifest["swept"]
    forms = Forms(attributes_of(case, plugins), plugins, case.get("currency") or "", is_small(results))
    parts = [*(node for node in forms.of_case(case) if node.keys != ("set",)), *_assets(results, forms)]
    files = {Path(path): digest for path, digest in results.manifest["inputs"].items()}
    data = (file for file in files if file.suffix != ".yaml" and file.stem not in LIST_NAMES.values())
    return Node((), "", "group", children=parts), {file.name: files[file] for file in data}


def _in_words(node: Node | None) -> str:
    if node is None or node.kind == "absent":
        return "none"
    if node.kind not in ("group", "entries", "items"):
        return node.in_words() or "none"
    given = [each for each in node.children if each.value not in (None, each.default, [], {}) or each.children]
    told = [f"{each.label} {text}" for each in given if not each.children and (text := _in_words(each)) != "none"]
    return ", ".join(told[:6]) or "yes"


def _differences(one: Node | None, other: Node | None, above: str) -> Rows:
    label = (one or other or Node((), "", "group")).label
    label = f"{above}: {label}" if above else label
    if one and other and one.kind == other.kind and one.kind in ("group", "entries", "items"):
        ones, others = ({child.keys: child for child in each.children} for each in (one, other))
        for keys in ones | others:
            yield from _differences(ones.get(keys), others.get(keys), label)
    elif _in_words(one) != _in_words(other):
        yield label, _in_words(one), _in_words(other)


def differences(first: Path, second: Path) -> list[tuple[str, str, str]]:
    """Each input in which they differ, with both values."""
    (one, files), (other, other_files) = _inputs(first), _inputs(second)
    changed = [name for name in files if other_files.get(name, files[name]) != files[name]]
    return [
        *_differences(one, other, ""),
        *((f"The file {name}", "as it was", "has other contents") for name in changed),
    ]
