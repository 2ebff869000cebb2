"""Results as text and tables for the terminal. Users' text is never parsed as markup."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, RenderableType
from rich.segment import Segment, Segments
from rich.table import Table
from rich.text import Text

from malbp.reports import alternatives, causes, changes, explanations, people, sharing, supervisor, tables, words
from malbp.reports.text_table import Column, TextTable, of_words
from malbp.results.result import Result

_LEAST_FOR_WORDS = 36
_MOST_ROWS_TO_FIT = 500  # fitting takes half a millisecond a row


def text(content: str, style: str = "") -> Text:
    return Text(words.printable(content), style=style)


def table(content: TextTable) -> RenderableType:
    if len(content.subjects) <= _MOST_ROWS_TO_FIT:
        return _Fitted(content)
    rows = zip(*map(_padded, content.columns), strict=True)
    return Segments(Segment("  ".join(row).rstrip() + "\n") for row in rows)


def _padded(column: Column) -> Iterator[str]:
    """A long table has its columns aligned, but never wrapped."""
    cells = list(map(words.printable, [column.heading, *column.cells]))
    width = max(map(cell_len, cells))
    for cell in cells:
        padding = " " * (width - cell_len(cell))
        yield cell + padding if column.is_left else padding + cell


class _Measured(NamedTuple):
    column: Column
    least: int  # its width when it wraps
    natural: int


def _measured(column: Column) -> _Measured:
    cells = max((cell_len(words.printable(cell)) for cell in column.cells), default=0)
    wrapped = min(cells, _LEAST_FOR_WORDS) if column.is_left else cells
    least = max([wrapped, *map(cell_len, column.heading.split())])
    return _Measured(column, least, max(cells, cell_len(column.heading)))


@dataclass
class _Fitted:
    """A table that never breaks a figure. Where it is too wide, its columns go on in another below it."""

    content: TextTable

    def __rich_console__(self, _: Console, options: ConsoleOptions) -> Iterator[RenderableType]:
        def room(columns: list[_Measured], gap: int) -> int:
            return options.max_width - sum(own.least + gap for own in columns) + gap

        every = list(map(_measured, self.content.columns))
        gap = 1 if room(every, 2) < 0 <= room(every, 1) else 2
        keys = self.content.keys
        parts = [every[: keys + 1]]
        for own in every[keys + 1 :]:
            if room([*parts[-1], own], gap) < 0:
                parts.append(every[:keys])
            parts[-1].append(own)
        for part in parts:
            built = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, gap - 1, 0, 0), pad_edge=False)
            over = max(0, room(part, gap))  # it goes to the first columns that would otherwise wrap
            for column, least, natural in part:
                width = min(least + over, natural)
                over -= width - least
                built.add_column(
                    text(column.heading), justify="left" if column.is_left else "right", overflow="fold", width=width
                )
            for row in zip(*(own.column.cells for own in part), strict=True):
                built.add_row(*map(text, row))
            if part is not parts[0]:
                yield ""
            yield built


def summary(result: Result) -> Group:
    """The answer and its proof, then the line station by station, and then all that is only good to know."""
    parts: list[RenderableType] = [text(words.headline(result), "bold")]
    if not result.stations:
        return Group(*parts)
    notes = explanations.on_the_output(result)
    cause = causes.cause(result, words.exactly(result))
    parts.append(text(f"{words.performance(result)} {notes.pop('demand', '')}".strip()))
    parts.append(text(f"{explanations.verdict(result)} {cause or ''}".strip()))
    parts += [text(notes.pop(name)) for name in ("machine", "u-line") if name in notes]

    steps = changes.steps(result) if result.question.counts_changes or result.reassigned is not None else []
    shown = [tables.stations(result), sharing.operations(result), tables.models(result), tables.machines(result)]
    if result.question.is_shared and result.baseline:
        shown.append(supervisor.new_work(result))
    for content in filter(None, [*shown, of_words(["Station", "Change"], steps)]):
        parts += ["", table(content)]
    if result.baseline:
        parts += ["", table(changes.before_and_after(result.baseline.result, result, headings=("Today", "Best")))]
        parts += [text(f"Today: {violation}") for violation in result.baseline.violations]
    for heading, content in people.key_people(result).items():
        parts += ["", text(heading, "bold"), table(content)]

    last = [*notes.values(), *alternatives.what_if(result).values()]
    if result.status != "optimal" or result.reason or result.interrupted:
        last.append(words.run(result))
    if last:
        parts += ["", *map(text, last)]
    return Group(*parts)
