"""The policies, measures and parameters of a pool, in a page's own nouns."""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from queuescope import figures
from queuescope.axes import rows_of
from queuescope.page import Measure, Series
from queuescope.parameters import Choices, Number, Numbers, Values
from solvers.pool.waiting import PERCENTILES

MAX_SERVERS = 1000
MAX_POPULATION = 100_000

POLICIES = {
    series.key: series
    for series in (
        Series(
            "otp",
            "Optimal",
            figures.BLUE,
            "solid",
            "Optimal threshold policy: the least mean number in the system, found by policy iteration over all states.",
            "OTP",
        ),
        Series(
            "htp",
            "Closed-form estimate",
            figures.SKY,
            "dot",
            "Heuristic threshold policy: thresholds from a formula that estimates the optimal ones.",
            "HTP",
        ),
        Series(
            "stp",
            "Scheduling thresholds",
            figures.GREEN,
            "dashdot",
            "Scheduling threshold policy: the thresholds that would be best if nobody else arrived.",
            "STP",
        ),
        Series(
            "ffs",
            "Fastest free server",
            figures.ORANGE,
            "dash",
            "Never keep a server idle: always take the fastest free one.",
            "FFS",
        ),
        Series(
            "rss",
            "Random free server",
            figures.RED,
            "longdash",
            "Random server selection: take any free server, with equal chances.",
            "RSS",
        ),
        Series(
            "ps",
            "Preemptive",
            figures.PINK,
            "longdashdot",
            "Preemptive service: work moves up to a faster server as soon as one is free. It is a lower bound for policies that cannot move work.",
            "PS",
        ),
        Series(
            "ps2",
            "Preemptive thresholds",
            figures.VIOLET,
            "2px,6px",
            "Work moves up to faster servers, and slow servers join in only above thresholds from a formula.",
            "PS2",
        ),
        Series(
            "hs",
            "Equal servers",
            figures.GREY,
            "10px,3px",
            "Homogeneous servers: as many servers with the same total rate, but all equally fast.",
            "HS",
        ),
        Series(
            "custom",
            "Your thresholds",
            figures.OLIVE,
            "14px,4px,4px,4px",
            "The thresholds that you typed.",
        ),
    )
}

THRESHOLD_HELP = "A server is used when all faster ones are busy and at least this many are waiting, counting the one being placed."
EXCESS = Measure(
    "excess",
    "cost above the optimum",
    "%",
    "How much larger the mean number in the system is than under the optimal policy.",
)

ARRIVAL_RATE = Number(
    name="arrival_rate",
    symbol="λ",
    words="arrivals per {unit}",
    mean_time="one every {}",
    slider=(0.05, 3),
)
SERVICE_RATES = Numbers(
    name="service_rates",
    symbol="μ",
    words="services per {unit}",
    help="One rate for each server, in any order: how many it finishes per unit of time while it works. Type 4x2.5 for four equal servers.",
    mean_time="{} each",
    log=True,
    most=MAX_SERVERS,
    descending=True,
    item="server",
)
SERVERS = Number(
    name="servers",
    words="servers",
    help="A server that you add is a copy of the last one.",
    low=1,
    high=MAX_SERVERS,
    slider=(1, 6),
    whole=True,
)
RETRIAL_RATE = Number(
    name="retrial_rate",
    symbol="γ",
    words="retries per {unit}",
    help="Those who must wait form an orbit, whose head tries again at this rate. With an unlimited rate it is an ordinary queue.",
    mean_time="one every {}",
    slider=(0.1, 100),
    log=True,
    unlimited="ordinary queue",
    finite="8.5",
)
SOURCES = Number(
    name="sources",
    symbol="N",
    words="customers in all",
    help="With a limited population, λ is the rate of each one that is outside the system. Unlimited means a Poisson stream.",
    low=1,
    high=MAX_POPULATION,
    slider=(1, 100),
    whole=True,
    unlimited="unlimited",
    finite="10",
)
CAPACITY = Number(
    name="capacity",
    words="waiting places",
    help="Servers are not counted. An arrival that finds the places full takes an idle server, or is lost if there is none.",
    default="inf",
    low=0,
    high=MAX_POPULATION,
    slider=(0, 50),
    whole=True,
    unlimited="unlimited",
    finite="10",
)
THRESHOLDS = Numbers(
    name="thresholds",
    words="Your thresholds",
    help=f"One for each server, fastest first, starting at 1 and never going down. {THRESHOLD_HELP}",
    optional="none",
    low=1,
    high=MAX_POPULATION,
    whole=True,
    most=MAX_SERVERS,
)
SHOWN = Choices(
    name="policies",
    words="Policies to show",
    optional="all",
    options={key: s.label for key, s in POLICIES.items()},
)


