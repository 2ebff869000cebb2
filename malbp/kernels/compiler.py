"""Compile kits in other processes, which run worker.py: on all cores while someone waits, or on one in the background.

Each kit is an entry point in `malbp.kernels`: a rehearsal, which calls each of its kernels once on a tiny line.
"""

from __future__ import annotations

import logging
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING, Any

from malbp.basics.host import cores
from malbp.basics.processes import Child, apart
from malbp.kernels import folder

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

    from filelock import BaseFileLock

BACKGROUND, EVERYTHING = "background", "everything"  # marks: the compile there may go on; and it is not needed

_MOST_WORKERS = 6  # more would find nothing to do before the largest kernel is done
_SMALL_KITS = ("hga", "simulator")  # which come first, after those that are needed
_POLL = 0.05
_QUIET: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
_LOG = logging.getLogger("malbp")


def all_kits() -> dict[str, EntryPoint]:
    from importlib.metadata import entry_points

    kits = {point.name: point for point in entry_points(group="malbp.kernels")}
    return dict(sorted(kits.items(), key=lambda kit: kit[0] not in _SMALL_KITS))


def rehearse(kit: str) -> None:
    all_kits()[kit].load()()


def lock(name: str) -> BaseFileLock:
    """It ends with its process, however that ends."""
    import filelock

    return filelock.FileLock(f"{folder.cache_folder()}{os.sep}{name}.lock")


def compile_now(kits: Sequence[str], should_stop: Callable[[], bool]) -> bool:
    """False if it is stopped. Should the workers fail, each kernel is compiled where it is called."""
    if folder.cache_folder() is None:
        return True
    announce()
    with ExitStack() as stack, suppress(OSError):
        # A worker that finds nothing left goes on to other kits until the last is done, unless the background has them.
        workers = []
        others = [] if folder.is_marked(BACKGROUND) else list(all_kits())
        for _ in range(min(cores(), _MOST_WORKERS)):
            workers.append(Child(_command([*kits, *others]), **_QUIET))
            stack.callback(workers[-1].end)
        while not all(map(folder.is_marked, kits)) and any(worker.process.poll() is None for worker in workers):
            if should_stop():
                return False
            time.sleep(_POLL)
    return True


def announce() -> None:
    again = "This happens once" if folder.cache_folder() else "Set NUMBA_CACHE_DIR to a writable folder to keep them"
    _LOG.warning("Compiling the kernels that this needs, which can take half a minute and is not timed. %s.", again)


def compile_in_the_background(first: Sequence[str]) -> None:
    """All kits, unless a process is at that already. It outlives this one."""
    if _in_the_background or folder.is_marked(EVERYTHING):
        return
    with suppress(OSError, NotImplementedError):  # such as the lock's timeout, or a file system without locks
        with lock(BACKGROUND).acquire(timeout=0):
            folder.mark(BACKGROUND)
        _in_the_background.append(subprocess.Popen(_command([BACKGROUND, *first]), **_QUIET, **apart()))
        _LOG.warning(
            "One process now compiles malbp's kernels in the background, to make later commands faster. It may outlast "
            "this command, and ends by itself in about a minute."
        )


_in_the_background: list[object] = []  # Python warns of a running process that nothing refers to


def end_the_background() -> None:
    """It would take a core from runs that are timed. The next command starts it again."""
    folder.mark(BACKGROUND, is_so=False)


def _command(arguments: Sequence[str]) -> list[str]:
    return [sys.executable, "-P", "-m", "malbp.kernels.worker", *arguments]
