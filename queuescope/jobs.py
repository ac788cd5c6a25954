"""Long computations, cut into slices.

No job lives on the server. A request computes slices until its time is up and answers with what it
has; the browser asks again, and the finished slices come from the cache. So a job is cancelled by
not asking, any web worker can carry it on, and a killed one loses only the slice in hand.

Slices of long jobs take turns in one lane for each process, which leaves the other threads and
cores to the sliders. With REDIS_URL set they go to Celery workers instead.
"""

import os
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from queuescope.cache import cache, key_of
from solvers.errors import Refusal

Result = TypeVar("Result")

LONG_SECONDS = 0.4  # a job estimated to take more than this is long
SLICE_SECONDS = 0.15
TURN_SECONDS = 0.3  # of a page's request
MAX_SECONDS = 50  # of a request that waits for the whole job

_lane = threading.Lock()


class Unavailable(Exception):
    """Long jobs cannot run just now, through no fault of the request."""


@dataclass
class Job:
    """One request's share of a job. By default, the request waits for all of it."""

    in_turns: bool = False
    seen: int = 0  # slices that the browser has been shown
    done: int = 0
    total: int = 0
    started: float = field(default_factory=time.monotonic)

    @property
    def finished(self) -> bool:
        return self.done == self.total

    def run(
        self, function: Callable[..., Result], slices: Sequence[tuple[Any, ...]], seconds: float
    ) -> list[Result]:
        """The results of the first slices. `seconds` estimates them all together."""
        results: list[Result] = []
        self.total += len(slices)
        for arguments in slices if self.done == self.total - len(slices) else ():
            key = key_of(function, *arguments)
            if (result := cache.get(key)) is None:
                if self._time_is_up():
                    break
                result = (
                    self._long(function, arguments)
                    if seconds > LONG_SECONDS
                    else function(*arguments)
                )
                if result is None:
                    break
                cache.set(key, result)
            results.append(result)
            self.done += 1
        return results

    def _time_is_up(self) -> bool:
        elapsed = time.monotonic() - self.started
        if elapsed > MAX_SECONDS:
            raise Refusal(
                "request",
                f"This takes longer than the limit of {MAX_SECONDS} seconds. Ask for less.",
            )
        # Always get past what the browser has seen, even if another process computed that.
        return self.in_turns and self.done > self.seen and elapsed > TURN_SECONDS

    def _long(self, function: Callable[..., Result], arguments: tuple[Any, ...]) -> Result | None:
        if os.environ.get("REDIS_URL"):
            from queuescope import worker

            return worker.call(function, arguments)
        if not _lane.acquire(timeout=TURN_SECONDS if self.in_turns else MAX_SECONDS):
            if self.in_turns:
                return None
            raise Unavailable("The server is busy with other long jobs. Try again in a minute.")
        try:
            return function(*arguments)
        finally:
            _lane.release()
            time.sleep(0.001)  # locks are not fair; let a waiting job have its turn
