"""The single numbers of a setting that a curve, a map or a search can vary."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from queuescope import wording
from queuescope.parameters import Number, Numbers, Parameter, Values, resized
from solvers.arrays import Floats, Ints, groups

MAX_ROWS = 10  # a list with more different items than this gets no sliders, and no axes


class Axis(NamedTuple):
    key: str
    name: str  # of the parameter in the query
    parameter: Number  # the words and the rules of the number that varies
    items: tuple[int, ...] = ()  # the places in a list that take it
    is_length: bool = False

    def title(self, unit: str) -> str:
        words = self.parameter.words.format(unit=unit)
        return (
            f"{self.parameter.symbol}, {words}"
            if self.parameter.symbol
            else wording.sentence_case(words)
        )

    @property
    def brief(self) -> str:
        """For a menu."""
        symbol, words = self.parameter.symbol, re.sub(",? per {unit}", "", self.parameter.words)
        return f"{symbol}, {words}" if symbol else words

    def current(self, values: Values) -> float:
        value = values[self.name]
        return float(
            len(value) if self.is_length else value[self.items[0]] if self.items else value
        )

    def grid(self, low: float, high: float, count: int) -> Floats:
        """Both ends included. Fewer points if there are not that many whole numbers."""
        spread = np.geomspace if self.parameter.log and low > 0 else np.linspace
        points = spread(low, high, count)
        return np.unique(points.round()) if self.parameter.whole else points

    def moved(self, values: Values, to: float) -> dict[str, Any]:
        """A single setting."""
        value: Any = int(to) if self.parameter.whole else float(to)
        if self.is_length:
            value = resized(values[self.name], value)
        elif self.items:
            value = tuple(
                value if i in self.items else old for i, old in enumerate(values[self.name])
            )
        return {**values, self.name: value}


def axes_of(parameters: Iterable[Parameter], values: Values) -> list[Axis]:
    found = []
    for parameter in parameters:
        if (
            not isinstance(parameter, Number)
            or not parameter.slider
            or parameter.name not in values
        ):
            continue
        name = parameter.name
        if not isinstance(parameter, Numbers):
            found.append(Axis(name, name, parameter))
            continue
        for places in rows_of(values[name]):
            symbol = parameter.symbol + wording.subscript(places[0] + 1) * (len(values[name]) > 1)
            who = f"{parameter.item} {places[0] + 1}" + f"–{places[-1] + 1}" * (len(places) > 1)
            words = f"{parameter.words} ({who})" if len(values[name]) > 1 else parameter.words
            item = replace(parameter, symbol=symbol, words=words)
            found.append(Axis(f"{name}.{places[0] + 1}", name, item, places))
        if parameter.count:
            found.append(Axis(parameter.count.name, name, parameter.count, is_length=True))
    return found


def rows_of(items: Sequence[object]) -> list[tuple[int, ...]]:
    """The places that share a slider: each its own, or in a long list each run of equal items."""
    if len(items) <= MAX_ROWS:
        return [(place,) for place in range(len(items))]
    runs = [tuple(places) for _, places in groupby(range(len(items)), items.__getitem__)]
    return runs if len(runs) <= MAX_ROWS else []


def batches(values: Values, axes: Sequence[Axis], points: Floats) -> Iterator[tuple[Ints, Values]]:
    """Group points[point, axis] by their whole numbers, and give each group's rates as columns."""
    whole = [i for i, axis in enumerate(axes) if axis.parameter.whole]
    for rows in groups(points[:, whole]):
        batch = dict(values)
        for i in whole:
            batch = axes[i].moved(batch, points[rows[0], i])
        for i, axis in enumerate(axes):
            if i in whole:
                continue
            column = points[rows, i]
            if axis.items:
                old = np.array(batch[axis.name], float, ndmin=2)
                batch[axis.name] = np.where(
                    np.isin(np.arange(old.shape[1]), axis.items), column[:, None], old
                )
            else:
                batch[axis.name] = column
        yield rows, batch


def finite(axes: Iterable[Axis], values: Values) -> list[Axis]:
    return [axis for axis in axes if math.isfinite(axis.current(values))]
