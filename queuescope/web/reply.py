"""The one callback of the app: a page's state goes in, and what to paint comes out."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from pydantic import BaseModel, Field, ValidationError

from queuescope.compute.jobs import Job
from queuescope.compute.unavailable import Unavailable
from queuescope.model.inputs import Own
from queuescope.model.page import Headline, Json, Page
from queuescope.model.state import State, resolve
from queuescope.model.tab import Content, Setting
from queuescope.render import regions
from queuescope.render.answer import answer
from queuescope.text.markup import tag, warning
from solvers.errors import Refusal


class Request(BaseModel):
    page: str
    query: dict[str, str] = Field(max_length=200)
    changed: list[str] = Field(default=[], max_length=200)
    good: dict[str, str] = Field(default={}, max_length=200)
    narrow: bool = False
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

    state, headline = _solved(page, request)
    content, problems, done, total = _draw(state, request)
    return {
        "serial": request.serial,
        "query": state.query,
        "stale": bool(state.errors),
        "seen": None if done == total else max(done, request.seen),
        "figure": content.figure,
        "scene": content.scene,
        "regions": {
            "panel": regions.panel(page, state, headline.suggestions),
            "tools": regions.tools(page, state, content.figure is not None),
            "lesson": regions.lesson(page, state),
            "answer": answer(page, state, headline, _pinned(page, state)),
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


def _draw(state: State[Own], request: Request) -> _Drawing:
    job, frame = Job(in_turns=True, seen=request.seen), state.frame
    setting = Setting(state.inputs, state.options, job, frame.unit, state.baseline, request.narrow)
    try:
        return _Drawing(frame.tab.draw(setting), {}, job.done, job.total)
    except (Refusal, Unavailable) as trouble:
        if isinstance(trouble, Refusal) and any(trouble.parameter == p.name for p in state.offered):
            return _Drawing(Content(), {trouble.parameter: trouble.message})
        return _Drawing(Content(verdict=warning(str(trouble))))
