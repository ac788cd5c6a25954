"""Every policy at its best split."""

import math

from pages.routing import measures
from pages.routing.inputs import RoutingInputs
from pages.routing.policies import POLICIES, bits
from pages.routing.results import summary
from queuescope.model.measures import Measure, Series
from queuescope.model.tab import Content, Data, NoOptions, Setting, Tab
from queuescope.render import figures
from queuescope.text import wording
from queuescope.text.markup import Node, table, term
from queuescope.text.units import Unit
from solvers.routing.case import Summary

_MEAN = measures.MEAN_IN_SYSTEM
_MISSING = (math.nan, math.nan)


def _compare(setting: Setting[RoutingInputs, NoOptions]) -> Content:
    inputs, unit = setting.inputs, setting.unit
    found = {POLICIES[policy]: summary(inputs, policy) for policy in inputs.distinct()}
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


COMPARE = Tab("compare", "Compare", _compare)
