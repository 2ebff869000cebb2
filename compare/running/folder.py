"""A study's folder: one file for each finished run, each written whole or not at all."""

from __future__ import annotations

import json
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import msgspec

from compare.judging.comparison import Record, run_row
from compare.judging.study import Study
from compare.running import records
from compare.running.jobs import Job
from compare.running.records import Verified
from malbp.basics import collector, files
from malbp.basics.errors import InputError
from malbp.results.result import Result
from malbp.schema.instance import Instance

FORMAT = "malbp-results"
VERSION = 1
TABLE = "results.csv"
PROOFS = "proofs"

_LOG = logging.getLogger("malbp")
MARK = "malbp-results.json"
_PARTS = ("runs", "instances", "interrupted")


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._verified: Verified = {}

    def load(self, key: str, identity: Mapping[str, Any], job: Job, label: str) -> Record | None:
        """A damaged file is set aside, so that its run is made again."""
        path = self.path / f"runs/{key}.json"
        try:
            document = _parse(path.read_bytes())
            if (
                isinstance(document, dict)
                and isinstance(document.get("version"), int)
                and document["version"] > records.VERSION
            ):
                raise _TooNew
            if document["run"] != identity:
                raise ValueError("it belongs to another run")
            if records.may_be_falsely_proven(document, job.instance):
                _LOG.warning("%s may hold a false proof by an earlier cpsat; it is set aside, and run again.", path)
                path.replace(path.with_suffix(".doubtful"))
                return None
            return records.from_document(document, job.instance, label, self._verified)
        except FileNotFoundError:
            return None
        except _TooNew:
            raise InputError("this was written by a newer release; upgrade malbp", source=str(path)) from None
        except OSError as error:
            raise InputError(f"it cannot be read ({error.strerror}); check its permissions", source=str(path)) from None
        except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError) as error:
            _LOG.warning("%s is damaged (%s); it is set aside, and run again.", path, error)
            path.replace(path.with_suffix(".damaged"))
            return None

    def keep(self, fingerprint: str, instance: Instance) -> None:
        """Keep a copy of the instance, unless there is a whole one."""
        if not _read_whole(copy := copy_of(self.path, fingerprint)):
            files.write_json(copy, instance.to_dict())

    def store(self, key: str, run: Mapping[str, Any], record: Record) -> None:
        """The best line of a run that was cut short is kept too, but apart, since it does not count."""
        if record.final or record.result.stations:
            text = json.dumps(records.to_document(record, run), allow_nan=False)
            files.write_text(self.path / ("runs" if record.final else "interrupted") / f"{key}.json", text + "\n")

    @collector.paused()
    def write_table(self, study: Study) -> None:
        """It has its header even if no run counts."""
        from malbp.formats import spreadsheets

        case = study.comparisons[0]
        blank = Record(Result(instance=case.instance, question=case.question, solver="", status="unknown"), {})
        header, _, *rows = spreadsheets.from_records([run_row(case, "", blank), *study.to_rows()])
        spreadsheets.save(self.path / TABLE, {"": [header, *rows]})


def copy_of(folder: Path, fingerprint: str) -> Path:
    """Where an instance is kept."""
    return folder / "instances" / f"{fingerprint}.json"


class _TooNew(Exception):
    pass


@contextmanager
def open_folder(path: Path) -> Iterator[Folder]:
    """One command at a time has the folder, and another waits. The lock ends with its process, however it ends."""
    import filelock

    lock = filelock.FileLock(path / ".lock")
    try:
        taken = any((path / name).exists() for name in (TABLE, *_PARTS))
        if taken and not (path / MARK).exists() and not _holds_our_runs(path):
            raise InputError(
                f"it already has {TABLE} or {', '.join(_PARTS)} of its own; name a new folder", source=str(path)
            )
        path.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=0)
        except filelock.Timeout:
            _LOG.warning("Another command is using %s. Waiting for it to end.", path)
            lock.acquire()
        _prepare(path)
    except BaseException as error:
        lock.release()
        if isinstance(error, OSError):
            raise InputError(
                f"it cannot be used as a folder ({error.strerror}); name another", source=str(path)
            ) from None
        raise
    try:
        yield Folder(path)
    finally:
        lock.release()


def _parse(data: bytes) -> Any:
    """msgspec is the faster, and `json` the more lenient."""
    try:
        return msgspec.json.decode(data)
    except ValueError:
        return json.loads(data)


def _holds_our_runs(path: Path) -> bool:
    return any(f'"{records.FORMAT}"'.encode() in run.read_bytes()[:100] for run in path.glob("runs/*.json"))


def _read_whole(path: Path) -> Any:
    """A JSON file's content; None if it is missing or damaged."""
    try:
        return json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError, RecursionError):
        return None


def _prepare(path: Path) -> None:
    """The mark holds nothing but the version, which each run has too. So a damaged one is just written again."""
    mark, header = path / MARK, {"format": FORMAT, "version": VERSION}
    found = _read_whole(mark)
    if isinstance(found, dict) and type(found.get("version")) is int and found["version"] > VERSION:
        raise InputError("this was written by a newer release; upgrade malbp", source=str(mark))
    if not isinstance(found, dict) or not header.items() <= found.items():
        if mark.exists():
            _LOG.warning("%s was damaged, and is written again.", mark)
        files.write_json(mark, header)
    files.check_output(path / TABLE, (".csv",))
    for part in _PARTS:
        (path / part).mkdir(exist_ok=True)
    for part in (*_PARTS, PROOFS):
        for unfinished in path.glob(f"{part}/{files.TEMPORARY}*"):  # left by a command that was killed
            unfinished.unlink()
