"""Where things stand in the workbook, and which parts a large line must do without."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from malbp.formats.grids.cells import column_letter
from malbp.formats.plans.saved import CHECK, FORMER, FORMER_CREW, KEY, LEG, PACE_OF, PLACE, RULES, TIME_OF
from malbp.formats.spreadsheets import Cell
from malbp.reports import words
from malbp.reports.colours import colouring_of
from malbp.reports.plan_rows import OWN_TIME
from malbp.results.result import Result
from malbp.schema.crews import task_loads
from malbp.schema.instance import machines_of, tasks_by_id
from malbp.schema.station import has_other_names, names_of, numbers_of
from malbp.schema.task_rules import task_rules

OK = "ok"
SLACK = 1e-13  # the share by which a spreadsheet's sums may be off

_MOST_LIVE_TASKS, _MOST_LIVE_TIMES = 2_000, 60_000
_MOST_ARCS = 15_000
_MOST_SERIES = 80  # with more, a chart is slow to draw
_MOST_PLACES = 30  # in a stack of tasks that are not told apart
_MOST_MACHINES = 20  # that a formula lists

# The hidden sheet Keys has a row for each task, which stays in its place when Tasks is sorted. On a U, it also
# has the task's place along the `WAY` of a piece.
WAY = "way"
KEYS = ("task", "station", "time", "crew", "machine", "first", "needs", "colour", "layer", "changed", "moved", CHECK)


class Columns:
    """A sheet's columns by their names, without any unit."""

    def __init__(self, sheet: str, names: Iterable[str]) -> None:
        self.sheet, self.names = sheet, list(names)
        self._letters = {name: column_letter(column) for column, name in enumerate(self.names)}

    def beside(self, name: str, index: int) -> str:
        """A cell, for a formula of the same sheet. Rows count from 0, under the header."""
        return f"{self._letters[name]}{index + 2}"

    def cell(self, name: str, index: int) -> str:
        return f"{self.sheet}!${self._letters[name]}${index + 2}"

    def first(self, name: str, count: int) -> str:
        return f"{self.cell(name, 0)}:${self._letters[name]}${count + 1}"

    def all(self, name: str) -> str:
        """The whole column, so that rows may be added, sorted and deleted."""
        return f"{self.sheet}!${self._letters[name]}:${self._letters[name]}"


