"""How a pool is computed."""

from queuescope.text.markup import formula, join, tag

METHOD = join(
    tag(
        "p",
        "The state is the number waiting and which servers are busy. One customer is placed at each arrival, at each retry and, in an ordinary queue, whenever a service ends: on the fastest idle server, or back in line.",
    ),
    tag(
        "p",
        "Policy iteration finds the placements with the least mean number in the system. It solves ",
        formula("n(s) − g + Σ q(s, s′)·(h(s′) − h(s)) = 0"),
        " for the mean g and the relative values h, moves each placement to its option of least h, and repeats until none moves.",
    ),
    tag(
        "p",
        "Unlimited room is not cut off. Above the highest threshold the probabilities obey ",
        formula("π(k + 1) = π(k)·R"),
        ", and the system is stable when it drifts down there.",
    ),
    tag(
        "p",
        "The closed-form estimate for server j, where M is the total rate of the faster servers, is ",
        formula("1 + ⌊γ/(γ + M) · ((M − λ + √((M − λ)² + 4(j − 1)μⱼλ)) / 2μⱼ − (j − 1))⌋"),
        ".",
    ),
)
