"""What the two pool pages' answers have in common."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby

from markupsafe import Markup

from pages.pool import results
from pages.pool.inputs import Nouns, PoolInputs
from pages.pool.measures import measures
from pages.pool.policies import THRESHOLD_HELP
from queuescope.model.measures import SHARE, Measure
from queuescope.model.page import Card, Headline
from queuescope.text import wording
from queuescope.text.markup import Node, button, join, strong, tag
from queuescope.text.units import Unit
from solvers import pool
from solvers.pool import Policy
from solvers.pool.case import Summary
from solvers.pool.waiting import Percentile

Advice = Callable[[PoolInputs, Summary, Unit], Node]  # given the optimum and the time unit

_SPOKEN_GROUPS = 4
_NOTABLE_LOSS = 1e-6
_THRESHOLDS = Measure("thresholds", "optimal thresholds", help=THRESHOLD_HELP)
_TOO_SLOW = "see Percentiles"
_DEPARTS = tag(
    "small", " In some states the optimum departs from this plain rule; the Policy tab shows where."
)


def headline(inputs: PoolInputs, unit: Unit, advice: Advice) -> Headline:
    """`advice` is the page's own sentence for a stable system."""
    best = results.summary(inputs, Policy.OPTIMAL)
    offered = {"policies": ",".join(inputs.offered())}
    if not best.stable:
        remedy = _remedy(inputs, unit)
        return Headline(remedy, trouble=True, suggestions=offered, cautions=_about_retries(inputs))
    sentence = join(advice(inputs, best, unit), None if best.is_threshold_rule else _DEPARTS)
    cautions = [*_about_losses(inputs, best), *_about_retries(inputs)]
    return Headline(sentence, _cards(inputs, best, unit), suggestions=offered, cautions=cautions)


def turned_away(inputs: PoolInputs, result: Summary) -> list[str]:
    """What the means leave out, if that is enough to show."""
    if not result.p_loss >= _NOTABLE_LOSS:
        return []
    nouns = inputs.nouns
    words = f"{wording.percent(result.p_loss, 2)} of the {nouns.arrival}s are turned away, and count in no mean number or time."
    if result.population:
        words += f" A {nouns.customer} that is turned away does not count as running."
    return [words]


def in_time(inputs: PoolInputs, unit: Unit) -> Markup | None:
    """The service level, if the user has asked for it."""
    level = results.quick_waits(inputs, Policy.OPTIMAL).service_level
    if inputs.within is None or math.isnan(level):
        return None
    return join(
        strong(wording.percent(level)), f" start within {wording.duration(inputs.within, unit)}. "
    )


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


def _cards(inputs: PoolInputs, best: Summary, unit: Unit) -> list[Card]:
    catalogue, waits = measures(inputs.nouns), results.quick_waits(inputs, Policy.OPTIMAL)
    cards = [
        Card(_THRESHOLDS, wording.levels(best.thresholds)),
        Card(catalogue.mean_in_system, best.mean_in_system),
        Card(catalogue.mean_sojourn, best.mean_sojourn),
    ]
    if inputs.has_no_choice:
        busy = Measure(
            "utilisation", "utilisation", SHARE, "The share of the time that each works."
        )
        cards[:2] = [
            Card(busy, best.mean_busy / len(inputs.service_rates)),
            Card(catalogue.mean_wait, best.mean_wait),
        ]
    if inputs.has_limited_room:
        cards.append(Card(catalogue.p_loss, best.p_loss))
    elif best.population:
        cards.append(Card(catalogue.availability, best.population.working_share))
    elif inputs.within is None:
        cards.append(Card(catalogue.p_blocked, best.p_blocked))
    if inputs.within is not None:
        name = f"start within {wording.duration(inputs.within, unit)}"
        cards.append(
            _if_known(replace(catalogue.service_level(inputs), name=name), waits.service_level)
        )
    return cards + [_percentile_card(inputs, *entry) for entry in waits.percentiles.items()]


def _percentile_card(inputs: PoolInputs, which: Percentile, time: float) -> Card:
    catalogue = measures(inputs.nouns)
    name = f"{catalogue.words(which.delay)}, p{which.level:.9g}"
    return _if_known(replace(catalogue.percentile(which), name=name), time)


def _if_known(measure: Measure, value: float) -> Card:
    return Card(measure, _TOO_SLOW if math.isnan(value) else value)


def _about_losses(inputs: PoolInputs, best: Summary) -> list[str]:
    if not inputs.turns_away:
        return []
    cautions, eager = turned_away(inputs, best), results.summary(inputs, Policy.FASTEST_FREE)
    if best.p_loss - eager.p_loss >= _NOTABLE_LOSS:
        ours, theirs = wording.percents_apart(best.p_loss, eager.p_loss)
        cautions.append(
            f"This rule gains partly by losing more: {ours}, against {theirs} if you use every free {inputs.nouns.server}."
        )
    return [" ".join(cautions)] if cautions else []


def _about_retries(inputs: PoolInputs) -> list[str]:
    if not inputs.has_orbit:
        return []
    nouns = inputs.nouns
    return [
        f"γ is the whole orbit's rate, with one {nouns.customer} retrying at a time, not a rate for each. "
        f"A failed try costs the {nouns.server}s nothing here."
    ]


def _remedy(inputs: PoolInputs, unit: Unit) -> Markup:
    nouns, limit = inputs.nouns, results.stability_limit(inputs, Policy.OPTIMAL)
    below = strong(wording.rate(limit, unit))
    ordinary = replace(inputs, retrial_rate=math.inf).pool
    if not pool.stable(ordinary, Policy.OPTIMAL)[0]:
        line = "orbit" if inputs.has_orbit else "queue"
        return join(
            f"Unstable: the {line} grows without end, whichever {nouns.server} you use. For it to settle, arrivals must stay below ",
            below,
            ".",
        )
    load = wording.percent(inputs.arrival_rate / ordinary.saturating_rate[0], 2)
    return join(
        "Unstable, but ",
        strong("only because retries are too slow"),
        f". The load is {load}, yet {nouns.server}s stand idle between retries: with γ = {wording.rate(inputs.retrial_rate, unit)}, arrivals must stay below ",
        below,
        ". ",
        button("Use an ordinary queue", data_set="retrial_rate", value="inf"),
    )
