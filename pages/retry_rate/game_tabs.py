"""Two classes against each other: which orbits are stable, and each one's best reply."""

from dataclasses import replace

import numpy as np

from pages.retry_rate import results
from pages.retry_rate.results import clients, rates_in_use
from queuescope import figures, wording
from queuescope.markup import join, note, strong, table
from queuescope.page import Content, Measure, Series, Setting, View
from queuescope.parameters import Values
from queuescope.views.maps import Layer, map_view
from solvers.retry import formulas, two_classes

_REPLY_POINTS = 11
_STABLE = {0: "neither", 1: "class 1 only", 2: "class 2 only", 3: "both"}
_COLOURS = {0: figures.UNSTABLE, 1: figures.SKY, 2: figures.ORANGE, 3: figures.GREEN}


def _has_two(values: Values) -> bool:
    return len(values["arrival_rates"]) == 2


def _spelled_out(values: Values) -> Values:
    """With the rates in use as numbers, so that they can be the axes of a map."""
    rates = np.nan_to_num(rates_in_use(values)[0], nan=values["service_rate"])
    return {**values, "retrial_rates": tuple(float(f"{rate:.6g}") for rate in rates)}


def _replies(setting: Setting) -> Content:
    values, unit, system = setting.values, setting.unit, clients(setting.values)
    least = formulas.slowest_rates(system.as_estimated())[0]
    guess = results.formula_rates(values)[0]
    if np.isnan(least).any():
        return Content(verdict="The server is overloaded, so no rates keep both classes stable.")
    others = least + np.outer(np.geomspace(0.15, 3, _REPLY_POINTS), guess - least)
    order = np.argsort(np.abs(np.arange(_REPLY_POINTS) - _REPLY_POINTS // 2), kind="stable")
    slices = [(system, "equilibrium", 0.0), (system, "social", 0.0)]
    slices += [
        (system, str(player + 1), float(others[i, 1 - player])) for i in order for player in (0, 1)
    ]
    found = setting.job.run(
        results.play, slices, 150 * two_classes.seconds(system, guess[None], 1e-6)
    )
    if len(found) < 2:
        return Content(verdict="Solving…")
    (selfish, selfish_costs), (social, social_costs), *replies = found
    if np.isnan(selfish).any() or np.isnan(social).any():
        return Content(
            verdict="The load is too high to find the equilibrium exactly, so none is shown."
        )

    traces = []
    for player, colour, dash in ((0, figures.BLUE, "solid"), (1, figures.ORANGE, "dash")):
        curve = np.array([selfish, *(rates for rates, _ in replies[player::2])])
        curve = curve[np.argsort(curve[:, 1 - player])]
        traces.append(
            figures.line(
                curve[:, 0],
                curve[:, 1],
                Series("", f"Best reply of class {player + 1}", colour, dash),
            )
        )
    marks = (
        (selfish, "Nash equilibrium", figures.RED, "circle"),
        (social, "Social optimum", figures.GREEN, "star"),
        (guess, "The paper's estimate", figures.GREY, "diamond-open"),
        *(
            [(rates_in_use(values)[0], "Your rates", figures.VIOLET, "x")]
            if values["retrial_rates"]
            else []
        ),
    )
    traces += [
        figures.points(rates[:1], rates[1:], name, colour, symbol, 14)
        for rates, name, colour, symbol in marks
    ]
    x_axis, y_axis = (
        figures.axis(f"γ{wording.subscript(i)}, retries per {unit} of class {i}") for i in (1, 2)
    )
    rows = (
        [name, *(wording.number(n, 4) for n in (*rates, *(1 / rates), *costs, costs.sum()))]
        for name, rates, costs in (
            ("Nash equilibrium", selfish, selfish_costs),
            ("Social optimum", social, social_costs),
        )
    )
    head = [
        "Rates",
        *(
            f"{words}, class {i}"
            for words in (f"Retries per {unit}", f"Pause ({unit})", "Cost")
            for i in (1, 2)
        ),
        "Total cost",
    ]
    verdict = join(
        f"Left to themselves, the classes settle at {wording.number(selfish[0])} and {wording.number(selfish[1])} retries per {unit}. ",
        strong(
            f"Selfishness costs {wording.percent(selfish_costs.sum() / social_costs.sum() - 1, 2)}"
        ),
        f" more than agreeing on {wording.number(social[0])} and {wording.number(social[1])}.",
    )
    details = [
        table("Equilibrium and social optimum", head, rows),
        note(
            "A best reply is the rate with the least cost for one class, given the other's. At the Nash equilibrium the two curves cross, so neither gains by changing. The social optimum has the least total cost."
        ),
    ]
    return Content(figures.chart(traces, x_axis, y_axis, showlegend=True), details, verdict)


_MAP = map_view(
    "Stability",
    lambda values: [
        Layer(
            "stability",
            "class1",
            Measure("stability", "stable orbits", whole=True),
            names=_STABLE,
            colours=_COLOURS,
        )
    ],
    lambda values: ("retrial_rates.1", "retrial_rates.2"),
)
STABILITY = _MAP._replace(
    draw=lambda setting: _MAP.draw(replace(setting, values=_spelled_out(setting.values))),
    options=lambda page, values: _MAP.options(page, _spelled_out(values)),
    applies=_has_two,
)
REPLIES = View("replies", "Best replies", _replies, include="equilibrium", applies=_has_two)
