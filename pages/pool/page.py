"""The page of a pool, apart from its wording and its defaults."""

import math
from abc import abstractmethod
from collections.abc import Collection
from contextlib import suppress
from itertools import groupby, pairwise

import numpy as np
from markupsafe import Markup

from pages.pool import results, vocabulary
from pages.pool.vocabulary import POLICIES, SHOWN, THRESHOLDS, Nouns
from queuescope import wording
from queuescope.axes import Axis
from queuescope.cache import cached
from queuescope.markup import Node, join, strong, tag
from queuescope.page import Answer, Headline, Measure, Page, Series, Subject
from queuescope.parameters import Query, Values, follow_length, read, resized
from solvers import pool
from solvers.arrays import Bools, Floats
from solvers.errors import Refusal
from solvers.pool import thresholds, waiting
from solvers.pool.policies import PREEMPTIVE, effective_arrival_rate
from solvers.simulation import facilities

_SPOKEN_GROUPS = 4
_QUICK_PERCENTILES = 0.25  # seconds; slower ones are left to their own tab

METHOD = join(
    tag(
        "p",
        "The state is the number waiting and which servers are busy. One customer is placed at each arrival, at each retry and, in an ordinary queue, whenever a service ends: on the fastest idle server, or back in line.",
    ),
    tag(
        "p",
        "Policy iteration finds the placements with the least mean number in the system. It solves ",
        tag("span", "n(s) − g + Σ q(s, s′)·(h(s′) − h(s)) = 0", class_="formula"),
        " for the mean g and the relative values h, moves each placement to its option of least h, and repeats until none moves.",
    ),
    tag(
        "p",
        "Unlimited room is not cut off. Above the highest threshold the probabilities obey ",
        tag("span", "π(k + 1) = π(k)·R", class_="formula"),
        ", and the system is stable when it drifts down there.",
    ),
    tag(
        "p",
        "The closed-form estimate for server j, where M is the total rate of the faster servers, is ",
        tag(
            "span",
            "1 + ⌊γ/(γ + M) · ((M − λ + √((M − λ)² + 4(j − 1)μⱼλ)) / 2μⱼ − (j − 1))⌋",
            class_="formula",
        ),
        ".",
    ),
)


