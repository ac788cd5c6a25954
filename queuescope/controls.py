"""A parameter's control, from its declaration and the text that it holds.

Controls are native inputs. `assets/workbench.js` reads their `data-` attributes: `set` names the
parameter, `item` and `repeat` place a row within a list, and `low` and `high` span a log slider.
"""

import json
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from markupsafe import Markup

from queuescope import parsing, wording
from queuescope.axes import rows_of
from queuescope.markup import Node, join, tag, term
from queuescope.parameters import Bits, Choice, Choices, Number, Numbers, Parameter, Query

_LOG_STEPS = 240
_ONE_LINE = 32  # characters of a label and its hint


@dataclass(frozen=True)
class Form:
    query: Query
    unit: str
    errors: Mapping[str, str] = field(default_factory=dict)
    suggestions: Query = field(default_factory=dict)

    def control(self, parameter: Parameter) -> Markup:
        """For the side panel."""
        match parameter:
            case Numbers():
                body = self._list(parameter)
            case Number():
                body = self._number(parameter)
            case Bits():
                body = self._bits(parameter)
            case Choices():
                body = self._checkboxes(parameter)
            case _:
                body = tag(
                    "div", self._label(parameter), self._field(parameter), class_="control-line"
                )
        classes = "control" + " slides" * bool(
            isinstance(parameter, Bits) or getattr(parameter, "slider", None)
        )
        return tag("div", body, self._error(parameter), class_=classes, data_key=parameter.name)

    def option(self, parameter: Parameter) -> Markup:
        """For the row above a chart."""
        quiet = parameter.name in ("relation", "bound")  # they read as part of a sentence
        label = tag("span", self._label(parameter), class_="visually-hidden" if quiet else None)
        return tag("div", label, self._field(parameter), class_="option")

    def option_errors(self, parameters: Sequence[Parameter]) -> Markup:
        return join(self._error(p) for p in parameters if p.name in self.errors)

    def _text(self, parameter: Parameter) -> str:
        return self.query.get(parameter.name, parameter.default)

    def _words(self, parameter: Parameter) -> str:
        return parameter.words.format(unit=self.unit)

    def _label(self, parameter: Parameter) -> Markup:
        words = self._words(parameter)
        if parameter.symbol:
            symbol = term(tag("var", parameter.symbol), parameter.help)
            return tag("label", symbol, " ", words, for_=f"field-{parameter.name}")
        return tag("label", term(words, parameter.help), for_=f"field-{parameter.name}")

    def _error(self, parameter: Parameter) -> Markup:
        message = self.errors.get(parameter.name)
        name = parameter.symbol or wording.sentence_case(self._words(parameter))
        return tag(
            "p",
            message and f"{name}: {message}",
            class_="error",
            id=f"error-{parameter.name}",
            role="alert",
        )

    def _field(self, parameter: Parameter) -> Markup:
        name, text = parameter.name, self._text(parameter)
        common = {"id": f"field-{name}", "name": name, "data_set": name}
        if name in self.errors:
            common |= {"aria_invalid": "true", "aria_describedby": f"error-{name}"}
        if isinstance(parameter, Choice):
            chosen = text.strip().lower()
            stray = {} if chosen in parameter.options else {chosen: "choose…"}
            options = (
                tag("option", words.format(unit=self.unit), value=key, selected=key == chosen)
                for key, words in {**stray, **parameter.options}.items()
            )
            return tag("select", options, **common)
        common |= {"placeholder": parameter.optional, "autocomplete": "off", "spellcheck": "false"}
        if isinstance(parameter, Numbers) and parameter.column and parameter.column(self.query):
            return tag("textarea", text, rows=3, **common)
        return tag("input", type="text", value="∞" if text == "inf" else text, **common)

    def _mean_time(self, parameter: Number, rate: float) -> str:
        if not parameter.mean_time or not 0 < rate < math.inf:
            return ""
        return parameter.mean_time.format(
            f"{wording.number(1 / rate, 2 if rate > 1 else 3)} {self.unit}"
        )

    def _number(self, parameter: Number) -> Markup:
        value = _loosely(self._text(parameter), parameter)
        slider = _slider(
            parameter,
            value,
            f"{parameter.symbol} {self._words(parameter)}",
            data_set=parameter.name,
        )
        switch = None
        if parameter.unlimited:
            box = tag(
                "input",
                type="checkbox",
                checked=math.isinf(value),
                data_set=parameter.name,
                data_on="inf",
                data_off=parameter.finite,
            )
            switch = tag("label", box, parameter.unlimited, class_="check")
        hint = tag("span", self._mean_time(parameter, value))
        row = tag("div", slider, self._field(parameter), class_="control-row")
        # Decided by the words alone, so that a slider does not jump as its hint changes.
        beside = len(parameter.words + parameter.mean_time + parameter.unlimited) <= _ONE_LINE
        extras = tag("div", hint, switch, class_="hint")
        if beside or not (switch or parameter.mean_time):
            return join(tag("div", self._label(parameter), extras, class_="control-line"), row)
        return join(self._label(parameter), row, extras)

    def _list(self, parameter: Numbers) -> Markup:
        name, own = parameter.name, self._text(parameter)
        items = _items(own.strip() or self.suggestions.get(name, ""), parameter.most)
        values = [_loosely(item, parameter) for item in items]
        ranks = sorted(range(len(items)), key=lambda i: -values[i] * parameter.descending)
        column = parameter.column and parameter.column(self.query)

        rows: list[Node] = []
        for places in rows_of(items) if parameter.slider and not column else ():
            place, number = places[0], min(map(ranks.index, places)) + 1
            spoken = f"{parameter.symbol} {self._words(parameter)}, {parameter.item} {number}"
            data = {"data_set": name, "data_item": place, "data_repeat": len(places)}
            symbol = parameter.symbol + wording.subscript(number) * (len(items) > 1)
            hint = f"{len(places)} alike, " * (len(places) > 1) + self._mean_time(
                parameter, values[place]
            )
            box = tag(
                "input",
                type="text",
                value=items[place],
                aria_label=f"{spoken}, exact value",
                autocomplete="off",
                **data,
            )
            cells = (
                tag("var", symbol),
                _slider(parameter, values[place], spoken, **data),
                box,
                tag("span", hint, class_="hint"),
            )
            rows.append(tag("div", cells, class_="item-row", data_key=f"item-{place}"))
        if (count := parameter.count) and items:
            data = {"data_set": name, "data_length": True}
            spoken = f"{count.symbol} {self._words(count)}"
            box = tag(
                "input",
                type="text",
                id=f"field-{count.name}",
                value=len(items),
                data_most=parameter.most,
                data_refusal=f"{spoken}: it must be a whole number from 1 to {parameter.most:,}.",
                autocomplete="off",
                **data,
            )
            slider = _slider(count, len(items), spoken, **data)
            # Above the rows, so that it stays under the hand as they come and go.
            rows.insert(
                0, tag("div", self._label(count), slider, box, class_="count-row", data_key="count")
            )
        reset = (
            parameter.optional
            and own.strip()
            and tag(
                "button",
                f"Back to {parameter.optional}",
                type="button",
                class_="link",
                data_set=name,
                value="",
            )
        )
        head = tag(
            "div",
            self._label(parameter),
            self._field(parameter),
            class_="control-stack" if column else "control-line",
            data_items=None if column else json.dumps(items),
        )
        return join(head, rows, reset or None)

    def _bits(self, parameter: Bits) -> Markup:
        name, own = parameter.name, self._text(parameter)
        bits = "".join(bit for bit in own or self.suggestions.get(name, "") if bit in "01")[
            : parameter.most
        ]
        buttons = (
            tag(
                "button",
                bit,
                type="button",
                data_set=name,
                value=f"{bits[:i]}{1 - int(bit)}{bits[i + 1 :]}",
                aria_pressed=str(bit == "1").lower(),
                aria_label=f"{bit}: customer {i + 1} goes to queue {2 - int(bit)}",
            )
            for i, bit in enumerate(bits)
        )
        return join(
            tag("div", self._label(parameter), self._field(parameter), class_="control-line"),
            tag("div", buttons, class_="bits" + " suggested" * (not own)),
            tag("div", "Click a place to flip it. 1 is queue 1, 0 is queue 2.", class_="hint"),
        )

    def _checkboxes(self, parameter: Choices) -> Markup:
        text = self._text(parameter).strip().lower()
        offered = self.suggestions.get(parameter.name, ",".join(parameter.options)).split(",")
        chosen = (
            offered if text in ("", "all") else text.replace(";", " ").replace(",", " ").split()
        )
        boxes = (
            tag(
                "label",
                tag(
                    "input",
                    type="checkbox",
                    checked=key in chosen,
                    value=key,
                    data_set=parameter.name,
                    data_member=True,
                ),
                words,
                class_="check",
            )
            for key, words in parameter.options.items()
            if key in offered or key in chosen
        )
        return tag("details", tag("summary", self._words(parameter)), boxes)


