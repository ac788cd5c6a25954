"""What the two pool pages' answers have in common."""

import math
from collections.abc import Callable, Sequence
from itertools import groupby

from markupsafe import Markup

from pages.pool import results
from pages.pool.inputs import Nouns, PoolInputs
from pages.pool.measures import measures
from pages.pool.policies import THRESHOLD_HELP
from queuescope.model.measures import Measure
from queuescope.model.page import Card, Headline
from queuescope.text import wording
from queuescope.text.markup import Node, join, strong, tag
from solvers.pool import Policy
from solvers.pool.case import Summary

Advice = Callable[[PoolInputs, Summary, str], Node]  # given the optimum and the time unit

_SPOKEN_GROUPS = 4
_THRESHOLDS = Measure("thresholds", "optimal thresholds", help=THRESHOLD_HELP)
_DEPARTS = tag(
    "small", " In some states the optimum departs from this plain rule; the Policy tab shows where."
)


def headline(inputs: PoolInputs, unit: str, advice: Advice) -> Headline:
    """`advice` is the page's own sentence for a stable system."""
    best = results.summary(inputs, Policy.OPTIMAL)
    offered = {"policies": ",".join(inputs.offered())}
    if not best.stable:
        return Headline(_remedy(inputs, unit), trouble=True, suggestions=offered)
    sentence = join(advice(inputs, best, unit), None if best.is_threshold_rule else _DEPARTS)
    return Headline(sentence, _cards(inputs, best), suggestions=offered)


def call_ins(nouns: Nouns, thresholds: Sequence[float], verb: str) -> Markup | None:
    """The thresholds in words; None if every server that can be reached is used at once."""
    later, never = [], []
    for level, members in groupby(enumerate(thresholds, 1), lambda pair: pair[1]):
        who = _servers(nouns.server, [number for number, _ in members])
        if math.isinf(level):
            never.append(join("Never use ", strong(who), ". "))
        elif level > 1:
            later.append((who, level))
    if not later:
        return join(never) or None

    (who, level), *rest = later
    parts = [
        join(f"{verb} {who} once ", strong(wording.count(level, nouns.customer)), " are waiting")
    ]
    before_last = " and "
    if len(later) > _SPOKEN_GROUPS:
        rest, before_last = [*rest[: _SPOKEN_GROUPS - 2], rest[-1]], ", and so on up to "
    for count, (who, level) in enumerate(rest, 1):
        link = before_last if count == len(rest) else ", "
        parts.append(join(link, who, " at ", strong(f"{level:,.0f}")))
    return join(parts, ". ", never)


def _servers(noun: str, numbers: Sequence[int]) -> str:
    return f"{noun} {numbers[0]}" if len(numbers) == 1 else f"{noun}s {numbers[0]}–{numbers[-1]}"


def _cards(inputs: PoolInputs, best: Summary) -> list[Card]:
    catalogue = measures(inputs.nouns)
    if inputs.has_limited_room:
        last = Card(catalogue.p_loss, best.p_loss)
    elif best.population:
        last = Card(catalogue.availability, best.population.availability)
    else:
        last = Card(catalogue.p_blocked, best.p_blocked)
    return [
        Card(_THRESHOLDS, wording.levels(best.thresholds)),
        Card(catalogue.mean_in_system, best.mean_in_system),
        Card(catalogue.mean_sojourn, best.mean_sojourn),
        last,
    ]


def _remedy(inputs: PoolInputs, unit: str) -> Markup:
    limit = results.stability_limit(inputs, Policy.OPTIMAL)
    line = "orbit" if inputs.has_orbit else "queue"
    retries_are_slow = inputs.has_orbit and inputs.arrival_rate < sum(inputs.service_rates)
    return join(
        f"Unstable: the {line} grows without end, whichever {inputs.nouns.server} you use. For it to settle, arrivals must stay below ",
        strong(f"{wording.number(limit)} per {unit}"),
        ".",
        " Faster retries would also help." if retries_are_slow else None,
    )
