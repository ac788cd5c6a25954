"""Controlled continuous-time Markov chains on levels and phases, finite or with an endless tail.

A model lists its states, events and choices (`build`). The engine evaluates or optimises a
policy at any number of parameter points (`solve`), cuts off what has no exact tail (`deepened`),
and answers questions of first passage and of the course over time.
"""

from solvers.engine.chain import Chain, Event, Place, build
from solvers.engine.cut import (
    CUT_TOLERANCE,
    cut_error,
    deepened,
    first_cuts,
    is_too_shallow,
    level_shares,
)
from solvers.engine.ladder import ladder_shares, ladder_through
from solvers.engine.passage import Duration, Mixture, PhaseType, peak_cdf, visited
from solvers.engine.policy_iteration import (
    STABLE_BELOW,
    USUAL_ROUNDS,
    Solution,
    solve,
    tail_load,
    tail_ratio,
)
from solvers.engine.relaxation import Geometry
from solvers.engine.transient import Evolution, TooMuchWork, poisson_spread

__all__ = [
    "CUT_TOLERANCE",
    "STABLE_BELOW",
    "USUAL_ROUNDS",
    "Chain",
    "Duration",
    "Event",
    "Evolution",
    "Geometry",
    "Mixture",
    "PhaseType",
    "Place",
    "Solution",
    "TooMuchWork",
    "build",
    "cut_error",
    "deepened",
    "first_cuts",
    "is_too_shallow",
    "ladder_shares",
    "ladder_through",
    "level_shares",
    "peak_cdf",
    "poisson_spread",
    "solve",
    "tail_load",
    "tail_ratio",
    "visited",
]
