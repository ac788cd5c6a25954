"""A parameter's control, from its declaration and the text that it holds.

Controls are native inputs. `assets/workbench.js` reads their `data-` attributes: `set` names the
parameter, and `item` and `repeat` place a row within a list.
"""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from markupsafe import Markup

from queuescope.inputs import parsing
from queuescope.inputs.axes import rows_of
from queuescope.inputs.numbers import Count, Numbers, Numeric
from queuescope.inputs.parameters import Bits, Choice, Choices, Parameter, Query
from queuescope.render.sliders import slider
from queuescope.text import wording
from queuescope.text.markup import button, join, tag, term

_ONE_LINE = 32  # characters of a label and its hint


class Field(NamedTuple):
    """Everything that a control shows."""

    parameter: Parameter[Any]
    text: str
    unit: str
    problem: str = ""
    suggestion: str = ""  # what the parameter has come to, if it is blank
    is_column: bool = False

    @classmethod
    def of(
        cls,
        parameter: Parameter[Any],
        form: object,
        query: Query,
        unit: str,
        errors: Mapping[str, str],
        suggestions: Query,
    ) -> "Field":
        name = parameter.name
        column = isinstance(parameter, Numbers) and bool(
            parameter.column and parameter.column(form)
        )
        text = query.get(name, parameter.default)
        return cls(parameter, text, unit, errors.get(name, ""), suggestions.get(name, ""), column)

    @property
    def words(self) -> str:
        return self.parameter.words.format(unit=self.unit)

    def label(self) -> Markup:
        name, symbol, help_ = self.parameter.name, self.parameter.symbol, self.parameter.help
        parts = (
            (term(tag("var", symbol), help_), " ", self.words)
            if symbol
            else term(self.words, help_)
        )
        return tag("label", parts, for_=f"field-{name}")

    def error(self) -> Markup:
        subject = self.parameter.symbol or wording.sentence_case(self.words)
        message = self.problem and f"{subject}: {self.problem}"
        return tag("p", message, class_="error", id=f"error-{self.parameter.name}", role="alert")

    def box(self) -> Markup:
        """The input that holds the whole text."""
        name = self.parameter.name
        common = {"id": f"field-{name}", "name": name, "data_set": name}
        if self.problem:
            common |= {"aria_invalid": "true", "aria_describedby": f"error-{name}"}
        if isinstance(self.parameter, Choice):
            chosen = self.text.strip().lower()
            stray = {} if self.parameter.offers(chosen) else {chosen: "choose…"}
            offered = {option.key: option.words for option in self.parameter.options}
            options = (
                tag("option", words.format(unit=self.unit), value=key, selected=key == chosen)
                for key, words in (stray | offered).items()
            )
            return tag("select", options, **common)
        common |= {
            "placeholder": self.parameter.optional,
            "autocomplete": "off",
            "spellcheck": "false",
        }
        if self.is_column:
            return tag("textarea", self.text, rows=3, **common)
        return tag("input", type="text", value="∞" if self.text == "inf" else self.text, **common)


@lru_cache(64)  # a slider step changes only one of them
def control(field: Field) -> Markup:
    """For the side panel."""
    match parameter := field.parameter:
        case Numbers():
            body = _list(field, parameter)
        case Numeric():
            body = _number(field, parameter)
        case Bits():
            body = _bits(field, parameter)
        case Choices():
            body = _checkboxes(field, parameter)
        case _:
            body = tag("div", field.label(), field.box(), class_="control-line")
    presented = isinstance(parameter, Bits) or (isinstance(parameter, Numeric) and parameter.slider)
    classes = "control slides" if presented else "control"
    return tag("div", body, field.error(), class_=classes, data_key=parameter.name)


def option(field: Field) -> Markup:
    """For the row above a chart."""
    label = tag(
        "span", field.label(), class_="visually-hidden" if field.parameter.unlabelled else None
    )
    return tag("div", label, field.box(), class_="option")


def _number(field: Field, parameter: Numeric[Any]) -> Markup:
    name, value = parameter.name, _loosely(field.text, parameter)
    handle = slider(parameter, value, f"{parameter.symbol} {field.words}", data_set=name)
    row = tag("div", handle, field.box(), class_="control-row")
    switch = None
    if parameter.unlimited:
        data = {"data_set": name, "data_on": "inf", "data_off": parameter.finite}
        box = tag("input", type="checkbox", checked=math.isinf(value), **data)
        switch = tag("label", box, parameter.unlimited, class_="check")
    hint = tag("div", tag("span", _mean_time(parameter, value, field.unit)), switch, class_="hint")
    # Decided by the words alone, so that a slider does not jump as its hint changes.
    extra = parameter.mean_time + parameter.unlimited
    if extra and len(parameter.words + extra) > _ONE_LINE:
        return join(field.label(), row, hint)
    return join(tag("div", field.label(), hint, class_="control-line"), row)


