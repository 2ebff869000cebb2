"""What a plan that malbp saved says of itself, besides its stations."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

from malbp.basics.quantities import to_count
from malbp.basics.spelling import fold
from malbp.documents import migrations
from malbp.formats.grids.cells import Grid
from malbp.formats.sources import PLAN_FORMAT
from malbp.formats.table.table import NONE, Column, Table
from malbp.formats.words import says_only, unit_in
from malbp.schema.question import PARAMETERS
from malbp.schema.solution import Saved, Solution, to_keywords

FORMAT = PLAN_FORMAT
VERSION = migrations.VERSIONS[FORMAT]

# The headers of our own columns and rows that are read back, or must not be taken for others.
PACE_OF, TIME_OF = "pace of ", "time of "  # and a model
FORMER, FORMER_CREW, KEY, CHECK = "was at", "was with", "saved order", "check"
RULES = "saved rules"  # on a task, as JSON
PLACE = "place in line"  # a station's number, where it has another name
SAVED_CYCLE_TIME, SAVED_WORKERS = "saved cycle time", "saved placed"
MACHINE_TIME, PLACES, MACHINE_LOAD = "machine time", "places", "machine load"
OWN_TIME = "own time"  # a task's part of its station's load, beside its standard time
SHARE_OF_IT = "share"  # of a task's pieces
LEG, IN, OUT = "leg", "in", "out"

# The summary's fields that are read back: columns in a CSV file, and rows of a workbook's first sheet.
_SUMMARY = ["format", "version", "cycle time", "placed", SAVED_CYCLE_TIME, SAVED_WORKERS]
_SUMMARY += [part.saved_as for part in PARAMETERS.values()]
_OF_MACHINES = (MACHINE_TIME, PLACES, MACHINE_LOAD)
_TEXTS = (PARAMETERS["stock"].saved_as, PARAMETERS["absent"].saved_as)  # in which a comma is no decimal mark


def _field(header: str) -> str:
    return fold(header.partition("(")[0])


def take_our_columns(table: Table) -> None:
    """Each is used under its own header. A model's name may be any word."""
    for column in table.columns:
        if column.header.startswith((PACE_OF, TIME_OF)):
            table.take(column.header, [column])
        elif _field(column.header) in (*_SUMMARY, FORMER, FORMER_CREW, KEY, CHECK, RULES, PLACE, *_OF_MACHINES):
            table.take(_field(column.header), [column])


def pairs_of(grid: Grid) -> dict[str, str]:
    """If this is a plan's summary sheet, each field with the next cell that is filled, wherever they now stand."""
    pairs = {
        _field(name): value for row in grid.rows[:100] if len(row.filled) < 5 for name, value in pairwise(row.filled)
    }
    has_a_goal = any(pairs.get(part.saved_as, " ")[0].isdigit() for part in PARAMETERS.values() if part.goal)
    return pairs if has_a_goal or pairs.get("format") == FORMAT else {}


def with_what_it_records(solution: Solution, grids: list[Grid], table: Table) -> Solution:
    found = {name: value for grid in grids for name, value in pairs_of(grid).items()}
    found |= {name: table[name].cells[0] for name in _SUMMARY if table[name].cells}
    is_ours = found.get("format") == FORMAT
    if is_ours:
        migrations.upgraded({"version": to_count(found.get("version", 1), "the version", 10**6)}, FORMAT)
    # We write no thousands marks, so a comma in a number can only be a decimal one.
    summary = {name: value if name in _TEXTS else value.replace(",", ".") for name, value in found.items()}
    question = to_keywords({name: summary.get(part.saved_as) for name, part in PARAMETERS.items()})

    def cells(column: Column) -> dict[str, str]:
        """Only the rows of one task have an id."""
        return {row.id: str(row[column]) for row in table.rows if row.id and row[column][:1] not in "#"}

    # A table that is not ours may have times too.
    plain = [own for own in table.free() if says_only(own.header, "time", "task|standard")]
    time = plain[0] if len(plain) == 1 else NONE
    timed = {"": time}
    for header in (header for header in table.uses if header.startswith(TIME_OF) and is_ours):
        model = header.removeprefix(TIME_OF)
        timed[model] = timed[model.removesuffix(time.header.removeprefix("time"))] = table[header]
    blank = {row.id: "" for row in table.rows if row.id and is_ours}
    stations = cells(table[FORMER])
    saved = Saved(
        summary.get(SAVED_CYCLE_TIME) or (summary.get("cycle time") if question or is_ours else None),
        summary.get(SAVED_WORKERS) or summary.get("placed"),
        stations,
        {stations[id]: crew for id, crew in cells(table[FORMER_CREW]).items() if id in stations},
        {(id, model): cell.replace(",", ".") for model in timed for id, cell in (blank | cells(timed[model])).items()},
        unit_in(time.header) or "",
        {id: cell.replace(",", ".") for id, cell in cells(table[MACHINE_TIME]).items() if is_ours and table[PLACES]},
        cells(table[PLACES]) if is_ours and table[PLACES] else {},
    )
    return replace(solution, question=question, task_rules=cells(table[RULES]), saved=saved)
