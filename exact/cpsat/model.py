"""What both formulations share: the paper's variables, and the rules of the line, which are written in them.

`x[i, j]`: task i is at station j. `y[j, k]`: station j has k workers.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr, LinearExprT

from exact.cpsat.people import People
from exact.frame import Frame
from malbp.reasoning import legs
from malbp.reasoning.problem import Line, rows_of


class Model(ABC):
    """`check` is called often while the model is built, and may raise to end that."""

    def __init__(self, frame: Frame, check: Callable[[], None]) -> None:
        self.cp = CpModel()
        self.frame = frame
        self.x: dict[tuple[int, int], IntVar] = {}
        self.y: dict[tuple[int, int], IntVar] = {}
        self._check = check
        self._tasks_at = frame.tasks_by_station()
        self._exits = [self.cp.new_bool_var("") for _ in frame.earliest]  # on a U: the task is on the way out
        self._people: People | None = None

    def line(self, value: Callable[[IntVar], int]) -> Line:
        """The line of a solution, given its `value` function."""
        tasks = defaultdict[int, list[int]](list)
        for i in range(len(self.frame.windows)):
            tasks[self._station(i, value)].append(i)
        if self._people:
            return [(self._people.crew_at(j, value), tasks[j]) for j in sorted(tasks)]
        return [(next(k for k in self.frame.crews(j) if value(self.y[j, k])), tasks[j]) for j in sorted(tasks)]

    @abstractmethod
    def _station(self, i: int, value: Callable[[IntVar], int]) -> int:
        """Where task i is in a solution."""

    def _stations(self) -> Iterator[int]:
        for station in self.frame.stations:
            self._check()
            yield station

    def _loads(self, j: int) -> Iterator[LinearExprT]:
        """One for each row of times: (5) holds for each."""
        tasks = self._tasks_at[j]
        for times in rows_of(self.frame.problem):
            self._check()
            yield LinearExpr.weighted_sum([self.x[i, j] for i in tasks], [times[i] for i in tasks])

    def _open(self, j: int) -> LinearExprT:
        return LinearExpr.sum([self.y[j, k] for k in self.frame.crews(j)])

    def _placed(self) -> LinearExprT:
        """The workers of all the crews."""
        return LinearExpr.weighted_sum(list(self.y.values()), [k for _, k in self.y])

    def _greatest_capacity(self) -> None:
        """(5) at the longest cycle time allowed. With the cycle time given, this is all of (5)."""
        for j in self._stations():
            capacity = sum(self.frame.capacities[k] * self.y[j, k] for k in self.frame.crews(j))
            for load in self._loads(j):
                self.cp.add(load <= capacity)

    def _stations_in_a_row(self) -> None:
        """(6), where stations are numbered one after another. Without gaps, each line has only one numbering."""
        for j in self._stations():
            self.cp.add_at_most_one(self.y[j, k] for k in self.frame.crews(j))
            if j and not self.frame.has_gaps:
                self.cp.add(self._open(j) <= self._open(j - 1))

    def _crew_needs_a_task(self) -> None:
        for j in self._stations():
            self.cp.add(LinearExpr.sum([self.x[i, j] for i in self._tasks_at[j]]) >= self._open(j))

    def _rules(self) -> None:
        self._together()
        self._apart()
        self._machine_types()
        self._stock()
        self._moves()
        self._new_stations()
        if self.frame.people:
            self._people = People(self.cp, self.frame, self.frame.people, self.x, self._open, self._check)

    def _together(self) -> None:
        for j, first, other in self.frame.together_at():
            self._check()
            self.cp.add(self.x[first, j] == self.x[other, j])

    def _apart(self) -> None:
        for j, tasks in self.frame.apart_at():
            self._check()
            self.cp.add_at_most_one(self.x[i, j] for i in tasks)

    def _machine_types(self) -> None:
        """A station has a machine type if one of its tasks needs it, and has only so many."""
        for j in self._stations():
            present = []
            for users in self.frame.machine_users(self._tasks_at[j]).values():
                present.append(self.cp.new_bool_var(""))
                self.cp.add_max_equality(present[-1], [self.x[i, j] for i in users])
            if present:
                self.cp.add(LinearExpr.sum(present) <= (self.frame.problem.max_machine_types or 0) * self._open(j))

    def _stock(self) -> None:
        """`equipped[k]`: the station has a crew of k and this machine type, and so k of those machines."""
        frame, machines = self.frame, defaultdict[int, list[LinearExprT]](list)
        for j in self._stations():
            for kind, users in frame.counted_users(self._tasks_at[j]).items():
                equipped = {k: self.cp.new_bool_var("") for k in frame.crews(j)}
                for k, variable in equipped.items():
                    self.cp.add_implication(variable, self.y[j, k])
                    machines[kind].append(k * variable)
                for i in users:
                    self.cp.add_bool_or([~self.x[i, j], *equipped.values()])
                work = LinearExpr.weighted_sum([self.x[i, j] for i in users], [frame.problem.times[i] for i in users])
                self.cp.add(work <= sum(frame.capacities[k] * variable for k, variable in equipped.items()))
        for count, kinds in frame.problem.stock:
            self.cp.add(LinearExpr.sum([term for kind in kinds for term in machines[kind]]) <= count)
        if frame.counts_machines:
            self.cp.minimize(LinearExpr.sum([term for kind in frame.problem.to_set_up for term in machines[kind]]))

    def _moves(self) -> None:
        """All but so many tasks stay where they are today."""
        if self.frame.problem.today:
            self.cp.add(LinearExpr.sum([self.x[pair] for pair in self.frame.at_home()]) >= self.frame.least_at_home)

    def _new_stations(self) -> None:
        if gaps := self.frame.gaps():
            self.cp.add(LinearExpr.sum([self._open(j) for j in gaps]) <= self.frame.problem.new_stations)

    def _hint(self, line: Line) -> dict[int, int]:
        """Let the search begin at this line. Returns each task's station in it."""
        stations = list(self.frame.numbered(line))
        station_of = {i: j for j, _, tasks in stations for i in tasks}
        crews = {(j, k) for j, k, _ in stations}
        for (i, j), variable in self.x.items():
            self.cp.add_hint(variable, station_of[i] == j)
        for pair, variable in self.y.items():
            self.cp.add_hint(variable, pair in crews)
        if self._exits:
            leaving = legs.exit_tasks(self.frame.problem, line)
            for i, variable in enumerate(self._exits):
                self.cp.add_hint(variable, i in leaving)
        return station_of
