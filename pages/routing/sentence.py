"""The answer in words, and the key figures."""

import math
from dataclasses import replace

from markupsafe import Markup

from pages.routing.inputs import RoutingInputs
from pages.routing.measures import MEAN_IN_SYSTEM, MEAN_SOJOURN, SPLIT_SHARE
from pages.routing.policies import bits
from pages.routing.results import ranked, summary
from queuescope.model.measures import Measure
from queuescope.model.page import Card, Headline
from queuescope.text import wording
from queuescope.text.markup import button, join, strong
from queuescope.text.units import Unit
from solvers.routing import MAX_PERIOD, Policy, patterns
from solvers.routing.case import Summary

_PATTERN = Measure(
    "pattern", "best pattern", help="1 sends a customer to queue 1, and 0 to queue 2."
)
_COIN_SHARE = replace(SPLIT_SHARE, name="best coin, to queue 1")


def headline(inputs: RoutingInputs, unit: Unit) -> Headline:
    """What stands above the tabs."""
    candidates = [Policy.BALANCED, Policy.BLOCK]
    if inputs.pattern:
        candidates.append(Policy.CUSTOM)
    stable, coin = ranked(inputs, candidates), summary(inputs, Policy.COIN)
    even = summary(inputs, Policy.BALANCED).pattern
    hints = {
        "policies": ",".join(inputs.offered()),
        "pattern": bits(even or patterns.balanced(inputs.period // 2, inputs.period)),
    }
    if not stable:
        return Headline(_remedy(inputs, coin, unit), trouble=True, suggestions=hints)
    policy, best = stable[0]
    cards = [
        Card(_PATTERN, bits(best.pattern)),
        Card(MEAN_IN_SYSTEM, best.mean_in_system),
        Card(MEAN_SOJOURN, best.mean_sojourn),
        Card(_COIN_SHARE, coin.share),
    ]
    return Headline(join(_rule(policy, best), _gain(inputs, best, coin)), cards, suggestions=hints)


def _rule(policy: Policy, best: Summary) -> Markup:
    pattern = bits(best.pattern)
    if len(set(pattern)) == 1:
        return join("Send everyone to ", strong("queue 1" if best.to_queue1 else "queue 2"), ". ")
    return join(
        "Repeat your pattern " if policy == Policy.CUSTOM else "Repeat the pattern ",
        strong(pattern),
        f", which sends {best.to_queue1} of every {len(pattern)} customers to queue 1. ",
    )


def _gain(inputs: RoutingInputs, best: Summary, coin: Summary) -> Markup:
    mean, block = best.mean_in_system, summary(inputs, Policy.BLOCK)
    if math.isclose(mean, coin.mean_in_system, rel_tol=1e-9):
        return join("No coin flip does better.")
    if mean > coin.mean_in_system:
        return join(
            "But the best coin flip is ",
            strong(f"{wording.saving(coin.mean_in_system, mean)} better"),
            f". No pattern of period {inputs.period} that was tried splits finely enough.",
        )
    order = ""
    if block.stable and mean < block.mean_in_system * (1 - 1e-9):
        saving = wording.saving(mean, block.mean_in_system)
        order = f", and {saving} lower than with {bits(block.pattern)}"
    return join(
        "Time in system is ",
        strong(f"{wording.saving(mean, coin.mean_in_system)} lower"),
        f" than with the best coin flip{order}.",
    )


def _remedy(inputs: RoutingInputs, coin: Summary, unit: Unit) -> Markup:
    network = inputs.network()
    period = patterns.shortest_stable_period(network)
    if period is None or not coin.stable:
        return join(
            "Unstable however you split, with any period: arrivals must stay below ",
            strong(wording.rate(network.total_rate[0], unit)),
            ", the rate of all four servers.",
        )
    return join(
        f"No pattern of period {inputs.period} is stable. The shortest period that is stable is ",
        strong(f"{period:,}"),
        f", past this page's limit of {MAX_PERIOD}" if period > MAX_PERIOD else None,
        f". A coin flip that sends {wording.percent(coin.share)} to queue 1 also works. ",
        button(f"Use period {period}", data_set="period", value=period)
        if period <= MAX_PERIOD
        else None,
    )
