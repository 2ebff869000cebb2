"""A plan as a table: one row a task, with its station. Planners edit these, so no derived figure is believed."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise, zip_longest
from typing import Any, Generic, TypeVar

from malbp.basics import limits
from malbp.basics.durations import to_duration
from malbp.basics.errors import InputError, quote
from malbp.basics.faults import doubt, flag_for
from malbp.basics.quantities import to_count, to_fraction
from malbp.basics.spelling import fold
from malbp.documents import migrations
from malbp.formats import vocabulary
from malbp.formats.draft import Draft
from malbp.formats.grids.cells import Grid, NumberCell, why_broken
from malbp.formats.hints import Hints, PlanHints
from malbp.formats.other_problems import PLAN_FORMAT, refuse_our_report, saved_by_us
from malbp.formats.table import stations
from malbp.formats.table.layout import Table, find_table
from malbp.formats.table.legs import Legs
from malbp.formats.table.named_crews import Roster
from malbp.formats.table.references import loosely
from malbp.formats.table.rows import describe
from malbp.formats.table.shapes import tabulate
from malbp.formats.table.sheets import pick_sheet
from malbp.formats.table.stations import Listing, Tasks
from malbp.formats.vocabulary import Role
from malbp.schema.instance import Instance
from malbp.schema.people import Names
from malbp.schema.question import PARAMETERS
from malbp.schema.solution import Saved, Solution, to_keywords
from malbp.schema.station import Station

FORMAT = PLAN_FORMAT
VERSION = migrations.VERSIONS[FORMAT]

# The headers of our own columns and rows that are read back, or must not be taken for others.
PACE_OF, TIME_OF = "pace of ", "time of "  # and a model
FORMER, FORMER_CREW, KEY, CHECK = "was at", "was with", "saved order", "check"
RULES = "saved rules"  # on a task, as JSON
PLACE = "place in line"  # a station's number, where it has another name
SAVED_CYCLE_TIME, SAVED_WORKERS = "saved cycle time", "saved placed"

# The summary's fields that are read back: columns in a CSV file, and rows of a workbook's first sheet.
_SUMMARY = (
    "format",
    "version",
    "cycle time",
    "placed",
    SAVED_CYCLE_TIME,
    SAVED_WORKERS,
    *(part.saved_as for part in PARAMETERS.values()),
)
_NOT_READ = (
    FORMER_CREW,
    KEY,
    CHECK,
    PLACE,
    RULES,
    "load",
    "pace",
    "utilization",
    "machines",
)  # as stations, crews or tasks
_TEXTS = (PARAMETERS["stock"].saved_as, PARAMETERS["absent"].saved_as)  # in which a comma is no decimal mark
_NO_STATION = ("", "n a", "nan", "inf", "none", "null", "tbd")
_KINDS = (vocabulary.is_station, vocabulary.workers_in, vocabulary.names_tasks)
_Crew = TypeVar("_Crew", int, Names)


@dataclass
class _Sheet:
    table: Table
    station: int
    crew: int | None
    listing: Listing | None
    notes: list[str]
    people: int | None
    legs: Legs


class _Crews(Generic[_Crew]):
    """What rows say of each station's crew, with their places: the rows that stayed, that left and that came."""

    def __init__(self) -> None:
        self._stayed: defaultdict[str, list[tuple[str, _Crew]]] = defaultdict(list)
        self._left: defaultdict[str, list[tuple[str, _Crew]]] = defaultdict(list)
        self._came: defaultdict[str, list[tuple[str, _Crew]]] = defaultdict(list)

    def add(self, label: str, home: str, place: str, crew: _Crew) -> None:
        for stated in [self._stayed[label]] if home == label else [self._came[label], self._left[home]]:
            stated.append((place, crew))

    def of(self, label: str, draft: Draft) -> _Crew | None:
        if not (stated := self._stayed[label] or self._left[label][:1] or self._came[label]):
            return None
        first, crew = stated[0]
        if others := [(place, other) for place, other in stated if _unordered(other) != _unordered(crew)]:
            place, other = others[0]
            here, there = (f"{other} workers", crew) if isinstance(crew, int) else (quote(str(other)), quote(str(crew)))
            remedy = "give the station's whole crew on each of its rows, or on just one"
            draft.fault(place, f"station {label} has {here} here, but {there} in {first}; {remedy}")
        return crew


