"""The event loop: customers, lines and servers.

A line is an ordinary queue or an orbit, with a range of servers. Several lines with orbits share
their servers; ordinary queues have their own. Customer i brings its own gap, work and route, so
two policies run on the same customers.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.engine.compiled import kernel

# What a row of a trace says: an arrival waits, starts or is lost, the head of a line starts or
# fails to, a service ends.
JOIN, START, LOSE, CALL, FAIL, DONE = range(6)
_FAILURES_SHOWN = 3  # between two other events of a trace


class Facility(NamedTuple):
    arrival_rate: float  # of each source, if they are finite
    sources: float
    capacity: float
    shares: Floats  # of the arrivals, by line; the rest are outsiders, who leave when blocked
    pattern: Ints  # the lines of successive arrivals, in place of `shares`
    servers: Ints  # [line, 2]: its first server, and the one after its last
    retrial_rates: Floats  # by line; infinite for an ordinary queue
    each_retries: bool  # rather than the head of the orbit alone
    speeds: Floats  # by server, fastest first within a line
    schedule: Floats  # [number present − 1, 2]: the speed and the profit, in place of `speeds`
    random_server: bool
    holds: Bools  # [line, position, number waiting − 1, code]: keep the idle servers idle
    code_step: Ints  # what a busy server adds to its line's code


class Customers(NamedTuple):
    gap: Floats  # unit exponential
    work: Floats  # with mean 1
    line: Ints  # −1 for an outsider


class Tally(NamedTuple):
    """Integrals and counts since the end of the warm-up, and the times of each customer."""

    wait: Floats  # NaN if lost, infinite if still waiting
    sojourn: Floats
    waiting_time: Floats  # by line
    service_time: Floats
    joined: Floats
    failed: Floats
    totals: Floats  # duration, income, and the time that the first line is full with no idle server


@kernel
def run(
    facility: Facility,
    customers: Customers,
    warm_up: int,
    random: np.random.Generator,
    trace: Floats,
) -> tuple[Tally, int]:
    """Simulate until the last arrival. Fills the rows of `trace`, and returns how many."""
    (arrival_rate, sources, capacity, _shares, _pattern, servers, retrial_rates, each_retries, speeds,
     schedule, random_server, holds, code_step) = facility  # fmt: skip
    gap, work, line_of = customers
    n, lines = len(gap), len(servers)
    wait, sojourn = np.full(n, np.nan), np.full(n, np.nan)
    sums, totals = np.zeros((4, lines)), np.zeros(3)
    waiting_time, service_time, joined, failed = sums[0], sums[1], sums[2], sums[3]

    arrived, behind = np.empty(n), np.empty(n, np.int64)
    counts = np.zeros((5, lines), np.int64)
    length, head, last, code, serving = counts[0], counts[1], counts[2], counts[3], counts[4]
    since, blocked_since = np.zeros(lines), np.zeros(lines)
    finish, earns = np.full(len(speeds), np.inf), np.zeros(len(speeds))
    occupant = np.zeros(len(speeds), np.int64)
    orbits = math.isfinite(retrial_rates[0])
    now = blocked_time = 0.0
    present = count = rows = 0
    hazard, late = gap[0], 1e6 / (schedule[:, 0].max() if len(schedule) else speeds.max())

    def note(time: float, what: int, line: int, server: int) -> int:
        if rows == len(trace):
            return rows
        trace[rows, 0], trace[rows, 1], trace[rows, 2], trace[rows, 3] = time, what, line, server
        return rows + 1

    def pressure(line: int) -> float:
        """The rate at which an orbit retries."""
        return float(retrial_rates[line] * (length[line] if each_retries else min(length[line], 1)))

    def account(line: int) -> None:
        """Bring a line's integrals up to date, before it changes."""
        waiting_time[line] += length[line] * (now - since[line])
        service_time[line] += serving[line] * (now - since[line])
        if orbits:
            failed[line] += pressure(line) * (blocked_time - blocked_since[line])
        since[line], blocked_since[line] = now, blocked_time

    def choose(line: int, waiting: int) -> int:
        """The server for one of `waiting` customers, or −1."""
        if waiting <= min(holds.shape[2], capacity):  # noqa: SIM102
            if holds[line, count % holds.shape[1], waiting - 1, code[line]]:
                return -1
        chosen, idle = -1, 0
        for server in range(servers[line, 0], servers[line, 1]):
            if finish[server] == np.inf:
                idle += 1
                if idle == 1 or random.random() * idle < 1:
                    chosen = server
                if not random_server:
                    break
        return chosen

    while count < n:
        inflow = arrival_rate * (sources - present if math.isfinite(sources) else 1)
        first = 0
        for server in range(1, len(finish)):
            if finish[server] < finish[first]:
                first = server
        arrives = hazard < (finish[first] - now) * inflow
        then = now + hazard / inflow if arrives else finish[first]

        # Retrials that are bound to fail change nothing, so they are counted, not simulated.
        retries, total = False, 0.0
        if orbits:
            for line in range(lines):
                total += pressure(line)
            if total > 0 and choose(0, max(length[0], 1)) >= 0:
                attempt = now + random.standard_exponential() / total
                retries, then = attempt < then, min(attempt, then)
            else:
                blocked_time += then - now
                attempt = now
                for _ in range(_FAILURES_SHOWN if total > 0 and rows < len(trace) else 0):
                    attempt += random.standard_exponential() / total
                    if attempt < then:
                        rows = note(attempt, FAIL, _pick(length, retrial_rates, random), -1)
        totals[0] += then - now
        if length[0] >= capacity and serving[0] == len(speeds):
            totals[2] += then - now
        hazard, now = max(hazard - (then - now) * inflow, 0.0), then

        newcomer = -1
        if retries:
            line = _pick(length, retrial_rates, random) if lines > 1 else 0
            account(line)
            server = choose(line, length[line])
        elif arrives:
            if count == warm_up:
                for line in range(lines):
                    account(line)
                sums[:], totals[:] = 0.0, 0.0
            if present == 0 and now > late and not len(trace):
                # Restart the clock, or a short service would vanish in its rounding.
                now = blocked_time = 0.0
                since[:], blocked_since[:] = 0.0, 0.0
            newcomer, line = count, max(line_of[count], 0)
            count += 1
            hazard, arrived[newcomer] = gap[min(count, n - 1)], now
            account(line)
            server = choose(line, length[line] + 1)
            if server < 0 and (line_of[newcomer] < 0 or length[line] >= capacity):
                rows = note(now, LOSE, line_of[newcomer], -1)
                continue
            present += 1
            wait[newcomer] = sojourn[newcomer] = np.inf
            if server < 0 or (length[line] > 0 and not orbits):
                if length[line] == 0:
                    head[line] = newcomer
                else:
                    behind[last[line]] = newcomer
                last[line], newcomer = newcomer, -1
                length[line] += 1
                joined[line] += 1
                rows = note(now, JOIN, line, -1)
        else:
            customer = occupant[first]
            line = max(line_of[customer], 0)
            account(line)
            finish[first], sojourn[customer] = np.inf, now - arrived[customer]
            code[line] -= code_step[first]
            serving[line] -= line_of[customer] >= 0
            present -= 1
            totals[1] += earns[first]
            rows = note(now, DONE, line_of[customer], first)
            server = choose(line, length[line]) if length[line] > 0 and not orbits else -1

        if server >= 0:
            customer = newcomer
            if newcomer < 0:
                customer = head[line]
                head[line] = behind[customer]
                length[line] -= 1
            speed = speeds[server]
            if len(schedule):
                speed, earns[server] = schedule[present - 1, 0], schedule[present - 1, 1]
            finish[server], occupant[server] = now + work[customer] / speed, customer
            wait[customer] = now - arrived[customer]
            code[line] += code_step[server]
            serving[line] += line_of[customer] >= 0
            rows = note(now, CALL if newcomer < 0 else START, line_of[customer], server)

    for line in range(lines):
        account(line)
    return Tally(wait, sojourn, waiting_time, service_time, joined, failed, totals), rows


@kernel
def _pick(length: Ints, retrial_rates: Floats, random: np.random.Generator) -> int:
    """One of the non-empty orbits, in proportion to its rate."""
    total = 0.0
    for line in range(len(length)):
        total += retrial_rates[line] * (length[line] > 0)
    rest, chosen = random.random() * total, 0
    for line in range(len(length)):
        if length[line] > 0 and rest >= 0:
            rest, chosen = rest - retrial_rates[line], line
    return chosen
