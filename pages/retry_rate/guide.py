"""How the page is computed, its presets and its lesson."""

from pages.retry_rate import results
from pages.retry_rate.results import clients
from queuescope import wording
from queuescope.markup import join, tag
from queuescope.page import Step
from queuescope.parameters import Query, Values
from solvers.retry import formulas

_TWO = {"arrival_rates": "1,1"}


def _exact(values: Values, field: str = "cost") -> str:
    return wording.number(getattr(results.exact(values), field)[0, 0])


def _formula(values: Values) -> str:
    return wording.number(results.formula_rates(values)[0, 0])


METHOD = join(
    tag(
        "p",
        "A class pays ",
        tag("span", "c₁·(failed retries per blocked request) + c₂·(mean orbit)", class_="formula"),
        ". For one class both parts have closed forms, and the best rate is ",
        tag("span", "γ = (μ·√(λ(λ + λ₀)·c₂/c₁) + λ(λ + λ₀)) / (μ − λ)", class_="formula"),
        ".",
    ),
    tag(
        "p",
        "For several classes, the paper treats the others as an outside stream with ",
        tag("span", "λ₀ = μ·(their rates) / (μ − all rates)", class_="formula"),
        ". That is an estimate.",
    ),
    tag(
        "p",
        "Two classes are solved as a chain, with an exact tail for one orbit and a cut for the other. A conservation law bounds the error of the cut, and the page says so when it could show. Three or more classes are simulated.",
    ),
)


PRESETS: dict[str, Query] = {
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


LESSON = (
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
