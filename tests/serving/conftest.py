import os
import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest
from redis import Redis, RedisError

from harness.processes import free_port, running, wait_until


@contextmanager
def redis_server(url, *options):
    if not shutil.which("redis-server") and not os.environ.get("CI"):
        pytest.skip("redis-server is not on PATH")

    def answers():
        try:
            return Redis.from_url(url).ping()
        except RedisError:
            return False

    with running("redis-server", "--save", "", "--loglevel", "warning", *options) as process:
        wait_until(answers, "Redis")
        yield url, process


@pytest.fixture
def redis():
    port = str(free_port())
    url = f"redis://127.0.0.1:{port}/0"
    with redis_server(url, "--bind", "127.0.0.1", "--port", port) as served:
        yield served


@pytest.fixture
def redis_on_a_socket():
    with tempfile.TemporaryDirectory() as folder:  # pytest's own paths are too long for a socket
        path = str(Path(folder, "redis.sock"))
        options = "--port", "0", "--unixsocket", path, "--requirepass", "pass"
        with redis_server(f"unix://:pass@{path}?db=2", *options) as served:
            yield served
