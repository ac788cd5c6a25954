"""The answer in words."""

import math

from pages.pool import sentence
from pages.pool.inputs import PoolInputs
from pages.pool.results import summary
from queuescope.model.page import Headline
from queuescope.text import wording
from queuescope.text.markup import Node, join, strong
from solvers.pool import Policy
from solvers.pool.case import Summary


def headline(inputs: PoolInputs, unit: str) -> Headline:
    """What stands above the tabs."""
    return sentence.headline(inputs, unit, _advice)


def _advice(inputs: PoolInputs, best: Summary, unit: str) -> Node:
    levels = best.thresholds
    if (rule := sentence.call_ins(inputs.nouns, levels, "Bring in")) is None:
        why = "With one server there is nothing to decide. "
        if len(levels) > 1:
            why = "Use every server as soon as it is free: none is slow enough to keep idle. "
        time = strong(f"{wording.number(best.mean_sojourn)} {unit}")
        return join(why, "Time in system is ", time, " on average.")
    if len(levels) == 2 and math.isfinite(levels[1]):
        waiting = strong(wording.count(levels[1], "customer"))
        rule = join("Keep the slow server idle until ", waiting, " are waiting. ")

    eager = summary(inputs, Policy.FASTEST_FREE)
    words, saving = "Time in system", wording.saving(best.mean_sojourn, eager.mean_sojourn)
    if inputs.has_limited_room:  # the time per admitted customer is then not what is minimised
        words = "The number in system"
        saving = wording.saving(best.mean_in_system, eager.mean_in_system)
    which = "it" if len(levels) == 2 else "every free server"
    return join(
        rule, f"{words} is ", strong(f"{saving} lower"), f" than if you always use {which}."
    )
