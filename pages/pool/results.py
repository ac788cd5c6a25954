"""A pool's results at one setting, each cached by policy."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pages.pool.vocabulary import POLICIES
from queuescope.cache import cached
from queuescope.page import Answer
from queuescope.parameters import Values
from solvers import pool
from solvers.arrays import Floats
from solvers.pool import Pool, Run, busy_period, waiting
from solvers.pool.measures import MEASURES, ORBIT_MEASURES
from solvers.pool.policies import PREEMPTIVE

_RATES = ("arrival_rate", "service_rates", "retrial_rate", "sources", "capacity")
PERCENTILE_KEYS = [
    f"{delay}_p{level}" for delay in waiting.Delays._fields for level in waiting.PERCENTILES
]


class Case(NamedTuple):
    """One policy at one setting, with nothing else that could tell two cache keys apart."""

    rates: tuple[Any, ...]
    policy: str
    own: tuple[int, ...]

    def run(self) -> Run:
        return pool.run(Pool.of(*self.rates), self.policy, self.own)


def pool_of(values: Values) -> Pool:
    return Pool.of(*(values[name] for name in _RATES))


def case(values: Values, policy: str) -> Case:
    equal = len(set(values["service_rates"])) == 1 and policy not in ("ps2", "custom")
    own = values["thresholds"] if policy == "custom" else ()
    return Case(tuple(values[name] for name in _RATES), "ffs" if equal else policy, own)


def offered(values: Values) -> list[str]:
    system = pool_of(values)
    return [key for key in POLICIES if pool.applicable(system, key, values["thresholds"])]


def chosen(values: Values) -> list[str]:
    wanted = {*(values["policies"] or POLICIES), "custom"}
    return [key for key in offered(values) if key in wanted]


def summary(values: Values, policy: str) -> Answer:
    """Infinity stands for a threshold that is never reached, and NaN for a missing measure."""
    result = cached(_summary, case(values, policy))
    return result | {"thresholds": None} if policy == "rss" else result


def peaks(values: Values, policy: str) -> Answer:
    return cached(_peaks, case(values, policy))


def percentiles(values: Values, policy: str) -> dict[str, float]:
    if policy in PREEMPTIVE or not summary(values, policy)["stable"]:
        return dict.fromkeys(PERCENTILE_KEYS, math.nan)
    return cached(_percentiles, case(values, policy))


def tails(
    subject: Case, delay: str, within: float | None
) -> tuple[Floats, Floats, float, dict[str, float]]:
    """P(delay > t) along t, the share done `within` a time, and the percentiles."""
    delays = waiting.delays(subject.run())
    distribution = getattr(delays, delay)
    reach = distribution.quantile(1 - 1e-4 * distribution.survival(0))
    times = np.linspace(0, 1, 70) ** 1.5 * reach
    share = math.nan if within is None else 1 - distribution.survival(within)
    return times, np.array([distribution.survival(t) for t in times]), share, delays.percentiles()


def as_json(result: Answer) -> Answer:
    levels: Sequence[float] | None = result["thresholds"]
    if levels is None or any(map(math.isnan, levels)):
        return result | {"thresholds": None}
    return result | {"thresholds": [None if math.isinf(level) else int(level) for level in levels]}


def _summary(subject: Case) -> Answer:
    run = subject.run()
    names = [*MEASURES, *ORBIT_MEASURES * run.pool.has_orbit]
    names += ["availability", "mean_running"] * math.isfinite(run.pool.sources)
    stable = bool(run.stable[0])
    result = {name: getattr(run, name)[0].tolist() for name in names}
    if not stable:
        result |= {"utilisation": None, "served_per_busy_period": None}
    plain = bool(run.given_thresholds is not None or run.is_threshold_rule[0])
    return {
        "stable": stable,
        "thresholds": run.thresholds[0].tolist(),
        "is_threshold_rule": plain if stable else None,
        **result,
    }


def _peaks(subject: Case) -> Answer:
    run = subject.run()
    if not run.stable[0]:
        return dict.fromkeys(("max_waiting_cdf", "max_in_system_cdf", "max_waiting_p99"))
    queue, system = busy_period.peak_cdfs(run)
    return {
        "max_waiting_cdf": queue,
        "max_in_system_cdf": system,
        "max_waiting_p99": busy_period.percentile(queue, 0.99),
    }


def _percentiles(subject: Case) -> dict[str, float]:
    return waiting.delays(subject.run()).percentiles()
