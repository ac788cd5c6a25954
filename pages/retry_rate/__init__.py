"""How fast should clients retry?"""

import math
from collections.abc import Collection

import numpy as np

from pages.retry_rate import game_tabs, results, tabs
from pages.retry_rate.results import MEASURES, clients, rates_in_use
from queuescope import figures, views, wording
from queuescope.axes import Axis
from queuescope.markup import Node, join, strong, tag
from queuescope.page import Answer, Headline, Measure, Page, Series, Step, Subject
from queuescope.parameters import Number, Numbers, Query, Values, follow_length, read
from solvers.arrays import Bools, Floats
from solvers.errors import Refusal
from solvers.retry import formulas, two_classes
from solvers.retry.formulas import MAX_CLASSES
from solvers.simulation.experiment import Sample

_CLASSES = Number(
    name="classes",
    symbol="K",
    words="classes of client",
    help="Each class has its own orbit and its own retry rate. They share the server.",
    low=1,
    high=MAX_CLASSES,
    slider=(1, MAX_CLASSES),
    whole=True,
)
_RETRIAL_RATES = Numbers(
    name="retrial_rates",
    symbol="γ",
    words="retries per {unit}",
    help="While a class has blocked requests, the first of them retries at this rate. Left blank, it follows the paper's formula.",
    optional="the formula",
    mean_time="pause {}",
    slider=(0.1, 50),
    log=True,
    most=MAX_CLASSES,
    item="class",
)
_TWO = {"arrival_rates": "1,1"}
_RIVALS = (
    (1, "in_use", "These rates", figures.BLUE),
    (0.5, "half", "Half as fast", figures.ORANGE),
    (2, "double", "Twice as fast", figures.RED),
)


def _exact(values: Values, field: str = "cost") -> str:
    return wording.number(getattr(results.exact(values), field)[0, 0])


def _formula(values: Values) -> str:
    return wording.number(results.formula_rates(values)[0, 0])


