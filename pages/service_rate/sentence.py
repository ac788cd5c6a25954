"""The answer in words, and the key figures."""

from pages.service_rate.results import MEASURES, solved
from queuescope import wording
from queuescope.markup import Node, join, strong
from queuescope.page import Headline
from queuescope.parameters import Values
from solvers.service_rate import Outcome


def profit_of(outcome: Outcome) -> str:
    return wording.number(outcome.profit[0], 4)


def headline(values: Values, unit: str) -> Headline:
    found = solved(values)
    best, setting = found.best, float(found.setting[0])
    earns = strong(f"{profit_of(best)} per {unit}")
    cards = [
        (MEASURES[key], float(getattr(best, key)[0])) for key in ("profit", "mean_orbit", "p_loss")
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
            f" A free choice of tiers would earn {profit_of(found.free)}."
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