def _list(field: Field, parameter: Numbers) -> Markup:
    if field.is_column:
        return tag("div", field.label(), field.box(), class_="control-stack")
    items = _items(field.text.strip() or field.suggestion, parameter.most)
    back = button(f"Back to {parameter.optional}", class_="link", data_set=parameter.name, value="")
    return join(
        tag("div", field.label(), field.box(), class_="control-line", data_items=json.dumps(items)),
        # Above the rows, so that it stays under the hand as they come and go.
        _length_row(field, parameter.count, len(items)) if parameter.count and items else None,
        _item_rows(field, parameter, items) if parameter.slider else None,
        back if parameter.optional and field.text.strip() else None,
    )


def _length_row(field: Field, count: Count, length: int) -> Markup:
    own = Field(count, str(length), field.unit)
    spoken = f"{count.symbol} {own.words}"
    data = {"data_set": field.parameter.name, "data_length": True}
    limit = {
        "data_most": f"{count.high:.0f}",
        "data_refusal": f"{spoken}: it must be a whole number from 1 to {count.high:,.0f}.",
    }
    box = tag("input", type="text", id=f"field-{count.name}", value=length, **limit, **data)
    handle = slider(count, length, spoken, **data)
    return tag("div", own.label(), handle, box, class_="count-row", data_key="count")


def _item_rows(field: Field, parameter: Numbers, items: list[str]) -> Iterator[Markup]:
    """In the order typed, so that a row stays put as it is dragged past another."""
    values = [_loosely(item, parameter) for item in items]
    ranks = list(range(len(items)))
    if parameter.descending:
        ranks.sort(key=lambda i: -values[i])
    for places in rows_of(items):
        place, number = places[0], min(map(ranks.index, places)) + 1
        spoken = f"{parameter.symbol} {field.words}, {parameter.item} {number}"
        data = {"data_set": parameter.name, "data_item": place, "data_repeat": len(places)}
        alike = f"{len(places)} alike, " if len(places) > 1 else ""
        yield tag(
            "div",
            tag("var", parameter.symbol, wording.subscript(number) if len(items) > 1 else ""),
            slider(parameter, values[place], spoken, **data),
            tag(
                "input",
                type="text",
                value=items[place],
                aria_label=f"{spoken}, exact value",
                **data,
            ),
            tag("span", alike, _mean_time(parameter, values[place], field.unit), class_="hint"),
            class_="item-row",
            data_key=f"item-{place}",
        )


def _bits(field: Field, parameter: Bits) -> Markup:
    bits = "".join(bit for bit in field.text or field.suggestion if bit in "01")[: parameter.most]
    buttons = (
        button(
            bit,
            data_set=parameter.name,
            value=f"{bits[:i]}{1 - int(bit)}{bits[i + 1 :]}",
            aria_pressed=str(bit == "1").lower(),
            aria_label=f"{bit}: {parameter.item} {i + 1} goes to {parameter.meanings[int(bit)]}",
        )
        for i, bit in enumerate(bits)
    )
    zero, one = parameter.meanings
    return join(
        tag("div", field.label(), field.box(), class_="control-line"),
        tag("div", buttons, class_="bits" if field.text else "bits suggested"),
        tag("div", f"Click a place to flip it. 1 is {one}, 0 is {zero}.", class_="hint"),
    )


def _checkboxes(field: Field, parameter: Choices[Any]) -> Markup:
    offered = parsing.names(field.suggestion) or [option.key for option in parameter.options]
    chosen = parsing.names(field.text)
    chosen = offered if chosen in ([], ["all"]) else chosen
    data = {"type": "checkbox", "data_set": parameter.name, "data_member": True}
    boxes = (
        tag("label", tag("input", checked=key in chosen, value=key, **data), words, class_="check")
        for key, words, _ in parameter.options
        if key in offered or key in chosen
    )
    return tag("details", tag("summary", field.words), boxes)


def _mean_time(parameter: Numeric[Any], rate: float, unit: str) -> str:
    if not 0 < rate < math.inf:
        return ""
    return parameter.mean_time.format(f"{wording.number(1 / rate, 2 if rate > 1 else 3)} {unit}")


def _loosely(text: str, parameter: Numeric[Any]) -> float:
    """The number in a text, or NaN if the control could not show it."""
    with suppress(ValueError):
        value = parsing.number(text)
        if parameter.low <= value <= parameter.high or math.isinf(value):
            return value
        return 0.0 if value == 0 and parameter.zero else math.nan
    return math.nan


def _items(text: str, most: int) -> list[str]:
    with suppress(ValueError):
        found = parsing.items(text)
        if sum(repeats for repeats, _ in found) <= most:
            return [piece for repeats, piece in found for _ in range(repeats)]
    return []