def _unordered(crew: int | Names) -> object:
    return crew if isinstance(crew, int) else sorted(crew)


@dataclass
class _Plan:
    ignores_case: bool
    spellings: dict[str, str] = field(default_factory=dict)  # the first of each label, by its small letters
    tasks: dict[str, list[str]] = field(default_factory=dict)
    sizes: _Crews[int] = field(default_factory=_Crews)
    people: _Crews[Names] = field(default_factory=_Crews)
    places: dict[str, float] = field(default_factory=dict)
    written: dict[str, str] = field(default_factory=dict)  # the labels that have zeros in front

    def label(self, cell: str) -> str:
        if cell.isdigit():
            self.written.setdefault(_label(cell), str(cell))
        first = self.spellings.setdefault(_label(cell).casefold(), _label(cell))
        return first if self.ignores_case else _label(cell)


def read_plan(grids: Sequence[Grid], instance: Instance | None, hints: PlanHints, draft: Draft) -> Solution:
    """With the `instance`, a cell may list several tasks, and names them as loosely as in a task table."""
    if saved_by_us(grids) != "plan":
        refuse_our_report(grids, "plan")
    tasks, plan = Tasks(instance), _Plan(ignores_case=hints.station_case == "ignore")
    roster = Roster(instance)
    sheets = _find_sheets(grids, tasks, roster, hints)
    main = sheets[0]
    summary = _summary(grids, main.table)
    if "version" in summary and summary.get("format") == FORMAT:
        migrations.upgraded({"version": to_count(summary["version"], "the version", 10**6)}, FORMAT)
    staffed = [sheet for sheet in sheets if sheet.crew is not None]
    for sheet in sheets:
        _read_rows(sheet, tasks, roster, plan, draft)
    labels, numbers = _in_order(list(plan.tasks)), list[int]()
    if plan.places.keys() >= set(labels):
        labels.sort(key=plan.places.__getitem__)
    if plan.places:  # a station that was added since may have a place such as 2.5
        numbers = list(
            accumulate(
                (int(plan.places.get(label, 0)) for label in labels), lambda last, own: max(last + 1, own), initial=0
            )
        )[1:]
    people = {label: plan.people.of(label, draft) or Names() for label in labels}
    crews = [_crew(label, plan, draft) if staffed else len(people[label]) or 1 for label in labels]
    draft.refuse_faults()

    assert main.listing is not None
    table, task = main.table, main.listing.column
    if summary.get("format") != FORMAT:  # of our own columns and sheets, nothing needs to be said
        draft.skipped[:0] = table.unused({main.station, main.crew, main.people, task, *main.legs.columns})
        used = [sheet.table.grid.sheet for sheet in sheets]
        draft.skipped += [f"sheet {grid.sheet!r}" for grid in grids if grid.rows and grid.sheet not in used]
    draft.notes += [note for sheet in sheets for note in (*sheet.table.notes, *sheet.notes)]
    if not numbers and any(map(str.isdigit, labels)) and (odd := [label for label in labels if not label[0].isdigit()]):
        draft.notes.append(f"station {quote(odd[0])} has no number, so all follow in the order in which they appear")
    if hints.station_case is None and (odd := [label for label in labels if plan.spellings[label.casefold()] != label]):
        sentence = (
            f"took {quote(plan.spellings[odd[0].casefold()])} and {quote(odd[0])} for two stations, though they differ "
            "only in letter case; if they are one, pass --station-case ignore"
        )
        draft.notes.append(doubt(sentence, "--station-case"))
    if not staffed and not any(people.values()):
        draft.notes.append("each station has one worker, as no column has the crews")
    draft.reading |= {
        "sheet": table.grid.sheet,
        "id_column": None if task < 0 else table.label(task),
        "station_column": table.label(main.station),
        "crew_column": next((sheet.table.label(sheet.crew) for sheet in staffed if sheet.crew is not None), None),
    }
    question = to_keywords({name: summary.get(part.saved_as) for name, part in PARAMETERS.items()})
    found = []
    for crew, label, at in zip_longest(crews, labels, numbers):
        own, name = plan.tasks[label], plan.written.get(label, label)
        leaving = [id for id in own if id in main.legs.leaving]
        found.append(Station(crew, own, at, label=name, people=people[label], exit_tasks=leaving))
    entering = frozenset(main.legs.entering) if main.legs.columns else None
    saved, rules = _saved(main, summary)
    return Solution(tuple(found), question, rules, saved=saved, reading=draft.to_reading(), entry_tasks=entering)


