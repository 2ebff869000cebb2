"""Compile kernels with Numba, once for each version of their sources.

Numba's cache notices a change only in a kernel's own file, and would go on running an old callee from
another. So the cache's folder is named after all the kernel sources together.
"""

from __future__ import annotations

import hashlib
import logging
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import event
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

_Function = TypeVar("_Function", bound=Callable[..., Any])

# No kernel allocates, so none needs reference counting, which costs two atomic operations for each array in
# each call.
_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}

_ROOT = Path(__file__).parent.parent
_KERNEL_FOLDERS = ("heuristics", "exact/native")


def kernel(function: _Function) -> _Function:
    """A kernel that Python calls. It is cached, and runs without the GIL."""
    folder = cache_folder()
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder or ""
    try:
        return cast(_Function, numba.njit(cache=bool(folder), nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = previous


def inner(function: _Function) -> _Function:
    """A kernel that other kernels call. It is cached as a part of those."""
    return cast(_Function, numba.njit(**_OPTIONS)(function))


def inlined(function: _Function) -> _Function:
    """An inner kernel on a hot path, where passing its arrays would cost more than its work."""
    return cast(_Function, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


@cache
def cache_folder() -> str | None:
    """The first writable place for these sources' compiled kernels."""
    digest = hashlib.sha256(numba.__version__.encode())
    for folder in _KERNEL_FOLDERS:
        for source in sorted((_ROOT / folder).rglob("*.py")):
            digest.update(source.read_bytes())
    for base in _cache_bases():
        try:
            candidate = base / f"kernels-{digest.hexdigest()[:16]}"
            candidate.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=candidate).close()
        except OSError:
            continue
        return str(candidate)
    return None


def _cache_bases() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "malbp"
    yield platformdirs.user_cache_path("malbp")
    if hasattr(os, "getuid"):
        # The cache holds code, so in a shared place it must be a folder that only this user can write.
        try:
            private = Path(tempfile.gettempdir()) / f"malbp-{os.getuid()}"
            private.mkdir(mode=0o700, exist_ok=True)
            status = private.lstat()
        except OSError:
            return
        if status.st_uid == os.getuid() and not status.st_mode & 0o022:
            yield private


@contextmanager
def announcing(what: str) -> Iterator[None]:
    """Log a notice if the code inside has to compile."""
    again = "This happens once" if cache_folder() else "Set NUMBA_CACHE_DIR to a writable folder to keep them"

    class Announcer(event.Listener):  # type: ignore[misc]
        announced = False

        def on_start(self, _: object) -> None:
            if not self.announced:
                self.announced = True
                logging.getLogger("malbp").warning(
                    "Compiling the kernels of %s, which takes under a minute and is not timed. %s.", what, again
                )

        def on_end(self, _: object) -> None:
            """The end needs no notice."""

    with event.install_listener("numba:compile", Announcer()):
        yield
