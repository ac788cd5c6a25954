"""A day of intervals, each with its own arrivals and servers.

It starts empty, and the distribution of the number present carries over. When servers leave, their
customers go back to the head of the queue. An arrival's chance of starting in time is reckoned with
the servers of its own interval, and an interval's measures are the means over its length.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from solvers import engine
from solvers.arrays import Floats
from solvers.engine import progress
from solvers.errors import Refusal
from solvers.staffing.goal import Goal, fewest, fewest_steady
from solvers.staffing.queue import MAX_WAITING, Outcome, Queue

MAX_SECONDS = 40
_CUT_LOSS = 1e-12  # arrivals that the cut may turn away in one interval
_SETTLING = 60  # service times, after which an interval is usually in its steady state
_PASSES = 4  # through an interval: for the search, and for the calculator's plan


class Day(NamedTuple):
    queue: Queue  # its arrival rate plays no part
    volumes: tuple[float, ...]  # the expected arrivals in each interval
    interval: float

    def queues(self) -> list[Queue]:
        return [self.queue._replace(arrival_rate=volume / self.interval) for volume in self.volumes]

    @property
    def seconds(self) -> float:
        """Roughly, for `plans`."""
        loads = np.array(self.volumes) / self.interval * self.queue.service_time
        width = 16 * np.sqrt(loads) + 40
        clock = 2 * loads + width * min(self.queue.service_time / self.queue.patience, 1e3) / 2
        ticks = clock * min(self.interval / self.queue.service_time, _SETTLING)
        return float(_PASSES * (2e-4 + 5e-10 * ticks * width).sum())

    def check(self) -> None:
        if self.seconds > MAX_SECONDS:
            raise Refusal(
                "volumes",
                f"A day with so many arrivals would take about {self.seconds:,.0f} s, and the limit is "
                f"{MAX_SECONDS} s. Plan fewer intervals at a time.",
            )


class Plan(NamedTuple):
    servers: list[int]
    outcomes: list[Outcome]  # all NaN in an interval without arrivals

    def overall(self, volumes: Sequence[float]) -> float:
        """The service level of the whole day."""
        levels = np.nan_to_num([outcome.service_level for outcome in self.outcomes])
        return float(levels @ volumes / sum(volumes)) if any(volumes) else math.nan

    def misses(self, goal: Goal, volumes: Sequence[float]) -> list[int]:
        """The intervals in which it does not meet the goal."""
        return [i for i, one in enumerate(self.outcomes) if volumes[i] and not goal.is_met(one)]


class Plans(NamedTuple):
    chosen: Plan  # the fewest servers given what carries over, or the user's own
    steady: Plan  # what an Erlang calculator says for each interval alone, and what that achieves


class _Passage(NamedTuple):
    outcome: Outcome
    left: Floats  # the distribution at the end


def plans(day: Day, goal: Goal, own: Sequence[int] = ()) -> Plans:
    """`own` has the servers of each interval."""
    day.check()
    chosen, steady = Plan([], []), Plan([], [])
    empty: Floats = np.ones(1)
    ours = theirs = empty
    calculator = cache(partial(fewest_steady, goal=goal))
    for i, queue in enumerate(day.queues()):
        progress.report(i / len(day.volumes))
        passage = cache(partial(_through, queue, day.interval, ours))
        needed = calculator(queue)
        if own:
            servers = own[i]
        elif queue.arrival_rate:
            lag = chosen.servers[-1] - steady.servers[-1] if i else 0
            servers = _fewest_through(passage, goal, needed + lag)
        else:
            servers = 0
        ours = _extend(chosen, servers, passage(servers))
        theirs = _extend(steady, needed, _through(queue, day.interval, theirs, needed))
    return Plans(chosen, steady)


def _fewest_through(passage: Callable[[int], _Passage], goal: Goal, guess: int) -> int:
    return fewest(lambda servers: goal.is_met(passage(servers).outcome), guess)


def _extend(plan: Plan, servers: int, passage: _Passage) -> Floats:
    plan.servers.append(servers)
    plan.outcomes.append(passage.outcome)
    return passage.left


def _through(queue: Queue, length: float, start: Floats, servers: int) -> _Passage:
    """The cut is doubled until it turns away next to nobody."""
    further = _likely_rise(queue, length, servers)
    while True:
        top = max(len(start), servers) + further
        if queue.capacity < further:  # nobody can be there
            top = max(len(start) - 1, servers + int(queue.capacity))
        if top - servers > MAX_WAITING:
            raise Refusal(
                "plan",
                f"The line would pass {MAX_WAITING:,}, which is the limit. Use more servers.",
            )
        present = np.arange(top + 1)
        up, down = queue.rates(servers, present)
        turned_away, up[-1] = up[-1] * length, 0
        try:
            left, mean = engine.ladder_through(up, down, start, length)
        except engine.TooMuchWork:
            raise Refusal(
                "volumes", "An interval spans too many events to follow. Use shorter ones."
            ) from None
        if turned_away * mean[-1] <= _CUT_LOSS:
            outcome = queue.outcome(servers, present, mean) if queue.arrival_rate else Outcome()
            return _Passage(outcome, left[: np.flatnonzero(left > 1e-17)[-1] + 1])
        further *= 2


def _likely_rise(queue: Queue, length: float, servers: int) -> int:
    """Of the line, above the servers or above where it begins."""
    time = min(length, queue.patience)
    excess = max(queue.arrival_rate - servers / queue.service_time, 0)
    return int(excess * time + 8 * math.sqrt(queue.arrival_rate * time)) + 12
