"""Beyond the means: the peaks of a busy period, and the tails of the waiting time."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from markupsafe import Markup

from pages.pool import results, vocabulary
from pages.pool.vocabulary import Nouns
from queuescope import figures, wording
from queuescope.markup import join, note, strong, table, term
from queuescope.page import Content, Data, Page, Series, Setting, View
from queuescope.parameters import Number, Parameter, Values
from queuescope.views import options
from solvers.pool.policies import PREEMPTIVE
from solvers.pool.waiting import PERCENTILES

_UNSTABLE = "No policy shown is stable at this setting, so there is no long-run distribution."


def busy_period_view(nouns: Nouns) -> View:
    return View("busy", "Busy period", partial(_busy_period, nouns), include="busy_period")


def percentile_view(nouns: Nouns) -> View:
    def choices(page: Page, values: Values) -> list[Parameter]:
        within = Number(
            name="within",
            words="and the share done within ({unit})",
            optional="auto",
            low=0,
            high=1e18,
        )
        return [
            options.choice("delay", "Show the", {"sojourn": nouns.sojourn, "wait": "wait"}),
            within,
        ]

    return View("percentiles", "Percentiles", partial(_percentiles, nouns), choices, "percentiles")


def _stable(setting: Setting) -> list[Series]:
    return [
        s
        for s in setting.page.series(setting.values)
        if results.summary(setting.values, s.key)["stable"]
    ]


def _busy_period(nouns: Nouns, setting: Setting) -> Content:
    values, series = setting.values, _stable(setting)
    if not series:
        return Content(verdict=_UNSTABLE)
    numbers = vocabulary.server_numbers(values)
    length = vocabulary.catalogue(nouns)["mean_busy_period"]
    found = [results.summary(values, s.key) | results.peaks(values, s.key) for s in series]
    reach = max(int(np.searchsorted(r["max_waiting_cdf"], 0.999)) for r in found) + 3
    cdfs = [r["max_waiting_cdf"][:reach] for r in found]
    longest = figures.chart(
        [
            figures.line(np.arange(len(cdf)), 100 * cdf, s, steps=True)
            for s, cdf in zip(series, cdfs, strict=True)
        ],
        figures.whole_axis("n, the longest queue in a busy period", reach),
        figures.axis("Chance of at most n (%)"),
        [figures.rule(99, "", horizontal=True)],
        showlegend=True,
    )
    lead, who = found[0], nouns.server.capitalize()
    served = [lead["served_per_busy_period"][j - 1] for j in numbers]
    bars = figures.bars(
        [str(j) for j in numbers],
        served,
        "Served",
        series[0].colour,
        showlegend=False,
        text=[wording.number(n) for n in served],
        textposition="outside",
        cliponaxis=False,
    )
    shares = figures.chart(
        [bars],
        figures.axis(who, type="category"),
        figures.axis(f"Served per busy period ({series[0].abbreviation or series[0].name})"),
    )

    head = [
        "Policy",
        term(length.title(setting.unit), length.help),
        "Longest queue, 99th percentile",
        *(f"Served by {nouns.server} {j}" for j in numbers),
    ]
    rows = (
        [
            term(s.label, s.help),
            wording.number(r["mean_busy_period"], 4),
            wording.number(r["max_waiting_p99"], 6),
            *(wording.number(r["served_per_busy_period"][j - 1], 4) for j in numbers),
        ]
        for s, r in zip(series, found, strict=True)
    )
    lasts = (
        f"lasts {length.show(lead['mean_busy_period'], setting.unit)} on average"
        if math.isfinite(lead["mean_busy_period"])
        else "is too long for a number, as the system is almost never empty"
    )
    peak = (
        ""
        if math.isnan(lead["max_waiting_p99"])
        else f" In 99% of them, the queue never passes {lead['max_waiting_p99']:,.0f}."
    )
    charts = [longest, shares] if np.isfinite(served).all() else [longest]
    return Content(
        figures.panels(charts, setting.narrow),
        table("Busy periods", head, rows),
        f"{series[0].label}: a busy period {lasts}.{peak}",
    )


def _percentiles(nouns: Nouns, setting: Setting) -> Content:
    values, unit, delay = setting.values, setting.unit, setting.options["delay"]
    series = [s for s in _stable(setting) if s.key not in PREEMPTIVE]
    if not series:
        return Content(verdict=_UNSTABLE)
    catalogue = vocabulary.catalogue(nouns)
    means = {s: results.summary(values, s.key) for s in series}
    within = setting.options["within"]
    if within is None:
        within = float(f"{2 * means[series[0]][f'mean_{delay}']:.2g}")
    seconds = sum(setting.page.seconds(values, s.key, "wait_p99") for s in series)
    found = setting.job.run(
        results.tails, [(results.case(values, s.key), delay, within) for s in series], seconds
    )
    if not found:
        return Content(verdict="Solving…")
    solved = dict(zip(series, found, strict=False))

    words = nouns.sojourn if delay == "sojourn" else "wait"
    top = max(tail[0] for _, tail, _, _ in found)
    traces = [figures.line(times, 100 * tail, s) for s, (times, tail, _, _) in solved.items()]
    y_axis = figures.axis(
        "Share that takes longer than t (%)",
        type="log",
        dtick=1,
        range=[math.log10(top or 1) - 1, 2.05],
    )
    x_axis = figures.axis(
        f"t, the {words} ({unit})", range=[0, 0.8 * max(times[-1] for times, _, _, _ in found)]
    )
    figure = figures.chart(
        traces,
        x_axis,
        y_axis,
        [figures.rule(within, f"t = {wording.number(within)}")],
        showlegend=True,
    )

    keys = [f"{delay}_p{level}" for level in PERCENTILES]
    head = [
        "Policy",
        catalogue[f"mean_{delay}"].title(unit),
        *(f"{level}th percentile" for level in PERCENTILES),
        f"Done within {wording.number(within)} {unit}",
    ]
    rows = (
        [
            term(s.label, s.help),
            *(
                wording.number(n, 4)
                for n in (means[s][f"mean_{delay}"], *(levels[key] for key in keys))
            ),
            wording.percent(share, 4),
        ]
        for s, (_, _, share, levels) in solved.items()
    )
    verdict = join(
        f"{series[0].label}: ",
        strong(wording.percent(found[0][2])),
        f" have a {words} of at most {wording.number(within)} {unit}. ",
        _mean_against_tail(
            {
                s: (means[s][f"mean_{delay}"], result[3][keys[-1]])
                for s, result in solved.items()
                if s.key != "hs"
            },
            unit,
        ),
    )
    data = Data(
        ["policy", "t", f"p_{delay}_exceeds_t"],
        [
            [s.key, *point]
            for s, result in solved.items()
            for point in zip(*result[:2], strict=True)
        ],
    )
    details = [
        table(f"Percentiles of the {words}, in {unit}", head, rows),
        note("Preemptive policies are left out: their service is interrupted."),
    ]
    return Content(figure if top > 0 else None, details, verdict, data)


def _mean_against_tail(scores: Mapping[Series, Sequence[float]], unit: str) -> Markup | None:
    """Say so if the policy with the best mean does not have the best 99th percentile."""
    if not scores:
        return None
    by_mean, by_tail = (min(scores, key=lambda s: float(f"{scores[s][i]:.9g}")) for i in (0, 1))
    if scores[by_tail][1] > scores[by_mean][1] * (1 - 1e-3):
        return None
    return join(
        strong("The best mean is not the best tail"),
        f": {by_mean.abbreviation or by_mean.name} has the least mean, but {by_tail.label} has the least 99th percentile, "
        f"{wording.number(scores[by_tail][1])} {unit} against {wording.number(scores[by_mean][1])}.",
    )
