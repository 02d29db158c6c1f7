"""Finding plugins, loading only those that a case names, and calling their hooks."""

import hashlib
import importlib
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import entry_points
from inspect import isroutine, signature
from pathlib import Path
from types import GeneratorType, ModuleType
from typing import Any

import pluggy
from pydantic import BaseModel

from islandkit import hookspecs
from islandkit.errors import OUT_OF_MEMORY, InputError, IslandkitError, MachineError, suggest
from islandkit.network.attributes import LIST_NAMES, Attribute
from islandkit.options import Options

EVERY_PLUGIN = "*"
_PLUGIN_FOLDERS: list[str] = []
RESERVED = ("schedule", "baseline", "sweep", "scenario", "manifest", "summary", "error", "pareto")


@dataclass(frozen=True)
class Plugin:
    """What `declare` returns.

    `needs` names steps that the case must have, `schedule` or plugins, and may be a function of the options.
    `after` names plugins that go first if the case has them, or is `["*"]` for all others. Either may name
    `baseline.<step>`.
    With `leaves_out`, the user is warned of each value that is set on an asset which the analysis models, and that
    it never reads. It lists those that the plugin ignores on purpose, like `marginal_cost` or `Generator.ramp_*`.
    `results` lists the keys of its summary. A need may name a result, like `lifecycle.npc`, and is then checked
    against that list before anything is solved.
    """

    name: str
    description: str = ""
    options: type[BaseModel] = Options
    attributes: Sequence[Attribute] = ()
    needs: Sequence[str] | Callable[[Any], Sequence[str]] = ()
    after: Sequence[str] = ()
    leaves_out: Sequence[str] | None = None
    results: Sequence[str] | None = None


class Loaded:
    """One plugin, with a pluggy manager of its own so that each call can carry its own options."""

    def __init__(self, holder: object, origin: str, source: tuple[str, str] | None = None) -> None:
        self.holder, self.origin, self.source = holder, origin, source
        self.name = origin
        self.files_beside: list[Path] = []  # the modules that a plugin from a file has imported from its folder
        self._manager = pluggy.PluginManager("islandkit")
        self._manager.add_hookspecs(hookspecs)
        try:
            self._manager.register(holder)
            self._manager.check_pending()
        except pluggy.PluginValidationError as error:
            raise IslandkitError(f"the plugin in {origin} does not fit the hooks: {error}") from error
        self._refuse_unmarked_hooks()
        declared = self.call("declare")
        if not isinstance(declared, Plugin):
            raise IslandkitError(
                f"{origin} is no plugin: it needs a `declare` hook, marked @hookimpl, that returns a Plugin."
            )
        if not declared.name.isidentifier() or declared.name in RESERVED:
            raise IslandkitError(f"{origin}: '{declared.name}' cannot name a plugin. Use another plain word.")
        for attribute in declared.attributes:
            if attribute.component not in LIST_NAMES:
                raise IslandkitError(
                    f"{origin}: no component '{attribute.component}'. {suggest(attribute.component, LIST_NAMES)}"
                )
        if self.has("analyse") and self.has("explore"):
            raise IslandkitError(f"{origin}: `explore` takes the place of `analyse`. Keep one of them.")
        self.declared, self.name = declared, declared.name

    def _refuse_unmarked_hooks(self) -> None:
        """A function with a hook's name and arguments would never be called."""
        for name, caller in vars(self._manager.hook).items():
            function = getattr(self.holder, name, None)
            is_own = (
                not isinstance(self.holder, ModuleType) or getattr(function, "__module__", "") == self.holder.__name__
            )
            is_unmarked = name != "declare" and is_own and isroutine(function) and not self.has(name)
            if is_unmarked and callable(function) and set(signature(function).parameters) <= set(caller.spec.argnames):
                raise IslandkitError(
                    f"{self.origin}: `{name}` is not marked. Put @islandkit.hookimpl above it, or rename it."
                )

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker may share no disk with us, so a plugin from a file travels as its text.
        return (_from_text, self.source) if self.source else (Loaded, (self.holder, self.origin))

    def has(self, hook: str) -> bool:
        return bool(getattr(self._manager.hook, hook).get_hookimpls())

    def takes(self, hook: str, argument: str) -> bool:
        return any(argument in impl.argnames for impl in getattr(self._manager.hook, hook).get_hookimpls())

    def call(self, hook: str, **arguments: Any) -> Any:
        with self.blamed(hook):
            result = self.start(hook, **arguments)
            return list(result) if isinstance(result, GeneratorType) else result

    def start(self, hook: str, **arguments: Any) -> Any:
        """As `call`, but a generator is given back before it has run, and errors are left as they are."""
        return getattr(self._manager.hook, hook)(**arguments)

    @contextmanager
    def blamed(self, hook: str) -> Iterator[None]:
        """Names the plugin and the hook in any error that is not already worded for the user."""
        try:
            yield
        except IslandkitError:
            raise
        except MemoryError as error:
            raise MachineError(OUT_OF_MEMORY) from error
        except Exception as error:
            raise IslandkitError(
                f"the plugin '{self.name}' failed in its {hook} hook: {type(error).__name__}: {error}"
            ) from error

    @cached_property
    def code_digest(self) -> str | None:
        """Changes when the plugin's code does. None if that code cannot be found."""
        if self.source:
            beside = (file.read_bytes() for file in self.files_beside)
            return hashlib.sha256(b"".join([self.source[1].encode(), *beside])).hexdigest()
        module = self.holder
        if not isinstance(module, ModuleType) or not getattr(module, "__file__", None):
            return None  # an object may hold state that its file does not show
        file = Path(str(module.__file__))
        return digest_of_code(file.parent if module.__package__ else file)


