"""Routing blind to two parallel queues (Efrosinin and Stepanova, 2021).

A router that sees neither queue repeats a pattern of ones and zeros, or flips a coin. Each queue
is then a pool of two servers whose arrivals are a Markovian process, and is solved on its own.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers import pool
from solvers.arrays import Bools, Floats, Ints, columns
from solvers.engine import STABLE_BELOW
from solvers.errors import Refusal
from solvers.pool import Pool, limits
from solvers.search import minimise

MAX_PERIOD = 24

Pattern = tuple[int, ...]
Rule = Literal["optimal", "equation 10", "equation 11"]
_RULES: dict[str, Rule] = {"block_htp": "equation 10", "block_htp11": "equation 11"}


@dataclass(frozen=True, eq=False)
class Network:
    """The rates have one row for each point of a sweep."""

    arrival_rate: Floats
    service_rates: Floats  # [point, queue, server], fastest first
    period: int

    @classmethod
    def of(
        cls, arrival_rate: ArrayLike, queue1_rates: ArrayLike, queue2_rates: ArrayLike, period: int
    ) -> "Network":
        first, second = (
            -np.sort(-np.array(q, float, ndmin=2)) for q in (queue1_rates, queue2_rates)
        )
        # The thresholds, and so the levels to solve, grow with the ratio of the speeds.
        most = min(1000, 60_000 // period**2)
        for name, speeds in (("queue1_rates", first), ("queue2_rates", second)):
            if (speeds[:, 0] > most * speeds[:, 1]).any():
                limit = f"a fast server {most:,} times the slow one"
                raise Refusal(name, f"At period {period}, the limit is {limit}.")
        arrivals = columns(arrival_rate, first[:, 0], second[:, 0])[0]
        both = np.empty((len(arrivals), 2, 2))
        both[:, 0], both[:, 1] = first, second
        return cls(arrivals, both, period)

    def __len__(self) -> int:
        return len(self.arrival_rate)

    def __hash__(self) -> int:
        return hash(self._identity())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Network) and self._identity() == other._identity()

    def _identity(self) -> tuple[bytes, bytes, int]:
        return self.arrival_rate.tobytes(), self.service_rates.tobytes(), self.period

    def __getitem__(self, rows: Ints) -> "Network":
        return Network(self.arrival_rate[rows], self.service_rates[rows], self.period)

    @property
    def largest_shares(self) -> Floats:
        """[point, queue]: the share of the stream at which the queue becomes unstable."""
        return self.service_rates.sum(axis=2) / self.arrival_rate[:, None]

    def seconds(self, policy: str) -> float:
        """Roughly, to solve a policy at one point."""
        depth = float((self.service_rates[..., 0] / self.service_rates[..., 1]).max()) + 2
        period = 1 if policy == "bernoulli" else self.period
        one_queue = limits.Size(2 * period * depth, 0, (depth + 10) * 2 * period**3)
        return one_queue.seconds * {"bernoulli": 140, "custom": 2}.get(policy, 2 * period)


class Routing(NamedTuple):
    """A policy's best setting at each point. NaN where no setting is stable."""

    share: Floats  # of the stream, to queue 1
    to_queue1: Floats  # ones in the pattern
    queue_means: Floats  # [point, queue]

    @property
    def mean_in_system(self) -> Floats:
        return self.queue_means.sum(axis=1)


@cache
def pattern_of(policy: str, ones: int, period: int) -> Pattern:
    """A block of ones, or for `balanced` the ones spread as evenly as possible."""
    if policy == "balanced":
        even = tuple(int(i * ones % period < ones) for i in range(period))
        return max(even[i:] + even[:i] for i in range(period))  # all rotations are equally good
    return (1,) * ones + (0,) * (period - ones)


def solve(network: Network, policy: str, own: Pattern = ()) -> Routing:
    if policy == "bernoulli":
        return _best_coin(network)
    if policy == "custom":
        means = queue_means(network, own)
        ones = np.where(np.isnan(means.sum(axis=1)), np.nan, sum(own))
        return Routing(ones / len(own), ones, means)
    rule = _RULES.get(policy)
    means = _estimated_means(network, rule) if rule else means_by_ones(network, policy)
    totals = np.nan_to_num(means.sum(axis=2), nan=np.inf)
    # Of two equally good splits, as between twin queues, take the one that favours queue 1.
    ones = network.period - (totals <= totals.min(axis=0) * (1 + 1e-12))[::-1].argmax(axis=0)
    best = means[ones, np.arange(len(network))]
    count = np.where(np.isnan(best.sum(axis=1)), np.nan, ones)
    return Routing(count / network.period, count, best)


def stable(network: Network, policy: str, own: Pattern = ()) -> Bools:
    """Whether the policy has any stable setting."""
    largest = STABLE_BELOW * network.largest_shares
    if policy == "bernoulli":
        return largest.sum(axis=1) > 1
    shares = np.mean([own], axis=1) if policy == "custom" else np.linspace(0, 1, network.period + 1)
    return np.any((shares < largest[:, :1]) & (1 - shares < largest[:, 1:]), axis=1)


def means_by_ones(network: Network, policy: str) -> Floats:
    """[k, point, queue], for the policy's patterns with k = 0 … period ones and optimal thresholds."""
    patterns = (pattern_of(policy, k, network.period) for k in range(network.period + 1))
    return np.array([queue_means(network, pattern) for pattern in patterns])


