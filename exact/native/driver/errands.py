"""Work that is cut into parts, so that a second thread can help when it has nothing better to do."""

from __future__ import annotations

import queue
from collections.abc import Callable, Sequence

OWNER, HELPER = range(2)


class Errands:
    """It serves one owner at a time, and one helper."""

    def __init__(self) -> None:
        self._waiting = queue.Queue[Callable[[int], None]]()

    def run(self, work: Callable[[int, slice], bool], parts: Sequence[slice]) -> bool:
        """`work` is told who does a part. Returns whether it was true for each, so one that raised counts as false."""
        results = list[bool]()

        def errand(part: slice) -> Callable[[int], None]:
            return lambda thread: results.append(all(results) and work(thread, part))

        for part in parts:
            self._waiting.put(errand(part))
        while self.run_one(OWNER, patience=0):
            pass
        self._waiting.join()
        return results.count(True) == len(parts)

    def run_one(self, thread: int, patience: float) -> bool:
        """Returns whether there was one within so many seconds."""
        try:
            errand = self._waiting.get(timeout=patience)
        except queue.Empty:
            return False
        try:
            errand(thread)
        finally:
            self._waiting.task_done()
        return True
