"""The parameters of the page."""

from dataclasses import dataclass, replace
from typing import Self

from pages.routing.policies import POLICIES
from queuescope.inputs.amounts import Kind
from queuescope.inputs.forms import declare
from queuescope.inputs.number_lists import Numbers
from queuescope.inputs.numbers import Count, Number
from queuescope.inputs.parameters import Bits, Choices, named
from queuescope.model.inputs import Edit, Inputs
from solvers.errors import Refusal
from solvers.routing import MAX_PERIOD, Network, Pattern, Policy
from solvers.routing.case import Case

_QUEUE = Numbers(
    words="",
    symbol="μ",
    help="The rates or mean times of this queue's fast and slow server. The queue uses its slow server only when enough customers wait.",
    kind=Kind.RATE,
    mean_time="{} each",
    slider=(1, 50),
    log=True,
    example="20, 4 or 60ms, 240ms",
    fewest=2,
    most=2,
    descending=True,
    item="server",
    is_speed=True,
)


@dataclass(frozen=True)
class RoutingInputs(Inputs):
    arrival_rate: float = declare(
        Number(
            symbol="λ",
            words="arrivals per {unit}",
            help="The whole stream, before it is split.",
            default="20",
            kind=Kind.RATE,
            slider=(0.5, 40),
        )
    )
    queue1_rates: tuple[float, ...] = declare(
        replace(_QUEUE, words="servers of queue 1, per {unit}", default="20,4")
    )
    queue2_rates: tuple[float, ...] = declare(
        replace(_QUEUE, words="servers of queue 2, per {unit}", default="10,2")
    )
    period: int = declare(
        Count(
            symbol="ℓ",
            words="period of the pattern",
            help="The router repeats itself after this many customers.",
            default="6",
            low=1,
            high=MAX_PERIOD,
            slider=(1, MAX_PERIOD),
        )
    )
    pattern: Pattern = declare(
        Bits(
            words="Your pattern",
            help=f"Ones and zeros, such as 110110. It may have any length up to {MAX_PERIOD}.",
            optional="none",
            most=MAX_PERIOD,
            item="customer",
            meanings=("queue 2", "queue 1"),
        )
    )
    policies: tuple[Policy, ...] = declare(
        Choices(
            words="Policies to show",
            optional="all",
            options=named({policy: series.label for policy, series in POLICIES.items()}),
        )
    )

    def adjusted(self, edit: Edit) -> Self:
        if "pattern" in edit.changed and not self.pattern:
            return replace(self, policies=tuple(p for p in self.policies if p != Policy.CUSTOM))
        return self

    def check(self) -> None:
        if Policy.CUSTOM in self.policies and not self.pattern:
            raise Refusal("policies", "The policy custom needs your pattern.")
        self.network()

    def network(self) -> Network:
        """Of a batch too. Refuses speeds that are too far apart."""
        return Network.of(self.arrival_rate, self.queue1_rates, self.queue2_rates, self.period)

    def case(self, policy: Policy) -> Case:
        own = self.pattern if policy == Policy.CUSTOM else ()
        return Case(
            self.arrival_rate, self.queue1_rates, self.queue2_rates, self.period, policy, own
        )

    def offered(self) -> list[Policy]:
        """The policies that are defined at this setting."""
        return [policy for policy in Policy if self.pattern or policy != Policy.CUSTOM]

    def shown(self) -> list[Policy]:
        """Those that are ticked. The user's own pattern always is."""
        wanted = {*(self.policies or Policy), Policy.CUSTOM}
        return [policy for policy in self.offered() if policy in wanted]
