"""The costs of retrying: by formula, exact, or simulated, whichever the number of classes allows."""

from typing import NamedTuple

import numpy as np

from queuescope import figures, simulation
from queuescope.cache import cached
from queuescope.jobs import Job
from queuescope.page import Answer, Measure, Series
from queuescope.parameters import Values, resized
from solvers.arrays import Floats
from solvers.retry import formulas, game, two_classes
from solvers.retry.formulas import Clients, Costs
from solvers.simulation import experiment, facilities
from solvers.simulation.events import Facility
from solvers.simulation.experiment import REPLICATIONS, Sample

EXACT = 1e-6  # the largest error bound at which two classes count as solved exactly
CHART_TOLERANCE = 1e-4
MEASURES = {
    measure.key: measure
    for measure in (
        Measure("cost", "cost", help="The cost of the failed retries plus the cost of the orbit."),
        Measure(
            "mean_orbit",
            "mean orbit",
            help="Blocked requests that are waiting to retry, on average.",
        ),
        Measure(
            "failed_retrials",
            "failed retries per blocked request",
            help="Attempts that find the server busy, for each request that joins the orbit.",
        ),
        Measure(
            "formula_cost",
            "cost, estimated",
            help="By the paper's formula, which treats the other classes as an outside stream.",
        ),
        Measure("formula_rate", "best retry rate", "per {unit}"),
        Measure(
            "pause",
            "best mean pause",
            "{unit}",
            "The mean time between two attempts: one over the retry rate.",
        ),
    )
}
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")


def clients(values: Values) -> Clients:
    system = Clients.of(
        *(
            values[name]
            for name in (
                "arrival_rates",
                "service_rate",
                "outside_rate",
                "attempt_cost",
                "orbit_cost",
            )
        )
    )
    points = len(np.array(values["retrial_rates"], ndmin=2))
    return system[np.zeros(points, int)] if points > len(system) else system


def formula_rates(values: Values) -> Floats:
    return formulas.best_rates(clients(values).as_estimated())


def rates_in_use(values: Values) -> Floats:
    given, system = np.array(values["retrial_rates"], float, ndmin=2), clients(values)
    if not given.size:
        return formula_rates(values)
    places = list(resized(tuple(range(given.shape[1])), system.classes))
    return np.broadcast_to(given[:, places], system.arrival_rates.shape).copy()


def series(values: Values) -> list[Series]:
    """The first few classes that differ from each other. Two classes are always told apart."""
    pairs = list(
        zip(
            values["arrival_rates"],
            values["retrial_rates"] or values["arrival_rates"],
            strict=False,
        )
    )
    firsts = [i for i, pair in enumerate(pairs) if pairs.index(pair) == i or len(pairs) == 2]
    return [
        Series(f"class{i + 1}", f"Class {i + 1}", colour, dash)
        for i, colour, dash in zip(firsts, figures.CYCLE, _DASHES, strict=False)
    ]


def exact(values: Values) -> Costs:
    return cached(two_classes.costs, clients(values), rates_in_use(values))


def facility(values: Values, rates: Floats) -> Facility:
    return facilities.retrying_classes(
        np.array(values["arrival_rates"]), rates, values["service_rate"], values["outside_rate"]
    )


def priced(values: Values, sample: Sample) -> Sample:
    """By class."""
    orbit, failed = sample["mean_orbits"], sample["failed_retrials"]
    return {
        "mean_orbit": orbit,
        "failed_retrials": failed,
        "cost": values["attempt_cost"] * failed + values["orbit_cost"] * orbit,
    }


def classes(values: Values, options: Values, job: Job | None = None) -> list[Answer]:
    """An entry for each class. Empty while a simulation has fewer than two replications."""
    system, rates = clients(values), rates_in_use(values)
    stable = formulas.stable_orbits(system, rates)[0]
    columns: dict[str, Floats] = dict.fromkeys(
        ("mean_orbit", "failed_retrials", "cost"), np.full(system.classes, np.nan)
    )
    common: Answer = {"method": "exact" if system.classes <= 2 else "simulated"}
    if system.classes <= 2:
        columns = {key: column[0] for key, column in exact(values)._asdict().items()}
        if (columns["error_bound"] > EXACT).any():
            common["method"] = "truncated"
    elif stable.any():
        plant, customers = facility(values, rates[0]), options["customers"]
        slices = [
            (plant, simulation.service_times(options), customers, options["seed"], i)
            for i in range(REPLICATIONS)
        ]
        samples = (job or Job()).run(
            experiment.replicate, slices, customers * (2e-7 + 1e-8 * system.classes)
        )
        if len(samples) < 2:
            return []
        for key in list(columns):
            columns[key], columns[f"{key}_half_width"] = experiment.estimate(
                [priced(values, s)[key] for s in samples]
            )
        common["too_short"] = experiment.too_short(
            plant,
            [
                s
                | {
                    "mean_in_system": s["queue_means"][stable].sum(),
                    "unfinished": s["unfinished"] * stable.all(),
                }
                for s in samples
            ],
            customers,
        )
    return [
        {
            "stable": bool(ok),
            "retrial_rate": rates[0, i],
            **{key: column[i] if ok else np.nan for key, column in columns.items()},
            **common,
        }
        for i, ok in enumerate(stable)
    ]


class Play(NamedTuple):
    """A rate for each of two classes, and what each pays. NaN if it cannot be found exactly."""

    rates: Floats
    costs: Floats


def play(system: Clients, kind: str, other_rate: float = 0.0) -> Play:
    """The `equilibrium`, the `social` optimum, or the best reply of class `1` or `2`."""
    if kind in ("1", "2"):
        rates = np.full(2, other_rate)
        rates[int(kind) - 1] = game.best_reply(system, int(kind) - 1, other_rate)
    else:
        rates = game.equilibrium(system) if kind == "equilibrium" else game.social_optimum(system)
    return Play(rates, two_classes.costs(system, rates[None], 1e-7).cost[0])


def played(values: Values, kind: str, other_rate: float = 0.0) -> Play:
    return cached(play, clients(values), kind, float(other_rate))
