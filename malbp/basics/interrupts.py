"""Turn Ctrl-C, and in a command SIGTERM too, into a request to stop, so that the best line so far is not lost."""

from __future__ import annotations

import _signal as signal  # type: ignore[import-not-found]  # `signal` adds only enums, which slow each solve
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class StopButton:
    """Stands for Ctrl-C in work that runs in another thread."""

    def __init__(self) -> None:
        self.is_pressed = False
        self._stops: list[Callable[[], object]] = []

    def press(self) -> None:
        self.is_pressed = True
        for stop in self._stops.copy():
            stop()

    def serve_this_thread(self) -> None:
        _BUTTON.set(self)

    @contextmanager
    def calling(self, stop: Callable[[], object]) -> Iterator[None]:
        self._stops.append(stop)
        try:
            if self.is_pressed:
                stop()
            yield
        finally:
            self._stops.pop()


_BUTTON = ContextVar[StopButton | None]("button", default=None)
_STOPS: list[Callable[[], object]] = []  # of the main thread's work, the outermost first

# How a cluster ends a job, and how one program ends another on Windows.
_TERMINATIONS = [getattr(signal, name) for name in ("SIGTERM", "SIGBREAK") if hasattr(signal, name)]


@contextmanager
def terminating_as_ctrl_c() -> Iterator[None]:
    """Only the first request counts: `timeout` and job schedulers send theirs more than once."""
    is_requested = False

    def handle(*_: object) -> None:
        nonlocal is_requested
        if is_requested:
            return
        is_requested = True
        if not _STOPS:
            raise KeyboardInterrupt
        _STOPS[0]()

    free = [number for number in _TERMINATIONS if _on_main_thread() and signal.getsignal(number) == signal.SIG_DFL]
    for number in free:
        signal.signal(number, handle)
    try:
        yield
    finally:
        for number in free:
            signal.signal(number, signal.SIG_IGN if is_requested else signal.SIG_DFL)


@contextmanager
def on_interrupt(stop: Callable[[], object], *, insist: bool = False) -> Iterator[None]:
    """Call `stop` at the first Ctrl-C; unless we `insist`, a second raises KeyboardInterrupt as usual.

    A program that has its own handler keeps it. Other threads get no signals, but may have a `StopButton`.
    """
    button = _BUTTON.get()
    if button:
        with button.calling(stop):
            yield
        return
    if not _on_main_thread():
        yield
        return

    def handle(*_: object) -> None:
        if not insist:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        stop()

    is_ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    _STOPS.append(stop)
    try:
        if is_ours:
            signal.signal(signal.SIGINT, handle)
        yield
    finally:
        _STOPS.pop()
        if is_ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def interrupt_deferred() -> Iterator[None]:
    """Let the code inside finish before a first Ctrl-C takes effect."""
    pressed = threading.Event()
    with on_interrupt(pressed.set):
        yield
    if pressed.is_set():
        raise KeyboardInterrupt


def comes_of_an_interrupt(error: BaseException | None) -> bool:
    """Libraries wrap what is raised inside them, Ctrl-C too."""
    while error and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None
