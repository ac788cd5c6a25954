"""A parameter is declared once. Its control, validation, address, JSON and help come from that.

Here are the base class and the parameters that are not numbers; `numbers` has the rest.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from queuescope.inputs import parsing
from solvers.errors import Refusal

Value = TypeVar("Value")
Item = TypeVar("Item")
Name = TypeVar("Name", bound=str)
Query = Mapping[str, str]  # as typed


def always(form: object) -> bool:
    """The default of every condition on a form."""
    return True


@dataclass(frozen=True, kw_only=True, eq=False)
class Parameter(Generic[Value]):
    """One name in a query. A subclass says how its text becomes a value."""

    words: str  # may mention the time unit as {unit}
    name: str = ""  # `forms.declare` takes it from the field
    symbol: str = ""
    help: str = ""
    default: str = ""  # as text. Saved links rely on it, so it never changes.
    optional: str = ""  # what leaving it blank means, if that is allowed
    applies: Callable[[Any], bool] = always  # given the form that the parameter is in
    resets: tuple[str, ...] = ()  # parameters that lose their meaning when this one changes
    group: str = ""  # above a chart, a group's controls stay on one line
    unlabelled: bool = False  # above a chart, it reads as part of a sentence

    def parse(self, text: str) -> Value:
        """The value, or a refusal that says what is wrong."""
        try:
            return self._blank() if self.optional and not text.strip() else self._parse(text)
        except ValueError as error:
            raise Refusal(self.name, str(error)) from None

    def text(self, value: Value) -> str:
        """The shortest text that parses to the value."""
        raise NotImplementedError

    def json(self, value: Value) -> object:
        return self.text(value)

    def spoken(self, value: Value) -> str:
        """The value, for a sentence."""
        return self.text(value)[:40] or self.optional

    def _parse(self, text: str) -> Value:
        raise NotImplementedError

    def _blank(self) -> Value:
        raise NotImplementedError


class Option(NamedTuple, Generic[Item]):
    key: str  # in the query
    words: str
    value: Item


def named(words: Mapping[Name, str]) -> list[Option[Name]]:
    """Options whose values are strings, or the members of a `StrEnum`."""
    return [Option(str(name), text, name) for name, text in words.items()]


@dataclass(frozen=True, kw_only=True, eq=False)
class Choice(Parameter[Item]):
    options: Sequence[Option[Item]]

    def offers(self, text: str) -> bool:
        return any(option.key == text.strip().lower() for option in self.options)

    def text(self, value: Item) -> str:
        return self._option(value).key

    def spoken(self, value: Item) -> str:
        return self._option(value).words

    def _parse(self, text: str) -> Item:
        return _find(self.options, text).value

    def _option(self, value: Item) -> Option[Item]:
        return next(option for option in self.options if option.value == value)


@dataclass(frozen=True, kw_only=True, eq=False)
class Choices(Parameter[tuple[Item, ...]]):
    """Any of the options, understood in their declared order. Blank and "all" both give ()."""

    options: Sequence[Option[Item]]

    def text(self, value: tuple[Item, ...]) -> str:
        return ",".join(self.json(value))

    def json(self, value: tuple[Item, ...]) -> list[str]:
        return [option.key for option in self.options if option.value in value]

    def _parse(self, text: str) -> tuple[Item, ...]:
        names = parsing.names(text)
        if names == ["all"] and self.optional:
            return ()
        chosen = [_find(self.options, name) for name in names or [text]]
        return tuple(option.value for option in self.options if option in chosen)

    def _blank(self) -> tuple[Item, ...]:
        return ()


@dataclass(frozen=True, kw_only=True, eq=False)
class Bits(Parameter[tuple[int, ...]]):
    """A pattern of ones and zeros."""

    most: int
    item: str  # what a place stands for
    meanings: tuple[str, str]  # where a 0 sends it, and where a 1 does

    def text(self, value: tuple[int, ...]) -> str:
        return "".join(map(str, value))

    def json(self, value: tuple[int, ...]) -> str | None:
        return self.text(value) or None

    def _parse(self, text: str) -> tuple[int, ...]:
        bits = "".join(parsing.names(text))
        if not bits or set(bits) - {"0", "1"}:
            raise ValueError(
                f"{parsing.quote(text)} is not a pattern of ones and zeros, like 110110."
            )
        if len(bits) > self.most:
            raise ValueError(f"That is {len(bits):,} places, and the limit is {self.most}.")
        return tuple(map(int, bits))

    def _blank(self) -> tuple[int, ...]:
        return ()


def _find(options: Sequence[Option[Item]], text: str) -> Option[Item]:
    for option in options:
        if option.key == text.strip().lower():
            return option
    keys = ", ".join(option.key for option in options)
    raise ValueError(f"{parsing.quote(text)} is not one of: {keys}.")
