"""The answer in words, and the key figures."""

import math
from collections.abc import Sequence
from itertools import groupby

from markupsafe import Markup

from pages.staffing import measures, results
from pages.staffing.inputs import StaffingInputs
from pages.staffing.results import Staffed
from queuescope.model.measures import NOTABLE_SHARE, SHARE, Measure
from queuescope.model.page import Card, Headline
from queuescope.text import wording
from queuescope.text.markup import Node, button, join, strong
from queuescope.text.units import Unit
from solvers.staffing.day import Plan
from solvers.staffing.goal import fewest_steady

_SPOKEN_STRETCHES = 3
_WHOLE_DAY = Measure(
    "day_service_level", "service level of the day", SHARE, "Of all its arrivals together."
)


def headline(inputs: StaffingInputs, unit: Unit) -> Headline:
    """What stands above the tabs."""
    return _of_the_day(inputs, unit) if inputs.has_day else _steady(inputs, unit)


def time_of(inputs: StaffingInputs, unit: Unit, interval: int) -> float:
    """When an interval begins, in seconds after the first day's midnight."""
    return 60 * inputs.start + interval * inputs.interval * float(unit.seconds)


def day_in_words(inputs: StaffingInputs, unit: Unit) -> Markup:
    """The plan, and how the calculator's would fare."""
    (chosen, calculated), volumes = results.plans(inputs), inputs.day.volumes
    if not any(volumes):
        return join("Nobody arrives, so nobody is needed.")
    if inputs.plan:
        if not (misses := chosen.misses(inputs.goal, volumes)):
            return join(strong("Your plan meets the target"), " in every interval.")
        return join(
            "Your plan ",
            strong(f"fails in {_how_many(misses, volumes)}"),
            _where(inputs, unit, chosen, misses),
        )
    most, least = max(chosen.servers), min(n for n in chosen.servers if n)
    peak = wording.moment(
        time_of(inputs, unit, chosen.servers.index(most)), lasts_days(inputs, unit)
    )
    need = wording.count(most, inputs.scene.server)
    opening = join("You need ", strong(need), " throughout. ")
    if least < most:
        opening = join("You need ", strong(f"{least:,} to {need}"), f", with the most at {peak}. ")
    if not (misses := calculated.misses(inputs.goal, volumes)):
        return join(opening, "An Erlang calculator's plan would meet the target too.")
    failing = f"An Erlang calculator's plan would fail in {_how_many(misses, volumes)}"
    return join(opening, failing, _where(inputs, unit, calculated, misses))


def lasts_days(inputs: StaffingInputs, unit: Unit) -> bool:
    """Whether it goes on past midnight, so that a time needs its day."""
    return time_of(inputs, unit, len(inputs.day.volumes)) > Unit.DAY.seconds


def _how_many(misses: Sequence[int], volumes: Sequence[float]) -> str:
    return f"{len(misses):,} of {wording.count(len(volumes), 'interval')}"


def _where(inputs: StaffingInputs, unit: Unit, plan: Plan, misses: Sequence[int]) -> str:
    """The stretches of time, if they are few, and the worst service level."""
    runs = [
        [i for _, i in run] for _, run in groupby(enumerate(misses), lambda pair: pair[1] - pair[0])
    ]
    worst = min(plan.outcomes[i].service_level for i in misses)
    how = f", where it falls to {wording.percent(worst, 2)}."
    if worst >= inputs.target:
        how = ", where the servers are too busy."
    if len(runs) > _SPOKEN_STRETCHES or lasts_days(inputs, unit):
        return how
    ends = ((time_of(inputs, unit, run[0]), time_of(inputs, unit, run[-1] + 1)) for run in runs)
    return f" ({wording.listing([f'{wording.clock(a)}–{wording.clock(b)}' for a, b in ends])}){how}"


