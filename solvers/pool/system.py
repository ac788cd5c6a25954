"""The parameters of a pool, at one point or at all the points of a sweep, and its policies."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Floats, Ints, columns, groups


class Policy(StrEnum):
    """How customers are placed. The values are the names in addresses and JSON."""

    OPTIMAL = "otp"
    ESTIMATE = "htp"
    SCHEDULING = "stp"
    FASTEST_FREE = "ffs"
    RANDOM = "rss"
    PREEMPTIVE = "ps"
    PREEMPTIVE_THRESHOLDS = "ps2"
    EQUAL_SERVERS = "hs"
    CUSTOM = "custom"

    @property
    def moves_work(self) -> bool:
        """Whether a service under way can move to a faster server."""
        return self in (Policy.PREEMPTIVE, Policy.PREEMPTIVE_THRESHOLDS)


@dataclass(frozen=True)
class Pool:
    """The rates have one row for each point. The other fields are common to all points."""

    arrival_rate: Floats
    service_rates: Floats  # [point, server], fastest first
    retrial_rate: Floats  # infinite, at every point, for an ordinary queue
    sources: float
    capacity: float
    pattern: tuple[int, ...]  # of the arrival stream, the repeating share that comes here

    @classmethod
    def of(
        cls,
        arrival_rate: ArrayLike,
        service_rates: ArrayLike,
        retrial_rate: ArrayLike = math.inf,
        sources: float = math.inf,
        capacity: float = math.inf,
        pattern: tuple[int, ...] = (1,),
    ) -> "Pool":
        """Each rate is one value for all points, or has a leading axis. Servers get sorted."""
        speeds = -np.sort(-np.array(service_rates, float, ndmin=2))
        arrivals, retrials, _ = columns(arrival_rate, retrial_rate, speeds[:, 0])
        speeds = speeds.repeat(len(arrivals) // len(speeds), axis=0)
        return cls(arrivals, speeds, retrials, sources, capacity, pattern)

    def __len__(self) -> int:
        return len(self.arrival_rate)

    def __getitem__(self, rows: Ints) -> "Pool":
        rates = self.arrival_rate[rows], self.service_rates[rows], self.retrial_rate[rows]
        return Pool(*rates, self.sources, self.capacity, self.pattern)

    @property
    def servers(self) -> int:
        return int(self.service_rates.shape[1])

    @property
    def has_orbit(self) -> bool:
        return math.isfinite(self.retrial_rate[0])

    @property
    def room(self) -> float:
        """The most customers who can be waiting."""
        return min(self.sources, self.capacity)

    @property
    def endless(self) -> bool:
        return math.isinf(self.room)

    @property
    def class_sizes(self) -> tuple[int, ...]:
        """How many servers have each speed, at the first point."""
        return tuple(len(list(same)) for _, same in groupby(self.service_rates[0].tolist()))

    def by_class_sizes(self) -> list[Ints]:
        """The points, grouped by which of their servers are equal."""
        return groups(self.service_rates[:, 1:] == self.service_rates[:, :-1])

    @property
    def saturating_rate(self) -> Floats:
        """The λ at which the arrivals to an empty pool match all the servers together."""
        return self.service_rates.sum(axis=1) / self.streams

    @property
    def streams(self) -> float:
        """How many times λ arrives at an empty pool."""
        return self.sources if math.isfinite(self.sources) else 1

    def allows(self, policy: Policy, own: Sequence[float] = ()) -> bool:
        """Whether a policy is defined for this pool. `own` holds the user's thresholds."""
        match Policy(policy):
            case Policy.PREEMPTIVE_THRESHOLDS:
                ordinary = math.isinf(self.capacity) and not self.has_orbit
                return ordinary and math.isfinite(self.sources)
            case Policy.CUSTOM:
                return len(own) == self.servers
        return True

    def under(self, policy: Policy) -> "Pool":
        """The pool that a policy works on: this one, unless the policy has servers of its own."""
        if policy != Policy.EQUAL_SERVERS:
            return self
        mean = self.service_rates.mean(axis=1, keepdims=True)
        return replace(self, service_rates=np.broadcast_to(mean, self.service_rates.shape))
