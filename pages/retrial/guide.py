"""The presets and the lesson."""

from dataclasses import replace

from pages.pool import results
from pages.pool.inputs import PoolInputs
from pages.pool.results import summary
from queuescope.inputs.parameters import Query
from queuescope.model.page import Step
from queuescope.text.units import Unit
from queuescope.text.wording import duration, number
from solvers.pool import Policy

_PAPER = "otp,stp,ffs,rss,hs"


def _against_arrivals(measure: str, retrial_rate: str) -> Query:
    return {
        "tab": "curves",
        "measure": measure,
        "retrial_rate": retrial_rate,
        "x_from": "0.05",
        "x_to": "1.7",
        "policies": _PAPER,
    }


def _against_retrials(measure: str, policies: str = _PAPER) -> Query:
    return {
        "tab": "curves",
        "measure": measure,
        "arrival_rate": "0.5",
        "x": "retrial_rate",
        "x_from": "0.05",
        "x_to": "10",
        "policies": policies,
    }


PRESETS: dict[str, Query] = {
    "The default: Tables 1 and 2": {},
    "The classic slow-server problem": {
        "arrival_rate": "1",
        "service_rates": "2,0.5",
        "retrial_rate": "inf",
    },
    "Three servers": {"arrival_rate": "3", "service_rates": "4,1.5,0.4", "retrial_rate": "12"},
    "Figure 1: where each threshold is optimal": {
        "tab": "map",
        "arrival_rate": "1",
        "map_x": "service_rates.1",
        "map_x_from": "1.2",
        "map_x_to": "6",
        "map_y": "service_rates.2",
        "map_y_from": "0.25",
        "map_y_to": "1.2",
    },
    **{
        f"Figure {number}{part}: {words}, γ = {rate}": _against_arrivals(measure, rate)
        for number, measure, words in (
            (2, "p_occupied", "utilisation"),
            (3, "mean_in_system", "number in system"),
            (4, "mean_wait", "wait"),
            (5, "mean_sojourn", "time in system"),
        )
        for part, rate in (("a", "2.5"), ("b", "18.5"))
    },
    "Figure 6a: utilisation against γ": _against_retrials("p_occupied"),
    "Figure 6b: number in system against γ": _against_retrials("mean_in_system"),
    "Figure 7a: wait against γ": _against_retrials("mean_wait"),
    "Figure 7b: time in system against γ": _against_retrials("mean_sojourn"),
    "Figure 8: blocked time against γ": _against_retrials("mean_blocked_time", "otp,stp,ffs,rss"),
}


def _threshold(inputs: PoolInputs, policy: Policy = Policy.OPTIMAL) -> str:
    return f"{summary(inputs, policy).thresholds[1]:.0f}"


def _present(inputs: PoolInputs, policy: Policy) -> str:
    return number(summary(inputs, policy).mean_in_system)


def _wait(inputs: PoolInputs, policy: Policy, unit: Unit) -> str:
    return duration(summary(inputs, policy).mean_wait, unit)


LESSON: tuple[Step[PoolInputs], ...] = (
    Step(
        "A server is free and a customer is waiting. Should they take it?",
        {},
        lambda inputs, unit: (
            f"Not always. Always taking it keeps {_present(inputs, Policy.FASTEST_FREE)} customers in the system. "
            f"Leaving the slow server idle until {_threshold(inputs)} are waiting keeps {_present(inputs, Policy.OPTIMAL)}."
        ),
    ),
    Step(
        "What if the threshold is a little off?",
        {"tab": "policy"},
        lambda inputs, unit: (
            f"The middle chart has its lowest point at {_threshold(inputs)}. "
            f"With the scheduling threshold of {_threshold(inputs, Policy.SCHEDULING)}, "
            f"the mean rises from {_present(inputs, Policy.OPTIMAL)} to {_present(inputs, Policy.SCHEDULING)}."
        ),
    ),
    Step(
        "Does heavier traffic make the slow server more useful, or less?",
        {"tab": "map", "arrival_rate": "2"},
        lambda inputs, unit: (
            "More useful: everyone it takes shortens the wait of those still to come. "
            f"The threshold is {_threshold(inputs)} here, "
            f"and {_threshold(replace(inputs, arrival_rate=inputs.arrival_rate / 10))} at a tenth of the traffic."
        ),
    ),
    Step(
        "Can slow retries alone overload the system?",
        {"tab": "curves", "retrial_rate": "1.5"},
        lambda inputs, unit: (
            f"Yes. The servers could finish {number(sum(inputs.service_rates))} per {unit}, but they stand idle between retries, "
            f"so arrivals must stay below {number(results.stability_limit(inputs, Policy.OPTIMAL))}."
        ),
    ),
    Step(
        "Does the optimal policy also give the shortest wait?",
        {"tab": "percentiles", "delay": "wait"},
        lambda inputs, unit: (
            f"No. It makes customers wait {_wait(inputs, Policy.OPTIMAL, unit)} on average "
            f"against {_wait(inputs, Policy.FASTEST_FREE, unit)}, and wins that back with faster service."
        ),
    ),
)
