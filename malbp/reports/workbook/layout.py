"""Where things stand in the workbook, and which parts a large line must do without."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from malbp.formats.grids.cells import column_letter
from malbp.formats.plans.saved import CHECK, FORMER, FORMER_CREW, KEY, MACHINE_LOAD, MACHINE_TIME, PLACE, TIME_OF
from malbp.formats.spreadsheets import Cell
from malbp.reports import plan_rows, words
from malbp.reports.colours import colouring_of
from malbp.reports.plan_rows import Record
from malbp.results.result import Result
from malbp.schema.instance import has_machine_time, machines_of, tasks_by_id
from malbp.schema.station import EvaluatedStation, has_other_names
from malbp.schema.task import Task

OK = "ok"
SLACK = 1e-13  # the share by which a spreadsheet's sums may be off
_MOST_LIVE_TASKS, _MOST_LIVE_TIMES = 2_000, 60_000
_MOST_ARCS = 15_000
_MOST_SERIES = 80  # with more, a chart is slow to draw
_MOST_PLACES = 30  # in a stack of tasks that are not told apart
_MOST_MACHINES = 20  # that a formula lists
_MOST_PREDECESSORS = 30  # that a cell lists

# The hidden sheet Keys has a row for each task, which stays in its place when Tasks is sorted. On a U, it also
# has the task's place along the `WAY` of a piece.
WAY = "way"
_KEYS = ["task", "station", "time", "crew", "machine", "first", "needs", "colour", "layer", "changed", "moved", CHECK]
# With machine times: the machine's number, also for one that a task has to itself, and what the task counts against it.
_OF_MACHINES = ["runs in", MACHINE_TIME, "counts", MACHINE_LOAD]


class Columns:
    """A sheet's columns by their names, without any unit."""

    def __init__(self, sheet: str, names: Iterable[str]) -> None:
        self.sheet = sheet
        self.names = list(names)
        self._letters = {name: column_letter(column) for column, name in enumerate(self.names)}

    def beside(self, index: int) -> dict[str, str]:
        """The cells of a row, for a formula of the same sheet. Rows count from 0, under the header."""
        return {name: f"{letter}{index + 2}" for name, letter in self._letters.items()}

    def cell(self, name: str, index: int) -> str:
        return f"{self.sheet}!${self._letters[name]}${index + 2}"

    def first(self, name: str, count: int) -> str:
        return f"{self.cell(name, 0)}:${self._letters[name]}${count + 1}"

    def __getitem__(self, name: str) -> str:
        """The whole column, so that rows may be added, sorted and deleted."""
        return f"{self.sheet}!${self._letters[name]}:${self._letters[name]}"

    def sum_where(self, summed: str, name: str, value: object) -> str:
        return f"SUMIF({self[name]},{value},{self[summed]})"


class Placed(NamedTuple):
    task: Task
    station: EvaluatedStation
    layer: int  # of the chart's bars, from 1
    record: Record  # its row of the sheet Tasks


