"""The three strategies, solved at one setting or many."""

from typing import NamedTuple

import numpy as np

from queuescope import figures
from queuescope.cache import cached
from queuescope.page import Answer, Measure, Series
from queuescope.parameters import Values, resized
from solvers import arrays, service_rate
from solvers.arrays import Floats
from solvers.service_rate import Outcome, Ramp, Shop

SERIES = {
    "threshold": [
        Series(
            "best",
            "Best switch point",
            figures.BLUE,
            help="Three tiers in order, with the best point for the top one.",
        ),
        Series(
            "free",
            "Best free schedule",
            figures.GREEN,
            "dash",
            "Any tier at any number present, chosen by policy iteration.",
        ),
    ],
    "proportional": [
        Series(
            "best",
            "Best slope",
            figures.BLUE,
            help="The speed rises by the same amount with each customer present.",
        )
    ],
    "schedule": [Series("best", "Your schedule", figures.BLUE)],
}
_PER_TIME = "per {unit}"
MEASURES = {
    measure.key: measure
    for measure in (
        Measure("profit", "profit", _PER_TIME, "Income less fines.", True),
        Measure(
            "switch_after",
            "best switch point",
            "",
            "The top tier is used when more than this many customers are present.",
            whole=True,
        ),
        Measure("slope", "best slope", "", "The gain in speed for each further customer present."),
        Measure("income", "income", _PER_TIME, "What the services earn.", True),
        Measure("loss_fines", "fines when full", _PER_TIME),
        Measure("block_fines", "fines when busy", _PER_TIME),
        Measure("mean_orbit", "mean orbit", "", "Customers waiting to retry, on average."),
        Measure(
            "p_loss",
            "share lost",
            "%",
            "The share of arrivals that find the server busy and the orbit full.",
        ),
    )
}
_SHOP = ("arrival_rate", "retrial_rate", "loss_fine", "block_fine")


class Solved(NamedTuple):
    best: Outcome
    setting: Floats  # the switch point or the slope
    curve: Floats  # the profit at each switch point
    free: Outcome | None = None


def columns(values: Values) -> tuple[Shop, Floats, Floats]:
    """The shop, its rates and its profits, each with a row for every point."""
    rates, profits = (
        np.array(values[name], float, ndmin=2) for name in ("service_rates", "profits")
    )
    if values["strategy"] == "schedule" and rates.shape[1] != values["capacity"] + 1:
        places = list(resized(tuple(range(rates.shape[1])), values["capacity"] + 1))
        rates, profits = rates[:, places], profits[:, places]
    *common, _, _ = arrays.columns(*(values[name] for name in _SHOP), rates[:, 0], profits[:, 0])
    shop = Shop(values["capacity"], *common)
    shape = len(shop), rates.shape[1]
    return shop, np.broadcast_to(rates, shape), np.broadcast_to(profits, shape)


def ramp(values: Values) -> tuple[Shop, Ramp]:
    found = arrays.columns(*(values[name] for name in (*_SHOP, *Ramp._fields)))
    return Shop(values["capacity"], *found[:4]), Ramp(*found[4:])


def solve(values: Values, free: bool = True) -> Solved:
    nothing = np.zeros((1, 0))
    if values["strategy"] == "proportional":
        slope, outcome = service_rate.best_slope(*ramp(values))
        return Solved(outcome, slope, nothing)
    tiers = columns(values)
    if values["strategy"] == "schedule":
        return Solved(service_rate.schedule(*tiers), np.zeros(len(tiers[0])), nothing)
    curve = service_rate.profit_by_switch(*tiers, values["low_until"])
    switch, outcome = service_rate.best_switch(*tiers, values["low_until"], curve)
    return Solved(outcome, switch, curve, service_rate.best_free_schedule(*tiers) if free else None)


def solved(values: Values) -> Solved:
    return cached(solve, values)


def extremes(values: Values) -> list[Outcome]:
    """The strategy at its most eager setting, and for tiers at its least eager one too."""
    if values["strategy"] == "proportional":
        shop, line = ramp(values)
        return [service_rate.schedule(*line.at(shop, np.arange(1), np.zeros(1)))]
    if values["strategy"] == "schedule":
        return []
    switches = values["low_until"], values["capacity"] + 1
    return [
        service_rate.three_tiers(*columns(values), values["low_until"], np.array([h]))
        for h in switches
    ]


def as_json(outcome: Outcome) -> Answer:
    names = (
        "profit",
        "income",
        "loss_fines",
        "block_fines",
        "mean_orbit",
        "p_loss",
        "p_idle",
        "p_busy",
        "service_rates",
        "profits",
    )
    return {name: getattr(outcome, name)[0].tolist() for name in names}