@dataclass(frozen=True)
class Active:
    """A plugin with the options that a case gives it."""

    plugin: Loaded
    given: Any  # as the case has them, which is what travels to workers
    options: Any

    def __reduce__(self) -> tuple[Any, ...]:
        return activate, (self.plugin, self.given)

    @property
    def name(self) -> str:
        return self.plugin.name

    @property
    def needs(self) -> list[str]:
        """The steps, without the names of any results."""
        steps = (".".join(need.split(".")[: 1 + need.startswith("baseline.")]) for need in self.declared_needs)
        return list(dict.fromkeys(steps))

    @property
    def declared_needs(self) -> Sequence[str]:
        needs = self.plugin.declared.needs
        return needs(self.options) if callable(needs) else needs

    @property
    def takes_schedule(self) -> bool:
        return self.plugin.takes("analyse", "schedule") or self.plugin.takes("explore", "schedule")

    @cached_property
    def looks_at(self) -> tuple[str, ...]:
        """The steps whose results it gets."""
        return (*self.needs, *self.plugin.declared.after, *(["schedule"] if self.takes_schedule else []))

    def call(self, hook: str, **arguments: Any) -> Any:
        return self.plugin.call(hook, options=self.options, **arguments)

    def start(self, hook: str, **arguments: Any) -> Any:
        return self.plugin.start(hook, options=self.options, **arguments)


def activate(plugin: Loaded, given: Any) -> Active:
    return Active(plugin, given, plugin.declared.options.model_validate({} if given is None else given))


def digest_of_code(path: Path) -> str:
    files = sorted(path.rglob("*.py")) if path.is_dir() else [path]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def _from_text(path: str, text: str) -> Loaded:
    module = ModuleType("islandkit_file_plugin_" + hashlib.sha256(text.encode()).hexdigest()[:12])
    module.__file__, folder = path, Path(path).resolve().parent
    sys.modules[module.__name__] = module  # dataclasses and pydantic look it up there
    known, others = set(sys.modules), [each for each in sys.path if each not in _PLUGIN_FOLDERS]
    # Its folder comes after the installed packages, which it must not hide, and before other plugins' folders.
    _PLUGIN_FOLDERS[:] = dict.fromkeys([*[str(folder)] * (str(folder) not in others), *_PLUGIN_FOLDERS])
    sys.path[:] = [*others, *_PLUGIN_FOLDERS]
    importlib.invalidate_caches()
    try:
        exec(compile(text, path, "exec"), module.__dict__)
    except Exception as error:
        raise IslandkitError(f"the plugin in {path} failed to import: {type(error).__name__}: {error}") from error
    finally:  # so that a changed module beside it is read anew, and another plugin's of the same name is its own
        new = (name for name in set(sys.modules) - known if _lies_in(folder, name))
        beside = sorted(Path(str(sys.modules.pop(name).__file__)) for name in list(new))
    loaded = Loaded(module, path, (str(Path(path).resolve()), text))
    loaded.files_beside = beside
    return loaded


def _lies_in(folder: Path, name: str) -> bool:
    file, top = getattr(sys.modules[name], "__file__", None), name.partition(".")[0]
    return bool(
        file and top != "islandkit" and (Path(file) == folder / f"{top}.py" or Path(file).is_relative_to(folder / top))
    )


class Registry:
    """The installed plugins, and any extra ones: paths of Python files, modules, or objects with hooks."""

    def __init__(self, extra: Iterable[object] = ()) -> None:
        self._entries = {entry.name: entry for entry in entry_points(group="islandkit")}
        self._loaded: dict[str, Loaded] = {}
        for item in extra:
            if isinstance(item, str | Path):
                if not Path(item).is_file():
                    raise InputError(f"{item}: there is no such plugin file. Check the path.")
                plugin = _from_text(str(item), Path(item).read_text(encoding="utf-8-sig"))
            else:
                plugin = Loaded(item, getattr(item, "__name__", type(item).__name__))
            self._loaded[plugin.name] = plugin
        self.extra_names = list(self._loaded)

    @property
    def names(self) -> list[str]:
        return sorted({*self._entries, *self._loaded})

    @property
    def has_third_party(self) -> bool:
        """Whether any plugin is installed or given that does not ship with islandkit."""
        ours = (entry.dist and entry.dist.name == "islandkit" for entry in self._entries.values())
        return bool(self.extra_names) or not all(ours)

    def load(self, name: str) -> Loaded:
        if name not in self._loaded:
            if name not in self._entries:
                raise InputError(
                    f"there is no plugin '{name}'. {suggest(name, self.names)} "
                    "Another must be installed, or its file given to the run as a plugin."
                )
            entry = self._entries[name]
            try:
                holder = entry.load()
            except Exception as error:
                raise IslandkitError(
                    f"the plugin '{name}' ({entry.value}) failed to import: {type(error).__name__}: {error}"
                ) from error
            plugin = Loaded(holder, f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.value)
            if plugin.name != name:
                raise IslandkitError(f"the entry point '{name}' declares the name '{plugin.name}'. Make them agree.")
            self._loaded[name] = plugin
        return self._loaded[name]

    def load_all(self) -> dict[str, Loaded | IslandkitError]:
        found: dict[str, Loaded | IslandkitError] = {}
        for name in self.names:
            try:
                found[name] = self.load(name)
            except IslandkitError as error:
                found[name] = error
        return found
