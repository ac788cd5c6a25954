"""The answer in words, and the key figures."""

import math

import numpy as np

from pages.retry_rate import results
from pages.retry_rate.results import MEASURES, clients, rates_in_use
from queuescope import wording
from queuescope.markup import Node, join, strong
from queuescope.page import Headline, Measure
from queuescope.parameters import Values
from solvers.arrays import Bools
from solvers.retry import formulas


def headline(values: Values, unit: str) -> Headline:
    count = len(values["arrival_rates"])
    best = results.formula_rates(values)[0]
    rates = rates_in_use(values)[0]
    hints = {
        "retrial_rates": ",".join(
            f"{rate:.4g}" for rate in np.nan_to_num(best, nan=values["service_rate"])
        )
    }
    stable = formulas.stable_orbits(clients(values), rates[None])[0]
    if not stable.all():
        return Headline(_remedy(values, stable, unit), trouble=True, suggestions=hints)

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
    if bound > results.EXACT:
        shown = [(measure, f"at least {measure.show(float(value))}") for measure, value in shown]
    if count == 2:
        estimate = wording.number(
            formulas.costs(clients(values).as_estimated(), rates[None]).cost[0, 0]
        )
        exact = (
            f"exactly {wording.number(cost)}"
            if bound <= results.EXACT
            else f"between {wording.number(cost, 7)} and {wording.number(cost * (1 + bound), 7)} (the load is too high to be exact)"
        )
        at = "your" if values["retrial_rates"] else "those"
        sentence = join(
            f"By the paper's estimate, {who} should retry ",
            pace,
            f". At {at} rates class 1 pays {exact}, where the estimate says {estimate}.",
        )
    elif not math.isclose(rates[0], best[0], rel_tol=1e-3):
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


def _remedy(values: Values, stable: Bools, unit: str) -> Node:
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