def _of_the_day(inputs: StaffingInputs, unit: Unit) -> Headline:
    (chosen, calculated), volumes = results.plans(inputs), inputs.day.volumes
    hours, server = inputs.interval * Unit.HOUR.per(unit), inputs.scene.server
    on_schedule = "With shrinkage, over the whole day."

    def scheduled_hours(plan: Plan) -> float:
        return hours * sum(map(inputs.goal.scheduled, plan.servers))

    cards = [
        Card(Measure("peak", "most on the schedule"), inputs.goal.scheduled(max(chosen.servers))),
        Card(Measure("hours", f"{server}-hours", help=on_schedule), scheduled_hours(chosen)),
        Card(
            Measure("steady_hours", "by a calculator", help=on_schedule),
            scheduled_hours(calculated),
        ),
        Card(_WHOLE_DAY, chosen.overall(volumes)),
    ]
    fails = bool(inputs.plan and chosen.misses(inputs.goal, volumes))
    return Headline(day_in_words(inputs, unit), cards, trouble=fails)


def _steady(inputs: StaffingInputs, unit: Unit) -> Headline:
    found, noun = results.steady(inputs), inputs.scene.server
    staff = wording.count(found.servers, noun)
    if not inputs.queue.is_stable(found.servers):
        work = wording.number(inputs.queue.load)
        words = join(
            strong(f"{staff} cannot keep up"),
            f": the work alone would keep {work} busy, so the line grows without end. ",
        )
        return Headline(join(words, _remedy(inputs)), trouble=True)

    opening = join("You need ", strong(staff), _on_the_schedule(found), ". ")
    if inputs.servers:
        opening = join(f"With {staff}", _on_the_schedule(found), ", ")
    is_short = not inputs.goal.is_met(found.outcome)
    cards = [
        Card(measure, getattr(found.outcome, measure.key))
        for measure in measures.of_outcome(inputs)
    ]
    if inputs.servers is None:
        cards.insert(0, Card(measures.SERVERS, found.servers))
    sentence = join(opening, _service(inputs, found, unit), _remedy(inputs) if is_short else None)
    return Headline(sentence, cards, trouble=is_short, cautions=_cautions(inputs, found))


def _on_the_schedule(found: Staffed) -> str:
    return (
        f" at work, or {found.scheduled:,} on the schedule"
        if found.scheduled > found.servers
        else ""
    )


def _service(inputs: StaffingInputs, found: Staffed, unit: Unit) -> Markup:
    scene, outcome = inputs.scene, found.outcome
    when = (
        f"within {wording.duration(inputs.within, unit)}"
        if inputs.within and inputs.capacity
        else "at once"
    )
    unserved = {scene.give_up: outcome.p_abandon, scene.are_lost: outcome.p_loss}
    rest = [
        f"{_share(share)} {words}" for words, share in unserved.items() if share >= NOTABLE_SHARE
    ]
    level = _share(outcome.service_level)
    if level == _share(inputs.target) and not math.isclose(outcome.service_level, inputs.target):
        level = wording.percents_apart(outcome.service_level, inputs.target)[0]
    return join(
        strong(level),
        f" of {scene.customers} {scene.start} {when}",
        f", and {wording.listing(rest)}. " if rest else ". ",
    )


def _share(share: float) -> str:
    """In whole per cents, unless that would hide a little or a lack."""
    if 0.02 <= share <= 0.98:
        return f"{100 * share:.0f}%"
    return wording.percent(share, 2 if share < 0.02 else 3)


def _remedy(inputs: StaffingInputs) -> Markup:
    needed = wording.count(fewest_steady(inputs.queue, inputs.goal), inputs.scene.server)
    return join(
        f"The target takes {needed}. ", button("Use that many", data_set="servers", value="")
    )


def _cautions(inputs: StaffingInputs, found: Staffed) -> list[Node]:
    if not found.outcome.p_abandon + found.outcome.p_loss >= 0.01:
        return []
    return [
        "This assumes that those who are not served do not try again. If they do, add them to the arrivals."
    ]
