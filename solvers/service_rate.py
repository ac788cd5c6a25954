"""One server that changes speed (Bratiichuk, Chechelnitsky and Usar, 2021).

Each customer in an orbit of m places retries on their own. A service that starts with i customers
present keeps the rate μ_i to its end, and earns α_i. The level is the size of the orbit; the phase
is 0 for an idle server, and otherwise the tier at which the current service runs.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solvers import engine
from solvers.arrays import Floats, Ints
from solvers.engine import Event, Place
from solvers.errors import Refusal
from solvers.search import minimise

MAX_CAPACITY = 500
_ARRIVAL, _RETRIAL = range(2)  # kinds of rate; phase p serves at kind p + 1
_FEW_TIERS = 4
_CHUNK_STATES = 1_000_000


@dataclass(frozen=True)
class Shop:
    """Everything but the schedule. The rates and fines have an entry for each point of a sweep."""

    capacity: int
    arrival_rate: Floats
    retrial_rate: Floats
    loss_fine: Floats
    block_fine: Floats

    def __len__(self) -> int:
        return len(self.arrival_rate)

    def __getitem__(self, rows: Ints) -> "Shop":
        rates = self.arrival_rate, self.retrial_rate, self.loss_fine, self.block_fine
        return Shop(self.capacity, *(column[rows] for column in rates))


class Outcome(NamedTuple):
    """A schedule and how it does, at each point. Money is per unit of time."""

    service_rates: Floats  # [point, i − 1]
    profits: Floats
    p_idle: Floats  # [point, orbit]
    p_busy: Floats
    income: Floats
    loss_fines: Floats
    block_fines: Floats

    @property
    def profit(self) -> Floats:
        return self.income - self.loss_fines - self.block_fines

    @property
    def mean_orbit(self) -> Floats:
        return (self.p_idle + self.p_busy) @ np.arange(self.p_idle.shape[1])

    @property
    def mean_in_system(self) -> Floats:
        return self.mean_orbit + self.p_busy.sum(axis=1)

    @property
    def p_loss(self) -> Floats:
        return self.p_busy[:, -1]


class Best(NamedTuple):
    setting: Floats  # the switch point or the slope
    outcome: Outcome


def schedule(shop: Shop, service_rates: Floats, profits: Floats) -> Outcome:
    """Any schedule: μ_i and α_i as [point, i − 1]."""
    tiers, tier_of = np.unique(np.vstack([service_rates, profits]), axis=1, return_inverse=True)
    if tiers.shape[1] <= _FEW_TIERS:
        service_rates, profits = np.split(tiers, 2)
        return _solve(shop, service_rates, profits, np.tile(tier_of.ravel(), (len(shop), 1)))
    return _solve(shop, service_rates, profits, None)


def three_tiers(
    shop: Shop, service_rates: Floats, profits: Floats, low_until: int, switch: Ints
) -> Outcome:
    """The first tier up to `low_until` present, the second up to `switch`, and the third above."""
    return _solve(shop, service_rates, profits, _tier_of(shop, low_until, switch))


def profit_by_switch(shop: Shop, service_rates: Floats, profits: Floats, low_until: int) -> Floats:
    """[point, h − low_until] for three tiers, with the top one used above h."""
    switches = np.arange(low_until, shop.capacity + 2)
    row, switch = np.divmod(np.arange(len(shop) * len(switches)), len(switches))
    tier_of = _tier_of(shop, low_until, switches[switch])
    return _profit(shop[row], service_rates[row], profits[row], tier_of).reshape(len(shop), -1)


def best_switch(
    shop: Shop, service_rates: Floats, profits: Floats, low_until: int, curve: Floats
) -> Best:
    """The best point of `profit_by_switch`; of several that agree up to rounding, the first."""
    top = curve.max(axis=1, keepdims=True)
    switch = low_until + (curve >= top - 1e-14 * np.abs(top)).argmax(axis=1)
    return Best(switch.astype(float), three_tiers(shop, service_rates, profits, low_until, switch))


def best_free_schedule(shop: Shop, service_rates: Floats, profits: Floats) -> Outcome:
    """The best tier at each number present, by policy iteration.

    On the way, a schedule can split a large orbit into two wells so far apart that its relative
    values overflow. Starting from another tier takes another way.
    """
    shape = len(shop), shop.capacity + 1
    for tier in range(1, service_rates.shape[1]):
        with suppress(Refusal):
            return _solve(shop, service_rates, profits, np.full(shape, tier), optimise=True)
    return _solve(shop, service_rates, profits, np.full(shape, 0), optimise=True)


class Ramp(NamedTuple):
    """The proportional strategy: μ_i = top_rate − slope·(m + 1 − i), α_i = base + step·i."""

    top_rate: Floats
    profit_base: Floats
    profit_step: Floats

    def steepest(self, capacity: int) -> Floats:
        """Just short of the slope at which the lowest rate is zero."""
        return self.top_rate / max(capacity, 1) * (1 - 1e-6)

    def at(self, shop: Shop, row: Ints, slope: Floats) -> tuple[Shop, Floats, Floats]:
        present = np.arange(1, shop.capacity + 2)
        rates = self.top_rate[row, None] - np.outer(slope, shop.capacity + 1 - present)
        return (
            shop[row],
            rates,
            self.profit_base[row, None] + np.outer(self.profit_step[row], present),
        )

    def profit(self, shop: Shop, row: Ints, slope: Floats) -> Floats:
        return _profit(*self.at(shop, row, slope), None)


def best_slope(shop: Shop, ramp: Ramp) -> Best:
    flat = np.zeros(len(shop))
    steepest = ramp.steepest(shop.capacity)
    slope = minimise(lambda row, x: -ramp.profit(shop, row, x), flat, steepest, 16, 4).at
    return Best(slope, _solve(*ramp.at(shop, np.arange(len(shop)), slope), None))


def seconds(capacity: int, strategy: str) -> float:
    """Roughly, to find a strategy's best setting at one point."""
    ramp = 1e-7 * (capacity + 2) * (capacity + 3) / 2
    return {"threshold": 3e-7 * (capacity + 2) ** 2, "proportional": 50 * ramp}.get(strategy, ramp)


