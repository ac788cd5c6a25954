"""Which mix of the groups of servers costs least under the optimal policy.

A descent from the present crew finds a good one. Every other crew then has a lower bound on its
cost, and those whose bound is below the best so far are solved in order of it. That proves the
best, unless the work allowed for it runs out. A group that costs nothing to keep is never enlarged,
since more of it would always be as good.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import permutations
from typing import NamedTuple

import numpy as np

from solvers.errors import Refusal
from solvers.pool.case import Case
from solvers.pool.crew.bounds import affordable, lower_bounds, preemptive_bound
from solvers.pool.crew.market import MAX_SERVERS, Counts, Market, exists

# The costs of the first of these cases, given the seconds for all. Fewer means: stop for now.
Solve = Callable[[Sequence[Case], float], list[float]]

_SECONDS = 12.0
_BATCH = 8
_TIE = 1e-9


class Choice(NamedTuple):
    counts: Counts
    cost: float  # infinite if no crew that was tried is stable
    is_proven: bool  # no other crew costs less
    tried: int


def cost(case: Case) -> float:
    """Infinite for a crew that cannot keep up, and NaN for one that is past the limits."""
    try:
        return float(np.nan_to_num(case.run().cost[0], nan=math.inf))
    except Refusal:
        return math.nan


def seconds(case: Case) -> float:
    """Roughly, for `cost`."""
    try:
        return 5e-3 + 2 * case.seconds  # each crew needs a chain of its own
    except Refusal:
        return 0


def cheapest(market: Market, solve: Solve) -> Choice | None:
    """None if `solve` has stopped the search."""
    search = _Search(market, solve)
    try:
        search.descend()
        is_proven = search.exhaust()
    except _Stopped:
        return None
    return Choice(search.best, search.costs[search.best], is_proven, len(search.costs))


class _Stopped(Exception):
    pass


@dataclass
class _Search:
    market: Market
    solve: Solve
    costs: dict[Counts, float] = field(default_factory=dict)
    has_gaps: bool = False  # some crew was past the limits
    spent: float = 0

    @property
    def best(self) -> Counts:
        """Among equals, the one that was tried first: so the present crew, if it is as good."""
        least = min(self.costs.values())
        return next(crew for crew, found in self.costs.items() if found <= least * (1 + _TIE))

    def descend(self) -> None:
        crew, size = self.market.present, sum(self.market.present)
        self._try([crew])
        while math.isinf(self.costs[self.best]) and self.market.has_wages and size < MAX_SERVERS:
            more = [
                max(n // 2, 1) if g.server_cost else 0
                for g, n in zip(self.market.groups, crew, strict=True)
            ]
            crew = tuple(n + added for n, added in zip(crew, more, strict=True))
            size = sum(crew)
            self._try([crew])
        stride = max(max(self.best) // 8, 1)
        while stride and self.spent < _SECONDS:
            before = self.best
            self._try([crew for crew in _neighbours(before, stride) if self._is_allowed(crew)])
            if self.best == before:
                stride //= 2

    def exhaust(self) -> bool:
        """Whether every crew that could be cheaper has been solved."""
        ceiling = self.costs[self.best]
        if math.isinf(ceiling) or (crews := affordable(self.market, ceiling)) is None:
            return False
        bounds = lower_bounds(self.market, crews)
        order = np.argsort(bounds, kind="stable")
        batch: list[Counts] = []
        for crew, bound in zip(map(tuple, crews[order].tolist()), bounds[order], strict=True):
            if bound >= self.costs[self.best] * (1 - _TIE):
                break
            if self.spent >= _SECONDS:
                return False
            self.spent += 1e-4
            if crew not in self.costs and self._could_win(crew):
                batch.append(crew)
            if len(batch) == _BATCH:
                self._try(batch)
                batch = []
        self._try(batch)
        return not self.has_gaps

    def _could_win(self, crew: Counts) -> bool:
        return preemptive_bound(self.market, crew) < self.costs[self.best] * (1 - _TIE)

    def _is_allowed(self, crew: Counts) -> bool:
        entries = zip(self.market.groups, crew, self.market.present, strict=True)
        return exists(crew) and all(g.server_cost > 0 or n <= now for g, n, now in entries)

    def _try(self, crews: Sequence[Counts]) -> None:
        new = [crew for crew in dict.fromkeys(crews) if crew not in self.costs]
        cases = [self.market.employing(crew) for crew in new]
        estimate = sum(map(seconds, cases))
        if len(found := self.solve(cases, estimate)) < len(cases):
            raise _Stopped
        self.spent += estimate
        self.has_gaps |= any(map(math.isnan, found))
        self.costs |= {c: math.inf if math.isnan(f) else f for c, f in zip(new, found, strict=True)}


def _neighbours(crew: Counts, stride: int) -> Iterator[Counts]:
    """More or fewer of one group, none of it, or some of one in place of another."""
    steps = stride * np.eye(len(crew), dtype=int)
    swaps = (more - fewer for more, fewer in permutations(steps, 2))
    for change in (*steps, *-steps, *-np.diag(crew), *swaps):
        yield tuple((crew + change).tolist())
