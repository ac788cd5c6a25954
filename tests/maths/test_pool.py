"""The pool in all four corners, against brute force, closed forms and its own invariants."""

import math
from math import inf

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp

from solvers import pool
from solvers.engine import elimination
from solvers.pool import Pool
from tests.maths.brute_force import BruteForce

speed = st.floats(0.2, 5).map(lambda rate: round(rate, 1))  # rounded, so that some are equal


@st.composite
def pools(draw):
    speeds = draw(st.lists(speed, min_size=1, max_size=4))
    sources = draw(st.sampled_from([inf, inf, 2, 7, 30]))
    load = draw(st.floats(0.05, 1.2)) * sum(speeds) / (1 if math.isinf(sources) else sources)
    retrial_rate = draw(st.sampled_from([inf, 0.7, 4.0, 40.0]))
    return load, speeds, retrial_rate, sources, draw(st.sampled_from([inf, inf, 0, 3, 12]))


def random_small(seed):
    random = np.random.default_rng(seed)
    speeds = list(random.choice([0.15, 0.4, 1, 1, 2.5, 6], random.integers(2, 4)))
    finite, orbit = seed % 2, seed // 2 % 2
    sources = int(random.integers(2, 10)) if finite else inf
    capacity = inf if finite and seed % 3 else int(random.integers(0, 9))
    arrival_rate = random.uniform(0.1, 1.6) * sum(speeds) / (sources if finite else 1)
    return arrival_rate, speeds, random.uniform(0.5, 9) if orbit else inf, sources, capacity


@pytest.mark.parametrize("seed", range(80))
def test_the_optimum_is_that_of_value_iteration_over_every_action(seed):
    system = random_small(seed)
    found = pool.run(Pool.of(*system), "otp").mean_in_system[0]
    assert found == pytest.approx(BruteForce(*system).least_mean(), abs=1e-9)  # its stopping rule


@pytest.mark.parametrize("retrial_rate", [inf, 6.0])
def test_with_unlimited_room_too(retrial_rate):
    system = 1.2, [3, 0.9, 0.25], retrial_rate, inf
    found = pool.run(Pool.of(*system), "otp").mean_in_system[0]
    assert found == pytest.approx(BruteForce(*system, 45).least_mean(), abs=1e-9)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("policy", ["custom", "rss"])
def test_measures_match_a_dense_solve(seed, policy):
    system = random_small(seed)
    own = [1, 2, 4][: len(system[1])]
    run, brute = pool.run(Pool.of(*system), policy, own), BruteForce(*system)
    share = brute.stationary(own if policy == "custom" else None)
    offered = share * (1 if math.isinf(brute.sources) else brute.sources - brute.present)
    full = (brute.waiting == brute.capacity) & brute.busy.all(axis=1)
    assert run.mean_waiting[0] == pytest.approx(share @ brute.waiting, abs=1e-11)
    assert run.throughput[0] == pytest.approx(share @ brute.busy @ brute.speeds, abs=1e-11)
    assert run.p_empty[0] == pytest.approx(share[0], abs=1e-11)
    assert run.p_loss[0] == pytest.approx(offered @ full / offered.sum(), abs=1e-11)


@pytest.mark.parametrize("seed", range(24))
def test_the_blocked_time_is_a_share_of_time_in_a_dense_solve(seed):
    """In a state where every source is inside, the rule still says if a newcomer would wait."""
    system = random_small(seed)
    own, brute = [1, 2, 4][: len(system[1])], BruteForce(*system)

    def would_wait(waiting, busy):
        if all(busy) or (waiting and math.isinf(brute.retrial_rate)):
            return True
        return waiting < brute.capacity and waiting + 1 < own[brute.next_server(busy)]

    share = brute.stationary(own)
    blocked = share @ [would_wait(*state) for state in brute.states]
    cycles = share[0] * brute.arrival_rate * (1 if math.isinf(brute.sources) else brute.sources)
    found = pool.run(Pool.of(*system), "custom", own).mean_blocked_time[0]
    assert found == pytest.approx(blocked / cycles, rel=1e-8)


