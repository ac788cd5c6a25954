"""The parameters of a pool. A page declares again those that it words or defaults in its own way."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, Self

from pages.pool.policies import POLICIES, THRESHOLD_HELP
from queuescope.inputs.axes import rows_of
from queuescope.inputs.forms import declare
from queuescope.inputs.numbers import Count, Number, Numbers, resized
from queuescope.inputs.parameters import Choices, named
from queuescope.model.inputs import Edit, Inputs
from solvers import pool
from solvers.errors import Refusal
from solvers.pool import Policy, Pool
from solvers.pool.case import Case

MAX_SERVERS = 1000
MAX_POPULATION = 100_000

ARRIVAL_RATE = Number(
    symbol="λ",
    words="arrivals per {unit}",
    default="1.3",
    mean_time="one every {}",
    slider=(0.05, 3),
)
SERVICE_RATES = Numbers(
    symbol="μ",
    words="services per {unit}",
    help="One rate for each server, in any order: how many it finishes per unit of time while it works. Type 4x2.5 for four equal servers.",
    default="2.2,0.3",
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
    help="A server that you add is a copy of the last one.",
    low=1,
    high=MAX_SERVERS,
)
RETRIAL_RATE = Number(
    symbol="γ",
    words="retries per {unit}",
    help="Those who must wait form an orbit, whose head tries again at this rate. With an unlimited rate it is an ordinary queue.",
    default="8.5",
    mean_time="one every {}",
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
    low=1,
    high=MAX_POPULATION,
    slider=(1, 100),
    whole=True,
    unlimited="unlimited",
    finite="10",
)
CAPACITY = Number(
    words="waiting places",
    help="Servers are not counted. An arrival that finds the places full takes an idle server, or is lost if there is none.",
    default="inf",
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
    thresholds: tuple[float, ...] = declare(
        Numbers(
            words="Your thresholds",
            help=f"One for each server, fastest first, starting at 1 and never going down. {THRESHOLD_HELP}",
            optional="none",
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
