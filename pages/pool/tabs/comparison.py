"""All policies side by side, and the map of the optimal threshold."""

import math
from collections.abc import Mapping, Sequence

from pages.pool import cautions, results
from pages.pool.inputs import PoolInputs
from pages.pool.measures import EXCESS, measures
from pages.pool.policies import POLICIES, THRESHOLD_HELP, YARDSTICKS
from pages.pool.sweeps import SWEEPS
from pages.pool.tabs import number_present
from queuescope import tabs
from queuescope.inputs.axes import MAX_ROWS
from queuescope.model.measures import Measure
from queuescope.model.tab import Content, Data, Figure, NoOptions, Setting, Tab
from queuescope.render import figures
from queuescope.text import wording
from queuescope.text.markup import Node, note, table, term
from solvers.engine import CUT_TOLERANCE
from solvers.pool import Policy
from solvers.pool.case import Summary

_PARTS = {  # of the cost
    "holding": figures.stroke("Those present", figures.BLUE),
    "busy": figures.stroke("Busy time", figures.ORANGE),
    "servers": figures.stroke("Wages", figures.GREY),
    "losses": figures.stroke("Those turned away", figures.RED),
    "abandonment": figures.stroke("Those who give up", figures.PINK),
}

Summaries = Mapping[Policy, Summary]
_OWN_SERVERS = (Policy.PREEMPTIVE, Policy.EQUAL_SERVERS)  # so they say nothing of ours


def _compare(setting: Setting[PoolInputs, NoOptions]) -> Content:
    inputs = setting.inputs
    if not (found := results.summaries(inputs, setting.job)):
        return Content(verdict="Solving…")
    best = results.summary(inputs, Policy.OPTIMAL)
    if inputs.has_no_choice:
        return _own_measures(setting, best)._replace(data=_data(found))
    if best.stable is not False or any(found[p].stable for p in found if p not in _OWN_SERVERS):
        figure = _means_chart(setting, found, best)
    else:
        figure = _limits_chart(setting, [p for p in found if not found[p].refusal])
    details = [_table(setting, found, best), _yardstick_note(found), _notes(inputs, found)]
    return Content(figure, details, data=_data(found))


def _own_measures(setting: Setting[PoolInputs, NoOptions], result: Summary) -> Content:
    """With equal servers there is nothing to compare."""
    inputs, catalogue = setting.inputs, measures(setting.inputs.nouns)
    if not result.stable:
        return Content(_limits_chart(setting, [Policy.FASTEST_FREE]))
    values = {
        **_columns(inputs, result),
        catalogue.mean_waiting: result.mean_waiting,
        catalogue.mean_busy: result.mean_busy,
        catalogue.throughput: result.throughput,
        catalogue.p_empty: result.p_empty,
    }
    rows = (
        [term(m.heading, m.help), m.show(value, setting.unit, 4)] for m, value in values.items()
    )
    solved = number_present.solve(setting, [Policy.OPTIMAL])
    figure = number_present.own_chart(inputs, solved[Policy.OPTIMAL]) if solved else None
    details = [
        table("This queue", ["Measure", "Value"], [*rows, *_parts_rows(setting, result)]),
        _notes(inputs, {Policy.OPTIMAL: result}),
    ]
    return Content(figure, details)


def _parts_rows(setting: Setting[PoolInputs, NoOptions], result: Summary) -> list[list[Node]]:
    money = measures(setting.inputs.nouns).cost
    parts = (result.cost_parts or {}) if setting.inputs.has_costs else {}
    return [
        [f"Cost of {_PARTS[part].name.lower()}", money.show(value, setting.unit, 4)]
        for part, value in parts.items()
        if value
    ]


def _means_chart(
    setting: Setting[PoolInputs, NoOptions], found: Summaries, best: Summary
) -> Figure:
    def label(policy: Policy, result: Summary) -> str:
        if not result.stable:
            return _trouble(result)
        if not best.stable:
            return wording.number(result.cost)
        distance = wording.change(result.cost, best.cost)
        if policy == Policy.OPTIMAL:
            distance = "optimal"
        elif policy in YARDSTICKS and not setting.narrow:
            distance += f", {YARDSTICKS[policy]}"
        return f"{wording.number(result.cost)}  ({distance})"

    figure = figures.ranking(
        [POLICIES[policy] for policy in found],
        [result.cost for result in found.values()],
        [label(policy, result) for policy, result in found.items()],
        measures(setting.inputs.nouns).objective(setting.inputs).title(setting.unit)
        + ", less is better",
        setting.narrow,
    )
    if setting.inputs.has_costs or setting.inputs.is_impatient:
        bills = [result.cost_parts or {} for result in found.values()]
        parts = {look: [bill.get(part, 0) for bill in bills] for part, look in _PARTS.items()}
        return figures.in_parts(
            figure, {look: sizes for look, sizes in parts.items() if any(sizes)}
        )
    return figure


