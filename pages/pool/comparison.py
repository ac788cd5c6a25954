"""All policies side by side, and the map of the optimal threshold."""

import math

from pages.pool import results, vocabulary
from pages.pool.vocabulary import EXCESS, POLICIES, Nouns
from queuescope import figures, wording
from queuescope.cache import cached
from queuescope.markup import Node, note, table, term
from queuescope.page import Content, Data, Measure, Setting, View
from queuescope.parameters import Values
from queuescope.views.maps import Layer, map_view
from solvers import pool
from solvers.pool.policies import PREEMPTIVE

_COLUMNS = ("mean_in_system", "mean_sojourn", "mean_wait", "availability", "p_blocked", "p_loss")


def _compare(setting: Setting) -> Content:
    page, values, unit = setting.page, setting.values, setting.unit
    series, known = page.series(values), {m.key: m for m in page.measures(values)}
    found = [results.summary(values, s.key) for s in series]
    best = results.summary(values, "otp")["mean_in_system"]
    shown = [
        known[key]
        for key in _COLUMNS
        if key in known and (key != "p_loss" or math.isfinite(values["capacity"]))
    ]

    rows: list[list[Node]] = []
    for s, result in zip(series, found, strict=True):
        levels = (
            wording.thresholds(result["thresholds"])
            if result["thresholds"] and s.key not in ("ps", "hs")
            else "–"
        )
        distance = (
            wording.change(result["mean_in_system"], best) if result["stable"] else "unstable"
        )
        rows.append(
            [
                term(s.label, s.help),
                levels,
                distance,
                *(m.show(result[m.key], digits=4) for m in shown),
            ]
        )
    head = [
        "Policy",
        term("Thresholds", vocabulary.THRESHOLD_HELP),
        term("From the optimum", EXCESS.help),
        *(term(m.title(unit), m.help) for m in shown),
    ]
    yardsticks = [s.abbreviation for s in series if s.key in (*PREEMPTIVE, "hs")]
    details = [
        table("All policies", head, rows),
        note(
            f"{wording.listing(yardsticks)}: yardsticks that move work between servers or have other servers, so they can beat the optimum."
        )
        if yardsticks
        else None,
    ]
    scalars = [key for key, value in found[0].items() if isinstance(value, float)]
    data = Data(
        ["policy", "stable", "thresholds", *scalars],
        [
            [
                s.key,
                r["stable"],
                " ".join(f"{t:.0f}" for t in r["thresholds"] or () if not math.isnan(t)),
                *(r[key] for key in scalars),
            ]
            for s, r in zip(series, found, strict=True)
        ],
    )

    if not math.isfinite(best) and not any(
        r["stable"] for s, r in zip(series, found, strict=True) if s.key not in ("ps", "hs")
    ):
        system = results.pool_of(values)
        limits = [
            cached(pool.stability_limit, system, s.key if s.key in ("rss", "ps", "hs") else "otp")
            for s in series
        ]
        now = (
            [figures.rule(values["arrival_rate"], "now")]
            if values["arrival_rate"] < 1.35 * max(limits)
            else []
        )
        texts = [wording.number(limit) for limit in limits]
        return Content(
            figures.ranking(
                series,
                limits,
                texts,
                f"Most arrivals it can carry (per {unit})",
                setting.narrow,
                now,
            ),
            details,
            data=data,
        )
    means = [result["mean_in_system"] for result in found]
    texts = [
        "unstable"
        if math.isnan(mean)
        else f"{wording.number(mean)}  ({_distance(s.key, mean, best, setting.narrow)})"
        for s, mean in zip(series, means, strict=True)
    ]
    return Content(
        figures.ranking(
            series,
            means,
            texts,
            known["mean_in_system"].title(unit) + ", less is better",
            setting.narrow,
        ),
        details,
        data=data,
    )


def _distance(policy: str, mean: float, best: float, brief: bool) -> str:
    why = {"ps": ", by moving work", "ps2": ", by moving work", "hs": ", with other servers"}
    return (
        "optimal"
        if policy == "otp"
        else wording.change(mean, best) + why.get(policy, "") * (not brief)
    )


def threshold_map(nouns: Nouns) -> View:
    def layers(values: Values) -> list[Layer]:
        numbers = [j for j in vocabulary.server_numbers(values) if j > 1]
        thresholds = [
            Layer(
                f"threshold.{j}",
                "otp",
                vocabulary.threshold(nouns, j)._replace(
                    name=f"optimal threshold of {nouns.server} {j}"
                ),
                Measure(f"estimate_level.{j}", "Boundaries of the closed-form estimate"),
            )
            for j in reversed(numbers)
        ]
        costs = [
            Layer(key, key, EXCESS._replace(name=f"extra cost of {POLICIES[key].name.lower()}"))
            for key in ("ffs", "htp")
        ]
        return [
            *thresholds,
            *costs,
            Layer("mean_in_system", "otp", vocabulary.catalogue(nouns)["mean_in_system"]),
        ]

    def axes(values: Values) -> tuple[str, str]:
        last = vocabulary.server_numbers(values)[-1]
        return "arrival_rate", f"service_rates.{last}" if len(
            set(values["service_rates"])
        ) <= 10 else "sources"

    return map_view("Threshold map", layers, axes)


COMPARE = View("compare", "Compare", _compare)
