"""Simulated values with their intervals, beside the exact ones."""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup

from queuescope import figures, simulation, wording
from queuescope.cache import cached
from queuescope.markup import button, join, note, strong, table, tag, term
from queuescope.page import Content, Data, Figure, Measure, Setting, View
from queuescope.simulation import Trial
from solvers.simulation import experiment

NOTHING_STABLE = "No policy is stable at this setting, so there is no long run to simulate."


def _draw(setting: Setting) -> Content:
    page, values = setting.page, setting.values
    subjects = cached(page.subjects, values)
    if not subjects:
        return Content(verdict=NOTHING_STABLE)
    if setting.options.get("measured_times") == ():
        return Content(verdict="Paste your measured times into the box above, one on each line.")
    trials = simulation.simulate(page, values, subjects, setting.options, setting.job)
    if not trials:
        return Content(verdict="Simulating…")
    measures = page.simulated(values)
    rows = [
        [t.subject.series.key, m.key, *map(float, t.estimate(m.key)), t.subject.exact.get(m.key)]
        for t in trials
        for m in measures
    ]
    runs = wording.count(len(trials[0].samples), "independent run")
    details = [
        _table(trials, measures, setting.unit),
        note(
            f"The ± values are 95% confidence intervals over {runs}. Each starts empty and warms up "
            "on a fifth more customers. All policies see the same customers. The exact values assume "
            "exponential times."
        ),
    ]
    data = Data(["policy", "measure", "simulated", "half_width_95", "exact_if_exponential"], rows)
    verdict = join(
        _verdict(trials, measures[0], setting.unit),
        _yardsticks(trials),
        _warning(trials),
        _offer_rate(setting),
    )
    return Content(_figure(trials, measures[0], setting), details, verdict, data)


def _verdict(trials: Sequence[Trial], objective: Measure, unit: str) -> Markup:
    """The recommended policy against its closest rival, by their differences run by run."""
    ours, *others = trials
    sign = -1 if objective.more_is_better else 1
    own = ours.column(objective.key)
    rivals = [
        t
        for t in others
        if not t.subject.apart and not np.array_equal(t.column(objective.key), own)
    ]
    if not rivals:
        mean, half_width = map(float, ours.estimate(objective.key))
        return join(
            f"Simulated {objective.name}: ",
            strong(f"{objective.show(mean, unit)} ± {objective.show(half_width, digits=2)}"),
            ".",
        )
    rival = min(rivals, key=lambda trial: sign * trial.column(objective.key).mean())
    lead, half_width = map(float, experiment.estimate(sign * (rival.column(objective.key) - own)))
    gap = f"{objective.show(abs(lead), digits=2)} ± {objective.show(half_width, digits=2)} in {objective.name}"
    first, second = ours.subject.series.label, rival.subject.series.label
    if lead > half_width:
        return join(strong(f"{first} still wins"), f" on these times. It beats {second} by {gap}.")
    if lead < -half_width:
        return join(strong(f"{second} wins"), f" on these times. It beats {first} by {gap}.")
    return join(
        strong("Too close to call"),
        f": {first} and {second} differ by {gap}. More customers would tell.",
    )


def _yardsticks(trials: Sequence[Trial]) -> str:
    apart = (trial.subject for trial in trials[1:] if trial.subject.apart)
    return "".join(
        f" {subject.series.label} is not in this race: {subject.apart}." for subject in apart
    )


def _warning(trials: Sequence[Trial]) -> Markup | None:
    if not any(trial.too_short for trial in trials):
        return None
    text = " This run is too short for its load, so its intervals may mislead. Simulate more customers."
    return tag("span", text, class_="warning")


def _offer_rate(setting: Setting) -> Markup | None:
    """The mean of the measured times, as the rate of the first server."""
    page, values = setting.page, setting.values
    if not (times := setting.options.get("measured_times")):
        return None
    mean = sum(times) / len(times)
    said = f" Your {wording.count(len(times), 'time')} average {wording.number(mean, 4)} {setting.unit}. "
    axis = next((axis for axis in page.axes(values) if axis.parameter.symbol.startswith("μ")), None)
    if axis is None:
        return join(said)
    rate = float(f"{1 / mean:.6g}")
    text = page.write(axis.moved(values, rate))[axis.name]
    return join(
        said,
        button(
            f"Set {axis.parameter.symbol} to {wording.number(rate, 4)}",
            data_set=axis.name,
            value=text,
        ),
    )


def _figure(trials: Sequence[Trial], objective: Measure, setting: Setting) -> Figure:
    series = [trial.subject.series for trial in trials]
    names = figures.tick_labels(series, setting.narrow)
    means, widths = np.array([trial.estimate(objective.key) for trial in trials]).T
    exact = [trial.subject.exact.get(objective.key, np.nan) for trial in trials]
    spread = {"array": figures.plain(widths), "color": figures.GREY, "thickness": 2, "width": 6}
    traces = [
        figures.points(
            means,
            names,
            "Simulated, with 95% interval",
            [s.colour for s in series],
            size=13,
            error_x=spread,
        )
    ]
    if np.isfinite(exact).any():
        traces.append(
            figures.points(
                exact, names, "Exact, for exponential times", figures.GREY, "diamond-tall-open", 20
            )
        )
    y_axis = figures.axis("", range=[len(names) - 0.5, -0.5])
    return figures.chart(
        traces, figures.axis(objective.title(setting.unit)), y_axis, showlegend=True
    )


def _table(trials: Sequence[Trial], measures: Sequence[Measure], unit: str) -> Markup:
    def cell(trial: Trial, measure: Measure) -> Markup:
        mean, half_width = map(float, trial.estimate(measure.key))
        exact = trial.subject.exact.get(measure.key)
        beside = None if exact is None else tag("small", f"exact {measure.show(exact, digits=4)}")
        return join(
            f"{measure.show(mean, digits=4)} ± {measure.show(half_width, digits=2)}", beside
        )

    head = ["Policy", *(term(m.title(unit), m.help) for m in measures)]
    rows = (
        [term(t.subject.series.label, t.subject.series.help), *(cell(t, m) for m in measures)]
        for t in trials
    )
    return table("Simulated and exact values", head, rows)


SIMULATE = View(
    "simulate", "Simulate", _draw, lambda page, values: simulation.PARAMETERS, "simulation"
)
