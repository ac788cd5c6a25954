"""A row of the report, and the timing behind it."""

import statistics
import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

Result = TypeVar("Result")


class Row(NamedTuple):
    work: str
    ours: float
    theirs: float | None = None
    at_least: float | None = None  # times better than theirs
    at_most: float | None = None  # times theirs
    unit: str = "ms"

    @property
    def ratio(self) -> float | None:
        if self.theirs is None:
            return None
        return self.theirs / self.ours if self.at_least else self.ours / self.theirs

    @property
    def holds(self) -> bool:
        return (self.at_least or 0) <= (self.ratio or 0) <= (self.at_most or float("inf"))

    def __str__(self) -> str:
        ours, theirs = ("" if n is None else f"{_rounded(n)} {self.unit}" for n in self[1:3])
        ratio = (
            ""
            if self.ratio is None
            else f"{_rounded(self.ratio)}×" + " faster" * bool(self.at_least)
        )
        target = (
            f"≥ {self.at_least:g}×"
            if self.at_least
            else f"≤ {self.at_most:g}×"
            if self.at_most
            else ""
        )
        verdict = target and ("holds" if self.holds else "MISSED")
        return f"| {self.work} | {ours} | {theirs} | {ratio} | {target} | {verdict} |"


def timed(work: Callable[[], Result], repeats: int = 1, seconds: float = 0) -> tuple[float, Result]:
    """The median in milliseconds, over at least so many repeats and seconds, and the last result."""
    times: list[float] = []
    while len(times) < repeats or sum(times) < 1000 * seconds:
        started = time.perf_counter()
        result = work()
        times.append(1000 * (time.perf_counter() - started))
    return statistics.median(times), result


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
