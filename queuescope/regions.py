"""The parts of a model's page around the chart."""

import math
from collections.abc import Mapping
from functools import cache
from itertools import groupby
from urllib.parse import urlencode

from markupsafe import Markup

from queuescope import controls, wording
from queuescope.controls import Field
from queuescope.jobs import Job
from queuescope.markup import Node, address, button, join, tag, term
from queuescope.page import UNIT, Headline, Measure, Page
from queuescope.parameters import Parameter, Query
from queuescope.state import PIN, PRESENT, State


def panel(page: Page, state: State, suggestions: Query) -> Markup:
    fields = (
        Field.of(parameter, state.query, state.unit, state.errors, suggestions)
        for parameter in (*page.active(state.query), UNIT)
    )
    return join(_presets(page), map(controls.control, fields))


@cache
def _presets(page: Page) -> Markup:
    links = (tag("a", name, href=address(page.slug, query)) for name, query in page.presets.items())
    items = tag("ul", (tag("li", link) for link in links))
    return tag("details", tag("summary", "Presets"), items, class_="presets")


def tools(page: Page, state: State, has_chart: bool) -> Markup:
    model = page.write(state.values)
    options = {f.name: text for f in state.fields if (text := f.text(state.options[f.name]))}
    request = address(f"api/{page.slug}", model)
    if state.view.key == "target" and "bound" in options:
        request = address(f"api/{page.slug}/target", model | options)
    elif state.view.include:
        extra = options if state.view.include == "simulation" else {}
        request = address(f"api/{page.slug}", model | extra | {"include": state.view.include})
    data = address(
        f"api/{page.slug}/csv", model | options | {"tab": state.view.key, "unit": state.unit}
    )
    menu = [
        button("Copy the link", data_do="copy"),
        tag("a", "Download the data (CSV)", href=data, download=True),
        [
            button(f"Save the chart ({kind.upper()})", data_do=kind)
            for kind in ("png", "svg")
            if has_chart
        ],
        button("Print", data_do="print"),
        tag("p", "The same from the API:", tag("a", tag("code", "/" + request), href=request)),
    ]
    pinned, presenting = bool(state.query.get(PIN)), state.query.get(PRESENT.name) == "1"
    return join(
        button(
            "Unpin baseline" if pinned else "Pin as baseline",
            data_set=PIN,
            value="" if pinned else urlencode(model, safe=","),
        ),
        tag("details", tag("summary", "Share"), tag("div", menu, class_="menu"), class_="dropdown"),
        button(
            "Stop presenting" if presenting else "Present",
            data_set=PRESENT.name,
            value="" if presenting else "1",
            class_="present",
        ),
    )


def lesson(page: Page, state: State) -> Markup:
    if not state.lesson:
        return join()
    number, step = state.lesson, page.lesson[state.lesson - 1]
    values, back = (
        page.read(step.query),
        tag("a", "Go back to it", href=lesson_address(page, number)),
    )
    moved = join(" (That is for the step's own setting. ", back, ".)")
    links = [
        tag("a", words, href=lesson_address(page, to))
        for words, to in (("Previous", number - 1), ("Next step", number + 1))
        if 1 <= to <= len(page.lesson)
    ]
    return tag(
        "section",
        tag("h2", tag("span", f"Step {number} of {len(page.lesson)}"), step.question),
        tag("p", step.notice(values), moved if values != state.values else None),
        tag("div", links, button("Close", data_set="lesson", value="", class_="link")),
        class_="lesson",
    )


def lesson_address(page: Page, number: int) -> str:
    return address(page.slug, {**page.lesson[number - 1].query, "lesson": str(number)})


