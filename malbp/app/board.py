"""What the page shows of a line: its figures, what is broken, and how far it is from the best."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from malbp.app.checks import figures_of, question_of, verdict_of
from malbp.app.fields import worded
from malbp.app.store import key_of
from malbp.basics.errors import counted
from malbp.reports import alternatives, explanations, people, sharing, supervisor, tables, words
from malbp.reports.colours import colouring_of
from malbp.reports.machine_time import ticks
from malbp.reports.text_table import TextTable
from malbp.results.result import Result
from malbp.schema.crews import task_loads
from malbp.schema.instance import tasks_by_id
from malbp.schema.project import Scenario
from malbp.schema.station import EvaluatedStation, numbers_of

MOST_TASKS = 2_000  # that can be dragged, or edited in the grid
_LETTERS_ACROSS = 170  # that fit under the chart, at a laptop's width
_MOST_NAMED = 80  # bars, with their names upright


class TaskCard(NamedTuple):
    key: str
    place: str  # its element's id. A task that is shared has several.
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
        asked = self.verdict.question.cycle_time
        levels: dict[str, Any] = {"takt": self.line.takt, "cycle time to keep": asked != self.line.takt and asked}
        levels["best line"] = not asked and best and best.cycle_time != self.verdict.cycle_time and best.cycle_time
        levels["cycle time"] = self.verdict.cycle_time
        self.levels = {name: level for name, level in levels.items() if level}  # the lines across the chart
        self._top = Fraction(108, 100) * max(self.levels.values(), default=1)
        self.ticks = ticks(self._top)
        self._broken = {id for fault in self.verdict.violations for id in fault.tasks}

        width = sum(min(own.workers, 4) for own in self.line.stations)
        self.has_upright_names = width * max(len(own.name) + 1 for own in self.line.stations) > _LETTERS_ACROSS
        self.named_every = 1 + len(self.line.stations) // _MOST_NAMED

    @property
    def mood(self) -> str:
        return {"invalid": "wrong", "optimal": ""}.get(self.line.status, "open")

    @cached_property
    def benches(self) -> list[Bench]:
        if len(self.line.instance.tasks) > MOST_TASKS:
            return []
        broken = {name for fault in self.verdict.violations for name in fault.stations}
        return [
            Bench(number, own, tuple(self._cards(own, number)), own.name in broken)
            for number, own in zip(numbers_of(self.scenario.stations), self.line.stations, strict=True)
        ]

    def height(self, time: Fraction, workers: int = 1) -> str:
        """In the chart."""
        return f"{float(100 * time / max(workers, 1) / self._top):.3f}%"

    def _cards(self, station: EvaluatedStation, number: int) -> Iterator[TaskCard]:
        instance = self.line.instance
        legs = {0: "way in", len(station.entry_tasks): "way out"} if self.line.question.is_u else {}
        for position, load in enumerate(task_loads(station, instance)):
            task = tasks_by_id(instance)[station.tasks[position]]
            before = ", ".join(task.predecessors[:20])
            run = f" + {self._figure(task.machine_time)} auto" if task.machine_time else ""
            yield TaskCard(
                key_of(task.id),
                f"{key_of(task.id)}-{number}" if station.portions else key_of(task.id),
                task.id,
                sharing.work_of(self.line, {task.id: station.portions.get(task.id, Fraction(1))}),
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
        return (
            bool(self.best)
            and self.verdict.valid
            and (self.line.value or 0) <= (math.inf if self._best_value is None else self._best_value)
        )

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
        if best is None or not (best or self.verdict.question.least_change):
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

    @property
    def advice(self) -> tuple[list[str], dict[str, TextTable]]:
        """On the best line, once that has been explained."""
        if not (self.best and self.best.enough_workers):
            return [], {}
        found = [explanations.limit(self.best, self.time), *alternatives.what_if(self.best).values()]
        return found, people.key_people(self.best)

    @property
    def for_the_supervisor(self) -> supervisor.Sheet | None:
        return supervisor.sheet(self.line) if self.line.reassigned is not None else None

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
            [(own.workers, set(own.tasks), own.people, own.portions) for own in line]
            for line in (self.scenario.baseline, self.scenario.stations)
        )
        return bool(old) and old != new
