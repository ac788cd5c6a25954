"""A parameter's control, from its declaration and the text that it holds.

Controls are native inputs. `assets/workbench.js` reads their `data-` attributes: `set` names the
parameter, `item` and `repeat` place a row within a list, and `low` and `high` span a log slider.
"""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from markupsafe import Markup

from queuescope import parsing, wording
from queuescope.axes import rows_of
from queuescope.markup import button, join, tag, term
from queuescope.parameters import Bits, Choice, Choices, Number, Numbers, Parameter, Query

_LOG_STEPS = 240
_ONE_LINE = 32  # characters of a label and its hint


class Field(NamedTuple):
    """Everything that a control shows."""

    parameter: Parameter
    text: str
    unit: str
    problem: str = ""
    suggestion: str = ""  # what the parameter has come to, if it is blank
    is_column: bool = False

    @classmethod
    def of(
        cls,
        parameter: Parameter,
        query: Query,
        unit: str,
        errors: Mapping[str, str],
        suggestions: Query,
    ) -> "Field":
        name = parameter.name
        column = isinstance(parameter, Numbers) and bool(
            parameter.column and parameter.column(query)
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
            stray = {} if chosen in self.parameter.options else {chosen: "choose…"}
            options = (
                tag("option", words.format(unit=self.unit), value=key, selected=key == chosen)
                for key, words in {**stray, **self.parameter.options}.items()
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
        case Number():
            body = _number(field, parameter)
        case Bits():
            body = _bits(field, parameter)
        case Choices():
            body = _checkboxes(field, parameter)
        case _:
            body = tag("div", field.label(), field.box(), class_="control-line")
    presented = isinstance(parameter, Bits) or (isinstance(parameter, Number) and parameter.slider)
    classes = "control slides" if presented else "control"
    return tag("div", body, field.error(), class_=classes, data_key=parameter.name)


def option(field: Field) -> Markup:
    """For the row above a chart."""
    quiet = field.parameter.name in ("relation", "bound")  # they read as part of a sentence
    label = tag("span", field.label(), class_="visually-hidden" if quiet else None)
    return tag("div", label, field.box(), class_="option")


def _number(field: Field, parameter: Number) -> Markup:
    name, value = parameter.name, _loosely(field.text, parameter)
    slider = _slider(parameter, value, f"{parameter.symbol} {field.words}", data_set=name)
    row = tag("div", slider, field.box(), class_="control-row")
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


def _length_row(field: Field, count: Number, length: int) -> Markup:
    own = Field(count, str(length), field.unit)
    spoken = f"{count.symbol} {own.words}"
    data = {"data_set": field.parameter.name, "data_length": True}
    limit = {
        "data_most": f"{count.high:.0f}",
        "data_refusal": f"{spoken}: it must be a whole number from 1 to {count.high:,.0f}.",
    }
    box = tag("input", type="text", id=f"field-{count.name}", value=length, **limit, **data)
    slider = _slider(count, length, spoken, **data)
    return tag("div", own.label(), slider, box, class_="count-row", data_key="count")


def _item_rows(field: Field, parameter: Numbers, items: list[str]) -> Iterator[Markup]:
    """In the order typed, so that a row stays put as it is dragged past another."""
    values = [_loosely(item, parameter) for item in items]
    ranks = sorted(range(len(items)), key=lambda i: -values[i] * parameter.descending)
    for places in rows_of(items):
        place, number = places[0], min(map(ranks.index, places)) + 1
        spoken = f"{parameter.symbol} {field.words}, {parameter.item} {number}"
        data = {"data_set": parameter.name, "data_item": place, "data_repeat": len(places)}
        alike = f"{len(places)} alike, " if len(places) > 1 else ""
        yield tag(
            "div",
            tag("var", parameter.symbol, wording.subscript(number) if len(items) > 1 else ""),
            _slider(parameter, values[place], spoken, **data),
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
            aria_label=f"{bit}: customer {i + 1} goes to queue {2 - int(bit)}",
        )
        for i, bit in enumerate(bits)
    )
    return join(
        tag("div", field.label(), field.box(), class_="control-line"),
        tag("div", buttons, class_="bits" if field.text else "bits suggested"),
        tag("div", "Click a place to flip it. 1 is queue 1, 0 is queue 2.", class_="hint"),
    )


def _checkboxes(field: Field, parameter: Choices) -> Markup:
    offered = field.suggestion.split(",") if field.suggestion else list(parameter.options)
    chosen = field.text.lower().replace(";", " ").replace(",", " ").split()
    chosen = offered if chosen in ([], ["all"]) else chosen
    data = {"type": "checkbox", "data_set": parameter.name, "data_member": True}
    boxes = (
        tag("label", tag("input", checked=key in chosen, value=key, **data), words, class_="check")
        for key, words in parameter.options.items()
        if key in offered or key in chosen
    )
    return tag("details", tag("summary", field.words), boxes)


def _slider(parameter: Number, value: float, spoken: str, **data: object) -> Markup:
    # A typed value beyond the usual range stretches it, so that the usual values stay in reach.
    low, high = usual = parameter.slider or (parameter.low, parameter.high)
    if math.isfinite(value):
        low, high = min(low, value), min(1.5 * value, parameter.high) if value > high else high
    shown = low if math.isnan(value) else min(value, high)
    scale: dict[str, object]
    if low > 0 and (parameter.log or ((low, high) != usual and not parameter.whole)):
        place = round(_LOG_STEPS * math.log(shown / low) / math.log(high / low))
        scale = {"max": _LOG_STEPS, "step": 1, "value": place, "data_low": low, "data_high": high}
    else:
        step = 1 if parameter.whole else 10.0 ** math.floor(math.log10((high - low) / 60))
        ends = {
            "min": math.ceil(low / step - 1e-9) * step,
            "max": high,
            "step": step,
            "value": shown,
        }
        scale = {name: f"{number:.9g}" for name, number in ends.items()}
    said = "unlimited" if math.isinf(value) else wording.number(value, 6)
    state = {"aria_valuetext": said, "class_": "off" if math.isinf(value) else None}
    return tag("input", type="range", aria_label=spoken.strip(), **scale, **state, **data)


def _mean_time(parameter: Number, rate: float, unit: str) -> str:
    if not 0 < rate < math.inf:
        return ""
    return parameter.mean_time.format(f"{wording.number(1 / rate, 2 if rate > 1 else 3)} {unit}")


def _loosely(text: str, parameter: Number) -> float:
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
