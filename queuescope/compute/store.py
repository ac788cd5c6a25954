"""Solver results, kept in memory up to a size in bytes, and shared through Redis if there is one."""

import logging
import os
import pickle
import threading
import time
from typing import Any

from cachetools import LRUCache
from flask_caching.backends.base import BaseCache

_MEGABYTES = 64
_ENTRY_OVERHEAD = 250  # bytes: the key, and its place in the table
_SHARED_SECONDS = 24 * 3600
_RETRY_SECONDS = 5

log = logging.getLogger(__name__)


class Store(BaseCache):
    """Least recently used first out. If Redis fails, the cache goes on without it for a while."""

    def __init__(self, limit: int, redis_url: str | None = None) -> None:
        super().__init__()
        self._entries: LRUCache[str, bytes] = LRUCache(limit, getsizeof=_size)
        self._lock = threading.Lock()
        self._redis = connect(redis_url) if redis_url else None
        self._paused_until = 0.0

    @classmethod
    def factory(cls, app: Any, config: Any, args: Any, kwargs: Any) -> "Store":
        setting = os.environ.get("QUEUESCOPE_CACHE_MB") or _MEGABYTES
        try:
            limit = int(float(setting) * 2**20)
        except (ValueError, OverflowError):
            raise SystemExit(f"QUEUESCOPE_CACHE_MB must be a number, not {setting!r}.") from None
        return cls(max(limit, 0), os.environ.get("REDIS_URL"))

    @property
    def size(self) -> float:
        """In bytes."""
        return self._entries.currsize

    def get(self, key: str) -> Any:
        with self._lock:
            blob = self._entries.get(key)
        if blob is None and (shared := self._shared("get", key)):
            self._keep(key, blob := shared)
        return None if blob is None else pickle.loads(blob)

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        blob = pickle.dumps(value)
        if _size(blob) > self._entries.maxsize / 4:
            return False
        self._keep(key, blob)
        self._shared("set", key, blob, _SHARED_SECONDS)
        return True

    def clear(self) -> bool:
        with self._lock:
            self._entries.clear()
        return True

    def _keep(self, key: str, blob: bytes) -> None:
        with self._lock:
            if _size(blob) <= self._entries.maxsize:
                self._entries[key] = blob

    def _shared(self, command: str, *arguments: object) -> Any:
        if self._redis is None or time.monotonic() < self._paused_until:
            return None
        from redis import RedisError

        try:
            return getattr(self._redis, command)(*arguments)
        except RedisError as error:
            log.warning("Redis does not answer, so the cache is local for now: %s", error)
            self._paused_until = time.monotonic() + _RETRY_SECONDS
            return None


def connect(url: str) -> Any:
    """A Redis client that gives up quickly."""
    try:
        from redis import Redis
        from redis.backoff import NoBackoff
        from redis.retry import Retry
    except ImportError:
        raise SystemExit(
            "REDIS_URL is set, so install the extra: pip install 'queuescope[redis]'"
        ) from None
    try:
        return Redis.from_url(
            url, socket_timeout=0.3, socket_connect_timeout=0.3, retry=Retry(NoBackoff(), 1)
        )
    except ValueError as error:
        raise SystemExit(f"REDIS_URL cannot be used: {error}") from None


def _size(blob: bytes) -> int:
    return len(blob) + _ENTRY_OVERHEAD
