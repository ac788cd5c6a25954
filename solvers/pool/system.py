"""The parameters of a pool, at one point or at all the points of a sweep."""

import math
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Floats, Ints, columns, groups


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

    def with_equal_servers(self) -> "Pool":
        mean = self.service_rates.mean(axis=1, keepdims=True)
        return replace(self, service_rates=np.broadcast_to(mean, self.service_rates.shape))
