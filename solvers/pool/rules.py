"""From a table of actions to thresholds, where the optimum may take any idle server.

The servers are then called in in an order of their own. It is read off the policy, starting with
the base group busy: the next server is the one that is taken at the shortest line.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.pool.layout import Layout


class CallOrder(NamedTuple):
    """By server, fastest first."""

    thresholds: Floats  # infinite for one that is never used
    before: Ints  # the configuration in which it is called


def call_order(plan: Layout, policy: Ints) -> CallOrder:
    """For a single point."""
    shape, table, asked = plan.shape, plan.configurations, plan.questions
    taken, offsets = plan.classes_taken(policy), np.cumsum(shape.sizes) - shape.sizes
    thresholds, before = np.ones(sum(shape.sizes)), np.zeros(sum(shape.sizes), int)
    configuration, level = 0, 1.0
    for called in range(len(thresholds)):
        chosen = table.next_class[configuration]
        if called >= shape.eager:
            here = np.flatnonzero(asked.configuration == configuration)
            if len(serving := here[taken[here] >= 0]):
                first = serving[asked.waiting[serving].argmin()]
                chosen, level = taken[first], level if np.isinf(level) else asked.waiting[first]
            else:
                level = max(level, plan.forced_from)
        server = offsets[chosen] + table.busy[configuration, chosen]
        thresholds[server], before[server] = level, configuration
        if level + called > shape.sources:
            thresholds[server] = level = np.inf
        configuration = table.added[configuration, chosen]
    return CallOrder(thresholds, before)


def follows(plan: Layout, policy: Ints, order: CallOrder) -> Bools:
    """By choice: whether the policy takes the first idle server of the order, at its threshold."""
    shape, asked = plan.shape, plan.questions
    busy, offsets = (
        plan.configurations.busy[asked.configuration],
        np.cumsum(shape.sizes) - shape.sizes,
    )
    next_of_class = (offsets + busy).clip(max=len(order.before) - 1)
    turn = np.where(busy < shape.sizes, order.before[next_of_class], np.inf)
    chosen = turn.argmin(axis=1)
    threshold = order.thresholds[next_of_class[np.arange(len(chosen)), chosen]]
    waits = (asked.waiting < threshold) & (plan.held >= 0)
    return plan.classes_taken(policy) == np.where(waits, -1, chosen)
