"""How long a busy period lasts, how high its queue climbs, and who does its work."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pages.pool import results
from pages.pool.inputs import PoolInputs
from pages.pool.measures import measures
from pages.pool.policies import NO_DISTRIBUTION, POLICIES
from queuescope.model.measures import Series
from queuescope.model.tab import ApiRequest, Content, Figure, NoOptions, Setting, Tab
from queuescope.render import figures
from queuescope.text import wording
from queuescope.text.markup import Node, table, term
from solvers.pool.busy_period import Peaks


class _Periods(NamedTuple):
    """Under one policy."""

    series: Series
    length: float
    served: Sequence[float]  # by each server that is shown
    peaks: Peaks


def _draw(setting: Setting[PoolInputs, NoOptions]) -> Content:
    inputs, numbers = setting.inputs, setting.inputs.server_numbers()
    if not (stable := results.stable_summaries(inputs)):
        return Content(verdict=results.why_none(inputs) or NO_DISTRIBUTION)
    solved = results.peaks(inputs, list(stable), setting.job)
    found = [
        _Periods(
            POLICIES[policy],
            result.mean_busy_period,
            [(result.served_per_busy_period or ())[j - 1] for j in numbers],
            peaks,
        )
        for (policy, result), peaks in zip(stable.items(), solved, strict=False)
    ]
    if not found:
        return Content(verdict="Solving…")
    charts = [_longest_queue(found)]
    if np.isfinite(found[0].served).all():
        charts.append(_served(inputs, found[0]))
    figure = figures.panels(charts, setting.narrow)
    return Content(figure, _table(setting, found), _verdict(setting, found[0]))


def _longest_queue(found: Sequence[_Periods]) -> Figure:
    reach = max(int(np.searchsorted(one.peaks.max_waiting_cdf, 0.999)) for one in found) + 3
    cdfs = {one.series: one.peaks.max_waiting_cdf[:reach] for one in found}
    return figures.chart(
        [figures.line(np.arange(len(cdf)), 100 * cdf, s, steps=True) for s, cdf in cdfs.items()],
        figures.whole_axis("n, the longest queue in a busy period", reach),
        figures.axis("Chance of at most n (%)"),
        [figures.rule(99, "", horizontal=True)],
        showlegend=True,
    )


def _served(inputs: PoolInputs, lead: _Periods) -> Figure:
    bars = figures.bars(
        [str(j) for j in inputs.server_numbers()],
        lead.served,
        "Served",
        lead.series.colour,
        showlegend=False,
        text=[wording.number(n) for n in lead.served],
        textposition="outside",
        cliponaxis=False,
    )
    return figures.chart(
        [bars],
        figures.axis(inputs.nouns.server.capitalize(), type="category"),
        figures.axis(f"Served per busy period ({lead.series.short})"),
    )


def _table(setting: Setting[PoolInputs, NoOptions], found: Sequence[_Periods]) -> Node:
    inputs = setting.inputs
    length = measures(inputs.nouns).mean_busy_period
    head = [
        "Policy",
        term(length.heading, length.help),
        "Longest queue, 99th percentile",
        *(f"Served by {inputs.nouns.server} {j}" for j in inputs.server_numbers()),
    ]
    rows = (
        [
            term(one.series.label, one.series.help),
            length.show(one.length, setting.unit, 4),
            wording.number(one.peaks.max_waiting_p99, 6),
            *(wording.number(n, 4) for n in one.served),
        ]
        for one in found
    )
    return table("Busy periods", head, rows)


def _verdict(setting: Setting[PoolInputs, NoOptions], lead: _Periods) -> str:
    lasts = "is too long for a number, as the system is almost never empty"
    if math.isfinite(lead.length):
        length = measures(setting.inputs.nouns).mean_busy_period
        lasts = f"lasts {length.show(lead.length, setting.unit)} on average"
    verdict = f"{lead.series.label}: a busy period {lasts}."
    if math.isnan(peak := lead.peaks.max_waiting_p99):
        return verdict
    return f"{verdict} In 99% of them, the queue never passes {peak:,.0f}."


BUSY_PERIOD = Tab(
    "busy", "Busy period", _draw, api=lambda _: ApiRequest(include=results.WITH_PEAKS)
)
