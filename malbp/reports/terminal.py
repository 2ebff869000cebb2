"""Results as text and tables for the terminal. Users' text is never parsed as markup."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Group
from rich.table import Table
from rich.text import Text

from malbp.errors import counted
from malbp.quantities import show
from malbp.reports import words
from malbp.result import Result


def text(content: str, style: str = "") -> Text:
    return Text(words.printable(content), style=style)


def table(headings: Sequence[str], rows: Iterable[Sequence[object]], left: Iterable[int] = (0,)) -> Table:
    """A table whose columns are right-aligned figures, but for those at the positions in `left`."""
    built = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    left = {position % len(headings) for position in left}
    for position, heading in enumerate(headings):
        built.add_column(text(heading), justify="left" if position in left else "right", overflow="fold")
    for row in rows:
        built.add_row(*(text(str(cell)) for cell in row))
    return built


def stations(result: Result) -> Table:
    instance = result.instance
    labels = {task.id: f"{task.id} {task.name}" if task.name else task.id for task in instance.tasks}
    separator = "; " if any(task.name for task in instance.tasks) else ", "
    rows = [
        (
            index + 1,
            station.workers,
            show(result.loads[index]),
            show(result.loads[index] / station.workers, exact=False),
            f"{result.utilizations[index]:.1%}",
            separator.join(labels[task] for task in station.tasks),
        )
        for index, station in enumerate(result.stations)
    ]
    load, pace = words.with_unit("Load", instance), words.with_unit("Pace", instance)
    return table(("Station", "Crew", load, pace, "Utilization", "Tasks"), rows, left=(-1,))


def headline(result: Result) -> str:
    if result.cycle_time is None or result.workers is None:
        return f"No line ({result.status}): {result.reason}"
    spare = f" ({result.spare_workers:,} spare)" if result.spare_workers else ""
    return (
        f"Cycle time {words.duration(result.cycle_time, result.instance)} with "
        f"{counted(result.workers, 'worker')}{spare} at {counted(len(result.stations), 'station')}"
    )


def summary(result: Result) -> Group:
    """The headline, the proof, and the line station by station."""
    if not result.stations:
        return Group(text(headline(result), "bold"))
    ended = " (interrupted)" if result.interrupted else f" ({result.reason})" if result.reason else ""
    return Group(
        text(headline(result), "bold"),
        text(words.proof(result)),
        text(words.evenness(result)),
        text(f"Solver {result.solver}: {result.status} after {words.seconds(result.runtime)}{ended}."),
        text(""),
        stations(result),
    )
