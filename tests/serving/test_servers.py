"""gunicorn and the `queuescope` command, as real processes."""

import http.client
import subprocess
import sys
import zipfile
from contextlib import ExitStack, closing

import orjson

from harness.processes import ROOT, fetch, free_port, gunicorn, running, wait_until
from queuescope.compute.cache import CODE_VERSION


def test_a_long_address_gets_through_gunicorn():
    times = ",".join(str(1 + i / 7)[:7] for i in range(5000))
    query = f"include=simulation&customers=1000&service_times=measured&measured_times={times}"
    with gunicorn("--workers", "1") as (url, _):
        assert fetch(f"{url}/api/retrial?{query}")[0] == 200


def test_the_command_holds_a_class_of_sixty():
    """Each browser keeps six connections open. A shell on macOS allows only 256 open files."""
    port = free_port()
    start = f'ulimit -Sn 256 && exec "$0" app.py --no-browser --port {port}'
    with running("sh", "-c", start, sys.executable), ExitStack() as stack:
        wait_until(lambda: fetch(f"http://127.0.0.1:{port}/health"), "the command")
        for _ in range(60 * 6):
            browser = http.client.HTTPConnection("127.0.0.1", port, timeout=8)
            stack.enter_context(closing(browser)).request("GET", "/assets/logo.svg")
            reply = browser.getresponse()
            assert (reply.status, reply.read()[:4]) == (200, b"<svg")


def test_scripts_are_served_as_scripts_where_the_system_says_otherwise():
    probe = """
import mimetypes, re
for extension in (".js", ".css", ".svg"):
    mimetypes.add_type("text/plain", extension)
from app import server
client = server.test_client()
files = re.findall(r'(?:src|href)="([^"]*[.](?:js|css|svg)[^"]*)"', client.get("/").text)
print(*sorted({client.get(file).mimetype for file in files}))
"""
    printed = subprocess.check_output([sys.executable, "-c", probe], cwd=ROOT, text=True)
    assert printed.split() == ["image/svg+xml", "text/css", "text/javascript"]


def test_the_wheel_runs_from_any_folder_adds_one_name_and_has_the_checkouts_version(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    site = tmp_path / "site"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    assert {path.name.split("-")[0] for path in site.iterdir()} == {"queuescope"}
    assert "queuescope = queuescope.cli:main" in next(site.glob("*/entry_points.txt")).read_text()

    show = "from queuescope.compute import cache; print(cache.__file__, cache.CODE_VERSION)"
    file, version = subprocess.check_output(
        [sys.executable, "-c", show], cwd=site, text=True
    ).split()
    assert (file.startswith(str(site)), version) == (True, CODE_VERSION)

    port = free_port()
    command = sys.executable, "-c", "from queuescope.cli import main; main()", "--no-browser"
    settings = {"PYTHONPATH": str(site), "NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    with running(*command, f"--port={port}", cwd=tmp_path, **settings):
        url = f"http://127.0.0.1:{port}"
        assert b"workbench.js" in wait_until(lambda: fetch(url), "the command")[1]
        assert fetch(f"{url}/assets/pictures/repair.svg")[0] == 200
        answer = orjson.loads(fetch(f"{url}/api/retrial")[1])
        assert answer["policies"]["otp"]["thresholds"] == [1, 3]