class Nouns(NamedTuple):
    customer: str
    server: str
    in_system: str  # "mean number …"
    sojourn: str

    def how_many(self, symbol: str, most: int) -> Number:
        return replace(SERVERS, symbol=symbol, words=f"{self.server}s", slider=(1, most))


@cache
def catalogue(nouns: Nouns) -> dict[str, Measure]:
    customers, per_time = f"{nouns.customer}s", "per {unit}"
    measures = [
        Measure(
            "mean_in_system",
            f"mean number {nouns.in_system}",
            "",
            f"The {customers} waiting or in service, on average. The optimal policy makes this least.",
        ),
        Measure(
            "mean_sojourn",
            f"mean {nouns.sojourn}",
            "{unit}",
            f"Waiting plus service, for a {nouns.customer} that is admitted.",
        ),
        Measure(
            "mean_waiting", "mean number waiting", "", "In the orbit or the queue, on average."
        ),
        Measure("mean_wait", "mean wait", "{unit}", "From arrival to the start of service."),
        Measure(
            "availability",
            "availability",
            "%",
            f"The share of the {customers} that are outside the system.",
            True,
        ),
        Measure(
            "mean_running",
            "mean number running",
            "",
            f"The {customers} outside the system, on average.",
            True,
        ),
        Measure("throughput", "throughput", per_time, "Services finished per unit of time.", True),
        Measure("mean_busy", f"mean busy {nouns.server}s", "", "How many are working, on average."),
        Measure(
            "p_occupied",
            "time not empty",
            "%",
            "The share of the time in which anyone is in the system. The papers call it the system's utilisation.",
        ),
        Measure(
            "p_empty", "time empty", "%", "The share of the time in which nobody is in the system."
        ),
        Measure(
            "p_blocked",
            "share not served at once",
            "%",
            "The share of arrivals that must wait, or are lost.",
        ),
        Measure(
            "p_loss",
            "share lost",
            "%",
            "The share of arrivals that find no server and no place to wait.",
        ),
        Measure(
            "mean_busy_period",
            "mean busy period",
            "{unit}",
            "From an arrival at an empty system until it is empty again.",
        ),
        Measure("retrial_flow", "retries", per_time, "All attempts from the orbit."),
        Measure(
            "successful_retrial_flow",
            "successful retries",
            per_time,
            "Attempts from the orbit that get a server.",
        ),
        Measure("p_retrial_success", "share of retries that succeed", "%", "", True),
        Measure(
            "mean_blocked_time",
            "blocked time per cycle",
            "{unit}",
            "The time in one idle and one busy period during which an arrival would have to wait.",
        ),
        *(
            Measure(
                f"{delay}_p{level}",
                f"{level}th percentile of the {words}",
                "{unit}",
                f"{level}% of the {customers} take no longer than this.",
                slow=True,
            )
            for delay, words in (("sojourn", nouns.sojourn), ("wait", "wait"))
            for level in PERCENTILES
        ),
    ]
    return {measure.key: measure for measure in measures}


def measures(nouns: Nouns, values: Values) -> list[Measure]:
    """Those that mean something at this setting."""
    skipped = set() if math.isfinite(values["sources"]) else {"availability", "mean_running"}
    if math.isinf(values["retrial_rate"]):
        skipped |= {"retrial_flow", "successful_retrial_flow", "p_retrial_success"}
    found = [measure for key, measure in catalogue(nouns).items() if key not in skipped]
    numbers = server_numbers(values)
    found += [
        Measure(f"utilisation.{j}", f"utilisation of {nouns.server} {j}", "%") for j in numbers
    ]
    found += [
        Measure(f"served_per_busy_period.{j}", f"served by {nouns.server} {j} in a busy period")
        for j in numbers
    ]
    return found + [threshold(nouns, j) for j in numbers if j > 1]


def threshold(nouns: Nouns, number: int) -> Measure:
    return Measure(
        f"thresholds.{number}",
        f"threshold of {nouns.server} {number}",
        "",
        THRESHOLD_HELP,
        whole=True,
    )


def server_numbers(values: Values) -> list[int]:
    """Every server, or in a large pool the first of each speed."""
    return [places[0] + 1 for places in rows_of(values["service_rates"])] or [1]
