"""The decorator for hot loops, and the folder where their machine code is kept."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])


def _cache_folder() -> str:
    """A private, writable folder named after the engine's source.

    Numba notices a change to a kernel's own file, but not to a kernel that it calls.
    """
    source = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    try:
        base = os.environ.get("NUMBA_CACHE_DIR") or Path.home() / ".cache" / "queuescope"
        folder = Path(base, hashlib.sha256(source).hexdigest()[:12])
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):  # read-only, or no home folder
        return tempfile.mkdtemp(prefix="queuescope-")
    return str(folder)


_FOLDER = _cache_folder()


def kernel(function: Function) -> Function:
    """Compile on first call. Kernels release the GIL, so a long solve stalls no other request."""
    numba.config.CACHE_DIR = _FOLDER  # type: ignore[attr-defined]
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def step(function: Function) -> Function:
    """A part of a kernel that allocates nothing, and is compiled into it.

    Numba would otherwise count references to every array at every call, which costs more than
    such a step itself.
    """
    options: Any = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))
