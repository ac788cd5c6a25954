"""The one callback of the app: a page's state goes in, and what to paint comes out."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pydantic import BaseModel, Field, ValidationError

from queuescope import regions
from queuescope.jobs import Job, Unavailable
from queuescope.markup import tag
from queuescope.page import Content, Headline, Page, Setting
from queuescope.state import State, resolve
from solvers.errors import Refusal


class Request(BaseModel):
    page: str
    query: dict[str, str] = Field(max_length=200)
    changed: list[str] = Field(default=[], max_length=200)
    good: dict[str, str] = Field(default={}, max_length=200)
    narrow: bool = False
    seen: int = Field(default=0, ge=0)  # slices of a long job
    serial: int = Field(default=0, ge=0, lt=2**53)


def reply(pages: Mapping[str, Page], data: object) -> dict[str, Any]:
    try:
        request = Request.model_validate(data)
        page = pages[request.page]
    except (ValidationError, KeyError):
        return {"refused": "The request was malformed. Reload the page."}

    state = resolve(page, request.query, request.changed, request.good)
    try:
        headline = page.headline(state.values, state.unit)
    except Refusal as refusal:
        # Some limits show only while solving.
        fallback = resolve(page, request.good)
        headline = page.headline(fallback.values, state.unit)
        state = replace(fallback, query=state.query, errors={refusal.parameter: refusal.message})

    job = Job(in_turns=True, seen=request.seen)
    content, problems = _draw(page, state, request.narrow, job)
    return {
        "serial": request.serial,
        "query": state.query,
        "stale": bool(state.errors),
        "seen": None if job.finished else max(job.done, request.seen),
        "figure": content.figure,
        "scene": content.scene,
        "regions": {
            "panel": regions.panel(page, state, headline.suggestions),
            "tools": regions.tools(page, state, content.figure is not None),
            "lesson": regions.lesson(page, state),
            "answer": regions.answer(page, state, headline, _pinned(page, state)),
            "tabs": regions.tabs(state),
            "options": regions.options(state, problems, content.verdict),
            "progress": regions.progress(job),
            "details": tag("div", content.details),
        },
    }


def _pinned(page: Page, state: State) -> Headline | None:
    try:
        return page.headline(state.baseline, state.unit) if state.baseline else None
    except Refusal:
        return None


def _draw(page: Page, state: State, narrow: bool, job: Job) -> tuple[Content, dict[str, str]]:
    """The tab's content, and a message for any option that it refuses."""
    try:
        return state.view.draw(
            Setting(page, state.values, state.options, state.unit, state.baseline, narrow, job)
        ), {}
    except (Refusal, Unavailable) as refusal:
        job.total = job.done
        if isinstance(refusal, Refusal) and refusal.parameter in state.options:
            return Content(), {refusal.parameter: refusal.message}
        return Content(verdict=tag("span", str(refusal), class_="warning")), {}
