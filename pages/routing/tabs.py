"""The tabs that only the routing page has."""

import math
from dataclasses import dataclass

import numpy as np

from pages.routing import measures
from pages.routing.inputs import RoutingInputs
from pages.routing.policies import POLICIES, bits
from pages.routing.results import summary
from pages.routing.sweeps import SWEEPS
from queuescope import tabs
from queuescope.compute.cache import cached
from queuescope.inputs.forms import Parameters
from queuescope.model.measures import Measure, Series
from queuescope.model.tab import Content, Data, NoOptions, Setting, Tab
from queuescope.render import figures
from queuescope.render.figures import Shape, Trace
from queuescope.tabs import offers
from queuescope.text import wording
from queuescope.text.markup import Node, note, table, term
from queuescope.text.units import Unit
from solvers.routing import Policy, case
from solvers.routing.case import Summary

_MEAN = measures.MEAN_IN_SYSTEM
_MISSING = (math.nan, math.nan)
_SPELLED_PERIOD = 8  # up to here, a position says where its customer goes


def _compare(setting: Setting[RoutingInputs, NoOptions]) -> Content:
    inputs, unit = setting.inputs, setting.unit
    found = {POLICIES[policy]: summary(inputs, policy) for policy in inputs.shown()}
    best = min((r.mean_in_system for r in found.values() if r.stable), default=math.nan)
    shown = _columns(Summary(stable=False))
    head = ["Policy", "Pattern", "From the best", *(term(m.heading, m.help) for m in shown)]
    details = table(
        "All policies", head, (_row(s, result, best, unit) for s, result in found.items())
    )
    data = Data(
        ["policy", "pattern", *(m.key for m in shown)],
        [[s.key, bits(r.pattern), *_columns(r).values()] for s, r in found.items()],
    )
    if math.isnan(best):
        verdict = "No policy shown is stable. The Curves tab shows where each one's limit is."
        return Content(None, details, verdict, data)
    figure = figures.ranking(
        [s if setting.narrow else _with_pattern(s, result) for s, result in found.items()],
        [result.mean_in_system for result in found.values()],
        [_bar_text(result, best) for result in found.values()],
        _MEAN.title(unit) + ", less is better",
        setting.narrow,
    )
    return Content(figure, details, data=data)


def _columns(result: Summary) -> dict[Measure, float]:
    return {
        measures.SPLIT_SHARE: result.share,
        _MEAN: result.mean_in_system,
        measures.MEAN_SOJOURN: result.mean_sojourn,
        **dict(zip(measures.QUEUE_MEANS, result.queue_means or _MISSING, strict=True)),
        **dict(zip(measures.CORRELATIONS, result.lag1_correlations or _MISSING, strict=True)),
    }


def _row(series: Series, result: Summary, best: float, unit: Unit) -> list[Node]:
    return [
        term(series.label, series.help),
        bits(result.pattern) or "–",
        _distance(result, best),
        *(measure.show(value, unit, 4) for measure, value in _columns(result).items()),
    ]


def _distance(result: Summary, best: float) -> str:
    if not result.stable:
        return "unstable"
    if result.mean_in_system <= best * (1 + 1e-11):
        return "best"
    return wording.change(result.mean_in_system, best)


def _bar_text(result: Summary, best: float) -> str:
    distance = _distance(result, best)
    return (
        f"{wording.number(result.mean_in_system, 4)}  ({distance})" if result.stable else distance
    )


def _with_pattern(series: Series, result: Summary) -> Series:
    if not result.pattern:
        return series
    return series._replace(name=f"{series.name} ({bits(result.pattern)})")


