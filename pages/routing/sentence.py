"""The answer in words, and the key figures."""

import math

from markupsafe import Markup

from pages.routing import results
from pages.routing.results import MEASURES, POLICIES, bits, summary
from queuescope import wording
from queuescope.markup import join, strong
from queuescope.page import Answer, Headline, Measure
from queuescope.parameters import Values
from solvers import routing


def headline(values: Values, unit: str) -> Headline:
    found = {
        key: summary(values, key)
        for key in ("balanced", "block", "bernoulli", *["custom"] * bool(values["pattern"]))
    }
    coin, block = found["bernoulli"], found["block"]
    patterns = [result for key, result in found.items() if key != "bernoulli" and result["stable"]]
    hints = {"policies": ",".join(key for key in POLICIES if key != "custom" or values["pattern"])}
    hints["pattern"] = found["balanced"]["pattern"] or bits(
        routing.pattern_of("balanced", values["period"] // 2, values["period"])
    )
    if not patterns:
        return Headline(_remedy(values, coin, unit), trouble=True, suggestions=hints)

    best = min(patterns, key=lambda result: float(f"{result['mean_in_system']:.11g}"))
    pattern, mean = best["pattern"], best["mean_in_system"]
    parts = [
        join(
            "Repeat your pattern " if best is found.get("custom") else "Repeat the pattern ",
            strong(pattern),
            f", which sends {best['to_queue1']} of every {len(pattern)} customers to queue 1. ",
        )
    ]
    if len(set(pattern)) == 1:
        parts = [join("Send everyone to ", strong(f"queue {2 - int(pattern[0])}"), ". ")]
    if math.isclose(mean, coin["mean_in_system"], rel_tol=1e-9):
        parts.append(join("No coin flip does better."))
    elif mean > coin["mean_in_system"]:
        parts.append(
            join(
                "But the best coin flip is ",
                strong(f"{wording.saving(coin['mean_in_system'], mean)} better"),
                f". No pattern of period {values['period']} that was tried splits finely enough.",
            )
        )
    else:
        order = block["stable"] and mean < block["mean_in_system"] * (1 - 1e-9)
        beside = (
            f", and {wording.saving(mean, block['mean_in_system'])} lower than with {block['pattern']}"
            if order
            else ""
        )
        parts.append(
            join(
                "Time in system is ",
                strong(f"{wording.saving(mean, coin['mean_in_system'])} lower"),
                f" than with the best coin flip{beside}.",
            )
        )
    cards = [
        (
            Measure(
                "pattern",
                "best pattern",
                help="1 sends a customer to queue 1, and 0 to queue 2.",
            ),
            pattern,
        ),
        *((MEASURES[key], best[key]) for key in ("mean_in_system", "mean_sojourn")),
        (MEASURES["share"]._replace(name="best coin, to queue 1"), coin["share"]),
    ]
    return Headline(parts, cards, suggestions=hints)


def _remedy(values: Values, coin: Answer, unit: str) -> Markup:
    period = routing.shortest_stable_period(results.network(values))
    if period is None or not coin["stable"]:
        total = sum(values["queue1_rates"] + values["queue2_rates"])
        return join(
            "Unstable however you split, with any period: arrivals must stay below ",
            strong(f"{wording.number(total)} per {unit}"),
            ", the rate of all four servers.",
        )
    beyond = f", past this page's limit of {routing.MAX_PERIOD}" * (period > routing.MAX_PERIOD)
    return join(
        f"No pattern of period {values['period']} is stable. The shortest period that is stable is ",
        strong(f"{period:,}"),
        f"{beyond}. A coin flip that sends {wording.percent(coin['share'])} to queue 1 also works.",
    )
