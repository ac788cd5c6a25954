"""The policies of a pool, each solved at all the points of a sweep."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solvers import engine
from solvers.arrays import Floats, Ints, groups
from solvers.errors import Refusal
from solvers.pool import limits, thresholds
from solvers.pool.layout import Layout, layout, preemptive_threshold_layout
from solvers.pool.shape import Shape
from solvers.pool.solved import Run, rate_table
from solvers.pool.system import Policy, Pool

_SHARED_LEVELS = 600  # up to here, solving levels that are not needed is quicker than grouping

Runs = Iterator[tuple[Ints, Run]]
Own = Sequence[float] | Floats  # the thresholds of `custom`: the same at all points, or by point


class Table(NamedTuple):
    """A measure at each point, NaN where the pool is unstable, and the thresholds there."""

    values: Floats
    thresholds: Floats


def run(pool: Pool, policy: Policy, own: Own = ()) -> Run:
    """Solve a policy at a single point."""
    if len(pool) != 1:
        raise ValueError(f"`run` takes one point, not {len(pool)}. Use `runs` or `tabulate`.")
    return next(runs(pool, policy, own))[1]


def tabulate(pool: Pool, policy: Policy, measure: Callable[[Run], Floats], own: Own = ()) -> Table:
    """Solve a policy at every point, and keep one measure."""
    table = Table(np.empty(len(pool)), np.empty(pool.service_rates.shape))
    for rows, part in runs(pool, policy, own):
        table.values[rows] = np.where(part.stable, measure(part), np.nan)
        table.thresholds[rows] = part.thresholds
    return table


def runs(pool: Pool, policy: Policy, own: Own = ()) -> Runs:
    """Solve a policy at every point: the rows that share a chain, and their solution."""
    policy = Policy(policy)
    pool = pool.under(policy)
    for rows in pool.by_class_sizes():
        part = pool[rows]
        match policy:
            case Policy.OPTIMAL:
                solved = _optimal(part)
            case Policy.PREEMPTIVE_THRESHOLDS:
                solved = _preemptive_thresholds(part)
            case Policy.CUSTOM:
                given = np.broadcast_to(own, pool.service_rates.shape)[rows].astype(float)
                solved = _fixed(part, Shape.of(part, policy), given)
            case _:
                solved = _fixed(part, Shape.of(part, policy), formula(part, policy))
        for within, result in solved:
            yield rows[within], result


def formula(pool: Pool, policy: Policy) -> Floats:
    """The thresholds of a policy that has them in closed form."""
    match policy:
        case Policy.ESTIMATE:
            return thresholds.estimate(pool, effective_arrival_rate(pool))
        case Policy.SCHEDULING:
            return thresholds.estimate(pool, np.zeros(len(pool)))
        case Policy.PREEMPTIVE_THRESHOLDS:
            return thresholds.preemptive(pool, effective_arrival_rate(pool))
        case Policy.FASTEST_FREE | Policy.RANDOM | Policy.PREEMPTIVE | Policy.EQUAL_SERVERS:
            return np.ones(pool.service_rates.shape)
    raise ValueError(f"The thresholds of {policy!r} have no closed form.")


def effective_arrival_rate(pool: Pool) -> Floats:
    """The λ of the closed forms: with finite sources, the throughput under preemption."""
    if math.isinf(pool.sources):
        return pool.arrival_rate * (sum(pool.pattern) / len(pool.pattern))
    throughput = np.empty(len(pool))
    for rows, part in runs(pool, Policy.PREEMPTIVE):
        throughput[rows] = part.throughput
    return throughput


def check(pool: Pool, policies: Sequence[Policy], own: Sequence[float] = ()) -> dict[Policy, float]:
    """Refuse a single point that is past the limits. Otherwise, each policy's rough seconds."""
    seconds, scheduling = {}, formula(pool, Policy.SCHEDULING)
    for policy in map(Policy, policies):
        shape = _likely_shape(pool, policy, own, scheduling)
        try:
            limits.check(shape)
        except Refusal as refusal:
            if policy == Policy.CUSTOM and pool.endless:
                raise Refusal("thresholds", "They are too high to solve. Lower them.") from refusal
            raise
        seconds[policy] = limits.size(shape).seconds * (
            engine.USUAL_ROUNDS if policy == Policy.OPTIMAL else 1
        )
    return seconds


def checked_layout(shape: Shape) -> Layout:
    limits.check(shape)
    return layout(shape)


