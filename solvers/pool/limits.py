"""How much work a pool is, known before any of it is done."""

import math
from functools import lru_cache
from typing import NamedTuple

from solvers.errors import Refusal
from solvers.pool.shape import Shape

MAX_DEPTH = 50_000


class Size(NamedTuple):
    states: float
    fill: float  # entries stored by one elimination
    operations: float  # multiply-adds in one elimination

    @property
    def seconds(self) -> float:
        """Roughly, to evaluate one policy on one core."""
        return 2e-6 + 1e-7 * self.states + 1.5e-9 * self.operations


_LIMITS = Size(states=7e5, fill=3e7, operations=1.2e9)


def size(shape: Shape) -> Size:
    """An estimate, good to a small factor."""
    period = len(shape.pattern)
    phases = float(min(shape.configuration_count, 10**30))
    widest = phases / math.sqrt(2 * math.pi * sum(s * (s + 2) / 12 for s in shape.sizes))
    band = period * (1.0 if shape.rule == "preemptive" else max(widest, 1.0))
    phases *= period
    if shape.orbit:
        states = phases * (shape.top + 1)
        tail = 2 * phases**3 if shape.endless else 0
        return Size(states, states * (phases + band), states * phases * band + tail)
    queued, eager = float(period), shape.eager
    for class_size in shape.sizes:
        queued *= class_size + 1 - min(max(eager, 0), class_size)
        eager -= class_size
    # Under a threshold rule, only the lowest levels have many recurrent states.
    crowded = phases + queued * min(shape.top, 2)
    states = phases + queued * shape.top
    return Size(states, 2 * crowded * band + states * len(shape.sizes), crowded * band**2 + states)


def check(shape: Shape) -> None:
    """Refuse a chain that is too large, naming the parameter to change."""
    if shape.endless and shape.depth > MAX_DEPTH:
        raise Refusal(
            "service_rates",
            f"These speeds are so unequal that a threshold would pass {MAX_DEPTH:,} waiting, which "
            "is the limit. Leave out the slowest server, or limit the capacity.",
        )
    if _fits(shape):
        return
    found, most, what = max(
        zip(size(shape), _LIMITS, ("states", "stored rates", "operations"), strict=True),
        key=lambda entry: entry[0] / entry[1],
    )
    excess = f"about {_words(found)} {what} in one solve, and the limit is {_words(most)}"
    if not shape.endless and _fits(shape._replace(capacity=20)):
        name = "sources" if shape.sources <= shape.capacity else "capacity"
        raise Refusal(name, f"With these servers that makes {excess}. Lower it.")
    raise Refusal(
        "service_rates",
        f"{sum(shape.sizes):,} servers of {len(shape.sizes)} different speeds make {excess}. "
        "Use fewer servers, fewer speeds, or closer ones.",
    )


@lru_cache(1024)
def _fits(shape: Shape) -> bool:
    return all(found <= most for found, most in zip(size(shape), _LIMITS, strict=True))


def _words(amount: float) -> str:
    return f"{amount / 1e6:,.1f} million" if amount < 1e15 else f"{amount:.0e}"