def _find_sheets(grids: Sequence[Grid], tasks: Tasks, roster: Roster, hints: PlanHints) -> list[_Sheet]:
    """The one that lists the tasks, and then those that only give the stations' crews."""
    chosen = None if hints.plan_sheet is None else pick_sheet(grids, hints.plan_sheet)
    visible = [grid for grid in grids if grid is chosen or (grid.rows and not grid.hidden)]
    visible = [grid for grid in visible if not _pairs(grid)] or visible
    is_ours = any(_pairs(grid).get("format") == FORMAT for grid in grids)  # a workbook, which has the plain shape
    tables = [find_table(grid, _KINDS) if is_ours else tabulate(grid, Hints(), _KINDS) for grid in visible]
    for name, wanted in vars(hints).items():
        if name.endswith("_column") and wanted not in (None, "none") and not any(t.matches(wanted) for t in tables):
            tables[0].find(wanted, flag_for(name))
    sheets = [_to_sheet(table, tasks, roster, hints, is_ours=saved_by_us(grids) == "plan") for table in tables]
    found = [(grid, sheet) for grid, sheet in zip(visible, sheets, strict=True) if sheet]
    listing = [sheet for grid, sheet in found if sheet.listing and chosen in (None, grid)]
    listing = [s for s in listing if s.listing and s.table.roles[s.listing.column] is not Role.UNKNOWN] or listing
    if len(listing) > 1:
        names = ", ".join(quote(sheet.table.grid.sheet) for sheet in listing[:30])
        raise InputError(f"{len(listing)} sheets have tasks and stations; choose one with --plan-sheet: {names}")
    if not listing:
        table = next((table for grid, table in zip(visible, tables, strict=True) if chosen in (None, grid)), None)
        columns = f" The columns are {table.listing()}." if table and table.body else ""
        raise InputError(
            "there is no table with the columns 'task' and 'station'; give one with a row for each task, as in "
            f"task,station,workers, or name yours with --task-column and --station-column.{columns}"
        )
    return [listing[0], *(sheet for _, sheet in found if not sheet.listing and {sheet.crew, sheet.people} != {None})]


def _to_sheet(table: Table, tasks: Tasks, roster: Roster, hints: PlanHints, *, is_ours: bool) -> _Sheet | None:
    station, crew, task = (
        None if wanted is None or not table.matches(wanted) else table.find(wanted, flag)
        for flag, wanted in (
            ("--station-column", hints.station_column),
            ("--crew-column", hints.crew_column),
            ("--task-column", hints.task_column),
        )
    )
    free = [c for c, h in enumerate(table.headers[:60]) if c not in (station, crew, task) and not _is_figure(h)]
    if station is None and (station := stations.station_column(table, free)) is None:
        return None
    legs = Legs(table, free, tasks)
    task = legs.of_entries if task is None else task
    free, notes = [column for column in free if column not in (station, task, *legs.columns)], list[str]()
    if (people := roster.column(table, free, is_ours=is_ours)) is not None:
        free.remove(people)
        notes += [] if is_ours else [f"took the crews' names from {quote(table.label(people))}"]
    if hints.crew_column is None:
        crew = stations.crew_column(table, free, station, notes)
    listing = stations.task_listing(table, free, tasks) if task is None else tasks.listing(table, task)
    placed = [cells[station] for _, cells in table.body]
    if listing is None and Role.TIME in table.roles and all(placed) and len(placed) == len(tasks.ids):
        is_task_table = not any(fold(header).startswith(("load", "pace")) for header in table.headers)
        listing = Listing(-1, [[id] for id in tasks.ids], set(tasks.ids)) if is_task_table else None
    return _Sheet(table, station, crew, listing, notes, people, legs)


