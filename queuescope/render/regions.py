"""The parts of a model's page around its answer: the panel, the tools, the picture and the tabs."""

import math
from collections.abc import Mapping
from functools import cache, lru_cache
from itertools import groupby
from typing import Any
from urllib.parse import urlencode

from markupsafe import Markup

from queuescope.inputs import forms
from queuescope.inputs.parameters import Choices, Query
from queuescope.model.inputs import Own
from queuescope.model.page import UNIT, Page
from queuescope.model.sketch import Sketch, Voice
from queuescope.model.state import INCLUDE, PIN, PRESENT, State
from queuescope.model.tab import Section, Tab
from queuescope.render import controls, lessons
from queuescope.render.fields import Field
from queuescope.render.picture import picture as draw_picture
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
    """Lesson, Pin, Share and Present."""
    pinned, presenting = bool(state.query.get(PIN)), state.frame.present
    model = forms.rewrite(page.parameters, state.inputs, state.query, state.frame.unit)
    menu = tag("div", _share_menu(page, state, model, has_chart), class_="menu")
    return join(
        lessons.start(page, state.frame),
        button(
            "Unpin baseline" if pinned else "Pin as baseline",
            data_set=PIN,
            value="" if pinned else urlencode(model, safe=","),
            class_="pin",
        ),
        tag("details", tag("summary", "Share"), menu, class_="dropdown"),
        button(
            "Stop presenting" if presenting else "Present",
            data_set=PRESENT.name,
            value="" if presenting else "1",
            class_="present",
        ),
    )


def picture(page: Page[Own], state: State[Own]) -> Markup:
    """The system, beside the views that want it. While a class guesses, it gives nothing away."""
    frame = state.frame
    if not page.sketch or not (frame.holds_the_answer_back or frame.tab.pictured(state.options)):
        return join()
    sketch = page.sketch(state.inputs, Voice(page.inputs, state.query, frame.unit))
    if frame.holds_the_answer_back:
        return draw_picture(sketch.undecided())
    return join(draw_picture(sketch), tag("p", _key(sketch), class_="note"))


def tabs(state: State[Any]) -> Markup:
    """A tab for each section, and under them the views of the open one."""
    return _tabs(tuple(state.tabs), state.frame.tab)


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
    def group(heading: str, presets: Mapping[str, Query], last: Node = None) -> Node:
        links = [tag("a", name, href=address(page.slug, query)) for name, query in presets.items()]
        items = (tag("li", link) for link in [*links, last] if link)
        return presets and [tag("h2", heading), tag("ul", items)]

    if not (page.scenarios or page.presets):
        return None
    tables = page.tables and tag(
        "a", "All the paper's tables, whole and beside ours", href=page.tables
    )
    return tag(
        "details",
        tag("summary", "Presets"),
        group("Real situations", page.scenarios),
        group("From the paper, and beyond it", page.presets, tables),
        class_="presets",
    )


def _key(sketch: Sketch) -> str:
    """What the picture's sizes and fills mean, as far as it uses them."""
    groups = [group for station in sketch.stations for group in station.servers]
    differ, are_busy = (
        len({g.speed for g in groups}) > 1,
        any(math.isfinite(g.busy) for g in groups),
    )
    if differ:
        return (
            "Larger is faster, fuller is busier. Numbers are means."
            if are_busy
            else "Larger is faster."
        )
    return "A fuller server is busier. Numbers are means." if are_busy else ""


def _setting(page: Page[Own], state: State[Own], model: Query) -> str:
    """Every value in use, for under an exported chart."""
    unit, parts = state.frame.unit, []
    for parameter in forms.in_use(page.parameters, state.inputs):
        if (text := model.get(parameter.name, "inf")) == "inf" or isinstance(parameter, Choices):
            continue
        name = parameter.brief.format(unit=unit.plural)
        value = parameter.under(model, unit).spoken(text, unit)
        parts.append(f"{parameter.symbol} {name}: {value}".strip())
    return f"{' · '.join(parts)} · time unit: {unit}"


def _share_menu(page: Page[Own], state: State[Own], model: Query, has_chart: bool) -> list[Node]:
    frame, api = state.frame, state.frame.tab.api(state.options)
    chosen = forms.rewrite(state.offered, state.options, state.query, frame.unit)
    model = {**model, UNIT.name: frame.unit}
    query = model | chosen if api.with_options else model
    if api.include:
        query = query | {INCLUDE: api.include}
    request = address(f"api/{page.slug}{api.route}", query)
    data = address(f"api/{page.slug}/csv", model | chosen | {"tab": frame.tab.key})
    caption = {
        "data_title": f"{page.question} · {frame.tab.name}",
        "data_setting": _setting(page, state, model),
    }
    pictures = [
        button(f"Save the chart ({kind.upper()})", data_do=kind, **caption)
        for kind in ("png", "svg")
    ]
    return [
        button("Copy the link", data_do="copy"),
        tag("a", "Download the data (CSV)", href=data, download=True),
        pictures if has_chart else None,
        button("Print", data_do="print"),
        tag("p", "The same from the API:", tag("a", tag("code", "/" + request), href=request)),
    ]


@lru_cache(128)
def _tabs(views: tuple[Tab[Any], ...], open_view: Tab[Any]) -> Markup:
    by_section = {section: [v for v in views if v.section == section] for section in Section}
    row = (
        _tab(section, open_view if open_view in members else members[0], open_view in members)
        for section, members in by_section.items()
        if members
    )
    siblings = by_section[open_view.section]
    choices = (
        button(
            view.name, data_set="tab", value=view.key, aria_pressed=str(view is open_view).lower()
        )
        for view in siblings
    )
    label = f"Views under {open_view.section.value}"
    return join(
        tag("div", row, role="tablist", aria_label="Views"),
        tag("div", choices, role="group", aria_label=label, class_="views")
        if siblings[1:]
        else None,
    )


def _tab(section: Section, view: Tab[Any], is_open: bool) -> Markup:
    state = {"aria_selected": str(is_open).lower(), "tabindex": 0 if is_open else -1}
    return button(section.value, role="tab", data_set="tab", value=view.key, **state)
