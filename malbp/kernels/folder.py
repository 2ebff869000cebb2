"""Where compiled kernels are kept, and which are there. This imports neither Numba nor NumPy.

Numba's cache notices a change only in a kernel's own file, and would go on running an old callee from another. So the
folder is named after all the kernel sources together.
"""

from __future__ import annotations

import hashlib
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_NATIVE_FOLDERS = [f"exact/native/{part}" for part in ("state", "bounds", "loads", "passes", "people")]
_KERNEL_FOLDERS = ("malbp/kernels", "malbp/simulation", "heuristics", *_NATIVE_FOLDERS)


def is_marked(name: str) -> bool:
    """A mark is an empty file, and says that a kernel or a kit is ready. One that errs only costs time."""
    folder = cache_folder()
    return folder is not None and os.path.exists(folder / f"{name}.mark")  # noqa: PTH110 - this never raises


def mark(name: str, *, is_so: bool = True) -> None:
    folder = cache_folder()
    if folder:
        path = folder / f"{name}.mark"
        with suppress(OSError):
            if is_so:
                path.touch()
            else:
                path.unlink()


@cache
def cache_folder() -> Path | None:
    """The first writable place for these sources' compiled kernels."""
    from importlib import metadata

    digest = hashlib.sha256(f"{sys.implementation.cache_tag} {metadata.version('numba')}".encode())
    for folder in _KERNEL_FOLDERS:
        for source in sorted((_ROOT / folder).rglob("*.py")):
            digest.update(source.read_bytes())
    for base in _cache_bases():
        try:
            candidate = base.absolute() / f"kernels-{digest.hexdigest()[:16]}"
            candidate.mkdir(parents=True, exist_ok=True)
            # Not with `tempfile`, which on Windows goes on trying other names in a folder that it may not write to.
            probe = candidate / os.urandom(6).hex()
            probe.touch()
            probe.unlink()
        except OSError:
            continue
        return candidate
    return None


def _cache_bases() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "malbp"
    import tempfile

    import platformdirs

    yield platformdirs.user_cache_path("malbp")
    if sys.platform != "win32":
        # The cache holds code, so in a shared place it must be a folder that only this user can write.
        try:
            private = Path(tempfile.gettempdir()) / f"malbp-{os.getuid()}"
            private.mkdir(mode=0o700, exist_ok=True)
            status = private.lstat()
        except OSError:
            return
        if status.st_uid == os.getuid() and not status.st_mode & 0o022:
            yield private
