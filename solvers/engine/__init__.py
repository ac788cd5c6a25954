"""Controlled continuous-time Markov chains on levels and phases, finite or with an endless tail.

A model lists its states, events and choices (`build`). The engine evaluates or optimises a
policy at any number of parameter points (`solve`) and answers first-passage questions.
"""

from solvers.engine.chain import Chain, Event, Place, build
from solvers.engine.passage import PhaseType, peak_cdf, visited
from solvers.engine.policy_iteration import (
    STABLE_BELOW,
    USUAL_ROUNDS,
    Solution,
    solve,
    tail_load,
    tail_ratio,
)

__all__ = [
    "STABLE_BELOW",
    "USUAL_ROUNDS",
    "Chain",
    "Event",
    "PhaseType",
    "Place",
    "Solution",
    "build",
    "peak_cdf",
    "solve",
    "tail_load",
    "tail_ratio",
    "visited",
]