@given(pools(), st.sampled_from(["otp", "htp", "stp", "ffs", "rss", "ps", "hs"]))
def test_flows_balance(system, policy):
    run = pool.run(Pool.of(*system), policy)
    assert run.stable[0] == pool.stable(Pool.of(*system), policy)[0]
    if not run.stable[0]:
        assert np.isnan(run.throughput[0])
        return
    offered = system[0] * (1 if math.isinf(system[3]) else system[3] - run.mean_in_system[0])
    assert run.throughput[0] == pytest.approx(offered * (1 - run.p_loss[0]), rel=1e-9)
    assert run.mean_in_system[0] == pytest.approx(run.mean_waiting[0] + run.mean_busy[0], rel=1e-9)
    if math.isfinite(system[2]):  # whoever joins the orbit leaves it by a successful retrial
        joining = offered * (run.p_blocked[0] - run.p_loss[0])
        assert run.successful_retrial_flow[0] == pytest.approx(joining, rel=1e-8, abs=1e-12)


@given(pools())
def test_the_optimum_lies_between_preemption_and_every_other_policy(system):
    def mean(policy):
        """Infinite only where the drift condition says so, so that a stray NaN fails."""
        found = pool.run(Pool.of(*system), policy).mean_in_system[0]
        return found if pool.stable(Pool.of(*system), policy)[0] else inf

    assert mean("ps") <= mean("otp") * (1 + 1e-11)
    for policy in ("htp", "stp", "ffs", "rss"):
        assert mean("otp") <= mean(policy) * (1 + 1e-11)


@given(pools(), st.sampled_from([1e-8, 60, 1e7]), st.sampled_from(["otp", "htp", "stp", "rss"]))
def test_a_change_of_time_unit_changes_no_count(system, factor, policy):
    arrival_rate, speeds, retrial_rate, *room = system
    before = pool.run(Pool.of(*system), policy)
    after = pool.run(
        Pool.of(arrival_rate * factor, np.multiply(speeds, factor), retrial_rate * factor, *room),
        policy,
    )
    stable = pool.stable(Pool.of(*system), policy)[0]
    assert np.isfinite([before.mean_in_system, before.mean_sojourn]).all() == stable
    np.testing.assert_allclose(after.mean_in_system, before.mean_in_system, rtol=1e-9)
    np.testing.assert_allclose(after.mean_sojourn * factor, before.mean_sojourn, rtol=1e-9)
    np.testing.assert_array_equal(after.thresholds, before.thresholds)


@given(st.floats(0.1, 0.9), st.lists(speed, min_size=1, max_size=3), st.sampled_from([inf, 3.0]))
def test_a_large_capacity_approaches_the_unlimited_answer(load, speeds, retrial_rate):
    arrival_rate = load * pool.stability_limit(Pool.of(1, speeds, retrial_rate), "otp")
    unlimited, large = (
        pool.run(Pool.of(arrival_rate, speeds, retrial_rate, inf, room), "otp")
        for room in (inf, 600)
    )
    assert large.mean_in_system[0] == pytest.approx(unlimited.mean_in_system[0], rel=1e-9)
    np.testing.assert_array_equal(large.thresholds, unlimited.thresholds)


@given(st.floats(0.05, 6), st.floats(1, 5), st.floats(0.1, 0.99), st.floats(0.1, 30))
def test_the_drift_condition_is_equations_17_and_25(arrivals, fast, slow, retrials):
    """Efrosinin and Sztrik (2011), with the misprint μ₀² read as μ₂²."""
    total, both = fast + slow, arrivals + retrials
    equation_17 = (
        arrivals
        * both**2
        * (both + slow)
        / (retrials * (total * both**2 + fast * slow * (3 * both + fast) + slow**2 * (both + fast)))
    )
    equation_25 = arrivals * both**2 / (retrials * (total * both + 2 * fast * slow))
    system = Pool.of(arrivals, [fast, slow], retrials)
    assert pool.run(system, "ffs").load_factor[0] == pytest.approx(equation_17, rel=1e-12)
    assert pool.run(system, "rss").load_factor[0] == pytest.approx(equation_25, rel=1e-12)


