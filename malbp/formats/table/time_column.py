"""Tell which column holds the times."""

from __future__ import annotations

from fractions import Fraction
from itertools import islice

from malbp.basics.errors import InputError
from malbp.basics.units import seconds_in, unit_named
from malbp.formats.hints import Hints
from malbp.formats.table.evidence import MOSTLY, SAMPLE, Evidence
from malbp.formats.table.times import TimeColumn
from malbp.formats.vocabulary import Role


class NoTimes(InputError):
    """No column could hold the times, so this is no task table."""


def headed_time(evidence: Evidence, hints: Hints) -> int | None:
    headed = evidence.headed(Role.TIME)
    timed = [column for column in headed if evidence.share_of_times(column) >= 0.5]
    timed = timed or [column for column in evidence.headed(Role.CYCLE_TIME) if evidence.share_of_times(column) >= 0.5]
    if not timed and headed and not any(evidence.share_of_times(c) >= 0.5 for c in evidence.headed(Role.UNKNOWN)):
        return headed[0]  # so that its cells are reported
    return _one_time(evidence, hints, timed) if timed else None


def time_from_cells(evidence: Evidence, hints: Hints) -> int:
    timed = [column for column in evidence.headed(Role.UNKNOWN, Role.TASK) if evidence.share_of_times(column) >= MOSTLY]
    timed = [column for column in timed if not evidence.counts_rows(column)] or timed
    timed = [c for c in timed if sum(map(bool, evidence.cells(c))) >= len(evidence.rows) / 2] or timed
    if not timed:
        raise NoTimes(
            "no column holds times; head one 'time', or name it with --time-column. "
            f"The columns are {evidence.table.listing()}"
        )
    column = _one_time(evidence, hints, timed)
    evidence.notes.append("told the times from their cells (--time-column overrides that)")
    return column


def _one_time(evidence: Evidence, hints: Hints, columns: list[int]) -> int:
    """Several columns are no problem if they hold the same times, in whichever units."""
    if len(columns) == 1:
        return columns[0]
    read = {
        c: TimeColumn(
            evidence.table.headers[c], evidence.cells(c), Hints(decimal=hints.decimal), evidence.table.grid.separator
        )
        for c in columns
    }
    finest = min(columns, key=lambda column: seconds_in(read[column].unit) or 10**6)

    def same(column: int) -> bool:
        lengths = [seconds_in(read[c].unit) for c in (column, finest)]
        if evidence.cells(column) == evidence.cells(finest):
            return lengths[0] == lengths[1]
        if not lengths[0] or not lengths[1] or lengths[0] == lengths[1]:
            return False
        for pair in islice(zip(evidence.cells(column), evidence.cells(finest), strict=True), SAMPLE):
            try:
                coarse, fine = read[column].value(pair[0], ""), read[finest].value(pair[1], "")
            except InputError:
                continue
            if not isinstance(coarse, str) and not isinstance(fine, str):
                coarse, fine = Fraction(coarse), Fraction(fine)
                rounding = lengths[0] / (20 if (10 * coarse).denominator == 1 else 200) + lengths[1] / 2
                if abs(coarse * lengths[0] - fine * lengths[1]) > rounding:
                    return False
        return True

    if not all(map(same, columns)):
        raise evidence.ambiguous(columns, "the times", "--time-column")
    wanted = unit_named(hints.time_unit or "")
    evidence.notes.append(f"{evidence.table.listing(columns)} hold the same times (--time-column chooses)")
    return next((column for column in columns if read[column].unit == wanted), finest)
