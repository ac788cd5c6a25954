"""Whom to employ: the cheapest crew, and what one more or one fewer of each group would do."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from markupsafe import Markup

from pages.pool import fleet, results
from pages.pool.fleet import Speed
from pages.pool.inputs import PoolInputs
from pages.pool.measures import measures
from queuescope.model.measures import Measure
from queuescope.model.tab import ApiRequest, Content, Data, Figure, NoOptions, Section, Setting, Tab
from queuescope.render import figures
from queuescope.text import wording
from queuescope.text.markup import Node, changer, join, note, strong, table, term
from solvers.pool import Policy, case, crew
from solvers.pool.case import Summary
from solvers.pool.crew import Choice, Counts, Market
from solvers.pool.waiting import Delay, Percentile

CrewSetting = Setting[PoolInputs, NoOptions]

_MOST_GROUPS = 6  # that are varied; the slowest ones
_NOTABLE = 1e-3
_OFF_THE_SCALE = 2.5  # times the bar of the present crew, or else the shortest


class _Crew(NamedTuple):
    name: str
    counts: Counts
    summary: Summary
    tail: float  # the percentile of the time in system; NaN if that is too slow to find


class _Study(NamedTuple):
    setting: CrewSetting
    market: Market
    speeds: Sequence[Speed]  # of each group, in the user's words
    tail: Percentile

    @property
    def tail_measure(self) -> Measure:
        return measures(self.setting.inputs.nouns).percentile(self.tail)

    def time(self, time: float) -> str:
        return wording.duration(time, self.setting.unit)

    def members(self, counts: Counts) -> str:
        pairs = zip(counts, self.speeds, strict=True)
        return wording.listing([f"{count} × {speed.text}" for count, speed in pairs if count])

    def spoken(self, counts: Counts) -> str:
        """For a sentence, where "2 × 4 h" would pass for two shifts."""
        pairs = zip(counts, self.speeds, strict=True)
        return wording.listing([f"{count} {_who(speed, count)}" for count, speed in pairs if count])

    def let_go(self, counts: Counts) -> str:
        """The groups that a crew does without."""
        pairs = zip(counts, self.speeds, strict=True)
        gone = [_who(speed, 1) for count, speed in pairs if not count]
        return f" Keep nobody {wording.listing(gone, 'or')}." if gone else ""


def _who(speed: Speed, count: int) -> str:
    if not speed.is_time:
        return f"at {speed.text}"
    return f"who {'takes' if count == 1 else 'take'} {speed.text}"


def _draw(setting: CrewSetting) -> Content:
    inputs, market = setting.inputs, Market.of(setting.inputs.case(Policy.OPTIMAL))
    tail = Percentile(Delay.SOJOURN, inputs.percentile or 99)
    study = _Study(setting, market, _speeds(setting, market), tail)
    choice = results.cheapest_crew(market, setting.job) if market.has_wages else None
    if not (crews := _solve(study, _names(study, choice))):
        return Content(verdict="Trying other crews…")
    verdict = _cheapest(study, crews, choice) if choice else _without_wages(study, crews)
    details = [
        _table(study, crews),
        note(
            "Blue is the best by each measure, and a bar that is off the scale is cut short. Each crew has its own optimal policy. ",
            _method(choice),
        ),
    ]
    return Content(_figure(study, crews), details, verdict, _data(study, crews))


def _speeds(setting: CrewSetting, market: Market) -> list[Speed]:
    """Groups of one speed differ in their costs, so they are numbered."""
    speeds = [fleet.speed(setting.inputs, g, setting.typed, setting.unit) for g in market.groups]
    return [
        one._replace(text=f"{one.text} (kind {speeds[:i].count(one) + 1})")
        if speeds.count(one) > 1
        else one
        for i, one in enumerate(speeds)
    ]


def _names(study: _Study, choice: Choice | None) -> dict[Counts, str]:
    present, groups = study.market.present, range(len(study.speeds))
    names = {present: "As now"}
    for group in groups[-_MOST_GROUPS:]:
        for counts in study.market.variations(group):
            words = {1: "One more", -1: "One fewer"}.get(counts[group] - present[group])
            speed = study.speeds[group]
            one_step = f"{words} {_who(speed, 1)}"
            names[counts] = one_step if counts[group] else f"Dropping all {_who(speed, 2)}"
    if choice and math.isfinite(choice.cost):
        names.setdefault(choice.counts, "The cheapest" if choice.is_proven else "The best found")
    return names


def _solve(study: _Study, names: dict[Counts, str]) -> list[_Crew]:
    cases, job = [study.market.employing(counts) for counts in names], study.setting.job
    seconds = sum(map(crew.seconds, cases))
    summaries = job.run([partial(case.summarise, one) for one in cases], seconds)
    stable = [one for one, summary in zip(cases, summaries, strict=False) if summary.stable]
    slices = [partial(case.quick_waits, one, None, [study.tail]) for one in stable]
    tails = dict(zip(stable, job.run(slices, 3 * seconds), strict=False))
    return [
        _Crew(
            name, counts, summary, tails[one].percentiles[study.tail] if one in tails else math.nan
        )
        for (counts, name), one, summary in zip(names.items(), cases, summaries, strict=False)
    ]


def _cheapest(study: _Study, crews: Sequence[_Crew], choice: Choice) -> Markup:
    now, best = crews[0], next((one for one in crews if one.counts == choice.counts), None)
    if best is None or math.isinf(choice.cost):
        return join(
            "No crew that was tried can keep up." if study.setting.job.finished else "Solving…"
        )
    money, unit = measures(study.setting.inputs.nouns).cost, study.setting.unit
    among = "" if choice.is_proven else f" of the {choice.tried} crews that were tried"
    if best is now:
        return join(
            strong("Keep the crew that you have."),
            f" It is the cheapest{among}, at {money.show(choice.cost, unit)}.",
        )
    against = ", and the present crew cannot keep up. "
    if now.summary.stable:
        against = f", which is {wording.number(now.summary.cost - choice.cost)} less than now. "
    tails = None
    if math.isfinite(now.tail + best.tail) and study.time(now.tail) != study.time(best.tail):
        tails = f"The {study.tail_measure.name} goes from {study.time(now.tail)} to {study.time(best.tail)}. "
    return join(
        strong(f"Employ {study.spoken(best.counts)}"),
        f", the cheapest{among}" if among else None,
        f".{study.let_go(best.counts)} That costs {money.show(choice.cost, unit)}",
        against,
        tails,
        _use(study, best, "Use this crew"),
    )


def _without_wages(study: _Study, crews: Sequence[_Crew]) -> Markup:
    """Say so if fewer servers would give a better tail."""
    now, hint = crews[0], "Give each group a wage under Costs to find the cheapest mix."
    fewer = (one for one in crews if sum(one.counts) < sum(now.counts))
    better = [one for one in fewer if one.tail < now.tail * (1 - _NOTABLE)]
    if not better:
        return join(hint)
    best = min(better, key=lambda one: one.tail)
    means = now.summary.mean_sojourn, best.summary.mean_sojourn
    change = "worsens" if means[1] > means[0] else "improves"
    return join(
        strong(f"{best.name} improves the {study.tail_measure.name}"),
        f", from {study.time(now.tail)} to {study.time(best.tail)}. ",
        f"It {change} the mean, from {study.time(means[0])} to {study.time(means[1])}. {hint}",
    )


def _method(choice: Choice | None) -> str:
    if choice is None:
        return ""
    free = " A group without a wage is never enlarged."
    if choice.is_proven:
        return f"{choice.tried} were solved, and every other one is bound to cost more.{free}"
    return f"{choice.tried} were solved. There are too many others to rule them all out.{free}"


def _use(study: _Study, one: _Crew, words: str) -> Markup:
    setting, pairs = study.setting, zip(study.market.groups, one.counts, strict=True)
    servers = [group for group, count in pairs for _ in range(count)]
    return changer(words, fleet.changes(setting.inputs, servers, setting.typed, setting.unit))


def _columns(study: _Study, one: _Crew) -> dict[Measure, float]:
    inputs = study.setting.inputs
    catalogue = measures(inputs.nouns)
    columns: dict[Measure, float] = {catalogue.cost: one.summary.cost} if inputs.has_costs else {}
    columns |= {catalogue.mean_sojourn: one.summary.mean_sojourn, study.tail_measure: one.tail}
    if inputs.has_limited_room:
        columns[catalogue.p_loss] = one.summary.p_loss
    if inputs.is_impatient:
        columns[catalogue.p_abandon] = one.summary.p_abandon
    return columns


def _figure(study: _Study, crews: Sequence[_Crew]) -> Figure:
    first = next(iter(_columns(study, crews[0])))
    charts = [_bars(study, crews, first)]
    if any(math.isfinite(one.tail) for one in crews):
        charts.append(_bars(study, crews, study.tail_measure))
        charts[1]["layout"]["yaxis"]["showticklabels"] = study.setting.narrow
    return figures.panels(charts, study.setting.narrow)


def _bars(study: _Study, crews: Sequence[_Crew], measure: Measure) -> Figure:
    """The present crew is dark, and the best by this measure stands out."""
    unit, values = study.setting.unit, [_columns(study, one)[measure] for one in crews]
    least = min((value for value in values if math.isfinite(value)), default=math.nan)
    colours = [figures.SOFT] + [figures.QUIET] * (len(crews) - 1)
    if least in values:
        colours[values.index(least)] = figures.BLUE
    gauge = measure.gauge(unit, values)
    longest = _OFF_THE_SCALE * (values[0] if math.isfinite(values[0]) else least)
    texts = [
        _trouble(one)
        or wording.number(gauge.factor * value) + (" (off scale)" if value > longest > 0 else "")
        for one, value in zip(crews, values, strict=True)
    ]
    return figures.ranking(
        [figures.stroke(one.name, colour) for one, colour in zip(crews, colours, strict=True)],
        [gauge.factor * min(value, longest or math.inf) for value in values],
        texts,
        gauge.title.replace("percentile of the", "percentile of"),
        study.setting.narrow,
    )


def _trouble(one: _Crew) -> str:
    return {True: "", False: "unstable", None: "too large"}[one.summary.stable]


def _table(study: _Study, crews: Sequence[_Crew]) -> Markup:
    def row(one: _Crew) -> list[Node]:
        cells = (m.show(value, study.setting.unit, 4) for m, value in _columns(study, one).items())
        use = None if one is crews[0] else _use(study, one, "Use")
        return [
            one.name,
            study.members(one.counts),
            *(_trouble(one) or cell for cell in cells),
            use,
        ]

    headings = (term(measure.heading, measure.help) for measure in _columns(study, crews[0]))
    return table("Crews", ["Change", "Crew", *headings, "Switch to it"], map(row, crews))


def _data(study: _Study, crews: Sequence[_Crew]) -> Data:
    counts = (f"counts.{group + 1}" for group in range(len(study.speeds)))
    head = ["crew", *counts, *(measure.key for measure in _columns(study, crews[0]))]
    return Data(head, [[one.name, *one.counts, *_columns(study, one).values()] for one in crews])


CREW = Tab(
    "crew",
    "Crew",
    _draw,
    api=lambda _: ApiRequest(include=results.WITH_CREW),
    section=Section.WHAT_IF,
)