@pytest.mark.parametrize(("arrival_rate", "sources"), [(0.5, 60), (0.003, 10_000), (0.05, 10_000)])
@pytest.mark.parametrize("policy", ["ps", "ps2"])
def test_preemption_has_the_papers_product_form(arrival_rate, sources, policy):
    """Efrosinin, Stepanova and Sztrik (2021), equation 42, in logarithms."""
    speeds = np.array([20, 8, 4, 2, 1])
    run = pool.run(Pool.of(arrival_rate, speeds, sources=sources), policy)
    present = np.arange(1, sources + 1)
    service = (present[:, None] >= run.thresholds[0] + np.arange(5)) @ speeds
    logs = np.append(0, np.log(arrival_rate * (sources - present + 1) / service).cumsum())
    expected = np.exp(logs - logsumexp(logs))[1:] @ present
    assert run.mean_in_system[0] == pytest.approx(expected, rel=1e-9)


def test_a_sweep_gives_what_its_points_give_alone():
    """The speeds cross each other, and the system turns unstable on the way."""
    slow = np.array([0.05, 0.3, 1, 2.2, 4, 0.3])
    system = Pool.of([0.2, 1, 2, 3, 1, 9], np.column_stack([np.full(6, 2.2), slow]), 8.5)
    swept = pool.tabulate(system, "otp", lambda run: run.mean_in_system)
    assert np.isfinite(swept.values).tolist() == [True] * 5 + [False]
    for i in range(6):
        alone = pool.run(system[np.array([i])], "otp")
        np.testing.assert_allclose(swept.values[i], alone.mean_in_system[0], rtol=1e-12)
        np.testing.assert_array_equal(swept.thresholds[i], alone.thresholds[0])


def test_the_depth_grows_when_the_estimate_is_too_low(monkeypatch):
    system = Pool.of(0.3, [2.2, 0.1], 8.5)
    expected = pool.run(system, "otp").thresholds
    monkeypatch.setattr(pool.policies, "formula", lambda system, policy: np.ones((1, 2)))
    assert expected[0, 1] > 8
    np.testing.assert_array_equal(pool.run(system, "otp").thresholds, expected)


def test_thresholds_stay_right_at_a_load_of_nearly_one():
    """They settle as the load rises, so rounding error would show as a change."""
    found = [
        pool.run(Pool.of(20.5 * (1 - gap), [20, 0.5]), "otp").thresholds[0, 1]
        for gap in (1e-3, 1e-5, 1e-9)
    ]
    assert found[0] == found[1] == found[2] > 1


def test_a_server_that_is_never_reached_has_no_threshold():
    run = pool.run(Pool.of(0.8, [5, 2, 1, 0.5], sources=3), "otp")
    assert (
        np.isinf(run.thresholds[0]).tolist()
        == (run.utilisation[0] == 0).tolist()
        == [False, False, True, True]
    )


def test_the_estimate_costs_more_than_the_paper_says_at_one_point():
    system = Pool.of(0.455, [1, 0.051], 1.06)
    excess = (
        pool.run(system, "htp").mean_in_system[0]
        / BruteForce(0.455, [1, 0.051], 1.06, inf, 90).least_mean()
        - 1
    )
    assert excess == pytest.approx(0.018, abs=5e-4)


def test_servers_that_are_never_used_again_do_not_fill_the_elimination():
    """Their states are transient but cyclic. In the wrong order each row would hold every level."""
    run = pool.run(Pool.of(0.1, [1.3, 1e-5], 8.5, 2000), "stp")
    chain = run.layout.chain
    target = chain.targets(run.solution.policy[0])
    order = elimination.ordering(chain.start, target, 0, True)
    factors = elimination.eliminate(
        chain.start, target, chain.weight * run.rates[0, chain.kind], order
    )
    assert len(order) == len(chain.level)
    assert factors.first[-1] < 12 * len(order)


@pytest.mark.parametrize("function", [pool.run, pool.stable, pool.stability_limit, Pool.allows])
def test_an_unknown_policy_is_an_error(function):
    with pytest.raises(ValueError, match="'optimal' is not a valid Policy"):
        function(Pool.of(1, [2, 0.5]), "optimal")


def test_one_run_cannot_stand_for_a_sweep():
    with pytest.raises(ValueError, match="takes one point, not 2"):
        pool.run(Pool.of([1, 1.5], [2, 0.5]), "otp")


def test_the_mean_number_does_not_depend_on_the_objective():
    """M/M/1 at load 1/2 holds one customer on average, whatever each of them costs."""
    repriced = pool.run(Pool.of(1, [2], costs=pool.Costs(holding=7)), "ffs")
    assert (repriced.cost[0], repriced.mean_in_system[0]) == pytest.approx((7, 1), rel=1e-12)
