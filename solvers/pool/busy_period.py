"""The distribution of the highest point that a busy period reaches."""

import numpy as np

from solvers import engine
from solvers.arrays import Floats
from solvers.pool import limits
from solvers.pool.layout import layout
from solvers.pool.measures import Run

_COVERED = 1 - 1e-9
_MAX_LENGTH = 10_000


def peak_cdfs(run: Run) -> tuple[Floats, Floats]:
    """Entry n: P(at most n waiting) and P(at most n in the system) throughout a busy period.

    With unlimited room the lists end once they pass 1 − 1e-9, or at 10,000 entries (fewer for a
    large pool). Every entry is exact, since what happens above n does not matter to it.
    """
    plan, policy, rates = run.layout, run.solution.policy[0], run.rates[0]
    while True:
        chain, shape = plan.chain, plan.shape
        waiting = engine.peak_cdf(chain, rates, policy, chain.level)
        length = shape.top if shape.endless else None
        longer = shape._replace(depth=min(4 * shape.top + 30, _MAX_LENGTH))
        done = not shape.endless or waiting[shape.top - 1] > _COVERED or shape.top > _MAX_LENGTH
        if done or (shape.top > 1 and limits.size(longer).seconds > 0.5):
            present = engine.peak_cdf(chain, rates, policy, plan.in_system.astype(int))
            return waiting[:length], present[:length]
        # The same policy on a deeper chain: hold a customer back only where the solution does.
        plan = layout(longer)
        held = run.layout.chain.find(plan.chain.level[plan.held], plan.chain.phase[plan.held])
        policy = np.isin(held, run.layout.held[run.solution.policy[0] > 0]).astype(np.int8)


def percentile(cdf: Floats, share: float) -> float:
    """The least n whose entry reaches `share`; NaN if the list ends before that."""
    n = int(np.searchsorted(cdf, share))
    return float(n) if n < len(cdf) else np.nan
