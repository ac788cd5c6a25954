"""Solve for a target, as a tab and as a JSON answer. `compute.target` does the search."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, Literal

import numpy as np
from markupsafe import Markup

from queuescope.compute import target
from queuescope.compute.grid import Grid
from queuescope.compute.target import Goal, Search
from queuescope.inputs import forms
from queuescope.inputs.axes import Axis
from queuescope.inputs.forms import Parameters
from queuescope.inputs.parameters import named
from queuescope.model.inputs import Own
from queuescope.model.measures import SHARE, Series
from queuescope.model.page import Json
from queuescope.model.sweeps import Quantity, Sweeps
from queuescope.model.tab import ApiRequest, Content, Data, Figure, Job, Setting, Tab
from queuescope.render import figures
from queuescope.tabs import offers
from queuescope.text import wording
from queuescope.text.markup import button, join, note, strong
from solvers.errors import Refusal

_GOALS = {"largest": "largest", "smallest": "smallest"}
_RELATIONS = {"no_worse": "no worse than", "at_most": "at most", "at_least": "at least"}


@dataclass(frozen=True)
class Options(Generic[Own]):
    goal: Literal["largest", "smallest"]
    vary: Axis
    vary_from: float | None
    vary_to: float | None
    measure: Quantity[Own]
    relation: Literal["no_worse", "at_most", "at_least"]
    bound: float | None
    policy: Series

    @property
    def at_most(self) -> bool:
        if self.relation == "no_worse":
            return not self.measure.more_is_better
        return self.relation == "at_most"


def target_tab(sweeps: Sweeps[Own]) -> Tab[Own]:
    """The largest or smallest value of a parameter that keeps a measure within a bound."""
    draw, offered = partial(_draw, sweeps), partial(parameters, sweeps)
    return Tab("target", "Target", draw, Options, offered, _api_request)


def parameters(sweeps: Sweeps[Own], inputs: Own) -> Parameters:
    """Of `Options`. Together they read as a sentence."""
    return [
        offers.choice("goal", "Find the", named(_GOALS)),
        *offers.axis(sweeps, inputs, "vary", "value of"),
        offers.quantity(sweeps, inputs, "that keeps"),
        replace(offers.choice("relation", "relation", named(_RELATIONS)), unlabelled=True),
        replace(
            offers.ANY_NUMBER,
            name="bound",
            words="bound",
            optional="as now",
            percent=True,
            unlabelled=True,
        ),
        offers.series("policy", "for", sweeps.series(inputs)),
    ]


def answer(sweeps: Sweeps[Own], inputs: Own, options: Options[Own], job: Job) -> Json:
    """For the route /api/PAGE/target."""
    if options.bound is None:
        raise Refusal("bound", "Give the bound that the measure must keep to.")
    found = _search(sweeps, inputs, options, job)
    result: Json = {"found": False, "value": None, "measure": None, "query": None}
    if (best := found.best) is not None:
        at = float(found.at[best])
        query = _query(found.axis, inputs, at)
        result = {"found": True, "value": at, "measure": found.value[best], "query": query}
    return result | {"at_range_end": found.is_open, "searched": found.at[[0, -1]]}


def _api_request(options: Options[Own]) -> ApiRequest:
    return ApiRequest() if options.bound is None else ApiRequest("/target", with_options=True)


def _search(sweeps: Sweeps[Own], inputs: Own, options: Options[Own], job: Job) -> Search:
    span = offers.span(sweeps, inputs, "vary", options.vary, options.vary_from, options.vary_to)
    grid = Grid(sweeps, inputs, [options.vary], [options.policy], options.measure)
    goal = Goal(options.goal == "largest", options.at_most, _bound(inputs, options))
    return target.search(grid, span, goal, job)


def _bound(inputs: Own, options: Options[Own]) -> float:
    """Left blank, it is the measure as it is now, with room for rounding."""
    if options.bound is None:
        now = float(options.measure.compute(inputs, options.policy).values[0])
        if not math.isfinite(now):
            raise Refusal("bound", "The measure has no value at this setting, so type a bound.")
        return now + 1e-12 * abs(now) * (1 if options.at_most else -1)
    if options.measure.unit == SHARE and not 0 <= options.bound <= 1:
        raise Refusal("bound", "This measure is a share: give it from 0 to 1, or with a % sign.")
    return options.bound


def _query(axis: Axis, inputs: Own, at: float) -> dict[str, str]:
    return forms.write(forms.declared(type(inputs)), axis.moved(inputs, at))


def _draw(sweeps: Sweeps[Own], setting: Setting[Own, Options[Own]]) -> Content:
    found = _search(sweeps, setting.inputs, setting.options, setting.job)
    details = note(
        f"{len(found.at)} values were solved, most closely where the policy changes. "
        "An unstable system never meets the target. Type a share as 90% or as 0.9."
    )
    data = Data(
        [found.axis.key, setting.options.measure.key, "meets_target"],
        list(zip(found.at, found.value, found.meets, strict=True)),
    )
    figure = _figure(found, setting) if np.isfinite(found.value).any() else None
    verdict = _verdict(found, setting) if setting.job.finished else "Searching…"
    return Content(figure, details, verdict, data)


def _verdict(found: Search, setting: Setting[Own, Options[Own]]) -> Markup:
    axis, measure = found.axis, setting.options.measure
    name = axis.parameter.symbol or axis.parameter.words.format(unit=setting.unit)
    side = "most" if found.goal.at_most else "least"
    demand = f"{measure.name} at {side} {measure.show(found.goal.bound, setting.unit)}"
    if found.best is None:
        low, high = (wording.number(end) for end in found.at[[0, -1]])
        return join(strong("No value"), f" of {name} from {low} to {high} keeps {demand}.")
    at = found.rounded(found.best)
    text = _query(axis, setting.inputs, at)[axis.name]
    return join(
        f"The {setting.options.goal} {name} that keeps {demand} is ",
        strong(wording.number(at, 5)),
        ". ",
        "That is the end of the range, so widen it to look further. " if found.is_open else None,
        button("Use this value", data_set=axis.name, value=text),
    )


def _figure(found: Search, setting: Setting[Own, Options[Own]]) -> Figure:
    axis, measure, series = found.axis, setting.options.measure, setting.options.policy
    y, bound = found.value * measure.scale, found.goal.bound * measure.scale
    traces = [
        figures.line(found.at, y, series),
        figures.line(
            found.at,
            np.where(found.meets, y, np.nan),
            series,
            opacity=0.3,
            name="Meets the target",
            hoverinfo="skip",
            line={"color": figures.GREEN, "width": 12},
        ),
    ]
    if setting.job.finished and (best := found.best) is not None:
        traces.append(figures.star(found.rounded(best), y[best], "Answer", figures.GREEN))
    finite = y[np.isfinite(y)]
    dwarfs_the_bound = 0 <= finite.min() < bound < finite.max() / 5
    return figures.chart(
        traces,
        figures.axis(axis.title(setting.unit), axis.parameter.log),
        figures.axis(
            measure.title(setting.unit), range=[0, 3 * bound] if dwarfs_the_bound else None
        ),
        [
            figures.rule(bound, "target", horizontal=True, dash="dash"),
            *figures.now(axis.current(setting.inputs), found.at.tolist()),
        ],
        showlegend=True,
    )
