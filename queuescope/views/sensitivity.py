"""What matters most: the effect of a 10% change in each parameter."""

import numpy as np

from queuescope import axes, figures, wording
from queuescope.markup import note
from queuescope.page import Content, Data, Page, Setting, View
from queuescope.parameters import Parameter, Values
from queuescope.sweep import Sweep
from queuescope.views import options

_CHANGE = 0.1


def _options(page: Page, values: Values) -> list[Parameter]:
    return [options.measure_option(page, values, "Effect on"), options.series_option(page, values)]


def _draw(setting: Setting) -> Content:
    page, values, unit = setting.page, setting.values, setting.unit
    measure, series = options.chosen_measure(setting), options.chosen_series(setting)
    base = float(page.tabulate(values, series.key, measure.key)[0][0])
    if not np.isfinite(base) or base == 0:
        reason = "is 0" if base == 0 else "has no value"
        return Content(
            verdict=f"At this setting {measure.name} {reason}, so a relative change means nothing."
        )

    rows = []
    for axis in axes.finite(page.axes(values), values):
        now, rules = axis.current(values), axis.parameter
        step = max(round(_CHANGE * now), 1) if rules.whole else _CHANGE * abs(now)
        if step == 0:
            continue
        ends = np.array([now - step, now + step])
        allowed = (rules.low <= ends) & (ends <= rules.high)
        sweep = Sweep(page, values, [axis], [series.key], measure)
        swept = sweep.at(
            np.where(allowed, ends, now)[:, None], sweep.seconds([(now, now)]), setting.job
        )
        label = (rules.symbol or rules.words) if setting.narrow else axis.title(unit)
        label += f" (by {step:.0f})" * rules.whole
        rows.append(
            (label, axis.key, ends, np.where(allowed, swept.value[0], np.nan), swept.unstable[0])
        )

    rows.sort(key=lambda row: (row[4].any(), np.nan_to_num(np.abs(row[3] - base)).max()))
    labels = [row[0] for row in rows]
    traces = []
    for side, (name, colour) in enumerate(
        (
            ("Lowered by 10%, or by the step shown", figures.ORANGE),
            ("Raised likewise", figures.BLUE),
        )
    ):
        effect = np.nan_to_num([100 * (row[3][side] - base) / abs(base) for row in rows], posinf=0)
        texts = ["unstable" if row[4][side] else wording.change(row[3][side], base) for row in rows]
        traces.append(
            figures.bars(
                effect,
                labels,
                name,
                colour,
                orientation="h",
                text=texts,
                textposition="outside",
                cliponaxis=False,
                constraintext="none",
                hoverinfo="skip",
            )
        )
    reach = (1.6 if setting.narrow else 1.2) * max(
        abs(x) for trace in traces for x in trace["x"]
    ) or 1
    x_axis = figures.axis(f"Change in {measure.name} (%)", range=[-reach, reach], zeroline=True)
    return Content(
        figures.chart(traces, x_axis, figures.axis("", showgrid=False, dtick=1), showlegend=True),
        note("The policy is solved again after each change. An unlimited parameter is left out."),
        f"{wording.sentence_case(measure.name)} is {measure.show(base, unit)} now, and responds most to {labels[-1]}.",
        Data(
            ["parameter", "lower", "higher", "now", "at_lower", "at_higher"],
            [[key, *ends, base, *found] for _, key, ends, found, _ in reversed(rows)],
        ),
    )


SENSITIVITY = View("sensitivity", "What matters", _draw, _options)
