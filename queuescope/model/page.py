"""What a model's page says about itself. Everything else on the page is built from this."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple

from markupsafe import Markup

from queuescope.inputs import forms
from queuescope.inputs.forms import Parameters
from queuescope.inputs.parameters import Query
from queuescope.model.inputs import Edit, Own
from queuescope.model.measures import Measure
from queuescope.model.subjects import RunOptions, Subjects
from queuescope.model.sweeps import Sweeps
from queuescope.model.tab import Job, Tab
from queuescope.text.markup import Node

Json = dict[str, Any]  # on its way out, and never read back

SIMULATION = "simulation"  # the extra of every page that has subjects


class Card(NamedTuple):
    """A key figure."""

    measure: Measure
    value: float | str


class Headline(NamedTuple):
    sentence: Node
    cards: Sequence[Card] = ()
    trouble: bool = False
    suggestions: Query = {}  # what the parameters that were left blank have come to
    cautions: Sequence[Node] = ()  # assumptions that could make the advice harmful


class Asked(NamedTuple):
    """What a JSON request wants, beyond its inputs."""

    extras: Collection[str]
    run: RunOptions
    job: Job  # for any of it that may be long; it always finishes


@dataclass(frozen=True)
class Step(Generic[Own]):
    """Of a lesson. `notice` gets the step's own inputs, and computes every number that it quotes."""

    question: str
    query: Query
    notice: Callable[[Own], str]


@dataclass(frozen=True, kw_only=True, eq=False)
class Page(Generic[Own]):
    slug: str
    title: str
    question: str
    summary: str
    method: Markup
    citation: str = ""

    inputs: type[Own]
    headline: Callable[[Own, str], Headline]  # given the time unit too
    answer: Callable[[Own, Asked], Json]
    tabs: Sequence[Tab[Own]]

    extras: Sequence[str] = ()  # that `answer` knows, for `include=`
    sweeps: Sweeps[Own] | None = None  # for the target route
    subjects: Subjects[Own] | None = None  # for `include=simulation`
    presets: Mapping[str, Query] = field(default_factory=dict)
    lesson: Sequence[Step[Own]] = ()

    @property
    def parameters(self) -> Parameters:
        return forms.declared(self.inputs)

    @property
    def includes(self) -> Sequence[str]:
        """Everything that `include=` takes."""
        return [*self.extras, SIMULATION] if self.subjects else self.extras

    def read(self, query: Query) -> Own:
        """The inputs, or a refusal. A bad value is refused even if it plays no part."""
        inputs = forms.read(self.inputs, self.parameters, query).or_refusal()
        inputs = inputs.adjusted(Edit(given=query.keys()))
        inputs.check()
        return inputs

    def write(self, inputs: Own) -> dict[str, str]:
        """The query that reads as these inputs."""
        return forms.write(self.parameters, inputs)
