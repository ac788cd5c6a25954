"""The optimal policy itself: its actions, what other thresholds would cost, and how it moves with λ."""

import math
from functools import partial

import numpy as np
from markupsafe import Markup

from pages.pool import results, vocabulary
from pages.pool.results import Case
from pages.pool.vocabulary import POLICIES, Nouns
from queuescope import figures, wording
from queuescope.cache import cached
from queuescope.markup import join, note, table
from queuescope.page import Content, Data, Figure, Measure, Page, Series, Setting, View
from queuescope.parameters import Parameter, Values
from queuescope.sweep import Sweep, coarseness
from queuescope.views import options
from solvers import pool
from solvers.arrays import Floats, Ints
from solvers.pool import Pool

UNSTABLE = "The system is unstable, so no policy is optimal. Lower the arrival rate to see one."
_MAX_COLUMNS = 30
_MAX_ROWS = 32


def policy_view(nouns: Nouns) -> View:
    def choices(page: Page, values: Values) -> list[Parameter]:
        numbers = {
            str(j): f"{nouns.server} {j}" for j in vocabulary.server_numbers(values) if j > 1
        }
        return (
            [options.choice("server", "Vary the threshold of", numbers, [*numbers][-1])]
            if len(numbers) > 1
            else []
        )

    return View("policy", "Policy", partial(_policy, nouns), choices)


def staircase_view(nouns: Nouns) -> View:
    return View(
        "staircase",
        "Staircase",
        partial(_staircase, nouns),
        lambda page, values: options.axis_options(page, values, "x", "All thresholds against"),
    )


def _policy(nouns: Nouns, setting: Setting) -> Content:
    values = setting.values
    best = results.summary(values, "otp")
    if not best["stable"]:
        return Content(verdict=UNSTABLE)
    numbers = vocabulary.server_numbers(values)
    busy, waiting, actions, pmf = cached(_inspect, results.case(values, "otp"), numbers)
    server = int(setting.options.get("server", numbers[-1]))
    line = "in the orbit" if math.isfinite(values["retrial_rate"]) else "in the queue"
    charts = [
        _action_chart(nouns, numbers, waiting, actions[: len(numbers)]),
        *([_threshold_chart(nouns, setting, server, best["thresholds"])] if server > 1 else []),
        figures.chart(
            [
                figures.bars(
                    pmf[0], 100 * pmf[1], "Share of the time", figures.BLUE, showlegend=False
                )
            ],
            figures.whole_axis(f"Number {line}", np.ptp(pmf[0])),
            figures.axis("Share of the time (%)"),
        ),
    ]
    sizes = results.pool_of(values).class_sizes
    details = [
        _action_table(nouns, sizes, busy, waiting, actions),
        note(
            f"The distribution shows {wording.percent(pmf[1].sum())} of the time; the rest lies outside the chart."
        )
        if pmf[1].sum() < 0.995
        else None,
    ]
    return Content(figures.panels(charts, setting.narrow), details)


def _inspect(subject: Case, numbers: list[int]) -> tuple[Ints, Ints, Floats, Floats]:
    """Some configurations of busy servers, some queue lengths, the actions there, and the distribution.

    The first rows have just the servers before each of `numbers` busy. Then come the other
    configurations: all if they are few, and otherwise those where the plain rule is wrong.
    """
    run = subject.run()
    table_, levels = run.layout.configurations, run.thresholds[0]
    count = table_.busy.sum(axis=1)
    plain = np.array(
        [np.flatnonzero((count == j - 1) & (table_.next_server == j - 1))[0] for j in numbers]
    )
    reach = int(
        min(
            max(levels[np.isfinite(levels)].max() + 3, 8),
            run.pool.room + (run.pool.capacity < run.pool.sources),
        )
    )
    others = np.setdiff1d(np.arange(len(count)), plain)
    if len(count) > _MAX_ROWS:
        odd = run.layout.held[
            run.layout.threshold_policy(run.thresholds)[0] != run.solution.policy[0]
        ]
        others = np.append(
            np.setdiff1d(run.layout.configuration[odd], plain)[:_MAX_ROWS], len(count) - 1
        )
    rows = np.append(plain, others)
    waiting = np.arange(1, reach + 1)
    if reach > _MAX_COLUMNS:
        near = (levels[np.isfinite(levels), None] + [-1, 0]).ravel()
        waiting = np.intersect1d(
            waiting, np.append(near, np.linspace(1, reach, 12).round())
        ).astype(int)

    pmf = run.waiting_pmf(int(min(run.pool.room + 1, 20_000, 12 * run.mean_waiting[0] + 30)))
    total = pmf.cumsum()
    first, last = np.searchsorted(total, [5e-4 * total[-1], (1 - 5e-4) * total[-1]])
    shown = np.arange(first if first > 10 else 0, min(max(last + 1, 5), len(pmf)))
    return (
        table_.busy[rows],
        waiting,
        run.actions(rows, reach)[:, waiting - 1],
        np.array([shown, pmf[shown]]),
    )