class PoolPage(Page):
    nouns: Nouns
    method = METHOD
    extras = ("busy_period", "percentiles", "simulation")
    changes = "thresholds change"

    @abstractmethod
    def advice(self, values: Values, best: Answer, unit: str) -> Node:
        """The sentence, for a stable system."""

    def measure(self, key: str) -> Measure:
        return vocabulary.catalogue(self.nouns)[key]

    def complete(self, query: Query, changed: Collection[str] = ()) -> dict[str, str]:
        values, errors = read(self.parameters, query) if changed else ({}, {})
        if errors or not changed:
            return {}
        patch = {}
        if "service_rates" in changed:
            patch = follow_length(THRESHOLDS, query, len(values["service_rates"]))
            values["thresholds"] = resized(values["thresholds"], len(values["service_rates"]))
        if values["policies"] and SHOWN.name not in changed:
            patch[SHOWN.name] = SHOWN.text(
                [key for key in values["policies"] if key in results.offered(values)]
            )
        return patch

    def check(self, values: Values) -> None:
        own, servers = values["thresholds"], len(values["service_rates"])
        if own and len(own) != servers:
            raise Refusal(
                "thresholds",
                f"Give one for each of the {servers} {self.nouns.server}s, not {len(own)}.",
            )
        if own and (own[0] != 1 or any(a > b for a, b in pairwise(own))):
            raise Refusal("thresholds", "They must start at 1 and never go down, as in 1,3,3.")
        for key in set(values["policies"]) - set(results.offered(values)):
            need = (
                "limited sources and an unlimited ordinary queue"
                if key == "ps2"
                else "your thresholds"
            )
            raise Refusal("policies", f"The policy {key} needs {need}.")
        pool.check(results.pool_of(values), results.chosen(values), own)

    def answer(self, values: Values, extras: Collection[str], options: Values) -> Answer:
        policies = {}
        for key in results.chosen(values):
            policies[key] = results.as_json(results.summary(values, key))
            if "busy_period" in extras:
                policies[key] |= results.peaks(values, key)
            if "percentiles" in extras:
                policies[key] |= results.percentiles(values, key)
        return {"policies": policies}

    def headline(self, values: Values, unit: str) -> Headline:
        best = results.summary(values, "otp")
        offered = {SHOWN.name: ",".join(results.offered(values))}
        if not best["stable"]:
            return Headline(self._remedy(values, unit), trouble=True, suggestions=offered)
        finite = math.isfinite(values["sources"])
        last = (
            "p_loss"
            if math.isfinite(values["capacity"])
            else "availability"
            if finite
            else "p_blocked"
        )
        cards: list[tuple[Measure, float | str]] = [
            (
                Measure("thresholds", "optimal thresholds", help=vocabulary.THRESHOLD_HELP),
                wording.thresholds(best["thresholds"]),
            ),
            *((self.measure(key), best[key]) for key in ("mean_in_system", "mean_sojourn", last)),
        ]
        exception = (
            None
            if best["is_threshold_rule"]
            else tag(
                "small",
                " In some states the optimum departs from this plain rule; the Policy tab shows where.",
            )
        )
        return Headline(
            join(self.advice(values, best, unit), exception), cards, suggestions=offered
        )

    def call_ins(self, best: Answer, verb: str) -> Markup | None:
        """The thresholds in words; None if every server that can be reached is used at once."""
        server, customer = self.nouns.server, self.nouns.customer
        steps, never = [], []
        for level, members in groupby(enumerate(best["thresholds"], 1), lambda pair: pair[1]):
            numbers = [number for number, _ in members]
            who = (
                f"{server} {numbers[0]}"
                if len(numbers) == 1
                else f"{server}s {numbers[0]}–{numbers[-1]}"
            )
            if math.isinf(level):
                never.append(who)
            elif level > 1:
                steps.append((who, level))
        parts: list[Node] = []
        spoken = (
            steps if len(steps) <= _SPOKEN_GROUPS else [*steps[: _SPOKEN_GROUPS - 1], steps[-1]]
        )
        for i, (who, level) in enumerate(spoken):
            last = ", and so on up to " if len(spoken) < len(steps) else " and "
            parts += [f"{verb} " if i == 0 else last if i == len(spoken) - 1 else ", ", who]
            parts += (
                [" at ", strong(f"{level:,.0f}")]
                if i
                else [" once ", strong(wording.count(level, customer)), " are waiting"]
            )
        parts += [". "] * bool(steps) + [join("Never use ", strong(who), ". ") for who in never]
        return join(parts) if parts else None

    def _remedy(self, values: Values, unit: str) -> Markup:
        limit = cached(pool.stability_limit, results.pool_of(values), "otp")
        line = "orbit" if math.isfinite(values["retrial_rate"]) else "queue"
        faster = (
            " Faster retries would also help."
            if values["arrival_rate"] < sum(values["service_rates"]) and line == "orbit"
            else ""
        )
        return join(
            f"Unstable: the {line} grows without end, whichever {self.nouns.server} you use. For it to settle, arrivals must stay below ",
            strong(f"{wording.number(limit)} per {unit}"),
            f".{faster}",
        )

    def series(self, values: Values) -> list[Series]:
        return [POLICIES[key] for key in results.chosen(values)]

    def rivals(self, values: Values) -> list[Series]:
        return [series for series in self.series(values) if series.key not in PREEMPTIVE][1:]

    def measures(self, values: Values) -> list[Measure]:
        return vocabulary.measures(self.nouns, values)

    def span(self, values: Values, axis: Axis) -> tuple[float, float]:
        low, high = super().span(values, axis)
        if axis.name == "service_rates" and axis.items:
            # Keep a server's rank, so that its number means the same all along the axis.
            speeds, now = values["service_rates"], axis.current(values)
            faster = [speed for speed in speeds if speed > now]
            slower = [speed for speed in speeds if speed < now]
            return max(slower, default=min(low, now / 2)), min(faster, default=max(high, 2 * now))
        if axis.key != "arrival_rate":
            return low, high
        saturation = sum(values["service_rates"]) / (
            values["sources"] if math.isfinite(values["sources"]) else 1
        )
        high = max(
            saturation * (1 if results.pool_of(values).endless else 1.5),
            1.1 * values["arrival_rate"],
        )
        return min(high / 50, values["arrival_rate"]), high

    def tabulate(self, points: Values, series: str, measure: str) -> tuple[Floats, Floats]:
        system, own = results.pool_of(points), points["thresholds"]
        name, _, number = measure.partition(".")
        server, missing = int(number or 1) - 1, np.full(len(system), np.nan)
        own = resized(own, system.servers)
        if not pool.applicable(system, series, own) or server >= system.servers:
            return missing, np.zeros((len(system), 0))
        if name == "estimate_level":
            return thresholds.estimate_level(system, effective_arrival_rate(system))[
                :, server
            ], np.zeros((len(system), 0))
        if name in results.PERCENTILE_KEYS:
            runs = [pool.run(system[np.array([i])], series, own) for i in range(len(system))]
            delay, level = name.split("_p")
            for i, run in enumerate(runs):
                if run.stable[0] and series not in PREEMPTIVE:
                    missing[i] = getattr(waiting.delays(run), delay).quantile(int(level) / 100)
            return missing, np.vstack([run.thresholds for run in runs])
        column = "mean_in_system" if name == "excess" else name
        table = pool.tabulate(system, series, {column, "thresholds", "stable"}, own)
        value = table[column][:, server] if number else table[column]
        if name == "excess":
            value = (
                (value / pool.tabulate(system, "otp", [column])[column] - 1).round(12).clip(min=0)
            )
        return np.where(table["stable"], value, np.nan), table["thresholds"]

    def stable(self, points: Values, series: str) -> Bools:
        return pool.stable(results.pool_of(points), series)

    def seconds(self, values: Values, series: str, measure: str) -> float:
        system = results.pool_of(values)
        policies = [series, "otp"] if measure == "excess" else [series]
        once = pool.check(system, policies, resized(values["thresholds"], system.servers))
        overtaken = system.room if system.has_orbit and math.isfinite(system.sources) else 1
        return 0.006 + 100 * once * overtaken if measure in results.PERCENTILE_KEYS else once

    def simulated(self, values: Values) -> list[Measure]:
        keys = ["mean_in_system", "mean_wait", "mean_sojourn", "wait_p95", "sojourn_p99"]
        return [self.measure(key) for key in keys + ["p_loss"] * math.isfinite(values["capacity"])]

    def subjects(self, values: Values) -> list[Subject]:
        found = []
        for series in self.series(values):
            summary = results.summary(values, series.key)
            if series.key in PREEMPTIVE or not summary["stable"]:
                continue
            exact = {m.key: summary[m.key] for m in self.simulated(values) if m.key in summary}
            run = results.case(values, series.key).run()
            if waiting.seconds(run) < _QUICK_PERCENTILES:
                with suppress(Refusal):
                    exact |= results.percentiles(values, series.key)
            facility = facilities.pool(run)
            found.append(
                Subject(
                    series,
                    facility,
                    exact,
                    [summary["thresholds"] or []],
                    "it has other servers" * (series.key == "hs"),
                )
            )
        return found
