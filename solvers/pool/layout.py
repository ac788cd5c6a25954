"""The states, events and choices of a pool.

The level is the number waiting. The phase says how many servers of each speed are busy (the
configuration) and, under a routing pattern, the position of the next arrival.

Each placement has two options: take the fastest idle server, or wait. A slower idle server is
never better, nor is leaving one of the fastest idle (Efrosinin and Sztrik, 2011, Lemma 1); the
tests confirm both against a solver that is offered every action.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

import numpy as np

from solvers import engine
from solvers.arrays import Bools, Floats, Ints
from solvers.engine import Event, Place

ARRIVAL, RETRIAL, SERVICE = range(3)  # kinds of rate; class c serves at kind SERVICE + c
SERVE, WAIT = range(2)  # options of a placement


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

    @property
    def endless(self) -> bool:
        return math.isinf(min(self.sources, self.capacity))

    @property
    def top(self) -> int:
        """The highest level that the chain lists."""
        return self.depth + 1 if self.endless else int(min(self.sources, self.capacity))


class Configurations(NamedTuple):
    """The ways for servers to be busy, in order of how many are."""

    busy: Ints  # [configuration, class]
    added: Ints  # [configuration, class]: the configuration with one more busy there
    freed: Ints  # [configuration, class]: with one fewer
    next_class: Ints  # of the fastest idle server
    next_server: Ints  # its index; the number of servers if all are busy


class Flow(NamedTuple):
    """Some transitions by weight: those that always count, and those that count for one option."""

    certain: Floats  # by state
    option: int
    choices: Ints
    sources: Ints
    weights: Floats


@dataclass(frozen=True)
class Layout:
    """A pool's chain, and what its states and choices mean."""

    shape: Shape
    chain: engine.Chain
    configurations: Configurations

    @cached_property
    def configuration(self) -> Ints:
        return self.chain.phase // len(self.shape.pattern)

    @cached_property
    def busy(self) -> Floats:
        """[state, class]"""
        return self.configurations.busy[self.configuration].astype(float)

    @cached_property
    def in_system(self) -> Floats:
        return self.chain.level + self.configurations.busy.sum(axis=1)[self.configuration] * 1.0

    @cached_property
    def held(self) -> Ints:
        """For each choice, the state that waiting leads to."""
        return self.chain.options[self.chain.choices, -1]

    @cached_property
    def arrivals(self) -> Floats:
        """By state, in units of λ."""
        return self._by_state(self.chain.kind == ARRIVAL)

    @cached_property
    def losses(self) -> Floats:
        return self._by_state((self.chain.kind == ARRIVAL) & (self.chain.options.max(axis=1) < 0))

    @cached_property
    def blockings(self) -> Flow:
        """In an ordinary queue, a server that an arrival calls in goes to whoever came first."""
        arrives = self.chain.kind == ARRIVAL
        behind = arrives & (self.chain.level[self.chain.source] > 0) & (not self.shape.orbit)
        flow = self._flow(arrives & ~behind, WAIT)
        return flow._replace(certain=flow.certain + self._by_state(behind))

    @cached_property
    def successful_retrials(self) -> Flow:
        return self._flow(self.chain.kind == RETRIAL, SERVE)

    def _flow(self, transitions: Bools, option: int) -> Flow:
        """Those of the transitions that start a service (SERVE), or that do not (WAIT)."""
        chain = self.chain
        certain = transitions & ((chain.options[:, SERVE] >= 0) == (option == SERVE))
        certain[chain.choices] = False
        choices = np.flatnonzero(transitions[chain.choices])
        which = chain.choices[choices]
        return Flow(
            self._by_state(certain), option, choices, chain.source[which], chain.weight[which]
        )

    def _by_state(self, transitions: Bools) -> Floats:
        weights = self.chain.weight * transitions
        return np.asarray(np.bincount(self.chain.source, weights, len(self.chain.level)), float)

    def threshold_policy(self, thresholds: Floats) -> Ints:
        """[point, choice], from thresholds[point, server]."""
        waiting, server = self._questions
        return (waiting < thresholds[:, server]).astype(np.int8)

    @cached_property
    def _questions(self) -> tuple[Ints, Ints]:
        """For each choice: how many would be waiting, and which server could be used instead."""
        server = self.configurations.next_server[self.configuration[self.held]]
        return self.chain.level[self.held], server

    def read_thresholds(self, policy: Ints) -> Floats:
        """[point, position, server], with the slower servers idle. Infinite for "never"."""
        shape = self.shape
        result = np.ones((len(policy), len(shape.pattern), sum(shape.sizes)))
        for (position, server), probes in self._probes.items():
            serves = np.ones((len(policy), len(probes) + 1), bool)
            serves[:, :-1] = policy[:, probes] == SERVE
            result[:, position, server] = 1 + serves.argmax(axis=1)
        return np.where(result + np.arange(result.shape[2]) > shape.sources, np.inf, result)

    @cached_property
    def _probes(self) -> dict[tuple[int, int], Ints]:
        """For each position and server, its choice with 1, 2, 3, … waiting and no slower one busy."""
        states, choice = np.unique(self.held, return_index=True)
        configuration, position = np.divmod(self.chain.phase[states], len(self.shape.pattern))
        server = self.configurations.next_server[configuration]
        alone = self.configurations.busy.sum(axis=1)[configuration] == server
        choice, position, server = choice[alone], position[alone], server[alone]
        return {
            (p, j): choice[(position == p) & (server == j)]
            for p, j in set(zip(position.tolist(), server.tolist(), strict=True))
        }


