"""What a page compares, and what it compares them by."""

from dataclasses import dataclass
from typing import NamedTuple

from queuescope.text import wording

SHARE = "%"
TIME = "{unit}"
RATE = "per {unit}"


class Series(NamedTuple):
    """A policy, or whatever else a page compares. It keeps its colour and dash everywhere."""

    key: str
    name: str
    colour: str
    dash: str = "solid"
    help: str = ""
    abbreviation: str = ""

    @property
    def label(self) -> str:
        return f"{self.name} ({self.abbreviation})" if self.abbreviation else self.name

    @property
    def short(self) -> str:
        return self.abbreviation or self.name


@dataclass(frozen=True)
class Measure:
    """The words for a number."""

    key: str
    name: str
    unit: str = ""  # SHARE, TIME, RATE, or none for a count
    help: str = ""
    more_is_better: bool = False
    whole: bool = False

    def title(self, unit: str) -> str:
        suffix = f" ({self.unit.format(unit=unit)})" if self.unit else ""
        return wording.sentence_case(self.name) + suffix

    @property
    def scale(self) -> float:
        """From a value to the number on screen."""
        return 100.0 if self.unit == SHARE else 1.0

    def show(self, value: float | None, unit: str = "", digits: int = 3) -> str:
        """With its unit, if a time unit is given."""
        if self.unit == SHARE:
            return wording.percent(value, digits)
        text = wording.number(value, digits)
        return f"{text} {self.unit.format(unit=unit)}".strip() if unit and text != "–" else text