def _likely_shape(pool: Pool, policy: Policy, own: Sequence[float], scheduling: Floats) -> Shape:
    """The chain that solving a single point will need, found without solving anything."""
    shape = Shape.of(pool.under(policy), policy)
    match policy:
        case Policy.CUSTOM:
            levels: Floats = np.array([own], float)
        case Policy.OPTIMAL | Policy.ESTIMATE if pool.endless:
            levels = formula(pool, Policy.ESTIMATE)
        case Policy.OPTIMAL | Policy.ESTIMATE | Policy.SCHEDULING:
            levels = scheduling  # a finite pool lists every level anyway, so a bound will do
        case _:
            return shape
    optimal = policy == Policy.OPTIMAL
    shape = shape._replace(eager=shape.sizes[0] if optimal else _always_used(levels))
    if pool.endless:
        return shape._replace(depth=int(_depths(levels, 1 if optimal else -1)[0]))
    return shape


def _always_used(levels: Floats) -> int:
    return int((levels == 1).sum(axis=1).min())


def _depths(levels: Floats, margin: int) -> Ints:
    """A few standard depths that cover the top thresholds, so that points share their chains."""
    needed = np.minimum(levels[:, -1] + margin, 1e15)
    if len(needed) * needed.max() <= _SHARED_LEVELS:
        needed[:] = needed.max()
    elif len(needed) > 1:
        rounded = np.ceil(1.5 ** np.ceil(np.log(np.maximum(needed, 1)) / np.log(1.5) - 1e-9))
        needed = np.where(needed > 1, np.maximum(rounded, needed), needed)
    return needed.astype(np.int64)


def _solve(pool: Pool, plan: Layout, policy: Ints | None, optimise: bool) -> engine.Solution:
    """The objective is set here alone: each customer in the system costs 1 per unit of time."""
    rates = rate_table(pool, plan.shape.sizes)
    return engine.solve(
        plan.chain, rates, plan.in_system, policy, optimise=optimise, cost_per_level=1
    )


def _fixed(pool: Pool, shape: Shape, levels: Floats) -> Runs:
    shape = shape._replace(eager=_always_used(levels))
    depths = _depths(levels, -1) if pool.endless else np.zeros(len(pool), np.int64)
    for rows in groups(depths):
        plan, part = checked_layout(shape._replace(depth=int(depths[rows[0]]))), pool[rows]
        solution = _solve(part, plan, plan.threshold_policy(levels[rows]), False)
        yield rows, Run(part, plan, solution, levels[rows])


def _optimal(pool: Pool) -> Runs:
    """Policy iteration from the closed-form estimate.

    With unlimited room, choices are free up to a depth and every server is used beyond it. The
    depth is enough once the optimum uses every server at the deepest free choice already.
    """
    shape = Shape.of(pool, Policy.OPTIMAL)
    shape = shape._replace(eager=shape.sizes[0])
    if len(shape.sizes) == 1:
        yield from _fixed(pool, shape, formula(pool, Policy.FASTEST_FREE))
        return
    guess = _first_guess(pool)
    depths = _depths(guess, 1) if pool.endless else np.zeros(len(pool), np.int64)
    pending = np.arange(len(pool))
    while len(pending):
        too_shallow = [pending[:0]]
        for within in groups(depths[pending]):
            rows = pending[within]
            plan, part = checked_layout(shape._replace(depth=int(depths[rows[0]]))), pool[rows]
            solution = _solve(part, plan, plan.threshold_policy(guess[rows[:1]]), True)
            deepest = (plan.chain.level[plan.held] == plan.shape.depth) & pool.endless
            deeper = solution.policy[:, deepest].any(axis=1) & ~np.isnan(solution.cost)
            if deeper.any():
                too_shallow.append(rows[deeper])
                kept = np.flatnonzero(~deeper)
                rows, part, solution = rows[kept], part[kept], solution.at(kept)
            if len(rows):
                yield rows, Run(part, plan, solution)
        pending = np.concatenate(too_shallow)
        depths[pending] *= 2


def _first_guess(pool: Pool) -> Floats:
    """The estimate, but with a bound on the throughput of finite sources in place of solving for it."""
    if math.isinf(pool.sources):
        return formula(pool, Policy.ESTIMATE)
    most = np.minimum(pool.arrival_rate * pool.sources, pool.service_rates.sum(axis=1))
    return thresholds.estimate(pool, most)


def _preemptive_thresholds(pool: Pool) -> Runs:
    policy = Policy.PREEMPTIVE_THRESHOLDS
    if not pool.allows(policy):
        raise ValueError(f"{policy!r} needs finite sources and an unlimited ordinary queue.")
    levels, shape = formula(pool, policy), Shape.of(pool, policy)._replace(eager=1)
    for rows in groups(levels):
        plan, part = preemptive_threshold_layout(shape, tuple(levels[rows[0]])), pool[rows]
        yield rows, Run(part, plan, _solve(part, plan, None, False), levels[rows])
