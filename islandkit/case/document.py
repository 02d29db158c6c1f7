"""A case as nested data: following `extends`, changing keys, and telling problems by file and line."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from islandkit import limits
from islandkit.case.from_python import PREFIX
from islandkit.case.schema import FORMAT, Case
from islandkit.case.yaml_file import Places, read_yaml
from islandkit.errors import InputError, Keys, Place, Placed, suggest
from islandkit.network.attributes import LIST_NAMES

Built = TypeVar("Built")


def bundled(kind: str) -> dict[str, Path]:
    """The bundled `cases` or `networks` by name. In a checkout they lie beside the package."""
    package = Path(__file__).parents[1]
    folder = package / "data" / kind if (package / "data").is_dir() else package.parent / kind
    paths = sorted(folder.glob("*.yaml")) if kind == "cases" else sorted(p for p in folder.iterdir() if p.is_dir())
    return {path.stem: path for path in paths}


def find_case(name: str | Path, folder: Path = Path()) -> Path:
    path = _resolve(str(name), folder)
    if (path / "case.yaml").is_file():
        return path / "case.yaml"
    if path.is_file():
        return path
    cases = bundled("cases")
    if str(name) in cases:
        return cases[str(name)]
    raise InputError(f"{path}: there is no such case file, nor a bundled case. {suggest(str(name), cases)}")


def _resolve(text: str, folder: Path) -> Path:
    return folder / Path(text.replace("\\", "/")).expanduser()


@dataclass(frozen=True)
class Document:
    data: dict[str, Any]
    places: Places
    files: tuple[Path, ...] = ()
    earlier_sets: tuple[Mapping[str, Any], ...] = ()  # `set` as it stood before each group of changes
    tables: Mapping[str, Any] = field(default_factory=dict)  # that stand for files, in a case from Python

    def place(self, *keys: str | int) -> Place:
        """The file and line of a key, or of the nearest one above it. A changed key has that of its change."""
        found = next(self.places[keys[:end]] for end in range(len(keys), -1, -1) if keys[:end] in self.places)
        return found if isinstance(found, Place) else Place.of(found, keys)

    def changed(self, changes: Mapping[str, Any], place: Callable[[str], str]) -> "Document":
        """A copy with some keys changed: each Component.name.attribute, or a dotted path into the case."""
        held = self.data.get("set")
        document = replace(self, earlier_sets=(*self.earlier_sets, held if isinstance(held, Mapping) else {}))
        for key, value in changes.items():
            document = document.with_key(key, value, place(key))
        return document

    def with_key(self, key: str, value: Any, place: str) -> "Document":
        keys = _split(key, self.data)
        if keys[0] in ("sweep", "scenarios", "extends", "baseline", "pareto", "show"):
            raise InputError(f"{place}: a scenario cannot change `{keys[0]}`. Remove '{key}'.")

        def put(held: Any, rest: list[str]) -> Any:
            if not rest:
                return _merge(held, value) if keys[0] != "series" or len(keys) > 2 else value
            held = dict(held) if isinstance(held, Mapping) else {}
            inner = held.pop(rest[0], None) if keys[0] == "set" else held.get(rest[0])  # a later `set` wins
            return held | {rest[0]: put(inner, rest[1:])}

        places = {at: text for at, text in self.places.items() if at[: len(keys)] != tuple(keys)}
        return replace(self, data=put(self.data, keys), places=places | {tuple(keys): place})

    def validated(self, model: type[BaseModel], build: Callable[[], Built], *under: str) -> Built:
        """Calls `build`, and turns pydantic's errors into an `InputError` that names file and line."""
        try:
            return build()
        except ValidationError as error:
            found = [self._explain(model, input_error, under) for input_error in error.errors()]
            raise InputError(*(text for text in found if text)) from None

    def _explain(self, model: type[BaseModel], input_error: Any, under: Keys) -> str | None:
        if input_error["loc"][-1:] == ("literal[False]",):
            return None
        inner = tuple(key for key in input_error["loc"] if not _names_a_type(key))
        keys = (*under, *inner)
        path = ".".join(map(str, keys))
        if input_error["type"] == "extra_forbidden":
            text = f"unknown key '{keys[-1]}'. {suggest(str(keys[-1]), _fields_at(model, inner[:-1]))}"
            path = ".".join(map(str, keys[:-1]))
        elif input_error["type"] == "missing":
            text = "is missing. Add it."
        elif input_error["type"] in ("value_error", "bool_number"):
            text = input_error["msg"].removeprefix("Value error, ")
        else:
            given = input_error["input"]
            wanted = (
                "should be keys with values"
                if input_error["type"] in ("model_type", "dict_type")
                else input_error["msg"]
            )
            text = f"{wanted.removeprefix('Input ')}, not {str(given)[:60]!r}."
            most = input_error.get("ctx", {}).get({"less_than_equal": "le", "less_than": "lt"}.get(input_error["type"]))
            if most is not None and most <= 1 <= float(given) <= 100:
                text += f" If that many percent are meant, a file must hold {float(given) / 100:g}."
        return Placed.at(self.place(*keys), f"{path}{': ' if path else ''}{text}", text)


