"""The structure of a controlled chain: its states, events and choices, but not its rates.

A state is a (level, phase) pair. A transition fires at `weight × rates[kind]`, so one structure
serves every point of a sweep, and a rate may depend on the level through its weight. It ends in
one of its options, and a policy says which.

In an endless chain the top level stands for all higher ones, and no choice is left there.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints

# What a transition out of the top level does in the tail. RETURN is a whole excursion above it.
DOWN, LOCAL, UP, RETURN = range(4)


class Place(NamedTuple):
    """Where an event may lead from each state."""

    level: Ints
    phase: Ints
    allowed: Bools | bool = True


class Event(NamedTuple):
    """Something that happens in every state where its weight is positive.

    The state stays as it is where no option is allowed.
    """

    kind: Ints | int
    weight: Floats | Ints | Bools | float
    options: Sequence[Place]


class Chain(NamedTuple):
    """States in order of level, then phase; transitions in order of their source."""

    level: Ints
    phase: Ints
    start: Ints  # the transitions of state s are start[s] to start[s + 1]
    source: Ints
    kind: Ints
    weight: Floats
    options: Ints  # [transition, option]: a state, or -1 where the option is not allowed
    target: Ints  # the first allowed option
    choices: Ints  # the transitions with several options; a policy has an entry for each
    tail_size: int  # states in the top level of an endless chain; 0 for a finite one
    tail_move: Ints  # for the transitions of the top level
    tail_target: Ints  # their target's position within its level

    def find(self, level: Ints, phase: Ints) -> Ints:
        """The index of each (level, phase), or -1 where there is no such state."""
        keys, wanted = _key(self.level, self.phase), _key(level, phase)
        index = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        return np.where(keys[index] == wanted, index, -1)

    def targets(self, policy: Ints) -> Ints:
        """Where each transition leads under a policy."""
        target = self.target.copy()
        target[self.choices] = self.options[self.choices, policy]
        return target

    @property
    def nbytes(self) -> int:
        return sum(field.nbytes for field in self if isinstance(field, np.ndarray))


def build(level: Ints, phase: Ints, events: Sequence[Event], endless: bool = False) -> Chain:
    """Assemble a chain. State 0 must be reachable from every state under every policy.

    Elimination runs along the order of the states, so number the phases of a level such that
    most transitions are short.
    """
    keys = _key(level, phase)
    weight = np.empty((len(keys), len(events)))
    kind = np.empty(weight.shape, np.int32)
    goal = np.full((*weight.shape, max(len(event.options) for event in events)), -1)
    for e, event in enumerate(events):
        weight[:, e], kind[:, e] = event.weight, event.kind
        for o, place in enumerate(event.options):
            goal[:, e, o] = np.where(place.allowed, _key(place.level, place.phase), -1)

    fires = np.flatnonzero(weight > 0)
    source = fires // len(events)
    weight, kind, goal = weight.ravel()[fires], kind.ravel()[fires], _rows(goal)[fires]
    tail_size = int(np.count_nonzero(level == level[-1])) if endless else 0
    top = slice(int(np.searchsorted(source, len(keys) - tail_size)), None)
    move, tail_target = _tail_moves(keys[len(keys) - tail_size :], keys[source[top]], goal[top])
    # An excursion into the tail counts as staying put; its RETURN transitions say where it ends.
    goal[top] = np.where(goal[top] >> 32 > level[-1], keys[source[top], None], goal[top])

    options = np.searchsorted(keys, goal).clip(max=len(keys) - 1)
    allowed = goal >= 0
    if (allowed & (keys[options] != goal)).any():
        raise ValueError("An event leads to a state that the model did not list.")
    options[~allowed] = -1

    if endless:
        climbers = np.unique(source[top][move == UP])
        returners = np.repeat(climbers, tail_size)
        position = np.tile(np.arange(tail_size), len(climbers))
        ends = np.full((len(position), options.shape[1]), -1)
        ends[:, 0] = len(keys) - tail_size + position
        at = np.searchsorted(source, returners, side="right")
        source, options = np.insert(source, at, returners), np.insert(options, at, ends, axis=0)
        weight, kind = np.insert(weight, at, 0), np.insert(kind, at, 0)
        move = np.insert(move, at - top.start, RETURN)
        tail_target = np.insert(tail_target, at - top.start, position)

    target, count = source, np.zeros(len(source), np.int8)
    for option in options.T[::-1]:
        target, count = np.where(option >= 0, option, target), count + (option >= 0)
    return Chain(
        level=_int32(level),
        phase=_int32(phase),
        start=_int32(np.searchsorted(source, np.arange(len(keys) + 1))),
        source=_int32(source),
        kind=kind,
        weight=weight,
        options=_int32(options),
        target=_int32(target),
        choices=_int32(np.flatnonzero(count > 1)),
        tail_size=tail_size,
        tail_move=_int32(move),
        tail_target=_int32(tail_target),
    )


def _tail_moves(top_keys: Ints, source_keys: Ints, goal: Ints) -> tuple[Ints, Ints]:
    """The direction and the target phase of each transition out of the top level."""
    if ((goal >= 0).sum(axis=1) > 1).any():
        raise ValueError("The top level of an endless chain cannot offer a choice.")
    end = np.where(goal.max(axis=1) >= 0, goal.max(axis=1), source_keys)
    step = (end >> 32) - (source_keys >> 32)
    return LOCAL + step, np.searchsorted(top_keys, end - (step << 32))


def _key(level: Ints, phase: Ints) -> Ints:
    return (np.asarray(level, np.int64) << 32) + phase


def _rows(array: Ints) -> Ints:
    return array.reshape(-1, array.shape[-1])


def _int32(array: Ints) -> Ints:
    return np.ascontiguousarray(array, np.int32)
