"""How the time to read a line grows with its size."""

from __future__ import annotations

import tempfile
import timeit
from pathlib import Path

from common import print_table
from generated import generate

import malbp
from malbp.formats.writers import SUFFIXES, write_instance

_SIZES = (1_000, 10_000, 50_000)


def growth(_: Path) -> None:
    lines = [generate(size) for size in _SIZES]

    def seconds(line: malbp.Instance, suffix: str) -> str:
        with tempfile.TemporaryDirectory() as folder:
            write_instance(line, path := Path(folder) / f"line{suffix}")
            return f"{min(timeit.repeat(lambda: malbp.read(path), number=1, repeat=3)):.3f} s"

    rows = ([f"`{suffix}`", *(seconds(line, suffix) for line in lines)] for suffix in SUFFIXES)
    print_table(("Format", *(f"{size:,} tasks" for size in _SIZES)), rows)
