"""A pool's results at one setting, cached by policy, and the JSON answer."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from pages.pool.inputs import PoolInputs
from queuescope.compute.cache import cached
from queuescope.model.page import Asked, Json
from queuescope.model.tab import Job
from solvers import pool
from solvers.pool import Policy, case
from solvers.pool.busy_period import Peaks
from solvers.pool.case import Summary
from solvers.pool.waiting import PERCENTILES

WITH_PEAKS, WITH_PERCENTILES = EXTRAS = ("busy_period", "percentiles")


def summary(inputs: PoolInputs, policy: Policy) -> Summary:
    """Random selection has no thresholds, even where it is solved as another policy."""
    found = cached(case.summarise, inputs.case(policy), seconds=inputs.seconds(policy))
    return replace(found, thresholds=()) if policy == Policy.RANDOM else found


def stable_summaries(inputs: PoolInputs) -> dict[Policy, Summary]:
    """Of the policies that are shown."""
    found = {policy: summary(inputs, policy) for policy in inputs.shown()}
    return {policy: result for policy, result in found.items() if result.stable}


def peaks(inputs: PoolInputs, policies: Sequence[Policy], job: Job) -> list[Peaks]:
    """Of the first of some stable policies, as far as the job gets."""
    cases = [inputs.case(policy) for policy in policies]
    slices = [partial(case.peaks, subject) for subject in cases]
    return job.run(slices, sum(map(case.peak_seconds, cases)))


def stability_limit(inputs: PoolInputs, policy: Policy) -> float:
    """The arrival rate that the policy can carry."""
    return cached(pool.stability_limit, inputs.pool, policy)


def answer(inputs: PoolInputs, asked: Asked) -> Json:
    """An entry for each policy that is shown."""
    return {"policies": {policy.value: _entry(inputs, policy, asked) for policy in inputs.shown()}}


def flattened(result: Summary) -> Json:
    """The fields of a summary, with those of its orbit and population among them."""
    fields = dict(vars(result))
    for part in (fields.pop("orbit"), fields.pop("population")):
        if part:
            fields |= vars(part)
    return fields


def _entry(inputs: PoolInputs, policy: Policy, asked: Asked) -> Json:
    result = summary(inputs, policy)
    levels = [None if math.isinf(level) else int(level) for level in result.thresholds]
    entry = flattened(result) | {"thresholds": levels or None}
    if WITH_PEAKS in asked.extras:
        entry |= _peaks_entry(peaks(inputs, [policy], asked.job)[0] if result.stable else None)
    if WITH_PERCENTILES in asked.extras:
        times = dict.fromkeys(PERCENTILES, math.nan)
        if result.stable and not policy.moves_work:
            subject = inputs.case(policy)
            work = partial(case.percentiles, subject)
            [times] = asked.job.run([work], case.percentile_seconds(subject))
        entry |= {which.key: time for which, time in times.items()}
    return entry


def _peaks_entry(found: Peaks | None) -> Json:
    return {
        "max_waiting_cdf": found and found.max_waiting_cdf,
        "max_in_system_cdf": found and found.max_in_system_cdf,
        "max_waiting_p99": found and found.max_waiting_p99,
    }
