"""A class's cost, and its two parts, against its retry rate."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from pages.retry_rate.inputs import RetryInputs
from pages.retry_rate.policies import classes, index_of
from queuescope.inputs.forms import Parameters
from queuescope.inputs.parameters import Option
from queuescope.model.tab import Content, Job, Setting, Tab
from queuescope.render import figures
from queuescope.render.figures import Trace
from queuescope.tabs import offers
from queuescope.text import wording
from queuescope.text.markup import note
from solvers.arrays import Floats
from solvers.retry import curves, game, two_classes
from solvers.retry.curves import CostCurve
from solvers.retry.formulas import Costs, Pace

_OVERLOADED = "The server is overloaded, so no retry rate helps. Lower the requests, or raise the service rate."
_OVERFLOW = "The other orbit is unstable, so it acts as an outside stream and the formula is exact."
_EXACT_POINTS = 32
_TOLERANCE = 1e-3
_SLICE = 8


@dataclass(frozen=True)
class Options:
    class_: tuple[int, ...] = (0,)  # those whose rate varies; the first one's cost is drawn


def _offers(inputs: RetryInputs) -> Parameters:
    options: list[Option[tuple[int, ...]]] = [
        Option(str(index_of(s) + 1), s.name.lower(), (index_of(s),)) for s in classes(inputs)
    ]
    if inputs.classes == 2:
        options.append(Option("all", "both classes together", (0, 1)))
    return [offers.choice("class", "Vary the rate of", options)] if len(options) > 1 else []


def _draw(setting: Setting[RetryInputs, Options]) -> Content:
    inputs, moving = setting.inputs, setting.options.class_
    pace, own = inputs.pace(), moving[0]
    if (curve := curves.cost_curve(pace, moving)) is None:
        return Content(verdict=_OVERLOADED)

    x, lowest = curve.trials[:, own], curve.least_cost
    estimated = inputs.classes > 1 and not curve.beside_overflow
    traces = _formula_traces(curve, own, estimated)
    if estimated and inputs.classes == 2:
        exact_x, exact = _exact_costs(pace, curve, own, setting.job)
        total = figures.stroke("Total cost, exact to 0.1%", figures.BLUE)
        traces.insert(0, figures.line(exact_x, exact.cost[:, own], total))
        lowest = max(lowest, np.nan_to_num(np.fmin.reduce(exact.cost[:, own], initial=np.nan)))
        if len(moving) == 1:
            traces += _exact_optimum(pace, own, setting.job)
        traces += _parts(inputs, exact_x, exact, own, "")
    else:
        traces += _parts(inputs, x, curve.costs, own, ", estimated" if estimated else "")

    now, current = pace.rates[0, own], np.nan_to_num(curve.current_cost)
    top = max(2.5 * lowest, 1.1 * curve.costs.cost[-1, own], min(1.15 * current, 12 * lowest))
    figure = figures.chart(
        traces,
        figures.axis(f"γ, retries per {setting.unit} (the mean pause is 1/γ)", range=[0, x[-1]]),
        figures.axis("Cost" if inputs.classes == 1 else f"Cost of class {own + 1}", range=[0, top]),
        [
            figures.shade(0, curve.slowest),
            figures.rule(now, f"now: pause {wording.duration(1 / now, setting.unit)}"),
        ],
        showlegend=True,
    )
    return Content(figure, note(_OVERFLOW) if curve.beside_overflow else None)


def _formula_traces(curve: CostCurve, own: int, estimated: bool) -> list[Trace]:
    total, best = figures.stroke("Total cost", figures.BLUE), "Best rate"
    if estimated:
        total = figures.stroke("Total cost, the paper's estimate", figures.GREY, "dash")
        best = "Estimated best rate"
    return [
        figures.line(curve.trials[:, own], curve.costs.cost[:, own], total),
        figures.star(curve.best, curve.least_cost, best, total.colour, 17),
    ]


def _exact_costs(pace: Pace, curve: CostCurve, own: int, job: Job) -> tuple[Floats, Costs]:
    """At some of the curve's rates. The fast ones are the quickest to solve, so they go first."""
    trials = curve.trials[np.linspace(0, len(curve.trials) - 1, _EXACT_POINTS).astype(int)[::-1]]
    clients = pace.clients[np.zeros(_SLICE, int)]
    slices = [
        partial(two_classes.exact_costs, clients, rates, _TOLERANCE, two_classes.QUICK_CUT)
        for rates in np.split(trials, _EXACT_POINTS // _SLICE)
    ]
    done = job.run(slices, _EXACT_POINTS * two_classes.seconds(*pace, _TOLERANCE))
    costs = Costs(*np.concatenate([np.zeros((len(Costs._fields), 0, 2)), *done], axis=1))
    return trials[: len(costs.cost), own], costs


def _exact_optimum(pace: Pace, own: int, job: Job) -> list[Trace]:
    reply = partial(game.best_reply, pace.clients, own, pace.rates[0, 1 - own].item())
    return [
        figures.star(play.rates[own], play.costs[own], "Best rate", figures.BLUE, 17)
        for play in job.run([reply], 12 * two_classes.seconds(*pace, 1e-6))
    ]


def _parts(inputs: RetryInputs, x: Floats, costs: Costs, own: int, suffix: str) -> list[Trace]:
    failed = figures.stroke(f"Failed retries{suffix}", figures.ORANGE, "dot")
    waiting = figures.stroke(f"Waiting requests{suffix}", figures.GREEN, "dashdot")
    return [
        figures.line(x, inputs.attempt_cost * costs.failed_retrials[:, own], failed),
        figures.line(x, inputs.orbit_cost * costs.mean_orbit[:, own], waiting),
    ]


COST = Tab("cost", "Cost", _draw, Options, _offers)