def _read_rows(sheet: _Sheet, tasks: Tasks, roster: Roster, plan: _Plan, draft: Draft) -> None:
    table = sheet.table
    former = next((column for column, header in enumerate(table.headers) if fold(header) == FORMER), None)
    along = table.headers.index(PLACE) if PLACE in table.headers else None
    draft.skipped += [describe(number, cells) for number, cells in table.titles]
    for position, (number, cells) in enumerate(table.body):
        place, label = table.grid.place(number), plan.label(cells[sheet.station])
        listed = sheet.listing.rows[position] if sheet.listing else []
        listed = listed + [id for id in sheet.legs.exit_tasks_in(position, cells) if sheet.listing and id not in listed]
        told = list(cells)
        if label in plan.tasks:  # it is a station's name, even if it is "Total test"
            told[sheet.station] = ""
        if not any(id in tasks.ids for id in listed) and _is_aside(told, table, label, listed, bool(tasks.ids)):
            draft.skipped.append(describe(number, cells))
            continue
        if not label or why_broken(label) or fold(label.casefold()) in _NO_STATION:
            found = f"has {quote(label)} as its station" if label else "has no station"
            draft.fault(place, f"task {quote(', '.join(listed))} {found}; fill it in on every row")
            continue
        for id in listed:
            if id not in tasks.ids and loosely(id) in tasks.shared_names:
                draft.fault(place, f"several tasks are named {quote(id)}; give the tasks by their ids")
        plan.tasks.setdefault(label, []).extend(listed)
        with draft.at(place):
            sheet.legs.note(position, cells, listed)
        size, names = ("" if column is None else cells[column] for column in (sheet.crew, sheet.people))
        if not (size or names):
            continue
        with draft.at(place):
            # A row's crew and place are those of the station at which it was saved.
            home = label if former is None or not cells[former] else plan.label(cells[former])
            if along is not None and cells[along]:
                plan.places.setdefault(
                    home, min(float(to_fraction(_with_point(cells[along]), PLACE)), limits.MAX_TASKS)
                )
            plan.tasks.setdefault(home, [])
            if size:
                crew = to_count(to_duration(size, "", "the crew"), "the crew", limits.MAX_WORKERS, 0)
                plan.sizes.add(label, home, place, crew)
            if names and not (vocabulary.means_nothing(names) and len(names) == 1):
                plan.people.add(label, home, place, roster.listed_in(names))


def _saved(sheet: _Sheet, summary: dict[str, Any]) -> tuple[Saved, dict[str, str]]:
    """A table that is not ours may have times too."""
    assert sheet.listing is not None
    table, headers = sheet.table, list(map(_field, sheet.table.headers))
    rows = [(ids[0], cells) for ids, (_, cells) in zip(sheet.listing.rows, table.body, strict=True) if len(ids) == 1]

    def column(header: str) -> dict[str, str]:
        at = headers.index(header) if header in headers else None
        return (
            {}
            if at is None
            else {id: str(cells[at]) if cells[at].isdigit() else _label(cells[at]) for id, cells in rows if cells[at]}
        )

    plain = [c for c, role in enumerate(table.roles) if role is Role.TIME and vocabulary.is_plain(table.headers[c])]
    timed = {"": headers.index("time")} if "time" in headers else {"": plain[0]} if len(plain) == 1 else {}
    unit = vocabulary.unit_in(table.headers[timed[""]]) if timed else None
    if summary.get("format") == FORMAT and timed:
        suffix = table.headers[timed[""]].removeprefix("time")
        timed |= {
            model: c
            for c, h in enumerate(table.headers)
            if h.startswith(TIME_OF)
            for model in (
                h.removeprefix(TIME_OF).removesuffix(suffix),
                h.removeprefix(TIME_OF),
            )  # which may have the unit
        }
    stations = column(FORMER)
    return Saved(
        summary.get(SAVED_CYCLE_TIME) or summary.get("cycle time"),
        summary.get(SAVED_WORKERS) or summary.get("placed"),
        stations,
        {stations[id]: crew for id, crew in column(FORMER_CREW).items() if id in stations},
        {
            (id, model): _with_point(cells[at])
            for id, cells in rows
            for model, at in timed.items()
            if not why_broken(cells[at]) and (cells[at] or summary.get("format") == FORMAT)
        },
        unit or "",
    ), column(RULES) if summary.get("format") == FORMAT else {}


