"""The exact distributions of the waiting time and the time in the system.

Each is the time until a chain is absorbed: that of one tagged customer (`tagged`), who is absorbed
as their service starts, or as it ends.
"""

import math
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solvers import engine
from solvers.errors import Refusal
from solvers.pool import tagged
from solvers.pool.chains import SERVICE
from solvers.pool.solved import Run


class Delay(StrEnum):
    WAIT = "wait"
    SOJOURN = "sojourn"


class Percentile(NamedTuple):
    delay: Delay
    level: int  # per cent

    @property
    def key(self) -> str:
        return f"{self.delay}_p{self.level}"


LEVELS = (50, 90, 95, 99)
PERCENTILES = tuple(Percentile(delay, level) for delay in Delay for level in LEVELS)


class Delays(NamedTuple):
    """Of a customer who is admitted."""

    wait: engine.PhaseType
    sojourn: engine.PhaseType

    def of(self, delay: Delay) -> engine.PhaseType:
        return self.wait if delay == Delay.WAIT else self.sojourn

    def at(self, percentile: Percentile) -> float:
        return self.of(percentile.delay).quantile(percentile.level / 100)

    def percentiles(self) -> dict[Percentile, float]:
        return {percentile: self.at(percentile) for percentile in PERCENTILES}


def delays(run: Run) -> Delays:
    """For a single stable point of a policy that does not move work."""
    journey, speeds = tagged.journey(run), run.rates[0, SERVICE:]
    # For the time in system, a state for being served at each speed comes before the waiting ones.
    serving = sparse.csr_array((len(speeds), len(speeds)))
    whole = sparse.block_array([[serving, None], [journey.starts, journey.moves]])
    try:
        sojourn = engine.PhaseType(
            initial=np.append(journey.at_once, journey.entry),
            moves=sparse.csr_array(whole),
            exits=np.append(speeds, np.zeros(len(journey.entry))),
            mean=run.mean_sojourn[0],
        )
        wait = engine.PhaseType(
            journey.entry, journey.moves, exits=journey.starts.sum(axis=1), mean=run.mean_wait[0]
        )
    except OverflowError as error:
        raise Refusal(
            "include",
            "Percentiles are past their limit here: the longest waits span too many events.",
        ) from error
    return Delays(wait, sojourn)


def seconds(run: Run) -> float:
    """Roughly, for `delays`: the transitions of the tagged chain, times the ticks of its clock."""
    chain, pool = run.layout.chain, run.pool
    behind = chain.level[-1] / 2 if pool.has_orbit and math.isfinite(pool.sources) else 3
    clock = np.bincount(chain.source, chain.weight * run.rates[0, chain.kind]).max()
    size = len(chain.source) * behind
    ticks = 20 * clock * run.mean_wait[0] + 100
    return float(1e-9 * min(size * ticks, size**3))
