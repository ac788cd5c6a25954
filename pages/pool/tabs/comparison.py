"""All policies side by side, and the map of the optimal threshold."""

from collections.abc import Mapping, Sequence

from pages.pool import results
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
from solvers.pool import Policy
from solvers.pool.case import Summary

Summaries = Mapping[Policy, Summary]
_OWN_SERVERS = (Policy.PREEMPTIVE, Policy.EQUAL_SERVERS)  # so they say nothing of ours


def _compare(setting: Setting[PoolInputs, NoOptions]) -> Content:
    inputs = setting.inputs
    found = {policy: results.summary(inputs, policy) for policy in inputs.shown()}
    best = results.summary(inputs, Policy.OPTIMAL)
    if inputs.has_no_choice:
        return _own_measures(setting, best)._replace(data=_data(found))
    if best.stable or any(found[policy].stable for policy in found if policy not in _OWN_SERVERS):
        figure = _means_chart(setting, found, best)
    else:
        figure = _limits_chart(setting, inputs.shown())
    details = [_table(setting, found, best), _yardstick_note(found)]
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
    return Content(figure, table("This queue", ["Measure", "Value"], rows))


def _means_chart(
    setting: Setting[PoolInputs, NoOptions], found: Summaries, best: Summary
) -> Figure:
    def label(policy: Policy, result: Summary) -> str:
        if not result.stable:
            return "unstable"
        distance = wording.change(result.mean_in_system, best.mean_in_system)
        if policy == Policy.OPTIMAL:
            distance = "optimal"
        elif policy in YARDSTICKS and not setting.narrow:
            distance += f", {YARDSTICKS[policy]}"
        return f"{wording.number(result.mean_in_system)}  ({distance})"

    return figures.ranking(
        [POLICIES[policy] for policy in found],
        [result.mean_in_system for result in found.values()],
        [label(policy, result) for policy, result in found.items()],
        measures(setting.inputs.nouns).mean_in_system.title(setting.unit) + ", less is better",
        setting.narrow,
    )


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
        distance = wording.change(result.mean_in_system, best.mean_in_system)
        return [
            term(POLICIES[policy].label, POLICIES[policy].help),
            wording.levels(result.thresholds) if has_thresholds else "–",
            distance if result.stable else "unstable",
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
        catalogue.mean_in_system: result.mean_in_system,
        catalogue.mean_sojourn: result.mean_sojourn,
        catalogue.mean_wait: result.mean_wait,
    }
    if result.population:
        columns[catalogue.availability] = result.population.working_share
    columns[catalogue.p_blocked] = result.p_blocked
    if inputs.has_limited_room:
        columns[catalogue.p_loss] = result.p_loss
    return columns


def _yardstick_note(found: Summaries) -> Node:
    if not (names := [POLICIES[policy].short for policy in found if policy in YARDSTICKS]):
        return None
    return note(
        f"{wording.listing(names)}: yardsticks that move work between servers or have other servers, so they can beat the optimum."
    )


def _data(found: Summaries) -> Data:
    head, rows = ["policy", "stable", "thresholds"], []
    for policy, result in found.items():
        numbers = {k: v for k, v in results.flattened(result).items() if isinstance(v, float)}
        levels = " ".join(f"{level:.0f}" for level in result.thresholds)
        rows.append([policy.value, result.stable, levels, *numbers.values()])
    return Data([*head, *numbers], rows)


def _map_axes(inputs: PoolInputs) -> tuple[str, str]:
    if len(set(inputs.service_rates)) > MAX_ROWS:
        return "arrival_rate", "sources"
    return "arrival_rate", f"service_rates.{inputs.server_numbers()[-1]}"


COMPARE = Tab("compare", "Compare", _compare)
THRESHOLD_MAP = tabs.map_tab(SWEEPS, "Threshold map", _map_axes)
