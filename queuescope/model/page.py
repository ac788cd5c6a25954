"""What a model's page says about itself. Everything else on the page is built from this."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple

from markupsafe import Markup

from queuescope.inputs import durations, forms, parsing
from queuescope.inputs.forms import Parameters
from queuescope.inputs.parameters import Choice, Option, Query
from queuescope.model.inputs import Edit, Own
from queuescope.model.measures import Measure
from queuescope.model.sketch import Sketch, Voice
from queuescope.model.subjects import RunOptions, Subjects
from queuescope.model.sweeps import Sweeps
from queuescope.model.tab import Job, Tab
from queuescope.text.markup import Node, address
from queuescope.text.units import Unit

Json = dict[str, Any]  # on its way out, and never read back

SIMULATION = "simulation"  # the extra of every page that has subjects


def _unit_named(text: str) -> Option[Unit] | None:
    """By any of its names. A blank is the usual one."""
    with suppress(ValueError):
        if unit := durations.UNITS.get(parsing.clean(text) or Unit.MINUTE):
            return Option(unit.value, unit.name.lower(), unit)
    return None


UNIT: Choice[Unit] = Choice(
    name="unit",
    words="Time unit",
    help="Of the results, and of every number that you type without a unit. A value such as 200/h or 5 min stays what it is.",
    default=Unit.MINUTE,
    options=[
        Option(unit.value, unit.name.lower(), unit)
        for unit in Unit
        if unit not in (Unit.MICROSECOND, Unit.MONTH)
    ],
    unlisted=_unit_named,
)


def unit_of(query: Query) -> Unit:
    """That of its bare numbers, or a refusal."""
    return UNIT.parse(forms.typed(UNIT, query), Unit.MINUTE)


class Card(NamedTuple):
    """A key figure."""

    measure: Measure
    value: float | str
    digits: int = 3


class Headline(NamedTuple):
    sentence: Node
    cards: Sequence[Card] = ()
    trouble: bool = False
    suggestions: Query = {}  # what the parameters that were left blank have come to
    cautions: Sequence[Node] = ()  # assumptions that could make the advice harmful


class Asked(NamedTuple):
    """What a JSON request wants, beyond its inputs."""

    extras: Collection[str]
    query: Query  # for the options of those
    unit: Unit
    run: RunOptions
    job: Job  # for any of it that may be long; it always finishes
    warnings: list[str]  # for the page to add to


@dataclass(frozen=True)
class Step(Generic[Own]):
    """Of a lesson. `notice` gets the step's inputs and the unit, and computes all that it quotes."""

    question: str
    query: Query
    notice: Callable[[Own, Unit], str]


@dataclass(frozen=True, kw_only=True, eq=False)
class Page(Generic[Own]):
    slug: str
    title: str
    question: str
    summary: str
    method: Markup
    citation: str = ""

    inputs: type[Own]
    headline: Callable[[Own, Unit], Headline]
    answer: Callable[[Own, Asked], Json]
    tabs: Sequence[Tab[Own]]

    extras: Sequence[str] = ()  # that `answer` knows, for `include=`
    sweeps: Sweeps[Own] | None = None  # for the target route
    subjects: Subjects[Own] | None = None  # for `include=simulation`
    sketch: Callable[[Own, Voice], Sketch] | None = None  # under the recommended policy
    scenarios: Mapping[str, Query] = field(default_factory=dict)  # real ones, in real units
    presets: Mapping[str, Query] = field(default_factory=dict)  # its paper's figures, and the like
    # For links to it, if its released defaults make a poor one:
    first_sight: Query = field(default_factory=dict)
    tables: str = ""  # the address of its paper's tables, for under the presets
    lesson: Sequence[Step[Own]] = ()  # an introduction to the picture, and then steps 1, 2, …

    @property
    def parameters(self) -> Parameters:
        return forms.declared(self.inputs)

    @property
    def address(self) -> str:
        """For the menu and the home page."""
        return address(self.slug, self.first_sight)

    @property
    def includes(self) -> Sequence[str]:
        """Everything that `include=` takes."""
        return [*self.extras, SIMULATION] if self.subjects else self.extras

    def read(self, query: Query) -> Own:
        """The inputs, or a refusal. A bad value is refused even if it plays no part."""
        inputs = forms.read(self.inputs, self.parameters, query, unit_of(query)).or_refusal()
        inputs = inputs.adjusted(Edit(given=query.keys()))
        inputs.check()
        return inputs

    def write(self, inputs: Own) -> dict[str, str]:
        """The query that reads as these inputs."""
        return forms.write(self.parameters, inputs)
