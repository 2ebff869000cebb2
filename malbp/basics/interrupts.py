"""Turn Ctrl-C into a request to stop, so that the best line so far is not lost."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def on_interrupt(stop: Callable[[], object], *, insist: bool = False) -> Iterator[None]:
    """Call `stop` at the first Ctrl-C; unless we `insist`, a second raises KeyboardInterrupt as usual.

    A program that has its own handler keeps it, and other threads get no signals.
    """
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def handle(*_: object) -> None:
        if not insist:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        stop()

    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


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
