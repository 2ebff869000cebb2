"""Hear that the user wants to skip the current solver: `s` and Enter in the terminal, or the signal USR1."""

from __future__ import annotations

import os
import select
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_KEY = "s"


def how() -> str | None:
    if _has_the_keyboard():
        return f"type {_KEY} and Enter"
    return None if sys.platform == "win32" else f"send `kill -USR1 {os.getpid()}`"


@contextmanager
def listening() -> Iterator[Callable[[], bool]]:
    """Gives a function that says whether the user has asked since its last call."""
    signalled = threading.Event()

    def asked() -> bool:
        if signalled.is_set():
            signalled.clear()
            return True
        return _has_the_keyboard() and _typed().strip().lower() == _KEY

    if sys.platform == "win32" or threading.current_thread() is not threading.main_thread():
        yield asked
        return
    previous = signal.signal(signal.SIGUSR1, lambda *_: signalled.set())
    try:
        yield asked
    finally:
        signal.signal(signal.SIGUSR1, previous)


def _has_the_keyboard() -> bool:
    """A job in the background would be suspended if it read from the terminal."""
    with suppress(OSError):
        return os.isatty(0) and (sys.platform == "win32" or os.tcgetpgrp(0) == os.getpgrp())
    return False


def _typed() -> str:
    if sys.platform == "win32":
        import msvcrt

        return msvcrt.getwch() if msvcrt.kbhit() else ""
    with suppress(OSError):
        if select.select([0], [], [], 0)[0]:
            return os.read(0, 1024).decode(errors="replace")
    return ""
