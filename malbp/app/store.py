"""Projects on the disk. The app touches only its own folder, and files that were named on its command line.

No text from the browser is ever taken for a path: it picks a project by its key in the list of recent ones.
"""

from __future__ import annotations

import datetime
import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import filelock
import platformdirs

from malbp.app.checks import checked
from malbp.basics import files
from malbp.basics.errors import InputError, quote
from malbp.formats import projects
from malbp.schema.project import Project

_MOST_STEPS = 500  # to undo
_SECONDS_FOR_THE_LOCK = 5
_LINK = ".link"  # a file in the folder that holds the path of a project elsewhere
_DELETED = ".deleted"  # after the name of a project's file, or of its link
_KEPT_BY_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)$", re.IGNORECASE)


def key_of(name: str) -> str:
    """Stands for it on the page. A name may have letters that no page can hold."""
    return hashlib.blake2b(name.encode(errors="backslashreplace"), digest_size=6).hexdigest()


def opened(data: bytes, source: str) -> Project:
    """Every scenario is checked."""
    try:
        project = projects.from_bytes(data)
        for scenario in project.scenarios:
            checked(scenario)
    except InputError as error:
        *others, last = error.problems
        raise InputError(*others, f"{last}. The file is left as it is", source=source) from None
    return project


class Recent(NamedTuple):
    saved: datetime.datetime
    path: Path

    @property
    def key(self) -> str:
        return key_of(str(self.path))


class Folder:
    """The user's own, with the projects that have no other place."""

    def __init__(self) -> None:
        usual = Path(platformdirs.user_data_dir("malbp", appauthor=False), "projects")
        self.path = Path(os.environ.get("MALBP_PROJECTS") or usual)

    def recent(self) -> list[Recent]:
        paths, found = set[Path](), []
        with suppress(OSError):
            paths |= {path.resolve() for path in self.path.glob("[!.]*.json")}
            paths |= {Path(os.fsdecode(link.read_bytes())) for link in self.path.glob(f"[!.]*{_LINK}")}
        for path in paths:
            with suppress(OSError, ValueError):  # it has been moved, or its disk is not there today
                found.append(Recent(datetime.datetime.fromtimestamp(path.stat().st_mtime), path))
        return sorted(found, reverse=True)

    def remember(self, path: Path) -> None:
        if self._entry(path) != path:
            with suppress(InputError):
                files.make_folder(self.path)
                files.write_bytes(self._entry(path), os.fsencode(path))

    def _entry(self, path: Path) -> Path:
        """What stands for a project in this folder: its file, or a link to that."""
        return path if path.parent == self.path.resolve() else self.path / f"{key_of(str(path))}{_LINK}"

    def new_path(self, name: str) -> Path:
        return files.unused_name(self.path.resolve() / f"{to_stem(name)}-{datetime.date.today()}.json")

    def rename(self, path: Path, name: str) -> Path:
        """The file stays in its folder."""
        new = path.with_name(f"{to_stem(name)}.json")
        if new.exists() and not new.samefile(path):
            raise InputError(f"there is a project {quote(new.stem)} already; give another name")
        _move(path, new)
        if self._entry(path) != path:
            self._entry(path).unlink(missing_ok=True)
        self.remember(new)
        return new

    def delete(self, path: Path) -> None:
        """It can be restored. A project in another folder only leaves the list."""
        entry = self._entry(path)
        _move(entry, files.unused_name(entry.with_name(f"{path.stem}{entry.suffix}{_DELETED}")))

    def deleted(self) -> dict[str, Path]:
        """By the names of their files here."""
        return {path.name: path for path in sorted(self.path.glob(f"*{_DELETED}"))}

    def restore(self, deleted: Path) -> None:
        if Path(deleted.stem).suffix.startswith(_LINK):
            _move(deleted, self._entry(Path(os.fsdecode(files.read_bytes(deleted)))))
        else:
            _move(deleted, files.unused_name(deleted.with_name(f"{deleted.name.rpartition('.json')[0]}.json")))

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Against this user's other apps, from the look at a file until it is replaced. Work is saved even without."""
        with ExitStack() as stack:
            with suppress(OSError, NotImplementedError):
                self.path.mkdir(parents=True, exist_ok=True)
                stack.enter_context(filelock.FileLock(self.path / ".lock", timeout=_SECONDS_FOR_THE_LOCK))
            yield


