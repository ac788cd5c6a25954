"""The views that only the routing page has."""

import math

import numpy as np

from pages.routing import results
from pages.routing.results import MEASURES, POLICIES, summary
from queuescope import figures, wording
from queuescope.cache import cached
from queuescope.markup import Node, note, table, term
from queuescope.page import Content, Data, Setting, View
from queuescope.views import options
from queuescope.views.maps import Layer, map_view
from solvers import routing

_MEAN = MEASURES["mean_in_system"]
_UNSTABLE = "This policy is unstable at this setting."


def _compare(setting: Setting) -> Content:
    values, unit = setting.values, setting.unit
    series = setting.page.series(values)
    found = [summary(values, s.key) for s in series]
    means = [result["mean_in_system"] for result in found]
    best = min((mean for mean in means if not math.isnan(mean)), default=math.nan)
    shown = [
        MEASURES[key]
        for key in (
            "share",
            "mean_in_system",
            "mean_sojourn",
            "queue_means.1",
            "queue_means.2",
            "lag1_correlations.1",
            "lag1_correlations.2",
        )
    ]
    numbers = [
        [
            r["share"],
            r["mean_in_system"],
            r["mean_sojourn"],
            *(r["queue_means"] or [None] * 2),
            *(r["lag1_correlations"] or [None] * 2),
        ]
        for r in found
    ]
    distances = [
        "unstable"
        if math.isnan(mean)
        else "best"
        if mean <= best * (1 + 1e-11)
        else wording.change(mean, best)
        for mean in means
    ]
    rows: list[list[Node]] = [
        [
            term(s.label, s.help),
            r["pattern"] or "–",
            distance,
            *(m.show(n, digits=4) for m, n in zip(shown, row, strict=True)),
        ]
        for s, r, distance, row in zip(series, found, distances, numbers, strict=True)
    ]
    details = table(
        "All policies",
        ["Policy", "Pattern", "From the best", *(term(m.title(unit), m.help) for m in shown)],
        rows,
    )
    data = Data(
        ["policy", "pattern", *(m.key for m in shown)],
        [[s.key, r["pattern"], *row] for s, r, row in zip(series, found, numbers, strict=True)],
    )
    if math.isnan(best):
        return Content(
            None,
            details,
            "No policy shown is stable. The Curves tab shows where each one's limit is.",
            data,
        )
    named = [
        s._replace(name=f"{s.name} ({r['pattern']})") if r["pattern"] and not setting.narrow else s
        for s, r in zip(series, found, strict=True)
    ]
    texts = [
        distance if math.isnan(mean) else f"{wording.number(mean, 4)}  ({distance})"
        for mean, distance in zip(means, distances, strict=True)
    ]
    return Content(
        figures.ranking(
            named, means, texts, _MEAN.title(unit) + ", less is better", setting.narrow
        ),
        details,
        data=data,
    )


def _split(setting: Setting) -> Content:
    values, network = setting.values, results.network(setting.values)
    coin, period = summary(values, "bernoulli"), network.period
    if not coin["stable"]:
        return Content(verdict="No split is stable at this setting.")
    high, rest = network.largest_shares[0].tolist()
    low, high = max(1 - rest, 0), min(high, 1)
    shares = np.linspace(low, high, 161)
    by_share = cached(routing.coin_means, network[np.zeros(len(shares), int)], shares).sum(axis=1)

    by_ones, top = [], 2.2 * coin["mean_in_system"]
    for key in ("balanced", "block"):
        means = cached(routing.means_by_ones, network, key)[:, 0].sum(axis=1)
        by_ones.append(
            figures.line(np.arange(period + 1), means, POLICIES[key], mode="lines+markers")
        )
        if (best := summary(values, key))["stable"]:
            by_ones.append(
                figures.points(
                    [best["to_queue1"]],
                    [best["mean_in_system"]],
                    "Best",
                    POLICIES[key].colour,
                    "star",
                    16,
                    showlegend=False,
                )
            )
            top = max(top, 1.3 * best["mean_in_system"])

    def unstable(scale: float) -> list[figures.Shape]:
        return [figures.shade(a * scale, b * scale) for a, b in ((0, low), (high, 1)) if a < b]

    y_axis = figures.axis(_MEAN.title(setting.unit), range=[0, top])
    coins = [
        figures.line(100 * shares, by_share, POLICIES["bernoulli"]),
        figures.points(
            [100 * coin["share"]],
            [coin["mean_in_system"]],
            "Best",
            POLICIES["bernoulli"].colour,
            "star",
            16,
            showlegend=False,
        ),
    ]
    charts = [
        figures.chart(
            by_ones,
            figures.whole_axis(
                f"k, ones in a pattern of {period}", period, range=[-0.03 * period, 1.03 * period]
            ),
            y_axis,
            unstable(period),
        ),
        figures.chart(
            coins,
            figures.axis("The coin's share to queue 1 (%)", range=[-3, 103]),
            y_axis,
            unstable(100),
            showlegend=True,
        ),
    ]
    return Content(
        figures.panels(charts, setting.narrow), note("A star marks the best choice of each policy.")
    )


def _thresholds(setting: Setting) -> Content:
    result = summary(setting.values, setting.options["policy"])
    if not (by_queue := results.thresholds(setting.values, setting.options["policy"])):
        return Content(verdict=_UNSTABLE)
    places = [
        f"{i}: to queue {2 - int(bit)}"
        if len(result["pattern"]) <= 8 and not setting.narrow
        else str(i)
        for i, bit in enumerate(result["pattern"] or "", 1)
    ] or ["any"]
    traces = [
        figures.bars(
            places,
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
    x_axis = figures.axis(
        f"Position of the next arrival in {result['pattern']}"
        if result["pattern"]
        else "A coin has no positions",
        type="category",
    )
    figure = figures.chart(
        traces,
        x_axis,
        figures.whole_axis("Threshold of the slow server", highest, range=[0, 1.15 * highest]),
        showlegend=True,
    )
    return Content(
        figure,
        note(
            "A queue uses its slow server once this many are waiting, counting the one being placed. It tends to do so sooner when its own arrivals are about to come. The paper also counts the customer at the fast server, so its thresholds are these plus one."
        ),
    )


COMPARE = View("compare", "Compare", _compare)
SPLIT = View("split", "Split", _split)
THRESHOLDS = View(
    "thresholds",
    "Thresholds",
    _thresholds,
    lambda page, values: [options.series_option(page, values)],
)
MAP = map_view(
    "Map",
    lambda values: [
        Layer(
            key,
            key,
            MEASURES["to_queue1"]._replace(
                name=f"k, ones in the best {POLICIES[key].name.lower()}"
            ),
        )
        for key in ("balanced", "block")
    ],
    lambda values: ("arrival_rate", "queue1_rates.1"),
)
