"""A measure over many settings: at once if that is quick, and otherwise coarse points first."""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np

from queuescope import jobs
from queuescope.axes import Axis, batches
from queuescope.jobs import Job
from queuescope.page import Measure, Page
from queuescope.parameters import Values
from solvers.arrays import Bools, Floats, Ints
from solvers.errors import Refusal

BUDGET_SECONDS = 25.0
_CHAIN_SECONDS = 2e-3  # to build a chain, which each new whole number needs
_SLOW_SLICE = 4


class Swept(NamedTuple):
    """[series, point]. A value is NaN if it is unstable, past a limit or not yet known."""

    value: Floats
    unstable: Bools
    known: Bools
    policies: list[list[tuple[float, ...]]]


class Sweep(NamedTuple):
    page: Page
    values: Values
    axes: Sequence[Axis]
    series: Sequence[str]
    measure: Measure

    def seconds(self, spans: Sequence[tuple[float, float]]) -> float:
        """For one point: the mean over the corners that are within the limits."""
        estimates = []
        for corner in [(), *product(*spans)]:
            values = self.values
            for axis, at in sorted(
                zip(self.axes, corner, strict=False), key=lambda pair: pair[0].is_length
            ):
                values = axis.moved(values, at)
            with suppress(Refusal):
                estimates.append(
                    sum(self.page.seconds(values, key, self.measure.key) for key in self.series)
                )
        all_whole = all(axis.parameter.whole for axis in self.axes)
        return float(np.mean(estimates or [0])) + _CHAIN_SECONDS * len(self.series) * all_whole

    def affordable(self, wanted: int, seconds: float) -> int:
        """How many points to take along each axis."""
        count = min(wanted, int((BUDGET_SECONDS / max(seconds, 1e-9)) ** (1 / len(self.axes))))
        if count < 4:
            raise Refusal(
                self.axes[0].name,
                f"A point takes about {seconds:.0f} s here, and a sweep is limited to "
                f"{BUDGET_SECONDS:.0f} s. Choose fewer policies or a smaller system.",
            )
        return count

    def at(self, points: Floats, seconds: float, job: Job, priority: Ints | None = None) -> Swept:
        """At points[point, axis], those of low `priority` first. `seconds` is for one point."""
        total = seconds * len(points)
        size = (
            len(points) if total <= jobs.LONG_SECONDS else math.ceil(jobs.SLICE_SECONDS / seconds)
        )
        size = min(size, _SLOW_SLICE) if self.measure.slow else size
        order = np.arange(len(points))
        if priority is not None and size < len(points):
            order = np.argsort(priority, kind="stable")
        parts = [order[start : start + size] for start in range(0, len(order), size)]
        common = (
            self.page,
            self.values,
            [axis.key for axis in self.axes],
            self.series,
            self.measure.key,
        )
        results = job.run(_slice, [(*common, points[part]) for part in parts], total)

        swept = _empty(len(self.series), len(points))
        for part, result in zip(parts, results, strict=False):
            _fill(swept, part, result)
        return swept

    def stable(self, series: str, points: Floats) -> Bools:
        """Much quicker than the measure itself."""
        result = np.ones(len(points), bool)
        for rows, batch in batches(self.values, self.axes, points):
            with suppress(Refusal):
                result[rows] = self.page.stable(batch, series)
        return result


def coarseness(count: int) -> Ints:
    """0 for every eighth place, then 1, 2 and 3 for those that halve the gaps."""
    return 3 - np.log2(np.gcd(np.arange(count), 8)).astype(int)


def _slice(
    page: Page,
    values: Values,
    keys: Sequence[str],
    series: Sequence[str],
    measure: str,
    points: Floats,
) -> Swept:
    by_key = {axis.key: axis for axis in page.axes(values)}
    axes, swept = [by_key[key] for key in keys], _empty(len(series), len(points))
    swept.known[:] = True

    def solve(s: int, wanted: Ints) -> None:
        for within, batch in batches(values, axes, points[wanted]):
            rows = wanted[within]
            try:
                swept.value[s, rows], policies = page.tabulate(batch, series[s], measure)
                if np.isnan(swept.value[s, rows]).any():
                    swept.unstable[s, rows] = ~page.stable(batch, series[s])
            except Refusal:
                # Find the points that are past a limit, and keep the others.
                for half in np.array_split(rows, 2) if len(rows) > 1 else ():
                    solve(s, half)
                continue
            for row, policy in zip(rows.tolist(), policies.tolist(), strict=True):
                swept.policies[s][row] = tuple(policy)

    for s in range(len(series)):
        solve(s, np.arange(len(points)))
    return swept


def _empty(series: int, points: int) -> Swept:
    flags = np.zeros((2, series, points), bool)
    return Swept(
        np.full((series, points), np.nan),
        flags[0],
        flags[1],
        [[()] * points for _ in range(series)],
    )


def _fill(whole: Swept, rows: Ints, part: Swept) -> None:
    whole.value[:, rows], whole.unstable[:, rows], whole.known[:, rows] = part[:3]
    for policies, found in zip(whole.policies, part.policies, strict=True):
        for row, policy in zip(rows.tolist(), found, strict=True):
            policies[row] = policy
