"""When is a slow server worth using?"""

import math
from dataclasses import replace

from pages.pool import comparison, distributions, policy, results, vocabulary
from pages.pool.page import PoolPage
from pages.pool.vocabulary import Nouns
from queuescope import views, wording
from queuescope.markup import Node, join, strong
from queuescope.page import Answer, Step
from queuescope.parameters import Query, Values
from solvers import pool

NOUNS = Nouns("customer", "server", "in system", "time in system")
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


def _threshold(values: Values) -> str:
    return f"{results.summary(values, 'otp')['thresholds'][1]:.0f}"


def _mean(values: Values, key: str, measure: str = "mean_in_system") -> str:
    return wording.number(results.summary(values, key)[measure])


class Retrial(PoolPage):
    slug = "retrial"
    title = "Slow server"
    question = "When is a slow server worth using?"
    summary = "Whoever takes the slow server is stuck there. Find out how many should be waiting before it pays."
    citation = "D. Efrosinin and J. Sztrik, “Stochastic analysis of a controlled queue with heterogeneous servers and constant retrial rate”, 2011."
    nouns = NOUNS
    parameters = (
        replace(
            vocabulary.ARRIVAL_RATE,
            default="1.3",
            help="How many customers arrive per unit of time, at random. With a limited population N, it is the rate of each one outside.",
        ),
        replace(
            vocabulary.SERVICE_RATES,
            default="2.2,0.3",
            slider=(0.1, 10),
            count=NOUNS.how_many("c", 6),
        ),
        replace(vocabulary.RETRIAL_RATE, default="8.5"),
        replace(vocabulary.CAPACITY, symbol="K", words="places in the orbit"),
        replace(vocabulary.SOURCES, default="inf"),
        vocabulary.THRESHOLDS,
        vocabulary.SHOWN,
    )
    views = (
        comparison.COMPARE,
        views.CURVES,
        comparison.threshold_map(NOUNS),
        policy.policy_view(NOUNS),
        distributions.percentile_view(NOUNS),
        *views.CLOSING,
    )
    presets = {
        "The default: Tables 1 and 2": {},
        "The classic slow-server problem": {
            "arrival_rate": "1",
            "service_rates": "2,0.5",
            "retrial_rate": "inf",
        },
        "Three servers": {"arrival_rate": "3", "service_rates": "4,1.5,0.4", "retrial_rate": "12"},
        "Figure 1: where each threshold is optimal": {
            **{
                "tab": "map",
                "arrival_rate": "1",
                "map_x": "service_rates.1",
                "map_x_from": "1.2",
                "map_x_to": "6",
            },
            **{"map_y": "service_rates.2", "map_y_from": "0.25", "map_y_to": "1.2"},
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
        "Figure 8: blocked time against γ": _against_retrials(
            "mean_blocked_time", "otp,stp,ffs,rss"
        ),
    }
    lesson = (
        Step(
            "A server is free and a customer is waiting. Should they take it?",
            {},
            lambda v: (
                f"Not always. Always taking it keeps {_mean(v, 'ffs')} customers in the system. Leaving the slow server idle until {_threshold(v)} are waiting keeps {_mean(v, 'otp')}."
            ),
        ),
        Step(
            "What if the threshold is a little off?",
            {"tab": "policy"},
            lambda v: (
                f"The middle chart has its lowest point at {_threshold(v)}. With the scheduling threshold of {results.summary(v, 'stp')['thresholds'][1]:.0f}, the mean rises from {_mean(v, 'otp')} to {_mean(v, 'stp')}."
            ),
        ),
        Step(
            "Does heavier traffic make the slow server more useful, or less?",
            {"tab": "map", "arrival_rate": "2"},
            lambda v: (
                f"More useful: everyone it takes shortens the wait of those still to come. The threshold is {_threshold(v)} here, and {_threshold({**v, 'arrival_rate': v['arrival_rate'] / 10})} at a tenth of the traffic."
            ),
        ),
        Step(
            "Can slow retries alone overload the system?",
            {"tab": "curves", "retrial_rate": "1.5"},
            lambda v: (
                f"Yes. The servers could finish {wording.number(sum(v['service_rates']))} per min, but they stand idle between retries, so arrivals must stay below {wording.number(pool.stability_limit(results.pool_of(v), 'otp'))}."
            ),
        ),
        Step(
            "Does the optimal policy also give the shortest wait?",
            {"tab": "percentiles", "delay": "wait"},
            lambda v: (
                f"No. It makes customers wait {_mean(v, 'otp', 'mean_wait')} min on average against {_mean(v, 'ffs', 'mean_wait')}, and wins that back with faster service."
            ),
        ),
    )

    def advice(self, values: Values, best: Answer, unit: str) -> Node:
        levels = best["thresholds"]
        rule = self.call_ins(best, "Bring in")
        if rule is None:
            why = (
                "Use every server as soon as it is free: none is slow enough to keep idle. "
                if len(levels) > 1
                else "With one server there is nothing to decide. "
            )
            return join(
                why,
                "Time in system is ",
                strong(f"{wording.number(best['mean_sojourn'])} {unit}"),
                " on average.",
            )
        if len(levels) == 2 and math.isfinite(levels[1]):
            rule = join(
                "Keep the slow server idle until ",
                strong(wording.count(levels[1], "customer")),
                " are waiting. ",
            )
        # With losses, the time per admitted customer is not what the policy minimises.
        key, words = (
            ("mean_in_system", "The number in system")
            if math.isfinite(values["capacity"])
            else ("mean_sojourn", "Time in system")
        )
        saving = wording.saving(best[key], results.summary(values, "ffs")[key])
        return join(
            rule,
            f"{words} is ",
            strong(f"{saving} lower"),
            f" than if you always use {'it' if len(levels) == 2 else 'every free server'}.",
        )
