"""Each solution is put back in: it meets the target, and a little further does not."""

import numpy as np
import pytest

from queuescope.text.markup import address
from solvers import pool
from solvers.pool import Pool


def solve(client, slug, query):
    return client.get(f"/api/{slug}/target?{query}").json


def test_the_most_arrivals_for_a_percentile(client):
    found = solve(client, "retrial", "measure=sojourn_p95&bound=5")

    def percentile(factor):
        query = found["query"] | {
            "arrival_rate": repr(found["value"] * factor),
            "include": "percentiles",
            "policies": "otp",
        }
        return client.get(address("/api/retrial", query)).json["policies"]["otp"]["sojourn_p95"]

    assert percentile(1) <= 5 < percentile(1 + 1e-6)


def test_the_fewest_repairers_for_an_availability(client):
    found = solve(
        client,
        "repair",
        "service_rates=6&vary=servers&goal=smallest&measure=availability&relation=at_least&bound=90%25",
    )

    def availability(crew):
        return client.get(f"/api/repair?service_rates={crew:.0f}x6").json["policies"]["otp"][
            "availability"
        ]

    assert (
        availability(found["value"] - 1) < 0.9 <= availability(found["value"]) == found["measure"]
    )


def test_a_narrow_stretch_just_after_a_jump_is_found(client):
    """The mean wait drops where the threshold does, and then rises again at once."""
    rates = np.linspace(1.3, 1.7, 4001)
    waits = pool.tabulate(Pool.of(rates, [2.2, 0.3], 8.5), "otp", lambda run: run.mean_wait).values
    drop = np.diff(waits).argmin() + 1
    bound = waits[drop + 10]
    assert waits[drop - 1] > bound

    found = solve(client, "retrial", f"measure=mean_wait&bound={float(bound)!r}")
    assert found["value"] == pytest.approx(rates[drop + 10], rel=1e-7)


def test_the_smallest_retry_rate_matches_the_closed_form(client):
    """Equation 7 with λ = 1 and μ = 3: the mean orbit (4 + γ)/(3(2γ − 1)) is 1 at γ = 7/5."""
    found = solve(
        client,
        "retry-rate",
        "retrial_rates=2&vary=retrial_rates.1&goal=smallest&measure=mean_orbit&bound=1",
    )
    assert found["value"] == pytest.approx(1.4, rel=1e-8)


def test_it_says_when_nothing_meets_the_target_or_everything_does(client):
    none = solve(client, "routing", "measure=mean_sojourn&bound=0.001")
    assert (none["found"], none["value"]) == (False, None)
    every = solve(client, "service-rate", "measure=p_loss&bound=1&vary_to=3")
    assert (every["value"], every["at_range_end"]) == (3, True)
