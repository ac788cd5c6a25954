"""The parameters of the page."""

from collections.abc import Callable
from dataclasses import replace

from queuescope.parameters import Choice, Number, Numbers, Query
from solvers.service_rate import MAX_CAPACITY


def _under(*strategies: str) -> Callable[[Query], bool]:
    return lambda query: query.get("strategy", "threshold").strip().lower() in strategies


_TIERS = Numbers(
    name="",
    words="",
    most=MAX_CAPACITY + 1,
    item="tier",
    applies=_under("threshold", "schedule"),
    column=_under("schedule"),
)


_MONEY = Number(name="", words="", low=-1e9, high=1e9)


_CAPACITY = Number(
    name="capacity",
    symbol="m",
    words="places in the orbit",
    help="An arrival that finds the server busy and the orbit full is lost.",
    default="20",
    low=0,
    high=MAX_CAPACITY,
    slider=(1, MAX_CAPACITY),
    whole=True,
)


LISTS = (
    replace(
        _TIERS,
        name="service_rates",
        symbol="μ",
        words="services per {unit}",
        default="1.5,2,2.5",
        mean_time="{} each",
        slider=(0.5, 8),
        log=True,
        help="The speed of each tier. In a schedule, one for each number present from 1 to m + 1; you can paste a column.",
    ),
    replace(
        _TIERS,
        name="profits",
        symbol="α",
        words="earned per service",
        default="0.5,1,0.8",
        low=-1e9,
        high=1e9,
        slider=(0, 3),
        help="What one service earns at each speed. In a schedule, one for each number present from 1 to m + 1; you can paste a column.",
    ),
)


PARAMETERS = (
    Choice(
        name="strategy",
        words="Strategy",
        help="How the speed depends on the number of customers present when a service starts.",
        default="threshold",
        options={
            "threshold": "three tiers",
            "proportional": "a steady ramp",
            "schedule": "my own schedule",
        },
    ),
    Number(
        name="arrival_rate",
        symbol="λ",
        words="arrivals per {unit}",
        help="How many customers arrive per unit of time, at random.",
        default="2",
        mean_time="one every {}",
        slider=(0.1, 5),
    ),
    Number(
        name="retrial_rate",
        symbol="ν",
        words="retries per {unit} of each customer",
        help="Every customer in the orbit retries on their own, at this rate.",
        default="1",
        mean_time="one every {}",
        slider=(0.05, 20),
        log=True,
    ),
    _CAPACITY,
    *LISTS,
    Number(
        name="low_until",
        words="Most customers present for tier 1",
        help="Tier 2 runs from here up to the switch point, and tier 3 above it.",
        default="4",
        low=0,
        high=MAX_CAPACITY + 1,
        slider=(0, 20),
        whole=True,
        applies=_under("threshold"),
    ),
    Number(
        name="top_rate",
        symbol="μ",
        words="services per {unit} when full",
        help="The speed with m + 1 customers present. Each customer fewer lowers it by the slope.",
        default="2.6",
        mean_time="{} each",
        slider=(0.5, 8),
        log=True,
        applies=_under("proportional"),
    ),
    replace(
        _MONEY,
        name="profit_base",
        symbol="α₀",
        words="earned per service, base",
        help="A service that starts with i customers present earns α₀ + i·Δα.",
        default="2",
        slider=(0, 5),
        applies=_under("proportional"),
    ),
    replace(
        _MONEY,
        name="profit_step",
        symbol="Δα",
        words="more for each customer present",
        help="A service that starts with i customers present earns α₀ + i·Δα.",
        default="0.05",
        slider=(-0.1, 0.2),
        applies=_under("proportional"),
    ),
    replace(
        _MONEY,
        name="loss_fine",
        symbol="c₁",
        words="fine per {unit} when full",
        help="Paid for the time in which an arrival would be lost.",
        default="2",
        low=0,
        slider=(0, 10),
    ),
    replace(
        _MONEY,
        name="block_fine",
        symbol="c₂",
        words="fine per {unit} when busy",
        help="Paid for the time in which an arrival would have to join the orbit.",
        default="1",
        low=0,
        slider=(0, 10),
    ),
)