def layout(shape: Shape) -> Layout:
    """Many small layouts are kept, but only the last few large ones."""
    large = configuration_count(shape) * (shape.top + 1) * len(shape.pattern) > 2_500
    return (_large_layout if large else _small_layout)(shape)


def forget_layouts() -> None:
    for cached in (_small_layout, _large_layout, preemptive_threshold_layout, configurations):
        cached.cache_clear()


def configuration_count(shape: Shape) -> int:
    if shape.rule == "preemptive":
        return sum(shape.sizes) + 1
    return math.prod(size + 1 for size in shape.sizes)


@lru_cache(64)
def configurations(sizes: tuple[int, ...], preemptive: bool) -> Configurations:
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


def _build(shape: Shape) -> Layout:
    table = configurations(shape.sizes, shape.rule == "preemptive")
    servers, period = sum(shape.sizes), len(shape.pattern)
    level, configuration, position = _states(shape, table)
    busy = table.busy[configuration]
    outside = 1.0 if math.isinf(shape.sources) else shape.sources - level - busy.sum(axis=1)
    ours = np.array(shape.pattern, bool)[position]
    following = (position + 1) % period

    def placement(
        kind: int, weight: Floats | Ints | Bools, others: Ints, found: Ints, position: Ints
    ) -> list[Event]:
        """Place one customer, with `others` waiting and the servers as `found`."""
        server = table.next_server[found]
        idle, fits = server < servers, others < shape.capacity
        may_hold = server >= shape.eager
        if shape.endless:
            may_hold = may_hold & (others < shape.depth)
        wait = Place(others + 1, found * period + position, fits & (may_hold | ~idle))
        taken = table.added[found, table.next_class[found]]
        fastest = Event(kind, weight, [Place(others, taken * period + position, idle), wait])
        if shape.rule != "random":
            return [fastest]
        free = np.array(shape.sizes) - table.busy[found]
        share = free / np.maximum(free.sum(axis=1, keepdims=True), 1)
        return [fastest._replace(weight=weight * ~idle)] + [
            Event(kind, weight * share[:, c], [Place(others, ends * period + position)])
            for c, ends in enumerate(table.added[found].T)
        ]

    events = placement(ARRIVAL, outside * ours, level, configuration, following)
    if period > 1:
        events.append(Event(ARRIVAL, ~ours, [Place(level, configuration * period + following)]))
    if shape.orbit:
        events += placement(RETRIAL, level > 0, level - 1, configuration, position)
    refilled = (level > 0) & (not shape.orbit)
    for c, freed in enumerate(table.freed[configuration].T):
        serve = Place(level - 1, configuration * period + position)
        options = []
        if not shape.orbit and shape.rule != "random":  # under RSS, no other server is idle
            serve, wait = placement(SERVICE + c, busy[:, c], level - 1, freed, position)[0].options
            options = [wait._replace(allowed=wait.allowed & refilled)]
        phase = np.where(refilled, serve.phase, freed * period + position)
        events.append(Event(SERVICE + c, busy[:, c], [Place(level - refilled, phase), *options]))
    chain = engine.build(level, configuration * period + position, events, shape.endless)
    return Layout(shape, chain, table)


_small_layout = lru_cache(256)(_build)
_large_layout = lru_cache(4)(_build)


def _states(shape: Shape, table: Configurations) -> tuple[Ints, Ints, Ints]:
    """The level, configuration and position of each state that some allowed policy reaches."""
    every = np.arange(len(table.busy))
    # In an ordinary queue nobody waits while an eager server is idle, or in the tail while any is.
    queued = every if shape.orbit else every[table.next_server >= shape.eager]
    highest = every[-1:] if shape.endless and not shape.orbit else queued
    rows = [every, *([np.tile(queued, shape.top - 1), highest] if shape.top else [])]
    counts = [len(every), *[len(queued)] * (shape.top - 1), len(highest)][: shape.top + 1]
    level, configuration = np.repeat(np.arange(shape.top + 1), counts), np.concatenate(rows)
    exists = level + table.busy.sum(axis=1)[configuration] <= shape.sources
    period = len(shape.pattern)
    return (
        np.repeat(level[exists].astype(np.int32), period),
        np.repeat(configuration[exists].astype(np.int32), period),
        np.tile(np.arange(period, dtype=np.int32), np.count_nonzero(exists)),
    )


@lru_cache(16)
def preemptive_threshold_layout(shape: Shape, thresholds: tuple[float, ...]) -> Layout:
    """PS2: server j works while the system holds t_j + j − 1, so the number present is the state."""
    table = configurations(shape.sizes, True)
    present = np.arange(int(shape.sources) + 1)
    working = np.searchsorted(np.arange(len(thresholds)) + thresholds, present, side="right")
    level = present - working
    up, down = np.roll(present, -1), np.roll(present, 1)
    starts = working[up] > working
    arrival = [Place(level[up], working[up], starts), Place(level[up], working[up], ~starts)]
    events = [Event(ARRIVAL, shape.sources - present, arrival)] + [
        Event(SERVICE + c, busy, [Place(level[down], working[down])])
        for c, busy in enumerate(table.busy[working].T)
    ]
    return Layout(shape, engine.build(level, working, events), table)
