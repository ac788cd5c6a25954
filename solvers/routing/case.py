"""One routing policy at one setting, and its results as plain numbers."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.pool import Run
from solvers.routing import policies, queues
from solvers.routing.network import Network, Policy
from solvers.routing.patterns import Pattern

_COIN_POINTS = 161


class Case(NamedTuple):
    """Plain values, so that equal cases make equal cache keys."""

    arrival_rate: float
    queue1_rates: tuple[float, ...]
    queue2_rates: tuple[float, ...]
    period: int
    policy: Policy
    own: Pattern = ()  # the pattern of `custom`

    @property
    def network(self) -> Network:
        return Network.of(self.arrival_rate, self.queue1_rates, self.queue2_rates, self.period)


@dataclass(frozen=True)
class Summary:
    """The policy's best setting. If none is stable, a number is NaN and anything else is None."""

    stable: bool
    mean_in_system: float = math.nan
    mean_sojourn: float = math.nan
    share: float = math.nan
    to_queue1: int | None = None  # None for a coin, as is the pattern
    queue_means: tuple[float, ...] | None = None
    lag1_correlations: tuple[float, ...] | None = None
    pattern: Pattern | None = None


def summarise(case: Case) -> Summary:
    """The means, and the split that gives them."""
    found = policies.solve(case.network, case.policy, case.own)
    if math.isnan(found.mean_in_system[0]):
        return Summary(stable=False, pattern=case.own or None)
    ones = None if case.policy == Policy.COIN else int(found.to_queue1[0])
    return Summary(
        stable=True,
        mean_in_system=found.mean_in_system.item(),
        mean_sojourn=found.mean_sojourn.item(),
        share=found.share.item(),
        to_queue1=ones,
        queue_means=tuple(found.queue_means[0].tolist()),
        lag1_correlations=tuple(found.lag1_correlations[0].tolist()),
        pattern=None if ones is None else found.pattern(ones),
    )


def runs(case: Case, best: Summary) -> list[Run | None]:
    """Each queue under a stable summary's split; None for one that gets no customers."""
    return queues.runs(case.network, case.policy, best.share, best.pattern)


def thresholds(case: Case, best: Summary) -> list[list[int | None]]:
    """Of each queue's slow server, by the position of the next arrival. For a stable summary."""
    places = len(best.pattern) if best.pattern else 1
    return [
        np.resize(run.thresholds_by_position[0, :, 1], places).astype(int).tolist()
        if run
        else [None] * places
        for run in runs(case, best)
    ]


def means_by_ones(case: Case) -> Floats:
    """The mean number in system with k = 0 … period ones."""
    return policies.means_by_ones(case.network, case.policy)[:, 0].sum(axis=1)


def means_by_share(case: Case) -> tuple[Floats, Floats]:
    """Shares that span a coin's stable range, and the mean number in system at each."""
    network = case.network
    low, high = network.stable_shares
    shares = np.linspace(low[0], high[0], _COIN_POINTS)
    return shares, queues.coin_means(network[np.zeros(len(shares), int)], shares).sum(axis=1)
