"""How much of the time a pool holds each number of customers."""

import numpy as np

from solvers import engine
from solvers.arrays import Floats, Ints
from solvers.pool.solved import Run

_LEFT_OUT = 1e-9
_UNUSUAL = 5e-4  # of the time, at either end
_MAX_LENGTH = 20_000  # of the tail, in levels


def waiting(run: Run) -> Floats:
    """Entry n: the probability that n wait. For a single stable point, as is the next."""
    listed = np.bincount(run.layout.chain.level, run.solution.probability[0])
    return np.append(listed, _tail(run).sum(axis=1))


def in_system(run: Run) -> Floats:
    """Entry n: the probability that n are present.

    With unlimited room the list ends once it holds all but 1e-9, or after 20,000 levels of the
    tail. Every entry is exact, since it goes no further than the levels that are summed.
    """
    chain, present = run.layout.chain, run.layout.in_system.astype(int)
    if not chain.tail_size:  # a cut leaves out less than that too
        return np.bincount(present, run.solution.probability[0]).astype(float)
    tail = _tail(run, further=run.pool.servers)
    in_tail = present[-chain.tail_size :] + np.arange(1, len(tail) + 1)[:, None]
    shares = np.bincount(np.append(present, in_tail), np.append(run.solution.probability[0], tail))
    return shares[: in_tail[-1].min() + 1].astype(float)


def usual_numbers(shares: Floats) -> Ints:
    """Those worth drawing: from 0 if that is near, and without the far ends."""
    total = shares.cumsum()
    first, last = np.searchsorted(total, [_UNUSUAL * total[-1], (1 - _UNUSUAL) * total[-1]])
    return np.arange(first if first > 10 else 0, min(max(last + 1, 5), len(shares)))


def _tail(run: Run, further: int = 0) -> Floats:
    """[level above the top one, phase], so many levels `further` than hold all but 1e-9."""
    chain = run.layout.chain
    if not chain.tail_size:
        return np.zeros((0, 0))
    step = engine.tail_ratio(chain, run.rates[0])
    levels = [run.solution.probability[0, -chain.tail_size :] @ step]
    rest = run.solution.beyond[0].sum() - levels[0].sum()
    while len(levels) < _MAX_LENGTH and (rest > _LEFT_OUT or further):
        if rest <= _LEFT_OUT:
            further -= 1
        levels.append(levels[-1] @ step)
        rest -= levels[-1].sum()
    return np.array(levels)
