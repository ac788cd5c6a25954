"""How a long solve tells whoever waits for it how far it has come."""

from collections.abc import Callable
from contextvars import ContextVar

# Given a share from 0 to 1. It may raise, to end work that is no longer wanted.
listener: ContextVar[Callable[[float], None] | None] = ContextVar("listener", default=None)


def report(share: float) -> None:
    if tell := listener.get():
        tell(min(max(share, 0.0), 1.0))
