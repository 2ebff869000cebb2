"""xlsx, xlsm, xlsb, xls and ods."""

from __future__ import annotations

import pickle
import subprocess
import sys
from pathlib import Path

from malbp.basics import limits
from malbp.basics.errors import InputError
from malbp.formats.grids.cells import UNCALCULATED, Grid, to_cell, to_rows

_SECONDS = 60
_REMEDY = "open it in a spreadsheet program, and save just the table as xlsx or CSV"


def read_grids(data: bytes, most_wide: int) -> list[Grid]:
    """One grid for each sheet. A sheet has `most_wide` cells at most beside its first ten columns.

    calamine allocates a sheet's whole rectangle, and ends the process when that fails. A tiny file can ask for
    gigabytes that way, so it is opened in a process of its own, with a cap on memory.
    """
    script = Path(__file__).with_name("workbook_process.py")
    command = [
        sys.executable,
        "-P",
        *map(str, (script, limits.MAX_CELLS, most_wide, limits.MAX_UNPACKED_BYTES, UNCALCULATED)),
    ]
    try:
        sheets = pickle.loads(subprocess.run(command, input=data, capture_output=True, timeout=_SECONDS).stdout)
    except (subprocess.TimeoutExpired, EOFError, pickle.UnpicklingError):
        sheets = f"the workbook is damaged, or spans more than the limit of {limits.MAX_CELLS:,} cells"
    if isinstance(sheets, str):
        raise InputError(f"{sheets}; {_REMEDY}")
    grids = []
    for name, hidden, values, merged in sheets:
        rows = to_rows(map(to_cell, line) for line in values)
        by_number = {row.number - 1: row for row in rows}
        # A merged cell stands in each of its rows that has anything else. Sideways it is a title, and stays one cell.
        for (top, column), (bottom, _) in merged:
            for below in range(top + 1, min(bottom + 1, len(values))):
                if below in by_number and any(by_number.get(top, [])[column : column + 1]):
                    by_number[below][column] = by_number[top][column]
                    by_number[below].copied |= {column}
        grids.append(Grid(rows, name, hidden))
    return grids