def _is_aside(cells: list[str], table: Table, label: str, listed: list[str], with_instance: bool) -> bool:
    """For a row that names no known task. One that was a task after all shows as missing, if there is an instance."""
    words = [cell for cell in cells if cell and not cell.isdigit()][:3]
    if cells == table.headers or not (label or listed) or any(map(vocabulary.is_total, words)):
        return True
    if not (with_instance and words):
        return False
    is_heading = sum(map(bool, cells)) == 1 and not (label and vocabulary.is_station(label))
    return is_heading or any(map(vocabulary.mentions_total, words)) or vocabulary.is_summary(words[0])


def _crew(label: str, plan: _Plan, draft: Draft) -> int:
    if (size := plan.sizes.of(label, draft)) is None:
        draft.fault(f"station {quote(label)}", "it has no number of workers; give it one")
    return 1 if size is None else size


def _label(cell: str) -> str:
    return loosely(cell) if loosely(cell).isdigit() else " ".join(cell.split())


def _in_order(labels: list[str]) -> list[str]:
    """By their numbers (2, 2.5, 10; WS2, WS10) or letters. Other names count in the order in which they appear."""
    parts = [re.fullmatch(r"(\D*)(\d{1,9}(?:[.,]\d{1,9})?)([a-z]?)|([a-z])", label.casefold()) for label in labels]
    matches = [match for match in parts if match]
    if len(matches) < len(labels) or len({match[1] and match[1].strip() for match in matches}) > 1:
        return labels
    keys = [(float((match[2] or "0").replace(",", ".")), match[3] or match[4] or "") for match in matches]
    return [label for _, label in sorted(zip(keys, labels, strict=True))]


def _field(name: str) -> str:
    return fold(name.partition("(")[0])


def _is_figure(header: str) -> bool:
    """Of those that a saved plan has beside its tasks. A model's name may be any word."""
    return _field(header) in (*_SUMMARY, *_NOT_READ) or header.startswith((PACE_OF, TIME_OF))


def _pairs(grid: Grid) -> dict[str, str]:
    """If this is a plan's summary sheet, each field with the next cell that is filled, wherever they now stand."""
    rows = ([cell for cell in cells[:20] if cell] for _, cells in grid.rows[:100])
    pairs = {_field(a): b for cells in rows if len(cells) < 5 for a, b in pairwise(cells)}
    is_summary = pairs.get("format") == FORMAT or any(
        pairs.get(p.saved_as, " ")[0].isdigit() for p in PARAMETERS.values() if p.goal
    )
    return pairs if is_summary else {}


def _summary(grids: Sequence[Grid], listing: Table) -> dict[str, Any]:
    found = {name: value for grid in grids for name, value in _pairs(grid).items()}
    for column, header in enumerate(listing.headers):
        if _field(header) in _SUMMARY and (cell := next((row[column] for _, row in listing.body if row[column]), "")):
            found[_field(header)] = cell
    if found.get("format") != FORMAT and not any(part.saved_as in found for part in PARAMETERS.values()):
        return {}
    return {name: found[name] if name in _TEXTS else _with_point(found[name]) for name in _SUMMARY if name in found}


def _with_point(cell: str) -> str:
    """We write no thousands marks, so a comma can only be a decimal one."""
    return cell if isinstance(cell, NumberCell) else cell.replace(",", ".")
