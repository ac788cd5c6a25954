"""What Simulate and Watch need to know about a pool."""

from contextlib import suppress

from pages.pool import results
from pages.pool.inputs import PoolInputs
from pages.pool.measures import measures
from pages.pool.policies import POLICIES
from queuescope.compute.cache import cached
from queuescope.model.measures import Series
from queuescope.model.subjects import Observations, Observed, Subject, Subjects
from solvers.errors import Refusal
from solvers.pool import Policy, waiting
from solvers.pool.case import Case, Summary
from solvers.pool.facility import facility
from solvers.pool.waiting import Delay, Percentile
from solvers.simulation.facility import Facility
from solvers.simulation.intervals import Mean, Quantile

_QUICK_PERCENTILES = 0.25  # seconds; slower ones are left to their own tab


def _stable(inputs: PoolInputs) -> list[Subject]:
    found = results.stable_summaries(inputs)
    return [_subject(inputs, policy, found[policy]) for policy in found if not policy.moves_work]


def _subject(inputs: PoolInputs, policy: Policy, summary: Summary) -> Subject:
    catalogue, case = measures(inputs.nouns), inputs.case(policy)
    system, percentiles = cached(_prepared, case, seconds=case.seconds)
    exact = {
        catalogue.mean_in_system.key: summary.mean_in_system,
        catalogue.mean_wait.key: summary.mean_wait,
        catalogue.mean_sojourn.key: summary.mean_sojourn,
        catalogue.p_loss.key: summary.p_loss,
    }
    exact |= {which.key: time for which, time in percentiles.items()}
    apart = "it has other servers" if policy == Policy.EQUAL_SERVERS else ""
    marks = [summary.thresholds]
    return Subject(POLICIES[policy], system, exact, summary.mean_in_system, marks, apart)


def _prepared(case: Case) -> tuple[Facility, dict[Percentile, float]]:
    """The system for the simulator, and its exact percentiles if they are quick to find."""
    run = case.run()
    if waiting.seconds(run) < _QUICK_PERCENTILES:
        with suppress(Refusal):
            return facility(run), waiting.delays(run).percentiles()
    return facility(run), {}


def _observations(inputs: PoolInputs) -> Observations:
    catalogue = measures(inputs.nouns)
    wait, sojourn = Percentile(Delay.WAIT, 95), Percentile(Delay.SOJOURN, 99)
    others = [
        Observed(catalogue.mean_wait, Mean(lambda run: run.wait.mean)),
        Observed(catalogue.mean_sojourn, Mean(lambda run: run.sojourn.mean)),
        Observed(catalogue.percentile(wait), Quantile(lambda run: run.wait, wait.level)),
        Observed(catalogue.percentile(sojourn), Quantile(lambda run: run.sojourn, sojourn.level)),
    ]
    if inputs.has_limited_room:
        others.append(Observed(catalogue.p_loss, Mean(lambda run: run.p_loss)))
    return Observations(catalogue.mean_in_system, Mean(lambda run: run.mean_in_system), others)


def _rivals(inputs: PoolInputs) -> list[Series]:
    return [POLICIES[policy] for policy in inputs.shown() if not policy.moves_work][1:]


SUBJECTS = Subjects(
    stable=_stable, observations=_observations, rivals=_rivals, usual_rival=Policy.FASTEST_FREE
)