class Layout:
    def __init__(self, result: Result) -> None:
        instance = result.instance
        self.result = result
        self.instance = instance
        self.question = result.question
        self.colouring = colouring_of(instance)
        self.machines = {machine: number for number, machine in enumerate(machines_of(instance), 1)}
        self.time_format = f"#,##0.{'0' * max(words.decimals(result), 1)}"
        needed = result.takt and result.takt * self.question.pace_kept
        self.limit = self.question.cycle_time or needed or result.cycle_time or Fraction(0)
        # Stations with names are typed by those, and the formulas work with their places.
        self.is_named = has_other_names(result.stations)
        self.place = PLACE if self.is_named else "station"

        count = len(instance.tasks)
        self.has_chart = count <= _MOST_LIVE_TASKS and count * len(instance.models) <= _MOST_LIVE_TIMES
        self.is_live = self.has_chart and not instance.people  # the formulas take all workers as equal
        self.checks_arcs = len(instance.arcs) <= _MOST_ARCS
        self.checks_apart = sum(len(group) ** 2 for group in instance.rules.apart) <= 2 * _MOST_ARCS
        self.lists_machines = len(self.machines) <= _MOST_MACHINES

        # The chart has a layer for each task; or else for each colour; or else for each place in a station's stack.
        self.names_tasks = count <= _MOST_SERIES
        self.stacks_places = not self.names_tasks and not self.colouring.by
        tallest = min(max(len(station.tasks) for station in result.stations) + 1, _MOST_PLACES)
        self.layers = count if self.names_tasks else len(self.colouring.groups) or tallest

        self.records = [plan_rows.station_record(own, instance, self.is_named) for own in result.stations]
        self.placed: list[Placed] = []  # in working order
        for station, own in zip(result.stations, self.records, strict=True):
            self._add(station, own["station"])
        names = [name for name in self.records[0] if name != PLACE] + [CHECK] * self.is_live + [PLACE] * self.is_named
        self.stations = Columns("Stations", names)
        self.tasks = Columns("Tasks", self.placed[0].record)
        more = [WAY] * self.question.is_u + _OF_MACHINES * has_machine_time(instance)
        self.keys = Columns("Keys", _KEYS + more)

    def _add(self, station: EvaluatedStation, name: str | int) -> None:
        for position, record in enumerate(plan_rows.task_records(station, self.result), 1):
            task = tasks_by_id(self.instance)[record["task"]]
            key = len(self.placed) + 1
            if self.is_live:
                record[CHECK] = OK
            if self.colouring.by == "category":
                record["category"] = task.category
            if self.is_live:
                record |= {TIME_OF + model: time for model, time in task.times.items()}
            before = ", ".join(task.predecessors[:_MOST_PREDECESSORS])
            if task.predecessors[_MOST_PREDECESSORS:]:
                before += ", ..."
            record |= {"station": name, "predecessors": before[:1000], FORMER: name, KEY: key}
            if self.is_named:
                record[PLACE] = station.place
            record |= {FORMER_CREW: station.workers, **plan_rows.rules_of(record, self.instance)}

            layer = key
            if self.stacks_places:
                layer = min(position, self.layers)
            elif not self.names_tasks:
                layer = self.colouring.of_task[task.id] + 1
            self.placed.append(Placed(task, station, layer, record))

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

    def left_out(self) -> Iterator[str]:
        if self.instance.people:
            yield (
                "Each person has their own times, which formulas cannot follow. So these figures are as saved, and do "
                "NOT follow a change; run malbp verify."
            )
            if not self.has_chart:
                yield "The line is too large for a chart."
        elif not self.is_live:
            yield (
                f"Above {_MOST_LIVE_TASKS:,} tasks, or {_MOST_LIVE_TIMES:,} times of models, formulas would be too "
                "slow. So these figures are as saved, and there is no chart. After a change, run malbp verify."
            )
        else:
            parts = {
                f"Above {_MOST_SERIES} tasks, the chart does not name them.": self.names_tasks,
                f"Above {_MOST_ARCS:,} arcs, the precedence is NOT checked here; run malbp verify.": self.checks_arcs,
                "So many tasks must be apart that this is NOT checked here; run malbp verify.": self.checks_apart,
                f"Above {_MOST_MACHINES} machines, each station's list of them stays as saved.": self.lists_machines,
            }
            yield from (sentence for sentence, is_there in parts.items() if not is_there)

    def row(self, columns: Columns, cells: Mapping[str, Cell]) -> list[Cell]:
        """In the order of the columns."""
        return [self.live(cells[name]) for name in columns.names]

    def live(self, cell: Cell) -> Cell:
        return cell if self.is_live else cell._replace(formula="")

    def header(self, columns: Columns) -> list[str]:
        return [plan_rows.heading(name, self.instance) for name in columns.names]


def literal(number: Fraction | float) -> str:
    return repr(float(number)).removesuffix(".0").upper()


class Check(NamedTuple):
    condition: str
    text: str  # our own, for when the condition holds
    holds: bool = False  # as the plan is saved


def first_fault(checks: Sequence[Check]) -> str:
    return next((check.text for check in checks if check.holds), OK)


def first_of(checks: Sequence[Check], otherwise: str = f'"{OK}"') -> Cell:
    """The text of the first check whose condition holds."""
    formula = otherwise
    for condition, text, _ in reversed(checks):
        formula = f'IF({condition},"{text}",{formula})'
    return Cell(first_fault(checks), formula)
