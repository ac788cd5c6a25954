"""The base of every page's inputs."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeVar


class Edit(NamedTuple):
    """How a query came about."""

    changed: Collection[str] = ()  # what the user has just touched
    given: Collection[str] = ()  # what the query spells out, rather than leaving to a default


@dataclass(frozen=True)
class Inputs:
    """A form with a declared field for each parameter of a model."""

    @property
    def is_slow(self) -> bool:
        """Whether the sentence takes so long that the page should show its progress."""
        return False

    def adjusted(self, edit: Edit) -> Self:
        """With the values that must follow others, such as a list with one item for each server."""
        return self

    def check(self) -> None:
        """Refuse values that contradict each other or pass a limit, before any real work."""


Own = TypeVar("Own", bound=Inputs)  # one page's inputs
