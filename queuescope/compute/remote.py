"""The Celery side of long jobs: `celery -A queuescope.worker worker`, with REDIS_URL set.

Slices and their results travel pickled, like the cache, so Redis must be private to the app.
"""

import os
import pickle
import time
import uuid
from collections.abc import Callable
from typing import Any, TypeVar

from celery import Celery
from celery.signals import worker_init
from kombu.exceptions import OperationalError
from redis import Redis, RedisError

from queuescope.compute.cache import CODE_VERSION, connect
from queuescope.compute.unavailable import MAX_SECONDS, Unavailable
from solvers.warm_up import warm_up

Result = TypeVar("Result")

_PICK_UP_SECONDS = 10
_URL = os.environ["REDIS_URL"]
_redis: Redis = connect(_URL)

app = Celery("queuescope", broker=_URL)
app.conf.update(
    task_default_queue=f"queuescope-{CODE_VERSION}",  # only workers with the same code
    task_ignore_result=True,
    task_publish_retry=False,
    worker_prefetch_multiplier=1,
    broker_connection_retry_on_startup=True,
    broker_transport_options={"socket_timeout": 5, "socket_connect_timeout": 1},
)


@worker_init.connect  # type: ignore[untyped-decorator]
def _prepare(**_: object) -> None:
    warm_up()


@app.task  # type: ignore[untyped-decorator]
def compute(mailbox: str, call: bytes) -> None:
    """Post a receipt, then the result or the exception."""

    def post(message: object) -> None:
        _redis.rpush(mailbox, pickle.dumps(message))
        _redis.expire(mailbox, MAX_SECONDS)

    post(None)
    try:
        post(pickle.loads(call)())
    except Exception as error:
        post(error)


def call(work: Callable[[], Result]) -> Result:
    """Run a slice on a worker, and wait for it."""
    mailbox = f"queuescope:mailbox:{uuid.uuid4().hex}"
    try:
        _redis.ping()
        compute.apply_async((mailbox, pickle.dumps(work)), expires=_PICK_UP_SECONDS)
        _collect(mailbox, _PICK_UP_SECONDS, "No worker is free for long jobs.")
        result = _collect(mailbox, MAX_SECONDS, "The worker that had this job has stopped.")
    except (RedisError, OperationalError):
        raise Unavailable(
            "Long jobs are unavailable, because Redis does not answer. The sliders still work."
        ) from None
    if isinstance(result, Exception):
        raise result
    return result


def _collect(mailbox: str, seconds: float, otherwise: str) -> Any:
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        message: Any = _redis.blpop([mailbox], timeout=0.1)
        if message:
            return pickle.loads(message[1])
    raise Unavailable(f"{otherwise} Try again in a moment; the sliders still work.")
