"""Which repairer should take the next broken machine?"""

import math
from dataclasses import replace
from functools import partial

from pages.pool import comparison, distributions, policy, results, vocabulary
from pages.pool.page import PoolPage
from pages.pool.vocabulary import Nouns
from queuescope import views, wording
from queuescope.markup import Node, join, strong
from queuescope.page import Answer, Step
from queuescope.parameters import Query, Values
from queuescope.views import curves

NOUNS = Nouns("machine", "repairer", "down", "downtime")


def _figure(measure: str, scale: str = "linear") -> Query:
    return {
        "tab": "curves",
        "measure": measure,
        "x_from": "0.01",
        "x_to": "0.7",
        "scale": scale,
        "policies": "otp,ffs,ps,ps2",
    }


def _down(values: Values, key: str) -> str:
    return wording.number(results.summary(values, key)["mean_in_system"])


def _thresholds(values: Values) -> str:
    return wording.thresholds(results.summary(values, "otp")["thresholds"])


class Repair(PoolPage):
    slug = "repair"
    title = "Repair"
    question = "Which repairer should take the next broken machine?"
    summary = "A crew has fast hands and slow ones. Find out when to call in each, to keep the most machines running."
    citation = "D. Efrosinin, N. Stepanova and J. Sztrik, “Algorithmic Analysis of Finite-Source Multi-Server Heterogeneous Queueing Systems”, Mathematics 9, 2624, 2021."
    nouns = NOUNS
    parameters = (
        replace(
            vocabulary.ARRIVAL_RATE,
            default="0.5",
            words="failures per {unit} of a machine",
            help="How often one running machine breaks down. With unlimited machines, it is the rate of all failures together.",
            mean_time="each runs {} between failures",
            slider=(0.01, 1),
        ),
        replace(
            vocabulary.SOURCES,
            default="60",
            words="machines",
            help="All machines, running or broken.",
            slider=(1, 200),
            finite="60",
        ),
        replace(
            vocabulary.SERVICE_RATES,
            default="20,8,4,2,1",
            words="repairs per {unit}",
            help="One rate for each repairer, in any order. Type 4x2.5 for a crew of four who each finish 2.5 repairs per unit of time.",
            item="repairer",
            slider=(0.5, 50),
            count=NOUNS.how_many("K", 10),
        ),
        replace(vocabulary.RETRIAL_RATE, default="inf", finite="50", slider=(1, 1000)),
        vocabulary.CAPACITY,
        vocabulary.THRESHOLDS,
        vocabulary.SHOWN,
    )
    views = (
        comparison.COMPARE,
        views.CURVES._replace(draw=partial(curves.draw, band=("ps", "ffs"))),
        comparison.threshold_map(NOUNS),
        policy.staircase_view(NOUNS),
        policy.policy_view(NOUNS),
        distributions.busy_period_view(NOUNS),
        distributions.percentile_view(NOUNS),
        *views.CLOSING,
    )
    presets = {
        "Example 1: the table of actions (λ = 0.5)": {"tab": "policy"},
        "Example 1 at its printed λ = 0.3": {"tab": "policy", "arrival_rate": "0.3"},
        "Figure 3a: machines down": _figure("mean_in_system"),
        "Figure 3b: machines waiting": _figure("mean_waiting"),
        "Figure 4a: busy repairers": _figure("mean_busy"),
        "Figure 4b: length of a busy period": _figure("mean_busy_period", "log"),
        **{
            f"Figure 5{part}: served by repairer {j}": _figure(f"served_per_busy_period.{j}")
            for j, part in enumerate("abcde", 1)
        },
        "Two crews of equal repairers": {
            "arrival_rate": "0.2",
            "service_rates": "2x4,3x1",
            "sources": "30",
        },
        "Ten speeds, 100 machines": {"service_rates": "20,14,10,7,5,4,3,2,1.5,1", "sources": "100"},
        "10,000 machines": {"arrival_rate": "0.003", "sources": "10000"},
    }
    lesson = (
        Step(
            "Should an idle repairer always take a broken machine?",
            {},
            lambda v: (
                f"No. With thresholds {_thresholds(v)}, an average of {_down(v, 'otp')} machines are down. If nobody is ever left idle, it is {_down(v, 'ffs')}."
            ),
        ),
        Step(
            "When do the slow repairers earn their keep?",
            {"tab": "staircase", "arrival_rate": "0.1"},
            lambda v: (
                f"When failures are frequent. The thresholds are {_thresholds(v)} here, and {_thresholds({**v, 'arrival_rate': 2 * v['arrival_rate']})} with twice the failures. Follow the stairs down to the right."
            ),
        ),
        Step(
            "How much better could any rule be?",
            {"tab": "curves", "policies": "otp,ffs,ps"},
            lambda v: (
                f"If a faster repairer could take over half-done work, {_down(v, 'ps')} machines would be down. The optimum, {_down(v, 'otp')}, lies in the band between that and {_down(v, 'ffs')}."
            ),
        ),
        Step(
            "How much floor space do the broken machines need?",
            {"tab": "busy"},
            lambda v: (
                f"More than the mean suggests. On average {wording.number(results.summary(v, 'otp')['mean_waiting'])} wait, but it takes {results.peaks(v, 'otp')['max_waiting_p99']:.0f} places to get through nearly every busy period."
            ),
        ),
    )

    def advice(self, values: Values, best: Answer, unit: str) -> Node:
        rule = (
            self.call_ins(best, "Call in")
            or "Give each broken machine to the fastest free repairer at once. "
        )
        if math.isinf(values["sources"]):
            return join(
                rule,
                "On average ",
                strong(f"{wording.number(best['mean_in_system'])} machines"),
                " are down.",
            )
        digits = len(str(values["sources"])) + 1
        return join(
            rule,
            "On average ",
            strong(
                f"{wording.number(best['mean_running'], max(digits, 3))} of {values['sources']:,}"
            ),
            " are running.",
        )
