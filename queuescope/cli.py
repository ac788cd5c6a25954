"""The `queuescope` command."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from queuescope.web.command import serve

if TYPE_CHECKING:
    from dash import Dash


def main(arguments: Sequence[str] | None = None) -> None:
    serve(_app, arguments)


def _app() -> "Dash":
    from app import app

    return app
