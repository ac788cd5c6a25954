"""The two queues under a given split, each solved on its own as a pool."""

from functools import lru_cache

import numpy as np

from solvers import pool
from solvers.arrays import Floats, Ints
from solvers.engine import STABLE_BELOW
from solvers.pool import Pool, Run, thresholds
from solvers.pool.policies import Runs, effective_arrival_rate
from solvers.routing.network import Network, Policy
from solvers.routing.patterns import Pattern


@lru_cache(128)  # the policies have many patterns in common
def pattern_means(network: Network, pattern: Pattern) -> Floats:
    """`means` under a pattern, with optimal thresholds."""
    share = np.full(len(network), sum(pattern) / len(pattern))
    found = means(network, Policy.CUSTOM, share, pattern)
    found.flags.writeable = False
    return found


def coin_means(network: Network, share: Floats) -> Floats:
    """`means` when each customer goes to queue 1 with probability `share`."""
    return means(network, Policy.COIN, share, None)


def means(network: Network, policy: Policy, share: Floats, pattern: Pattern | None) -> Floats:
    """[point, queue]: the mean number in each queue; NaN for both unless both are stable."""
    shares = np.column_stack([share, 1 - share])
    both = np.all(shares < STABLE_BELOW * network.largest_shares, axis=1, keepdims=True)
    found = np.where(both, np.zeros_like(shares), np.nan)
    wanted = both & (shares > 0)
    # Under a coin the two queues are pools of the same kind, so they are solved together.
    parts = [wanted] if pattern is None else [wanted & [True, False], wanted & [False, True]]
    for part in parts:
        row, queue = np.nonzero(part)
        if len(row):
            for within, run in _solve(_pools(network, row, queue, shares[part], pattern), policy):
                found[row[within], queue[within]] = run.mean_in_system
    return found


def runs(
    network: Network, policy: Policy, share: float, pattern: Pattern | None
) -> list[Run | None]:
    """Each queue at a single stable point; None for a queue that gets no customers."""
    result: list[Run | None] = []
    for queue, part in enumerate((share, 1 - share)):
        subject = _pools(network, np.arange(1), np.array([queue]), np.array([part]), pattern)
        result.append(next(_solve(subject, Policy(policy)))[1] if part > 0 else None)
    return result


def _pools(
    network: Network, row: Ints, queue: Ints, share: Floats, pattern: Pattern | None
) -> Pool:
    """Some queues as the points of a pool. Under a pattern, they must all have one number."""
    arrivals, speeds = network.arrival_rate[row], network.service_rates[row, queue]
    if pattern is None:
        return Pool.of(arrivals * share, speeds)
    ours = tuple(int(bit != queue[0]) for bit in pattern)
    repeat = next(n for n in range(1, len(ours) + 1) if ours[n:] + ours[:n] == ours)
    return Pool.of(arrivals, speeds, pattern=ours[:repeat])


def _solve(queues: Pool, policy: Policy) -> Runs:
    if not policy.estimates_thresholds:
        return pool.runs(queues, pool.Policy.OPTIMAL)
    arrivals, (fast, slow) = effective_arrival_rate(queues), queues.service_rates.T
    if policy == Policy.BLOCK_EQUATION_10:
        level = (fast - arrivals) * (1 / slow - 1 / fast)
    else:
        level = thresholds.estimate_level(queues, arrivals)[:, 1] + 1
    # The paper adds 2, but counts the customer at the fast server.
    threshold = np.maximum(thresholds.floor(level) + 1, 1)
    return pool.runs(queues, pool.Policy.CUSTOM, np.column_stack([np.ones(len(queues)), threshold]))
