"""For `celery -A queuescope.worker worker`, with REDIS_URL set."""

from queuescope.compute.remote import app

__all__ = ["app"]
