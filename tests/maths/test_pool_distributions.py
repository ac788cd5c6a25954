"""The peaks of a busy period, and the distributions of the wait, the time in system and the number."""

from itertools import pairwise
from math import inf

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import gamma, poisson

from solvers import pool
from solvers.pool import Pool, busy_period, distribution, waiting
from tests.maths.brute_force import BruteForce
from tests.maths.test_pool import random_small


@pytest.mark.parametrize("seed", range(12))
def test_one_pass_gives_what_a_solve_for_each_n_gives(seed):
    system = random_small(seed)
    own = [1, 2, 4][: len(system[1])]
    queue, present = busy_period.peaks(pool.run(Pool.of(*system), "custom", own))
    brute = BruteForce(*system)
    assert queue == pytest.approx(brute.peak_cdf(own, brute.waiting, len(queue) - 1), abs=1e-11)
    assert present == pytest.approx(brute.peak_cdf(own, brute.present, len(present) - 1), abs=1e-11)


@pytest.mark.parametrize("retrial_rate", [inf, 8.5])
def test_peaks_with_unlimited_room(retrial_rate):
    run = pool.run(Pool.of(1.3, [2.2, 0.3], retrial_rate), "otp")
    brute = BruteForce(1.3, [2.2, 0.3], retrial_rate, inf, 30)
    queue, present = busy_period.peaks(run)
    assert queue[:25] == pytest.approx(
        brute.peak_cdf(list(run.thresholds[0]), brute.waiting, 24), abs=1e-11
    )
    assert present[:25] == pytest.approx(
        brute.peak_cdf(list(run.thresholds[0]), brute.present, 24), abs=1e-11
    )
    assert queue[-1] > 1 - 1e-9


def mean_of(time):
    edges = np.append(0, np.geomspace(1e-4, 1, 12)) * time.horizon
    return sum(quad(time.survival, a, b, epsabs=1e-11)[0] for a, b in pairwise(edges))


UNLIMITED = [
    (1.3, [2.2, 0.3], 8.5),
    (1.9, [2.2, 0.3], inf),
    (3, [4, 1.5, 0.4], 12),
    (4, [2, 2, 0.4], inf),
]


@pytest.mark.parametrize("system", [*map(random_small, range(12)), *UNLIMITED])
@pytest.mark.parametrize("policy", ["otp", "stp", "rss"])
def test_each_distribution_has_the_mean_of_littles_law(system, policy):
    run = pool.run(Pool.of(*system), policy)
    delays = waiting.delays(run)
    assert mean_of(delays.wait) == pytest.approx(run.mean_wait[0], rel=1e-7, abs=1e-10)
    assert mean_of(delays.sojourn) == pytest.approx(run.mean_sojourn[0], rel=1e-7)
    assert delays.wait.survival(0) == pytest.approx(
        1 - (1 - run.p_blocked[0]) / (1 - run.p_loss[0]), abs=1e-10
    )


@pytest.mark.parametrize("load", [0.3, 0.99999])
def test_the_time_in_mm1_is_exponential(load):
    delays = waiting.delays(pool.run(Pool.of(load, [1]), "ffs"))
    assert delays.sojourn.quantile(0.99) == pytest.approx(np.log(100) / (1 - load), rel=1e-8)


@pytest.mark.parametrize(("servers", "load"), [(1, 0.5), (14, 10), (500, 499.9)])
@pytest.mark.parametrize("within", [0, 0.1, 30])
def test_the_service_level_of_erlang_c(servers, load, within):
    blocking = poisson.pmf(servers, load) / poisson.cdf(servers, load)
    waits = blocking / (1 - load / servers * (1 - blocking))
    run = pool.run(Pool.of(load, [1] * servers), "ffs")
    expected = 1 - waits * np.exp(-(servers - load) * within)
    assert waiting.service_level(run, within) == pytest.approx(expected, rel=1e-9)


def test_the_lost_count_against_the_service_level():
    """M/M/1 with 4 waiting places: who finds n present waits for n services, or is lost at 5."""
    finds = 1.2 ** np.arange(6) / (1.2 ** np.arange(6)).sum()
    expected = finds[0] + finds[1:5] @ gamma.cdf(2, np.arange(1, 5))
    run = pool.run(Pool.of(1.2, [1], capacity=4), "ffs")
    assert waiting.service_level(run, 2) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("system", [*map(random_small, range(6)), *UNLIMITED])
def test_a_service_level_that_stops_early_is_that_of_the_whole_distribution(system):
    run = pool.run(Pool.of(*system), "otp")
    for within in np.array([0.01, 1, 1000]) * run.mean_sojourn[0]:
        expected = (1 - run.p_loss[0]) * (1 - waiting.delays(run).wait.survival(within))
        assert waiting.service_level(run, within) == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("system", [*map(random_small, range(6)), UNLIMITED[0], UNLIMITED[2]])
def test_the_number_in_system_against_brute_force(system):
    """Unlimited room is cut at 120 for it, where less than 1e-12 is left."""
    own = [1, 2, 4][: len(system[1])]
    brute = BruteForce(*system) if len(system) == 5 else BruteForce(*system, inf, 120)
    expected = np.bincount(brute.present, brute.stationary(own))
    found = distribution.in_system(pool.run(Pool.of(*system), "custom", own))
    assert found == pytest.approx(expected[: len(found)], abs=1e-11)
    assert found.sum() == pytest.approx(1, abs=1e-9)
