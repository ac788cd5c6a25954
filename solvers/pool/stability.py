"""Whether a pool settles, by the drift condition alone.

Thresholds play no part in it, since every server is used once enough customers wait.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from solvers import engine
from solvers.arrays import Bools, Floats
from solvers.pool.policies import checked_layout
from solvers.pool.shape import Shape
from solvers.pool.solved import rate_table
from solvers.pool.system import Policy, Pool


def stable(pool: Pool, policy: Policy) -> Bools:
    """At each point. Much quicker than solving."""
    policy, result = Policy(policy), np.ones(len(pool), bool)
    if pool.endless:
        pool = pool.under(policy)
        for rows in pool.by_class_sizes():
            result[rows] = _load(pool[rows], policy) < engine.STABLE_BELOW
    return result


def stability_limit(pool: Pool, policy: Policy) -> float:
    """The arrival rate below which a single pool is stable under a policy."""
    policy = Policy(policy)
    if not pool.endless:
        return math.inf
    total = float(pool.saturating_rate[0])
    if not pool.has_orbit:
        return total
    subject = pool.under(policy)

    def overload(log_rate: float) -> float:
        load = _load(replace(subject, arrival_rate=np.exp([log_rate])), policy)
        return float(np.arctan(load[0] - 1))

    return math.exp(brentq(overload, math.log(total) - 50, math.log(total) + 1e-9, xtol=1e-12))


def _load(pool: Pool, policy: Policy) -> Floats:
    shape = Shape.of(pool, policy)
    return engine.tail_load(checked_layout(shape).chain, rate_table(pool, shape.sizes))