def _estimated_means(network: Network, rule: Rule) -> Floats:
    """The same for blocks with estimated thresholds, but NaN for a k that cannot be the best.

    Estimated thresholds never beat optimal ones. So once one k is known, only those whose optimal
    cost is lower still need solving.
    """
    floor = means_by_ones(network, "block").sum(axis=2)
    means = np.full((*floor.shape, 2), np.nan)

    def solve_where(wanted: Bools) -> None:
        for k in np.flatnonzero(wanted.any(axis=1)).tolist():
            rows = np.flatnonzero(wanted[k])
            share = np.full(len(rows), k / network.period)
            means[k, rows] = _means(
                network[rows], share, pattern_of("block", k, network.period), rule
            )

    promising = floor == np.fmin.reduce(floor)
    solve_where(promising)
    solve_where((floor <= np.fmin.reduce(means.sum(axis=2))) & ~promising)
    return means


@lru_cache(128)  # the policies have many patterns in common
def queue_means(network: Network, pattern: Pattern) -> Floats:
    """[point, queue]: the mean number in each queue; NaN for both unless both are stable."""
    means = _means(network, np.full(len(network), sum(pattern) / len(pattern)), pattern, "optimal")
    means.flags.writeable = False
    return means


def coin_means(network: Network, share: Floats) -> Floats:
    """The same when each customer goes to queue 1 with probability `share`."""
    return _means(network, share, None, "optimal")


def queue_runs(
    network: Network, policy: str, share: float, pattern: Pattern | None
) -> list[pool.Run | None]:
    """Each queue at a single stable point; None for a queue that gets no customers."""
    result: list[pool.Run | None] = []
    for queue, part in enumerate((share, 1 - share)):
        subject = _queues(network, np.arange(1), np.array([queue]), np.array([part]), pattern)
        rule = _RULES.get(policy, "optimal")
        result.append(next(_runs(subject, rule))[1] if part > 0 else None)
    return result


def slow_thresholds(run: pool.Run, period: int) -> Floats:
    """The threshold of a queue's slow server, by the position of the next arrival."""
    return np.resize(run.thresholds_by_position[0, :, 1], period)


@lru_cache(512)
def lag1_correlation(pattern: Pattern, queue: int) -> float:
    """Of successive times between a queue's arrivals, which are Erlang with the pattern's gaps."""
    places = np.flatnonzero(np.array(pattern) != queue)
    if not len(places):
        return math.nan
    gaps = np.diff(places, append=places[0] + len(pattern))
    spread = gaps - gaps.mean()
    return float((spread * np.roll(spread, 1)).mean() / (gaps.mean() + gaps.var()))


def shortest_stable_period(network: Network) -> int | None:
    """At a single point: the least period for which some number of ones is stable."""
    first, second = (Fraction(share * STABLE_BELOW) for share in network.largest_shares[0])
    if max(first, second) > 1:
        return 1
    return _simplest_between(1 - second, first).denominator if 1 - second < first else None


def _simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator in an open interval, by continued fractions."""
    whole = math.floor(low)
    if whole + 1 < high:
        return Fraction(whole + 1)
    if low == whole:
        return whole + Fraction(1, math.floor(1 / (high - whole)) + 1)
    return whole + 1 / _simplest_between(1 / (high - whole), 1 / (low - whole))


def _best_coin(network: Network) -> Routing:
    largest = network.largest_shares
    low, high = (1 - largest[:, 1]).clip(0, 1), largest[:, 0].clip(0, 1)
    share = minimise(lambda row, x: coin_means(network[row], x).sum(axis=1), low, high, 16).at
    return Routing(share, np.full(len(network), np.nan), coin_means(network, share))


def _means(network: Network, share: Floats, pattern: Pattern | None, rule: Rule) -> Floats:
    shares = np.column_stack([share, 1 - share])
    both = np.all(shares < STABLE_BELOW * network.largest_shares, axis=1, keepdims=True)
    means = np.where(both, np.zeros_like(shares), np.nan)
    wanted = both & (shares > 0)
    # Under a coin the two queues are pools of the same kind, so they are solved together.
    for part in (wanted,) if pattern is None else (wanted & [True, False], wanted & [False, True]):
        row, queue = np.nonzero(part)
        if len(row):
            for within, run in _runs(_queues(network, row, queue, shares[part], pattern), rule):
                means[row[within], queue[within]] = run.mean_in_system
    return means


def _queues(
    network: Network, row: Ints, queue: Ints, share: Floats, pattern: Pattern | None
) -> Pool:
    """Some queues as the points of a pool. Under a pattern, they must all have one number."""
    arrivals, speeds = network.arrival_rate[row], network.service_rates[row, queue]
    if pattern is None:
        return Pool.of(arrivals * share, speeds)
    ours = tuple(int(bit != queue[0]) for bit in pattern)
    repeat = next(n for n in range(1, len(ours) + 1) if ours[n:] + ours[:n] == ours)
    return Pool.of(arrivals, speeds, pattern=ours[:repeat])


def _runs(queue: Pool, rule: Rule) -> pool.policies.Runs:
    if rule == "optimal":
        return pool.runs(queue, "otp")
    arrivals, (fast, slow) = pool.policies.effective_arrival_rate(queue), queue.service_rates.T
    if rule == "equation 10":
        level = (fast - arrivals) * (1 / slow - 1 / fast)
    else:
        level = pool.thresholds.estimate_level(queue, arrivals)[:, 1] + 1
    # The paper adds 2, but counts the customer at the fast server.
    threshold = np.maximum(pool.thresholds.floor(level) + 1, 1)
    return pool.runs(queue, "custom", np.column_stack([np.ones(len(queue)), threshold]))
