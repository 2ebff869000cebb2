"""What the page shows of a line: its figures, what is broken, and how far it is from the best."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from malbp.app.checks import figures_of, question_of, verdict_of
from malbp.app.fields import worded
from malbp.app.store import key_of
from malbp.basics.errors import counted
from malbp.reports import explanations, tables, words
from malbp.reports.colours import colouring_of
from malbp.results.result import Result
from malbp.schema.crews import task_loads
from malbp.schema.instance import tasks_by_id
from malbp.schema.project import Scenario
from malbp.schema.station import EvaluatedStation, numbers_of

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


class Bench(NamedTuple):
    number: int  # by which the page points at it
    station: EvaluatedStation
    height: float  # per cent of the chart
    tasks: tuple[TaskCard, ...]
    is_broken: bool


class Board:
    """`best` answers the scenario's question, under all its rules and pins. It is None until that is known."""

    def __init__(self, scenario: Scenario, best: Result | None) -> None:
        self.scenario = scenario
        self.best = best
        self.verdict = verdict_of(scenario)
        self.line = figures_of(scenario, best)
        self.time = words.plainly(self.line)
        self._figure = words.plainly(self.line, unit=False, paces=False)
        self.target = self.verdict.question.cycle_time or (best and best.cycle_time)  # to keep, or to reach
        self.top = 1.05 * max(self.verdict.cycle_time, self.target or 0) or 1
        self._broken = {id for fault in self.verdict.violations for id in fault.tasks}

        count = len(self.line.stations)
        self.in_a_row = count  # stations, so that the rows are few and equally full
        if count > _FEW_IN_A_ROW:
            self.in_a_row = math.ceil(count / max(2, math.ceil(count / _MOST_IN_A_ROW)))
        # Each task may have to do with one line of text, for the whole line to stay in view.
        self.is_crowded = count > _WIDE_IN_A_ROW and len(self.line.instance.tasks) > _FEW_TASKS
        self.is_narrow = self.in_a_row > _WIDE_IN_A_ROW or self.is_crowded
        # So many of the chart's bars share the room for one name.
        self.named_every = 1 + count * max(2, *(len(own.name) for own in self.line.stations)) // _LETTERS_IN_THE_CHART

    @property
    def mood(self) -> str:
        return {"invalid": "wrong", "optimal": ""}.get(self.line.status, "open")

    @cached_property
    def benches(self) -> list[Bench]:
        if len(self.line.instance.tasks) > MOST_TASKS:
            return []
        broken = {name for fault in self.verdict.violations for name in fault.stations}
        return [
            Bench(number, own, self._height(own), tuple(self._cards(own)), own.name in broken)
            for number, own in zip(numbers_of(self.scenario.stations), self.line.stations, strict=True)
        ]

    def _height(self, station: EvaluatedStation) -> float:
        return round(100 * station.load / max(station.workers, 1) / self.top, 3)

    def _cards(self, station: EvaluatedStation) -> Iterator[TaskCard]:
        instance = self.line.instance
        legs = {0: "way in", len(station.entry_tasks): "way out"} if self.line.question.is_u else {}
        for position, load in enumerate(task_loads(station, instance)):
            task = tasks_by_id(instance)[station.tasks[position]]
            before = ", ".join(task.predecessors[:20])
            run = f" + {self._figure(task.machine_time)} auto" if task.machine_time else ""
            yield TaskCard(
                key_of(task.id),
                task.id,
                words.label(task),
                self._figure(load) + run,
                "; ".join(filter(None, (before and f"after {before}", task.machine, task.category))),
                colouring_of(instance).colour_of(task.id, position),
                round(100 * float(load) / float(station.load or 1), 3),
                task.id in self.scenario.pins,
                task.id in self._broken,
                legs.get(position, ""),
            )

    @property
    def _is_the_best(self) -> bool:
        return bool(self.best) and self.verdict.valid and (self.line.value or 0) <= (self._best_value or math.inf)

    @property
    def _best_value(self) -> Fraction | None:
        return self.best.value if self.best else None

    @property
    def tiles(self) -> dict[str, str]:
        """The headline figures. The best line has its gap, and any other its distance from that."""
        if not self._is_the_best:
            return tables.tiles(self.line) | {"From the best": self._distance()}
        gap = "optimal" if self.line.status == "optimal" else words.percent(self.line.gap)
        return tables.tiles(self.line) | {"Gap": gap}

    def _distance(self) -> str:
        best = self._best_value
        if not best:
            return "…" if not self.best and question_of(self.scenario) else "-"
        if not self.verdict.valid:
            return "not valid"
        if self.verdict.question.cycle_time:
            return f"+{words.objective((self.verdict.value or 0) - best, self.verdict.question, str)}"
        share = float(self.verdict.cycle_time / best - 1)
        return f"{share:+.1%}" if share >= 0.001 else f"{share:+.3%}"

    @property
    def sentences(self) -> Iterator[str]:
        """What is proven, and what else those who work to the line should know."""
        if self.best:
            pins = len(self.scenario.pins)
            yield (f"With {counted(pins, 'pinned task')}: " if pins else "") + self._about(self.best)
        if self.differs_from_today and self.line.baseline:
            before, after = (
                f"{self.time(line.cycle_time)} with {counted(line.workers or 0, 'worker')}"
                for line in (self.line.baseline.result, self.line)
            )
            yield f"Before (today's line): {before}. After: {after}."
        yield from explanations.on_the_output(self.line, self.time).values()

    def _about(self, best: Result) -> str:
        if not best.stations:
            return f"No line was found for this question: {worded(best.reason or '')}."
        if self._is_the_best:
            return explanations.proof(self.line, self.time)
        time = words.plainly(best)
        which = "The best line" if best.status == "optimal" else "The best line found so far"
        return f"{which} {words.achievement(best, time)}; press Balance to take it. {explanations.proof(best, time)}"

    @property
    def differs_from_today(self) -> bool:
        old, new = (
            [(own.workers, set(own.tasks), own.people) for own in line]
            for line in (self.scenario.baseline, self.scenario.stations)
        )
        return bool(old) and old != new
