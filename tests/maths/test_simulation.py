"""The simulator and the solvers check each other: they share the policy and nothing else."""

from math import inf

import numpy as np
import pytest

from pages import PAGES
from solvers import pool
from solvers.pool import Pool
from solvers.simulation import events, experiment, facilities
from solvers.simulation.service_times import ServiceTimes

CONFIDENCE = 0.9999  # some 150 intervals are checked, and all should hold


def simulate(facility, times=None, customers=600_000):
    return [
        experiment.replicate(facility, times or ServiceTimes(), customers, 7, i) for i in range(20)
    ]


def assert_within_interval(exact, values, name=""):
    mean, half_width = experiment.estimate(values, CONFIDENCE)
    assert abs(mean - exact) <= half_width + 1e-12, name
    assert half_width <= 0.2 * abs(exact) + 1e-3, (
        f"{name}: the interval is too wide to test anything"
    )


@pytest.mark.parametrize(
    ("slug", "query"),
    [
        ("retrial", {"policies": "otp,stp,rss"}),
        ("retrial", {"policies": "otp,hs", "retrial_rate": "inf"}),
        ("retrial", {"policies": "otp,stp,rss", "arrival_rate": "2.4", "capacity": "5"}),
        ("repair", {"policies": "otp,ffs"}),
        (
            "repair",
            {
                "policies": "otp",
                "arrival_rate": "0.1",
                "service_rates": "3,1,1,0.4",
                "retrial_rate": "6",
                "sources": "20",
            },
        ),
        ("routing", {"policies": "block,bernoulli", "pattern": "11010"}),
        ("service-rate", {}),
        ("service-rate", {"strategy": "proportional"}),
        ("retry-rate", {"outside_rate": "3"}),
        ("retry-rate", {"arrival_rates": "1,0.5", "retrial_rates": "4,1.5"}),
    ],
)
def test_exact_means_and_percentiles_lie_within_the_intervals(client, slug, query):
    page = PAGES[slug]
    values = page.read(query)
    subjects = page.subjects(values)
    assert subjects
    for subject in subjects[:3]:
        samples = [page.observe(values, sample) for sample in simulate(subject.facility)]
        for measure in page.simulated(values):
            column = [sample[measure.key] for sample in samples]
            assert_within_interval(
                subject.exact[measure.key], column, f"{subject.series.key} {measure.key}"
            )


@pytest.mark.parametrize(
    ("times", "variability"),
    [
        (ServiceTimes("constant"), 0),
        (ServiceTimes("erlang", 0.5), 0.5),
        (ServiceTimes("erlang", 0.8), 0.8),
        (ServiceTimes("lognormal", 1.5), 1.5),
        (ServiceTimes("hyperexponential", 2), 2),
        (ServiceTimes("measured", measured=(10, 30)), 0.5),
    ],
)
def test_one_server_follows_pollaczek_khinchine(times, variability):
    samples = simulate(facilities.pool(pool.run(Pool.of(1.2, [2]), "ffs")), times, 1_000_000)
    expected = 0.6 * (1 + variability**2) / (2 * 2 * (1 - 0.6))
    assert_within_interval(expected, [sample["mean_wait"] for sample in samples])


def test_many_classes_succeed_at_the_rate_that_flow_balance_demands():
    """The server is busy for the share Λ/μ of the time, however the classes retry."""
    facility = facilities.retrying_classes(np.full(50, 0.04), np.linspace(0.3, 2, 50), 3, 0)
    assert_within_interval(2 / 3, [sample["mean_busy"] for sample in simulate(facility)])


@pytest.mark.parametrize(
    ("load", "customers", "short"),
    [(0.5, 200_000, False), (0.995, 200_000, True), (0.8, 1000, True)],
)
def test_a_run_that_is_too_short_for_its_load_is_flagged(load, customers, short):
    facility = facilities.pool(pool.run(Pool.of(load, [1]), "ffs"))
    assert (
        experiment.too_short(facility, simulate(facility, customers=customers), customers) == short
    )


def test_two_policies_see_the_same_arrivals_and_a_seed_repeats():
    def arrivals(policy, seed):
        facility = facilities.pool(pool.run(Pool.of(1.3, [2.2, 0.3], 8.5, inf), policy))
        trace = experiment.trace(facility, ServiceTimes(), 300, seed)
        assert events.FAIL in trace[:, 1]
        return trace[np.isin(trace[:, 1], (events.JOIN, events.START)), 0]

    np.testing.assert_allclose(arrivals("otp", 1), arrivals("ffs", 1), rtol=1e-12)
    assert not np.allclose(arrivals("otp", 1), arrivals("otp", 2))


def test_a_service_is_not_lost_in_the_rounding_of_a_far_longer_gap():
    samples = simulate(facilities.pool(pool.run(Pool.of(1e-9, [1e9]), "ffs")), customers=100_000)
    assert_within_interval(1.0, [1e9 * sample["mean_sojourn"] for sample in samples])
