"""The exact distributions of the waiting time and the time in the system.

Follow one tagged customer. Their state is their place in line, the number behind them and the
busy servers. Those behind matter, since a threshold counts everyone who waits. Two reductions,
both exact, keep the chain finite and small:

- Once as many are behind as the policy ever holds back, every server is used until the tagged
  customer starts, so the count stops there. (Not so in an orbit with finite sources, where the
  count sets the rate at which newcomers overtake.)
- With unlimited room, a customer joins the tail only when all servers are busy, at a place that
  is geometrically distributed. All such places are one state, which has no memory.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solvers import engine
from solvers.arrays import Floats, Ints
from solvers.engine.chain import RETURN, UP
from solvers.engine.elimination import ordering
from solvers.errors import Refusal
from solvers.pool.layout import ARRIVAL, SERVICE, WAIT
from solvers.pool.measures import Run

PERCENTILES = (50, 90, 95, 99)
MAX_TAGGED_STATES = 400_000


class Delays(NamedTuple):
    """Of a customer who is admitted."""

    wait: engine.PhaseType
    sojourn: engine.PhaseType

    def percentiles(self) -> dict[str, float]:
        return {
            f"{name}_p{level}": distribution.quantile(level / 100)
            for name, distribution in zip(self._fields, self, strict=True)
            for level in PERCENTILES
        }


class _Moves(NamedTuple):
    """What each transition of the pool does to the line."""

    rate: Floats
    phase: Ints  # afterwards
    joins: Ints  # 1 if a customer joins the back of the line
    calls: Ints  # 1 if the head of the line starts service
    server_class: Ints  # of the service that starts; -1 for none


def delays(run: Run) -> Delays:
    """For a single stable point of a non-preemptive policy."""
    moves = _moves(run)
    speeds = run.rates[0, SERVICE:]
    entry, at_once, waiting, starts = _tagged_chain(run, moves)
    serving = sparse.csr_array((len(speeds), len(speeds)))
    whole = sparse.csr_array(sparse.block_array([[serving, None], [starts, waiting]]))
    try:
        sojourn = engine.PhaseType(
            np.append(at_once, entry), whole, np.append(speeds, 0 * entry), run.mean_sojourn[0]
        )
        return Delays(
            engine.PhaseType(entry, waiting, starts.sum(axis=1), run.mean_wait[0]), sojourn
        )
    except OverflowError as error:
        raise Refusal(
            "include",
            "Percentiles are past their limit here: the longest waits span too many events.",
        ) from error


def seconds(run: Run) -> float:
    """Roughly, for `delays`: the transitions of the tagged chain, times the ticks of its clock."""
    chain, pool = run.layout.chain, run.pool
    behind = chain.level[-1] / 2 if pool.has_orbit and math.isfinite(pool.sources) else 3
    clock = np.bincount(chain.source, chain.weight * run.rates[0, chain.kind]).max()
    size = len(chain.source) * behind
    ticks = 20 * clock * run.mean_wait[0] + 100
    return float(1e-9 * min(size * ticks, size**3))


def _moves(run: Run) -> _Moves:
    chain, table = run.layout.chain, run.layout.configurations
    target = chain.targets(run.solution.policy[0])
    phase, change = chain.phase[target], chain.level[target] - chain.level[chain.source]
    top = len(target) - len(chain.tail_move)
    change[top:][chain.tail_move == UP] = 1
    rate = chain.weight * run.rates[0, chain.kind]
    rate[top:][chain.tail_move == RETURN] = 0

    gained = table.busy[phase] - table.busy[chain.phase[chain.source]]
    done = np.flatnonzero(chain.kind >= SERVICE)
    gained[done, chain.kind[done] - SERVICE] += 1
    starts = gained.max(axis=1) > 0
    overtakes = (chain.kind == ARRIVAL) & (run.pool.has_orbit | (chain.level[chain.source] == 0))
    calls = (starts & ~overtakes).astype(int)
    return _Moves(rate, phase, change + calls, calls, np.where(starts, gained.argmax(axis=1), -1))


def _tagged_chain(
    run: Run, moves: _Moves
) -> tuple[Floats, Floats, sparse.csr_array, sparse.csr_array]:
    """Entry probabilities (waiting, or by class at once), and rates (waiting, or into a class)."""
    chain, policy = run.layout.chain, run.solution.policy[0]
    classes, top = len(run.layout.shape.sizes), int(chain.level[-1])
    visited = np.sort(ordering(chain.start, chain.targets(policy), 0, False))
    holds = (policy == WAIT) & np.isin(chain.source[chain.choices], visited)
    most_behind = int(chain.level[run.layout.held[holds]].max(initial=0))
    if run.pool.has_orbit and math.isfinite(run.pool.sources):
        most_behind = top
    deep = top + 1 if chain.tail_size else -1  # the place that stands for all beyond the top level
    place, behind, state = _tagged_states(chain, visited, max(top, deep), most_behind)

    def key(place: Ints, behind: Ints | int, phase: Ints) -> Ints:
        return (place.astype(np.int64) * (most_behind + 1) + behind) * (
            int(chain.phase.max()) + 1
        ) + phase

    keys = key(place, behind, chain.phase[state])
    source, t = _expand(chain.start[state], chain.start[state + 1])
    source, t = source[moves.rate[t] > 0], t[moves.rate[t] > 0]
    rate, ahead = moves.rate[t], place[source] - moves.calls[t]
    count = np.minimum(behind[source] + moves.joins[t], most_behind)
    starts = sparse.csr_array(
        (rate[ahead == 0], (source[ahead == 0], moves.server_class[t[ahead == 0]])),
        shape=(len(keys), classes),
    )
    stays_deep = (place[source] == deep) & (moves.calls[t] > 0)
    decay = engine.tail_ratio(chain, run.rates[0])[-1, -1] if chain.tail_size else 0.0
    rows = np.append(source[ahead > 0], source[stays_deep])
    ends = np.append(
        key(ahead, count, moves.phase[t])[ahead > 0],
        key(ahead + 1, count, moves.phase[t])[stays_deep],
    )
    rates = np.append((rate * (1 - decay * stays_deep))[ahead > 0], rate[stays_deep] * decay)
    columns = np.searchsorted(keys, ends)
    real = rows != columns
    waiting = sparse.csr_array((rates[real], (rows[real], columns[real])), shape=(len(keys),) * 2)

    flow = run.solution.occupancy[0, chain.source] * moves.rate * (chain.kind == ARRIVAL)
    joins = np.flatnonzero((moves.joins > 0) & (flow > 0))
    direct = np.flatnonzero((moves.joins == 0) & (moves.server_class >= 0) & (flow > 0))
    line = chain.level[chain.source[joins]].astype(np.int64) + 1 - moves.calls[joins]
    entry = np.bincount(
        np.searchsorted(keys, key(line, 0, moves.phase[joins])), flow[joins], len(keys)
    )
    at_once = np.bincount(moves.server_class[direct], flow[direct], classes)
    admitted = entry.sum() + at_once.sum()
    return entry / admitted, at_once / admitted, waiting, starts


def _tagged_states(
    chain: engine.Chain, visited: Ints, places: int, most_behind: int
) -> tuple[Ints, Ints, Ints]:
    """The place, the number behind and the pool's state, in that order of sorting."""
    top = int(chain.level[-1])
    first = np.searchsorted(chain.level[visited], np.arange(top + 3))
    if places * (most_behind + 1) <= 2 * MAX_TAGGED_STATES:
        place, behind = np.divmod(np.arange(places * (most_behind + 1)), most_behind + 1)
        level = np.minimum(place + 1 + behind, top if chain.tail_size else top + 1)
        if (first[level + 1] - first[level]).sum() <= MAX_TAGGED_STATES:
            pair, index = _expand(first[level], first[level + 1])
            return place[pair] + 1, behind[pair], visited[index]
    raise Refusal(
        "include",
        f"Percentiles are limited to {MAX_TAGGED_STATES:,} states of a tagged customer. "
        "Use fewer sources, waiting places or different speeds.",
    )


def _expand(begin: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Every index of every range, with the number of its range."""
    lengths = end - begin
    owner = np.repeat(np.arange(len(begin)), lengths)
    return owner, np.arange(len(owner)) + (begin - lengths.cumsum() + lengths)[owner]
