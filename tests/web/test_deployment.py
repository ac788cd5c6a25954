"""Real processes: gunicorn, Redis, a Celery worker, and the installed command."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import zipfile
from contextlib import ExitStack

import pytest
from redis import Redis

from harness.callbacks import ROUTE, slider_body, unwrap
from harness.processes import ROOT, fetch, free_port, gunicorn, running, wait_until, workers_of
from queuescope.compute.cache import Store

LONG_JOB = {"tab": "simulate", "customers": "2000000", "policies": "otp,ffs"}


def turn(url, query, seen=0):
    status, body = fetch(
        url + ROUTE,
        json.dumps(slider_body({"page": "retrial", "query": query, "seen": seen})).encode(),
    )
    assert status == 200
    return unwrap(body)


def test_the_cache_is_bounded_in_bytes_and_drops_the_least_recently_used():
    store = Store(limit=50_000)
    for key in range(100):
        store.set(str(key), bytes(10_000))
        store.get("0")
        assert store.size <= 50_000
    assert [key for key in range(100) if store.get(str(key))] == [0, 97, 98, 99]


@pytest.fixture
def redis():
    if not shutil.which("redis-server") and not os.environ.get("CI"):
        pytest.skip("redis-server is not on PATH")
    port = free_port()
    command = (
        "redis-server",
        "--bind",
        "127.0.0.1",
        "--port",
        str(port),
        "--save",
        "",
        "--loglevel",
        "warning",
    )
    with running(*command) as process:
        wait_until(lambda: socket.create_connection(("127.0.0.1", port)).close() or True, "Redis")
        yield f"redis://127.0.0.1:{port}/0", process


def test_redis_shares_the_cache_and_the_long_jobs_and_may_stop(redis):
    url, redis_process = redis
    with ExitStack() as stack:
        celery = (
            sys.executable,
            "-m",
            "celery",
            "-A",
            "queuescope.worker",
            "worker",
            "-c",
            "1",
            "--without-mingle",
        )
        stack.enter_context(running(*celery, REDIS_URL=url, C_FORCE_ROOT="1"))
        first, _ = stack.enter_context(gunicorn("--workers", "1", REDIS_URL=url))
        second, _ = stack.enter_context(gunicorn("--workers", "1", REDIS_URL=url))
        shared = Redis.from_url(url)

        def tasks_taken():
            """Each one posts a receipt and a result."""
            return shared.info("commandstats").get("cmdstat_rpush", {"calls": 0})["calls"] // 2

        def finished():
            reply = turn(first, LONG_JOB)
            return reply["figure"] and reply["seen"] is None and reply

        done = wait_until(finished, "the simulation", 120)
        assert "still wins" in done["regions"]["options"]
        assert (taken := tasks_taken()) >= 40
        assert (
            wait_until(lambda: (r := turn(second, LONG_JOB))["seen"] is None and r, "the copy")[
                "figure"
            ]
            == done["figure"]
        )
        assert tasks_taken() == taken

        redis_process.terminate()
        redis_process.wait()
        assert "5 customers" in turn(first, {"arrival_rate": "0.1"})["regions"]["answer"]
        assert (
            "Redis does not answer" in turn(first, LONG_JOB | {"seed": "2"})["regions"]["options"]
        )
        assert fetch(f"{first}/api/retrial?include=simulation&customers=5000000")[0] == 503


def test_a_job_survives_a_killed_web_worker():
    with gunicorn("--workers", "1") as (url, master):
        seen = turn(url, LONG_JOB | {"customers": "8000000"})["seen"]
        assert seen
        os.kill(workers_of(master)[0], signal.SIGKILL)
        carried_on = wait_until(
            lambda: turn(url, LONG_JOB | {"customers": "8000000"}, seen), "a new worker"
        )
        assert carried_on["seen"] is None or carried_on["seen"] > seen


def test_a_long_address_gets_through_gunicorn():
    with gunicorn("--workers", "1") as (url, _):
        times = ",".join(str(1 + i / 7)[:7] for i in range(5000))
        assert (
            fetch(
                f"{url}/api/retrial?include=simulation&customers=1000&service_times=measured&measured_times={times}"
            )[0]
            == 200
        )


def test_the_wheel_runs_from_any_folder_and_adds_one_name(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
    )
    site = tmp_path / "site"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    assert {path.name.split("-")[0] for path in site.iterdir()} == {"queuescope"}
    assert "queuescope = queuescope.cli:main" in next(site.glob("*/entry_points.txt")).read_text()

    port = free_port()
    command = (
        sys.executable,
        "-c",
        "from queuescope.cli import main; main()",
        "--port",
        str(port),
        "--no-browser",
    )
    with running(*command, cwd=tmp_path, PYTHONPATH=str(site)):
        url = f"http://127.0.0.1:{port}"
        assert b"workbench.js" in wait_until(lambda: fetch(url), "the command")[1]
        assert fetch(f"{url}/assets/pictures/repair.svg")[0] == 200
        assert json.loads(fetch(f"{url}/api/retrial")[1])["policies"]["otp"]["thresholds"] == [1, 3]
