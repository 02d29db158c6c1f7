"""A warning as data, so that each reader gets the part that is of use to them."""

from dataclasses import dataclass
from typing import Self


class Placed(str):
    """A message that starts with its file and line, and can give the two parts again."""

    place: str
    text: str

    @classmethod
    def at(cls, place: str, text: str) -> Self:
        message = cls(f"{place}: {text}")
        message.place, message.text = place, text
        return message


@dataclass(frozen=True)
class StudyWarning:
    text: str  # all that a client reads
    place: str = ""  # a file and line
    fix: str = ""  # what an engineer can change
    is_minor: bool = False  # it then stays off the report's first page

    def __str__(self) -> str:
        return f"{self.place}{': ' * bool(self.place)}{self.text} {self.fix}".rstrip()
