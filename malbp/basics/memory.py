"""Hold a run to its memory limit, whatever its solver believes that it needs."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from itertools import count

import psutil

# The limit covers the whole process. But what a program held before beyond this is its own, such as a notebook's data.
_MOST_FOR_LIBRARIES = 300 * 10**6
_LEAST_ALLOWANCE = 50 * 10**6
_MARGIN = 30 * 10**6  # for what a solver takes while it is being stopped
_POLL = 0.01
_POLLS_FOR_CHILDREN = 20  # listing them is slow


def allowance(limit: int | None) -> int:
    """The bytes that a solver may still take: without a limit, all that are free."""
    if limit is None:
        return int(psutil.virtual_memory().available)
    held: int = psutil.Process().memory_info().rss
    return max(limit - min(held, _MOST_FOR_LIBRARIES), min(limit, _LEAST_ALLOWANCE))


class MemoryWatch:
    """Calls `stop` once this process, with the programs that it starts, is about to pass the limit."""

    def __init__(self, limit: int, stop: Callable[[], object]) -> None:
        self._process, self._stop, self._ended = psutil.Process(), stop, threading.Event()
        self._others = set(self._process.children(recursive=True))
        self.peak = held = self._process.memory_info().rss
        allowed = allowance(limit)
        self._ceiling = held + allowed - min(_MARGIN, allowed // 8)
        if min(held, _MOST_FOR_LIBRARIES) + allowed > limit + _MARGIN:
            logging.getLogger("malbp").warning(
                "Python and the solver's libraries alone take %d MB, so the search gets %d MB beyond that, "
                "which passes the memory limit of %d MB.",
                *(size // 10**6 for size in (held, allowed, limit)),
            )
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def end(self) -> None:
        self._ended.set()
        self._thread.join()

    def _watch(self) -> None:
        children: set[psutil.Process] = set()
        for poll in count(1):
            ended, held = self._ended.wait(_POLL), 0
            if poll % _POLLS_FOR_CHILDREN == 0:
                children = set(self._process.children(recursive=True)) - self._others
            for process in (self._process, *children):
                with suppress(psutil.Error):
                    held += process.memory_info().rss
            self.peak = max(self.peak, held)
            if ended:
                return
            if held > self._ceiling:
                self._stop()
