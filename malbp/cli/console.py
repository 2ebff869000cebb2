"""Printing and exiting, for `malbp` and `compare` alike."""

from __future__ import annotations

import _thread
import atexit
import gc
import json
import logging
import os
import sys
import threading
from collections.abc import Callable, Iterable
from enum import IntEnum
from pathlib import Path
from typing import Any, NoReturn

import typer
from rich.console import Console, Group, RenderableType
from rich.segment import Segments
from rich.text import Text

from malbp.basics.errors import InputError, blaming, is_out_of_memory
from malbp.basics.interrupts import comes_of_an_interrupt, interrupt_deferred, terminating_as_ctrl_c
from malbp.cli.streams import guarded_streams
from malbp.kernels import waiting
from malbp.reasoning.conflicts import Infeasible
from malbp.reports.terminal import text
from malbp.results.verdict import InvalidPlan
from malbp.schema.instance import ROUNDING
from malbp.solving.solver import SolverError

_PIPED_WIDTH = 200


class Exit(IntEnum):
    SUCCESS = 0
    NEGATIVE = 1
    BAD_INPUT = 2
    INTERRUPTED = 130


def console(*, stderr: bool = False) -> Console:
    piped = not (sys.stderr if stderr else sys.stdout).isatty()
    return Console(stderr=stderr, highlight=False, width=_PIPED_WIDTH if piped else None)


def show(*parts: RenderableType, stderr: bool = False) -> None:
    """Print each part. A string is plain text. In a pipe, a sentence stays on one line."""
    target = console(stderr=stderr)
    for part in parts:
        if isinstance(part, Group):
            show(*part.renderables, stderr=stderr)
        else:
            target.print(
                text(part) if isinstance(part, str) else part,
                soft_wrap=isinstance(part, Segments) or (isinstance(part, str | Text) and not target.is_terminal),
            )


def show_json(document: Any) -> None:
    sys.stdout.write(json.dumps(document, indent=2, allow_nan=False) + "\n")
    sys.stdout.flush()


def warn(message: str, style: str = "") -> None:
    show(*(text(line, style) for line in message.split("\n")), stderr=True)


def finish(status: Exit) -> NoReturn:
    raise typer.Exit(int(status))


def save_each(outputs: Iterable[Path] | None, save: Callable[[Path], str | None]) -> None:
    """Neither a file that fails nor a first Ctrl-C loses the others. `save` may return a remark on its file."""
    failures = []
    with interrupt_deferred():
        for output in outputs or ():
            try:
                with blaming(str(output), "write it; close other programs, or save it as .json or .csv"):
                    warn(f"Saved {output}{save(output) or ''}")
            except Infeasible:
                raise
            except InputError as error:
                failures.append(error)
        for failure in failures:
            warn(f"Error: {failure}", "red")
    if failures:
        finish(Exit.BAD_INPUT)


def run(app: typer.Typer) -> NoReturn:
    """Run a command. Our own errors end it with one message and no traceback."""
    logger = logging.getLogger("malbp")
    logger.handlers, logger.propagate = [_Notices()], False
    atexit.register(gc.freeze)  # or all that was imported is walked once more
    sys.unraisablehook = _interrupt_again
    with guarded_streams() as output, terminating_as_ctrl_c(), waiting.in_a_command():
        status = _status_of(app)
        output.flush()
        if output.failure:
            warn(f"Error: standard output cannot be written ({output.failure.strerror}); send it elsewhere", "red")
            status = Exit.BAD_INPUT
    if any(thread.name.startswith("malbp") for thread in threading.enumerate()):
        os._exit(status)  # a solver's native code has not returned, and would crash the interpreter's shutdown
    sys.exit(int(status))


def _status_of(app: typer.Typer) -> int:
    try:
        app(windows_expand_args=False)  # or line[1].csv would open line1.csv
    except SystemExit as ended:
        return ended.code if isinstance(ended.code, int) else Exit.SUCCESS
    except (Exception, KeyboardInterrupt) as error:
        if comes_of_an_interrupt(error):
            return Exit.INTERRUPTED
        if not isinstance(error, InputError | SolverError):
            if not is_out_of_memory(error):
                raise
            warn("Error: there is not enough memory; close other programs, or allow this one more", "red")
            return Exit.BAD_INPUT
        if isinstance(error, Infeasible):
            warn(f"No line (infeasible): {error.problems[0]}")
            return Exit.NEGATIVE
        if isinstance(error, SolverError) and error.traceback:
            warn(error.traceback)
        warn(f"Error: {error}", "red")
        return Exit.NEGATIVE if isinstance(error, InvalidPlan | SolverError) else Exit.BAD_INPUT
    return Exit.SUCCESS


def _interrupt_again(unraisable: sys.UnraisableHookArgs) -> None:
    """Ctrl-C within a callback of the compiler, or within a finaliser, would be printed and then forgotten."""
    if unraisable.exc_type is KeyboardInterrupt:
        threading.Timer(0.01, _thread.interrupt_main).start()
    else:
        sys.__unraisablehook__(unraisable)


class _Notices(logging.Handler):
    """Each is said once, though a command may ask the library the same many times."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        notice = record.getMessage()
        if record.name != ROUNDING.name and notice not in self._said:
            self._said.add(notice)
            warn(notice)
