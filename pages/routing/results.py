"""The routing policies and measures, and their values at one setting or many."""

import math
from typing import Any

import numpy as np

from queuescope import figures
from queuescope.cache import cached
from queuescope.page import Answer, Measure, Series
from queuescope.parameters import Values
from solvers import routing
from solvers.arrays import Floats
from solvers.pool import Run
from solvers.routing import Network, Pattern

POLICIES = {
    series.key: series
    for series in (
        Series(
            "balanced",
            "Even pattern",
            figures.BLUE,
            "solid",
            "The ones are spread as evenly as possible, and each queue has the optimal threshold for each position.",
        ),
        Series(
            "block",
            "Block pattern",
            figures.ORANGE,
            "dash",
            "First all the ones, then the zeros, as in the paper. Each queue has the optimal threshold for each position.",
        ),
        Series(
            "block_htp",
            "Block, estimated thresholds A",
            figures.GREEN,
            "dot",
            "The block pattern with one threshold for each queue, from equation 10 of the paper.",
        ),
        Series(
            "block_htp11",
            "Block, estimated thresholds B",
            figures.PINK,
            "dashdot",
            "The block pattern with one threshold for each queue, from equation 11 of the paper.",
        ),
        Series(
            "bernoulli",
            "Coin flip",
            figures.RED,
            "longdash",
            "Each customer goes to queue 1 by chance, with the best probability.",
        ),
        Series(
            "custom",
            "Your pattern",
            figures.OLIVE,
            "14px,4px,4px,4px",
            "The pattern that you entered, with optimal thresholds.",
        ),
    )
}

_NETWORK = ("arrival_rate", "queue1_rates", "queue2_rates", "period")
_CORRELATION = (
    "Between one gap in a queue's arrivals and the next. It is 0 when the gaps are independent."
)
MEASURES = {
    measure.key: measure
    for measure in (
        Measure(
            "mean_in_system",
            "mean number in system",
            help="In both queues together, waiting or in service.",
        ),
        Measure("mean_sojourn", "mean time in system", "{unit}", "Waiting plus service."),
        *(Measure(f"queue_means.{i}", f"mean number at queue {i}") for i in (1, 2)),
        Measure(
            "to_queue1",
            "best k (ones in the pattern)",
            help="How many customers of each period go to queue 1.",
            whole=True,
        ),
        Measure("share", "share to queue 1", "%", "The part of the stream that goes to queue 1."),
        *(
            Measure(f"lag1_correlations.{i}", f"lag-1 correlation at queue {i}", help=_CORRELATION)
            for i in (1, 2)
        ),
    )
}


def network(values: Values) -> Network:
    return Network.of(*(values[name] for name in _NETWORK))


def bits(pattern: Pattern) -> str:
    return "".join(map(str, pattern))


def table(system: Network, policy: str, own: Pattern) -> dict[str, Floats]:
    found = routing.solve(system, policy, own)
    shares = np.column_stack([found.share, 1 - found.share])
    correlations = np.where(shares > 0, 0.0, np.nan)
    for ones in np.unique(found.to_queue1[np.isfinite(found.to_queue1)]):
        pattern = _pattern(policy, int(ones), system.period, own)
        correlations[found.to_queue1 == ones] = [
            routing.lag1_correlation(pattern, queue) for queue in (0, 1)
        ]
    means = {
        "mean_in_system": found.mean_in_system,
        "mean_sojourn": found.mean_in_system / system.arrival_rate,
    }
    return means | found._asdict() | {"lag1_correlations": correlations}


def summary(values: Values, policy: str) -> Answer:
    setting = {name: values[name] for name in _NETWORK}
    return cached(_summary, setting, policy, values["pattern"] if policy == "custom" else ())


def runs(values: Values, policy: str) -> tuple[Pattern | None, list[Run | None]]:
    """A stable policy's pattern, and each queue's solution under it."""
    result = summary(values, policy)
    pattern = tuple(map(int, result["pattern"])) if result["pattern"] else None
    return pattern, routing.queue_runs(network(values), policy, result["share"], pattern)


def thresholds(values: Values, policy: str) -> list[list[Any]] | None:
    """For each queue and position; None for a queue that gets no customers."""
    if not summary(values, policy)["stable"]:
        return None
    pattern, queues = runs(values, policy)
    places = len(pattern) if pattern else 1
    return [
        routing.slow_thresholds(run, places).astype(int).tolist() if run else [None] * places
        for run in queues
    ]


def _summary(values: Values, policy: str, own: Pattern) -> Answer:
    system = network(values)
    result: Answer = {
        name: column[0].tolist() for name, column in table(system, policy, own).items()
    }
    if math.isnan(result["mean_in_system"]):
        nothing = dict.fromkeys(("to_queue1", "queue_means", "lag1_correlations"))
        return {"stable": False, **result, **nothing, "pattern": bits(own) or None}
    ones = None if policy == "bernoulli" else int(result["to_queue1"])
    pattern = None if ones is None else bits(_pattern(policy, ones, system.period, own))
    return {"stable": True, **result, "to_queue1": ones, "pattern": pattern}


def _pattern(policy: str, ones: int, period: int, own: Pattern) -> Pattern:
    return own if policy == "custom" else routing.pattern_of(policy, ones, period)
