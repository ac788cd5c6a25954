"""Real servers on loopback, started and stopped by the tests."""

import os
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parent.parent
_OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def fetch(url, body=None):
    """The status and the body."""
    request = urllib.request.Request(url, body, {"Content-Type": "application/json"})
    try:
        with _OPENER.open(request, timeout=120) as reply:
            return reply.status, reply.read()
    except urllib.error.HTTPError as error:
        return error.code, error.read()


def wait_until(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        try:
            if result := condition():
                return result
        except OSError:
            pass
        time.sleep(0.1)
    raise TimeoutError(f"Gave up waiting for {what}.")


@contextmanager
def running(*command, cwd=ROOT, **environment):
    process = subprocess.Popen(command, cwd=cwd, env=os.environ | environment)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(15)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


@contextmanager
def gunicorn(*options, port=None, **environment):
    """The app with the settings of `gunicorn.conf.py`. Yields its address and its process."""
    address = f"127.0.0.1:{port or free_port()}"
    command = (sys.executable, "-m", "gunicorn", "app:server", "--bind", address, *options)
    url = f"http://{address}{environment.get('QUEUESCOPE_PREFIX', '')}"
    with running(*command, **environment) as process:
        wait_until(lambda: fetch(f"{url}/health")[0] == 200, "the app")
        yield url, process
