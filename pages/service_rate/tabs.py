"""The views that only the service-rate page has."""

import numpy as np

from pages.service_rate import results
from pages.service_rate.results import MEASURES, solved
from queuescope import figures, wording
from queuescope.cache import cached
from queuescope.markup import note
from queuescope.page import Content, Data, Series, Setting, View
from queuescope.parameters import Values
from queuescope.views.maps import Layer, map_view
from solvers.arrays import Floats
from solvers.service_rate import Outcome

_PRESENT = "i, customers present when a service starts"


def _outcomes(setting: Setting) -> list[tuple[Series, Outcome]]:
    found = solved(setting.values)
    return list(
        zip(
            setting.page.series(setting.values), filter(None, (found.best, found.free)), strict=True
        )
    )


def _profit(setting: Setting) -> Content:
    values, found = setting.values, solved(setting.values)
    (best, _), *free = _outcomes(setting)
    if free:
        x, y = np.arange(values["low_until"], values["capacity"] + 2), found.curve[0]
        x_axis = figures.whole_axis(
            "h, the switch point: top tier with more than h present", len(x)
        )
        curve = figures.line(
            x,
            y,
            best._replace(name="Profit at each switch point"),
            mode="lines+markers" if len(x) <= 60 else "lines",
        )
    else:
        x, y = cached(_profit_by_slope, values)
        x_axis = figures.axis(
            f"Slope: gain in speed for each customer present (per {setting.unit})"
        )
        curve = figures.line(x, y, best._replace(name="Profit at each slope"))
    traces = [
        curve,
        figures.points(found.setting, found.best.profit, best.name, best.colour, "star", 18),
    ]
    traces += [
        figures.line(x[[0, -1]], np.repeat(outcome.profit, 2), series) for series, outcome in free
    ]
    figure = figures.chart(
        traces, x_axis, figures.axis(MEASURES["profit"].title(setting.unit)), showlegend=True
    )
    return Content(
        figure,
        data=Data(
            ["switch_after" if free else "slope", "profit"], np.column_stack([x, y]).tolist()
        ),
    )


def _profit_by_slope(values: Values) -> tuple[Floats, Floats]:
    shop, ramp = results.ramp(values)
    slopes = np.linspace(0, ramp.steepest(shop.capacity)[0], 80 if shop.capacity <= 100 else 24)
    slopes = np.union1d(slopes[:-1], solved(values).setting)
    return slopes, ramp.profit(shop, np.zeros(len(slopes), int), slopes)


def _schedule(setting: Setting) -> Content:
    present, outcomes = np.arange(1, setting.values["capacity"] + 2), _outcomes(setting)
    mode = "lines+markers" if len(present) <= 40 else "lines"
    charts = [
        figures.chart(
            [
                figures.line(
                    present, getattr(o, name)[0], s, showlegend=name == "profits", mode=mode
                )
                for s, o in outcomes
            ],
            figures.whole_axis(_PRESENT, len(present)),
            figures.axis(title, rangemode="tozero"),
            showlegend=True,
        )
        for name, title in (
            ("service_rates", f"μ, services per {setting.unit}"),
            ("profits", "α, earned per service"),
        )
    ]
    rows = [
        [s.key, i, rate, profit]
        for s, o in outcomes
        for i, rate, profit in zip(present, o.service_rates[0], o.profits[0], strict=True)
    ]
    return Content(
        figures.panels(charts, setting.narrow),
        data=Data(["schedule", "present", "service_rate", "profit"], rows),
    )


def _distribution(setting: Setting) -> Content:
    best = solved(setting.values).best
    orbit, idle, busy = np.arange(setting.values["capacity"] + 1), best.p_idle[0], best.p_busy[0]
    traces = [
        figures.bars(orbit, 100 * busy, "Server busy", figures.BLUE),
        figures.bars(orbit, 100 * idle, "Server idle", figures.ORANGE),
    ]
    figure = figures.chart(
        traces,
        figures.whole_axis("Customers in the orbit", len(orbit)),
        figures.axis("Share of the time (%)"),
        barmode="stack",
        showlegend=True,
    )
    return Content(
        figure,
        data=Data(["orbit", "p_idle", "p_busy"], np.column_stack([orbit, idle, busy]).tolist()),
    )


def _money(setting: Setting) -> Content:
    parts = (("income", 1), ("loss_fines", -1), ("block_fines", -1), ("profit", 1))
    names = [wording.sentence_case(MEASURES[key].name) for key, _ in parts]
    traces = []
    for series, outcome in _outcomes(setting):
        amounts = [sign * float(getattr(outcome, key)[0]) for key, sign in parts]
        traces.append(
            figures.bars(
                names,
                amounts,
                series.label,
                series.colour,
                text=[wording.number(a, 4) for a in amounts],
                textposition="outside",
                cliponaxis=False,
            )
        )
    figure = figures.chart(
        traces,
        figures.axis("Part of the profit"),
        figures.axis(f"Money per {setting.unit}", zeroline=True),
        showlegend=True,
    )
    return Content(
        figure,
        note(
            "The fines are paid for time: while an arrival would be lost, and while it would have to join the orbit."
        ),
    )


def _layers(values: Values) -> list[Layer]:
    first = {"threshold": ["switch_after"], "proportional": ["slope"]}.get(values["strategy"], [])
    return [Layer(key, "best", MEASURES[key]) for key in (*first, "profit", "p_loss")]


PROFIT = View("profit", "Profit", _profit, applies=lambda values: values["strategy"] != "schedule")
SCHEDULE = View("schedule", "Schedule", _schedule)
DISTRIBUTION = View("distribution", "Distribution", _distribution)
MONEY = View("money", "Income and fines", _money)
MAP = map_view("Map", _layers, lambda values: ("arrival_rate", "loss_fine"))
