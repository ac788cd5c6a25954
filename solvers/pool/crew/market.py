"""The groups of a pool, and the crews that can be made of them."""

from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from solvers.pool.case import Case
from solvers.pool.prices import Costs
from solvers.pool.system import Policy

Counts = tuple[int, ...]  # by group

MAX_SERVERS = 1000


class Group(NamedTuple):
    service_rate: float
    busy_cost: float
    server_cost: float


@dataclass(frozen=True)
class Market:
    """The groups that a crew can be made of, fastest first."""

    case: Case
    groups: tuple[Group, ...]
    present: Counts

    @classmethod
    def of(cls, case: Case) -> "Market":
        pool = case._replace(costs=case.costs or Costs()).pool
        assert pool.prices is not None
        columns = pool.service_rates[0], pool.prices.busy[0], pool.prices.server[0]
        runs = [
            (g, len(list(same)))
            for g, same in groupby(map(Group._make, np.array(columns).T.tolist()))
        ]
        # Giving up keeps its price whoever is employed, or crews could not be compared.
        costs = (case.costs or Costs())._replace(abandon=float(pool.prices.abandon[0]))
        optimum = case._replace(policy=Policy.OPTIMAL, own=(), costs=costs)
        return cls(optimum, tuple(group for group, _ in runs), tuple(count for _, count in runs))

    @property
    def has_wages(self) -> bool:
        return any(group.server_cost > 0 for group in self.groups)

    def employing(self, counts: Counts) -> Case:
        servers = [
            group for group, count in zip(self.groups, counts, strict=True) for _ in range(count)
        ]
        speeds, busy, server = zip(*servers, strict=True)
        costs = (self.case.costs or Costs())._replace(busy=busy, server=server)
        return self.case._replace(service_rates=speeds, costs=costs).simplest()

    def variations(self, group: int) -> list[Counts]:
        """The present crew with one more of a group, one fewer, and none of it."""
        before, now, after = self.present[:group], self.present[group], self.present[group + 1 :]
        found = ((*before, count, *after) for count in dict.fromkeys([now + 1, now - 1, 0]))
        return [crew for crew in found if exists(crew)]


def exists(crew: Counts) -> bool:
    return min(crew) >= 0 and 0 < sum(crew) <= MAX_SERVERS
