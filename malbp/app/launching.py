"""What the app opens at its start, and what it saves at its end."""

from __future__ import annotations

import logging
import os
import signal
from dataclasses import replace
from pathlib import Path, PurePath

from malbp.app.actions.projects import open_file
from malbp.app.preview import Upload
from malbp.app.state import AppState
from malbp.app.store import opened
from malbp.basics import files
from malbp.basics.errors import InputError
from malbp.formats import projects
from malbp.formats.findings import Findings
from malbp.formats.sources import STANDARD_INPUT, Source, locate

_LOG = logging.getLogger("malbp")


def open_at_start(state: AppState, source: str | None, path: Path | None, scenario: str | None) -> None:
    """A `source` that is a project is opened in its place, unless there is a `path` to copy it to."""
    file, is_there = None, path is not None and os.path.lexists(path)
    if source and is_there:
        _LOG.warning("%s is there already, so it is opened. To read %s into it, drop that on the page.", path, source)
    elif source:
        file = Upload(PurePath(source).name, Source(source, Findings()).data or b"")
    if path and not is_there:
        files.check_output(path, [".json"])
    elif source and file and source != STANDARD_INPUT and projects.looks_like_one(file.data):
        path, file, is_there = locate(source), None, True
    with state.lock:
        if path:
            state = state.open(Path(os.path.realpath(path)))
        if path and file and projects.looks_like_one(file.data):
            state.take(opened(file.data, file.name), is_a_step=False)
        elif file:
            open_file(state, file)
        state = list(state.all.values())[-1]
        if scenario is not None:
            if not state.document:
                raise InputError("--scenario is for a project; name one, or leave it out")
            state.take(replace(state.project, current=state.project.scenario(scenario).name), is_a_step=False)
        if path and not is_there:
            state.opened.save()


def save_drafts(first: AppState) -> None:
    with first.lock:
        for state in first.all.values():
            state.save_a_draft()


def end_with_the_terminal() -> None:
    """As with Ctrl-C. A shell passes the signal on a second time."""

    def end(number: int, _: object) -> None:
        signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:
        signal.signal(signal.SIGHUP, end)


def close(first: AppState) -> None:
    """A search keeps the line that it has so far."""
    with first.lock:
        for state in first.all.values():
            state.abandon()
            state.last_job.button.press()
            document = state.document
            if document and document.failure:
                document.save()
            if document and document.failure:
                _LOG.warning("The last changes are not saved: %s.", document.failure)
            elif document:
                _LOG.warning("Your work is in %s", document.path)
