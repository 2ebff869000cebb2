"""From a file or a shipped name to an instance or a solution."""

from __future__ import annotations

import os
import re
from pathlib import Path

from malbp import files
from malbp.errors import InputError, blaming, quote, suggest
from malbp.formats import alb, in2, json_text, table
from malbp.formats.text import decode
from malbp.instance import Instance
from malbp.shipped import shipped
from malbp.solution import Solution


def read(source: str | os.PathLike[str]) -> Instance:
    """Read a shipped line by its name, or a JSON, `.IN2`, `.alb` or CSV file."""
    path = locate(source)
    with blaming(str(path)):
        text = decode(files.read_bytes(path))
        start, suffix = text.lstrip(), path.suffix.lower()
        if suffix == ".json" or start.startswith("{"):
            return json_text.parse_instance(text, path.stem)
        if suffix == ".alb" or start.startswith("<"):
            return alb.parse(text, path.stem)
        if suffix == ".in2" or re.match(r"\d+[ \t]*\n", start):
            return in2.parse(text, path.stem)
        return table.parse(text, path.stem)


def read_solution(source: str | os.PathLike[str]) -> Solution:
    """Read a solution document. It is not checked against any instance: `verify` does that."""
    path = Path(source)
    with blaming(str(path)):
        return Solution.from_dict(json_text.parse(decode(files.read_bytes(path))))


def locate(source: str | os.PathLike[str]) -> Path:
    """The file that a path or a shipped name stands for. A file of that name comes first."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{quote(source)} is neither a name nor a path; for values, use malbp.Instance(...)")
    name, lines = os.fspath(source), shipped()
    exists, is_folder = os.path.exists(name), os.path.isdir(name)  # noqa: PTH110, PTH112 - these never raise
    if exists and not is_folder:
        return Path(name)
    if name.lower() in lines:
        return lines[name.lower()]
    if is_folder:
        raise InputError("this is a folder; name a file in it", source=name)
    try:
        nearby = [str(path) for path in Path(name).parent.iterdir()][:1000]
    except (OSError, ValueError):
        nearby = []
    raise InputError(
        f"there is no file or shipped line {name!r}{suggest(name, [*lines, *nearby])}; "
        f"the shipped lines are {', '.join(lines)}"
    )
