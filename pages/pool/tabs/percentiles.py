"""Beyond the means: the tail of the wait, or of the time in system."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from markupsafe import Markup

from pages.pool import results
from pages.pool.inputs import PoolInputs
from pages.pool.measures import measures
from pages.pool.policies import NO_DISTRIBUTION, POLICIES
from queuescope.inputs.forms import Parameters
from queuescope.inputs.numbers import NumberOrBlank
from queuescope.inputs.parameters import named
from queuescope.model.measures import Series
from queuescope.model.tab import ApiRequest, Content, Data, Figure, Setting, Tab
from queuescope.render import figures
from queuescope.tabs import offers
from queuescope.text import wording
from queuescope.text.markup import join, note, strong, table, term
from solvers.pool import Policy, case
from solvers.pool.case import Tail
from solvers.pool.waiting import LEVELS, Delay, Percentile

_WITHIN = NumberOrBlank(
    name="within", words="and the share done within ({unit})", optional="auto", low=0, high=1e18
)


@dataclass(frozen=True)
class Options:
    delay: Delay
    within: float | None


class _Row(NamedTuple):
    series: Series
    mean: float
    percentiles: Sequence[float]  # at each of LEVELS
    tail: Tail


def _offers(inputs: PoolInputs) -> Parameters:
    words = {delay: measures(inputs.nouns).words(delay) for delay in (Delay.SOJOURN, Delay.WAIT)}
    return [offers.choice("delay", "Show the", named(words)), _WITHIN]


def _draw(setting: Setting[PoolInputs, Options]) -> Content:
    inputs, unit, delay = setting.inputs, setting.unit, setting.options.delay
    stable = results.stable_summaries(inputs)
    means = {policy: stable[policy].mean(delay) for policy in stable if not policy.moves_work}
    if not means:
        return Content(verdict=NO_DISTRIBUTION)
    if (within := setting.options.within) is None:
        within = float(f"{2 * next(iter(means.values())):.2g}")
    if not (rows := _solve(setting, means, within)):
        return Content(verdict="Solving…")

    words, lead = measures(inputs.nouns).words(delay), rows[0]
    verdict = join(
        f"{lead.series.label}: ",
        strong(wording.percent(lead.tail.share_within)),
        f" have a {words} of at most {wording.number(within)} {unit}. ",
        _mean_against_tail(rows, unit),
    )
    points = [
        [row.series.key, time, share]
        for row in rows
        for time, share in zip(row.tail.times, row.tail.longer, strict=True)
    ]
    details = [
        _table(setting, rows, within),
        note("Preemptive policies are left out: their service is interrupted."),
    ]
    figure = _figure(rows, f"t, the {words} ({unit})", within)
    return Content(figure, details, verdict, Data(["policy", "t", f"p_{delay}_exceeds_t"], points))


def _solve(
    setting: Setting[PoolInputs, Options], means: dict[Policy, float], within: float
) -> list[_Row]:
    inputs, delay = setting.inputs, setting.options.delay
    wanted = [Percentile(delay, level) for level in LEVELS]
    seconds = sum(case.percentile_seconds(inputs.case(policy)) for policy in means)
    slices = [partial(case.tail, inputs.case(policy), delay, within) for policy in means]
    return [
        _Row(POLICIES[policy], means[policy], [tail.percentiles[which] for which in wanted], tail)
        for policy, tail in zip(means, setting.job.run(slices, seconds), strict=False)
    ]


def _figure(rows: Sequence[_Row], title: str, within: float) -> Figure | None:
    if not (delayed := max(row.tail.longer[0] for row in rows)) > 0:
        return None
    return figures.chart(
        [figures.line(row.tail.times, 100 * row.tail.longer, row.series) for row in rows],
        figures.axis(title, range=[0, 0.8 * max(row.tail.times[-1] for row in rows)]),
        figures.axis(
            "Share that takes longer than t (%)",
            log=True,
            dtick=1,
            range=[math.log10(delayed) - 1, 2.05],
        ),
        [figures.rule(within, f"t = {wording.number(within)}")],
        showlegend=True,
    )


def _table(setting: Setting[PoolInputs, Options], rows: Sequence[_Row], within: float) -> Markup:
    catalogue, delay, unit = measures(setting.inputs.nouns), setting.options.delay, setting.unit
    head = [
        "Policy",
        catalogue.mean(delay).title(unit),
        *(f"{level}th percentile" for level in LEVELS),
        f"Done within {wording.number(within)} {unit}",
    ]
    cells = (
        [
            term(row.series.label, row.series.help),
            *(wording.number(time, 4) for time in (row.mean, *row.percentiles)),
            wording.percent(row.tail.share_within, 4),
        ]
        for row in rows
    )
    return table(f"Percentiles of the {catalogue.words(delay)}, in {unit}", head, cells)


def _mean_against_tail(rows: Sequence[_Row], unit: str) -> Markup | None:
    """Say so if the policy with the best mean does not have the best 99th percentile."""
    if not (rivals := [row for row in rows if row.series.key != Policy.EQUAL_SERVERS]):
        return None
    by_mean = min(rivals, key=lambda row: float(f"{row.mean:.9g}"))
    by_tail = min(rivals, key=lambda row: float(f"{row.percentiles[-1]:.9g}"))
    least, usual = by_tail.percentiles[-1], by_mean.percentiles[-1]
    if least > usual * (1 - 1e-3):
        return None
    return join(
        strong("The best mean is not the best tail"),
        f": {by_mean.series.short} has the least mean, but {by_tail.series.label} has the least 99th percentile, "
        f"{wording.number(least)} {unit} against {wording.number(usual)}.",
    )


PERCENTILES = Tab(
    "percentiles",
    "Percentiles",
    _draw,
    Options,
    _offers,
    api=lambda _: ApiRequest(include=results.WITH_PERCENTILES),
)