def _action_chart(nouns: Nouns, numbers: list[int], waiting: Ints, actions: Floats) -> Figure:
    text = [
        ["" if math.isnan(a) else f"use {nouns.server} {a:.0f}" if a else "wait" for a in row]
        for row in actions
    ]
    cells = figures.categories(
        [str(n) for n in waiting],
        [str(j) for j in numbers],
        np.minimum(actions, 1),
        ["wait", "use"],
        [figures.UNSTABLE, figures.BLUE],
        "",
        showscale=False,
        xgap=1,
        ygap=3,
        text=text,
        hovertemplate="%{x} waiting: %{text}<extra></extra>",
        hoverongaps=False,
    )
    key = [
        figures.points([np.nan], [np.nan], name, colour, "square", 14)
        for name, colour in (
            (f"Use the {nouns.server}", figures.BLUE),
            ("Wait", "rgba(138,143,152,0.45)"),
        )
    ]
    x_axis = figures.axis("Number waiting", type="category", showgrid=False, nticks=12, tickangle=0)
    y_axis = figures.axis(
        f"Fastest idle {nouns.server}", type="category", autorange="reversed", showgrid=False
    )
    return figures.chart([cells, *key], x_axis, y_axis, showlegend=True)


def _threshold_chart(nouns: Nouns, setting: Setting, server: int, best: list[float]) -> Figure:
    values, own = setting.values, best[server - 1]
    room = results.pool_of(values).room + 1
    reach = min(max(2 * own, 10), room)
    tried = np.union1d(np.linspace(1, reach, 16).round(), [own] if math.isfinite(own) else [])
    seconds = setting.page.seconds(values, "otp", "mean_in_system") / 3
    levels = np.tile(best, (len(tried), 1))
    levels[:, :server] = np.minimum(levels[:, :server], tried[:, None])
    levels[:, server - 1 :] = np.maximum(levels[:, server - 1 :], tried[:, None])
    levels[:, server - 1] = tried
    parts = np.array_split(levels, len(levels) if seconds > 0.02 else 1)
    found = setting.job.run(
        _means, [(results.case(values, "otp"), part) for part in parts], seconds * len(levels)
    )
    means = np.concatenate([np.zeros(0), *found])
    optimum = results.summary(values, "otp")["mean_in_system"]
    traces = [
        figures.line(
            tried[: len(means)],
            means,
            Series("", "Other thresholds", figures.GREY),
            mode="lines+markers",
        ),
        figures.points([own], [optimum], POLICIES["otp"].label, figures.BLUE, "star", 16),
    ]
    objective = vocabulary.catalogue(nouns)["mean_in_system"]
    return figures.chart(
        traces,
        figures.whole_axis(f"Threshold of {nouns.server} {server}", reach),
        figures.axis(objective.title(setting.unit)),
    )


def _means(subject: Case, levels: Floats) -> Floats:
    system = Pool.of(*subject.rates)[np.zeros(len(levels), int)]
    return pool.tabulate(system, "custom", ["mean_in_system"], levels)["mean_in_system"]


def _action_table(
    nouns: Nouns, sizes: tuple[int, ...], busy: Ints, waiting: Ints, actions: Floats
) -> Markup:
    def picture(counts: Ints) -> str:
        pairs = list(zip(counts.tolist(), sizes, strict=True))
        return (
            "".join("●" * n + "○" * (size - n) for n, size in pairs)
            if sum(sizes) <= 12
            else " ".join(f"{n}/{size}" for n, size in pairs)
        )

    order = np.lexsort(busy.T[::-1])
    rows = (
        [picture(busy[i]), *("" if math.isnan(a) else f"{a:.0f}" if a else "·" for a in actions[i])]
        for i in order
    )
    return join(
        table("The optimal action in each state", ["Busy \\ waiting", *map(str, waiting)], rows),
        note(
            f"A row shows the {nouns.server}s from fastest to slowest, with ● for busy and ○ for idle (in a large pool, how many of each speed are busy). "
            f"A column is the number waiting, counting the one being placed. A cell gives the {nouns.server} to use, or · to wait."
        ),
    )


def _staircase(nouns: Nouns, setting: Setting) -> Content:
    page, values = setting.page, setting.values
    axis, span = options.chosen_axis(setting, "x")
    sweep = Sweep(page, values, [axis], ["otp"], Measure("mean_in_system", ""))
    seconds = sweep.seconds([span])
    x = axis.grid(*span, sweep.affordable(200, seconds))
    swept = sweep.at(x[:, None], seconds, setting.job, coarseness(len(x)))
    numbers, known = vocabulary.server_numbers(values), swept.known[0]
    levels = np.array(
        [
            [policy[j - 1] if j <= len(policy) else np.nan for j in numbers]
            for policy in swept.policies[0]
        ]
    )[known]
    if setting.job.finished and np.isnan(levels).all():
        return Content(verdict=UNSTABLE)
    traces = [
        figures.line(
            x[known],
            column,
            Series("", f"{nouns.server.capitalize()} {j}", figures.CYCLE[i % len(figures.CYCLE)]),
            steps=True,
        )
        for i, (j, column) in enumerate(zip(numbers, levels.T, strict=True))
    ]
    now = axis.current(values)
    shapes = [figures.rule(now, "now")] if span[0] <= now <= span[1] else []
    if swept.unstable.any():
        unstable = x[swept.unstable[0]].tolist()
        shapes.append(figures.shade(unstable[0], unstable[-1]))
    highest = levels[np.isfinite(levels)].max(initial=1)
    y_axis = figures.whole_axis("Optimal threshold (number waiting)", highest, rangemode="tozero")
    figure = figures.chart(
        traces,
        figures.axis(axis.title(setting.unit), axis.parameter.log),
        y_axis,
        shapes,
        showlegend=True,
        hovermode="x unified",
    )
    data = Data(
        [axis.key, *(f"thresholds.{j}" for j in numbers)],
        np.column_stack([x[known], levels]).tolist(),
    )
    return Content(figure, note(f"A line stops where its {nouns.server} is never used."), data=data)
