"""The folder where the kernels' machine code is kept, and a seal that shows it to be whole.

Numba trusts what it finds there: a damaged file fails every call, or crashes the process. So the
seal lists each file's hash, and anything that it does not vouch for is removed and compiled again.
"""

import hashlib
import json
import os
import platform
import sys
import tempfile
from pathlib import Path

import numba
from filelock import FileLock
from llvmlite.binding import get_host_cpu_name

_ENGINE = Path(__file__).resolve().parent


def _writable_folder() -> Path:
    """Private, and named after the engine's place and source.

    Numba notices a change to a kernel's own file, but not to a kernel that it calls.
    """
    source = b"".join(path.read_bytes() for path in sorted(_ENGINE.glob("*.py")))
    name = hashlib.sha256(os.fsencode(_ENGINE) + source).hexdigest()[:12]
    try:
        base = os.environ.get("NUMBA_CACHE_DIR") or Path.home() / ".cache" / "queuescope"
        folder = Path(base, name).resolve()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):  # read-only, or no home folder
        folder = Path(tempfile.mkdtemp(prefix="queuescope-"), name)
        folder.mkdir()
    return folder


FOLDER = _writable_folder()
_SEAL = FOLDER / "seal.json"


def lock(name: str) -> FileLock:
    """Shared by this installation's processes on this machine. A killed holder lets go of it."""
    return FileLock(FOLDER / f"{name}.{platform.node()}.lock")


def is_sealed() -> bool:
    """Whether loading the kernels will need no compiling."""
    return _read_seal() == _current_seal()


def seal() -> None:
    """Vouch for the files as they are."""
    _SEAL.write_text(json.dumps(_current_seal()), encoding="utf-8")


def remove_damaged(everything: bool = False) -> None:
    """Remove the files that the seal does not vouch for."""
    vouched = {} if everything else _read_seal()
    for name, digest in _digests().items():
        if vouched.get(name) != digest:
            (FOLDER / name).unlink(missing_ok=True)


def _current_seal() -> dict[str, str]:
    """Besides the files, whatever else makes Numba compile again."""
    edits = max(path.stat().st_mtime_ns for path in _ENGINE.parent.rglob("*.py"))
    made_by = f"{sys.version} {numba.__version__} {get_host_cpu_name()} {edits}"
    return {"made by": made_by, **_digests()}


def _read_seal() -> dict[str, str]:
    try:
        return dict(json.loads(_SEAL.read_bytes()))
    except (OSError, TypeError, ValueError):
        return {}


def _digests() -> dict[str, str]:
    return {path.relative_to(FOLDER).as_posix(): _digest(path) for path in FOLDER.rglob("*.nb[ic]")}


def _digest(path: Path) -> str:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:  # unreadable, or just removed by another process
        return ""
