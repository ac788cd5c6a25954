"""For `celery -A queuescope.worker worker`, with REDIS_URL set."""

from celery.signals import worker_init

# Slices name code in `pages`, and Celery has the current folder on its path only during this import.
import pages  # noqa: F401
from queuescope.compute.remote import app
from solvers.warm_up import warm_up

__all__ = ["app"]


@worker_init.connect  # type: ignore[untyped-decorator]
def _prepare(**_: object) -> None:
    warm_up()
