"""Closed forms: exact for one class, and the paper's estimates for several."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Bools, Floats, Ints, columns, ratio
from solvers.engine import STABLE_BELOW

MAX_CLASSES = 50


@dataclass(frozen=True)
class Clients:
    """One row for each point of a sweep. All but `arrival_rates` have a single column."""

    arrival_rates: Floats  # [point, class]
    service_rate: Floats
    outside_rate: Floats  # of customers who leave when blocked
    attempt_cost: Floats
    orbit_cost: Floats

    @classmethod
    def of(
        cls,
        arrival_rates: ArrayLike,
        service_rate: ArrayLike,
        outside_rate: ArrayLike = 0.0,
        attempt_cost: ArrayLike = 1.0,
        orbit_cost: ArrayLike = 1.0,
    ) -> "Clients":
        by_class = np.array(arrival_rates, float, ndmin=2).T
        table = np.column_stack(
            columns(service_rate, outside_rate, attempt_cost, orbit_cost, *by_class)
        )
        return cls(table[:, 4:], *np.hsplit(table[:, :4], 4))

    def __len__(self) -> int:
        return len(self.arrival_rates)

    def __getitem__(self, rows: Ints) -> "Clients":
        return Clients(*(column[rows] for column in vars(self).values()))

    @property
    def classes(self) -> int:
        return int(self.arrival_rates.shape[1])

    @property
    def total_rate(self) -> Floats:
        return self.arrival_rates.sum(axis=1, keepdims=True)

    def beside(self, outside_rate: Floats) -> "Clients":
        """Each class on its own, with everyone else as an outside stream."""
        return replace(self, outside_rate=outside_rate)

    def as_estimated(self) -> "Clients":
        """Equation 20: the other classes as an outside stream that brings the same work."""
        spare = np.where(
            self.total_rate < STABLE_BELOW * self.service_rate,
            self.service_rate - self.total_rate,
            np.nan,
        )
        others = self.arrival_rates @ (1 - np.eye(self.classes))
        return self.beside(self.outside_rate + self.service_rate * others / spare)


class Costs(NamedTuple):
    """[point, class]; NaN for an unstable orbit."""

    mean_orbit: Floats
    failed_retrials: Floats  # per customer who joins the orbit
    cost: Floats
    error_bound: Floats  # the exact values exceed these by at most this share


def priced(clients: Clients, mean_orbit: Floats, failed: Floats, error_bound: Floats) -> Costs:
    cost = clients.attempt_cost * failed + clients.orbit_cost * mean_orbit
    return Costs(mean_orbit, failed, cost, np.where(np.isnan(cost), np.nan, error_bound))


def slowest_rates(alone: Clients) -> Floats:
    """Equation 14: an orbit is stable only if it retries faster than this."""
    own, server = alone.arrival_rates, alone.service_rate
    least = ratio(own * (own + alone.outside_rate), server - own)
    return np.where(own < STABLE_BELOW * server, least, np.nan)


def best_rates(alone: Clients) -> Floats:
    """Equation 12."""
    own, server = alone.arrival_rates, alone.service_rate
    pressure = own * (own + alone.outside_rate) * alone.orbit_cost / alone.attempt_cost
    return slowest_rates(alone) + ratio(server * np.sqrt(pressure), server - own)


def costs(alone: Clients, retrial_rates: Floats) -> Costs:
    """Equations 7 to 9."""
    own, server, least = alone.arrival_rates, alone.service_rate, slowest_rates(alone)
    rates = np.where(least < STABLE_BELOW * retrial_rates, retrial_rates, np.nan)
    offered = own + alone.outside_rate
    orbit = least * (offered + server + rates) / ((server + alone.outside_rate) * (rates - least))
    return priced(alone, orbit, (offered + rates) / server, np.zeros_like(orbit))


def stable_orbits(clients: Clients, retrial_rates: Floats) -> Bools:
    """Exact for any number of classes.

    With the server idle a share x of the time, a class gets through at its arrival rate or, if
    that is less, at x·(λ_i + its retrial rate). The flows that get through fill the busy time.
    """
    own, stable = clients.arrival_rates, ~np.isnan(retrial_rates)
    attempts = own + np.nan_to_num(retrial_rates)
    for _ in range(clients.classes):
        spare = clients.service_rate - (own * stable).sum(axis=1, keepdims=True)
        outside = clients.outside_rate + (attempts * ~stable).sum(axis=1, keepdims=True)
        work = (own * stable).sum(axis=1, keepdims=True) + outside
        keeps_up = stable & (own * work < STABLE_BELOW * retrial_rates * spare)
        if (keeps_up == stable).all():
            break
        # Giving up on an orbit frees the server for the others, so drop only the worst.
        worst = np.where(stable & ~keeps_up, own / attempts, -1)
        stable = stable & (keeps_up | (worst < worst.max(axis=1, keepdims=True)))
    return stable