def _tier_of(shop: Shop, low_until: int, switch: Ints) -> Ints:
    present = np.arange(1, shop.capacity + 2)
    return (present > low_until).astype(np.int8) + (present > switch[:, None])


def _profit(shop: Shop, service_rates: Floats, profits: Floats, tier_of: Ints | None) -> Floats:
    """The profit alone, a bounded number of points at a time."""
    states = (shop.capacity + 1) * (service_rates.shape[1] + 1)
    parts = []
    for rows in np.array_split(
        np.arange(len(shop)), min(len(shop) * states // _CHUNK_STATES + 1, len(shop))
    ):
        tiers = None if tier_of is None else tier_of[rows]
        parts.append(-_run(shop[rows], service_rates[rows], profits[rows], tiers, False)[1].cost)
    return np.concatenate(parts)


def _solve(
    shop: Shop, service_rates: Floats, profits: Floats, tier_of: Ints | None, optimise: bool = False
) -> Outcome:
    chain, solution = _run(shop, service_rates, profits, tier_of, optimise)
    idle, tier = chain.phase == 0, chain.phase - 1
    serving = solution.probability * ~idle
    p_busy = np.add.reduceat(serving, np.flatnonzero(idle), axis=1).clip(max=1)
    income = (serving * (service_rates * profits)[:, tier]).sum(axis=1)
    if tier_of is not None:
        chosen = tier_of.copy()
        chosen[:, _started_with(chain)] = solution.policy
        service_rates, profits = (
            np.take_along_axis(x, chosen, 1) for x in (service_rates, profits)
        )
    loss, block = shop.loss_fine * p_busy[:, -1], shop.block_fine * p_busy[:, :-1].sum(axis=1)
    return Outcome(
        service_rates, profits, solution.probability[:, idle], p_busy, income, loss, block
    )


def _run(
    shop: Shop, service_rates: Floats, profits: Floats, tier_of: Ints | None, optimise: bool
) -> tuple[engine.Chain, engine.Solution]:
    """With `tier_of` None, every number present has a tier of its own."""
    chain = _chain(shop.capacity, None if tier_of is None else service_rates.shape[1])
    fine = np.where(chain.level == shop.capacity, shop.loss_fine[:, None], shop.block_fine[:, None])
    cost = (fine - (service_rates * profits)[:, chain.phase - 1]) * (chain.phase > 0)
    rates = np.column_stack([shop.arrival_rate, shop.retrial_rate, service_rates])
    policy = None if tier_of is None else tier_of[:, _started_with(chain)]
    return chain, engine.solve(chain, rates, cost, policy, optimise=optimise)


def _started_with(chain: engine.Chain) -> Ints:
    """For each choice, i − 1."""
    return chain.level[chain.target[chain.choices]]


@lru_cache(8)
def _chain(capacity: int, tiers: int | None) -> engine.Chain:
    if tiers is None:
        # The orbit does not shrink during a service, so tier i occurs only from level i − 1 up.
        level, phase = np.tril_indices(capacity + 1, 1, capacity + 2)
    else:
        level, phase = np.divmod(np.arange((capacity + 1) * (tiers + 1)), tiers + 1)
    idle = phase == 0

    def start(orbit: Ints) -> list[Place]:
        phases = (
            [orbit + 1] if tiers is None else [np.full_like(phase, t + 1) for t in range(tiers)]
        )
        return [Place(orbit, option) for option in phases]

    return engine.build(
        level,
        phase,
        [
            Event(_ARRIVAL, idle, start(level)),
            Event(_RETRIAL, idle * level, start(level - 1)),
            Event(_ARRIVAL, ~idle & (level < capacity), [Place(level + 1, phase)]),
            Event(phase + 1, ~idle, [Place(level, 0 * phase)]),
        ],
    )
