"""The parameters of the page."""

from dataclasses import replace

from pages.routing.results import POLICIES
from queuescope.parameters import Bits, Choices, Number, Numbers
from solvers import routing

_QUEUE = Numbers(
    name="",
    words="",
    symbol="μ",
    mean_time="{} each",
    slider=(1, 50),
    log=True,
    fewest=2,
    most=2,
    descending=True,
    item="server",
)


_QUEUE_HELP = "The rates of this queue's fast and slow server. The queue uses its slow server only when enough customers wait."


SHOWN = Choices(
    name="policies",
    words="Policies to show",
    optional="all",
    options={key: s.label for key, s in POLICIES.items()},
)


PARAMETERS = (
    Number(
        name="arrival_rate",
        symbol="λ",
        words="arrivals per {unit}",
        help="The whole stream, before it is split.",
        default="20",
        mean_time="one every {}",
        slider=(0.5, 40),
    ),
    replace(
        _QUEUE,
        name="queue1_rates",
        words="queue 1, per {unit}",
        help=_QUEUE_HELP,
        default="20,4",
    ),
    replace(
        _QUEUE,
        name="queue2_rates",
        words="queue 2, per {unit}",
        help=_QUEUE_HELP,
        default="10,2",
    ),
    Number(
        name="period",
        symbol="ℓ",
        words="period of the pattern",
        help="The router repeats itself after this many customers.",
        default="6",
        low=1,
        high=routing.MAX_PERIOD,
        slider=(1, routing.MAX_PERIOD),
        whole=True,
    ),
    Bits(
        name="pattern",
        words="Your pattern",
        help="Ones and zeros, such as 110110. It may have any length up to 24.",
        optional="none",
        most=routing.MAX_PERIOD,
    ),
    SHOWN,
)
