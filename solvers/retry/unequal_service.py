"""Two classes whose services differ in length.

As in `two_classes`, the orbits are watched only while the server is busy, but the phase now also
says whose service it is. The walk is no longer monotone, so the error of the cut has no proof. It
is estimated from the last levels before the cut, and raised by how near an orbit is to its limit.
"""

from functools import lru_cache
from itertools import product

import numpy as np

from solvers import engine
from solvers.arrays import Floats
from solvers.engine import Event, Place
from solvers.retry import formulas
from solvers.retry.formulas import Costs, Pace

_OCCUPIED = np.array(
    list(product((0, 1), repeat=2))
)  # [case, orbit]: the level's, then the cut one
_WINNERS = 4  # of the race for an idle server: a new request of either class, or a retrial
_GROWTH = 1.4


def costs(pace: Pace, tolerance: float, first_cut: int, max_cut: int) -> Costs:
    """At a single point."""
    clients, stable = pace.clients, pace.stable[0]
    if not stable.any():
        return Costs(*np.full((len(Costs._fields), 1, 2), np.nan))
    arrivals, retrials, speeds = clients.arrival_rates[0], pace.rates[0], clients.service_rates[0]
    idle = pace.server_states.p_idle.item()
    loads = arrivals * (1 - idle) / (retrials * idle)
    if stable.all():
        order, cut, offered = np.argsort(-loads), min(first_cut, max_cut), arrivals
    else:  # the unstable orbit always retries, so it is an outside stream with no orbit at all
        order, cut, offered = np.argsort(~stable), 0, arrivals + retrials * ~stable
    rates = _rates(offered[order], retrials[order], speeds[order])
    while True:
        mean, occupied, error = _walk(rates, cut)
        error /= 1 - loads[order[0]]
        if error <= tolerance or cut >= max_cut:
            break
        cut = min(int(_GROWTH * cut), max_cut)
    mean, occupied = (
        np.where(stable, by_role[order], np.nan)[None] for by_role in (mean, occupied)
    )
    mean_orbit = (1 - idle) * (mean + arrivals * (mean + 1) / retrials)
    return formulas.priced(
        clients, mean_orbit, retrials * occupied / arrivals, np.full((1, 2), error)
    )


def _rates(arrivals: Floats, retrials: Floats, speeds: Floats) -> Floats:
    """The arrivals, and then the end of a service by [whose it was, case, who comes next]."""
    racing = np.hstack([np.tile(arrivals, (len(_OCCUPIED), 1)), retrials * _OCCUPIED])
    wins = racing / racing.sum(axis=1, keepdims=True)
    return np.append(arrivals, speeds[:, None, None] * wins)[None]


def _walk(rates: Floats, cut: int) -> tuple[Floats, Floats, float]:
    """While the server is busy: each orbit's mean, its chance of not being empty, and the error."""
    chain = _chain(cut)
    solution = engine.solve(chain, rates, chain.level * 1.0, cost_per_level=1)
    share, other = solution.occupancy[0], chain.phase // 2
    mean = np.array([solution.cost[0], share @ other])
    occupied = np.array([share @ (chain.level > 0), share @ (other > 0)])
    error = engine.cut_error(share.reshape(2, -1, 2).sum(axis=(0, 2))[None]).item() if cut else 0.0
    return mean, occupied, error


@lru_cache(16)
def _chain(cut: int) -> engine.Chain:
    level, phase = np.divmod(np.arange(4 * (cut + 1)), 2 * (cut + 1))
    other, serving = np.divmod(phase, 2)
    case = 2 * (level > 0) + (other > 0)
    end = 2 + _WINNERS * (len(_OCCUPIED) * serving + case)
    events = [
        Event(0, 1.0, [Place(level + 1, phase)]),
        Event(1, other < cut, [Place(level, phase + 2)]),
        Event(end, 1.0, [Place(level, 2 * other)]),
        Event(end + 1, 1.0, [Place(level, 2 * other + 1)]),
        Event(end + 2, level > 0, [Place(level - 1, 2 * other)]),
        Event(end + 3, other > 0, [Place(level, 2 * (other - 1) + 1)]),
    ]
    return engine.build(level, phase, events, endless=True)
