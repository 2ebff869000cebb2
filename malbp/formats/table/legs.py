"""Which of a plan's tasks are on the way out of a U: a column has each row's leg, or a station's exit tasks."""

from __future__ import annotations

from collections.abc import Sequence

from malbp.basics.errors import InputError, quote
from malbp.basics.spelling import fold
from malbp.formats import vocabulary
from malbp.formats.table.layout import Table
from malbp.formats.table.stations import Tasks

LEG, IN, OUT = "leg", "in", "out"

_HEADERS = (LEG, "legs", "u leg")
_OF_ENTRY_TASKS, _OF_EXIT_TASKS = ("entry tasks", "way in"), ("exit tasks", "way out")
# Not 'front' and 'back': a chair has those legs too.
_WORDS = {
    **dict.fromkeys((IN, "way in", "entry", "entrance", "inbound"), IN),
    **dict.fromkeys((OUT, "way out", "exit", "outbound"), OUT),
}


class Legs:
    """What the rows of one table say of the legs, gathered as they are read."""

    def __init__(self, table: Table, free: Sequence[int], tasks: Tasks) -> None:
        headers = {column: fold(table.headers[column]) for column in free}
        self._of_rows = next((c for c in free if headers[c] in _HEADERS and _has_legs(table, c)), None)
        self._of_exits = next((c for c in free if headers[c] in _OF_EXIT_TASKS), None)
        self.of_entries = next((c for c in free if headers[c] in _OF_ENTRY_TASKS and self._of_exits is not None), None)
        self._exits = [] if self._of_exits is None else tasks.listing(table, self._of_exits).rows
        self.columns = {column for column in (self._of_rows, self._of_exits) if column is not None}
        self.entering: set[str] = set()
        self.leaving: set[str] = set()

    def exit_tasks_in(self, position: int, cells: list[str]) -> list[str]:
        """Of that row. They need not stand among its other tasks too."""
        is_blank = self._of_exits is None or vocabulary.means_nothing(cells[self._of_exits])
        return [] if is_blank else self._exits[position]

    def note(self, position: int, cells: list[str], listed: list[str]) -> None:
        """A task with a blank leg is left for the verifier to place."""
        cell = "" if self._of_rows is None else cells[self._of_rows]
        leg, exits = _WORDS.get(fold(cell)), self.exit_tasks_in(position, cells)
        if leg is None and cell and not vocabulary.means_nothing(cell):
            raise InputError(f"the leg is {quote(cell)}; give {IN!r} or {OUT!r}, or leave it blank to have it found")
        self.leaving.update(listed if leg == OUT else exits)
        if leg == IN or self._of_exits is not None:
            self.entering.update(id for id in listed if id not in self.leaving)


def _has_legs(table: Table, column: int) -> bool:
    filled = [fold(cells[column]) for _, cells in table.body if cells[column]]
    return 2 * sum(cell in _WORDS for cell in filled) > len(filled)
