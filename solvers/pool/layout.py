"""A pool's chain, together with what its states and choices mean."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers import engine
from solvers.arrays import Bools, Floats, Ints
from solvers.engine import kept
from solvers.pool import chains
from solvers.pool.chains import ARRIVAL, RETRIAL, SERVE, WAIT
from solvers.pool.shape import Configurations, Shape, configurations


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
    def blocked_moments(self) -> Flow:
        """`blockings` for a single arrival, however many sources are outside."""
        flow, each = self.blockings, 1 / np.maximum(self.arrivals, 1)
        return flow._replace(certain=flow.certain * each, weights=flow.weights * each[flow.sources])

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


@kept.keep
def layout(shape: Shape) -> Layout:
    """The chain with every choice that the shape leaves open."""
    table = configurations(shape.sizes, shape.rule == "preemptive")
    return Layout(shape, chains.chain(shape, table), table)


@kept.keep
def preemptive_threshold_layout(shape: Shape, thresholds: tuple[float, ...]) -> Layout:
    """The thresholds are built into this chain, which leaves no choice."""
    table = configurations(shape.sizes, True)
    return Layout(shape, chains.preemptive_threshold_chain(shape, table, thresholds), table)


def forget_layouts() -> None:
    """So that a benchmark can time the building too."""
    kept.forget(small_ones_too=True)
    configurations.cache_clear()