def _loosely(text: str, parameter: Number) -> float:
    """The number in a text, or NaN if the control could not show it."""
    with suppress(ValueError):
        value = parsing.number(text)
        if (
            parameter.low <= value <= parameter.high
            or math.isinf(value)
            or (value == 0 and parameter.zero)
        ):
            return value
    return math.nan


def _items(text: str, most: int) -> list[str]:
    with suppress(ValueError):
        found = parsing.items(text)
        if sum(repeats for repeats, _ in found) <= most:
            return [piece for repeats, piece in found for _ in range(repeats)]
    return []


def _slider(parameter: Number, value: float, spoken: str, **data: object) -> Markup:
    # A typed value beyond the usual range stretches it, so that the usual values stay in reach.
    low, high = usual = parameter.slider or (parameter.low, parameter.high)
    if math.isfinite(value):
        low, high = (
            min(low, value),
            min(max(high, value * 1.5), parameter.high) if value > high else high,
        )
    shown = low if math.isnan(value) else min(max(value, low), high)
    if low > 0 and (parameter.log or ((low, high) != usual and not parameter.whole)):
        place = round(_LOG_STEPS * math.log(shown / low) / math.log(high / low))
        scale: dict[str, object] = {
            "min": 0,
            "max": _LOG_STEPS,
            "step": 1,
            "value": place,
            "data_low": low,
            "data_high": high,
        }
    else:
        step = 1 if parameter.whole else 10.0 ** math.floor(math.log10((high - low) / 60))
        low = math.ceil(low / step - 1e-9) * step
        scale = {
            "min": f"{low:.9g}",
            "max": f"{high:.9g}",
            "step": f"{step:g}",
            "value": f"{shown:.9g}",
        }
    said = "unlimited" if math.isinf(value) else wording.number(value, 6)
    classes = "off" if math.isinf(value) else None
    return tag(
        "input",
        type="range",
        **scale,
        aria_label=spoken.strip(),
        aria_valuetext=said,
        data_whole=parameter.whole,
        class_=classes,
        **data,
    )
