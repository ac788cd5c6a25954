"""The parameters of a pool. A page declares again those that it words or defaults in its own way."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, Self

from pages.pool.policies import POLICIES, THRESHOLD_HELP
from queuescope.inputs.amounts import Kind
from queuescope.inputs.axes import rows_of
from queuescope.inputs.forms import declare
from queuescope.inputs.number_lists import Numbers, resized
from queuescope.inputs.numbers import Count, Level, Number, NumberOrBlank
from queuescope.inputs.parameters import Choices, named
from queuescope.model.inputs import Edit, Inputs
from queuescope.text import wording
from solvers import pool
from solvers.errors import Refusal
from solvers.pool import Policy, Pool
from solvers.pool.case import Case
from solvers.pool.waiting import LEVELS, Delay, Percentile

MAX_SERVERS = 1000
MAX_POPULATION = 100_000


def _places_in_all(inputs: "PoolInputs") -> str:
    """Textbooks count the servers in their K."""
    if not inputs.has_limited_room:
        return ""
    servers = len(inputs.service_rates)
    return f"{inputs.capacity + servers:,} in all, with the {wording.count(servers, inputs.nouns.server)}"


ARRIVAL_RATE = Number(
    symbol="λ",
    words="arrivals per {unit}",
    default="1.3",
    kind=Kind.RATE,
    slider=(0.05, 3),
)
SERVICE_RATES = Numbers(
    symbol="μ",
    words="services per {unit}",
    help="How long a server takes, or how many it finishes per unit of time. A row is a group of equal servers. You can paste a list such as 8x60ms, 4x240ms into any row.",
    example="2.2, 5 min or 8x60ms, 4x240ms",
    default="2.2,0.3",
    kind=Kind.RATE,
    mean_time="{} each",
    log=True,
    most=MAX_SERVERS,
    descending=True,
    item="server",
    is_service_rate=True,
)
SERVERS = Count(
    name="servers",
    words="servers",
    help="All the rows together.",
    caution="Each one that is added is a copy of the slowest, and the slowest is the first to go.",
    low=1,
    high=MAX_SERVERS,
)
RETRIAL_RATE = Number(
    symbol="γ",
    words="retries per {unit}",
    help="Those who must wait form an orbit, whose head tries again at this rate. With an unlimited rate it is an ordinary queue.",
    default="8.5",
    kind=Kind.RATE,
    slider=(0.1, 100),
    log=True,
    unlimited="ordinary queue",
    finite="8.5",
)
SOURCES = Number(
    symbol="N",
    words="customers in all",
    help="With a limited population, λ is the rate of each one that is outside the system. Unlimited means a Poisson stream.",
    default="inf",
    kind=Kind.COUNT,
    low=1,
    high=MAX_POPULATION,
    slider=(1, 100),
    whole=True,
    unlimited="unlimited",
    finite="10",
)
CAPACITY = Number(
    words="waiting places",
    help="Servers are not counted here, though textbooks count them in their K. An arrival that finds the places full takes an idle server, or is lost if there is none.",
    default="inf",
    kind=Kind.COUNT,
    remark=_places_in_all,
    low=0,
    high=MAX_POPULATION,
    slider=(0, 50),
    caution="With fewer places more are turned away, and they count in no mean number or time. Look at the share lost too.",
    whole=True,
    unlimited="unlimited",
    finite="10",
)


class Nouns(NamedTuple):
    """What a page calls things."""

    customer: str
    server: str
    in_system: str  # "mean number …"
    sojourn: str
    arrival: str

    def how_many(self, symbol: str, most: int) -> Count:
        return replace(SERVERS, symbol=symbol, words=f"{self.server}s", slider=(1, most))


NOUNS = Nouns("customer", "server", "in system", "time in system", "arrival")


@dataclass(frozen=True)
class PoolInputs(Inputs):
    arrival_rate: float = declare(ARRIVAL_RATE)
    service_rates: tuple[float, ...] = declare(SERVICE_RATES)
    retrial_rate: float = declare(RETRIAL_RATE)
    sources: float = declare(SOURCES)
    capacity: float = declare(CAPACITY)
    within: float | None = declare(
        NumberOrBlank(
            words="Service level: start within",
            help="Type a time such as 20 s to see the share of all arrivals whose service starts within it. Those who are lost count against it.",
            optional="none",
            kind=Kind.TIME,
            low=0,
            high=1e18,
            slider=(0.02, 20),
            log=True,
        )
    )
    percentile: float | None = declare(
        Level(
            words="Percentile to show",
            help="Such as 95 or 99.9. That percentile of the wait and of the time in system then stands among the key figures, and in the menus of the charts.",
            optional="none",
        )
    )
    thresholds: tuple[float, ...] = declare(
        Numbers(
            words="Your thresholds",
            help=f"One for each server, fastest first, starting at 1 and never going down. {THRESHOLD_HELP}",
            optional="none",
            example="1,3,3",
            low=1,
            high=MAX_POPULATION,
            whole=True,
            most=MAX_SERVERS,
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
        inputs = self
        if "service_rates" in edit.changed:
            inputs = replace(inputs, thresholds=resized(self.thresholds, len(self.service_rates)))
        if self.policies and edit.changed and "policies" not in edit.changed:
            offered = inputs.offered()
            inputs = replace(inputs, policies=tuple(p for p in self.policies if p in offered))
        return inputs

    def check(self) -> None:
        own, servers = self.thresholds, len(self.service_rates)
        if own and len(own) != servers:
            raise Refusal(
                "thresholds",
                f"Give one for each of the {servers} {self.nouns.server}s, not {len(own)}.",
            )
        if own and (own[0] != 1 or any(a > b for a, b in pairwise(own))):
            raise Refusal("thresholds", "They must start at 1 and never go down, as in 1,3,3.")
        for policy in self.policies:
            if policy not in self.offered():
                raise Refusal("policies", f"The policy {policy} needs {_NEEDS[policy]}.")
        _checked_seconds(self)

    def seconds(self, policy: Policy) -> float:
        """Roughly, to solve it."""
        return _checked_seconds(self).get(policy) or self.case(policy).seconds

    @property
    def nouns(self) -> Nouns:
        return NOUNS

    @property
    def pool(self) -> Pool:
        """Of a batch too."""
        return Pool.of(
            self.arrival_rate, self.service_rates, self.retrial_rate, self.sources, self.capacity
        )

    @property
    def has_orbit(self) -> bool:
        return math.isfinite(self.retrial_rate)

    @property
    def has_population(self) -> bool:
        return math.isfinite(self.sources)

    @property
    def has_limited_room(self) -> bool:
        return math.isfinite(self.capacity)

    @property
    def turns_away(self) -> bool:
        """Whether an arrival can find every server and every place taken."""
        return self.capacity + len(self.service_rates) < self.sources

    def case(self, policy: Policy) -> Case:
        rates = self.arrival_rate, self.service_rates, self.retrial_rate
        return Case(*rates, self.sources, self.capacity, policy, self.thresholds).simplest()

    def offered(self) -> list[Policy]:
        """The policies that are defined at this setting."""
        system = self.pool
        return [policy for policy in Policy if system.allows(policy, self.thresholds)]

    def shown(self) -> list[Policy]:
        """Those that are ticked. The user's own thresholds always are."""
        wanted = {*(self.policies or Policy), Policy.CUSTOM}
        return [policy for policy in self.offered() if policy in wanted]

    @property
    def has_no_choice(self) -> bool:
        """Whether the servers are equal, so that the policies shown are all the same one."""
        idling = self.thresholds or Policy.PREEMPTIVE_THRESHOLDS in self.policies
        return len(set(self.service_rates)) == 1 and not idling

    def distinct(self, policies: Iterable[Policy]) -> list[Policy]:
        """Those worth a line of their own."""
        return list(policies)[: 1 if self.has_no_choice else None]

    def levels(self) -> list[float]:
        """Of the percentiles that are on offer."""
        return sorted({*LEVELS, self.percentile or LEVELS[0]})

    def percentiles(self) -> list[Percentile]:
        return [Percentile(delay, level) for delay in Delay for level in self.levels()]

    def server_numbers(self) -> list[int]:
        """Every server, or in a large pool the first of each speed."""
        return [places[0] + 1 for places in rows_of(self.service_rates)] or [1]


@lru_cache(64)  # every solve of a request asks
def _checked_seconds(inputs: PoolInputs) -> Mapping[Policy, float]:
    return pool.check(inputs.pool, inputs.shown(), inputs.thresholds)


_NEEDS = {
    Policy.PREEMPTIVE_THRESHOLDS: "limited sources and an unlimited ordinary queue",
    Policy.CUSTOM: "your thresholds",
}
