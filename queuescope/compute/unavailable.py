"""How long a request may wait for work, and the error when it cannot be done."""

MAX_SECONDS = 50


class Unavailable(Exception):
    """The work cannot be done just now, through no fault of the request."""
