"""Printing and exiting, for `malbp` and `compare` alike."""

from __future__ import annotations

import atexit
import gc
import io
import json
import logging
import os
import sys
import threading
from enum import IntEnum
from typing import Any, NoReturn

import typer
from rich.console import Console, Group, RenderableType
from rich.segment import Segments
from rich.text import Text

from malbp.errors import InputError, SolverError
from malbp.instance import ROUNDING
from malbp.reports.terminal import text

_PIPED_WIDTH = 200


class Exit(IntEnum):
    SUCCESS = 0
    NEGATIVE = 1
    BAD_INPUT = 2
    INTERRUPTED = 130


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """A reader such as `head` has gone, but the output files are still to be written."""
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())
        self._buffer.clear()


def console(*, stderr: bool = False) -> Console:
    piped = not (sys.stderr if stderr else sys.stdout).isatty()
    return _Console(stderr=stderr, highlight=False, width=_PIPED_WIDTH if piped else None)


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
    try:
        sys.stdout.write(json.dumps(document, indent=2, allow_nan=False) + "\n")
        sys.stdout.flush()
    except BrokenPipeError:
        _Console().on_broken_pipe()


def warn(message: str, style: str = "") -> None:
    show(*(text(line, style) for line in message.split("\n")), stderr=True)


def finish(status: Exit) -> NoReturn:
    raise typer.Exit(int(status))


def run(app: typer.Typer) -> NoReturn:
    """Run a command. Our own errors end it with one message and no traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    logger = logging.getLogger("malbp")
    logger.handlers, logger.propagate = [_Notices()], False
    # Importing Numba or Pyomo makes so many lasting objects that collecting at the usual rate, and once more
    # at exit, takes a quarter of a short command's time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    status: int = Exit.SUCCESS
    try:
        app()
    except SystemExit as ended:
        status = ended.code if isinstance(ended.code, int) else Exit.SUCCESS
    except (InputError, SolverError) as error:
        warn(f"Error: {error}", "red")
        status = Exit.BAD_INPUT if isinstance(error, InputError) else Exit.NEGATIVE
    except KeyboardInterrupt:
        status = Exit.INTERRUPTED
    if any(thread.name.startswith("malbp") for thread in threading.enumerate()):
        # A solver's native code has not returned, and would crash the interpreter's shutdown.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    sys.exit(int(status))


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.name != ROUNDING.name:
            warn(record.getMessage())
