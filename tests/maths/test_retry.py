import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import minimize_scalar
from scipy.sparse.linalg import spsolve

from solvers import pool
from solvers.pool import Pool
from solvers.retry import formulas, game, two_classes
from solvers.retry.formulas import Clients


def brute_force(arrivals, service, retrials, cut=70):
    """Both orbits cut off, with the server's state kept: the mean orbits and the failed retrials."""
    states = list(itertools.product((0, 1), range(cut), range(cut)))
    index = {state: i for i, state in enumerate(states)}
    rates = sparse.lil_array((len(states),) * 2)
    for (busy, a, b), i in index.items():
        blocked = [((1, a + 1, b), arrivals[0]), ((1, a, b + 1), arrivals[1]), ((0, a, b), service)]
        idle = [
            ((1, a, b), sum(arrivals)),
            ((1, a - 1, b), retrials[0]),
            ((1, a, b - 1), retrials[1]),
        ]
        for end, rate in blocked if busy else idle:
            if end in index:
                rates[index[end], i] += rate
                rates[i, i] -= rate
    rates = rates.tocsc()
    share = np.append(1, spsolve(rates[1:, 1:], -rates[1:, [0]].toarray()))
    share, busy, orbits = share / share.sum(), np.array(states)[:, 0], np.array(states)[:, 1:]
    return share @ orbits, retrials * ((share * busy) @ (orbits > 0)) / (arrivals * (share @ busy))


@pytest.mark.parametrize(
    ("arrivals", "retrials"), [((1, 0.5), (4, 1.5)), ((0.2, 1.1), (0.6, 7)), ((0.6, 0.6), (20, 1))]
)
def test_two_classes_match_brute_force_and_the_error_bound_holds(arrivals, retrials):
    expected = np.array(brute_force(np.array(arrivals), 3, np.array(retrials)))
    clients, rates = Clients.of(arrivals, 3), np.array([retrials], float)
    np.testing.assert_allclose(
        np.array(two_classes.costs(clients, rates)[:2])[:, 0], expected, rtol=2e-9
    )

    rough = two_classes.costs(clients, rates, tolerance=0.05)
    shortfall = expected / np.array(rough[:2])[:, 0] - 1
    assert (shortfall > 1e-9).all()
    assert (shortfall <= rough.error_bound[0]).all()


def test_past_the_reach_of_the_cut_the_bound_is_wide_but_true():
    """Two equal classes share the orbit of one pooled class, whose mean the law gives exactly."""
    clients, rates = Clients.of([1, 1], 2.02), np.array([[300.0, 300.0]])
    found, load = two_classes.costs(clients, rates), 2 / 2.02
    in_service = (2 + 300) / (0.02 * 300 - 2)
    expected = load * (in_service + (in_service + 1) / 300)
    assert (found.error_bound > 1e-3).all()
    assert (found.mean_orbit < expected).all()
    assert (expected <= found.mean_orbit * (1 + found.error_bound)).all()
    assert np.isnan(two_classes.exact_costs(clients, rates, 1e-6).cost).all()


@given(st.floats(0.05, 0.9), st.floats(1.1, 20))
def test_one_class_matches_the_pool_with_one_server(load, margin):
    clients = Clients.of([load], 1)
    rate = margin * formulas.slowest_rates(clients)
    run, found = pool.run(Pool.of(load, [1], rate[0, 0]), "ffs"), formulas.costs(clients, rate)
    assert found.mean_orbit[0, 0] == pytest.approx(run.mean_waiting[0], rel=1e-9)
    assert found.failed_retrials[0, 0] == pytest.approx(1 / run.p_retrial_success[0] - 1, rel=1e-9)


@given(st.floats(0.05, 0.9), st.floats(0, 5), st.floats(0.05, 20), st.sampled_from([0.98, 1.02]))
def test_the_formulas_rate_is_the_cheapest_for_one_class(load, outside, orbit_cost, factor):
    clients = Clients.of([load], 1, outside, 1, orbit_cost)
    best = formulas.best_rates(clients)
    least = formulas.slowest_rates(clients)
    other = least + factor * (best - least)  # still stable, so that both costs are numbers
    assert formulas.costs(clients, other).cost[0, 0] > formulas.costs(clients, best).cost[0, 0]


@given(st.lists(st.floats(0.1, 4), min_size=4, max_size=4))
def test_stability_follows_the_papers_conditions(numbers):
    """Equation 21 for both orbits, or else equation 14 with the other as an outside stream."""
    arrivals, retrials, service = np.array(numbers[:2]), np.array(numbers[2:]), 3.0123
    busy = arrivals.sum() / service
    both = (arrivals * busy < (1 - busy) * retrials).all()
    alone = arrivals / service * (arrivals.sum() + retrials.sum()) < retrials
    assert (
        formulas.stable_orbits(Clients.of(arrivals, service), retrials[None])[0].tolist()
        == (both | alone).tolist()
    )


@pytest.mark.parametrize("clients", [Clients.of([1, 1], 3), Clients.of([1.2, 0.3], 4, 0, 1, 9)])
def test_no_class_gains_by_leaving_the_equilibrium(clients):
    def costs(rates):
        return two_classes.costs(clients, rates[None]).cost[0]

    selfish, social = game.equilibrium(clients).rates, game.social_optimum(clients).rates
    for player, factor in itertools.product((0, 1), (0.7, 0.997, 1.003, 2)):
        step = np.where(np.arange(2) == player, factor, 1)
        assert costs(selfish * step)[player] > costs(selfish)[player]
        assert costs(social * step).sum() > costs(social).sum()
    assert game.best_reply(clients, 0, selfish[1]).rates[0] == pytest.approx(selfish[0], rel=1e-5)


@pytest.mark.parametrize(("arrival_rate", "attempt_cost"), [(1, 1), (0.2, 25), (2.5, 0.1)])
def test_the_best_rate_if_each_retries_against_a_search_over_the_pool(arrival_rate, attempt_cost):
    def cost(log_rate):
        run = pool.run(pool.Pool.of(arrival_rate, [3], np.exp(log_rate), each_retries=True), "ffs")
        failures = run.retrial_flow[0] / run.successful_retrial_flow[0] - 1
        return attempt_cost * failures + 2 * run.mean_waiting[0]

    found = np.exp(minimize_scalar(cost, bounds=(-5, 5), options={"xatol": 1e-7}).x)
    best = formulas.best_rates_if_each_retries(Clients.of([arrival_rate], 3, 0, attempt_cost, 2))
    assert best.item() == pytest.approx(found, rel=1e-4)  # the cost is flat there
    assert best.item() == pytest.approx(arrival_rate * np.sqrt(2 / attempt_cost))


def test_the_same_beside_an_outside_stream_against_its_balance_equations():
    """λ = 1, λ₀ = 2 and μ = 3, with the orbit cut at 200."""

    def cost(rate):
        n = np.arange(200)
        busy = np.cumprod(np.append(1, (3 + n[1:] * rate) / (3 * n[1:] * rate)))
        idle = 3 * busy / (3 + n * rate)
        return rate * (n @ busy) / busy.sum() + 4 * n @ (busy + idle) / (busy + idle).sum()

    found = minimize_scalar(cost, bounds=(0.5, 20), options={"xatol": 1e-7}).x
    best = formulas.best_rates_if_each_retries(Clients.of([1], 3, 2, 1, 4))
    assert best.item() == pytest.approx(found, rel=1e-5)