class Layout:
    def __init__(self, result: Result) -> None:
        instance, question, count = result.instance, result.question, len(result.instance.tasks)
        self.result, self.instance, self.question = result, instance, question
        self.numbers, self.colouring = numbers_of(result.stations), colouring_of(instance)
        # Stations with names are typed by those, and the formulas work with their places.
        self.is_named = has_other_names(result.stations)
        self.names: Sequence[str | int] = names_of(result.stations) if self.is_named else self.numbers
        self.place = PLACE if self.is_named else "station"
        # Each task in working order, with the place of its station.
        self.placed = [(tasks_by_id(instance)[id], at) for at, own in enumerate(result.stations) for id in own.tasks]
        self.loads = [load for station in result.stations for load in task_loads(station, instance)]
        self.machines = {machine: number for number, machine in enumerate(machines_of(instance), 1)}
        self.time_format = f"#,##0.{'0' * max(words.decimals(result), 1)}"
        needed = result.takt and result.takt * question.pace_kept
        self.limit = question.cycle_time or needed or result.cycle_time or Fraction(0)

        self.has_chart = count <= _MOST_LIVE_TASKS and count * len(instance.models) <= _MOST_LIVE_TIMES
        self.is_live = self.has_chart and not instance.people  # the formulas take all workers as equal
        self.checks_arcs = sum(len(task.predecessors) for task in instance.tasks) <= _MOST_ARCS
        self.checks_apart = sum(len(group) ** 2 for group in instance.rules.apart) <= 2 * _MOST_ARCS
        self.names_tasks = count <= _MOST_SERIES
        self.lists_machines = len(self.machines) <= _MOST_MACHINES

        # The chart has a layer for each task; or else for each colour; or else for each place in a station's stack.
        self.stacks_places = not self.names_tasks and not self.colouring.by
        tallest = min(max(len(station.tasks) for station in result.stations) + 1, _MOST_PLACES)
        if self.names_tasks:
            self.layers, self.layer_of = count, list(range(1, count + 1))
        elif self.stacks_places:
            self.layers = tallest
            self.layer_of = [min(at, tallest) for own in result.stations for at, _ in enumerate(own.tasks, 1)]
        else:
            self.layers = len(self.colouring.groups)
            self.layer_of = [self.colouring.of_task[task.id] + 1 for task, _ in self.placed]

        self.models = list(instance.models) if self.is_live else []
        self.keys = Columns("Keys", [*KEYS, *[WAY] * bool(question.layout)])
        self.tasks = Columns(
            "Tasks",
            [
                *("task", "name", "time", *[OWN_TIME] * bool(instance.people), "station"),
                *[LEG] * bool(question.layout),
                *["machine"] * bool(self.machines),
                *[CHECK] * self.is_live,
                *["category"] * (self.colouring.by == "category"),
                *(TIME_OF + model for model in self.models),
                *("predecessors", FORMER, KEY),
                *[PLACE] * self.is_named,
                FORMER_CREW,
                *[RULES] * bool(task_rules(instance)),
            ],
        )
        self.stations = Columns(
            "Stations",
            [
                *("station", "workers", *["people"] * bool(instance.people), "load", "pace"),
                *(PACE_OF + model for model in instance.models),
                "utilization",
                *["machines"] * bool(self.machines),
                *[CHECK] * self.is_live,
                *[PLACE] * self.is_named,
            ],
        )

    def number_of(self, home: int) -> int:
        """Of one of today's stations. New ones may have come before it."""
        opened = 0
        for station in self.result.stations if self.question.today else ():
            if station.home == home:
                return station.place
            if (station.home or 0) > home:
                return home + opened
            opened += not station.home
        return home

    def left_out(self) -> list[str]:
        if self.instance.people:
            return [
                "Each person has their own times, which formulas cannot follow. So these figures are as saved, and do "
                "NOT follow a change; run malbp verify.",
                *["The line is too large for a chart."] * (not self.has_chart),
            ]
        if not self.is_live:
            return [
                f"Above {_MOST_LIVE_TASKS:,} tasks, or {_MOST_LIVE_TIMES:,} times of models, formulas would be too "
                "slow. So these figures are as saved, and there is no chart. After a change, run malbp verify."
            ]
        parts = {
            f"Above {_MOST_SERIES} tasks, the chart does not name them.": self.names_tasks,
            f"Above {_MOST_ARCS:,} arcs, the precedence is NOT checked here; run malbp verify.": self.checks_arcs,
            "So many tasks must be apart that this is NOT checked here; run malbp verify.": self.checks_apart,
            f"Above {_MOST_MACHINES} machines, each station's list of them stays as saved.": self.lists_machines,
        }
        return [sentence for sentence, is_there in parts.items() if not is_there]

    def record(self, columns: Columns, cells: dict[str, Cell]) -> list[Cell]:
        """A row in the order of the columns."""
        return [cells[name] if self.is_live else cells[name]._replace(formula="") for name in columns.names]

    def header(self, columns: Columns) -> list[str]:
        def is_timed(name: str) -> bool:
            return name in ("time", OWN_TIME, "load", "pace") or name.startswith((TIME_OF, PACE_OF))

        return [words.with_unit(name, self.instance) if is_timed(name) else name for name in columns.names]


def literal(number: Fraction | float) -> str:
    return repr(float(number)).removesuffix(".0").upper()


class Check(NamedTuple):
    condition: str
    text: str  # our own, for when the condition holds
    holds: bool = False  # as the plan is saved


def first_of(checks: Sequence[Check], otherwise: Cell | None = None) -> Cell:
    """The text of the first check whose condition holds."""
    value, formula = (otherwise.value, otherwise.formula) if otherwise else (OK, f'"{OK}"')
    for condition, text, holds in reversed(checks):
        value, formula = text if holds else value, f'IF({condition},"{text}",{formula})'
    return Cell(value, formula)
