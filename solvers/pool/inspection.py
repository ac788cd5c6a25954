"""A close look at one solved policy: its actions, its queue, and what other thresholds would cost."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.pool import distribution, policies
from solvers.pool.case import Case
from solvers.pool.chains import SERVE
from solvers.pool.solved import Run
from solvers.pool.system import Policy

_MAX_COLUMNS = 30
_MAX_ROWS = 32
_ALTERNATIVES = 16


class Inspection(NamedTuple):
    """An action is the number of the server to use, 0 to wait, or NaN if the state cannot occur."""

    busy: Ints  # [row, class]: some configurations of busy servers
    waiting: Ints  # [column]: some numbers waiting, counting the one being placed
    actions: Floats  # [row, column]
    lengths: Ints  # the usual numbers waiting
    shares: Floats  # of the time, for each of those


def inspect(case: Case, servers: Sequence[int]) -> Inspection:
    """For a stable case. The first rows have just the servers before each of `servers` busy.

    Then come the other configurations: all if they are few, and otherwise those where the plain
    threshold rule is wrong. Servers are numbered from 1.
    """
    run = case.run()
    rows, waiting = _rows(run, servers), _columns(run)
    busy = run.layout.configurations.busy[rows]
    return Inspection(busy, waiting, _actions(run, rows, waiting), *_usual_lengths(run))


def alternatives(case: Case, best: Sequence[float], server: int) -> Floats:
    """[alternative, server]: one server's threshold varies, and the others keep their order."""
    own = best[server - 1]
    reach = min(max(2 * own, 10), case.pool.room + 1)
    tried = np.linspace(1, reach, _ALTERNATIVES).round()
    tried = np.union1d(tried, [own] if math.isfinite(own) else [])
    levels = np.tile(best, (len(tried), 1))
    levels[:, :server] = np.minimum(levels[:, :server], tried[:, None])
    levels[:, server:] = np.maximum(levels[:, server:], tried[:, None])
    levels[:, server - 1] = tried
    return levels


def means_under(case: Case, levels: Floats) -> Floats:
    """The mean number in system under each row of thresholds."""
    pool = case.pool[np.zeros(len(levels), int)]
    return policies.tabulate(pool, Policy.CUSTOM, lambda run: run.mean_in_system, levels).values


def _rows(run: Run, servers: Sequence[int]) -> Ints:
    plan, table = run.layout, run.layout.configurations
    count = table.busy.sum(axis=1)
    plain = np.array(
        [np.flatnonzero((count == j - 1) & (table.next_server == j - 1))[0] for j in servers]
    )
    if len(count) <= _MAX_ROWS:
        return np.append(plain, np.setdiff1d(np.arange(len(count)), plain))
    departs = plan.threshold_policy(run.thresholds)[0] != run.solution.policy[0]
    odd = np.setdiff1d(plan.configuration[plan.held[departs]], plain)[:_MAX_ROWS]
    return np.concatenate([plain, odd, [len(count) - 1]])


def _columns(run: Run) -> Ints:
    """A little past the highest threshold. If that is far, only those near a threshold, and a few."""
    pool, levels = run.pool, run.thresholds[0][np.isfinite(run.thresholds[0])]
    most = pool.room + 1 if pool.capacity < pool.sources else pool.room
    reach = int(min(max(levels.max() + 3, 8), most))
    every = np.arange(1, reach + 1)
    if reach <= _MAX_COLUMNS:
        return every
    wanted = np.concatenate([levels - 1, levels, np.linspace(1, reach, 12).round()])
    return np.intersect1d(every, wanted).astype(int)


def _actions(run: Run, configurations: Ints, waiting: Ints) -> Floats:
    plan, pool = run.layout, run.pool
    server = plan.configurations.next_server[configurations, None] + 1.0
    state = plan.chain.find(waiting, configurations[:, None])
    holds = np.isin(state, plan.held[run.solution.policy[0] != SERVE])
    present = waiting + plan.configurations.busy[configurations].sum(axis=1, keepdims=True)
    full = server > pool.servers
    possible = (present <= pool.sources) & (waiting <= pool.capacity + ~full)
    return np.where(possible, np.where(holds | full, 0, server), np.nan)


def _usual_lengths(run: Run) -> tuple[Ints, Floats]:
    shares = distribution.waiting(run)
    shown = distribution.usual_numbers(shares)
    return shown, shares[shown]
