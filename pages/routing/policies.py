"""The words and the look of each policy."""

from queuescope.model.measures import Series
from queuescope.render import figures
from solvers.routing import Pattern, Policy

POLICIES = {
    Policy(series.key): series
    for series in (
        Series(
            Policy.BALANCED.value,
            "Even pattern",
            figures.BLUE,
            "solid",
            "The ones are spread as evenly as possible, and each queue has the optimal threshold for each position.",
        ),
        Series(
            Policy.BLOCK.value,
            "Block pattern",
            figures.ORANGE,
            "dash",
            "First all the ones, then the zeros, as in the paper. Each queue has the optimal threshold for each position.",
        ),
        Series(
            Policy.BLOCK_EQUATION_10.value,
            "Block, estimated thresholds A",
            figures.GREEN,
            "dot",
            "The block pattern with one threshold for each queue, from equation 10 of the paper.",
        ),
        Series(
            Policy.BLOCK_EQUATION_11.value,
            "Block, estimated thresholds B",
            figures.PINK,
            "dashdot",
            "The block pattern with one threshold for each queue, from equation 11 of the paper.",
        ),
        Series(
            Policy.COIN.value,
            "Coin flip",
            figures.RED,
            "longdash",
            "Each customer goes to queue 1 by chance, with the best probability.",
        ),
        Series(
            Policy.CUSTOM.value,
            "Your pattern",
            figures.OLIVE,
            "14px,4px,4px,4px",
            "The pattern that you entered, with optimal thresholds.",
        ),
    )
}


def bits(pattern: Pattern | None) -> str:
    return "".join(map(str, pattern or ()))
