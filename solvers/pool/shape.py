"""What the structure of a pool's chain depends on, and the ways for its servers to be busy."""

import math
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from solvers.arrays import Ints
from solvers.pool.system import Policy, Pool


class Shape(NamedTuple):
    """Everything that the structure of the chain depends on."""

    sizes: tuple[int, ...]  # servers of each speed, fastest first
    orbit: bool
    sources: float
    capacity: float
    pattern: tuple[int, ...]
    eager: int  # this many of the fastest servers are always used
    depth: int  # with unlimited room: once more customers wait, every server is used
    rule: Literal["fastest", "random", "preemptive"] = "fastest"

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
        )
        if policy.moves_work:
            return shape._replace(rule="preemptive")
        return shape._replace(rule="random") if policy == Policy.RANDOM else shape

    @property
    def endless(self) -> bool:
        return math.isinf(min(self.sources, self.capacity))

    @property
    def top(self) -> int:
        """The highest level that the chain lists."""
        return self.depth + 1 if self.endless else int(min(self.sources, self.capacity))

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
    next_class: Ints  # of the fastest idle server
    next_server: Ints  # its index; the number of servers if all are busy


@lru_cache(64)
def configurations(sizes: tuple[int, ...], preemptive: bool) -> Configurations:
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
    next_class = (busy < limit).argmax(axis=1)
    next_server = offset[next_class] + busy[np.arange(len(busy)), next_class]
    next_server[-1] = limit.sum()
    tables = busy, added, freed.clip(0), next_class, next_server
    return Configurations(*(table.astype(np.int32) for table in tables))
