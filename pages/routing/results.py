"""The results at one setting, cached by policy, and the JSON answer."""

from collections.abc import Sequence
from dataclasses import asdict

from pages.routing.inputs import RoutingInputs
from pages.routing.policies import bits
from queuescope.compute.cache import cached
from queuescope.model.page import Asked, Json
from solvers.routing import Policy, case, patterns
from solvers.routing.case import Summary


def summary(inputs: RoutingInputs, policy: Policy) -> Summary:
    """The limits keep these chains small, so none counts as heavy."""
    return cached(case.summarise, inputs.case(policy))


def ranked(inputs: RoutingInputs, candidates: Sequence[Policy]) -> list[tuple[Policy, Summary]]:
    """Those that are stable, the best first. Of two that agree up to rounding, the earlier."""
    found = [(policy, summary(inputs, policy)) for policy in candidates]
    stable = [(policy, result) for policy, result in found if result.stable]
    return sorted(stable, key=lambda entry: float(f"{entry[1].mean_in_system:.11g}"))


def answer(inputs: RoutingInputs, asked: Asked) -> Json:
    return {
        "policies": {policy.value: _entry(inputs, policy) for policy in inputs.shown()},
        "shortest_stable_period": patterns.shortest_stable_period(inputs.network()),
    }


def _entry(inputs: RoutingInputs, policy: Policy) -> Json:
    found = summary(inputs, policy)
    return asdict(found) | {
        "pattern": bits(found.pattern) or None,
        "thresholds": case.thresholds(inputs.case(policy), found) if found.stable else None,
    }
