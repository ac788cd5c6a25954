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
from typing import TypeVar

from queuescope.compute.cache import cache, key_of
from queuescope.compute.unavailable import MAX_SECONDS, Unavailable
from solvers.errors import Refusal

Result = TypeVar("Result")

LONG_SECONDS = 0.4  # a job estimated to take more than this is long
SLICE_SECONDS = 0.15
TURN_SECONDS = 0.3  # of a page's request

_lane = threading.Lock()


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

    def run(self, slices: Sequence[Callable[[], Result]], seconds: float) -> list[Result]:
        """The results of the first slices. `seconds` estimates them all together."""
        earlier_work_is_left = not self.finished
        self.total += len(slices)
        if earlier_work_is_left:
            return []
        results = []
        for work in slices:
            if (result := self._result(work, seconds > LONG_SECONDS)) is None:
                break
            results.append(result)
            self.done += 1
        return results

    def _result(self, work: Callable[[], Result], is_long: bool) -> Result | None:
        key = key_of(work)
        if (result := cache.get(key)) is None and not self._time_is_up():
            result = self._long(work) if is_long else work()
            if result is not None:
                cache.set(key, result)
        return result

    def _time_is_up(self) -> bool:
        elapsed = time.monotonic() - self.started
        if elapsed > MAX_SECONDS:
            raise Refusal(
                "request",
                f"This takes longer than the limit of {MAX_SECONDS} seconds. Ask for less.",
            )
        # Always get past what the browser has seen, even if another process computed that.
        return self.in_turns and self.done > self.seen and elapsed > TURN_SECONDS

    def _long(self, work: Callable[[], Result]) -> Result | None:
        if os.environ.get("REDIS_URL"):
            from queuescope.compute import remote

            return remote.call(work)
        if not _lane.acquire(timeout=TURN_SECONDS if self.in_turns else MAX_SECONDS):
            if self.in_turns:
                return None
            raise Unavailable("The server is busy with other long jobs. Try again in a minute.")
        try:
            return work()
        finally:
            _lane.release()
            time.sleep(0.001)  # locks are not fair; let a waiting job have its turn