def _names_a_type(key: str | int) -> bool:
    """Whether this part of an error's path is a type's name, which pydantic adds for unions, and no key of the case."""
    return isinstance(key, str) and (
        "[" in key or key in ("float", "int", "str", "bool", "constrained-float", "NetworkSource", "SeriesSource")
    )


def _fields_at(kind: Any, keys: Keys) -> list[str]:
    if not (isinstance(kind, type) and issubclass(kind, BaseModel)):
        is_container = getattr(kind, "__origin__", None) in (dict, list)
        inner = keys[1:] if is_container else keys
        return [name for member in get_args(kind) for name in _fields_at(member, inner)]
    if "root" in kind.model_fields:
        return _fields_at(kind.model_fields["root"].annotation, keys)
    if not keys:
        return list(kind.model_fields)
    found = kind.model_fields.get(str(keys[0]))
    return _fields_at(found.annotation, keys[1:]) if found else []


def _split(key: str, data: Mapping[str, Any]) -> list[str]:
    head, _, rest = key.partition(".")
    if head in LIST_NAMES or (head not in Case.model_fields and key.count(".") >= 2):
        return ["set", key]
    if not rest or head not in ("set", "series", "forecasts", "maintenance"):
        return key.split(".")
    # The names under these keys hold dots themselves.
    for name in sorted(data.get(head) or {}, key=len, reverse=True):
        if rest.startswith(f"{name}."):
            return [head, name, *rest.removeprefix(f"{name}.").split(".")]
    return [head, rest]


def _merge(base: Any, later: Any, keys: Keys = ()) -> Any:
    if not (isinstance(base, Mapping) and isinstance(later, Mapping)):
        return base if later is None and isinstance(base, Mapping) else later
    if keys == ("sweep",):  # its keys keep their order, since the scenarios' names follow it
        return dict(base) | dict(later)
    if keys in (("series",), ("set",)):  # their entries are replaced whole, and the later goes last
        return {key: value for key, value in base.items() if key not in later} | dict(later)
    return dict(base) | {key: _merge(base.get(key), value, (*keys, key)) for key, value in later.items()}


def key_under(outer: str, name: str) -> str:
    """The key by which `anchored` judges a value. All that a plugin is given goes by `plugins`."""
    return "plugins" if "plugins" in (outer, name.partition(".")[0]) and name != "file" else name


def anchored(key: str, value: object, folder: Path) -> Path | None:
    """The absolute path that a value stands for, if it is a network, a series file or a plugin's file."""
    is_file = key in ("file", "customers", "sites") or (
        key.startswith("series.") and key.endswith((".file", ".customers"))
    )
    if key == "plugins" and isinstance(value, str | Path) and re.search(r"\.[A-Za-z]\w{1,4}$", str(value)):
        with suppress(OSError, ValueError):  # a plugin's text is a path if there is such a file
            is_file = _resolve(str(value), folder).is_file()
    if not isinstance(value, str | Path) or not (key == "network" or is_file):
        return None
    if is_file and re.fullmatch(rf"{PREFIX}.* [0-9a-f]{{10}}", str(value)):
        return None
    path = _resolve(str(value), folder)
    if key == "network" and not path.exists():
        path = bundled("networks").get(str(value), path)
    return path.resolve()


def _anchor_paths(value: Any, folder: Path, key: str = "") -> Any:
    if isinstance(value, Mapping):
        return {name: _anchor_paths(item, folder, key_under(key, str(name))) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_anchor_paths(item, folder, key) for item in value]
    return str(path) if (path := anchored(key, value, folder)) else value


def load_document(case: str | Path | Mapping[str, Any], chain: tuple[Path, ...] = ()) -> Document:
    if isinstance(case, Mapping):
        data, folder, files = dict(case), Path(), chain
        places: Places = {(): "the case"}
    else:
        path = find_case(case)
        if path.resolve() in chain or len(chain) >= limits.EXTENDS_DEPTH:
            loop = " -> ".join(file.name for file in (*chain, path))
            raise InputError(
                f"{path}: `extends` makes a cycle, or is over {limits.EXTENDS_DEPTH} deep: {loop}. Break it."
            )
        (data, places), folder, files = read_yaml(path), path.parent, (*chain, path.resolve())
    own = Document(_anchor_paths(data, folder), places, files)
    if isinstance(version := data.get("format"), int) and version > FORMAT:
        raise InputError(f"{own.place('format')}: format {version} is newer than this islandkit. Upgrade it.")
    if data.get("extends") is None:
        return own
    try:
        base_path = find_case(str(own.data.pop("extends")), folder)
    except InputError as error:
        raise InputError(f"{own.place('extends')}: extends: {error}") from None
    base = load_document(base_path, files)
    merged = {
        key: value for key, value in _merge(base.data, own.data).items() if value is not False
    }  # `false` drops a key
    return Document(merged, base.places | places, base.files)