def answer(page: Page, state: State, headline: Headline, pinned: Headline | None) -> Markup:
    before = dict(pinned.figures) if pinned else {}
    cards = (
        tag(
            "div",
            tag("dt", term(wording.sentence_case(measure.name), measure.help)),
            tag(
                "dd",
                _show(measure, value, state.unit),
                _since(measure, value, before.get(measure)) if pinned else None,
            ),
        )
        for measure, value in headline.figures
    )
    return join(
        tag("div", _notices(page, state), class_="notices"),
        tag(
            "p", headline.sentence, class_="sentence" + " trouble" * headline.trouble, role="status"
        ),
        tag("dl", cards, class_="figures") if headline.figures else None,
    )


def tabs(state: State) -> Markup:
    buttons = (_tab(view.key, view.name, view is state.view) for view in state.views)
    return tag("div", buttons, role="tablist", aria_label="Views")


@cache
def _tab(key: str, name: str, is_open: bool) -> Markup:
    state = {"aria_selected": str(is_open).lower(), "tabindex": 0 if is_open else -1}
    return button(name, role="tab", data_set="tab", value=key, **state)


def options(state: State, problems: Mapping[str, str], verdict: Node) -> Markup:
    errors = {**state.errors, **problems}
    fields = [Field.of(option, state.query, state.unit, errors, {}) for option in state.fields]
    # An axis stays on one line with its range.
    by_axis = groupby(fields, lambda f: f.parameter.name.removesuffix("_from").removesuffix("_to"))
    groups = (
        tag("div", map(controls.option, group), class_="option-group", data_key=name)
        for name, group in by_axis
    )
    return join(
        tag("div", groups, class_="option-row"),
        tag("div", (field.error() for field in fields if field.problem)),
        tag("p", verdict, class_="verdict") if verdict else None,
    )


def progress(job: Job) -> Markup:
    if job.finished:
        return join()
    return join(
        tag("progress", value=job.done, max=job.total, aria_label="Progress"),
        tag("span", f"{100 * job.done // job.total}% done, so this is a rough draft."),
        button("Cancel", data_do="cancel", class_="while-running"),
        button("Cancelled. Resume", data_do="resume", class_="while-cancelled"),
    )


def _notices(page: Page, state: State) -> list[Markup]:
    notices = []
    if state.errors:
        shown = {UNIT.name, *(p.name for p in (*page.active(state.query), *state.fields))}
        elsewhere = (
            join(
                f" In the address, “{name}”: {message} ",
                button("Remove it", data_set=name, value="", class_="link"),
            )
            for name, message in state.errors.items()
            if name not in shown
        )
        notices.append(
            tag(
                "p",
                "Stale: these results do not use the value that is marked as bad.",
                elsewhere,
                class_="stale-note",
            )
        )
    if state.baseline:
        now, then = page.write(state.values), page.write(state.baseline)
        differences = [
            _was(p, then.get(p.name, ""), state.unit)
            for p in page.parameters
            if p.name in state.values
            and p.name in state.baseline
            and now.get(p.name) != then.get(p.name)
        ]
        words = (
            f"Compared with the baseline, where {wording.listing(differences)}."
            if differences
            else "Pinned. Now move a slider to compare."
        )
        notices.append(tag("p", words, class_="pin-note"))
    return notices


def _was(parameter: Parameter, text: str, unit: str) -> str:
    words = getattr(parameter, "options", {}).get(text, text[:40] or parameter.optional)
    name = parameter.symbol or parameter.words.format(unit=unit).lower()
    return f"{name} = {'∞' if words == 'inf' else words}"


def _show(measure: Measure, value: float | str, unit: str) -> str:
    return value if isinstance(value, str) else measure.show(value, unit)


def _since(measure: Measure, value: float | str, before: float | str | None) -> Markup:
    if before is None:
        return tag("small", "no baseline value")
    if isinstance(value, str) or isinstance(before, str):
        return tag("small", "unchanged" if value == before else f"was {before}")
    unchanged = math.isclose(value, before, rel_tol=1e-9)
    return tag(
        "small",
        "unchanged"
        if unchanged
        else f"{wording.change(value, before)} from {measure.show(before)}",
    )
