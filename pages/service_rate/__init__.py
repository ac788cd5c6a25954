"""When should the server speed up?"""

from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import groupby

import numpy as np

from pages.service_rate import results, tabs
from pages.service_rate.results import MEASURES, solved
from queuescope import figures, views, wording
from queuescope.axes import Axis
from queuescope.markup import Node, join, strong, tag
from queuescope.page import Answer, Headline, Measure, Page, Series, Step, Subject
from queuescope.parameters import (
    Choice,
    Number,
    Numbers,
    Query,
    Values,
    follow_length,
    read,
    resized,
)
from solvers import service_rate
from solvers.arrays import Bools, Floats
from solvers.errors import Refusal
from solvers.service_rate import MAX_CAPACITY, Outcome
from solvers.simulation import facilities
from solvers.simulation.experiment import Sample


def _under(*strategies: str) -> Callable[[Query], bool]:
    return lambda query: query.get("strategy", "threshold").strip().lower() in strategies


_TIERS = Numbers(
    name="",
    words="",
    most=MAX_CAPACITY + 1,
    item="tier",
    applies=_under("threshold", "schedule"),
    column=_under("schedule"),
)
_MONEY = Number(name="", words="", low=-1e9, high=1e9)
_CAPACITY = Number(
    name="capacity",
    symbol="m",
    words="places in the orbit",
    help="An arrival that finds the server busy and the orbit full is lost.",
    default="20",
    low=0,
    high=MAX_CAPACITY,
    slider=(1, MAX_CAPACITY),
    whole=True,
)
_LISTS = (
    replace(_TIERS, name="service_rates", symbol="μ", words="services per {unit}", default="1.5,2,2.5", mean_time="{} each", slider=(0.5, 8), log=True, help="The speed of each tier. In a schedule, one for each number present from 1 to m + 1; you can paste a column."),
    replace(_TIERS, name="profits", symbol="α", words="earned per service", default="0.5,1,0.8", low=-1e9, high=1e9, slider=(0, 3), help="What one service earns at each speed. In a schedule, one for each number present from 1 to m + 1; you can paste a column."),
)  # fmt: skip
_EXAMPLE_2 = {"strategy": "proportional", "loss_fine": "1", "block_fine": "2"}


def _profit(outcome: Outcome) -> str:
    return wording.number(outcome.profit[0], 4)


