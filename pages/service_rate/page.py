"""The page, put together from its parts."""

from collections.abc import Collection
from itertools import groupby

import numpy as np

from pages.service_rate import controls, guide, results, sentence, tabs
from pages.service_rate.results import MEASURES, solved
from queuescope import figures, views, wording
from queuescope.axes import Axis
from queuescope.page import Answer, Headline, Measure, Page, Series, Subject
from queuescope.parameters import Query, Values, follow_length, read, resized
from solvers import service_rate
from solvers.arrays import Bools, Floats
from solvers.errors import Refusal
from solvers.service_rate import MAX_CAPACITY
from solvers.simulation import facilities
from solvers.simulation.experiment import Sample


class ServiceRate(Page):
    slug = "service-rate"
    title = "Speed-up"
    question = "When should the server speed up?"
    summary = "Working faster earns less per job, but a crowd brings fines. Find the point at which to change gear."
    citation = "M. S. Bratiichuk, A. A. Chechelnitsky and I. Ya. Usar, “Finite M/M/1 retrial models with changeable service rate”, Matematychni Studii 56, 96–102, 2021."
    method = guide.METHOD
    changes = "the switch point changes"
    parameters = controls.PARAMETERS
    views = (
        tabs.PROFIT,
        tabs.SCHEDULE,
        tabs.DISTRIBUTION,
        tabs.MONEY,
        views.CURVES,
        tabs.MAP,
        *views.CLOSING,
    )
    presets = guide.PRESETS
    lesson = guide.LESSON

    def complete(self, query: Query, changed: Collection[str] = ()) -> dict[str, str]:
        values = read(self.parameters, query)[0]
        if values.get("strategy") == "threshold" and "strategy" in changed:
            return {p.name: p.default for p in controls.LISTS if len(values.get(p.name, ())) != 3}
        if "capacity" not in values:
            return {}
        patch, length = {}, values["capacity"] + 1
        if "capacity" in changed and values.get("low_until", 0) > length:
            patch["low_until"] = str(length)
        for parameter in controls.LISTS if values.get("strategy") == "schedule" else ():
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
        return sentence.headline(values, unit)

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
            (series[0], found.best, ""),
            *([(series[1], found.free, "it is not tied to three bands")] if found.free else []),
        ]
        for name, colour, outcome in zip(
            ("Speed up at once", "Never speed up"),
            (figures.ORANGE, figures.RED),
            results.extremes(values),
            strict=False,
        ):
            outcomes.append((Series(name.lower().replace(" ", "_"), name, colour), outcome, ""))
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
                apart,
            )
            for label, outcome, apart in outcomes
        ]


def _gear_changes(rates: Floats) -> list[float]:
    """The numbers present at which the speed changes, if they are few."""
    starts = [next(places) + 1.0 for _, places in groupby(range(len(rates)), rates.__getitem__)]
    return starts if len(starts) <= 4 else []
