"""The largest or smallest value of a parameter that keeps a quantity within a bound.

Thresholds make quantities jump, so nothing is assumed about smoothness or monotony. The range is
scanned, every cell in which the policy changes is searched for a hidden stretch that meets the
target, and the outermost edge is then narrowed down. The answer always meets the target itself.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from queuescope.compute.grid import Grid
from queuescope.inputs.axes import Axis
from queuescope.inputs.numbers import Span
from queuescope.model.tab import Job
from solvers.arrays import Bools, Floats

_SCAN = 121
_SPLIT = 3  # new points in a cell, in each round
_ROUNDS = 14
_JUMP_ROUNDS = 5
_MAX_CELLS = 12


class Goal(NamedTuple):
    largest: bool  # or else the smallest
    at_most: bool  # or else at least
    bound: float

    def excess(self, value: Floats) -> Floats:
        """How far each value is on the wrong side of the bound. Infinite if there is no value."""
        gap = value - self.bound if self.at_most else self.bound - value
        return np.where(np.isnan(gap), np.inf, gap)


@dataclass(frozen=True)
class Search:
    """Every value of the parameter that has been tried, in order."""

    axis: Axis
    goal: Goal
    at: Floats
    value: Floats
    policies: list[tuple[float, ...]]

    @property
    def meets(self) -> Bools:
        return self.goal.excess(self.value) <= 0

    @property
    def best(self) -> int | None:
        """Its place in `at`."""
        places = np.flatnonzero(self.meets)
        if not len(places):
            return None
        return int(places[-1] if self.goal.largest else places[0])

    @property
    def is_open(self) -> bool:
        """Whether the target still holds at the end of the range, so the answer may lie beyond."""
        return self.best == (len(self.at) - 1 if self.goal.largest else 0)

    def rounded(self, best: int) -> float:
        """The answer to five digits, rounded towards the side that meets the target."""
        at = float(self.at[best])
        if self.axis.parameter.whole or at == 0:
            return at
        step = 10.0 ** (math.floor(math.log10(abs(at))) - 4)
        steps = math.floor(at / step + 1e-9) if self.goal.largest else math.ceil(at / step - 1e-9)
        rounded = float(f"{steps * step:.5g}")
        between = (self.at >= min(at, rounded)) & (self.at <= max(at, rounded))
        return rounded if self.meets[between].all() else at


def search(grid: Grid[Any], span: Span, goal: Goal, job: Job) -> Search:
    """Along the grid's one axis, for its one series. Only a draft if the job is not finished."""
    axis, seconds = grid.axes[0], grid.seconds([span])
    found = Search(axis, goal, np.zeros(0), np.zeros(0), [])
    new = _scan(grid, span, seconds)
    for round_ in range(_ROUNDS + 1):
        found = _with_points(found, grid, new, seconds, job)
        new = _refinements(found, look_at_jumps=round_ < _JUMP_ROUNDS)
        if not len(new) or not job.finished:
            break
    return found


def _scan(grid: Grid[Any], span: Span, seconds: float) -> Floats:
    axis, now = grid.axes[0], grid.axes[0].current(grid.inputs)
    count = grid.affordable(_SCAN // 3 if grid.quantity.slow else _SCAN, 2 * seconds)
    if axis.parameter.whole and seconds < 0.01:
        count *= 4
    points = axis.grid(*span, count)
    return np.union1d(points, now) if span[0] < now < span[1] else points


def _with_points(found: Search, grid: Grid[Any], new: Floats, seconds: float, job: Job) -> Search:
    swept = grid.at(new[:, None], seconds, job)
    known = np.flatnonzero(swept.known[0])
    at, value = np.append(found.at, new[known]), np.append(found.value, swept.value[0, known])
    policies = found.policies + [swept.policies[0][i] for i in known]
    order = np.argsort(at)
    return Search(found.axis, found.goal, at[order], value[order], [policies[i] for i in order])


def _refinements(found: Search, look_at_jumps: bool) -> Floats:
    """Only cells beyond the best so far can improve on it: its own edge, and those with a jump."""
    cells, best, meets = list(range(len(found.at) - 1)), found.best, found.meets
    if best is not None:
        cells = cells[best:] if found.goal.largest else cells[:best]
    split = {c for c in cells if meets[c] != meets[c + 1]}
    if look_at_jumps:
        excess = found.goal.excess(found.value)
        jumps = [c for c in cells if found.policies[c] != found.policies[c + 1]]
        split.update(sorted(jumps, key=lambda c: excess[c : c + 2].min())[:_MAX_CELLS])
    points = [x for c in split for x in found.axis.grid(found.at[c], found.at[c + 1], _SPLIT + 2)]
    return np.setdiff1d(points, found.at)
