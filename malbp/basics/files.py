"""Read and write files, with errors that a user can act on."""

from __future__ import annotations

import json
import os
import secrets
import shutil
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, count
from pathlib import Path
from typing import IO, Any

from malbp.basics import limits, windows
from malbp.basics.errors import InputError

TEMPORARY = ".malbp-"  # how the name of a file starts until it is complete
_SHARING_VIOLATION = 32  # Windows's number for it
_OWNER_ONLY = 0o600
_PAUSES = (0.02, 0.1, 0.3, 0.6)  # seconds between the tries on a file that is held
_ONLY_THE_TASKS = "keep only the tasks in it"
_HELD = "it cannot be replaced, as it is open in another program, such as Excel, or is protected"


def read_bytes(path: Path, if_too_large: str = _ONLY_THE_TASKS) -> bytes:
    try:
        file = open(path, "rb", opener=windows.open_shared)  # noqa: SIM115
    except (OSError, ValueError) as error:
        is_held = getattr(error, "winerror", None) == _SHARING_VIOLATION
        remedy = "close it in the program that holds it" if is_held else "check the path"
        raise InputError(f"it cannot be read ({_cause(error)}); {remedy}", source=str(path)) from None
    with file:
        return read_stream(file, str(path), if_too_large)


def read_stream(file: IO[Any], source: str | None, if_too_large: str = _ONLY_THE_TASKS) -> bytes:
    try:
        data = file.read(limits.MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"it cannot be read ({_cause(error)}); check the file", source=source) from None
    if len(data) > limits.MAX_FILE_BYTES:
        limit = limits.MAX_FILE_BYTES // 10**6
        raise InputError(f"it is over the limit of {limit} MB; {if_too_large}", source=source)
    return data.encode(errors="replace") if isinstance(data, str) else bytes(data)


def check_name(path: Path, suffixes: Collection[str], inputs: Iterable[str | Path] = ()) -> None:
    """Refuse an output that has no known format, or would replace an input or a project."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"the extension picks the format; use {' or '.join(suffixes)}", source=str(path))
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"this is a {'folder' if path.is_dir() else 'device'}; name a file", source=str(path))
        if path.exists() and any(os.path.exists(other) and path.samefile(other) for other in inputs):  # noqa: PTH110
            raise InputError("this is also an input, which would be lost; name another file", source=str(path))
        if is_a_project(path):
            raise InputError("this is a project, which would be lost; name another file", source=str(path))
    except OSError as error:
        raise _unwritable(path, error) from None


def check_output(path: Path, suffixes: Collection[str], inputs: Iterable[str | Path] = ()) -> None:
    """Before any work is done, also refuse one that could not be written."""
    check_name(path, suffixes, inputs)
    try:
        probe = _beside(path)
        probe.touch()
        probe.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None
    try:
        # These change nothing, but on Windows they fail on a file that another program holds.
        target = path.resolve()
        if os.access(target, os.W_OK):
            _patiently(lambda: target.open("rb+").close())
        if target.exists():
            _patiently(lambda: target.replace(target))
    except PermissionError:
        raise InputError(f"{_HELD}; close it there, or name another file", source=str(path)) from None
    except OSError as error:
        raise _unwritable(path, error) from None


def is_a_project(path: Path) -> bool:
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return b'"format":"malbp-project"' in b"".join(file.read(200).split())
    return False


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write to; it takes the place of `path` only once it is complete."""
    temporary = _beside(path)
    try:
        if path.is_file():  # from the start, nobody may read the new one who could not read the old
            temporary.touch(_OWNER_ONLY)
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        if path.is_file():
            shutil.copymode(path, temporary)
        try:
            _patiently(lambda: temporary.replace(path.resolve()))
        except PermissionError:  # it has been opened since it was checked
            spare = unused_name(path.resolve())
            temporary.replace(spare)
            raise InputError(f"{_HELD}; the new one is saved as {spare.name}", source=str(path)) from None
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def _patiently(action: Callable[[], object]) -> None:
    """On Windows, a virus scanner may hold a file for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            action()
            return
        time.sleep(pause)
    action()


def unused_name(path: Path) -> Path:
    """`path` itself, or else the first free one with -2, -3 and so on after its stem."""
    names = chain([path], (path.with_stem(f"{path.stem}-{number}") for number in count(2)))
    return next(name for name in names if not name.exists())


def write_bytes(path: Path, data: bytes) -> None:
    """Libraries are given a buffer, and not the file: they each have their own way to fail on a full disk."""
    with replacing(path) as temporary:
        temporary.write_bytes(data)


def write_json(path: Path, document: Any) -> None:
    write_text(path, json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode(errors="backslashreplace"))


def _beside(path: Path) -> Path:
    return path.resolve().with_name(f"{TEMPORARY}{secrets.token_hex(6)}{path.suffix}")


def _unwritable(path: Path, error: OSError) -> InputError:
    remedy = "choose a folder that exists, has room and is writable"
    return InputError(f"it cannot be written ({_cause(error)}); {remedy}", source=str(path))


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower().rstrip(".")
