"""The best setting of each routing policy, at all the points of a sweep."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats
from solvers.engine import STABLE_BELOW
from solvers.pool import limits
from solvers.routing import patterns, queues
from solvers.routing.network import Network, Policy
from solvers.routing.patterns import Pattern
from solvers.search import minimise

_COIN_SOLVES = 140  # of one queue, in the search for the best share


class Routing(NamedTuple):
    """A policy's best setting at each point. NaN where no setting is stable."""

    network: Network
    policy: Policy
    own: Pattern
    share: Floats  # of the stream, to queue 1
    to_queue1: Floats  # ones in the pattern; NaN for a coin
    queue_means: Floats  # [point, queue]

    @property
    def mean_in_system(self) -> Floats:
        return self.queue_means.sum(axis=1)

    @property
    def mean_sojourn(self) -> Floats:
        return self.mean_in_system / self.network.arrival_rate

    @property
    def lag1_correlations(self) -> Floats:
        """[point, queue]. A coin leaves the arrivals Poisson, so it gives 0."""
        found = np.where(np.column_stack([self.share, 1 - self.share]) > 0, 0.0, np.nan)
        for ones in np.unique(self.to_queue1[np.isfinite(self.to_queue1)]):
            pattern = self.pattern(int(ones))
            found[self.to_queue1 == ones] = [patterns.lag1_correlation(pattern, q) for q in (0, 1)]
        return found

    def pattern(self, ones: int) -> Pattern:
        if self.policy == Policy.CUSTOM:
            return self.own
        return _pattern(self.policy, ones, self.network.period)


def solve(network: Network, policy: Policy, own: Pattern = ()) -> Routing:
    """`own` is the pattern of `custom`."""
    policy = Policy(policy)
    if policy == Policy.COIN:
        return _best_coin(network)
    if policy == Policy.CUSTOM:
        best = queues.pattern_means(network, own)
        ones, period = np.full(len(network), sum(own)), len(own)
    else:
        means, period = means_by_ones(network, policy), network.period
        totals = np.nan_to_num(means.sum(axis=2), nan=np.inf)
        # Of two equally good splits, as between twin queues, take the one that favours queue 1.
        ones = period - (totals <= totals.min(axis=0) * (1 + 1e-12))[::-1].argmax(axis=0)
        best = means[ones, np.arange(len(network))]
    count = np.where(np.isnan(best.sum(axis=1)), np.nan, ones)
    return Routing(network, policy, own, count / period, count, best)


def stable(network: Network, policy: Policy, own: Pattern = ()) -> Bools:
    """Whether the policy has any stable setting. Much quicker than solving."""
    largest = STABLE_BELOW * network.largest_shares
    match Policy(policy):
        case Policy.COIN:
            return largest.sum(axis=1) > 1
        case Policy.CUSTOM:
            shares = np.mean([own], axis=1)
        case _:
            shares = np.linspace(0, 1, network.period + 1)
    return np.any((shares < largest[:, :1]) & (1 - shares < largest[:, 1:]), axis=1)


def seconds(network: Network, policy: Policy) -> float:
    """Roughly, to solve a policy at one point."""
    depth = float((network.service_rates[..., 0] / network.service_rates[..., 1]).max()) + 2
    period = 1 if policy == Policy.COIN else network.period
    one_queue = limits.Size(2 * period * depth, 0, (depth + 10) * 2 * period**3)
    solves = {Policy.COIN: _COIN_SOLVES, Policy.CUSTOM: 2}.get(policy, 2 * period)
    return one_queue.seconds * solves


def means_by_ones(network: Network, policy: Policy) -> Floats:
    """[k, point, queue], for the policy's patterns with k = 0 … period ones."""
    if policy.estimates_thresholds:
        return _estimated_means(network, policy)
    candidates = (_pattern(policy, k, network.period) for k in range(network.period + 1))
    return np.array([queues.pattern_means(network, pattern) for pattern in candidates])


def _pattern(policy: Policy, ones: int, period: int) -> Pattern:
    if policy == Policy.BALANCED:
        return patterns.balanced(ones, period)
    if policy == Policy.BLOCK or policy.estimates_thresholds:
        return patterns.block(ones, period)
    raise ValueError(f"{policy!r} has no pattern for a number of ones.")


def _estimated_means(network: Network, policy: Policy) -> Floats:
    """NaN for a k that cannot be the best.

    Estimated thresholds never beat optimal ones. So once one k is known, only those whose optimal
    cost is lower still need solving.
    """
    floor = means_by_ones(network, Policy.BLOCK).sum(axis=2)
    means = np.full((*floor.shape, 2), np.nan)

    def solve_where(wanted: Bools) -> None:
        for k in np.flatnonzero(wanted.any(axis=1)).tolist():
            rows, pattern = np.flatnonzero(wanted[k]), patterns.block(k, network.period)
            share = np.full(len(rows), k / network.period)
            means[k, rows] = queues.means(network[rows], policy, share, pattern)

    promising = floor == np.fmin.reduce(floor)
    solve_where(promising)
    solve_where((floor <= np.fmin.reduce(means.sum(axis=2))) & ~promising)
    return means


def _best_coin(network: Network) -> Routing:
    low, high = network.stable_shares
    share = minimise(
        lambda row, x: queues.coin_means(network[row], x).sum(axis=1), low, high, 16
    ).at
    no_pattern = np.full(len(network), np.nan)
    return Routing(network, Policy.COIN, (), share, no_pattern, queues.coin_means(network, share))
