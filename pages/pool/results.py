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
from solvers.errors import Refusal
from solvers.pool import Policy, case
from solvers.pool.busy_period import Peaks
from solvers.pool.case import Summary, Waits
from solvers.pool.waiting import Delay, Percentile

EXTRAS = "busy_period", "percentiles", "distribution"
WITH_PEAKS, WITH_PERCENTILES, WITH_DISTRIBUTION = EXTRAS


def summary(inputs: PoolInputs, policy: Policy) -> Summary:
    """Random selection has no thresholds, even where it is solved as another policy."""
    found = cached(case.summarise, inputs.case(policy), seconds=inputs.seconds(policy))
    return replace(found, thresholds=()) if policy == Policy.RANDOM else found


def stable_summaries(inputs: PoolInputs) -> dict[Policy, Summary]:
    """Of the policies that are shown."""
    found = {policy: summary(inputs, policy) for policy in inputs.shown()}
    return {policy: result for policy, result in found.items() if result.stable}


def quick_waits(inputs: PoolInputs, policy: Policy) -> Waits:
    """The service level and the percentiles that the user has asked for, unless they are slow."""
    wanted = [Percentile(delay, inputs.percentile) for delay in Delay if inputs.percentile]
    if inputs.within is None and not wanted:
        return Waits(math.nan, {})
    subject, seconds = inputs.case(policy), inputs.seconds(policy)
    return cached(case.quick_waits, subject, inputs.within, wanted, seconds=seconds)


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
    if WITH_DISTRIBUTION in asked.extras:
        work = partial(case.in_system, inputs.case(policy))
        found = asked.job.run([work], inputs.seconds(policy)) if result.stable else [None]
        entry["in_system_pmf"] = found[0]
    has_waits = result.stable and not policy.moves_work
    if inputs.within is not None:
        level = _service_level(inputs, policy, inputs.within, asked) if has_waits else None
        entry["service_level"] = level
    if WITH_PERCENTILES in asked.extras or inputs.percentile:
        subject, wanted = inputs.case(policy), inputs.percentiles()
        times = dict.fromkeys(wanted, math.nan)
        if has_waits:
            quantiles = partial(case.percentiles, subject, wanted)
            [times] = asked.job.run([quantiles], case.percentile_seconds(subject))
        entry |= {which.key: time for which, time in times.items()}
    return entry


def _service_level(inputs: PoolInputs, policy: Policy, within: float, asked: Asked) -> float | None:
    """One that is past the limits does not take the rest of the answer with it."""
    subject = inputs.case(policy)
    work = partial(case.service_level, subject, within)
    try:
        return asked.job.run([work], case.percentile_seconds(subject))[0]
    except Refusal as refusal:
        asked.warnings.append(f"within: The policy {policy} has no service level. {refusal}")
        return None


def _peaks_entry(found: Peaks | None) -> Json:
    return {
        "max_waiting_cdf": found and found.max_waiting_cdf,
        "max_in_system_cdf": found and found.max_in_system_cdf,
        "max_waiting_p99": found and found.max_waiting_p99,
    }
