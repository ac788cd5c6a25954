"""The peaks of a busy period, and the distributions of the wait and the time in system."""

from itertools import pairwise
from math import inf

import numpy as np
import pytest
from scipy.integrate import quad

from solvers import pool
from solvers.pool import Pool, busy_period, waiting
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


def mean_of(distribution):
    edges = np.append(0, np.geomspace(1e-4, 1, 12)) * distribution.horizon
    return sum(quad(distribution.survival, a, b, epsabs=1e-11)[0] for a, b in pairwise(edges))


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
