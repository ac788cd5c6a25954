"""The first start: how soon the home page comes, and how soon the first answer."""

import sys
import tempfile
import time
from collections.abc import Iterator

import orjson

from benchmarks.report import Row
from harness.callbacks import ROUTE, layout_body
from harness.processes import ROOT, fetch, free_port, running, wait_until


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as kernels:
        (cold_home, cold_answer), (warm_home, warm_answer) = _start(kernels), _start(kernels)
    yield Row("Start to home page: cold kernels against warm", cold_home, warm_home, unit="s")
    yield Row(
        "Start to first answer: cold kernels against warm", cold_answer, warm_answer, unit="s"
    )


def _start(kernels: str) -> tuple[float, float]:
    port, started = free_port(), time.perf_counter()
    url = f"http://127.0.0.1:{port}"
    command = (sys.executable, "app.py", "--no-browser", f"--port={port}")
    with running(*command, cwd=ROOT, NUMBA_CACHE_DIR=kernels):
        wait_until(
            lambda: fetch(url + ROUTE, orjson.dumps(layout_body("/")))[0] == 200, "the home page"
        )
        home = time.perf_counter() - started
        wait_until(lambda: fetch(f"{url}/api/retrial")[0] == 200, "an answer")
        return home, time.perf_counter() - started
