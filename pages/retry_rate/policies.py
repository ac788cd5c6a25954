"""The words and the look of what the page compares: classes of client, and paces of retrying."""

from pages.retry_rate.inputs import RetryInputs
from queuescope.model.measures import Series
from queuescope.render import figures
from solvers.retry.formulas import MAX_CLASSES

_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")

# By how many times the rates in use.
PACES = {
    1.0: Series("in_use", "The current pace", figures.BLUE),
    0.5: Series("half", "Half as fast", figures.ORANGE),
    2.0: Series("double", "Twice as fast", figures.RED),
}
_KEYS = [f"class{number}" for number in range(1, MAX_CLASSES + 1)]


def classes(inputs: RetryInputs) -> list[Series]:
    """The first few that differ from each other. Two classes are always told apart."""
    pairs = list(
        zip(inputs.arrival_rates, inputs.retrial_rates or inputs.arrival_rates, strict=False)
    )
    firsts = [i for i, pair in enumerate(pairs) if pairs.index(pair) == i or len(pairs) == 2]
    return [
        Series(_KEYS[i], f"Class {i + 1}", colour, dash)
        for i, colour, dash in zip(firsts, figures.CYCLE, _DASHES, strict=False)
    ]


def index_of(series: Series) -> int:
    """Of a class, from 0."""
    return _KEYS.index(series.key)
