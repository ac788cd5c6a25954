"""Parameters that are numbers, or lists of numbers."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from queuescope.inputs import parsing
from queuescope.inputs.parameters import Item, Parameter, Value
from queuescope.text import wording

SMALLEST_RATE, LARGEST_RATE = 1e-9, 1e9

Span = tuple[float, float]


@dataclass(frozen=True, kw_only=True, eq=False)
class Numeric(Parameter[Value]):
    """The rules for one number, and how its slider behaves."""

    low: float = SMALLEST_RATE
    high: float = LARGEST_RATE
    slider: Span | None = None  # without one, the control is a box alone
    log: bool = False
    whole: bool = False
    zero: bool = False  # 0 is allowed, below `low`
    percent: bool = False  # 90% may stand for 0.9
    unlimited: str = ""  # the words for `inf`, if it is allowed
    finite: str = ""  # the value to take when `inf` is switched off
    mean_time: str = ""  # the reciprocal in words, as in "one every {}"
    caution: str = ""  # for under a chart in which this number varies
    is_service_rate: bool = False  # so measured service times can set it

    def span(self, value: float) -> Span:
        """The usual range, moved to hold the value if need be."""
        low, high = self.slider or (self.low, self.high)
        if math.isinf(value) or (low <= value <= high) or value == 0:
            return low, high
        if self.log:
            reach = math.sqrt(high / low)
            low, high = value / reach, value * reach
        elif self.whole:
            low, high = min(low, value), max(high, 2 * value)
        elif value < 0:
            low = 2 * value
        else:
            low, high = value / 50 if low > 0 else low, 2 * value
        return max(low, self.low), min(high, self.high)

    def check(self, value: float) -> float:
        """The value, as an int if it must be whole. A ValueError says which rule it breaks."""
        if math.isinf(value):
            if not self.unlimited:
                raise ValueError("It cannot be unlimited.")
            return value
        if self.whole and value != int(value):
            raise ValueError(f"It must be a whole number, not {_shortest(value)}.")
        if not (self.low <= value <= self.high or (self.zero and value == 0)):
            raise ValueError(
                f"It must be {self._allowed()}; {_shortest(value)} is past that limit."
            )
        return int(value) if self.whole else value

    def _one(self, text: str) -> float:
        if self.percent and text.strip().endswith("%"):
            return self.check(parsing.number(text.strip()[:-1]) / 100)
        return self.check(parsing.number(text))

    def _allowed(self) -> str:
        low, high = (f"{v:,.0f}" if self.whole else _shortest(v) for v in (self.low, self.high))
        allowed = [f"from {low} to {high}"]
        if self.zero:
            allowed.insert(0, "0")
        if self.unlimited:
            allowed.append("inf")
        return ", or ".join(allowed)


@dataclass(frozen=True, kw_only=True, eq=False)
class Number(Numeric[float]):
    def text(self, value: float) -> str:
        return _shortest(value)

    def json(self, value: float) -> float | str:
        return "inf" if value == math.inf else value

    def spoken(self, value: float) -> str:
        return "∞" if value == math.inf else self.text(value)

    def _parse(self, text: str) -> float:
        return self._one(text)


@dataclass(frozen=True, kw_only=True, eq=False)
class Count(Numeric[int]):
    """A whole number that cannot be unlimited."""

    whole: bool = True

    def text(self, value: int) -> str:
        return _shortest(value)

    def json(self, value: int) -> int:
        return value

    def _parse(self, text: str) -> int:
        return int(self._one(text))


@dataclass(frozen=True, kw_only=True, eq=False)
class NumberOrBlank(Numeric[float | None]):
    def text(self, value: float | None) -> str:
        return "" if value is None else _shortest(value)

    def json(self, value: float | None) -> float | None:
        return value

    def _parse(self, text: str) -> float:
        return self._one(text)

    def _blank(self) -> None:
        return None


@dataclass(frozen=True, kw_only=True, eq=False)
class Numbers(Numeric[tuple[float, ...]]):
    """A list, whose items each obey the rules of a number."""

    fewest: int = 1
    most: int
    descending: bool = False  # typed in any order, understood as fastest first
    item: str = "value"
    count: Count | None = None  # a slider for the length
    column: Callable[[Any], bool] | None = None  # given the form: offer a box for a pasted column

    def text(self, value: tuple[float, ...]) -> str:
        runs = ((len(list(same)), _shortest(item)) for item, same in groupby(value))
        return ",".join(f"{n}x{item}" if n > 2 else ",".join([item] * n) for n, item in runs)

    def json(self, value: tuple[float, ...]) -> list[float]:
        return list(value)

    def _parse(self, text: str) -> tuple[float, ...]:
        values = [self.check(value) for value in parsing.numbers(text, self.most)]
        if len(values) < self.fewest:
            raise ValueError(f"Enter at least {wording.count(self.fewest, self.item)}.")
        return tuple(sorted(values, reverse=True) if self.descending else values)

    def _blank(self) -> tuple[float, ...]:
        return ()


def resized(items: tuple[Item, ...], length: int) -> tuple[Item, ...]:
    """Cut a list short, or repeat its last item. An empty one stays empty."""
    return (items + items[-1:] * length)[:length]


def _shortest(value: float) -> str:
    short = f"{value:g}".replace("e+0", "e").replace("e-0", "e-").replace("e+", "e")
    if float(short) == value:
        return short
    return repr(float(value)).removesuffix(".0").replace("e+", "e")
