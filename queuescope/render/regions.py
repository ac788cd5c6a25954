"""The parts of a model's page that take input: the panel, the tools, the lesson and the tabs."""

from collections.abc import Mapping
from functools import cache, lru_cache
from itertools import groupby
from typing import Any
from urllib.parse import urlencode

from markupsafe import Markup

from queuescope.inputs import forms
from queuescope.inputs.parameters import Query
from queuescope.model.inputs import Own
from queuescope.model.page import UNIT, Page
from queuescope.model.state import INCLUDE, PIN, PRESENT, State
from queuescope.render import controls
from queuescope.render.fields import Field
from queuescope.text.markup import Node, address, button, join, tag


def panel(page: Page[Own], state: State[Own], suggestions: Query) -> Markup:
    """The presets, and a control for each parameter that plays a part."""
    fields = [
        Field.of(parameter, state.typed, state.query, state.frame.unit, state.errors, suggestions)
        for parameter in (UNIT, *forms.active(page.parameters, state.typed))
    ]
    in_use = forms.in_use(page.parameters, state.typed)
    used = {
        p.name for p in in_use if forms.typed(p, state.query) != p.default
    } | state.errors.keys()
    parts = []
    for heading, members in groupby(fields, lambda field: field.parameter.fold):
        group = tuple(members)
        is_used = heading == state.frame.tab.unfolds or any(f.parameter.name in used for f in group)
        parts.append(
            _fold(heading, group, is_used) if heading else join(map(controls.control, group))
        )
    return join(_presets(page), parts)


def tools(page: Page[Own], state: State[Own], has_chart: bool) -> Markup:
    """Pin, Share and Present."""
    pinned, presenting = bool(state.query.get(PIN)), state.frame.present
    model = forms.rewrite(page.parameters, state.inputs, state.query, state.frame.unit)
    menu = tag("div", _share_menu(page, state, model, has_chart), class_="menu")
    return join(
        button(
            "Unpin baseline" if pinned else "Pin as baseline",
            data_set=PIN,
            value="" if pinned else urlencode(model, safe=","),
        ),
        tag("details", tag("summary", "Share"), menu, class_="dropdown"),
        button(
            "Stop presenting" if presenting else "Present",
            data_set=PRESENT.name,
            value="" if presenting else "1",
            class_="present",
        ),
    )


def lesson(page: Page[Own], state: State[Own]) -> Markup:
    """The open step, if there is one."""
    if not (number := state.frame.lesson):
        return join()
    step = page.lesson[number - 1]
    unit, moved = state.frame.unit, None
    inputs = page.read({UNIT.name: unit, **step.query})
    if page.write(inputs) != page.write(state.inputs):
        back = tag("a", "Go back to it", href=lesson_address(page, number))
        moved = join(" (That is for the step's own setting. ", back, ".)")
    links = [
        tag("a", words, href=lesson_address(page, to))
        for words, to in (("Previous", number - 1), ("Next step", number + 1))
        if 1 <= to <= len(page.lesson)
    ]
    return tag(
        "section",
        tag("h2", tag("span", f"Step {number} of {len(page.lesson)}"), step.question),
        tag("p", step.notice(inputs, unit), moved),
        tag("div", links, button("Close", data_set="lesson", value="", class_="link")),
        class_="lesson",
    )


def lesson_address(page: Page[Any], number: int) -> str:
    """Steps count from 1."""
    return address(page.slug, {**page.lesson[number - 1].query, "lesson": str(number)})


def tabs(state: State[Any]) -> Markup:
    """The row of tabs."""
    buttons = (_tab(tab.key, tab.name, tab is state.frame.tab) for tab in state.tabs)
    return tag("div", buttons, role="tablist", aria_label="Views")


def options(state: State[Any], problems: Mapping[str, str], verdict: Node) -> Markup:
    """The row above the chart. `problems` are the options that the tab refused while drawing."""
    errors = {**state.errors, **problems}
    fields = [
        Field.of(option, state.options, state.query, state.frame.unit, errors, {})
        for option in state.offered
    ]
    groups = (
        tag("div", map(controls.option, group), class_="option-group", data_key=name)
        for name, group in groupby(fields, lambda f: f.parameter.group or f.parameter.name)
    )
    return join(
        tag("div", groups, class_="option-row"),
        tag("div", (field.messages() for field in fields if field.has_messages)),
        tag("p", verdict, class_="verdict") if verdict else None,
    )


def progress(done: int, total: int) -> Markup:
    """Of a long job, in slices. Nothing once it is finished."""
    if done == total:
        return join()
    words = f"{100 * done // total}% done, so this is a rough draft." if done else "Solving…"
    return join(
        tag("progress", value=done or None, max=total, aria_label="Progress"),
        tag("span", words),
        button("Cancel", data_do="cancel", class_="while-running"),
        button("Cancelled. Resume", data_do="resume", class_="while-cancelled"),
    )


def solving(share: float) -> Markup:
    """The progress of a slow sentence."""
    bar = tag("progress", value=f"{share:.2f}" if share else None, aria_label="Progress")
    return join(bar, tag("span", "Solving a large system…"))


@lru_cache(16)
def _fold(heading: str, fields: tuple[Field, ...], is_used: bool) -> Markup:
    state = {"open": is_used, "data_in_use": is_used, "data_key": heading}
    body = map(controls.control, fields)
    return tag("details", tag("summary", heading), body, class_="fold", **state)


@cache
def _presets(page: Page[Any]) -> Markup | None:
    if not page.presets:
        return None
    links = [tag("a", name, href=address(page.slug, query)) for name, query in page.presets.items()]
    if page.tables:
        links.append(tag("a", "All the paper's tables, whole and beside ours", href=page.tables))
    items = tag("ul", (tag("li", link) for link in links))
    return tag("details", tag("summary", "Presets"), items, class_="presets")


def _share_menu(page: Page[Own], state: State[Own], model: Query, has_chart: bool) -> list[Node]:
    frame, api = state.frame, state.frame.tab.api(state.options)
    chosen = forms.rewrite(state.offered, state.options, state.query, frame.unit)
    model = {**model, UNIT.name: frame.unit}
    query = model | chosen if api.with_options else model
    if api.include:
        query = query | {INCLUDE: api.include}
    request = address(f"api/{page.slug}{api.route}", query)
    data = address(f"api/{page.slug}/csv", model | chosen | {"tab": frame.tab.key})
    pictures = [button(f"Save the chart ({kind.upper()})", data_do=kind) for kind in ("png", "svg")]
    return [
        button("Copy the link", data_do="copy"),
        tag("a", "Download the data (CSV)", href=data, download=True),
        pictures if has_chart else None,
        button("Print", data_do="print"),
        tag("p", "The same from the API:", tag("a", tag("code", "/" + request), href=request)),
    ]


@cache
def _tab(key: str, name: str, is_open: bool) -> Markup:
    state = {"aria_selected": str(is_open).lower(), "tabindex": 0 if is_open else -1}
    return button(name, role="tab", data_set="tab", value=key, **state)
