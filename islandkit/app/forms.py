"""A study's form, from the schemas of the case and of its plugins, and from what the attributes say of themselves.

A field's `title`, `description`, range and default come from pydantic. Its `json_schema_extra` may add a `unit`,
`common`, `format: file`, and in `names` the list that suggests what to type.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from math import inf
from typing import Any

from pydantic import BaseModel

from islandkit.app.figures import SHARE, Measure, has_a_unit
from islandkit.app.nodes import Mistyped, Node
from islandkit.case.schema import BUILT_IN_CONTROLS, Case
from islandkit.errors import Keys
from islandkit.network.attributes import LIST_NAMES, Attribute, Schema, plain_unit
from islandkit.network.labels import attribute_label
from islandkit.quantities import is_power_or_energy, unit_by_name
from islandkit.registry import Loaded
from islandkit.results.words import MONEY, asset_in_words, key_in_words

Json = dict[str, Any]
_NOT_SHOWN = ("format", "extends", "network")
_IN_THE_KEYS_UNIT = ("min", "max", "first_max", "step")


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


@cache
def _schema_of(model: type[BaseModel]) -> Json:
    """With every reference followed. A model that holds itself is followed once."""

    def inlined(part: Any, above: tuple[str, ...]) -> Any:
        if isinstance(part, list):
            return [inlined(each, above) for each in part]
        if not isinstance(part, dict):
            return part
        own = {key: inlined(each, above) for key, each in part.items() if key not in ("$ref", "$defs")}
        if not isinstance(name := part.get("$ref"), str) or name in above:
            return own
        target = inlined(whole["$defs"][name.rpartition("/")[2]], (*above, name))
        return {key: each for key, each in target.items() if key != "title"} | own

    return dict(inlined(whole := model.model_json_schema(), ()))


def _forms_of(schema: Json) -> list[Json]:
    """The forms that a value may take."""
    parts = schema.get("anyOf") or schema.get("oneOf")
    return [each for part in parts for each in _forms_of(part)] if parts else [schema]


def _item_of(array: Json) -> Json:
    return dict(array.get("items") or next(iter(array.get("prefixItems", ())), {}))


def _holds_keys(schema: Json) -> bool:
    return any(each.get("type") == "object" for each in _forms_of(schema))


@dataclass(frozen=True)
class Forms:
    attributes: Schema
    plugins: Mapping[str, Loaded]
    currency: str = ""
    is_small: bool = False

    def of_case(self, case: Mapping[str, Any]) -> list[Node]:
        """A part for each key of the case, and one for each plugin."""
        nodes = self._group((), "", _schema_of(Case), case).children
        nodes = [node for node in nodes if node.keys[0] not in (*_NOT_SHOWN, "plugins")]
        given = case["plugins"] if isinstance(case.get("plugins"), Mapping) else {}
        for name in dict.fromkeys([*given, *self.plugins]):
            if plugin := self.plugins.get(name):
                value = False if name not in given else {} if given[name] in (None, True) else given[name]
                schema = {"anyOf": [_schema_of(plugin.declared.options), {"const": False}]}
                node = self._node(("plugins", name), capital(name.replace("_", " ")), schema, value)
                nodes.append(replace(node, help=plugin.declared.description))
        controllers = [name for name, each in self.plugins.items() if each.has("controller")]
        for node in (each for top in nodes for each in top.walk() if each.keys == ("schedule", "control")):
            names = [*BUILT_IN_CONTROLS, *(name for name in controllers if given.get(name, False) is not False)]
            node.kind, node.choices = "choice", {name: capital(name.replace("_", " ")) for name in names}
        return nodes

    def _unit(self, unit: str) -> str:
        """As a field has it."""
        bare = unit.removeprefix(MONEY)
        return SHARE if unit == "share" else bare if is_power_or_energy(bare) else unit.replace(MONEY, self.currency)

    def of_attribute(self, keys: Keys, attribute: Attribute, name: str, value: Any) -> Node:
        words = attribute_label(name, MONEY, "MW")
        unit = plain_unit(replace(attribute, name=name))
        if not is_power_or_energy(unit):
            unit = "share" if name.startswith("efficiency") else attribute.unit or words.unit
        measure = Measure(self._unit(unit), self.is_small, attribute.minimum, attribute.maximum, keeps_units=True)
        node = Node(keys, attribute.label or words.text, "number", value, attribute.default, attribute.description)
        if isinstance(attribute.default, bool):
            return replace(node, kind="switch")
        if isinstance(attribute.default, str):
            return replace(node, kind="text", types=frozenset({"string"}))
        return replace(node, measure=measure, types=frozenset({"number"}))

    def of_key(self, keys: Keys, key: str, value: Any = None) -> Node:
        """A field for a key like `Generator.pv.p_nom`, a dotted path into the case, or a result."""
        component, _, rest = key.partition(".")
        assets, _, name = rest.rpartition(".")
        if component in LIST_NAMES and (attribute := self.attributes.find(component, name)):
            node = self.of_attribute(keys, attribute, name, value)
            words = node.label if node.label[:2].isupper() else node.label[:1].lower() + node.label[1:]
            return replace(node, label=f"{capital(asset_in_words(assets))}: {words}", default=None)
        words, unit = key_in_words(key)
        measure = Measure(self._unit(unit), self.is_small)
        if key.endswith(("_share", ".investment")):
            measure = replace(measure, least=0, most=1 if unit == SHARE else inf)
        label = f"{capital(key.split('.')[1])}: {words}" if key.count(".") > 1 and component == "plugins" else words
        label = f"With {words}" if key.count(".") == 1 and component == "plugins" else label
        return Node(keys, capital(label), "text", value, measure=measure)

    def _node(self, keys: Keys, label: str, schema: Json, value: Any, by_key: Node | None = None) -> Node:
        """`by_key` is the field for the key that names this entry, whose unit its figures then have."""
        forms = _forms_of(schema)
        mapping = next((each for each in forms if each.get("type") == "object"), None)
        array = next((each for each in forms if each.get("type") == "array"), None)
        can_be_off = any(each.get("const", 0) is False for each in forms)
        plain = [
            each for each in forms if each.get("type") not in ("object", "null") and each.get("const", 0) is not False
        ]
        is_any = not any({"type", "enum", "const"} & set(each) for each in forms)
        if is_any and isinstance(value, Mapping):
            mapping = {}
        if mapping is not None and (isinstance(value, Mapping) or not plain or (array and value is None)):
            is_optional = can_be_off or any(each.get("type") == "null" for each in forms)
            if is_optional and (value is False or (value is None and "default" in schema and not can_be_off)):
                node = Node(keys, label, "absent", fresh={})
            else:
                build = self._group if "properties" in mapping else self._entries
                node = build(keys, label, schema | mapping, value if isinstance(value, Mapping) else {}, by_key)
                node.actions, node.off = (*node.actions, *["remove"] * is_optional), False if can_be_off else None
                node.is_common |= is_optional or isinstance(value, Mapping)
        elif (array and _holds_keys(_item_of(array))) or (
            isinstance(value, list) and any(isinstance(each, Mapping) for each in value)
        ):
            node = self._items(keys, label, _item_of(array or {}), value)
        else:
            node = self._field(keys, label, schema, value, by_key)
            node.actions, node.fresh = ("add",) * (mapping is not None and not array), {}
        node.help = node.help or schema.get("description", "").replace("`", "")
        node.is_common |= bool(schema.get("common"))
        return node

    def _group(
        self, keys: Keys, label: str, schema: Json, given: Mapping[str, Any], by_key: Node | None = None
    ) -> Node:
        node = Node(keys, label, "group", given)
        for name, own in schema["properties"].items():
            is_titled = own.get("title", "") not in ("", name.replace("_", " ").title())
            words = own["title"] if is_titled else capital(key_in_words(name)[0])
            value = given.get(name, False if own.get("default", 0) is False and _holds_keys(own) else None)
            child = self._node((*keys, name), words, own, value, by_key if name in _IN_THE_KEYS_UNIT else None)
            child.is_needed = name in schema.get("required", ())
            child.is_common |= child.is_needed
            node.children.append(child)
        if {"file", "synthetic"} <= set(schema["properties"]):
            node.actions, node.is_folded = ("draw",), bool(given)
        return node

    def _entries(self, keys: Keys, label: str, schema: Json, given: Mapping[str, Any], _: Node | None = None) -> Node:
        entry = schema["additionalProperties"] if isinstance(schema.get("additionalProperties"), dict) else {}
        entry = entry | {"names": schema.get("inner_names", "")}
        offered = schema["common"] if isinstance(schema.get("common"), dict) else {}
        node = Node(keys, label, "entries", given, names=schema.get("names", ""))
        node.fresh = {} if _holds_keys(entry) else [] if keys[-1] == "sweep" else None
        for name in dict.fromkeys([*given, *offered]):
            if given.get(name) is False and _holds_keys(entry):
                continue
            by_key = self.of_key((*keys, name), name) if "." in name else None
            child = self._node((*keys, name), by_key.label if by_key else name, entry, given.get(name), by_key)
            for each in child.children:
                each.is_common |= each.keys[-1] == offered.get(name)
            child.is_common, child.is_needed = True, not child.children and child.kind != "entries"
            child.off, child.is_folded = None, child.is_folded or child.kind == "entries"
            child.actions = tuple(dict.fromkeys([*child.actions, *("rename", "remove") * (name in given)]))
            node.children.append(child)
        return node

    def _items(self, keys: Keys, label: str, item: Json, given: Any) -> Node:
        values = given if isinstance(given, list) else [] if given is None else [given]
        node = Node(keys, label, "items", given, fresh={}, is_common=bool(values))
        for at, value in enumerate(values):
            child = self._node((*keys, at), f"{label} {at + 1}", item, value)
            node.children.append(replace(child, actions=("remove",), is_common=True, help=""))
        return node

    def _field(self, keys: Keys, label: str, schema: Json, value: Any, by_key: Node | None) -> Node:
        forms = [each for each in _forms_of(schema) if each.get("type") not in ("null", "object")]
        array = next((each for each in forms if each.get("type") == "array"), None)
        inner = _forms_of(_item_of(array)) if array else []
        has_rows = any(each.get("type") == "array" for each in inner)
        singles = [each for each in forms if each is not array]
        plain = [*singles, *(_forms_of(_item_of(inner[0])) if has_rows else inner)]
        listed = [
            str(name) for each in plain for name in each.get("enum", [each.get("const", False)]) if name is not False
        ]
        types = {each["type"] for each in plain if "type" in each and not (array and "const" in each)}
        number = next((each for each in plain if each.get("type") in ("number", "integer")), {})
        name = str(keys[-1])
        unit = schema.get("unit") or (unit_by_name(name) or key_in_words(name)[1]) * bool(number)
        measure = Measure(
            self._unit(unit),
            self.is_small,
            number.get("minimum", number.get("exclusiveMinimum", -inf)),
            number.get("maximum", number.get("exclusiveMaximum", inf)),
            ("exclusiveMinimum" in number, "exclusiveMaximum" in number),
            number.get("type") == "integer",
        )
        node = Node(keys, label, "text", value, schema.get("default"), measure=measure, names=schema.get("names", ""))
        node.is_common = value is not None
        if by_key:
            own: Json = {"least": measure.least, "is_open": measure.is_open} if measure.least > -inf else {}
            node.measure, node.help = replace(by_key.measure, **own), by_key.help * (not number)
            node.kind, types = ("text", types) if types else (by_key.kind, set(by_key.types))
        if array or isinstance(value, list) or (isinstance(value, Mistyped) and value.is_a_list):
            one = {"one"} if any(each.get("type") == "number" for each in singles) else set()
            node.kind, node.choices = "list", {each: each for each in listed}
            types |= one | ({"rows"} if has_rows else set())
        elif schema.get("format") == "file" or (name in ("file", "customers") and not number):
            node.kind = "file"
        elif plain and all("enum" in each or "const" in each for each in plain):
            node.kind, node.choices = "choice", {each: each.replace("_", " ") for each in listed}
        elif types == {"boolean"} and any(each.get("type") == "null" for each in _forms_of(schema)):
            node.kind, node.choices = "choice", {"True": "yes", "no": "no"}
        elif types == {"boolean"} or (isinstance(value, bool) and not types):
            node.kind = "switch"
        elif number or (not types and (has_a_unit(value) or isinstance(value, int | float | Mistyped))):
            node.kind = "number"
        node.types = frozenset(types)
        return node
