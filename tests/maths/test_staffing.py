"""Staffing, against the pool, against its own steady state, and against a simulation of the day."""

import random
from math import inf

import numpy as np
import pytest

from solvers import pool
from solvers.pool import Pool, waiting
from solvers.staffing import day
from solvers.staffing.day import Day
from solvers.staffing.goal import Goal, fewest, fewest_steady
from solvers.staffing.queue import Queue

GOAL = Goal(0.8, 1, 0)


def random_queue(seed):
    draw = np.random.default_rng(seed)
    patience, capacity = draw.choice([inf, 0.3, 4]), draw.choice([inf, inf, 0, 3, 40])
    return Queue(
        draw.uniform(0.2, 20), draw.uniform(0.3, 3), patience, capacity, draw.choice([0, 0.2, 2])
    )


@pytest.mark.parametrize("seed", range(40))
def test_it_agrees_with_the_pool_on_equal_servers(seed):
    queue = random_queue(seed)
    servers = max(int(queue.load) + (1 if queue.serves_everyone else seed % 7 - 4), 1)
    speeds = [1 / queue.service_time] * servers
    system = Pool.of(queue.arrival_rate, speeds, capacity=queue.capacity, patience=queue.patience)
    run = pool.run(system, "ffs")
    expected = [
        waiting.service_level(run, queue.within),
        *(run.p_abandon[0], run.p_loss[0], run.mean_wait[0]),
        *(run.utilisation[0, 0], run.mean_in_system[0]),
    ]
    assert list(queue.steady(servers)) == pytest.approx(expected, rel=1e-8, abs=1e-10)


@pytest.mark.parametrize("seed", range(20))
def test_the_fewest_servers_are_the_first_that_are_enough(seed):
    queue, goal = random_queue(seed), Goal(0.5 + seed / 41, [1, 0.7][seed % 2], 0)
    first = next(servers for servers in range(1, 999) if goal.is_met(queue.steady(servers)))
    assert fewest_steady(queue, goal) == first
    assert fewest(lambda servers: servers >= first, guess=seed * 13) == first


def test_shrinkage_rounds_up_but_not_for_rounding_error():
    assert [Goal(0.8, 1, 0.3).scheduled(servers) for servers in (7, 21, 22)] == [10, 30, 32]


def test_a_hundred_thousand_servers_follow_the_square_root_rule():
    """Halfin and Whitt: with one standard deviation to spare, 1/(1 + Φ(1)/φ(1)) of the arrivals wait."""
    outcome = Queue(100_000 - 316, 1, inf, inf, 0).steady(100_000)
    assert 1 - outcome.service_level == pytest.approx(0.22336, abs=0.002)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("interval", [40, 1e6])
def test_a_long_constant_day_settles_on_the_steady_answer(seed, interval):
    queue = random_queue(seed)
    servers = fewest_steady(queue, Goal(0.9, 1, 0))
    long_day = Day(queue, (queue.arrival_rate * interval,) * 30, interval)
    chosen, steady = day.plans(long_day, Goal(0.9, 1, 0))
    # Short intervals can get by with one fewer now and then, while the line is still building up.
    assert servers - (interval < 100) <= chosen.servers[-1] <= steady.servers[-1] == servers
    assert steady.outcomes[-1] == pytest.approx(queue.steady(servers), rel=1e-7, abs=1e-10)


def simulated_day(subject, plan, draw):
    """By interval: the arrivals, those who start in time, and the busy time.

    An arrival's own wait is played out apart, with the servers of its interval and no later change.
    """
    queue, present, tallies = subject.queue, 0, []
    for volume, servers in zip(subject.volumes, plan, strict=True):
        left, rate, arrivals, in_time, busy_time = (
            subject.interval,
            volume / subject.interval,
            0,
            0,
            0,
        )
        while True:
            busy = min(present, servers)
            leaving = busy / queue.service_time + (present - busy) / queue.patience
            gap = draw.expovariate(rate + leaving) if rate + leaving else inf
            busy_time += busy * min(gap, left)
            if (left := left - gap) <= 0:
                break
            if draw.random() * (rate + leaving) >= rate:
                present -= 1
                continue
            arrivals += 1
            if present < servers + queue.capacity:
                ahead = range(present - servers + 1)
                wait = sum(
                    draw.expovariate(servers / queue.service_time + k / queue.patience)
                    for k in ahead
                )
                in_time += wait <= min(queue.within, draw.expovariate(1) * queue.patience)
                present += 1
        tallies.append((arrivals, in_time, busy_time))
    return tallies


@pytest.mark.parametrize(("patience", "capacity"), [(inf, inf), (6, inf), (20, 2)])
def test_a_simulation_of_the_day_agrees(patience, capacity):
    """With an empty interval, and servers who leave while they are busy. Four standard errors."""
    subject = Day(Queue(0, 8, patience, capacity, 2), (6, 14, 0, 9, 3), 15)
    plan, draw = (4, 7, 0, 6, 2), random.Random(1)
    days = np.array([simulated_day(subject, plan, draw) for _ in range(4000)])
    for i, outcome in enumerate(day.plans(subject, GOAL, plan).chosen.outcomes):
        if not subject.volumes[i]:
            assert np.isnan(outcome.service_level)
            continue
        level, occupancy = days[:, i, 1] / subject.volumes[i], days[:, i, 2] / 15 / plan[i]
        for exact, sample in ((outcome.service_level, level), (outcome.occupancy, occupancy)):
            assert abs(sample.mean() - exact) < 4 * sample.std() / np.sqrt(len(days)) < 0.04


def test_each_interval_gets_the_fewest_that_meet_the_target_and_the_cap():
    subject, goal = Day(Queue(0, 5, 3, inf, 0.3), (40, 0, 150, 90, 10), 30), Goal(0.8, 0.75, 0)
    chosen = day.plans(subject, goal).chosen
    assert (chosen.servers[1], chosen.misses(goal, subject.volumes)) == (0, [])
    for i in (0, 2, 3, 4):
        one_fewer = [servers - (j == i) for j, servers in enumerate(chosen.servers)]
        assert i in day.plans(subject, goal, one_fewer).chosen.misses(goal, subject.volumes)