class RetryRate(Page):
    slug = "retry-rate"
    title = "Retry rate"
    question = "How fast should clients retry?"
    summary = "Retry too fast and you hammer a busy server; too slowly and requests pile up. Find the pause in between."
    citation = "K. Avrachenkov, E. Morozov and R. Nekrasova, “Optimal and equilibrium retrial rates in single-server multi-orbit retrial systems”."
    method = join(
        tag("p", "A class pays ", tag("span", "c₁·(failed retries per blocked request) + c₂·(mean orbit)", class_="formula"), ". For one class both parts have closed forms, and the best rate is ", tag("span", "γ = (μ·√(λ(λ + λ₀)·c₂/c₁) + λ(λ + λ₀)) / (μ − λ)", class_="formula"), "."),
        tag("p", "For several classes, the paper treats the others as an outside stream with ", tag("span", "λ₀ = μ·(their rates) / (μ − all rates)", class_="formula"), ". That is an estimate."),
        tag("p", "Two classes are solved as a chain, with an exact tail for one orbit and a cut for the other. A conservation law bounds the error of the cut, and the page says so when it could show. Three or more classes are simulated."),
    )  # fmt: skip
    extras = ("equilibrium", "simulation")
    parameters = (
        Numbers(name="arrival_rates", symbol="λ", words="requests per {unit}", help="One rate for each class of client. Type 10x0.2 for ten equal classes.", default="1", mean_time="every {}", slider=(0.02, 5), log=True, most=MAX_CLASSES, item="class", count=_CLASSES),
        Number(name="service_rate", symbol="μ", words="services per {unit}", help="The server takes one request at a time, and has no waiting room.", default="3", mean_time="{} each", slider=(0.5, 50), log=True),
        _RETRIAL_RATES,
        Number(name="outside_rate", symbol="λ₀", words="outside requests per {unit}", help="Other traffic on the same server, which gives up when it is blocked. For a single class only.", default="0", zero=True, mean_time="one every {}", slider=(0, 10)),
        Number(name="attempt_cost", symbol="c₁", words="cost of a failed retry", help="Charged on the mean number of failed retries of a blocked request.", default="1", slider=(0.04, 25), log=True),
        Number(name="orbit_cost", symbol="c₂", words="cost of a waiting request", help="Charged on the mean number of requests in the orbit.", default="1", slider=(0.04, 25), log=True),
    )  # fmt: skip
    views = (
        tabs.COST,
        tabs.OPTIMAL_RATE,
        tabs.CLASSES,
        game_tabs.STABILITY,
        game_tabs.REPLIES,
        views.CURVES,
        *views.CLOSING,
    )
    presets = {
        "One class": {},
        **{
            f"Table 1: μ = {rate}, c₁/c₂ = {words}": _TWO
            | {"service_rate": rate, "attempt_cost": attempt, "orbit_cost": orbit}
            for words, attempt, orbit in (("1", "1", "1"), ("25", "25", "1"), ("1/25", "1", "25"))
            for rate in ("3", "8", "30")
        },
        "Figure 1: both classes change their rate": _TWO | {"class": "all"},
        "Figure 2: one class and an outside stream": {"outside_rate": "3"},
        "Figure 3: the other class near its limit": _TWO | {"retrial_rates": "5,2.1"},
        "Figure 4: the other class unstable": {
            "arrival_rates": "0.3,3",
            "service_rate": "4",
            "retrial_rates": "2.379,5",
        },
        "The equilibrium of two classes": _TWO | {"tab": "replies"},
        **{
            f"{count} classes": {"arrival_rates": f"{count}x{2 / count:g}", "tab": "classes"}
            for count in (5, 10, 20, 50)
        },
    }
    lesson = (
        Step(
            "Why not retry as fast as possible?",
            {},
            lambda v: (
                f"Faster retries empty the orbit, but more of them hit a busy server. The two costs balance at {_formula(v)} retries per min, where the total is {_exact(v)}."
            ),
        ),
        Step(
            "Can retrying too slowly break a server that has time to spare?",
            {"retrial_rates": "0.55"},
            lambda v: (
                f"Yes. The server is busy only {wording.percent(v['arrival_rates'][0] / v['service_rate'], 2)} of the time, yet {_exact(v, 'mean_orbit')} requests wait. Below {wording.number(formulas.slowest_rates(clients(v))[0, 0])} retries per min, they pile up without end."
            ),
        ),
        Step(
            "Should you back off when the server gets busier?",
            {"tab": "rate", "arrival_rates": "2"},
            lambda v: (
                f"Not with these costs. Idle moments get rarer, so you must try more often to catch one: {_formula(v)} per min here, and {_formula({**v, 'arrival_rates': (v['arrival_rates'][0] / 2,)})} at half the load."
            ),
        ),
        Step(
            "What if two teams each tune their own client?",
            _TWO | {"tab": "replies"},
            lambda v: (
                f"Each gains by retrying a little faster than the other would like. They settle at {wording.number(results.played(v, 'equilibrium').rates[0])} per min, while {wording.number(results.played(v, 'social').rates[0])} would be better for both."
            ),
        ),
    )

    def complete(self, query: Query, changed: Collection[str] = ()) -> dict[str, str]:
        count = (
            len(read(self.parameters, query)[0].get("arrival_rates", ()))
            if "arrival_rates" in changed
            else 0
        )
        return follow_length(_RETRIAL_RATES, query, count) if count else {}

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
        count, best, rates = (
            len(values["arrival_rates"]),
            results.formula_rates(values)[0],
            rates_in_use(values)[0],
        )
        hints = {
            "retrial_rates": ",".join(
                f"{rate:.4g}" for rate in np.nan_to_num(best, nan=values["service_rate"])
            )
        }
        stable = formulas.stable_orbits(clients(values), rates[None])[0]
        if not stable.all():
            return Headline(self._remedy(values, stable, unit), trouble=True, suggestions=hints)

        pace = join(
            strong(f"{wording.number(best[0])} times per {unit}"),
            ", a mean pause of ",
            strong(f"{wording.number(1 / best[0])} {unit}"),
        )
        who = "each class" if len(set(values["arrival_rates"])) == 1 else "class 1"
        cards: list[tuple[Measure, float | str]] = [
            (
                MEASURES["pause"]._replace(name="mean pause" + ", class 1" * (count > 1)),
                1 / rates[0],
            )
        ]
        if count > 2:
            cost = formulas.costs(clients(values).as_estimated(), rates[None]).cost[0, 0]
            sentence: Node = join(
                f"By the paper's estimate, {who} should retry ",
                pace,
                ". The Classes tab checks the estimates by simulation.",
            )
            return Headline(
                sentence,
                [*cards, (MEASURES["formula_cost"]._replace(name="estimated cost, class 1"), cost)],
                suggestions=hints,
            )

        found = results.exact(values)
        cost, bound = float(found.cost[0, 0]), float(found.error_bound[0, 0])
        shown: list[tuple[Measure, float | str]] = [
            (MEASURES[key], float(getattr(found, key)[0, 0]))
            for key in ("cost", "failed_retrials", "mean_orbit")
        ]
        if bound > 1e-4:
            shown = [
                (measure, f"at least {measure.show(float(value))}") for measure, value in shown
            ]
        if count == 2:
            estimate = wording.number(
                formulas.costs(clients(values).as_estimated(), rates[None]).cost[0, 0]
            )
            exact = (
                f"exactly {wording.number(cost)}"
                if bound <= 1e-4
                else f"between {wording.number(cost)} and {wording.number(cost * (1 + bound))} (the load is too high to be exact)"
            )
            at = "your" if values["retrial_rates"] else "those"
            sentence = join(
                f"By the paper's estimate, {who} should retry ",
                pace,
                f". At {at} rates class 1 pays {exact}, where the estimate says {estimate}.",
            )
        elif values["retrial_rates"]:
            least = float(formulas.costs(clients(values), best[None]).cost[0, 0])
            sentence = join(
                "The best is to retry ",
                pace,
                f". Your rate of {wording.number(rates[0])} costs ",
                strong(f"{wording.percent(round(cost / least - 1, 6), 2)} more"),
                ".",
            )
        else:
            sentence = join(
                "Retry ",
                pace,
                ". Any faster wastes attempts on a busy server, and any slower lets requests pile up.",
            )
        return Headline(sentence, cards + shown, suggestions=hints)

    def _remedy(self, values: Values, stable: Bools, unit: str) -> Node:
        least = formulas.slowest_rates(clients(values).as_estimated())[0]
        first = int(stable.argmin())
        which = (
            "the orbit grows"
            if len(stable) == 1
            else "every orbit grows"
            if not stable.any()
            else f"the orbit of class {first + 1} grows"
        )
        others = " The other class stays stable." * bool(len(stable) == 2 and stable.any())
        if math.isnan(least[first]):
            return join(
                f"Unstable: {which} without end, however fast it retries. All requests together must stay below ",
                strong(f"{wording.number(values['service_rate'])} per {unit}"),
                f".{others}",
            )
        who = "It" if len(stable) == 1 or stable.any() else f"Class {first + 1}"
        return join(
            f"Unstable: {which} without end. {who} must retry more than ",
            strong(f"{wording.number(least[first])} times per {unit}"),
            f", a mean pause under {wording.number(1 / least[first])} {unit}.{others}",
        )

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
        stable, index = (
            formulas.stable_orbits(clients(points), rates_in_use(points)),
            int(series.removeprefix("class")) - 1,
        )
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
