"""A warning as data, so that each reader gets the part that is of use to them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StudyWarning:
    text: str  # all that a client reads
    place: str = ""  # a file and line
    fix: str = ""  # what an engineer can change
    is_minor: bool = False  # it then stays off the report's first page

    def __str__(self) -> str:
        return f"{self.place}{': ' * bool(self.place)}{self.text} {self.fix}".rstrip()
