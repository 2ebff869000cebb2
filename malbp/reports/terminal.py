"""Results as text and tables for the terminal. Users' text is never parsed as markup."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, JustifyMethod, RenderableType
from rich.segment import Segment, Segments
from rich.table import Table
from rich.text import Text

from malbp.reports import causes, explanations, tables, words
from malbp.reports.tables import TextTable
from malbp.results.result import Result

_LEAST_FOR_WORDS = 36
_MOST_ROWS_TO_FIT = 500  # fitting takes half a millisecond a row


def text(content: str, style: str = "") -> Text:
    return Text(words.printable(content), style=style)


def table(content: TextTable) -> RenderableType:
    return _Fitted(content) if len(content.rows) <= _MOST_ROWS_TO_FIT else _padded(content)


def _padded(content: TextTable) -> Segments:
    """A long table, with its columns aligned but never wrapped."""
    rows = [list(map(words.printable, row)) for row in (content.headings, *content.rows)]
    for column in range(len(content.headings)):
        left = content.is_left(column)
        if not left or column < len(content.headings) - 1:
            width = max(cell_len(row[column]) for row in rows)
            for row in rows:
                padding = " " * (width - cell_len(row[column]))
                row[column] = row[column] + padding if left else padding + row[column]
    return Segments(Segment("  ".join(row) + "\n") for row in rows)


@dataclass
class _Fitted:
    """A table that never breaks a figure. Where it is too wide, its columns go on in another below it."""

    content: TextTable

    def __rich_console__(self, _: Console, options: ConsoleOptions) -> Iterator[RenderableType]:
        headings, rows, width = self.content.headings, self.content.rows, options.max_width
        natural, least = [], []
        for column, heading in enumerate(headings):
            cells = max((cell_len(words.printable(row[column])) for row in rows), default=0)
            natural.append(max(cells, cell_len(heading)))
            wrapped = min(cells, _LEAST_FOR_WORDS) if self.content.is_left(column) else cells
            least.append(max([wrapped, *map(cell_len, heading.split())]))

        def room(columns: Sequence[int], gap: int) -> int:
            return width - sum(least[column] + gap for column in columns) + gap

        every = range(len(headings))
        gap = 1 if room(every, 2) < 0 <= room(every, 1) else 2
        keys = self.content.keys
        parts = [list(every[: keys + 1])]
        for column in every[keys + 1 :]:
            if room([*parts[-1], column], gap) < 0:
                parts.append(list(every[:keys]))
            parts[-1].append(column)
        for part in parts:
            built = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, gap - 1, 0, 0), pad_edge=False)
            over = max(0, room(part, gap))  # it goes to the first columns that would otherwise wrap
            for column in part:
                extra = min(over, natural[column] - least[column])
                over -= extra
                side: JustifyMethod = "left" if self.content.is_left(column) else "right"
                built.add_column(text(headings[column]), justify=side, overflow="fold", width=least[column] + extra)
            for row in rows:
                built.add_row(*(text(row[column]) for column in part))
            yield Group("", built) if part is not parts[0] else built


def summary(result: Result) -> Group:
    """The answer and its proof, then the line station by station, and then all that is only good to know."""
    parts: list[RenderableType] = [text(words.headline(result), "bold")]
    time = words.exactly(result)
    if result.stations:
        on_the_output = explanations.on_the_output(result)
        made = filter(None, (words.performance(result), on_the_output.pop("demand", None)))
        proven = filter(None, (explanations.verdict(result), causes.cause(result, time)))
        parts += [text(" ".join(made)), text(" ".join(proven))]
        parts += [text(on_the_output.pop("u-line"))] if result.question.layout else []
    if result.stations:
        parts += ["", table(tables.stations(result))]
        parts += ["", table(tables.models(result))] if result.model_loads else []
        parts += ["", table(machines)] if (machines := tables.machines(result)).rows else []
        changes = tables.moves(result) if result.question.moves_from else tables.transfers(result)
        parts += ["", table(changes)] if changes.rows else []
    if result.stations and (baseline := result.baseline):
        parts += ["", table(tables.before_and_after(baseline.result, result))]
        parts += [text(f"Before: {violation}") for violation in baseline.violations]
    if result.stations:
        notes = [*on_the_output.values(), *explanations.what_if(result).values()]
        parts += ["", *map(text, notes), text(f"{explanations.evenness(result)} {words.balance(result)}")]
        parts.append(text(words.run(result)))
    return Group(*parts)