class ServiceRate(Page):
    slug = "service-rate"
    title = "Speed-up"
    question = "When should the server speed up?"
    summary = "Working faster earns less per job, but a crowd brings fines. Find the point at which to change gear."
    citation = "M. S. Bratiichuk, A. A. Chechelnitsky and I. Ya. Usar, “Finite M/M/1 retrial models with changeable service rate”, Matematychni Studii 56, 96–102, 2021."
    method = join(
        tag("p", "The state is the size of the orbit and the speed of the service in progress, which was fixed when it started. The stationary probabilities come from eliminating states, with no subtraction."),
        tag("p", "Profit per unit of time is ", tag("span", "Σ αᵢ·μᵢ·P(serving at μᵢ) − c₁·P(busy, orbit full) − c₂·P(busy, orbit not full)", class_="formula"), "."),
        tag("p", "Every switch point is tried, and the slope is searched over its whole range. The best free schedule, which may pick any tier at any number present, comes from policy iteration."),
    )  # fmt: skip
    changes = "the switch point changes"
    parameters = (
        Choice(name="strategy", words="Strategy", help="How the speed depends on the number of customers present when a service starts.", default="threshold", options={"threshold": "three tiers", "proportional": "a steady ramp", "schedule": "my own schedule"}),
        Number(name="arrival_rate", symbol="λ", words="arrivals per {unit}", help="How many customers arrive per unit of time, at random.", default="2", mean_time="one every {}", slider=(0.1, 5)),
        Number(name="retrial_rate", symbol="ν", words="retries per {unit} of each customer", help="Every customer in the orbit retries on their own, at this rate.", default="1", mean_time="one every {}", slider=(0.05, 20), log=True),
        _CAPACITY,
        *_LISTS,
        Number(name="low_until", words="Most customers present for tier 1", help="Tier 2 runs from here up to the switch point, and tier 3 above it.", default="4", low=0, high=MAX_CAPACITY + 1, slider=(0, 20), whole=True, applies=_under("threshold")),
        Number(name="top_rate", symbol="μ", words="services per {unit} when full", help="The speed with m + 1 customers present. Each customer fewer lowers it by the slope.", default="2.6", mean_time="{} each", slider=(0.5, 8), log=True, applies=_under("proportional")),
        replace(_MONEY, name="profit_base", symbol="α₀", words="earned per service, base", help="A service that starts with i customers present earns α₀ + i·Δα.", default="2", slider=(0, 5), applies=_under("proportional")),
        replace(_MONEY, name="profit_step", symbol="Δα", words="more for each customer present", help="A service that starts with i customers present earns α₀ + i·Δα.", default="0.05", slider=(-0.1, 0.2), applies=_under("proportional")),
        replace(_MONEY, name="loss_fine", symbol="c₁", words="fine per {unit} when full", help="Paid for the time in which an arrival would be lost.", default="2", low=0, slider=(0, 10)),
        replace(_MONEY, name="block_fine", symbol="c₂", words="fine per {unit} when busy", help="Paid for the time in which an arrival would have to join the orbit.", default="1", low=0, slider=(0, 10)),
    )  # fmt: skip
    views = (
        tabs.PROFIT,
        tabs.SCHEDULE,
        tabs.DISTRIBUTION,
        tabs.MONEY,
        views.CURVES,
        tabs.MAP,
        *views.CLOSING,
    )
    presets = {
        "Example 1: three tiers": {},
        "Example 1 with its printed top profit of 1.5": {"profits": "0.5,1,1.5"},
        "Example 2: a steady ramp": _EXAMPLE_2,
        "Example 2: the distribution": _EXAMPLE_2 | {"tab": "distribution"},
    }
    lesson = (
        Step(
            "The top speed earns less per job. When is it worth it?",
            {},
            lambda v: (
                f"Once more than {solved(v).setting[0]:.0f} customers are present, for a profit of {_profit(solved(v).best)}. Speeding up at the first chance earns {wording.number(solved(v).curve[0, 0], 4)}, and never doing so earns {wording.number(solved(v).curve[0, -1], 4)}."
            ),
        ),
        Step(
            "What does a heavier fine for losses do?",
            {"tab": "money", "loss_fine": "6"},
            lambda v: (
                f"The server speeds up sooner, above {solved(v).setting[0]:.0f}. It gives up income so that only {wording.percent(solved(v).best.p_loss[0], 2)} of the arrivals are lost."
            ),
        ),
        Step(
            "Is there a better schedule than these three bands?",
            {"tab": "schedule"},
            lambda v: (
                f"Yes. Free to choose any tier at any number present, policy iteration earns {_profit(solved(v).free or solved(v).best)} against {_profit(solved(v).best)}. See which tier it leaves out."
            ),
        ),
    )

    def complete(self, query: Query, changed: Collection[str] = ()) -> dict[str, str]:
        values = read(self.parameters, query)[0]
        if values.get("strategy") == "threshold" and "strategy" in changed:
            return {p.name: p.default for p in _LISTS if len(values.get(p.name, ())) != 3}
        if values.get("strategy") != "schedule" or "capacity" not in values:
            return {}
        patch, length = {}, values["capacity"] + 1
        for parameter in _LISTS:
            tiers = values.get(parameter.name, ())
            if len(tiers) == 3 and (parameter.name not in query or "strategy" in changed):
                # Three tiers become a schedule that can be edited: Example 1's bands.
                patch[parameter.name] = parameter.text(
                    resized(tiers[:1] * 4 + tiers[1:2] * 10 + tiers[2:], length)
                )
            elif "capacity" in changed:
                patch |= follow_length(parameter, query, length)
        return patch

    def check(self, values: Values) -> None:
        most = values["capacity"] + 1
        needed, why = (
            (3, "one for each tier")
            if values["strategy"] == "threshold"
            else (most, "one for each number present from 1 to m + 1")
        )
        for name in ("service_rates", "profits"):
            if name in values and len(values[name]) != needed:
                raise Refusal(
                    name, f"Give {wording.count(needed, 'value')}, {why}, not {len(values[name])}."
                )
        if values.get("low_until", 0) > most:
            raise Refusal("low_until", f"At most m + 1 = {most} customers can be present.")

    def answer(self, values: Values, extras: Collection[str], options: Values) -> Answer:
        found, result = solved(values), {}
        if found.free:
            result = {
                "switch_after": int(found.setting[0]),
                "profit_curve": found.curve[0],
                "optimal": results.as_json(found.free),
            }
        elif values["strategy"] == "proportional":
            result = {"slope": found.setting[0]}
        return {"stable": True, **results.as_json(found.best), **result}

    def headline(self, values: Values, unit: str) -> Headline:
        found = solved(values)
        best, setting = found.best, float(found.setting[0])
        earns = strong(f"{_profit(best)} per {unit}")
        cards = [
            (MEASURES[key], float(getattr(best, key)[0]))
            for key in ("profit", "mean_orbit", "p_loss")
        ]
        sentence: Node = join(
            "Your schedule earns ",
            earns,
            f" after fines, and loses {wording.percent(best.p_loss[0], 2)} of the arrivals.",
        )
        if found.free:
            when = (
                join("Never use the top tier")
                if setting > values["capacity"]
                else join(
                    "Switch to the top tier once more than ",
                    strong(wording.count(setting, "customer")),
                    " are present",
                )
            )
            gain = found.free.profit[0] - best.profit[0] > 1e-9 * abs(best.profit[0])
            free = (
                f" A free choice of tiers would earn {_profit(found.free)}."
                if gain
                else " No other choice of tiers earns more."
            )
            sentence = join(when, ". That earns ", earns, f".{free}")
            cards.insert(0, (MEASURES["switch_after"], setting))
        elif values["strategy"] == "proportional":
            low = wording.number(best.service_rates[0, 0])
            ramp = join(
                "Speed up by ",
                strong(f"{wording.number(setting)} per {unit}"),
                f" for each customer present, from {low} to {wording.number(values['top_rate'])}",
            )
            edge = " That is as steep as it can be with every rate above 0." * bool(
                best.service_rates[0, 0] < 1e-5 * values["top_rate"]
            )
            sentence = join(
                ramp if setting > 0 and values["capacity"] else "Always work at the top rate",
                ". That earns ",
                earns,
                f".{edge}",
            )
            cards.insert(0, (MEASURES["slope"], setting))
        return Headline(sentence, cards)

    def series(self, values: Values) -> list[Series]:
        return results.SERIES[values["strategy"]]

    def measures(self, values: Values) -> list[Measure]:
        setting = {"threshold": "switch_after", "proportional": "slope"}.get(values["strategy"])
        return [
            m
            for key, m in MEASURES.items()
            if key == setting or key not in ("switch_after", "slope")
        ]

    def span(self, values: Values, axis: Axis) -> tuple[float, float]:
        if axis.key == "capacity":
            return max(values.get("low_until", 0) - 1, 1), min(
                max(60, 2 * values["capacity"]), MAX_CAPACITY
            )
        return (
            (0, values["capacity"] + 1) if axis.key == "low_until" else super().span(values, axis)
        )

    def tabulate(self, points: Values, series: str, measure: str) -> tuple[Floats, Floats]:
        if points.get("low_until", 0) > points["capacity"] + 1:
            raise Refusal("low_until", "It is more than can be present.")
        if series == "free":
            outcome = service_rate.best_free_schedule(*results.columns(points))
            return getattr(outcome, measure, np.full(len(outcome.profit), np.nan)), np.zeros(
                (len(outcome.profit), 0)
            )
        found = results.solve(points, free=False)
        value = (
            found.setting if measure in ("switch_after", "slope") else getattr(found.best, measure)
        )
        return value, found.setting[:, None] if points["strategy"] == "threshold" else np.zeros(
            (len(value), 0)
        )

    def stable(self, points: Values, series: str) -> Bools:
        return np.ones(1, bool)

    def seconds(self, values: Values, series: str, measure: str) -> float:
        return service_rate.seconds(values["capacity"], values["strategy"]) / (
            values["capacity"] / 4 + 1 if series == "free" else 1
        )

    def simulated(self, values: Values) -> list[Measure]:
        return [MEASURES[key] for key in ("profit", "income", "mean_orbit", "p_loss")]

    def observe(self, values: Values, sample: Sample) -> Sample:
        fines = values["loss_fine"] * sample["p_full"] + values["block_fine"] * (
            sample["mean_busy"] - sample["p_full"]
        )
        return sample | {"profit": sample["income"] - fines, "mean_orbit": sample["mean_waiting"]}

    def subjects(self, values: Values) -> list[Subject]:
        found, series = solved(values), self.series(values)
        outcomes = [
            (series[0], found.best, True),
            *([(series[1], found.free, False)] if found.free else []),
        ]
        for name, colour, outcome in zip(
            ("Speed up at once", "Never speed up"),
            (figures.ORANGE, figures.RED),
            results.extremes(values),
            strict=False,
        ):
            outcomes.append((Series(name.lower().replace(" ", "_"), name, colour), outcome, True))
        return [
            Subject(
                label,
                facilities.changing_speed(
                    values["arrival_rate"],
                    values["retrial_rate"],
                    outcome.service_rates[0],
                    outcome.profits[0],
                ),
                {
                    key: float(getattr(outcome, key)[0])
                    for key in ("mean_in_system", *(m.key for m in self.simulated(values)))
                },
                [_gear_changes(outcome.service_rates[0])],
                rival,
            )
            for label, outcome, rival in outcomes
        ]


def _gear_changes(rates: Floats) -> list[float]:
    """The numbers present at which the speed changes, if they are few."""
    starts = [next(places) + 1.0 for _, places in groupby(range(len(rates)), rates.__getitem__)]
    return starts if len(starts) <= 4 else []
