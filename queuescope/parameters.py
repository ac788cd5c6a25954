"""A parameter is declared once. Its control, validation, address, JSON and help come from that."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NoReturn, TypeVar

from queuescope import parsing
from solvers.errors import Refusal

Item = TypeVar("Item")
Query = Mapping[str, str]  # as typed
Values = Mapping[str, Any]  # as understood

SMALLEST_RATE, LARGEST_RATE = 1e-9, 1e9


def _always(query: Query) -> bool:
    return True


@dataclass(frozen=True, kw_only=True, eq=False)
class Parameter:
    name: str
    words: str  # may mention the time unit as {unit}
    symbol: str = ""
    help: str = ""
    default: str = ""  # as text. Saved links rely on it, so it never changes.
    optional: str = ""  # what leaving it blank means, if that is allowed
    applies: Callable[[Query], bool] = _always
    resets: tuple[str, ...] = ()  # parameters that lose their meaning when this one changes

    def parse(self, text: str) -> Any:
        try:
            return self.blank() if self.optional and not text.strip() else self._parse(text)
        except ValueError as error:
            raise Refusal(self.name, str(error)) from None

    def blank(self) -> Any:
        return None

    def text(self, value: Any) -> str:
        """The shortest text that parses to the value."""
        return "" if value is None else str(value)

    def json(self, value: Any) -> Any:
        return value

    def _parse(self, text: str) -> Any:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True, eq=False)
class Number(Parameter):
    low: float = SMALLEST_RATE
    high: float = LARGEST_RATE
    slider: tuple[float, float] | None = None  # without one, the control is a box alone
    log: bool = False
    whole: bool = False
    zero: bool = False  # 0 is allowed, below `low`
    percent: bool = False  # 90% may stand for 0.9
    unlimited: str = ""  # the words for `inf`, if it is allowed
    finite: str = ""  # the value to take when `inf` is switched off
    mean_time: str = ""  # the reciprocal in words, as in "one every {}"

    def text(self, value: Any) -> str:
        return "" if value is None else _shortest(value)

    def json(self, value: Any) -> Any:
        return "inf" if value == math.inf else value

    def span(self, value: float) -> tuple[float, float]:
        """The usual range, moved to hold the value if need be."""
        low, high = self.slider or (self.low, self.high)
        if math.isinf(value) or (low <= value <= high) or value == 0:
            return low, high
        if self.log:
            reach = math.sqrt(high / low)
            low, high = value / reach, value * reach
        elif self.whole:
            low, high = min(low, value), max(high, 2 * value)
        else:
            low, high = (
                (2 * value, high) if value < 0 else (value / 50 if low > 0 else low, 2 * value)
            )
        return max(low, self.low), min(high, self.high)

    def _parse(self, text: str) -> Any:
        if self.percent and text.strip().endswith("%"):
            return self._check(parsing.number(text.strip()[:-1]) / 100)
        return self._check(parsing.number(text))

    def _check(self, value: float) -> float:
        if math.isinf(value):
            if not self.unlimited:
                raise ValueError("It cannot be unlimited.")
            return value
        if self.whole and value != int(value):
            raise ValueError(f"It must be a whole number, not {_shortest(value)}.")
        if not (self.low <= value <= self.high or (self.zero and value == 0)):
            self._out_of_range(value)
        return int(value) if self.whole else value

    def _out_of_range(self, value: float) -> NoReturn:
        low, high = (f"{v:,.0f}" if self.whole else _shortest(v) for v in (self.low, self.high))
        allowed = "0, or " * self.zero + f"from {low} to {high}" + ", or inf" * bool(self.unlimited)
        raise ValueError(f"It must be {allowed}; {_shortest(value)} is past that limit.")


@dataclass(frozen=True, kw_only=True, eq=False)
class Numbers(Number):
    """A list, whose items each obey the rules of a number."""

    fewest: int = 1
    most: int
    descending: bool = False  # typed in any order, understood as fastest first
    item: str = "value"
    count: "Number | None" = None  # a slider for the length
    column: Callable[[Query], bool] | None = None  # when to offer a box for a pasted column

    def blank(self) -> Any:
        return ()

    def text(self, value: Any) -> str:
        runs = ((len(list(same)), _shortest(item)) for item, same in groupby(value))
        return ",".join(f"{n}x{item}" if n > 2 else ",".join([item] * n) for n, item in runs)

    def json(self, value: Any) -> Any:
        return [Number.json(self, item) for item in value]

    def _parse(self, text: str) -> Any:
        values = [self._check(value) for value in parsing.numbers(text, self.most)]
        if len(values) < self.fewest:
            raise ValueError(f"Enter at least {self.fewest} {self.item}{'s' * (self.fewest > 1)}.")
        return tuple(sorted(values, reverse=True) if self.descending else values)


@dataclass(frozen=True, kw_only=True, eq=False)
class Choice(Parameter):
    options: Mapping[str, str]  # value → words

    def _parse(self, text: str) -> Any:
        if (key := text.strip().lower()) not in self.options:
            raise ValueError(f"{parsing.quote(text)} is not one of: {', '.join(self.options)}.")
        return key


@dataclass(frozen=True, kw_only=True, eq=False)
class Choices(Choice):
    """Any of the options, understood in their declared order. Blank means all."""

    def blank(self) -> Any:
        return ()

    def text(self, value: Any) -> str:
        return ",".join(value)

    def _parse(self, text: str) -> Any:
        names = text.replace(";", " ").replace(",", " ").lower().split()
        if names == ["all"] and self.optional:
            return ()
        chosen = {Choice._parse(self, name) for name in names or [text]}
        return tuple(key for key in self.options if key in chosen)


@dataclass(frozen=True, kw_only=True, eq=False)
class Bits(Parameter):
    most: int

    def blank(self) -> Any:
        return ()

    def text(self, value: Any) -> str:
        return "".join(map(str, value))

    def json(self, value: Any) -> Any:
        return self.text(value) or None

    def _parse(self, text: str) -> Any:
        bits = "".join(text.replace(",", " ").replace(";", " ").split())
        if not bits or set(bits) - {"0", "1"}:
            raise ValueError(
                f"{parsing.quote(text)} is not a pattern of ones and zeros, like 110110."
            )
        if len(bits) > self.most:
            raise ValueError(f"That is {len(bits):,} places, and the limit is {self.most}.")
        return tuple(map(int, bits))


def read(parameters: Iterable[Parameter], query: Query) -> tuple[dict[str, Any], dict[str, str]]:
    """The values that could be understood, and a message for each of the others."""
    values, errors = {}, {}
    for parameter in parameters:
        try:
            values[parameter.name] = parameter.parse(query.get(parameter.name, parameter.default))
        except Refusal as refusal:
            errors[parameter.name] = refusal.message
    return values, errors


def require(parameters: Iterable[Parameter], query: Query) -> dict[str, Any]:
    """All the values, or a refusal for the first bad one."""
    return {p.name: p.parse(query.get(p.name, p.default)) for p in parameters}


def follow_length(parameter: Numbers, query: Query, length: int) -> dict[str, str]:
    """The change to a query that gives a list this length, if the list is there and valid."""
    items = read([parameter], query)[0].get(parameter.name)
    return (
        {parameter.name: parameter.text(resized(items, length))}
        if items and len(items) != length
        else {}
    )


def resized(items: tuple[Item, ...], length: int) -> tuple[Item, ...]:
    """Cut a list short, or repeat its last item."""
    return (items + items[-1:] * length)[:length]


def _shortest(value: float) -> str:
    short = f"{value:g}".replace("e+0", "e").replace("e-0", "e-").replace("e+", "e")
    return (
        short if float(short) == value else repr(float(value)).removesuffix(".0").replace("e+", "e")
    )
