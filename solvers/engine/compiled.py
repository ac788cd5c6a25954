"""The decorators for hot loops, and a way to run them while they are still being compiled.

Kernels are plain Python, only some hundred times slower that way. So until the machine code is
ready, a small call runs as it is written, and only a large one waits.
"""

import threading
from collections.abc import Callable
from contextvars import ContextVar
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted

from solvers.engine import kernel_store

Function = TypeVar("Function", bound=Callable[..., object])

SMALL_STEPS = 1e6  # about a second, uncompiled

# Clear while a thread prepares the machine code. Without one, a kernel compiles at its first call.
ready = threading.Event()
ready.set()
is_preparing = ContextVar("is_preparing", default=False)  # true in that thread

_namespaces: dict[str, dict[str, Any]] = {}
_namespaces_lock = threading.RLock()


def kernel(function: Function) -> Function:
    """Compile on first call. Kernels release the GIL, so a long solve stalls no other request.

    Plain code calls one through `sized`.
    """
    numba.config.CACHE_DIR = str(kernel_store.FOLDER)  # type: ignore[attr-defined]
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def step(function: Function) -> Function:
    """A part of a kernel that allocates nothing, and is compiled into it.

    Numba would otherwise count references to every array at every call, which costs more than
    such a step itself.
    """
    options: Any = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


def sized(compiled: Function, steps: float) -> Function:
    """The kernel, for a call that takes roughly so many passes through its innermost loop."""
    if ready.is_set() or is_preparing.get():
        return compiled
    if steps <= SMALL_STEPS and is_jitted(compiled):
        # Compiled arithmetic overflows and divides by zero quietly too.
        return cast(Function, np.errstate(all="ignore")(_uncompiled(compiled)))
    ready.wait()
    return compiled


def _uncompiled(compiled: Any) -> FunctionType:
    """The same code, in a copy of its module where every other kernel is uncompiled too."""
    function = compiled.py_func
    with _namespaces_lock:
        if (namespace := _namespaces.get(function.__module__)) is None:
            namespace = _namespaces[function.__module__] = dict(function.__globals__)
            kernels = {name: value for name, value in namespace.items() if is_jitted(value)}
            namespace.update({name: _uncompiled(value) for name, value in kernels.items()})
    return FunctionType(function.__code__, namespace, function.__name__, function.__defaults__)
