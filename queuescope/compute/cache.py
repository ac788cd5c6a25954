"""Solver results, kept in memory up to a size in bytes, and shared through Redis if there is one."""

import hashlib
import io
import logging
import os
import pickle
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, TypeVarTuple

from flask_caching import Cache
from flask_caching.backends.base import BaseCache

import solvers

Result = TypeVar("Result")
Arguments = TypeVarTuple("Arguments")

_MEGABYTES = 64
_ENTRY_OVERHEAD = 250  # bytes: the key, and its place in the table
_SHARED_SECONDS = 24 * 3600
_RETRY_SECONDS = 5

log = logging.getLogger(__name__)


class Store(BaseCache):
    """Least recently used first out. If Redis fails, the cache goes on without it for a while."""

    def __init__(self, limit: int, redis_url: str | None = None) -> None:
        super().__init__()
        self.limit, self.size = limit, 0
        self._entries: OrderedDict[str, bytes] = OrderedDict()
        self._lock = threading.Lock()
        self._redis = connect(redis_url) if redis_url else None
        self._paused_until = 0.0

    @classmethod
    def factory(cls, app: Any, config: Any, args: Any, kwargs: Any) -> "Store":
        megabytes = float(os.environ.get("QUEUESCOPE_CACHE_MB", _MEGABYTES))
        return cls(int(megabytes * 2**20), os.environ.get("REDIS_URL"))

    def get(self, key: str) -> Any:
        with self._lock:
            if (blob := self._entries.get(key)) is not None:
                self._entries.move_to_end(key)
        if blob is None and (shared := self._shared("get", key)):
            self._keep(key, blob := shared)
        return None if blob is None else pickle.loads(blob)

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        blob = pickle.dumps(value)
        if len(blob) > self.limit // 4:
            return False
        self._keep(key, blob)
        self._shared("set", key, blob, _SHARED_SECONDS)
        return True

    def clear(self) -> bool:
        with self._lock:
            self._entries.clear()
            self.size = 0
        return True

    def _keep(self, key: str, blob: bytes) -> None:
        with self._lock:
            if key not in self._entries:
                self._entries[key] = blob
                self.size += len(blob) + _ENTRY_OVERHEAD
            while self.size > self.limit:
                self.size -= len(self._entries.popitem(last=False)[1]) + _ENTRY_OVERHEAD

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
    return Redis.from_url(
        url, socket_timeout=0.3, socket_connect_timeout=0.3, retry=Retry(NoBackoff(), 1)
    )


def _code_version() -> str:
    """Results in Redis outlive a deployment, so keys name the code that made them."""
    root = Path(solvers.__file__).parent.parent
    folders = (root / "solvers", root / "pages", Path(__file__).parent.parent)
    source = b"".join(
        path.read_bytes() for folder in folders for path in sorted(folder.rglob("*.py"))
    )
    return hashlib.sha256(source).hexdigest()[:12]


CODE_VERSION = _code_version()
cache = Cache(config={"CACHE_TYPE": "queuescope.compute.cache.Store"})


def key_of(work: Callable[..., object]) -> str:
    """Of a `functools.partial`."""
    stream = io.BytesIO()
    pickler = pickle.Pickler(stream)
    pickler.fast = True  # no back-references, so equal arguments give equal bytes
    pickler.dump(work)
    return f"queuescope:{CODE_VERSION}:{hashlib.sha256(stream.getvalue()).hexdigest()}"


def cached(function: Callable[[*Arguments], Result], *arguments: *Arguments) -> Result:
    """Call a named function, unless its result for these arguments is at hand."""
    key = key_of(partial(function, *arguments))
    if (result := cache.get(key)) is None:
        result = function(*arguments)
        cache.set(key, result)
    return result
