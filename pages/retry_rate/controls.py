"""The parameters of the page."""

from queuescope.parameters import Number, Numbers
from solvers.retry.formulas import MAX_CLASSES

_CLASSES = Number(
    name="classes",
    symbol="K",
    words="classes of client",
    help="Each class has its own orbit and its own retry rate. They share the server.",
    low=1,
    high=MAX_CLASSES,
    slider=(1, 8),
    whole=True,
)


RETRIAL_RATES = Numbers(
    name="retrial_rates",
    symbol="γ",
    words="retries per {unit}",
    help="While a class has blocked requests, the first of them retries at this rate. Left blank, it follows the paper's formula.",
    optional="the formula",
    mean_time="pause {}",
    slider=(0.1, 50),
    log=True,
    most=MAX_CLASSES,
    item="class",
)


PARAMETERS = (
    Numbers(
        name="arrival_rates",
        symbol="λ",
        words="requests per {unit}",
        help="One rate for each class of client. Type 10x0.2 for ten equal classes.",
        default="1",
        mean_time="every {}",
        slider=(0.02, 5),
        log=True,
        most=MAX_CLASSES,
        item="class",
        count=_CLASSES,
    ),
    Number(
        name="service_rate",
        symbol="μ",
        words="services per {unit}",
        help="The server takes one request at a time, and has no waiting room.",
        default="3",
        mean_time="{} each",
        slider=(0.5, 50),
        log=True,
    ),
    RETRIAL_RATES,
    Number(
        name="outside_rate",
        symbol="λ₀",
        words="outside requests per {unit}",
        help="Other traffic on the same server, which gives up when it is blocked. For a single class only.",
        default="0",
        zero=True,
        mean_time="one every {}",
        slider=(0, 10),
    ),
    Number(
        name="attempt_cost",
        symbol="c₁",
        words="cost of a failed retry",
        help="Charged on the mean number of failed retries of a blocked request.",
        default="1",
        slider=(0.04, 25),
        log=True,
    ),
    Number(
        name="orbit_cost",
        symbol="c₂",
        words="cost of a waiting request",
        help="Charged on the mean number of requests in the orbit.",
        default="1",
        slider=(0.04, 25),
        log=True,
    ),
)
