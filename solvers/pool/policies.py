"""The policies of a pool, each solved at all the points of a sweep."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from solvers import engine
from solvers.arrays import Bools, Floats, Ints, groups
from solvers.errors import Refusal
from solvers.pool import limits, thresholds
from solvers.pool.layout import Layout, Shape, layout, preemptive_threshold_layout
from solvers.pool.measures import Run, rate_table
from solvers.pool.system import Pool

PREEMPTIVE = ("ps", "ps2")
_SHARED_LEVELS = 600  # up to here, solving levels that are not needed is quicker than grouping

Runs = Iterator[tuple[Ints, Run]]


def applicable(pool: Pool, policy: str, own: Sequence[float] = ()) -> bool:
    """Whether a policy is defined for this pool."""
    if policy == "ps2":
        return math.isfinite(pool.sources) and math.isinf(pool.capacity) and not pool.has_orbit
    return policy != "custom" or len(own) == pool.servers


def run(pool: Pool, policy: str, own: Sequence[float] = ()) -> Run:
    """Solve a policy at a single point. `own` holds the thresholds of `custom`."""
    return next(runs(pool, policy, own))[1]


def tabulate(
    pool: Pool, policy: str, names: Collection[str], own: Sequence[float] | Floats = ()
) -> dict[str, Floats]:
    """The named measures of `Run` at every point."""
    table: dict[str, Floats] = {}
    for rows, part in runs(pool, policy, own):
        for name in names:
            values = getattr(part, name)
            if name not in table:
                table[name] = np.empty((len(pool), *values.shape[1:]))
            table[name][rows] = values
    return table


def runs(pool: Pool, policy: str, own: Sequence[float] | Floats = ()) -> Runs:
    """Solve a policy at every point: the rows that share a chain, and their solution."""
    if policy == "hs":
        pool, policy = pool.with_equal_servers(), "ffs"
    given = np.broadcast_to(own, pool.service_rates.shape) if policy == "custom" else None
    for rows in pool.by_class_sizes():
        part = pool[rows]
        if policy == "otp":
            solved = _optimal(part)
        elif policy == "ps2":
            solved = _preemptive_thresholds(part)
        else:
            levels = formula(part, policy) if given is None else given[rows].astype(float)
            solved = _fixed(part, _shape(part, policy), levels)
        for within, result in solved:
            yield rows[within], result


def formula(pool: Pool, policy: str) -> Floats:
    """The thresholds of a policy that has them in closed form."""
    if policy == "htp":
        return thresholds.estimate(pool, effective_arrival_rate(pool))
    if policy == "stp":
        return thresholds.estimate(pool, np.zeros(len(pool)))
    if policy == "ps2":
        return thresholds.preemptive(pool, effective_arrival_rate(pool))
    return np.ones(pool.service_rates.shape)


def effective_arrival_rate(pool: Pool) -> Floats:
    """The λ of the closed forms: with finite sources, the throughput under preemption."""
    if math.isinf(pool.sources):
        return pool.arrival_rate * (sum(pool.pattern) / len(pool.pattern))
    return tabulate(pool, "ps", ["throughput"])["throughput"]


def check(pool: Pool, policies: Sequence[str], own: Sequence[float] = ()) -> float:
    """Refuse a single point that is past the limits. Otherwise, roughly the seconds it takes."""
    seconds, scheduling = 0.0, formula(pool, "stp")
    for policy in policies:
        subject = pool.with_equal_servers() if policy == "hs" else pool
        shape = _shape(subject, policy)
        if policy in ("otp", "htp", "stp", "custom"):
            # Finite pools list every level anyway, so their thresholds need not be known yet.
            levels = np.array([own], float) if policy == "custom" else scheduling
            if policy in ("otp", "htp") and pool.endless:
                levels = formula(pool, "htp")
            shape = shape._replace(eager=_eager(shape, levels, policy == "otp"))
            if pool.endless:
                shape = shape._replace(depth=int(_depths(levels, 1 if policy == "otp" else -1)[0]))
        try:
            limits.check(shape)
        except Refusal as refusal:
            if policy != "custom" or not pool.endless:
                raise
            raise Refusal("thresholds", "They are too high to solve. Lower them.") from refusal
        seconds += limits.size(shape).seconds * (3 if policy == "otp" else 1)
    return seconds


def stable(pool: Pool, policy: str) -> Bools:
    """The drift condition alone. Thresholds play no part in it, since the tail uses every server."""
    result = np.ones(len(pool), bool)
    subject = pool.with_equal_servers() if policy == "hs" else pool
    for rows in subject.by_class_sizes() if pool.endless else []:
        shape = _shape(subject[rows], policy)
        rates = rate_table(subject[rows], shape.sizes)
        result[rows] = engine.tail_load(_checked_layout(shape).chain, rates) < engine.STABLE_BELOW
    return result


def stability_limit(pool: Pool, policy: str) -> float:
    """The arrival rate below which a single pool is stable under a policy."""
    if not pool.endless:
        return math.inf
    total = float(pool.service_rates[0].sum())
    if not pool.has_orbit:
        return total
    subject = pool.with_equal_servers() if policy == "hs" else pool
    shape = _shape(subject, policy)
    chain = layout(shape).chain

    def overload(log_rate: float) -> float:
        rates = rate_table(replace(subject, arrival_rate=np.exp([log_rate])), shape.sizes)
        return float(np.arctan(engine.tail_load(chain, rates)[0] - 1))

    return math.exp(brentq(overload, math.log(total) - 50, math.log(total) + 1e-9, xtol=1e-12))


def _shape(pool: Pool, policy: str) -> Shape:
    """The chain of a policy that never keeps a server idle."""
    sizes = pool.class_sizes
    shape = Shape(sizes, pool.has_orbit, pool.sources, pool.capacity, pool.pattern, pool.servers, 0)
    if policy in PREEMPTIVE:
        return shape._replace(rule="preemptive")
    return shape._replace(rule="random") if policy == "rss" else shape


def _eager(shape: Shape, levels: Floats, optimise: bool) -> int:
    return shape.sizes[0] if optimise else int((levels == 1).sum(axis=1).min())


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
    rates = rate_table(pool, plan.shape.sizes)
    return engine.solve(
        plan.chain, rates, plan.in_system, policy, optimise=optimise, cost_per_level=1
    )


def _checked_layout(shape: Shape) -> Layout:
    limits.check(shape)
    return layout(shape)


def _fixed(pool: Pool, shape: Shape, levels: Floats) -> Runs:
    shape = shape._replace(eager=_eager(shape, levels, False))
    depths = _depths(levels, -1) * pool.endless
    for rows in groups(depths):
        plan, part = _checked_layout(shape._replace(depth=int(depths[rows[0]]))), pool[rows]
        solution = _solve(part, plan, plan.threshold_policy(levels[rows]), False)
        yield rows, Run(part, plan, solution, levels[rows])


def _optimal(pool: Pool) -> Runs:
    """Policy iteration from the closed-form estimate.

    With unlimited room, choices are free up to a depth and every server is used beyond it. The
    depth is enough once the optimum uses every server at the deepest free choice already.
    """
    shape = _shape(pool, "otp")
    shape = shape._replace(eager=shape.sizes[0])
    if len(shape.sizes) == 1:
        yield from _fixed(pool, shape, formula(pool, "ffs"))
        return
    guess = _first_guess(pool)
    depths = _depths(guess, 1) if pool.endless else np.zeros(len(pool), np.int64)
    pending = np.arange(len(pool))
    while len(pending):
        too_shallow = [pending[:0]]
        for within in groups(depths[pending]):
            rows = pending[within]
            plan, part = _checked_layout(shape._replace(depth=int(depths[rows[0]]))), pool[rows]
            solution = _solve(part, plan, plan.threshold_policy(guess[rows[:1]]), True)
            deepest = (plan.chain.level[plan.held] == plan.shape.depth) & pool.endless
            deeper = solution.policy[:, deepest].any(axis=1) & ~np.isnan(solution.cost)
            if deeper.any():
                too_shallow.append(rows[deeper])
                kept = np.flatnonzero(~deeper)
                rows, part = rows[kept], part[kept]
                solution = engine.Solution(*(field[kept] for field in solution))  # type: ignore[arg-type]
            if len(rows):
                yield rows, Run(part, plan, solution)
        pending = np.concatenate(too_shallow)
        depths[pending] *= 2


def _first_guess(pool: Pool) -> Floats:
    """The estimate, but with a bound on the throughput of finite sources in place of solving for it."""
    if math.isinf(pool.sources):
        return formula(pool, "htp")
    most = np.minimum(pool.arrival_rate * pool.sources, pool.service_rates.sum(axis=1))
    return thresholds.estimate(pool, most)


def _preemptive_thresholds(pool: Pool) -> Runs:
    levels, shape = formula(pool, "ps2"), _shape(pool, "ps2")
    for rows in groups(levels):
        plan, part = preemptive_threshold_layout(shape, tuple(levels[rows[0]])), pool[rows]
        yield rows, Run(part, plan, _solve(part, plan, None, False), levels[rows])
