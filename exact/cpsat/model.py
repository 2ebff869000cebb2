"""Constraints (1) to (6) in CP-SAT. `x[i, j]`: task i is at station j. `y[j, k]`: station j has k workers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import product

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr, LinearExprT

from exact.cpsat.people import People
from exact.frame import Frame
from malbp.reasoning import legs
from malbp.reasoning.problem import Line, rows_of


class Model:
    """`check` is called often while the model is built, and may raise to end that."""

    def __init__(self, frame: Frame, linearisation: str, check: Callable[[], None]) -> None:
        self.cp = CpModel()
        self._frame = frame
        self._check = check
        self._tasks_at = frame.tasks_by_station()
        self._x = {(i, j): self.cp.new_bool_var("") for j in self._stations() for i in self._tasks_at[j]}
        self._y = {(j, k): self.cp.new_bool_var("") for j in self._stations() for k in frame.crews(j)}
        self._low, self._high = frame.objective(frame.lower), frame.objective(frame.upper)
        self._z = self.cp.new_int_var(self._low, self._high, "objective")
        self._station_of = [self.cp.new_int_var(window[0], window[-1], "") for window in frame.windows]
        self._exits = [self.cp.new_bool_var("") for _ in frame.earliest]  # on a U: the task is on the way out

        self.cp.minimize(self._z)  # (1)
        self._workforce()
        self._precedence()
        self._assignment()
        self._greatest_capacity()
        if frame.problem.workers is not None:
            {"implied": self._implied_capacity, "product": self._product_capacity}[linearisation]()
        self._one_crew()
        self._open_stations()
        self._together()
        self._apart()
        self._machine_types()
        self._stock()
        self._moves()
        self._new_stations()
        self._people = frame.people and People(self.cp, frame, frame.people, self._x, self._open, check)
        if frame.start:
            self._hint(frame.start)

    def line(self, value: Callable[[IntVar], int]) -> Line:
        """The line of a solution, given its `value` function."""
        tasks: dict[int, list[int]] = {}
        for task, station in enumerate(self._station_of):
            tasks.setdefault(value(station), []).append(task)
        if self._people:
            return [(self._people.crew_at(j, value), tasks[j]) for j in sorted(tasks)]
        return [(next(k for k in self._frame.crews(j) if value(self._y[j, k])), tasks[j]) for j in sorted(tasks)]

    def _stations(self) -> Iterator[int]:
        for station in self._frame.stations:
            self._check()
            yield station

    def _loads(self, j: int) -> Iterator[LinearExprT]:
        """One for each row of times: (5) holds for each."""
        tasks = self._tasks_at[j]
        for times in rows_of(self._frame.problem):
            self._check()
            yield LinearExpr.weighted_sum([self._x[i, j] for i in tasks], [times[i] for i in tasks])

    def _open(self, j: int) -> LinearExprT:
        return LinearExpr.sum([self._y[j, k] for k in self._frame.crews(j)])

    def _workforce(self) -> None:
        """(2): the crews add up to the workforce, or to the objective when that is the workers."""
        placed = LinearExpr.weighted_sum(list(self._y.values()), [k for _, k in self._y])
        workers = self._frame.problem.workers or self._z
        self.cp.add(placed <= workers if self._frame.may_spare_workers else placed == workers)

    def _precedence(self) -> None:
        """(3): no task is at an earlier station than its predecessor."""
        for i, window in enumerate(self._frame.windows):
            self._check()
            self.cp.add(self._station_of[i] == LinearExpr.weighted_sum([self._x[i, j] for j in window], list(window)))
        if self._frame.problem.is_u:
            self._precedence_on_a_u()
            return
        for before, after in self._frame.arcs():
            self.cp.add(self._station_of[before] <= self._station_of[after])

    def _precedence_on_a_u(self) -> None:
        """(3) holds on the way in, and turns round on the way out, which comes after it."""
        station, exits = self._station_of, self._exits
        for before, after in self._frame.arcs():
            self.cp.add_implication(exits[before], exits[after])
            self.cp.add(station[before] <= station[after]).only_enforce_if(~exits[after])
            self.cp.add(station[before] >= station[after]).only_enforce_if(exits[before])
        for i, (first_in, first_out) in enumerate(self._frame.earliest):
            self.cp.add(station[i] >= first_in).only_enforce_if(~exits[i])
            self.cp.add(station[i] >= first_out).only_enforce_if(exits[i])

    def _assignment(self) -> None:
        """(4): each task is at one station."""
        for i, window in enumerate(self._frame.windows):
            self._check()
            self.cp.add_exactly_one(self._x[i, j] for j in window)

    def _greatest_capacity(self) -> None:
        """(5) at the longest cycle time allowed. With the cycle time given, this is all of (5)."""
        for j in self._stations():
            capacity = sum(self._frame.capacities[k] * self._y[j, k] for k in self._frame.crews(j))
            for load in self._loads(j):
                self.cp.add(load <= capacity)

    def _implied_capacity(self) -> None:
        """(5) as implications: a crew of k carries at most floor(k·C), which is one variable for each k."""
        frame = self._frame
        least = frame.problem.capacities(frame.lower)
        capacity = {k: self.cp.new_int_var(least[k], frame.capacities[k], "") for k in frame.crews(0)}
        for k, variable in capacity.items():
            self.cp.add(frame.steps * variable <= k * self._z)
            self.cp.add(frame.steps * (variable + 1) > k * self._z)
        for j in self._stations():
            for load, k in product(self._loads(j), frame.crews(j)):
                self.cp.add(load <= capacity[k]).only_enforce_if(self._y[j, k])

    def _product_capacity(self) -> None:
        """(5) with a variable for each product of y[j, k] and the objective's excess over its lower bound."""
        frame, span = self._frame, self._high - self._low
        excess = {pair: self.cp.new_int_var(0, span, "") for pair in self._y}
        for j in self._stations():
            for k in frame.crews(j):
                self.cp.add(excess[j, k] == 0).only_enforce_if(~self._y[j, k])
                self.cp.add(excess[j, k] == self._z - self._low).only_enforce_if(self._y[j, k])
            capacity = sum(k * (self._low * self._y[j, k] + excess[j, k]) for k in frame.crews(j))
            for load in self._loads(j):
                self.cp.add(frame.steps * load <= capacity)

    def _one_crew(self) -> None:
        """(6), and no gaps in the numbering: each line then has one form, which breaks the symmetry."""
        frame = self._frame
        for j in self._stations():
            if frame.numbering == "stations":
                self.cp.add_at_most_one(self._y[j, k] for k in frame.crews(j))
                if j and not frame.has_gaps:
                    self.cp.add(self._open(j) <= self._open(j - 1))
            elif frame.problem.workers is not None and frame.may_spare_workers:
                self.cp.add_at_most_one(self._y[pair] for pair in frame.covering(j))
                if j:
                    this, before = ([self._y[pair] for pair in frame.covering(at)] for at in (j, j - 1))
                    self.cp.add(LinearExpr.sum(this) <= LinearExpr.sum(before))
            elif frame.problem.workers is not None:
                self.cp.add_exactly_one(self._y[pair] for pair in frame.covering(j))
            else:
                employed = self.cp.new_bool_var("")
                self.cp.add_exactly_one([~employed, *(self._y[pair] for pair in frame.covering(j))])
                self.cp.add(self._z > j).only_enforce_if(employed)
                self.cp.add(self._z <= j).only_enforce_if(~employed)

    def _open_stations(self) -> None:
        """A task needs a crew that suits it, and a crew needs a task."""
        frame = self._frame
        crews = [frame.crews_for(i) for i in range(len(frame.windows))]
        for j in self._stations():
            for i in self._tasks_at[j]:
                self.cp.add_bool_or([~self._x[i, j], *(self._y[j, k] for k in frame.crews(j) if k in crews[i])])
            self.cp.add(LinearExpr.sum([self._x[i, j] for i in self._tasks_at[j]]) >= self._open(j))

    def _together(self) -> None:
        for j, first, other in self._frame.together_at():
            self._check()
            self.cp.add(self._x[first, j] == self._x[other, j])

    def _apart(self) -> None:
        for j, tasks in self._frame.apart_at():
            self._check()
            self.cp.add_at_most_one(self._x[i, j] for i in tasks)

    def _machine_types(self) -> None:
        """A station has a machine type if one of its tasks needs it, and has only so many."""
        for j in self._stations():
            present = []
            for users in self._frame.machine_users(self._tasks_at[j]).values():
                present.append(self.cp.new_bool_var(""))
                self.cp.add_max_equality(present[-1], [self._x[i, j] for i in users])
            if present:
                self.cp.add(LinearExpr.sum(present) <= (self._frame.problem.max_machine_types or 0) * self._open(j))

    def _stock(self) -> None:
        """`equipped[k]`: the station has a crew of k and this machine type, and so k of those machines."""
        frame, machines = self._frame, defaultdict[int, list[LinearExprT]](list)
        for j in self._stations():
            for kind, users in frame.counted_users(self._tasks_at[j]).items():
                equipped = {k: self.cp.new_bool_var("") for k in frame.crews(j)}
                for k, variable in equipped.items():
                    self.cp.add_implication(variable, self._y[j, k])
                    machines[kind].append(k * variable)
                for i in users:
                    self.cp.add_bool_or([~self._x[i, j], *equipped.values()])
                work = LinearExpr.weighted_sum([self._x[i, j] for i in users], [frame.problem.times[i] for i in users])
                self.cp.add(work <= sum(frame.capacities[k] * variable for k, variable in equipped.items()))
        for count, kinds in frame.problem.stock:
            self.cp.add(LinearExpr.sum([term for kind in kinds for term in machines[kind]]) <= count)
        if frame.counts_machines:
            self.cp.minimize(LinearExpr.sum([term for kind in frame.problem.to_set_up for term in machines[kind]]))

    def _moves(self) -> None:
        """All but so many tasks stay where they are today."""
        if self._frame.problem.today:
            self.cp.add(LinearExpr.sum([self._x[pair] for pair in self._frame.at_home()]) >= self._frame.least_at_home)

    def _new_stations(self) -> None:
        if gaps := self._frame.gaps():
            self.cp.add(LinearExpr.sum([self._open(j) for j in gaps]) <= self._frame.problem.new_stations)

    def _hint(self, start: Line) -> None:
        stations = list(self._frame.numbered(start))
        station_of = {i: j for j, _, tasks in stations for i in tasks}
        crews = {(j, k) for j, k, _ in stations}
        for i, window in enumerate(self._frame.windows):
            self._check()
            self.cp.add_hint(self._station_of[i], station_of[i])
            for j in window:
                self.cp.add_hint(self._x[i, j], station_of[i] == j)
        leaving = legs.exit_tasks(self._frame.problem, start) if self._exits else set()
        for i, variable in enumerate(self._exits):
            self.cp.add_hint(variable, i in leaving)
        for pair, variable in self._y.items():
            self.cp.add_hint(variable, pair in crews)
        self.cp.add_hint(self._z, self._frame.objective(self._frame.value(start)))
