"""Builds the Dash app and exposes `server`. Wiring only."""

import queuescope  # noqa: F401  (sets the number of BLAS threads, so it comes before NumPy)

# isort: split
from pathlib import Path

from pages import PAGES
from pages.data.page import DATA
from pages.home.page import HOME, NOT_FOUND
from pages.verification.page import VERIFICATION
from queuescope.web import application, command

app = application.build(
    PAGES, [HOME, DATA, VERIFICATION, NOT_FOUND], Path(__file__).parent / "assets"
)
server = app.server

if __name__ == "__main__":
    command.serve(lambda: app)