def to_stem(name: str) -> str:
    """Only letters, digits and dashes, so that it can name no other folder."""
    stem = re.sub(r"[^\w-]+", "-", name).strip("-")[:60] or "line"
    return f"{stem}-line" if _KEPT_BY_WINDOWS.match(stem) else stem


def _move(path: Path, new: Path) -> None:
    try:
        path.rename(new)
    except OSError as error:
        raise InputError(
            f"{path.name} cannot be renamed ({error.strerror}); close it elsewhere, and try again"
        ) from None


class Document:
    """An open project, with the steps to undo. Each change is written at once.

    A file is replaced only while it is as this app last saw it. `failure` says why the last change is not saved, and
    `notice` that the project has had to move to another file.
    """

    def __init__(self, folder: Folder, path: Path) -> None:
        """A project that is not there yet is written with its first change."""
        self.folder, self.path = folder, Path(os.path.realpath(path))
        self.failure = self.notice = ""
        self._on_disk = self._read()
        self._steps, self._undone = (
            [Project() if self._on_disk is None else opened(self._on_disk, str(self.path))],
            list[Project](),
        )
        folder.remember(self.path)

    @property
    def project(self) -> Project:
        return self._steps[-1]

    @property
    def can_undo(self) -> bool:
        return len(self._steps) > 1

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def take(self, project: Project, *, is_a_step: bool = True) -> None:
        data = projects.to_bytes(project)
        if is_a_step:
            self._steps, self._undone = [*self._steps[-_MOST_STEPS:], project], []
        self._steps[-1] = project
        self._write(data)

    def undo(self) -> None:
        if self.can_undo:
            self._undone.append(self._steps.pop())
            self.take(replace(self.project, settings=self._undone[-1].settings), is_a_step=False)

    def redo(self) -> None:
        if self.can_redo:
            self._steps.append(replace(self._undone.pop(), settings=self.project.settings))
            self.save()

    def save(self) -> None:
        self._write(projects.to_bytes(self.project))

    def draft(self, project: Project) -> None:
        """Only on the disk, until the next change."""
        with suppress(InputError):
            self._write(projects.to_bytes(project))

    def catch_up(self) -> bool:
        """Take what another app has saved since, if there is such a thing. Undo then ends there, to keep its work."""
        with suppress(InputError):  # the next change then goes to another file
            if not self.failure and (data := self._read()) not in (None, self._on_disk):
                self._steps, self._undone, self._on_disk = [opened(data or b"", str(self.path))], [], data
                return True
        return False

    def _read(self) -> bytes | None:
        if os.path.lexists(self.path) and not self.path.is_file():
            raise InputError("this is not a file; name a project, or a new file", source=str(self.path))
        return files.read_bytes(self.path, "it is no project") if os.path.lexists(self.path) else None

    def _write(self, data: bytes) -> None:
        try:
            with self.folder.locked():
                if self._is_anothers():
                    left, self.path, self._on_disk = self.path, self.folder.new_path(self.path.stem), None
                    self.notice = (
                        f"Another program has changed {left}, which is left as it is. Your work goes on in {self.path}."
                    )
                if data != self._on_disk or not os.path.lexists(self.path):
                    files.write_bytes(self.path, data)
            self._on_disk, self.failure = data, ""
        except InputError as error:
            self.failure = f"{self.path} {error.problems[0].removeprefix('it ').partition('; choose')[0]}"

    def _is_anothers(self) -> bool:
        try:
            return self._read() not in (None, self._on_disk)
        except InputError:
            return True
