"""A plain solver for small pools, which shares no code and no shortcut with `solvers`.

Every server is told apart, every state is listed, and the optimiser may take any idle server or
wait at any time. Unlimited room must be cut off by the caller.
"""

import itertools
import math

import numpy as np


class BruteForce:
    def __init__(self, arrival_rate, service_rates, retrial_rate, sources, capacity):
        self.speeds, self.capacity = sorted(service_rates, reverse=True), capacity
        self.arrival_rate, self.retrial_rate, self.sources = arrival_rate, retrial_rate, sources
        self.states = [
            (waiting, busy)
            for waiting in range(int(min(sources, capacity)) + 1)
            for busy in itertools.product((0, 1), repeat=len(self.speeds))
            if waiting + sum(busy) <= sources
            # With everyone in an ordinary queue and nobody in service, nothing would ever happen.
            and not (waiting == sources and math.isinf(retrial_rate))
        ]
        self.index = {state: i for i, state in enumerate(self.states)}
        self.waiting = np.array([waiting for waiting, _ in self.states])
        self.busy = np.array([busy for _, busy in self.states])
        self.present = self.waiting + self.busy.sum(axis=1)

    def events(self, waiting, busy):
        """(rate, others waiting, busy servers, whether a customer is to be placed)"""
        outside = 1 if math.isinf(self.sources) else self.sources - waiting - sum(busy)
        if outside:
            yield self.arrival_rate * outside, waiting, busy, True
        if waiting and math.isfinite(self.retrial_rate):
            yield self.retrial_rate, waiting - 1, busy, True
        for j, speed in enumerate(self.speeds):
            if busy[j]:
                places = waiting > 0 and math.isinf(self.retrial_rate)
                yield speed, waiting - places, (*busy[:j], 0, *busy[j + 1 :]), places

    def outcomes(self, others, busy):
        """The states after taking each idle server, fastest first, and the one after waiting."""
        serve = [(others, (*busy[:j], 1, *busy[j + 1 :])) for j in range(len(busy)) if not busy[j]]
        return serve, (others + 1, busy) if (others + 1, busy) in self.index else None

    def next_server(self, busy):
        """Equal servers are counted: the next one is the first of its speed, plus those busy."""
        speed = self.speeds[busy.index(0)]
        alike = [b for b, other in zip(busy, self.speeds, strict=True) if other == speed]
        return self.speeds.index(speed) + sum(alike)

    def generator(self, thresholds=None):
        """Under thresholds, or with None under random selection."""
        rates = np.zeros((len(self.states),) * 2)
        for i, state in enumerate(self.states):
            for rate, others, busy, places in self.events(*state):
                serve, wait = self.outcomes(others, busy)
                if not places or not (serve or wait):
                    ends = [(others, busy)]
                elif not serve or (
                    wait and thresholds and others + 1 < thresholds[self.next_server(busy)]
                ):
                    ends = [wait]
                else:
                    ends = serve[:1] if thresholds else serve
                for end in ends:
                    rates[i, self.index[end]] += rate / len(ends)
        return rates - np.diag(rates.sum(axis=1))

    def stationary(self, thresholds=None):
        equations = self.generator(thresholds).T
        equations[0] = 1
        return np.linalg.solve(equations, np.eye(len(equations))[0])

    def peak_cdf(self, thresholds, height, most):
        """One linear solve for each n."""
        rates, result = self.generator(thresholds), []
        for n in range(most + 1):
            low = np.flatnonzero(height <= n)[1:]
            home = np.linalg.solve(-rates[np.ix_(low, low)], rates[low, 0])
            result.append(rates[0, low] @ home / -rates[0, 0])
        return np.array(result)

    def least_mean(self):
        """Relative value iteration, until its two bounds on the optimum meet."""
        source, rates, options = [], [], []
        for i, state in enumerate(self.states):
            for rate, others, busy, places in self.events(*state):
                serve, wait = self.outcomes(others, busy)
                ends = [*serve, *filter(None, [wait])] if places else []
                ends = [self.index[end] for end in ends or [(others, busy)]]
                source.append(i), rates.append(rate)
                options.append(np.resize(ends, len(self.speeds) + 1))
        source, rates, options = map(np.array, (source, rates, options))
        clock, value = 1.05 * np.bincount(source, rates).max(), np.zeros(len(self.states))
        for _ in range(100_000):
            change = rates * (value[options].min(axis=1) - value[source])
            gain = self.present + np.bincount(source, change, len(value))
            if np.ptp(gain) < 1e-9:
                return gain.mean()
            value += (gain - gain[0]) / clock
        raise AssertionError("Value iteration did not converge.")
