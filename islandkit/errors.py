"""The errors that users see, and help in wording them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Self

Keys = tuple[str | int, ...]  # a path into a case, or ("network", component, name, attribute)


class Place(str):
    """A file and line, which knows the key that stands there."""

    keys: Keys = ()

    @classmethod
    def of(cls, text: str, keys: Keys) -> Self:
        place = cls(text)
        place.keys = keys
        return place

    def named(self, name: str) -> Self:
        return self.of(f"{self}: {name}", self.keys)


class Placed(str):
    """A message that starts with its place, and keeps its parts as data.

    `text` is all after the place, and `reason` what is left to say beside the value at `keys`.
    """

    place: str
    text: str
    reason: str
    keys: Keys

    @classmethod
    def at(cls, place: str, text: str, reason: str = "") -> Self:
        """Of places within places, the inner one has the key."""
        message = cls(f"{place}: {text}")
        message.place, message.text = place, text
        message.reason = reason or getattr(text, "reason", text)
        message.keys = getattr(text, "keys", ()) or getattr(place, "keys", ())
        return message

    def followed_by(self, remark: str) -> Self:
        message = self.at(self.place, f"{self.text} {remark}", f"{self.reason} {remark}")
        message.keys = self.keys
        return message


class IslandkitError(Exception):
    """A run failed for a reason that the message explains."""


class MachineError(IslandkitError):
    """Memory, a disk, a worker or a cluster gave out. That says nothing about the case, and a later run may succeed."""


OUT_OF_MEMORY = "there is not enough memory. Try fewer jobs at once, a shorter period, or a longer step."


class InputError(IslandkitError):
    """Bad input. Each of `problems` names a place, what is wrong there, and the fix."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*dict.fromkeys(problems))

    @property
    def problems(self) -> tuple[str, ...]:
        """One message for each problem."""
        return self.args

    def __str__(self) -> str:
        if len(self.args) == 1:
            return str(self.args[0])
        return f"{len(self.args)} problems:" + "".join(f"\n  - {problem}" for problem in self.args)


class Problems(list[str]):
    """Collects problems, so that the user hears of all of them at once."""

    @contextmanager
    def collect(self, place: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.extend(Placed.at(place, problem) if place else problem for problem in error.problems)

    def raise_any(self) -> None:
        if self:
            raise InputError(*self)


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the likely spelling of `word`, or else the choices."""
    by_folded = {choice.casefold(): choice for choice in choices if choice}
    if close := get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.7):
        return f"Did you mean '{by_folded[close[0]]}'?"
    if not by_folded:
        return "There are none to choose from."
    names = list(by_folded.values())
    return "Choose from: " + ", ".join(names[:25]) + (", ..." if len(names) > 25 else ".")


@contextmanager
def writing(file: object) -> Iterator[None]:
    """Makes a failed write name the file that the user knows. A full disk names none, and a draft its own."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(file)) from error