def _trouble(result: Summary) -> str:
    return "past the limits" if result.refusal else "unstable"


def _limits_chart(setting: Setting[PoolInputs, NoOptions], shown: Sequence[Policy]) -> Figure:
    inputs = setting.inputs
    limits = [results.stability_limit(inputs, policy) for policy in shown]
    return figures.ranking(
        [POLICIES[policy] for policy in shown],
        limits,
        [wording.number(limit) for limit in limits],
        f"Most arrivals it can carry (per {setting.unit})",
        setting.narrow,
        figures.now(inputs.arrival_rate, (0, 1.35 * max(limits))),
    )


def _table(setting: Setting[PoolInputs, NoOptions], found: Summaries, best: Summary) -> Node:
    def row(policy: Policy, result: Summary) -> list[Node]:
        has_thresholds = result.thresholds and policy not in _OWN_SERVERS
        distance = wording.change(result.cost, best.cost)
        return [
            term(POLICIES[policy].label, POLICIES[policy].help),
            wording.levels(result.thresholds) if has_thresholds else "–",
            distance if result.stable else _trouble(result),
            *(
                m.show(value, setting.unit, 4)
                for m, value in _columns(setting.inputs, result).items()
            ),
        ]

    head = [
        "Policy",
        term("Thresholds", THRESHOLD_HELP),
        term("From the optimum", EXCESS.help),
        *(term(m.heading, m.help) for m in _columns(setting.inputs, best)),
    ]
    return table("All policies", head, (row(*entry) for entry in found.items()))


def _columns(inputs: PoolInputs, result: Summary) -> dict[Measure, float]:
    catalogue = measures(inputs.nouns)
    columns: dict[Measure, float] = {
        catalogue.objective(inputs): result.cost,
        catalogue.mean_in_system: result.mean_in_system,
        catalogue.mean_sojourn: result.mean_sojourn,
        catalogue.mean_wait: result.mean_wait,
    }
    if result.population:
        columns[catalogue.availability] = result.population.working_share
    columns[catalogue.p_blocked] = result.p_blocked
    if inputs.has_limited_room:
        columns[catalogue.p_loss] = result.p_loss
    if inputs.is_impatient:
        columns[catalogue.p_abandon] = result.p_abandon
    return columns


def _yardstick_note(found: Summaries) -> Node:
    if not (names := [POLICIES[policy].short for policy in found if policy in YARDSTICKS]):
        return None
    return note(
        f"{wording.listing(names)}: yardsticks that move work between servers or have other servers, so they can beat the optimum."
    )


def _notes(inputs: PoolInputs, found: Summaries) -> list[Node]:
    """On what is left out, and on how exact the rest is."""
    words = [f"{POLICIES[p].short} is left out. {r.refusal}" for p, r in found.items() if r.refusal]
    words.append(cautions.ignored_by_formulas(inputs))
    if cuts := [result.cut for result in found.values() if result.cut]:
        words.append(
            f"The line has no limit, but was followed only to {max(cuts):,} waiting. Going further would not change the first {wording.right_digits(CUT_TOLERANCE)} of any mean."
        )
    if bounds := [result.error_bound for result in found.values() if result.is_iterated]:
        objective = measures(inputs.nouns).objective(inputs).name
        words.append(
            f"A system this large is solved by iteration. Each {objective} is bound to be right to {wording.right_digits(max(bounds))}."
        )
    return [note(text) for text in words if text]


def _data(found: Summaries) -> Data:
    head, rows = ["policy", "stable", "thresholds"], []
    for policy, result in found.items():
        numbers = {k: v for k, v in results.flattened(result).items() if isinstance(v, float)}
        numbers |= {
            f"cost_parts.{part}": (result.cost_parts or {}).get(part, math.nan) for part in _PARTS
        }
        levels = " ".join(f"{level:.0f}" for level in result.thresholds)
        rows.append([policy.value, result.stable, levels, *numbers.values()])
    return Data([*head, *numbers], rows)


def _map_axes(inputs: PoolInputs) -> tuple[str, str]:
    if len(set(inputs.service_rates)) > MAX_ROWS:
        return "arrival_rate", "sources"
    return "arrival_rate", f"service_rates.{inputs.server_numbers()[-1]}"


COMPARE = Tab("compare", "Compare", _compare)
THRESHOLD_MAP = tabs.map_tab(SWEEPS, "Threshold map", _map_axes)
