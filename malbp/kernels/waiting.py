"""What happens at a kernel that is not compiled yet: it is interpreted for a few seconds, and then waited for.

The interpreter is a hundred times slower, but ends an everyday search sooner than the compiler would. A kernel keeps
its state in its arrays, so a search goes on at full speed from where it is, and ends as it would have. The clock stands
still meanwhile.

A *kit* is all the kernels that one kind of work needs. compiler.py compiles those.
"""

from __future__ import annotations

import logging
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeAlias

from malbp.basics import clock
from malbp.kernels import compiler, folder

PATIENCE = 5.0  # seconds of interpreting, for a program; for each search of a command, up to three times that in all
_BRIEFLY = 0.25  # seconds of it, where the kernels are compiled but not loaded

_IS_OFF = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
_LOG = logging.getLogger("malbp")

_Call: TypeAlias = Callable[[], Any]
Policy: TypeAlias = Callable[[str, _Call, _Call], Any]  # gets a kernel's name, and its call interpreted and compiled

_POLICY = ContextVar[Policy]("policy", default=lambda _name, _interpreted, compiled: compiled())
_IS_AN_EXTRA = ContextVar("is an extra", default=False)


class _Process:
    is_a_command = False
    interpreted = 0.0  # seconds


class _GivenUp(Exception):
    """The kernels will not be waited for."""


def call(name: str, interpreted: _Call, compiled: _Call) -> Any:
    """A kernel that this process has not loaded."""
    return interpreted() if _IS_OFF else _POLICY.get()(name, interpreted, compiled)


def _timed(interpreted: _Call) -> Any:
    started = time.perf_counter()
    try:
        return interpreted()
    finally:
        _Process.interpreted += time.perf_counter() - started


@contextmanager
def following(policy: Policy) -> Iterator[None]:
    token = _POLICY.set(policy)
    try:
        yield
    finally:
        _POLICY.reset(token)


class Need:
    """The policy of one piece of work."""

    is_small = False  # whether it is worth a brief try in the interpreter, on the clock

    def __init__(self, kits: Sequence[str], should_stop: Callable[[], bool]) -> None:
        self._kits = kits
        self._should_stop = should_stop
        # Beside a command, a compile is going on. A program has none, so it pays for one once it has lost enough.
        self._impatient_at = PATIENCE + min(_Process.interpreted, 2 * PATIENCE) * _Process.is_a_command
        self._lock = threading.Lock()
        self._has_waited = self._has_given_up = False

    def __call__(self, name: str, interpreted: _Call, compiled: _Call) -> Any:
        if self._has_waited:
            return compiled()
        if folder.is_marked(name):
            return _timed(interpreted) if self._is_sooner_without_numba() else compiled()
        if self._has_given_up or _IS_AN_EXTRA.get():
            return interpreted()
        if _Process.interpreted >= self._impatient_at:
            self.wait()
            return compiled()
        if not _Process.is_a_command:
            _say_interpreted()
        with clock.stopped():
            return _timed(interpreted)

    def _is_sooner_without_numba(self) -> bool:
        """A command may well end after this work, and importing Numba takes longer than most small searches."""
        is_brief = _Process.interpreted < _BRIEFLY and "numba" not in sys.modules
        return self.is_small and _Process.is_a_command and is_brief

    def wait(self) -> None:
        """For the kits. If the work is stopped before they are ready, this leaves the `needing` block."""
        with self._lock:
            if _IS_OFF or self._has_waited or all(map(folder.is_marked, self._kits)):
                self._has_waited = True
            elif not (self._has_given_up or _IS_AN_EXTRA.get() or self._should_stop()):
                with clock.stopped():
                    self._has_waited = compiler.compile_now(self._kits, self._should_stop)
            if not self._has_waited:
                self._has_given_up = True
                raise _GivenUp


@contextmanager
def needing(kits: Sequence[str], should_stop: Callable[[], bool] = bool) -> Iterator[Need]:
    """For work with the kernels of these kits. Its threads must run in a copy of its context."""
    if not _IS_OFF:
        _look_for_the_cache(tuple(kits), _Process.is_a_command)
    need = Need(kits, should_stop)
    with following(need), suppress(_GivenUp):
        yield need


@cache
def _look_for_the_cache(kits: tuple[str, ...], may_leave_a_compile: bool) -> None:
    with clock.stopped():
        if folder.cache_folder() and may_leave_a_compile:
            compiler.compile_in_the_background(kits)


def load(*kits: str) -> None:
    """Wait for these kits, and call each of their kernels once."""
    with needing(kits) as need:
        need.wait()
        for kit in kits:
            _rehearse(kit)


_rehearse = cache(compiler.rehearse)


@contextmanager
def as_an_extra() -> Iterator[None]:
    """For work that is not worth a wait. It is interpreted for as long as it lasts, and on the clock."""
    token = _IS_AN_EXTRA.set(True)
    try:
        yield
    finally:
        _IS_AN_EXTRA.reset(token)


@contextmanager
def in_a_command() -> Iterator[None]:
    """Only a command may leave a compile running, as it can say so."""
    _Process.is_a_command = True
    try:
        yield
    finally:
        _Process.is_a_command = False


@cache
def _say_interpreted() -> None:
    _LOG.warning(
        "The kernels are not compiled yet, so they run in the interpreter, which is not timed. A longer search "
        "compiles them for good, and so does the command `malbp solve jackson`."
    )
