"""The page, put together from its parts."""

import math
from collections.abc import Collection

import numpy as np

from pages.retry_rate import controls, game_tabs, guide, results, sentence, tabs
from pages.retry_rate.results import MEASURES, clients, rates_in_use
from queuescope import figures, views
from queuescope.axes import Axis
from queuescope.page import Answer, Headline, Measure, Page, Series, Subject
from queuescope.parameters import Query, Values, follow_length, read
from solvers.arrays import Bools, Floats
from solvers.errors import Refusal
from solvers.retry import formulas, two_classes
from solvers.simulation.experiment import Sample

_RIVALS = (
    (1, "in_use", "The current pace", figures.BLUE),
    (0.5, "half", "Half as fast", figures.ORANGE),
    (2, "double", "Twice as fast", figures.RED),
)


class RetryRate(Page):
    slug = "retry-rate"
    title = "Retry rate"
    question = "How fast should clients retry?"
    summary = "Retry too fast and you hammer a busy server; too slowly and requests pile up. Find the pause in between."
    citation = "K. Avrachenkov, E. Morozov and R. Nekrasova, “Optimal and equilibrium retrial rates in single-server multi-orbit retrial systems”."
    method = guide.METHOD
    extras = ("equilibrium", "simulation")
    parameters = controls.PARAMETERS
    views = (
        tabs.COST,
        tabs.OPTIMAL_RATE,
        tabs.CLASSES,
        game_tabs.STABILITY,
        game_tabs.REPLIES,
        views.CURVES,
        *views.CLOSING,
    )
    presets = guide.PRESETS
    lesson = guide.LESSON

    def complete(self, query: Query, changed: Collection[str] = ()) -> dict[str, str]:
        count = (
            len(read(self.parameters, query)[0].get("arrival_rates", ()))
            if "arrival_rates" in changed
            else 0
        )
        return follow_length(controls.RETRIAL_RATES, query, count) if count else {}

    def check(self, values: Values) -> None:
        count, given = len(values["arrival_rates"]), len(values["retrial_rates"])
        if given and given != count:
            raise Refusal("retrial_rates", f"Give one for each class: {count}, not {given}.")
        if count > 1 and values["outside_rate"]:
            raise Refusal(
                "outside_rate", "An outside stream goes with a single class. Set it to 0."
            )

    def answer(self, values: Values, extras: Collection[str], options: Values) -> Answer:
        count, estimated = len(values["arrival_rates"]), clients(values).as_estimated()
        if "equilibrium" in extras and count != 2:
            raise Refusal("include", f"The equilibrium is for two classes, not {count}.")
        rates = results.formula_rates(values)
        result: Answer = {
            "formula_rates": rates[0],
            "formula_costs": formulas.costs(estimated, rates).cost[0],
            "formula_is_exact": count == 1,
            "classes": results.classes(values, options),
        }
        if "equilibrium" in extras:
            for player, entry in enumerate(result["classes"]):
                other = rates_in_use(values)[0, 1 - player]
                entry["best_reply"] = results.played(values, str(player + 1), other).rates[player]
            for kind in ("equilibrium", "social"):
                result[f"{kind}_rates"], result[f"{kind}_costs"] = results.played(values, kind)
        return result

    def headline(self, values: Values, unit: str) -> Headline:
        return sentence.headline(values, unit)

    def series(self, values: Values) -> list[Series]:
        return results.series(values)

    def measures(self, values: Values) -> list[Measure]:
        count = len(values["arrival_rates"])
        exact = [
            MEASURES[key]._replace(slow=count == 2)
            for key in ("cost", "mean_orbit", "failed_retrials")
        ] * (count <= 2)
        by_formula = [MEASURES[key] for key in ("formula_rate", "pause")]
        if count > 1:
            by_formula = [
                MEASURES["formula_cost"],
                *(m._replace(name=f"{m.name}, estimated") for m in by_formula),
            ]
        return exact + by_formula

    def span(self, values: Values, axis: Axis) -> tuple[float, float]:
        if axis.name == "arrival_rates" and axis.items:
            high = max(values["service_rate"] / len(axis.items), 1.1 * axis.current(values))
            return min(high / 50, axis.current(values)), high
        return super().span(values, axis)

    def tabulate(self, points: Values, series: str, measure: str) -> tuple[Floats, Floats]:
        system, index = clients(points), int(series.removeprefix("class")) - 1
        if system.classes > 1 and np.any(system.outside_rate):
            raise Refusal("outside_rate", "An outside stream goes with a single class.")
        rates, value = rates_in_use(points), np.full(len(system), np.nan)
        if measure == "stability":
            value = formulas.stable_orbits(system, rates) @ np.array([1.0, 2.0])
        elif index < system.classes and measure in ("formula_rate", "pause"):
            value = results.formula_rates(points)[:, index] ** (
                1 if measure == "formula_rate" else -1
            )
        elif index < system.classes and measure == "formula_cost":
            value = formulas.costs(system.as_estimated(), rates).cost[:, index]
        elif index < system.classes <= 2:
            value = getattr(
                two_classes.exact_costs(
                    system, rates, results.CHART_TOLERANCE, two_classes.QUICK_CUT
                ),
                measure,
            )[:, index]
        return value, np.zeros((len(system), 0))

    def axes(self, values: Values) -> list[Axis]:
        return [
            axis
            for axis in super().axes(values)
            if axis.key != "outside_rate" or len(values["arrival_rates"]) == 1
        ]

    def stable(self, points: Values, series: str) -> Bools:
        stable = formulas.stable_orbits(clients(points), rates_in_use(points))
        index = int(series.removeprefix("class")) - 1
        return stable[:, index] if index < stable.shape[1] else np.ones(len(stable), bool)

    def seconds(self, values: Values, series: str, measure: str) -> float:
        coupled = len(values["arrival_rates"]) == 2 and measure in (
            "cost",
            "mean_orbit",
            "failed_retrials",
        )
        return 0.02 if coupled else 1e-6 * len(values["arrival_rates"])

    def simulated(self, values: Values) -> list[Measure]:
        whose = " of the stable classes" * (len(values["arrival_rates"]) > 1)
        return [
            MEASURES["cost"]._replace(name=f"total cost{whose}"),
            *(
                MEASURES[key]._replace(
                    name=f"{MEASURES[key].name}, summed" if whose else MEASURES[key].name
                )
                for key in ("mean_orbit", "failed_retrials")
            ),
        ]

    def observe(self, values: Values, sample: Sample) -> Sample:
        stable = formulas.stable_orbits(clients(values), rates_in_use(values))[0]
        return sample | {
            key: column[stable].sum() for key, column in results.priced(values, sample).items()
        }

    def subjects(self, values: Values) -> list[Subject]:
        system, rates, found = clients(values), rates_in_use(values), []
        stable = formulas.stable_orbits(system, rates)[0]
        for factor, key, name, colour in _RIVALS if stable.any() else ():
            if (formulas.stable_orbits(system, factor * rates)[0] != stable).any():
                continue
            exact = {}
            if system.classes <= 2:
                costs = two_classes.exact_costs(system, factor * rates, results.CHART_TOLERANCE)
                exact = {
                    m.key: float(getattr(costs, m.key)[0, stable].sum())
                    for m in self.simulated(values)
                }
                exact["mean_in_system"] = float(
                    costs.mean_orbit.sum() + system.total_rate[0, 0] / values["service_rate"]
                )
            known = {measure: value for measure, value in exact.items() if math.isfinite(value)}
            found.append(
                Subject(
                    Series(key, name, colour), results.facility(values, factor * rates[0]), known
                )
            )
        return found
