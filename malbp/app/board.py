"""What the page shows of a line: its figures, what is broken, and how far it is from the best."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from malbp.app.checks import figures_of, question_of, verdict_of
from malbp.app.store import key_of
from malbp.basics.errors import counted
from malbp.reports import explanations, tables, words
from malbp.reports.colours import BLUES, colouring_of
from malbp.results.result import Result
from malbp.schema.crews import names_at, task_loads
from malbp.schema.instance import tasks_by_id
from malbp.schema.project import Scenario
from malbp.schema.station import Station, names_of, numbers_of

MOST_TASKS = 2_000  # that can be dragged, or edited in the grid
_LETTERS_IN_THE_CHART = 64
_WIDE_IN_A_ROW, _FEW_IN_A_ROW, _MOST_IN_A_ROW = 7, 9, 16  # stations, at a laptop's width
_FEW_TASKS = 30


class TaskCard(NamedTuple):
    key: str
    id: str
    label: str
    time: str
    note: str
    colour: str
    share: float  # per cent of its station's load
    is_pinned: bool
    is_broken: bool
    leg: str  # on a U, above the first task of each


class StationColumn(NamedTuple):
    number: int
    name: str
    workers: int
    people: str
    pace: str
    utilization: str
    models: str
    height: float  # per cent of the chart
    tasks: tuple[TaskCard, ...]
    is_slowest: bool
    is_broken: bool


class Board:
    """`best` answers the scenario's question, under all its rules and pins. It is None until that is known."""

    def __init__(self, scenario: Scenario, best: Result | None) -> None:
        self.scenario, self.best = scenario, best
        self.verdict, self.line = verdict_of(scenario), figures_of(scenario, best)
        self.time = words.plainly(self.line)
        self.target = self.verdict.question.cycle_time or (best.cycle_time if best else None)  # to keep, or to reach
        self.top = max(self.verdict.cycle_time, self.target or 0) * Fraction(21, 20) or Fraction(1)

    @property
    def mood(self) -> str:
        return "wrong" if not self.verdict.valid else "" if self.line.status == "optimal" else "open"

    @property
    def in_a_row(self) -> int:
        """Stations, so that the rows are few and equally full."""
        count = len(self.line.stations)
        return count if count <= _FEW_IN_A_ROW else math.ceil(count / max(2, math.ceil(count / _MOST_IN_A_ROW)))

    @property
    def is_narrow(self) -> bool:
        return self.in_a_row > _WIDE_IN_A_ROW or self.is_crowded

    @property
    def is_crowded(self) -> bool:
        """Whether each task must do with one line of text, for the whole line to stay in view."""
        return len(self.line.stations) > _WIDE_IN_A_ROW and len(self.line.instance.tasks) > _FEW_TASKS

    @cached_property
    def stations(self) -> list[StationColumn]:
        line, tasks, colouring = self.line, tasks_by_id(self.line.instance), colouring_of(self.line.instance)
        if len(tasks) > MOST_TASKS:
            return []
        figure, top = words.plainly(line, unit=False, paces=False), float(self.top)
        broken_tasks = {id for fault in self.verdict.violations for id in fault.tasks}
        broken_stations = {label for fault in self.verdict.violations for label in fault.stations}

        def card(station: Station, position: int, own: Fraction, load: float) -> TaskCard:
            task = tasks[id := station.tasks[position]]
            after = f"after {', '.join(task.predecessors[:20])}" if task.predecessors else ""
            leg = "way out" if station.exit_tasks[:1] == (id,) else "way in" * (position == 0)
            return TaskCard(
                key_of(id),
                id,
                words.label(task),
                figure(own),
                "; ".join(filter(None, (after, task.machine, task.category))),
                colouring.groups[colouring.of_task[id]].colour if colouring.by else BLUES[position % 2],
                round(100 * float(own) / (load or 1), 3),
                id in self.scenario.pins,
                id in broken_tasks,
                leg if line.question.layout else "",
            )

        def slowest_model(at: int, station: Station) -> str:
            own = line.model_loads[at] if line.model_loads and station.tasks else {}
            model = max(own, key=own.__getitem__, default=None)
            return "" if model is None else f"slowest: {model}, {self.time(own[model] / station.workers)}"

        placed = zip(numbers_of(self.scenario.stations), names_of(line.stations), line.stations, strict=True)
        return [
            StationColumn(
                number,
                name,
                station.workers,
                str(names_at(station, line.instance)),
                self.time(station.pace or Fraction(0)),
                f"{line.utilizations[at]:.0%}",
                slowest_model(at, station),
                round(100 * float(line.loads[at] / station.workers) / top, 3),
                tuple(
                    card(station, position, own, float(line.loads[at]))
                    for position, own in enumerate(task_loads(station, line.instance))
                ),
                station.pace == line.cycle_time,
                name in broken_stations,
            )
            for at, (number, name, station) in enumerate(placed)
        ]

    @property
    def named_every(self) -> int:
        """So many of the chart's bars share the room for one name."""
        longest = max(2, *(len(station.name) for station in self.stations))
        return 1 + len(self.stations) * longest // _LETTERS_IN_THE_CHART

    @property
    def tiles(self) -> list[tuple[str, str]]:
        """The headline figures. The best line has its gap, and any other its distance from that."""
        line, best = self.line, self.best
        if best and self.verdict.valid and (best.value is None or (line.value or 0) <= best.value):
            return [*tables.tiles(line), ("Gap", "optimal" if line.status == "optimal" else words.percent(line.gap))]
        return [*tables.tiles(line), ("From the best", self._distance())]

    def _distance(self) -> str:
        verdict, best = self.verdict, self.best
        if not best or not best.value:
            return "…" if not best and question_of(self.scenario) else "-"
        if not verdict.valid:
            return "not valid"
        if verdict.question.cycle_time:
            return f"+{counted(verdict.workers - int(best.value), 'worker')}"
        share = float(verdict.cycle_time / best.value - 1)
        return f"{share:+.1%}" if share >= 0.001 else f"{share:+.3%}"

    @property
    def sentences(self) -> list[str]:
        """What is proven, and what else those who work to the line should know."""
        others = explanations.on_the_output(self.line, self.time).values()
        return list(filter(None, [self._about_the_best(), self._against_today(), *others]))

    def _about_the_best(self) -> str | None:
        if (best := self.best) is None:
            return None
        pins = f"With {counted(len(self.scenario.pins), 'pinned task')}: " if self.scenario.pins else ""
        if best.cycle_time is None or best.workers is None:
            return f"{pins}No line was found for this question: {best.reason}."
        if self.verdict.valid and (self.line.value or 0) <= (best.value or 0):
            return pins + explanations.proof(self.line, self.time)
        time, which = words.plainly(best), "The best line" if best.status == "optimal" else "The best line found so far"
        has = f"needs {counted(best.workers, 'worker')}"
        if not best.question.cycle_time:
            has = f"has a cycle time of {time(best.cycle_time)}"
        return f"{pins}{which} {has}; press Balance to take it. {explanations.proof(best, time)}"

    def _against_today(self) -> str | None:
        if not self.differs_from_today or not self.line.baseline:
            return None
        before, after = (
            f"{self.time(line.cycle_time or Fraction(0))} with {counted(line.workers or 0, 'worker')}"
            for line in (self.line.baseline.result, self.line)
        )
        return f"Before (today's line): {before}. After: {after}."

    @property
    def differs_from_today(self) -> bool:
        old, new = (
            [(own.workers, set(own.tasks), own.people) for own in line]
            for line in (self.scenario.baseline, self.scenario.stations)
        )
        return bool(old) and old != new
