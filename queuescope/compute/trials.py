"""A page's policies, simulated on the same customers."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from queuescope.model.subjects import Observed, Subject
from queuescope.model.tab import Job
from solvers.simulation import experiment, intervals
from solvers.simulation.experiment import REPLICATIONS, Design, Replication
from solvers.simulation.facility import Facility
from solvers.simulation.intervals import Estimate


class Trial(NamedTuple):
    """The replications of one subject that have finished."""

    subject: Subject
    runs: Sequence[Replication]
    too_short: bool

    def estimate(self, observed: Observed) -> Estimate:
        return observed.statistic.estimate(self.runs)

    def exact(self, observed: Observed) -> float | None:
        return self.subject.exact.get(observed.measure.key)


def trials(subjects: Sequence[Subject], design: Design, job: Job) -> list[Trial]:
    """Empty until every subject has two replications."""
    by_subject = replications([subject.facility for subject in subjects], design, job)
    return [
        Trial(subject, runs, intervals.too_short(subject.facility, runs, design.customers))
        for subject, runs in zip(subjects, by_subject, strict=False)
    ]


def replications(
    facilities: Sequence[Facility], design: Design, job: Job
) -> list[list[Replication]]:
    """As many for each facility. Empty until each has two, the fewest that give an interval."""
    slices = [
        partial(experiment.replicate, facility, design, index)
        for index in range(REPLICATIONS)
        for facility in facilities
    ]
    done, count = job.run(slices, experiment.seconds(facilities, design.customers)), len(facilities)
    if len(done) < 2 * count:
        return []
    return [done[i::count][: len(done) // count] for i in range(count)]
