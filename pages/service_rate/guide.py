"""How the page is computed, its presets and its lesson."""

from pages.service_rate.results import solved
from pages.service_rate.sentence import profit_of
from queuescope import wording
from queuescope.markup import join, tag
from queuescope.page import Step
from queuescope.parameters import Query

_EXAMPLE_2 = {"strategy": "proportional", "loss_fine": "1", "block_fine": "2"}


METHOD = join(
    tag(
        "p",
        "The state is the size of the orbit and the speed of the service in progress, which was fixed when it started. The stationary probabilities come from eliminating states, with no subtraction.",
    ),
    tag(
        "p",
        "Profit per unit of time is ",
        tag(
            "span",
            "Σ αᵢ·μᵢ·P(serving at μᵢ) − c₁·P(busy, orbit full) − c₂·P(busy, orbit not full)",
            class_="formula",
        ),
        ".",
    ),
    tag(
        "p",
        "Every switch point is tried, and the slope is searched over its whole range. The best free schedule, which may pick any tier at any number present, comes from policy iteration.",
    ),
)


PRESETS: dict[str, Query] = {
    "Example 1: three tiers": {},
    "Example 1 with its printed top profit of 1.5": {"profits": "0.5,1,1.5"},
    "Example 2: a steady ramp": _EXAMPLE_2,
    "Example 2: the distribution": _EXAMPLE_2 | {"tab": "distribution"},
}


LESSON = (
    Step(
        "The top speed earns less per job. When is it worth it?",
        {},
        lambda v: (
            f"Once more than {solved(v).setting[0]:.0f} customers are present, for a profit of {profit_of(solved(v).best)}. Speeding up at the first chance earns {wording.number(solved(v).curve[0, 0], 4)}, and never doing so earns {wording.number(solved(v).curve[0, -1], 4)}."
        ),
    ),
    Step(
        "What does a heavier fine for losses do?",
        {"tab": "money", "loss_fine": "6"},
        lambda v: (
            f"The server speeds up sooner, above {solved(v).setting[0]:.0f}. It gives up income so that only {wording.percent(solved(v).best.p_loss[0], 2)} of the arrivals are lost."
        ),
    ),
    Step(
        "Is there a better schedule than these three bands?",
        {"tab": "schedule"},
        lambda v: (
            f"Yes. Free to choose any tier at any number present, policy iteration earns {profit_of(solved(v).free or solved(v).best)} against {profit_of(solved(v).best)}. See which tier it leaves out."
        ),
    ),
)