def _split(setting: Setting[RoutingInputs, NoOptions]) -> Content:
    inputs, period = setting.inputs, setting.inputs.period
    coin = summary(inputs, Policy.COIN)
    if not coin.stable:
        return Content(verdict="No split is stable at this setting.")
    shares, by_share = cached(case.means_by_share, inputs.case(Policy.COIN))

    by_ones, top = [], 2.2 * coin.mean_in_system
    for policy in (Policy.BALANCED, Policy.BLOCK):
        means, best = cached(case.means_by_ones, inputs.case(policy)), summary(inputs, policy)
        by_ones.append(
            figures.line(np.arange(period + 1), means, POLICIES[policy], mode="lines+markers")
        )
        if best.to_queue1 is not None:
            by_ones.append(_star(best.to_queue1, best, policy))
            top = max(top, 1.3 * best.mean_in_system)

    def unstable(scale: float) -> list[Shape]:
        sides = (0, float(shares[0])), (float(shares[-1]), 1)
        return [figures.shade(low * scale, high * scale) for low, high in sides if low < high]

    y_axis = figures.axis(_MEAN.title(setting.unit), range=[0, top])
    ones_axis = figures.whole_axis(
        f"k, ones in a pattern of {period}", period, range=[-0.03 * period, 1.03 * period]
    )
    coins = [
        figures.line(100 * shares, by_share, POLICIES[Policy.COIN]),
        _star(100 * coin.share, coin, Policy.COIN),
    ]
    share_axis = figures.axis("The coin's share to queue 1 (%)", range=[-3, 103])
    charts = [
        figures.chart(by_ones, ones_axis, y_axis, unstable(period)),
        figures.chart(coins, share_axis, y_axis, unstable(100), showlegend=True),
    ]
    return Content(
        figures.panels(charts, setting.narrow), note("A star marks the best choice of each policy.")
    )


def _star(at: float, best: Summary, policy: Policy) -> Trace:
    return figures.star(at, best.mean_in_system, "Best", POLICIES[policy].colour, showlegend=False)


@dataclass(frozen=True)
class ThresholdOptions:
    policy: Series


def _threshold_offers(inputs: RoutingInputs) -> Parameters:
    return [offers.series("policy", "for", SWEEPS.series(inputs))]


def _thresholds(setting: Setting[RoutingInputs, ThresholdOptions]) -> Content:
    inputs, policy = setting.inputs, Policy(setting.options.policy.key)
    if not (result := summary(inputs, policy)).stable:
        return Content(verdict="This policy is unstable at this setting.")
    by_queue, pattern = case.thresholds(inputs.case(policy), result), result.pattern or ()
    spelled_out = len(pattern) <= _SPELLED_PERIOD and not setting.narrow
    places = [
        f"{i}: to queue {2 - bit}" if spelled_out else str(i) for i, bit in enumerate(pattern, 1)
    ]
    traces = [
        figures.bars(
            places or ["any"],
            [level or np.nan for level in levels],
            f"Queue {queue}",
            colour,
            texttemplate="%{y}",
            textposition="outside",
            cliponaxis=False,
        )
        for queue, levels, colour in zip(
            (1, 2), by_queue, (figures.SKY, figures.VIOLET), strict=True
        )
        if any(levels)
    ]
    highest = max(level or 0 for levels in by_queue for level in levels)
    title = (
        f"Position of the next arrival in {bits(pattern)}" if pattern else "A coin has no positions"
    )
    figure = figures.chart(
        traces,
        figures.axis(title, type="category"),
        figures.whole_axis("Threshold of the slow server", highest, range=[0, 1.15 * highest]),
        showlegend=True,
    )
    return Content(
        figure,
        note(
            "A queue uses its slow server once this many are waiting, counting the one being placed. It tends to do so sooner when its own arrivals are about to come. The paper also counts the customer at the fast server, so its thresholds are these plus one."
        ),
    )


COMPARE = Tab("compare", "Compare", _compare)
SPLIT = Tab("split", "Split", _split)
THRESHOLDS = Tab("thresholds", "Thresholds", _thresholds, ThresholdOptions, _threshold_offers)
MAP = tabs.map_tab(SWEEPS, "Map", lambda inputs: ("arrival_rate", "queue1_rates.1"))
