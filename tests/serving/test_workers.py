"""Redis and Celery as real processes, started by the commands in `docs/deployment.md`."""

import os
import re
import shlex
import signal
from contextlib import contextmanager
from functools import partial
from itertools import count

import orjson
import pytest
from redis import Redis

from harness.callbacks import drawn, finished
from harness.processes import ROOT, ask, fetch, gunicorn, installed, running, wait_until, workers_of

DOCS = (ROOT / "docs" / "deployment.md").read_text(encoding="utf-8")
CELERY = shlex.split(re.search(r"^celery .*worker(?= &$)", DOCS, re.MULTILINE)[0])
LARGE = {"sources": "3000", "arrival_rate": "0.008", "policies": "otp,ffs"}
SIMULATION = {"tab": "simulate", "customers": "2000000", "policies": "otp,ffs"}

# One long job for each function that is sent as a slice.
JOBS = {
    "a map": ("repair", {"tab": "map", "sources": "150"}),
    "a curve": ("repair", LARGE | {"tab": "curves"}),
    "a target": ("repair", LARGE | {"tab": "target"}),
    "what matters": ("repair", LARGE | {"tab": "sensitivity", "measure": "wait_p90"}),
    "a simulation": ("retrial", SIMULATION),
    "percentiles": ("repair", LARGE | {"tab": "percentiles"}),
    "busy periods": ("repair", LARGE | {"tab": "busy"}),
    "other thresholds": ("repair", {"tab": "policy", "sources": "3000", "retrial_rate": "50"}),
    "a map of routing": ("routing", {"tab": "map"}),
    "a curve of speeds": ("service-rate", {"tab": "curves", "capacity": "150"}),
    "exact costs": ("retry-rate", {"arrival_rates": "1.28,1.28"}),
    "best replies": ("retry-rate", {"tab": "replies", "arrival_rates": "1.05,1.05"}),
    "classes": ("retry-rate", {"tab": "classes", "arrival_rates": "3x0.5", "customers": "3000000"}),
}


def slices_done_by_workers(url):
    """Only workers post to mailboxes: a receipt and a result for each slice, and some pulses."""
    return Redis.from_url(url).info("commandstats").get("cmdstat_rpush", {"calls": 0})["calls"] // 2


@contextmanager
def worker(url):
    with running(installed(CELERY[0]), *CELERY[1:], REDIS_URL=url) as process:
        client = Redis.from_url(url)
        wait_until(lambda: any(c["cmd"] == "brpop" for c in client.client_list()), "a worker", 120)
        yield process


def finish(url, page, query):
    return finished(partial(ask, url), {"page": page, "query": query})


def wait_until_it_uses_the_worker(site, url):
    """A worker that is still starting does not answer, and the server then rests it for a while."""
    seeds = count(100)

    def is_used():
        before = slices_done_by_workers(url)
        finish(site, "retrial", SIMULATION | {"seed": str(next(seeds))})
        return slices_done_by_workers(url) >= before + 40

    wait_until(is_used, "the worker to be used", 120)


def test_the_documented_worker_does_every_kind_of_job(redis):
    url, _ = redis
    with worker(url), gunicorn("--workers", "1", REDIS_URL=url) as (site, _):
        wait_until_it_uses_the_worker(site, url)
        for name, (page, query) in JOBS.items():
            before = slices_done_by_workers(url)
            reply = finish(site, page, query)
            assert reply["figure"], (name, reply["regions"]["options"])
            assert slices_done_by_workers(url) > before, name


def test_a_second_server_gets_the_results_and_both_outlive_redis(redis_on_a_socket):
    url, redis_process = redis_on_a_socket
    with (
        worker(url),
        gunicorn("--workers", "1", REDIS_URL=url) as (first, _),
        gunicorn("--workers", "1", REDIS_URL=url) as (second, _),
    ):
        wait_until_it_uses_the_worker(first, url)
        before = slices_done_by_workers(url)
        done = finish(first, "retrial", SIMULATION)
        assert "still wins" in done["regions"]["options"]
        assert (taken := slices_done_by_workers(url)) >= before + 40
        assert finish(second, "retrial", SIMULATION)["figure"] == done["figure"]
        assert slices_done_by_workers(url) == taken

        redis_process.terminate()
        redis_process.wait()
        other = finish(first, "retrial", SIMULATION | {"arrival_rate": "0.1"})
        assert "5 customers" in other["regions"]["answer"]
        assert other["figure"]


def test_with_no_worker_the_sentence_comes_first_and_the_map_still_comes(redis):
    page, query = JOBS["a map"]
    with gunicorn("--workers", "1", REDIS_URL=redis[0]) as (site, _):
        first = ask(site, {"page": page, "query": query})
        assert first["pending"]
        assert "of 150</strong> are running" in first["regions"]["answer"]
        assert finish(site, page, query)["figure"]


def test_a_job_is_finished_when_its_worker_is_killed(redis, client):
    url, query = redis[0], SIMULATION | {"customers": "8000000"}
    with worker(url) as celery, gunicorn("--workers", "1", REDIS_URL=url) as (site, _):
        wait_until_it_uses_the_worker(site, url)
        assert drawn(partial(ask, site), {"page": "retrial", "query": query})["seen"]
        for pid in (*workers_of(celery), celery.pid):
            os.kill(pid, signal.SIGKILL)
        assert "still wins" in finish(site, "retrial", query)["regions"]["options"]
        path = "/api/retrial?include=simulation&customers=3000000&policies=otp"
        assert orjson.loads(fetch(site + path)[1]) == client.get(path).json


def test_a_job_survives_a_killed_web_worker():
    request = {"page": "retrial", "query": SIMULATION | {"customers": "8000000"}}
    with gunicorn("--workers", "1") as (url, master):
        seen = drawn(partial(ask, url), request)["seen"]
        assert seen
        os.kill(workers_of(master)[0], signal.SIGKILL)
        again = partial(drawn, partial(ask, url), request | {"seen": seen})
        carried_on = wait_until(again, "a new worker")
        assert carried_on["seen"] is None or carried_on["seen"] > seen


@pytest.mark.parametrize(
    ("url", "message"),
    [("", b"A worker needs REDIS_URL"), ("http://127.0.0.1", b"REDIS_URL cannot be used")],
)
def test_a_worker_names_a_missing_or_wrong_address(url, message, capfdbinary):
    with running(installed(CELERY[0]), *CELERY[1:], REDIS_URL=url) as process:
        assert process.wait(60) != 0
    assert message in capfdbinary.readouterr().err
