"""Results as text and tables for the terminal. Users' text is never parsed as markup."""

from __future__ import annotations

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from malbp.baseline import Baseline
from malbp.reports import tables, words
from malbp.reports.tables import TextTable
from malbp.result import Result


def text(content: str, style: str = "") -> Text:
    return Text(words.printable(content), style=style)


def table(content: TextTable) -> Table:
    built = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column, heading in enumerate(content.headings):
        built.add_column(text(heading), justify="left" if content.is_left(column) else "right", overflow="fold")
    for row in content.rows:
        built.add_row(*map(text, row))
    return built


def summary(result: Result, baseline: Baseline | None, free: Result | None) -> Group:
    """The headline, the proof, and the line station by station."""
    parts: list[RenderableType] = [text(words.headline(result), "bold")]
    if result.stations:
        parts += [text(sentence(result)) for sentence in (words.performance, words.proof, words.limit, words.evenness)]
        parts += [text(words.rule_cost(result, free))] if free else []
        parts += [text(words.run(result)), "", table(tables.stations(result))]
        parts += ["", table(tables.machines(result))] if result.machines else []
    if result.stations and baseline:
        parts += ["", table(tables.before_and_after(baseline.result, result))]
        parts += [text(f"Before: {violation}") for violation in baseline.violations]
    return Group(*parts)
