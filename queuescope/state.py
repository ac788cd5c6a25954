"""From the address of a page to everything that is needed to draw it.

A bad value never leaves the page empty. It is reported, and the last good value stands in for it.
"""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl

from queuescope import simulation
from queuescope.page import UNIT, Page, View
from queuescope.parameters import Choice, Number, Numbers, Parameter, Query, Values, read
from solvers.errors import Refusal

PRESENT = Choice(
    name="present", words="Presenter mode", default="0", options={"0": "off", "1": "on"}
)
PIN = "pin"

# The options of every tab. They depend on the setting, but their names do not.
_OPTION_NAMES = {
    *("measure", "policy", "scale", "layer", "goal", "relation", "bound", "versus"),
    *("server", "delay", "within", "class"),
    *(axis + end for axis in ("x", "map_x", "map_y", "vary") for end in ("", "_from", "_to")),
    *(parameter.name for parameter in simulation.PARAMETERS),
}


@dataclass(frozen=True)
class State:
    query: dict[str, str]  # with every parameter of the model spelled out
    errors: dict[str, str]
    values: Values
    views: Sequence[View]
    view: View
    fields: Sequence[Parameter]  # the options of the open tab
    options: Values
    unit: str
    lesson: int  # the step, from 1; 0 for none
    baseline: Values | None


def known_names(page: Page) -> set[str]:
    own = {parameter.name for parameter in page.parameters}
    return own | _OPTION_NAMES | {UNIT.name, PRESENT.name, PIN, "tab", "lesson", "include"}


def resolve(
    page: Page, typed: Query, changed: Collection[str] = (), good: Query | None = None
) -> State:
    """`changed` names what the user has just touched, and `good` is the last query that worked."""
    known = known_names(page)
    query = {name: text for name, text in typed.items() if name in known}
    with suppress(Refusal):
        query |= page.complete(query, changed)
    query = {p.name: p.default for p in page.active(query) if not p.optional} | query

    errors = read(page.parameters, query)[1]
    values = _model_values(page, query, good or {}, errors)
    views = [view for view in page.views if view.applies(values)]

    def lenient(parameters: Sequence[Parameter]) -> dict[str, Any]:
        return _options(parameters, query, changed, good or {}, errors)

    tab = Choice(
        name="tab", words="Tab", default=views[0].key, options={v.key: v.name for v in views}
    )
    step = Number(
        name="lesson", words="Lesson", default="0", low=0, high=len(page.lesson), whole=True
    )
    frame = lenient([tab, step, UNIT, PRESENT])
    view = next(view for view in views if view.key == frame["tab"])
    fields = view.options(page, values)
    for field in fields:
        for name in field.resets if field.name in changed else ():
            query.pop(name, None)
    fields = [field for field in fields if field.applies(query)]
    options = lenient(fields)

    _shorten_columns([*page.active(query), *fields], query, errors)
    pin = dict(parse_qsl(query.get(PIN, "")))
    baseline = _attempt(page, pin, errors, blame=PIN) if pin else None
    unit, lesson = frame["unit"], frame["lesson"]
    return State(query, errors, values, views, view, fields, options, unit, lesson, baseline)


def _shorten_columns(
    parameters: Sequence[Parameter], query: dict[str, str], errors: Collection[str]
) -> None:
    """A pasted column makes a shorter address as a list."""
    for parameter in parameters:
        text = query.get(parameter.name, "")
        if isinstance(parameter, Numbers) and "\n" in text and parameter.name not in errors:
            query[parameter.name] = parameter.text(parameter.parse(text))


def _model_values(page: Page, query: Query, good: Query, errors: dict[str, str]) -> Values:
    if not errors and (values := _attempt(page, query, errors)):
        return values
    mended = {name: text for name, text in query.items() if name not in errors}
    for fallback in (mended | {name: good[name] for name in errors if name in good}, good):
        with suppress(Refusal):
            return page.read(fallback)
    return page.read({})


def _options(
    parameters: Sequence[Parameter],
    query: dict[str, str],
    changed: Collection[str],
    good: Query,
    errors: dict[str, str],
) -> dict[str, Any]:
    values, problems = read(parameters, query)
    for parameter in (p for p in parameters if p.name in problems):
        if isinstance(parameter, Choice) and changed and parameter.name not in changed:
            # A change elsewhere has taken this choice away, as when its server is removed.
            for name in (parameter.name, *parameter.resets):
                query.pop(name, None)
            return _options(parameters, query, changed, good, errors)
        errors[parameter.name] = problems[parameter.name]
        values |= read([parameter], {})[0] | read([parameter], good)[0]
    return values


def _attempt(page: Page, query: Query, errors: dict[str, str], blame: str = "") -> Values | None:
    try:
        return page.read(query)
    except Refusal as refusal:
        errors[blame or refusal.parameter] = refusal.message
        return None
