"""What the structure of a pool's chain depends on, and the ways for its servers to be busy."""

import math
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from solvers.arrays import Ints
from solvers.pool.system import Policy, Pool


class Shape(NamedTuple):
    """Everything that the structure of the chain depends on."""

    sizes: tuple[int, ...]  # servers of each class, fastest first
    orbit: bool
    sources: float
    capacity: float
    pattern: tuple[int, ...]
    eager: int  # this many of the preferred servers are always used
    depth: int  # with unlimited room: once more customers wait, every server is used
    rule: Literal["fastest", "any", "random", "preemptive"] = "fastest"
    base: int = 0  # the class that is preferred to all others; after it, the fastest are
    impatient: bool = False
    each_retries: bool = False
    cut: int = 0  # with unlimited room: the last level, if there is no exact tail

    @classmethod
    def of(cls, pool: Pool, policy: Policy) -> "Shape":
        """The chain of a policy if it never keeps a server idle."""
        shape = cls(
            pool.class_sizes,
            pool.has_orbit,
            pool.sources,
            pool.capacity,
            pool.pattern,
            eager=pool.servers,
            depth=0,
            impatient=pool.is_impatient,
            each_retries=pool.each_retries,
        )
        if policy == Policy.OPTIMAL and pool.prices and (server := pool.base_server[0]) >= 0:
            base = int(np.searchsorted(np.cumsum(shape.sizes), server, side="right"))
            return shape._replace(rule="any", base=base)
        if policy.moves_work:
            return shape._replace(rule="preemptive")
        return shape._replace(rule="random") if policy == Policy.RANDOM else shape

    @property
    def unlimited(self) -> bool:
        return math.isinf(min(self.sources, self.capacity))

    @property
    def endless(self) -> bool:
        """Whether the top level stands for an exact tail."""
        return self.unlimited and not self.cut

    @property
    def preference(self) -> list[int]:
        """The classes, in the order that they are taken in unless a choice says otherwise."""
        return _preference(len(self.sizes), self.base)

    @property
    def top(self) -> int:
        """The highest level that the chain lists."""
        if self.unlimited:
            return self.cut or self.depth + 1
        return int(min(self.sources, self.capacity))

    @property
    def configuration_count(self) -> int:
        if self.rule == "preemptive":
            return sum(self.sizes) + 1
        return math.prod(size + 1 for size in self.sizes)


class Configurations(NamedTuple):
    """The ways for servers to be busy, in order of how many are."""

    busy: Ints  # [configuration, class]
    added: Ints  # [configuration, class]: the configuration with one more busy there
    freed: Ints  # [configuration, class]: with one fewer
    next_class: Ints  # of the preferred idle server
    next_server: Ints  # its place in the order of preference; the number of servers if all are busy


@lru_cache(64)
def configurations(sizes: tuple[int, ...], preemptive: bool, base: int = 0) -> Configurations:
    """Under preemption the busy servers are always the fastest, so their number says it all."""
    limit = np.array(sizes)
    offset = limit.cumsum() - limit
    if preemptive:
        count = np.arange(limit.sum() + 1)[:, None]
        busy = (count - offset).clip(0, limit)
        added, freed = count + np.ones_like(limit), count - np.ones_like(limit)
    else:
        grid = np.indices(tuple(limit + 1)).reshape(len(sizes), -1).T
        code = np.argsort(grid.sum(axis=1), kind="stable")
        busy, rank = grid[code], np.argsort(code)
        stride = np.append(np.cumprod(limit[:0:-1] + 1)[::-1], 1)
        added = rank.take(code[:, None] + stride, mode="clip")
        freed = rank.take(code[:, None] - stride, mode="clip")
    order = np.array(_preference(len(sizes), base))
    next_class = order[(busy < limit)[:, order].argmax(axis=1)]
    offset[order] = limit[order].cumsum() - limit[order]
    next_server = offset[next_class] + busy[np.arange(len(busy)), next_class]
    next_server[-1] = limit.sum()
    tables = busy, added, freed.clip(0), next_class, next_server
    return Configurations(*(table.astype(np.int32) for table in tables))


def _preference(classes: int, base: int) -> list[int]:
    return [base, *(c for c in range(classes) if c != base)]
