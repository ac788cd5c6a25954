"""The one callback of the app: a page's state goes in, and what to paint comes out.

The sentence is solved in the request itself. The open tab is drawn as an errand, so that however
long it takes, the sentence follows the slider. Until it is drawn, the reply says `pending`.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from pydantic import BaseModel, Field, ValidationError

from queuescope.compute import errands
from queuescope.compute.gates import Unavailable
from queuescope.compute.jobs import Job
from queuescope.inputs import forms
from queuescope.model.inputs import Own
from queuescope.model.page import Headline, Json, Page
from queuescope.model.state import State, resolve
from queuescope.model.tab import Content, Setting
from queuescope.render import regions
from queuescope.render.answer import answer
from queuescope.text.markup import tag, warning
from solvers.errors import Refusal

_STEP_SECONDS = 0.25  # that a change waits for a tab which may be quick
_POLL_SECONDS = 0.1  # that asking again waits; a change must wait for it to end


class Request(BaseModel):
    page: str
    query: dict[str, str] = Field(max_length=200)
    changed: list[str] = Field(default=[], max_length=200)
    good: dict[str, str] = Field(default={}, max_length=200)
    narrow: bool = False
    polling: bool = False  # nothing has changed; the browser is waiting for the tab
    seen: int = Field(default=0, ge=0)  # slices of a long job
    serial: int = Field(default=0, ge=0, lt=2**53)


class _Drawing(NamedTuple):
    content: Content
    problems: Mapping[str, str] = {}  # a message for any option that the tab refuses
    done: int = 0  # slices
    total: int = 0


def reply(pages: Mapping[str, Page[Any]], data: object) -> Json:
    """`data` is a `Request`, as `assets/workbench.js` sends it."""
    try:
        request = Request.model_validate(data)
        page = pages[request.page]
    except (ValidationError, KeyError):
        return {"refused": "The request was malformed. Reload the page."}

    try:
        state, headline = _solved(page, request)
        pinned = _pinned(page, state)
    except Unavailable as trouble:
        return {"refused": str(trouble)}
    drawing = _drawn_in_time(page, state, request)
    content, problems, done, total = drawing or _Drawing(Content(), total=1)
    return {
        "serial": request.serial,
        "query": state.query,
        "stale": bool(state.errors),
        "seen": None if done == total else max(done, request.seen),
        "pending": drawing is None,
        "figure": content.figure,
        "scene": content.scene,
        "regions": {
            "panel": regions.panel(page, state, headline.suggestions),
            "tools": regions.tools(page, state, content.figure is not None),
            "lesson": regions.lesson(page, state),
            "answer": answer(page, state, headline, pinned),
            "tabs": regions.tabs(state),
            "options": regions.options(state, problems, content.verdict),
            "progress": regions.progress(done, total),
            "details": tag("div", content.details),
        },
    }


def _solved(page: Page[Own], request: Request) -> tuple[State[Own], Headline]:
    state = resolve(page, request.query, request.changed, request.good)
    try:
        return state, page.headline(state.inputs, state.frame.unit)
    except Refusal as refusal:  # some limits show only while solving
        errors = {refusal.parameter: refusal.message}
    last = replace(resolve(page, request.good), query=state.query, typed=state.typed, errors=errors)
    return last, page.headline(last.inputs, state.frame.unit)


def _pinned(page: Page[Own], state: State[Own]) -> Headline | None:
    try:
        return page.headline(state.baseline, state.frame.unit) if state.baseline else None
    except Refusal:
        return None


def _drawn_in_time(page: Page[Own], state: State[Own], request: Request) -> _Drawing | None:
    frame, options = state.frame, tuple(forms.write(state.offered, state.options).items())
    typed = tuple(forms.typed(parameter, state.query) for parameter in page.parameters)
    key = page, frame.tab.key, frame.unit, state.inputs, typed, options, state.baseline
    return errands.attempt(
        (key, request.narrow, request.seen),
        partial(_draw, state, request),
        _POLL_SECONDS if request.polling else _STEP_SECONDS,
        unless_long=not request.polling,
    )


def _draw(state: State[Own], request: Request) -> _Drawing:
    job, frame = Job(in_turns=True, seen=request.seen), state.frame
    setting = Setting(
        state.inputs, state.options, job, frame.unit, state.query, state.baseline, request.narrow
    )
    try:
        return _Drawing(frame.tab.draw(setting), {}, job.done, job.total)
    except (Refusal, Unavailable) as trouble:
        if isinstance(trouble, Refusal) and any(trouble.parameter == p.name for p in state.offered):
            return _Drawing(Content(), {trouble.parameter: trouble.message})
        return _Drawing(Content(verdict=warning(str(trouble))))
