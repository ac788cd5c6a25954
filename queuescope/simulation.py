"""A page's policies, simulated on the same customers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from queuescope.jobs import Job
from queuescope.page import Page, Subject
from queuescope.parameters import Choice, Number, Numbers, Parameter, Query, Values
from solvers.simulation import experiment
from solvers.simulation.experiment import MAX_CUSTOMERS, REPLICATIONS, Estimate, Sample
from solvers.simulation.service_times import ServiceTimes

_USUAL_VARIABILITY = {"erlang": 0.5, "lognormal": 2.0, "hyperexponential": 2.0}


def _shape(query: Query) -> str:
    return query.get("service_times", "").strip().lower()


SERVICE_TIMES: Sequence[Parameter] = (
    Choice(
        name="service_times",
        words="Service times",
        help="The shape of the service times. Each server keeps its own mean.",
        default="exponential",
        options={
            "exponential": "exponential",
            "constant": "constant",
            "erlang": "Erlang",
            "lognormal": "lognormal",
            "hyperexponential": "hyperexponential",
            "measured": "my measured times",
        },
        resets=("variability",),
    ),
    Number(
        name="variability",
        words="variability",
        help="The standard deviation over the mean: 1 for exponential times. Left blank, it is 0.5 for Erlang times and 2 for the others.",
        optional="usual",
        low=0.01,
        high=20,
        applies=lambda query: _shape(query) in _USUAL_VARIABILITY,
    ),
    Numbers(
        name="measured_times",
        words="Paste a column of times, in {unit}",
        help="A heading, blank lines and decimal commas are fine. Only their shape is used: each server keeps its own mean.",
        optional="one time on each line",
        zero=True,
        most=5000,
        column=lambda query: True,
        applies=lambda query: _shape(query) == "measured",
    ),
)
SEED = Number(
    name="seed",
    words="seed",
    help="The same seed gives the same customers.",
    default="1",
    low=0,
    high=2**32 - 1,
    whole=True,
)
CUSTOMERS = Number(
    name="customers",
    words="customers",
    help=f"For each policy, over {REPLICATIONS} independent runs. At most {MAX_CUSTOMERS:,}.",
    default="200000",
    low=1000,
    high=MAX_CUSTOMERS,
    whole=True,
)
PARAMETERS = (*SERVICE_TIMES, CUSTOMERS, SEED)
DEFAULTS: Values = {p.name: p.parse(p.default) for p in PARAMETERS}


def service_times(options: Values) -> ServiceTimes:
    shape = options["service_times"]
    variability = options.get("variability") or _USUAL_VARIABILITY.get(shape, 1.0)
    return ServiceTimes(shape, variability, options.get("measured_times", ()))


class Trial(NamedTuple):
    """The replications of one subject that have finished."""

    subject: Subject
    samples: list[Sample]
    too_short: bool

    def column(self, measure: str) -> np.ndarray:
        return np.array([sample[measure] for sample in self.samples])

    def estimate(self, measure: str) -> Estimate:
        return experiment.estimate(self.column(measure))


def simulate(
    page: Page, values: Values, subjects: Sequence[Subject], options: Values, job: Job
) -> list[Trial]:
    """Empty until every subject has two replications."""
    times, customers = service_times(options), options["customers"]
    slices = [
        (s.facility, times, customers, options["seed"], index)
        for index in range(REPLICATIONS)
        for s in subjects
    ]
    each = sum(2e-7 + 4e-9 * (len(s.facility.speeds) + len(s.facility.shares)) for s in subjects)
    results = job.run(experiment.replicate, slices, customers * each)
    rounds = len(results) // max(len(subjects), 1)
    trials = []
    for i, subject in enumerate(subjects if rounds >= 2 else ()):
        samples = results[i :: len(subjects)][:rounds]
        too_short = experiment.too_short(subject.facility, samples, customers)
        trials.append(
            Trial(subject, [page.observe(values, sample) for sample in samples], too_short)
        )
    return trials


def answer(
    page: Page, values: Values, subjects: Sequence[Subject], options: Values
) -> dict[str, Any]:
    policies = {}
    for trial in simulate(page, values, subjects, options, Job()):
        measures = {
            m.key: trial.estimate(m.key)._asdict() | {"exact": trial.subject.exact.get(m.key)}
            for m in page.simulated(values)
        }
        policies[trial.subject.series.key] = {"too_short": trial.too_short, **measures}
    return {"replications": REPLICATIONS, "confidence": 0.95, "policies": policies}
