"""Strategies take turns on all threads, until the incumbent meets the bound or the time is up."""

from __future__ import annotations

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextvars import copy_context

from exact.native.state.incumbent import Incumbent


class Strategy(ABC):
    """A way to work on the gap. One thread at a time takes its steps."""

    is_busy = False

    def is_ready(self) -> bool:
        return True

    @abstractmethod
    def step(self) -> None: ...

    @abstractmethod
    def work_for_its_share(self) -> float:
        """The one that has done the least goes next."""


class Scheduler:
    """As many of the `strategies` as there are threads must always be ready."""

    def __init__(self, incumbent: Incumbent, strategies: Sequence[Strategy]) -> None:
        self._incumbent = incumbent
        self._strategies = strategies
        self._lock = threading.Lock()
        self._failure: BaseException | None = None

    def take_turns(self, until: Callable[[], bool] = bool) -> None:
        """On this thread."""
        while not self._incumbent.is_over() and not until():
            with self._lock:
                ready = [each for each in self._strategies if not each.is_busy and each.is_ready()]
                strategy = min(ready, key=lambda each: each.work_for_its_share())
                strategy.is_busy = True
            strategy.step()
            with self._lock:
                strategy.is_busy = False

    def finish(self, threads: int, is_worth_threads: Callable[[], bool]) -> None:
        """An easy line is done before the other threads are started."""
        self.take_turns(until=is_worth_threads)
        if self._incumbent.is_over():
            return
        run = self._incumbent.run
        run.threads_used = max(run.threads_used or 1, threads)
        helpers = [
            threading.Thread(target=copy_context().run, args=[self._help], name="malbp-native")
            for _ in range(threads - 1)
        ]
        for helper in helpers:
            helper.start()
        try:
            self.take_turns()
        finally:
            self._incumbent.end()
            for helper in helpers:
                helper.join()
        if self._failure:
            raise self._failure

    def _help(self) -> None:
        try:
            self.take_turns()
        except BaseException as error:
            self._failure = error
            self._incumbent.end()
