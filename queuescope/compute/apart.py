"""Work on a user's file, in a process of its own that ends with the call.

So nothing of the file stays in the server's memory, however it was copied on the way. A parser that
crashes or runs wild takes only that process down, and none of its messages reach a log. And the
work has a lower priority and its own interpreter, so that sliders do not wait for it.
"""

import logging
import os
import pickle
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

Result = TypeVar("Result")

MAX_SECONDS = 60
_MAX_MEMORY_BYTES = 6 * 2**30
_MOST_THREADS = 4

log = logging.getLogger(__name__)


class Failed(Exception):
    """The process crashed, or passed its limit of time or memory."""


class _Fault(NamedTuple):
    where: str  # without the exception's message, which may quote the file


def call(work: Callable[[], Result]) -> Result:
    """`work` is a `functools.partial` of a named function, since it is pickled."""
    settings = {
        "PYTHONPATH": os.pathsep.join([str(Path(__file__).parents[2]), *filter(None, sys.path)]),
        "POLARS_MAX_THREADS": str(min(os.cpu_count() or 1, _MOST_THREADS)),
        "POLARS_THP": "1",  # large pages: a new process spends a fifth of its time getting memory
    }
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | settings,
        pipesize=2**20,
    )
    assert process.stdin and process.stdout
    deadline = threading.Timer(MAX_SECONDS, process.kill)
    deadline.daemon = True
    deadline.start()
    try:
        with process.stdin:
            pickle.dump(work, process.stdin, pickle.HIGHEST_PROTOCOL)
        result = pickle.load(process.stdout)
    except (OSError, EOFError, pickle.UnpicklingError):
        raise Failed from None
    finally:
        deadline.cancel()
        process.kill()
        process.stdout.close()
        process.wait()
    if isinstance(result, _Fault):
        log.error("Work on a file failed: %s", result.where)
        raise Failed
    return result


def serve() -> None:
    """What the other process runs."""
    _restrain()
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    try:
        result = pickle.load(sys.stdin.buffer)()
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        places = ", ".join(f"{Path(frame.filename).name}:{frame.lineno}" for frame in frames)
        result = _Fault(f"{type(error).__name__} at {places}")
    pickle.dump(result, replies, pickle.HIGHEST_PROTOCOL)
    replies.flush()


def _restrain() -> None:
    if sys.platform != "win32":
        import resource

        os.nice(5)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a dump would put the file on disk
        with suppress(ValueError, OSError):  # the limit may already be lower
            resource.setrlimit(resource.RLIMIT_DATA, (_MAX_MEMORY_BYTES, _MAX_MEMORY_BYTES))
