"""Tell which columns of a plan hold the stations, the crews and the tasks."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from malbp.basics.errors import InputError, quote
from malbp.formats import vocabulary
from malbp.formats.table.layout import Table
from malbp.formats.table.references import Ids, loosely
from malbp.formats.vocabulary import Role
from malbp.schema.instance import Instance

_TASK_ROLES = (Role.ID, Role.TASK, Role.NUMBER, Role.NAME, Role.UNKNOWN)  # in order of preference
_MOST_TRIED = 12


def station_columns(table: Table, free: Sequence[int]) -> list[int]:
    found = [c for c in free if vocabulary.is_station(table.headers[c]) and any(row[c] for _, row in table.body)]
    return [column for column in found if not vocabulary.rule_in(table.headers[column])] or found


def station_column(table: Table, free: Sequence[int]) -> int | None:
    """A number and a name for each station are no rivals. The numbers also give the order."""
    columns = station_columns(table, free)
    rows = [cells for _, cells in table.body if all(cells[column] for column in columns)]
    numbered = [column for column in columns if all(any(map(str.isdigit, cells[column])) for cells in rows)]
    pairings = {tuple(loosely(cells[column]) for column in columns) for cells in rows}
    same = all(len({pairing[at] for pairing in pairings}) == len(pairings) for at in range(len(columns)))
    digits = {tuple("".join(filter(str.isdigit, loosely(cells[column]))) for cells in rows) for column in numbered}
    counts = [sum(bool(cells[column]) for _, cells in table.body) for column in columns]
    if len(columns) > 1 and (not same or len(digits) > 1 or 2 * len(rows) < max(counts)):
        raise table.ambiguous(columns, "the stations", "--station-column")
    return next(iter(numbered or columns), None)


def crew_column(table: Table, free: Sequence[int], station: int, notes: list[str]) -> int | None:
    """A column may count a station's workers, or say who they are."""
    counting, rows = [], [cells for _, cells in table.body if cells[station]]
    for column in free:
        kind, cells = vocabulary.workers_in(table.headers[column]), [row[column] for row in rows if row[column]]
        if kind is None or not cells:
            continue
        at: defaultdict[str, set[str]] = defaultdict(set)
        for row in rows:
            at[loosely(row[column])] |= {loosely(row[station])} if row[column] else set()
        at.pop("", None)
        numbers = sum(cell[0].isdigit() for cell in cells) > len(cells) / 2
        one_each = all(len(places) == 1 for places in at.values()) and len(set().union(*at.values())) == len(at)
        one_each &= not any(mark in cell for cell in cells for mark in ",;/&+")
        if numbers and (kind == "count" or (kind == "either" and not (one_each and len(at) > 1))):
            counting.append(column)
        elif one_each and (kind == "who" or not numbers):
            notes.append(f"took {quote(table.label(column))} to say who works at a station")
        elif not any(vocabulary.workers_in(table.headers[other]) == "count" for other in free if other != column):
            raise InputError(
                f"the column {quote(table.label(column))} may say who works at a station, or how many; if it is how "
                f"many, pass --crew-column {quote(table.label(column))}. For one worker a station, pass --crew-column "
                "none, or else add a column 'workers' with each crew's size"
            )
    if len({tuple(loosely(row[column]) for row in rows) for column in counting}) > 1:
        raise table.ambiguous(counting, "the crews", "--crew-column")
    return next(iter(counting), None)


@dataclass
class Listing:
    """A column as the tasks that it lists in each row. What is no task stands as it is."""

    column: int
    rows: list[list[str]]
    known: set[str]


class Tasks:
    """An instance's tasks, by their ids, by their names, or by both as the reports write them."""

    def __init__(self, instance: Instance | None) -> None:
        tasks = instance.tasks if instance else ()
        self.ids = dict.fromkeys(task.id for task in tasks)
        self._names = [loosely(task.name) for task in tasks]
        counts = Counter(self._names)
        self.shared_names = {name for name, count in counts.items() if name and count > 1}
        spellings = [
            {id: id for id in self.ids},
            {task.name: task.id for task in tasks if task.name and counts[loosely(task.name)] == 1},
            {f"{task.id} {task.name}": task.id for task in tasks if task.name},
        ]
        self._spellings = [(Ids(spelling), spelling) for spelling in spellings if spelling]

    def listing(self, table: Table, column: int) -> Listing:
        cells = [row[column] for _, row in table.body]
        if self.shared_names:  # in the instance's own order, it is clear which is which
            names = set(self._names)
            if [name for name in map(loosely, cells) if name and name in names] == self._names:
                ids = iter(self.ids)
                rows = [[next(ids) if loosely(cell) in names else str(cell)] if cell else [] for cell in cells]
                return Listing(column, rows, set(self.ids))
        best, least_unknown = Listing(column, [[str(cell)] if cell else [] for cell in cells], set()), 0
        for found, id_of in self._spellings:
            parts = [list(found.listed_in(cell)) if cell else [] for cell in cells]
            known = {id_of[part] for row in parts for part in row if part in id_of}
            unknown = sum(part not in id_of for row in parts for part in row)
            if (len(known), -unknown) > (len(best.known), -least_unknown):
                best = Listing(column, [[id_of.get(part, part) for part in row] for row in parts], known)
                least_unknown = unknown
            if len(best.known) == len(self.ids) and not least_unknown:
                break
        return best


def task_listing(table: Table, free: Sequence[int], tasks: Tasks) -> Listing | None:
    """The column that names the most tasks. One that only counts the rows gives way to any other."""
    columns = sorted(
        (c for c in free if table.roles[c] in _TASK_ROLES), key=lambda c: _TASK_ROLES.index(table.roles[c])
    )
    found = [tasks.listing(table, column) for column in columns[:_MOST_TRIED]]
    found = [f for f in found if table.roles[f.column] is not Role.UNKNOWN or len(f.known) > 0.7 * len(tasks.ids) > 1]
    most = max((len(listing.known) for listing in found), default=0)

    def is_counter(listing: Listing) -> bool:
        cells = [loosely(row[listing.column]) for _, row in table.body if row[listing.column]]
        return table.roles[listing.column] is Role.NUMBER and cells == [str(n + 1) for n in range(len(cells))]

    tests: list[Callable[[Listing], bool]] = [
        lambda listing: len(listing.known) >= 0.7 * most,
        lambda listing: table.roles[listing.column] is not Role.UNKNOWN,
    ]
    for test in tests:
        found = list(filter(test, found)) or found

    def agree(first: Listing, second: Listing) -> bool:
        pairs = zip(first.rows, second.rows, strict=True)
        return all(a == b for a, b in pairs if a and b and first.known.issuperset(a) and second.known.issuperset(b))

    if not all(agree(found[0], other) for other in found[1:]):
        found = [listing for listing in found if not is_counter(listing)] or found
    if not all(agree(found[0], other) for other in found[1:]):
        raise table.ambiguous([listing.column for listing in found], "the tasks", "--task-column")
    return next(iter(found), None)
