"""Any measure against any parameter."""

import math
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from queuescope import figures, wording
from queuescope.figures import Shape, Trace
from queuescope.markup import note
from queuescope.page import Content, Data, Page, Series, Setting, View
from queuescope.parameters import Parameter, Values
from queuescope.sweep import Sweep, Swept, coarseness
from queuescope.views import options
from solvers.arrays import Bools, Floats

POINTS = 100
_FEW_CHANGES = 12


def _options(page: Page, values: Values) -> list[Parameter]:
    return [
        options.measure_option(page, values, "Show"),
        *options.axis_options(page, values, "x", "against"),
        options.choice("scale", "scale", {"linear": "linear", "log": "log"}),
    ]


def draw(setting: Setting, band: tuple[str, str] | None = None) -> Content:
    """`band` names two series between which the objective is known to lie."""
    page, values, unit = setting.page, setting.values, setting.unit
    measure, (axis, span) = options.chosen_measure(setting), options.chosen_axis(setting, "x")
    series = page.series(values)
    keys = [s.key for s in series]
    sweep = Sweep(page, values, [axis], keys, measure)
    seconds = sweep.seconds([span])
    x = axis.grid(*span, sweep.affordable(POINTS // 2 if measure.slow else POINTS, seconds))
    swept = sweep.at(x[:, None], seconds, setting.job, coarseness(len(x)))
    known, y = swept.known[0], swept.value * measure.scale

    traces = _baseline(setting, sweep, series, x)
    if band and set(band) <= set(keys) and measure == page.measures(values)[0]:
        traces += _band(x[known], [(series[i], y[i, known]) for i in map(keys.index, band)])
    mode = "lines+markers" if axis.parameter.whole and len(x) <= 30 else "lines"
    traces += [
        figures.line(x[known], row[known], s, mode=mode) for s, row in zip(series, y, strict=True)
    ]
    traces += _changes(page, series, x, y, swept)

    now, log = axis.current(values), setting.options["scale"] == "log"
    limits = {s: _limits(sweep, s.key, x) for s in series}
    shapes = _unstable_ranges(
        x,
        swept.unstable.all(axis=0) | ~known,
        known,
        [at for places in limits.values() for at in places],
    )
    shapes += [
        figures.rule(at, colour=s.colour, dash=s.dash) for s in reversed(series) for at in limits[s]
    ]
    shapes += [figures.rule(now, "now")] if span[0] <= now <= span[1] else []

    log_x = axis.parameter.log and span[0] > 0
    x_axis = figures.axis(axis.title(unit), log_x, range=list(np.log10(span) if log_x else span))
    y_axis = figures.axis(
        measure.title(unit), **({"type": "log"} if log else _range(x, y, now, any(limits.values())))
    )
    rows = np.column_stack([x, swept.value.T])[known].tolist()
    data = Data([axis.key, *(f"{key}.{measure.key}" for key in keys)], rows)
    if setting.job.finished and not np.isfinite(y).any():
        reason = "unstable" if swept.unstable.all() else "undefined or past the limits"
        return Content(
            verdict=f"Over this whole range the system is {reason}. Try another range.", data=data
        )
    figure = figures.chart(traces, x_axis, y_axis, shapes, hovermode="x unified", showlegend=True)
    return Content(figure, _notes(limits, swept, axis.parameter.symbol), data=data)


def _baseline(setting: Setting, sweep: Sweep, series: Sequence[Series], x: Floats) -> list[Trace]:
    page, pinned = setting.page, setting.baseline
    if not pinned or pinned == setting.values or sweep.measure not in page.measures(pinned):
        return []
    axes = [axis for axis in page.axes(pinned) if axis.key == sweep.axes[0].key]
    shared = [s for s in series if s in page.series(pinned)]
    if not axes or not shared:
        return []
    before = Sweep(page, pinned, axes, [s.key for s in shared], sweep.measure)
    swept = before.at(x[:, None], before.seconds([(x[0], x[-1])]), setting.job, coarseness(len(x)))
    known = swept.known[0]
    return [
        figures.line(x[known], row[known] * sweep.measure.scale, s, opacity=0.28, hoverinfo="skip")
        | {
            "name": "Baseline (faint lines)",
            "legendgroup": "baseline",
            "showlegend": i == 0,
            "legendrank": 2000,
        }
        for i, (s, row) in enumerate(zip(shared, swept.value, strict=True))
    ]


def _band(x: Floats, edges: Sequence[tuple[Series, Floats]]) -> list[Trace]:
    (lower, low), (upper, high) = edges
    both = np.isfinite(low + high)
    outline = figures.line(
        np.append(x[both], x[both][::-1]), np.append(low[both], high[both][::-1]), lower
    )
    name = f"Optimum: {lower.abbreviation} to {upper.abbreviation}"
    fill = {"fill": "toself", "fillcolor": "rgba(31,127,209,0.14)", "line": {"width": 0}}
    return [outline | fill | {"name": name, "hoverinfo": "skip", "legendrank": 1500}]


def _changes(
    page: Page, series: Sequence[Series], x: Floats, y: Floats, swept: Swept
) -> list[Trace]:
    """A mark at the first point after each change of policy."""
    marks = []
    for s, policies in enumerate(swept.policies):
        solved = np.flatnonzero(np.isfinite(y[s])).tolist()
        after = [b for a, b in pairwise(solved) if policies[a] != policies[b]]
        if s == 0 or len(after) <= _FEW_CHANGES:
            marks += [
                (x[i], y[s, i], series[s].colour, wording.thresholds(policies[i])) for i in after
            ]
    if not marks:
        return []
    at, height, colours, texts = map(list, zip(*reversed(marks), strict=True))
    name = wording.sentence_case(page.changes)
    return [
        figures.points(
            at,
            height,
            name,
            colours,
            "diamond",
            9 if len(at) <= 2 * _FEW_CHANGES else 5,
            text=texts,
            hovertemplate="to %{text}",
        )
    ]


def _limits(sweep: Sweep, series: str, x: Floats) -> list[float]:
    """Where a series turns unstable, to a thousandth of a step of the grid."""
    stable, found = sweep.stable(series, x[:, None]), []
    for i in np.flatnonzero(stable[1:] != stable[:-1]):
        low, high = x[i], x[i + 1]
        for _ in range(0 if sweep.axes[0].parameter.whole else 2):
            fine = np.linspace(low, high, 33)
            flipped = max(int((sweep.stable(series, fine[:, None]) != stable[i]).argmax()), 1)
            low, high = fine[flipped - 1], fine[flipped]
        found.append(float(low + high) / 2)
    return found


def _unstable_ranges(
    x: Floats, unstable: Bools, known: Bools, limits: Sequence[float]
) -> list[Shape]:
    """Shade where no series is stable."""
    shapes = []
    for bad, run in groupby(range(len(x)), unstable.__getitem__):
        places = list(run)
        if bad and known[places].any():
            low = max((at for at in limits if at <= x[places[0]]), default=x[places[0]])
            high = min((at for at in limits if at >= x[places[-1]]), default=x[places[-1]])
            shapes.append(figures.shade(float(low), float(high)))
    return shapes


def _range(x: Floats, y: Floats, now: float, explodes: bool) -> dict[str, Any]:
    """Cut off the pole at a stability limit, which would flatten everything else."""
    finite = y[np.isfinite(y)]
    if not explodes or not len(finite):
        return {}
    here = y[:, np.abs(x - now).argmin()] if math.isfinite(now) else np.zeros(1)
    top = max(
        2 * np.quantile(finite, 0.8),
        1.3 * here[np.isfinite(here)].min(initial=np.inf) if np.isfinite(here).any() else 0,
    )
    return {"range": [min(0, finite.min()), top]} if 0 < top < finite.max() / 2 else {}


def _notes(limits: dict[Series, list[float]], swept: Swept, symbol: str) -> list[str]:
    by_limit: dict[str, list[str]] = {}
    for series, places in limits.items():
        for at in places:
            by_limit.setdefault(wording.number(at), []).append(series.abbreviation or series.name)
    notes = []
    if by_limit:
        parts = [f"{symbol} = {at} for {wording.listing(names)}" for at, names in by_limit.items()]
        notes.append(note(f"Vertical lines mark the limits of stability: {'; '.join(parts)}."))
    if (np.isnan(swept.value) & swept.known & ~swept.unstable).any():
        notes.append(
            note(
                "A line has gaps where the measure is undefined, or the system is past the size limits."
            )
        )
    return list(notes)


CURVES = View("curves", "Curves", draw, _options)
