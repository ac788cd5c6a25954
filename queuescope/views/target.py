"""Solve for a target: the largest or smallest value of a parameter that keeps a measure in bounds.

Thresholds make measures jump, so nothing is assumed about smoothness or monotony. The range is
scanned, every cell in which the policy changes is searched for a hidden stretch that meets the
target, and the outermost edge is then narrowed down. The answer always meets the target itself.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from queuescope import figures, wording
from queuescope.axes import Axis
from queuescope.markup import button, join, note, strong
from queuescope.page import Content, Data, Measure, Page, Series, Setting, View
from queuescope.parameters import Parameter, Values
from queuescope.sweep import Sweep
from queuescope.views import options
from solvers.arrays import Bools, Floats
from solvers.errors import Refusal

_SCAN = 121
_SPLIT = 3  # new points in a cell, in each round
_ROUNDS = 14
_JUMP_ROUNDS = 5
_MAX_CELLS = 12


class Search(NamedTuple):
    axis: Axis
    measure: Measure
    series: Series
    bound: float
    at: Floats  # every value tried, in order
    value: Floats
    meets: Bools
    best: int | None


def _options(page: Page, values: Values) -> list[Parameter]:
    return [
        options.choice("goal", "Find the", {"largest": "largest", "smallest": "smallest"}),
        *options.axis_options(page, values, "vary", "value of"),
        options.measure_option(page, values, "that keeps"),
        options.choice(
            "relation",
            "relation",
            {"no_worse": "no worse than", "at_most": "at most", "at_least": "at least"},
        ),
        replace(options.number("bound", "bound", "as now"), percent=True),
        options.series_option(page, values),
    ]


def search(setting: Setting) -> Search:
    measure, series = options.chosen_measure(setting), options.chosen_series(setting)
    axis, span = options.chosen_axis(setting, "vary")
    largest, sign = setting.options["goal"] == "largest", _sign(setting, measure)
    sweep = Sweep(setting.page, setting.values, [axis], [series.key], measure)
    seconds = sweep.seconds([span])
    count = sweep.affordable(_SCAN // 3 if measure.slow else _SCAN, 2 * seconds)
    bound = _bound(setting, series, measure)

    new = axis.grid(*span, count * (4 if axis.parameter.whole and seconds < 0.01 else 1))
    if span[0] < axis.current(setting.values) < span[1]:
        new = np.union1d(new, axis.current(setting.values))
    tried: dict[float, tuple[float, tuple[float, ...]]] = {}
    for round_ in range(_ROUNDS + 1):
        swept = sweep.at(new[:, None], seconds, setting.job)
        tried |= {
            x: (y, policy)
            for x, y, policy, known in zip(
                new.tolist(), swept.value[0], swept.policies[0], swept.known[0], strict=True
            )
            if known
        }
        at = np.array(sorted(tried))
        value = np.array([tried[x][0] for x in at])
        meets = sign * value <= sign * bound
        best = int(np.flatnonzero(meets)[-1 if largest else 0]) if meets.any() else None

        # Only cells beyond the best so far can improve on it: its own edge, and those with a jump.
        cells = np.arange(len(at) - 1)
        if best is not None:
            cells = cells[best:] if largest else cells[:best]
        edge = [c for c in cells if meets[c] != meets[c + 1]]
        jumps = [
            c for c in cells if round_ < _JUMP_ROUNDS and tried[at[c]][1] != tried[at[c + 1]][1]
        ]
        nearest = sorted(
            jumps, key=lambda c: np.nan_to_num(sign * value[c : c + 2], nan=np.inf).min()
        )
        split = {*edge, *nearest[:_MAX_CELLS]}
        new = np.setdiff1d([x for c in split for x in axis.grid(at[c], at[c + 1], _SPLIT + 2)], at)
        if not len(new) or not setting.job.finished:
            break
    return Search(axis, measure, series, bound, at, value, meets, best)


def answer(setting: Setting) -> dict[str, Any]:
    if setting.options["bound"] is None:
        raise Refusal("bound", "Give the bound that the measure must keep to.")
    found = search(setting)
    result = {"at_range_end": _is_open(setting, found), "searched": found.at[[0, -1]]}
    if found.best is None:
        return {"found": False, "value": None, "measure": None, "query": None, **result}
    at, value = float(found.at[found.best]), found.value[found.best]
    return {
        "found": True,
        "value": at,
        "measure": value,
        "query": _query(setting, found, at),
        **result,
    }


def _sign(setting: Setting, measure: Measure) -> int:
    """1 for an upper bound, and −1 for a lower one."""
    by_nature = -1 if measure.more_is_better else 1
    return {"at_most": 1, "at_least": -1}.get(setting.options["relation"], by_nature)


def _bound(setting: Setting, series: Series, measure: Measure) -> float:
    if (given := setting.options["bound"]) is None:
        now = float(setting.page.tabulate(setting.values, series.key, measure.key)[0][0])
        if not math.isfinite(now):
            raise Refusal("bound", "The measure has no value at this setting, so type a bound.")
        return now + 1e-12 * abs(now) * _sign(setting, measure)
    if measure.unit == "%" and not 0 <= given <= 1:
        raise Refusal("bound", "This measure is a share: give it from 0 to 1, or with a % sign.")
    return float(given)


def _is_open(setting: Setting, found: Search) -> bool:
    """Whether the target still holds at the end of the range, so the true answer may lie beyond."""
    return found.best == (len(found.at) - 1 if setting.options["goal"] == "largest" else 0)


def _query(setting: Setting, found: Search, at: float) -> dict[str, str]:
    return setting.page.write(found.axis.moved(setting.values, at))


def _safe_rounding(found: Search, best: int, largest: bool) -> float:
    """Five digits, rounded towards the side that meets the target."""
    at = float(found.at[best])
    if found.axis.parameter.whole or at == 0:
        return at
    step = 10.0 ** (math.floor(math.log10(abs(at))) - 4)
    rounded = float(
        f"{(math.floor(at / step + 1e-9) if largest else math.ceil(at / step - 1e-9)) * step:.5g}"
    )
    between = (found.at >= min(at, rounded)) & (found.at <= max(at, rounded))
    return rounded if found.meets[between].all() else at


def _draw(setting: Setting) -> Content:
    found, unit, goal = search(setting), setting.unit, setting.options["goal"]
    axis, measure, scale = found.axis, found.measure, found.measure.scale
    name = axis.parameter.symbol or axis.parameter.words.format(unit=unit)
    demand = f"{measure.name} at {'most' if _sign(setting, measure) > 0 else 'least'} {measure.show(found.bound, unit)}"
    traces = [
        figures.line(found.at, found.value * scale, found.series),
        figures.line(
            found.at,
            np.where(found.meets, found.value * scale, np.nan),
            found.series,
            opacity=0.3,
            name="Meets the target",
            hoverinfo="skip",
        )
        | {"line": {"color": figures.GREEN, "width": 12}},
    ]
    if not setting.job.finished:
        verdict = join("Searching…")
    elif found.best is None:
        low, high = (wording.number(end) for end in found.at[[0, -1]])
        verdict = join(strong("No value"), f" of {name} from {low} to {high} keeps {demand}.")
    else:
        at = _safe_rounding(found, found.best, goal == "largest")
        beyond = (
            " That is the end of the range, so widen it to look further."
            if _is_open(setting, found)
            else ""
        )
        use = button(
            "Use this value",
            data_set=axis.name,
            value=_query(setting, found, at)[axis.name],
        )
        verdict = join(
            f"The {goal} {name} that keeps {demand} is ",
            strong(wording.number(at, 5)),
            f".{beyond} ",
            use,
        )
        traces.append(
            figures.points(
                [at], [found.value[found.best] * scale], "Answer", figures.GREEN, "star", 16
            )
        )

    finite = found.value[np.isfinite(found.value)] * scale
    tall = (
        len(finite)
        and finite.min() >= 0
        and finite.max() > 5 * found.bound * scale > 5 * finite.min()
    )
    y_axis = figures.axis(measure.title(unit), range=[0, 3 * found.bound * scale] if tall else None)
    shapes = [figures.rule(found.bound * scale, "target", horizontal=True, dash="dash")]
    if len(found.at) and found.at[0] <= axis.current(setting.values) <= found.at[-1]:
        shapes.append(figures.rule(axis.current(setting.values), "now"))
    figure = figures.chart(
        traces, figures.axis(axis.title(unit), axis.parameter.log), y_axis, shapes, showlegend=True
    )
    details = note(
        f"{len(found.at)} values were solved, most closely where the policy changes. "
        "An unstable system never meets the target. Type a share as 90% or as 0.9."
    )
    data = Data(
        [axis.key, measure.key, "meets_target"],
        list(zip(found.at, found.value, found.meets, strict=True)),
    )
    return Content(figure if len(finite) else None, details, verdict, data)


TARGET = View("target", "Target", _draw, _options)
