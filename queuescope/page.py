"""What a model's page must say about itself. Everything else on the page is built from this."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from markupsafe import Markup

from queuescope import wording
from queuescope.axes import Axis, axes_of
from queuescope.jobs import Job
from queuescope.markup import Node
from queuescope.parameters import Choice, Parameter, Query, Values, require
from solvers.arrays import Bools, Floats
from solvers.simulation.events import Facility
from solvers.simulation.experiment import Sample

Figure = dict[str, Any]
Answer = dict[str, Any]

UNIT = Choice(
    name="unit",
    words="Time unit",
    help="Only a label. All rates share one time unit, whichever you have in mind.",
    default="min",
    options={"ms": "ms", "s": "second", "min": "minute", "h": "hour", "day": "day"},
)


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


class Measure(NamedTuple):
    key: str
    name: str
    unit: str = ""  # "%" for a share, or words that may mention {unit}
    help: str = ""
    more_is_better: bool = False
    whole: bool = False
    slow: bool = False  # solved one point at a time

    def title(self, unit: str) -> str:
        suffix = f" ({self.unit.format(unit=unit)})" if self.unit else ""
        return wording.sentence_case(self.name) + suffix

    @property
    def scale(self) -> float:
        """From a value to the number on screen."""
        return 100.0 if self.unit == "%" else 1.0

    def show(self, value: float | None, unit: str = "", digits: int = 3) -> str:
        """With its unit, if a time unit is given."""
        if self.unit == "%":
            return wording.percent(value, digits)
        text = wording.number(value, digits)
        return f"{text} {self.unit.format(unit=unit)}".strip() if unit and text != "–" else text


class Headline(NamedTuple):
    sentence: Node
    figures: Sequence[tuple[Measure, float | str]] = ()
    trouble: bool = False
    suggestions: Query = {}  # what the parameters that were left blank have come to


class Data(NamedTuple):
    head: Sequence[str]
    rows: Sequence[Sequence[object]]


class Content(NamedTuple):
    """What a tab shows."""

    figure: Figure | None = None
    details: Node = None  # under the chart
    verdict: Node = None  # above it
    data: Data | None = None  # for export; by default, what the figure plots
    scene: Mapping[str, Any] | None = None  # for the animation


@dataclass(frozen=True)
class Setting:
    """What a view draws from."""

    page: "Page"
    values: Values
    options: Values = field(default_factory=dict)
    unit: str = UNIT.default
    baseline: Values | None = None
    narrow: bool = False  # a phone, where panels stack
    job: Job = field(default_factory=Job)


def _no_options(page: "Page", values: Values) -> Sequence[Parameter]:
    return ()


def _everywhere(values: Values) -> bool:
    return True


class View(NamedTuple):
    key: str
    name: str
    draw: Callable[[Setting], Content]
    options: Callable[["Page", Values], Sequence[Parameter]] = _no_options
    include: str = ""  # the JSON extra that holds the same numbers
    applies: Callable[[Values], bool] = _everywhere


class Step(NamedTuple):
    """Of a lesson. `notice` gets the step's own values, and computes every number that it quotes."""

    question: str
    query: Query
    notice: Callable[[Values], str]


class Subject(NamedTuple):
    """A policy to simulate, with the exact values to hold it against."""

    series: Series
    facility: Facility
    exact: Mapping[str, float]
    marks: Sequence[Sequence[float]] = ()  # by line, the thresholds to draw
    apart: str = ""  # why it is a yardstick, and no rival of the recommended policy


class Page(ABC):
    slug: str
    title: str
    question: str
    summary: str
    citation: str
    method: Markup
    parameters: Sequence[Parameter]
    views: Sequence[View]
    presets: Mapping[str, Query]
    lesson: Sequence[Step]
    extras: Sequence[str] = ("simulation",)
    changes = "the policy changes"  # what a jump in the measure "setting" means

    def complete(self, query: Query, changed: Collection[str] = ()) -> dict[str, str]:
        """The parameters that must follow those just changed, or that a link left out."""
        return {}

    def active(self, query: Query) -> list[Parameter]:
        return [parameter for parameter in self.parameters if parameter.applies(query)]

    def read(self, query: Query) -> dict[str, Any]:
        """The model's values, or a refusal."""
        query = {**query, **self.complete(query)}
        given = require(self.parameters, query)  # a bad value is refused even if it plays no part
        values = {parameter.name: given[parameter.name] for parameter in self.active(query)}
        self.check(values)
        return values

    def write(self, values: Values) -> dict[str, str]:
        """The query that reads as these values."""
        texts = {p.name: p.text(values[p.name]) for p in self.parameters if p.name in values}
        return {name: text for name, text in texts.items() if text}

    def axes(self, values: Values) -> list[Axis]:
        """The parameters that can be varied."""
        return axes_of(self.parameters, values)

    def span(self, values: Values, axis: Axis) -> tuple[float, float]:
        """The range worth drawing."""
        return axis.parameter.span(axis.current(values))

    def rivals(self, values: Values) -> list[Series]:
        """The subjects that can be watched beside the recommended one."""
        return []

    def observe(self, values: Values, sample: Sample) -> Sample:
        """A replication in this page's measures."""
        return sample

    @abstractmethod
    def check(self, values: Values) -> None:
        """Refuse values that contradict each other or pass a limit, before any real work."""

    @abstractmethod
    def answer(self, values: Values, extras: Collection[str], options: Values) -> Answer:
        """The JSON answer. `options` holds the simulation's parameters."""

    @abstractmethod
    def headline(self, values: Values, unit: str) -> Headline: ...

    @abstractmethod
    def series(self, values: Values) -> list[Series]:
        """The recommended one first."""

    @abstractmethod
    def measures(self, values: Values) -> list[Measure]:
        """The objective first."""

    @abstractmethod
    def tabulate(self, points: Values, series: str, measure: str) -> tuple[Floats, Floats]:
        """A measure at many points, and a row for each that describes the policy there.

        In `points`, a parameter that varies has a leading axis. Whole numbers never vary.
        """

    @abstractmethod
    def stable(self, points: Values, series: str) -> Bools: ...

    @abstractmethod
    def seconds(self, values: Values, series: str, measure: str) -> float:
        """Roughly, for one point of `tabulate`."""

    @abstractmethod
    def subjects(self, values: Values) -> list[Subject]:
        """The stable policies to simulate, the recommended one first."""

    @abstractmethod
    def simulated(self, values: Values) -> list[Measure]:
        """The measures that a simulation reports, the objective first."""
