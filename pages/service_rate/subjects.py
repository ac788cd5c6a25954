"""What Simulate and Watch need to know about a server that changes speed."""

from functools import partial
from itertools import groupby

from pages.service_rate import results
from pages.service_rate.inputs import SpeedInputs
from pages.service_rate.measures import INCOME, MEAN_ORBIT, P_LOSS, PROFIT
from pages.service_rate.policies import EXTREMES, FREE
from queuescope.model.measures import Series
from queuescope.model.subjects import Observations, Observed, Subject, Subjects
from solvers.arrays import Floats
from solvers.service_rate import facility
from solvers.service_rate.schedules import Outcome
from solvers.simulation.intervals import Mean

_MOST_MARKS = 4


def _stable(inputs: SpeedInputs) -> list[Subject]:
    extremes = zip(EXTREMES, results.extremes(inputs), strict=False)
    return [_subject(inputs, *entry) for entry in (*results.outcomes(inputs).items(), *extremes)]


def _subject(inputs: SpeedInputs, series: Series, outcome: Outcome) -> Subject:
    exact = {
        PROFIT.key: outcome.profit.item(),
        INCOME.key: outcome.income.item(),
        MEAN_ORBIT.key: outcome.mean_orbit.item(),
        P_LOSS.key: outcome.p_loss.item(),
    }
    return Subject(
        series,
        facility.facility(inputs.shop(), outcome),
        exact,
        outcome.mean_in_system.item(),
        marks=[_gear_changes(outcome.service_rates[0])],
        apart="it is not tied to three bands" if series == FREE else "",
    )


def _gear_changes(rates: Floats) -> list[float]:
    """The numbers present at which the speed changes, if they are few."""
    starts = [next(places) + 1.0 for _, places in groupby(range(len(rates)), rates.__getitem__)]
    return starts if len(starts) <= _MOST_MARKS else []


def _observations(inputs: SpeedInputs) -> Observations:
    others = [
        Observed(INCOME, Mean(lambda run: run.income)),
        Observed(MEAN_ORBIT, Mean(lambda run: run.waiting[0])),
        Observed(P_LOSS, Mean(lambda run: run.p_loss)),
    ]
    return Observations(PROFIT, Mean(partial(facility.profit, inputs.shop())), others)


SUBJECTS = Subjects(stable=_stable, observations=_observations)
