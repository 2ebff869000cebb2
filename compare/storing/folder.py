"""A study's folder: one file for each finished run, each written whole or not at all."""

from __future__ import annotations

import json
import logging
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import msgspec

from compare.results.comparison import run_row
from compare.results.runs import Record
from compare.results.study import Study
from compare.storing import records
from malbp.basics import collector, files
from malbp.basics.errors import InputError, blaming
from malbp.documents import migrations
from malbp.documents.comparison import RESULTS, RUN
from malbp.documents.migrations import TooNew
from malbp.results.result import Result
from malbp.schema.instance import Instance

TABLE, MARK, PROOFS = "results.csv", "malbp-results.json", "proofs"
DAMAGE = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError)  # what it may raise
_PARTS = ("runs", "instances", "interrupted")
_LOG = logging.getLogger("malbp")


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._verified: records.Verified = {}
        self._kept: set[str] = set()

    def load(self, key: str, identity: Mapping[str, Any], instance: Instance, label: str) -> Record | None:
        """A damaged file is set aside, so that its run is made again."""
        self._keep(identity["instance"], instance)
        path = self.path / f"runs/{key}.json"
        try:
            with blaming(str(path)):
                stored = records.to_document(parse(path))
            if stored.run != identity:
                raise ValueError("it belongs to another run")
            if not records.may_be_falsely_proven(stored, instance):
                return records.to_record(stored, key, instance, label, self._verified)
            _LOG.warning("%s may hold a false proof by an earlier cpsat; it is set aside, and run again.", path)
            path.replace(path.with_suffix(".doubtful"))
        except FileNotFoundError:
            pass
        except TooNew:
            raise
        except OSError as error:
            raise InputError(f"it cannot be read ({error.strerror}); check its permissions", source=str(path)) from None
        except DAMAGE as error:
            _LOG.warning("%s is damaged (%s); it is set aside, and run again.", path, error)
            path.replace(path.with_suffix(".damaged"))
        return None

    def _keep(self, fingerprint: str, instance: Instance) -> None:
        """Keep a copy of the instance, unless there is a whole one."""
        if fingerprint not in self._kept:
            self._kept.add(fingerprint)
            copy = copy_of(self.path, fingerprint)
            with suppress(FileNotFoundError, *DAMAGE):
                if parse(copy)["tasks"]:
                    return
            files.write_json(copy, instance.to_dict())

    def store(self, record: Record, identity: Mapping[str, Any]) -> None:
        """The best line of a run that was cut short is kept too, but apart, since it does not count."""
        if record.final or record.result.stations:
            part = "runs" if record.final else "interrupted"
            files.write_text(self.path / part / f"{record.key}.json", records.to_text(record, identity))

    @collector.paused()
    def write_table(self, study: Study) -> None:
        """It has its header even if no run counts."""
        from malbp.formats import spreadsheets

        case = study.comparisons[0]
        blank = Record(Result(instance=case.instance, question=case.question, solver="", status="unknown"), {})
        header, _, *rows = spreadsheets.from_records([run_row(case, blank), *study.to_rows()])
        try:
            spreadsheets.save(self.path / TABLE, {"": [header, *rows]})
        except InputError as error:  # the runs are stored, and the study is still to be reported
            _LOG.warning("%s. The same command writes it again.", error)


def copy_of(folder: Path, fingerprint: str) -> Path:
    """Where an instance is kept."""
    return folder / "instances" / f"{fingerprint}.json"


def parse(path: Path) -> Any:
    """msgspec is the faster, and `json` the more lenient."""
    data = path.read_bytes()
    with suppress(ValueError):
        return msgspec.json.decode(data)
    return json.loads(data)


@contextmanager
def open_folder(path: Path) -> Iterator[Folder]:
    """One command at a time has the folder, and another waits. The lock ends with its process, however it ends."""
    import filelock

    lock = filelock.FileLock(path / ".lock")
    with ExitStack() as stack:
        try:
            _refuse_anothers(path)
            path.mkdir(parents=True, exist_ok=True)
            try:
                stack.enter_context(lock.acquire(timeout=0))
            except filelock.Timeout:
                _LOG.warning("Another command is using %s. Waiting for it to end.", path)
                stack.enter_context(lock)
            _prepare(path)
        except OSError as error:
            problem = f"it cannot be used as a folder ({error.strerror}); name another"
            raise InputError(problem, source=str(path)) from None
        yield Folder(path)


def _refuse_anothers(path: Path) -> None:
    if (path / MARK).exists() or any(RUN.encode() in run.read_bytes()[:100] for run in path.glob("runs/*.json")):
        return
    if any((path / name).exists() for name in (TABLE, *_PARTS)):
        raise InputError(
            f"it already has {TABLE} or {', '.join(_PARTS)} of its own; name a new folder", source=str(path)
        )


def _prepare(path: Path) -> None:
    """The mark holds nothing but the version, which each run has too. So a damaged one is just written again."""
    mark = path / MARK
    try:
        with blaming(str(mark)):
            migrations.upgraded(parse(mark), RESULTS)["version"]
    except TooNew:
        raise
    except (FileNotFoundError, *DAMAGE):
        if mark.exists():
            _LOG.warning("%s was damaged, and is written again.", mark)
        files.write_json(mark, migrations.header(RESULTS))
    files.check_output(path / TABLE, (".csv",))
    for part in _PARTS:
        (path / part).mkdir(exist_ok=True)
    for part in (*_PARTS, PROOFS):
        for unfinished in path.glob(f"{part}/{files.TEMPORARY}*"):  # left by a command that was killed
            unfinished.unlink()
