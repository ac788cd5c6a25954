"""From independent replications to a confidence interval, and whether it can be trusted."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from solvers.arrays import Bools, Floats
from solvers.simulation.experiment import REPLICATIONS, Replication, Times
from solvers.simulation.facility import Facility

CONFIDENCE = 0.95


class Estimate(NamedTuple):
    mean: float
    half_width: float


class Mean(NamedTuple):
    """The long-run value of a number that each replication gives."""

    read: Callable[[Replication], float]

    def by_run(self, runs: Sequence[Replication]) -> Floats:
        return np.array([self.read(run) for run in runs])

    def estimate(self, runs: Sequence[Replication], confidence: float = CONFIDENCE) -> Estimate:
        return student(self.by_run(runs), confidence)


class Quantile(NamedTuple):
    """The time that `level` per cent of the customers do not exceed."""

    read: Callable[[Replication], Times]
    level: int

    def estimate(self, runs: Sequence[Replication], confidence: float = CONFIDENCE) -> Estimate:
        own = [self.read(run).percentiles[self.level] for run in runs]
        return student(np.array(own), confidence)


Statistic = Mean | Quantile


def student(values: Floats, confidence: float = CONFIDENCE) -> Estimate:
    """Student's interval for the mean of independent values."""
    with np.errstate(invalid="ignore"):
        error = values.std(ddof=1) / math.sqrt(len(values))
    factor = stdtrit(len(values) - 1, (1 + confidence) / 2)
    return Estimate(float(values.mean()), float(factor * error))


def too_short(
    facility: Facility, runs: Sequence[Replication], customers: int, stable: Bools | None = None
) -> bool:
    """Whether the warm-up may not have been enough, or the interval is too wide to trust.

    A queue of mean length L forgets its start after about 4·L² customers. With limited room it
    takes no more than a few fillings. Lines that are not `stable` are left out.
    """
    lines = np.ones(len(facility.servers), bool) if stable is None else stable
    mean, half_width = student(np.array([run.present[lines].sum() for run in runs]))
    room = min(facility.sources, facility.capacity + len(facility.speeds))
    memory = min(8 * (mean + 1) ** 2, 10 * room)
    unfinished = max(run.p_unfinished for run in runs) if lines.all() else 0
    return bool(
        customers / REPLICATIONS / 5 < memory or half_width > 0.1 * mean or unfinished > 0.001
    )
