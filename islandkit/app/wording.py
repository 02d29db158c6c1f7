"""The core's messages for a reader of the forms, who knows a key by its label and has no use for our folders."""

import re
from collections.abc import Mapping
from pathlib import Path

from islandkit.network.attributes import LIST_NAMES, Schema
from islandkit.network.labels import attribute_label


def in_words(text: str, folder: Path, schema: Schema, labels: Mapping[str, str]) -> str:
    """`labels` are by key, and go before those of the attributes."""

    def label(key: re.Match[str]) -> str:
        name = key[1] or key[2]
        attribute = next(filter(None, (schema.find(component, name) for component in LIST_NAMES)), None)
        words = labels.get(name) or (attribute and (attribute.label or attribute_label(name, "", "").text))
        return f"“{words}”" if words else key[0]

    text = re.sub(rf"{re.escape(str(folder))}[\\/]?", "", text)
    in_ticks, bare = r"`(?:plugins: )?(\w+):?`", r"(?<![\w./\\'-])([a-z]\w*_\w+)(?![\w/\\'-]|\.\w)"
    return re.sub(f"{in_ticks}|{bare}", label, text).replace("`", "")
