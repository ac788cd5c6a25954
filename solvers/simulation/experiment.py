"""Independent replications, and the confidence intervals that they give."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from solvers.arrays import Floats, ratio
from solvers.pool.waiting import PERCENTILES
from solvers.simulation import events
from solvers.simulation.events import Customers, Facility
from solvers.simulation.service_times import ServiceTimes

REPLICATIONS = 20
MAX_CUSTOMERS = 20_000_000

Sample = dict[str, Floats]  # one replication's measures: numbers, or vectors by line


class Estimate(NamedTuple):
    mean: Floats
    half_width: Floats


def replicate(
    facility: Facility, times: ServiceTimes, customers: int, seed: int, index: int
) -> Sample:
    """One replication's share of `customers`, starting empty.

    A further fifth warm the system up. A further tenth arrive afterwards, so that the last ones
    counted can finish under the usual pressure.
    """
    counted = math.ceil(customers / REPLICATIONS)
    warm_up = counted // 5
    tally, _ = _run(facility, times, warm_up + counted + counted // 10, warm_up, (seed, index), 0)
    duration, income, full = tally.totals
    waits, sojourns = (
        column[warm_up : warm_up + counted] for column in (tally.wait, tally.sojourn)
    )
    done = np.isfinite(sojourns)
    lost, unfinished = np.isnan(sojourns).mean(), np.isinf(sojourns).mean()
    if not done.all():
        waits, sojourns = waits[done], sojourns[done]
    by_line = ratio(tally.waiting_time + tally.service_time, duration)
    sample = {
        "mean_in_system": by_line.sum(),
        "mean_waiting": ratio(tally.waiting_time.sum(), duration),
        "mean_wait": ratio(waits.sum(), len(waits)),
        "mean_sojourn": ratio(sojourns.sum(), len(sojourns)),
        "p_loss": lost,
        "queue_means": by_line,
        "mean_orbits": ratio(tally.waiting_time, duration),
        "failed_retrials": ratio(tally.failed, tally.joined),
        "income": ratio(income, duration),
        "p_full": ratio(full, duration),
        "mean_busy": ratio(tally.service_time.sum(), duration),
        "unfinished": unfinished,
    }
    for name, column in (("wait", waits), ("sojourn", sojourns)):
        sample |= {f"{name}_p{level}": value for level, value in _percentiles(column)}
    return {name: np.asarray(value, float) for name, value in sample.items()}


def _percentiles(times: Floats) -> Iterator[tuple[int, float]]:
    places = [(len(times) - 1) * level // 100 for level in PERCENTILES]
    found = np.partition(times, places)[places] if len(times) else [math.nan] * len(places)
    return zip(PERCENTILES, found, strict=True)


def estimate(values: Sequence[Floats] | Floats, confidence: float = 0.95) -> Estimate:
    """Student's interval over replications."""
    table = np.array(values)
    with np.errstate(invalid="ignore"):
        error = table.std(axis=0, ddof=1) / math.sqrt(len(table))
    return Estimate(table.mean(axis=0), stdtrit(len(table) - 1, (1 + confidence) / 2) * error)


def too_short(facility: Facility, samples: Sequence[Sample], customers: int) -> bool:
    """Whether the warm-up may not have been enough, or the interval is too wide to trust.

    A queue of mean length L forgets its start after about 4·L² customers. With limited room it
    takes no more than a few fillings.
    """
    mean, half_width = estimate([sample["mean_in_system"] for sample in samples])
    memory = min(
        8 * (float(mean) + 1) ** 2,
        10 * min(facility.sources, facility.capacity + len(facility.speeds)),
    )
    unfinished = max(float(sample["unfinished"]) for sample in samples)
    return bool(
        customers / REPLICATIONS / 5 < memory or half_width > 0.1 * mean or unfinished > 0.001
    )


def trace(facility: Facility, times: ServiceTimes, customers: int, seed: int) -> Floats:
    """Rows of (time, what, line, server), from an empty system."""
    return _run(facility, times, customers, 0, (seed, 0), 12 * customers)[1]


def _run(
    facility: Facility,
    times: ServiceTimes,
    count: int,
    warm_up: int,
    seed: tuple[int, int],
    rows: int,
) -> tuple[events.Tally, Floats]:
    gaps, work, routes, retrials = np.random.default_rng(seed).spawn(4)
    if len(facility.pattern):
        line = np.resize(facility.pattern, count)
    elif facility.shares[0] == 1:
        line = np.zeros(count, np.int64)
    else:
        line = np.searchsorted(facility.shares.cumsum(), routes.random(count), side="right")
        line[line == len(facility.shares)] = -1
    customers = Customers(gaps.standard_exponential(count), times.draw(work, count), line)
    log = np.empty((rows, 4))
    tally, filled = events.run(facility, customers, warm_up, retrials, log)
    return tally, log[:filled]
