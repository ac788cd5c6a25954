"""The results at one setting, cached by policy, and the JSON answer."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial

from pages.routing.inputs import RoutingInputs
from pages.routing.policies import bits
from queuescope.compute.cache import cached
from queuescope.model.page import Asked, Json
from queuescope.model.tab import Job
from solvers.pool.waiting import PERCENTILES
from solvers.routing import Pattern, Policy, case, patterns, sighted
from solvers.routing.case import Queue, Summary
from solvers.routing.periods import Search
from solvers.routing.sighted import Router, Sight

EXTRAS = WITH_PERCENTILES, WITH_SIGHT = "percentiles", "sighted"


def summary(inputs: RoutingInputs, policy: Policy) -> Summary:
    return cached(case.summarise, inputs.case(policy), seconds=seconds(inputs, policy))


def seconds(inputs: RoutingInputs, policy: Policy) -> float:
    """Roughly, for a cached call. Small systems never wait at the gate for heavy work."""
    return inputs.case(policy).seconds if inputs.is_slow else 0


def thresholds(inputs: RoutingInputs, policy: Policy) -> list[list[list[int | None]]]:
    """[queue][position][server], of a stable policy."""
    best = summary(inputs, policy)
    return cached(case.thresholds, inputs.case(policy), best, seconds=seconds(inputs, policy))


def queues(inputs: RoutingInputs, policy: Policy) -> list[Queue | None]:
    """Under a stable policy."""
    best = summary(inputs, policy)
    return cached(case.each_queue, inputs.case(policy), best, seconds=seconds(inputs, policy))


def ranked(inputs: RoutingInputs, candidates: Sequence[Policy]) -> list[tuple[Policy, Summary]]:
    """Those that are stable, the best first. Of two that agree up to rounding, the earlier."""
    found = [(policy, summary(inputs, policy)) for policy in candidates]
    stable = [(policy, result) for policy, result in found if result.stable]
    return sorted(stable, key=lambda entry: float(f"{entry[1].mean_in_system:.11g}"))


def best_pattern(inputs: RoutingInputs) -> tuple[Policy, Summary] | None:
    """The one to recommend, if any is stable."""
    own = [Policy.CUSTOM] if inputs.pattern else []
    return next(iter(ranked(inputs, [Policy.BALANCED, Policy.BLOCK, *own])), None)


def blind_splits(inputs: RoutingInputs) -> list[tuple[Policy, Summary]]:
    """That pattern and the best coin, as far as they are stable. The better comes first."""
    pattern = best_pattern(inputs)
    return ranked(inputs, [pattern[0], Policy.COIN] if pattern else [Policy.COIN])


def turn(policy: Policy, pattern: Pattern) -> Pattern:
    """The shortest that repeats to the pattern; an even one in a load balancer's order."""
    once = patterns.shortest(pattern)
    return patterns.round_robin(sum(once), len(once)) if policy == Policy.BALANCED else once


def period_that_beats_the_coin(inputs: RoutingInputs) -> Search:
    """For a setting at which some coin is stable."""
    coin = inputs.case(Policy.COIN)
    return cached(
        case.period_that_beats,
        coin,
        summary(inputs, Policy.COIN),
        seconds=seconds(inputs, Policy.COIN),
    )


def sights(inputs: RoutingInputs, job: Job) -> dict[Router, Sight]:
    """As far as the job gets."""
    network = inputs.network()
    slices = [partial(sighted.solve, network, router) for router in Router]
    return dict(zip(Router, job.run(slices, sighted.seconds(network)), strict=False))


def answer(inputs: RoutingInputs, asked: Asked) -> Json:
    found: Json = {
        "policies": {policy.value: _entry(inputs, policy, asked) for policy in inputs.shown()},
        "shortest_stable_period": patterns.shortest_stable_period(inputs.network()),
    }
    if WITH_SIGHT in asked.extras:
        found["sighted"] = {}
        for router, sight in sights(inputs, asked.job).items():
            found["sighted"][router.value] = entry = sight._asdict()
            if refusal := entry.pop("refusal"):
                asked.warnings.append(f"include: The router {router} is left out. {refusal}")
    return found


def _entry(inputs: RoutingInputs, policy: Policy, asked: Asked) -> Json:
    found, subject = summary(inputs, policy), inputs.case(policy)
    levels = thresholds(inputs, policy) if found.stable else None
    entry = asdict(found) | {
        "pattern": bits(found.pattern) or None,
        "thresholds": [[servers[-1] for servers in queue] for queue in levels] if levels else None,
        "server_thresholds": levels,
    }
    if WITH_PERCENTILES in asked.extras:
        times = dict.fromkeys(PERCENTILES, math.nan)
        if found.stable:
            work = partial(case.percentiles, subject, found, PERCENTILES)
            [times] = asked.job.run([work], case.percentile_seconds(subject))
        entry |= {which.key: time for which, time in times.items()}
    return entry
